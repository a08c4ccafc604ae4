//! The interrupt controller: IF, IE and the CPU's master enable.

use crate::archive::Archive;

bitflags::bitflags! {
    /// The bits of IF and IE. A lower bit has the higher priority.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Interrupt: u8 {
        const VBLANK = 1;
        const STAT = 2;
        const TIMER = 4;
        const SERIAL = 8;
        const JOYPAD = 0x10;
    }
}

impl Interrupt {
    /// The one of these that is served first, if any.
    pub(crate) fn most_urgent(self) -> Self {
        Self::from_bits_retain(self.bits() & self.bits().wrapping_neg())
    }

    /// Where a single interrupt's handler is. A dispatch that was cancelled goes to $0000.
    pub(crate) fn vector(self) -> u16 {
        if self.is_empty() {
            0
        } else {
            0x40 + 8 * self.bits().trailing_zeros() as u16
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Interrupts {
    /// IF, $FF0F.
    pub(crate) requested: Interrupt,
    /// IE, $FFFF. Its three unused bits read back.
    pub(crate) enabled: Interrupt,
    /// IME.
    pub(crate) master_enable: bool,
    /// The tick at which the last `ei` that set IME ended: no interrupt is taken right then.
    pub(crate) enabled_at: u64,
}

impl Interrupts {
    /// The interrupts that end a HALT, and are taken if IME allows.
    #[inline]
    pub(crate) fn pending(&self) -> Interrupt {
        self.requested & self.enabled
    }

    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        archive.flags("if", &mut self.requested);
        archive.flags("ie", &mut self.enabled);
        archive.field("ime", &mut self.master_enable);
        archive.time("enabled_at", &mut self.enabled_at);
        self.requested &= Interrupt::all();
    }
}
