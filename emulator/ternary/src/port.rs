//! Port numbers, and their names in the standard `stdnsp` namespace.

/// Declares a constant for each port, and a table of their names.
macro_rules! ports {
    ($($constant:ident = $number:literal, $name:literal;)*) => {
        $(#[doc = concat!("`", $name, "`")] pub const $constant: i32 = $number;)*
        const NAMED: &[(&str, i32)] = &[$(($name, $number)),*];
    };
}

ports! {
    TTY_WRITE = 1, "io.ttywr";
    TRIT_DUMP = 2, "io.tritdump";
    DECIMAL_DUMP = 3, "io.decdump";
    TTY_READ = 4, "io.ttyrd";
    PACKED_ART = 5, "io.packart";
    TEXT_COLOR = 6, "io.textcolor";
    PACKED_ART_COLORS = 7, "io.packcolor";
    COLOR_PACKED_ART = 8, "io.cpack";
    TTY_HAS_COLOR = 9, "io.ttycolor";
    SHELL_IN = 100, "vdi.cli.in";
    SHELL_OUT = 101, "vdi.cli.out";
    SHELL_STATUS = 102, "vdi.cli.status";
    MOUSE_BUTTON = 300, "mouse.button";
    MOUSE_EVENT_X = 301, "mouse.lockx";
    MOUSE_EVENT_Y = 302, "mouse.locky";
    MOUSE_X = 303, "mouse.realx";
    MOUSE_Y = 304, "mouse.realy";
    DISPLAY_MODE = 500, "ga.mode";
    PLOT_X1 = 501, "plot.x1";
    PLOT_Y1 = 502, "plot.y1";
    PLOT_X2 = 503, "plot.x2";
    PLOT_Y2 = 504, "plot.y2";
    PLOT_COLOR = 505, "plot.color";
    PLOT_LINE = 506, "plot.line";
    PLOT_FILL = 507, "plot.fill";
    PLOT_RECT = 508, "plot.rect";
    PLOT_WIDTH = 509, "plot.width";
    PLOT_HEIGHT = 510, "plot.height";
    PLOT_END_FRAME = 520, "plot.fhalt";
    PLOT_QUEUE = 521, "plot.buffer";
    PLOT_X3 = 522, "plot.x3";
    PLOT_Y3 = 523, "plot.y3";
    PLOT_TRIANGLE = 524, "plot.tri";
    PLOT_COPY = 525, "plot.copy";
    PLOT_BLIT = 526, "plot.blit";
    PLOT_SELECT = 527, "plot.select";
    COPROCESSOR_STATUS = 1000, "cocpu.status";
    COPROCESSOR_RESET = 1001, "cocpu.reset";
}

/// A device that the machine has four of, each with the same registers.
#[derive(Clone, Copy, Debug)]
pub struct Bank {
    prefix: &'static str,
    first: i32,
    stride: i32,
    registers: &'static [&'static str],
}

/// The random number generators, `rand1` to `rand4`.
pub const RANDOM: Bank = Bank {
    prefix: "rand",
    first: 50,
    stride: 3,
    registers: &[".start", ".end", ".get"],
};
/// The sound channels, `snd.1` to `snd.4`.
pub const SOUND: Bank = Bank {
    prefix: "snd.",
    first: 200,
    stride: 10,
    registers: &[".wave", ".vol", ".pan", ".pulse", ".freq", ".play", ".stop"],
};
/// The double-ended queues, `buffer.1` to `buffer.4`.
pub const BUFFERS: Bank = Bank {
    prefix: "buffer.",
    first: 700,
    stride: 10,
    registers: &[
        ".write.head",
        ".write.tail",
        ".read.head",
        ".read.tail",
        ".reset",
    ],
};
/// The pipes between the CPUs, `cross.io.1` to `cross.io.4`.
pub const PIPES: Bank = Bank {
    prefix: "cross.io.",
    first: 1100,
    stride: 1,
    registers: &[""],
};

impl Bank {
    /// The port of a register of unit 0 to 3.
    pub const fn port(self, unit: u8, register: u8) -> i32 {
        self.first + self.stride * unit as i32 + register as i32
    }

    /// The unit and the register at a port, if it is one of this bank's.
    #[inline]
    pub fn locate(self, port: i32) -> Option<(usize, usize)> {
        let offset = usize::try_from(port.checked_sub(self.first)?).ok()?;
        let (unit, register) = (offset / self.stride as usize, offset % self.stride as usize);
        (unit < 4 && register < self.registers.len()).then_some((unit, register))
    }
}

/// Every port that has a name.
pub fn names() -> impl Iterator<Item = (String, i32)> {
    let banked = [RANDOM, SOUND, BUFFERS, PIPES]
        .into_iter()
        .flat_map(|bank| {
            (0..4).flat_map(move |unit| {
                bank.registers.iter().zip(0..).map(move |(name, register)| {
                    (
                        format!("{}{}{name}", bank.prefix, unit + 1),
                        bank.port(unit, register),
                    )
                })
            })
        });
    NAMED
        .iter()
        .map(|&(name, port)| (name.to_owned(), port))
        .chain(banked)
}
