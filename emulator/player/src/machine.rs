//! What the player needs from an emulated machine.

use crate::Picture;

/// One stereo sample: left, then right.
pub type Sample = [i16; 2];

bitflags::bitflags! {
    /// The buttons of one player's pad.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Buttons: u8 {
        /// The A button.
        const A = 0x01;
        /// The B button.
        const B = 0x02;
        /// The Select button.
        const SELECT = 0x04;
        /// The Start button.
        const START = 0x08;
        /// Right on the D-pad.
        const RIGHT = 0x10;
        /// Left on the D-pad.
        const LEFT = 0x20;
        /// Up on the D-pad.
        const UP = 0x40;
        /// Down on the D-pad.
        const DOWN = 0x80;
    }
}

/// The facts about a machine that stay the same for a whole run.
#[derive(Clone, Debug)]
pub struct Profile {
    /// The program's name, for the window's title.
    pub title: String,
    /// Cycles in an emulated second.
    pub cycles_per_second: f64,
    /// Cycles in a frame: the unit of drawing, of button scripts and of `--frames`.
    pub cycles_per_frame: f64,
    /// How many pads are read.
    pub players: usize,
    /// Keys that type a character arrive as [`Input::Typed`] instead of as buttons or hotkeys.
    pub typed_keys: bool,
    /// The console's output also goes to standard output while a window is open, standard input
    /// feeds it, and with no display the terminal is the console instead of a picture.
    pub text_console: bool,
    /// Run without sound, and as fast as the host allows except while [`ConsoleNeed::Waiting`].
    pub unthrottled: bool,
}

impl Profile {
    pub(crate) fn frame_rate(&self) -> f64 {
        self.cycles_per_second / self.cycles_per_frame
    }

    /// The cycle at which a frame begins.
    pub(crate) fn frame_start(&self, frame: u64) -> u64 {
        (frame as f64 * self.cycles_per_frame).round() as u64
    }
}

/// A button or wheel step of the mouse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MouseButton {
    /// The left button.
    Left,
    /// The middle button.
    Middle,
    /// The right button.
    Right,
    /// A step of the wheel away from the user: a press, then at once a release.
    WheelUp,
    /// A step of the wheel towards the user: a press, then at once a release.
    WheelDown,
}

/// Something that the user did.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input<'a> {
    /// All the buttons that a player now holds, from pad, keyboard and script. Sent on change.
    Buttons {
        /// The player, from 0.
        player: usize,
        /// What is held.
        held: Buttons,
    },
    /// A key typed in the window or at an interactive terminal, which nobody has echoed.
    /// Enter is `'\n'`, Backspace `'\x08'` and Tab `'\t'`.
    Typed(char),
    /// Bytes from standard input, sent in answer to [`Machine::console_need`].
    Console(&'a [u8]),
    /// Standard input has ended. Sent once, and never while there is a keyboard to type on.
    ConsoleEnded,
    /// The pointer is over this pixel of the picture.
    MouseMoved {
        /// From the left.
        x: usize,
        /// From the top.
        y: usize,
    },
    /// A mouse button changed, at the last position given.
    Mouse {
        /// Which one.
        button: MouseButton,
        /// Down, or up again.
        pressed: bool,
    },
    /// The first pad's right stick: -1 to 1, rightwards and downwards.
    Tilt {
        /// Rightwards.
        x: f32,
        /// Downwards.
        y: f32,
    },
}

/// Whether the machine wants bytes from standard input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConsoleNeed {
    /// No: standard input is left unread.
    None,
    /// It takes whatever has arrived, and runs on otherwise.
    Polling,
    /// It has nothing else to do. A headless run waits for bytes or for their end, so that the
    /// result does not depend on when they arrive.
    Waiting,
}

/// Why a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The time that the user allowed is over, or the user quit.
    Limit,
    /// The program reached a breakpoint.
    Breakpoint,
    /// The program ended normally.
    Halted,
    /// The program failed, with this message.
    Error(String),
}

/// Why the machine is asked to store its battery or disks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flush {
    /// About once a second: store whatever has changed.
    Periodic,
    /// A reset follows, or the end of the run.
    Final,
    /// A state is about to be loaded, which may put older contents in place of what is stored.
    BeforeState,
}

/// An emulated machine, with its program loaded.
pub trait Machine {
    /// The facts that stay the same for a whole run.
    fn profile(&self) -> Profile;

    /// The machine's clock. It may jump at a reset or when a state is loaded.
    fn cycles(&self) -> u64;

    /// Runs until the clock reaches `until` or the program stops.
    ///
    /// It may also return `None` early, to have its console served; it is then called again.
    fn run(&mut self, until: u64) -> Option<Stop>;

    /// The latest frame.
    fn picture(&mut self) -> Picture<'_>;

    /// Takes what the user did.
    fn input(&mut self, input: Input<'_>);

    /// Starts the program again.
    fn reset(&mut self);

    /// Says whether anyone will look at the coming frames. Only drawing may depend on it.
    fn set_video(&mut self, _wanted: bool) {}

    /// Sets samples per emulated second, or no sound. The player steers this on every frame.
    fn set_sample_rate(&mut self, _rate: Option<f64>) {}

    /// Appends the sound made since the last call.
    fn drain_samples(&mut self, _samples: &mut Vec<Sample>) {}

    /// Appends what the program has printed since the last call, as bytes for standard output.
    fn drain_console(&mut self, _output: &mut Vec<u8>) {}

    /// Asked after each [`run`](Self::run) that did not stop.
    fn console_need(&self) -> ConsoleNeed {
        ConsoleNeed::None
    }

    /// How hard a player's pad should shake, 0 to 1, averaged since the last call.
    fn take_rumble(&mut self, _player: usize) -> f32 {
        0.0
    }

    /// Stores the battery or disks. Returns warnings, which are shown on screen and on standard error.
    fn flush(&mut self, _reason: Flush) -> Vec<String> {
        Vec::new()
    }

    /// The whole machine, for slots and rewind; `None` where it has no states.
    fn save_state(&self) -> Option<Vec<u8>> {
        None
    }

    /// Goes back to a saved state, or says why not and changes nothing.
    fn load_state(&mut self, _state: &[u8]) -> Result<(), String> {
        Err("this kind of program has no save states".into())
    }

    /// Names and values for `--report`.
    fn registers(&self) -> Vec<(&'static str, i64)> {
        Vec::new()
    }

    /// The value at an address, without side effects; `None` where there is no such address.
    fn peek(&self, _address: i32) -> Option<i64> {
        None
    }
}
