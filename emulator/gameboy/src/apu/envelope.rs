//! The volume envelope of the square and noise channels.

use crate::archive::Archive;

const RISING: u8 = 0x08;
const PACE: u8 = 0x07;

#[derive(Clone, Copy, Default)]
pub(super) struct Envelope {
    /// NRx2.
    register: u8,
    pub(super) volume: u8,
    /// Counts down at 64 Hz, even with a pace of 0.
    countdown: u8,
    /// The pulse that steps the volume as it ends. It lasts from a rise of the 512 Hz clock to the
    /// next fall (SameSuite's div_write_trigger_volume).
    pulse: bool,
    /// The pulse began with the volume at the end of its range.
    at_limit: bool,
    /// Such a pulse has ended, and no more come until a trigger.
    finished: bool,
}

impl Envelope {
    pub(super) fn dac_on(&self) -> bool {
        self.register & !PACE != 0
    }

    pub(super) fn trigger(&mut self) {
        *self = Self {
            register: self.register,
            volume: self.register >> 4,
            countdown: self.register & PACE,
            ..Self::default()
        };
    }

    /// Puts a falling envelope at its end.
    pub(super) fn fade_out(&mut self) {
        (self.volume, self.at_limit, self.finished) = (0, true, true);
    }

    /// The 64 Hz clock.
    pub(super) fn count(&mut self) {
        if !self.pulse {
            self.countdown = self.countdown.wrapping_sub(1) & PACE;
        }
    }

    /// The 512 Hz clock rises.
    pub(super) fn begin_pulse(&mut self) {
        if self.countdown == 0 && !self.finished {
            self.countdown = self.register & PACE;
            if self.countdown != 0 && !self.pulse {
                self.pulse = true;
                self.at_limit = self.volume == if self.register & RISING != 0 { 15 } else { 0 };
            }
        }
    }

    pub(super) fn in_pulse(&self) -> bool {
        self.pulse
    }

    /// The 512 Hz clock falls.
    pub(super) fn end_pulse(&mut self) {
        if std::mem::take(&mut self.pulse) {
            self.finished |= self.at_limit;
            if !self.finished && self.register & PACE != 0 {
                self.step(self.register);
            }
        }
    }

    fn step(&mut self, register: u8) {
        self.volume = (self.volume + if register & RISING != 0 { 1 } else { 15 }) & 15;
    }

    /// A write to NRx2 while the channel is off.
    pub(super) fn set_register(&mut self, value: u8) {
        self.register = value;
    }

    /// A write to NRx2 while the channel plays, known as zombie mode. The pace and the direction
    /// both feed the clocks of the volume's ripple counter, so changing them moves the volume
    /// (SameSuite's channel_1_nrx2_glitch).
    pub(super) fn rewrite(&mut self, value: u8) {
        let old = std::mem::replace(&mut self.register, value);
        if self.pulse {
            self.countdown = value & PACE;
        }
        // A pace of 0 holds the counter's clock high, as a pulse does.
        let held = old & PACE == 0 && !self.finished;
        let released = held && (value & PACE != 0 || old & value & RISING != 0);
        match (old & RISING != 0, value & RISING != 0) {
            (false, true) => self.volume = (30 + u8::from(held) - self.volume) & 15,
            (was_rising, rising) => {
                if was_rising != rising {
                    self.volume = (16 - self.volume) & 15;
                }
                if released {
                    self.step(value);
                }
            }
        }
        if value & PACE == 0 && std::mem::take(&mut self.pulse) {
            self.finished |= self.at_limit;
        }
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.group("envelope", |archive| {
            archive.field("register", &mut self.register);
            archive.field("volume", &mut self.volume);
            archive.field("countdown", &mut self.countdown);
            archive.field("pulse", &mut self.pulse);
            archive.field("at_limit", &mut self.at_limit);
            archive.field("finished", &mut self.finished);
        });
        self.volume &= 15;
    }
}
