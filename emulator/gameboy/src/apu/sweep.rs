//! Channel 1's frequency sweep.
//!
//! An adder always holds the next period. When the pace counter runs out, that sum becomes the
//! period, and the adder's inputs are made afresh: the period is shifted right one place per
//! microsecond, and then latched. Whenever the sum overflows, the channel stops.

use super::{
    channel::{Generator, Phase},
    quirks::Quirks,
    square::{OVERFLOW, Square},
};
use crate::state::Archive;

const SUBTRACT: u8 = 0x08;

#[derive(Clone, Copy, Default)]
pub(super) struct Sweep {
    /// NR10.
    register: u8,
    /// Counts down at 128 Hz.
    pace_countdown: u8,
    /// The clocks for which the pulse that updates the period still lasts.
    update: u8,
    /// The microseconds for which a trigger still holds the shifter.
    hold: u8,
    shifts_left: u8,
    shifter: u16,
    /// The adder's inputs. To subtract, the second is inverted.
    base: u16,
    change: u16,
}

impl Sweep {
    fn pace(&self) -> u8 {
        self.register >> 4 & 7
    }

    fn shift(&self) -> u8 {
        self.register & 7
    }

    fn subtracts(&self) -> bool {
        self.register & SUBTRACT != 0
    }

    /// Whether [`Self::clock`] has anything to do.
    pub(super) fn is_busy(&self) -> bool {
        self.update > 0 || self.hold > 0 || (self.shifts_left > 0 && self.shift() > 0)
    }

    pub(super) fn clock(&mut self, phase: Phase, square: &mut Square) {
        if phase & 1 == 0 {
            if self.hold > 0 {
                self.hold -= 1;
            } else if self.shifts_left > 0 && self.shift() > 0 {
                self.shifts_left -= 1;
                if self.shifts_left == 0 {
                    self.latch(square);
                }
            }
        }
        if self.update > 0 {
            self.update -= 1;
            if self.update == 0 {
                self.load(square);
                if self.shift() == 0 && self.hold == 0 {
                    self.latch(square);
                }
            }
        }
    }

    fn load(&mut self, square: &Square) {
        self.shifter = square.period >> self.shift();
        self.shifts_left = self.shift();
    }

    fn latch(&mut self, square: &mut Square) {
        self.base = square.period;
        self.change = if self.subtracts() {
            !self.shifter % OVERFLOW
        } else {
            self.shifter
        };
        self.check_overflow(false, square);
    }

    fn check_overflow(&self, carry: bool, square: &mut Square) {
        if !self.subtracts() && self.base + self.change + u16::from(carry) >= OVERFLOW {
            square.switch_off();
        }
    }

    /// The 128 Hz clock. Says whether an update is due.
    pub(super) fn count(&mut self) -> bool {
        self.pace_countdown = self.pace_countdown.wrapping_sub(1) & 7;
        self.is_due()
    }

    fn is_due(&self) -> bool {
        self.pace_countdown == 0 && self.pace() > 0
    }

    pub(super) fn begin_update(&mut self, square: &mut Square) {
        if self.shift() > 0 {
            square.period = (self.base + self.change + u16::from(self.subtracts())) % OVERFLOW;
        }
        self.pace_countdown = self.pace();
        self.update = 2;
    }

    /// A write to NR10.
    pub(super) fn write(&mut self, value: u8, square: &mut Square, quirks: &Quirks) {
        // The inverted input stays in the adder, so leaving subtraction overflows (blargg's
        // 05-sweep details).
        let carry = self.subtracts() || quirks.writes_pass_through_ones;
        self.register = value;
        self.check_overflow(carry, square);
        if self.is_due() {
            self.begin_update(square);
        }
    }

    pub(super) fn trigger(&mut self, square: &Square) {
        self.pace_countdown = self.pace();
        (self.base, self.change) = (0, 0);
        self.hold = if self.shifts_left < 2 { 3 } else { 2 };
        self.load(square);
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("register", &mut self.register);
        archive.field("pace_countdown", &mut self.pace_countdown);
        archive.field("update", &mut self.update);
        archive.field("hold", &mut self.hold);
        archive.field("shifts_left", &mut self.shifts_left);
        for (name, value) in [
            ("shifter", &mut self.shifter),
            ("base", &mut self.base),
            ("change", &mut self.change),
        ] {
            archive.field(name, value);
            *value %= OVERFLOW;
        }
    }
}
