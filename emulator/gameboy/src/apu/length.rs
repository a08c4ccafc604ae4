//! The length counter, which switches a channel off after a set time.

use crate::archive::Archive;

pub(super) const TRIGGER: u8 = 0x80;
const ENABLE: u8 = 0x40;

#[derive(Clone, Copy)]
pub(super) struct Length {
    /// 64, or 256 for the wave channel.
    full: u16,
    remaining: u16,
    enabled: bool,
}

impl Length {
    pub(super) fn new(full: u16) -> Self {
        Self {
            full,
            remaining: 0,
            enabled: false,
        }
    }

    /// A write to NRx1.
    pub(super) fn load(&mut self, value: u8) {
        self.remaining = self.full - (u16::from(value) & (self.full - 1));
    }

    /// Counts once, and says whether that ended the note.
    pub(super) fn count(&mut self) -> bool {
        let counting = self.enabled && self.remaining > 0;
        self.remaining -= u16::from(counting);
        counting && self.remaining == 0
    }

    /// A write to NRx4; says whether it ended the note.
    ///
    /// The counter sees the 256 Hz clock through a gate. Opening the gate while that clock is high,
    /// by enabling the counter or by reviving one that ran out, is an edge too (blargg's 03-trigger).
    pub(super) fn write_control(&mut self, value: u8, clock_high: bool) -> bool {
        let was_enabled = std::mem::replace(&mut self.enabled, value & ENABLE != 0);
        let ended = clock_high && !was_enabled && self.count();
        if value & TRIGGER != 0 && self.remaining == 0 {
            self.remaining = self.full - u16::from(clock_high && self.enabled);
        }
        ended && value & TRIGGER == 0
    }

    pub(super) fn power_off(&mut self, keep_count: bool) {
        self.enabled = false;
        if !keep_count {
            self.remaining = 0;
        }
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("length", &mut self.remaining);
        archive.field("length_enabled", &mut self.enabled);
    }
}
