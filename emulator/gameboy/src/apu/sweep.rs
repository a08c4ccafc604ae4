//! Channel 1's frequency sweep.
//!
//! An adder always holds the next period. When the pace counter runs out, that sum becomes the
//! period, and the adder's inputs are made afresh: the period is shifted right one place per
//! microsecond, and then latched. Whenever the sum overflows, the channel stops.

use super::{quirks::Quirks, square::OVERFLOW, starter::Starter};
use crate::archive::Archive;

const SUBTRACT: u8 = 0x08;

#[derive(Clone, Copy, Default)]
pub(super) struct Sweep {
    /// NR10 as written, and as the sweep has taken it up, half a clock later.
    written: u8,
    register: u8,
    /// Counts down at 128 Hz.
    pace_countdown: u8,
    /// The pulse, one clock long, that updates the period and reloads the shifter.
    updating: bool,
    shifter: u16,
    shifts_left: u8,
    shifting: bool,
    /// No shifts are left. The adder's inputs are latched as this becomes true.
    done: bool,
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

    fn is_due(&self) -> bool {
        self.pace_countdown == 0 && self.pace() > 0
    }

    pub(super) fn is_done(&self) -> bool {
        self.done
    }

    /// Whether clocks make no difference.
    pub(super) fn is_idle(&self) -> bool {
        let shifting = self.shifting && self.shift() > 0;
        !(self.updating || self.is_due() || shifting)
            && self.done == (self.shifts_left == 0)
            && self.register == self.written
    }

    /// Subtraction never overflows. But its inverted input stays in the adder, so changing to
    /// addition then does (blargg's 05-sweep details).
    pub(super) fn overflows(&self) -> bool {
        !self.subtracts() && self.base + self.change >= OVERFLOW
    }

    /// Whether the 128 Hz clock's next count brings an update.
    pub(super) fn is_nearly_due(&self) -> bool {
        self.pace_countdown == 1 && self.pace() > 0
    }

    /// The 128 Hz clock.
    pub(super) fn count(&mut self) {
        self.pace_countdown = self.pace_countdown.wrapping_sub(1) & 7;
    }

    /// The first half of a clock; `count` is the edge of the 1 MiHz clock that counters use.
    pub(super) fn clock_early(&mut self, count: bool, starter: &Starter, period: u16) {
        if count && self.shifting && self.shift() > 0 {
            self.shift_once();
        }
        self.hold(starter, period);
    }

    fn shift_once(&mut self) {
        self.shifter >>= 1;
        self.shifts_left = self.shifts_left.wrapping_sub(1) & 7;
    }

    /// The second half of a clock. Says whether the adder overflowed for an instant.
    pub(super) fn clock_late(
        &mut self,
        starter: &Starter,
        period: &mut u16,
        quirks: &Quirks,
    ) -> bool {
        let done = self.shifts_left == 0 && !self.updating;
        let mut spiked = false;
        if done && !self.done {
            // While the inputs change, an old carry can run through a sum of all ones.
            let had_carry = self.base & self.change != 0;
            self.base = *period;
            self.change = if self.subtracts() {
                !self.shifter % OVERFLOW
            } else {
                self.shifter
            };
            spiked = quirks.sweep_carry_spikes && had_carry && self.overflows_with_carry();
        }
        self.done = done;

        self.updating = self.is_due();
        if self.updating {
            self.done = false;
            self.update(period);
        }
        self.hold(starter, *period);
        spiked
    }

    fn overflows_with_carry(&self) -> bool {
        !self.subtracts() && self.base + self.change + 1 >= OVERFLOW
    }

    /// What a restart or an update keeps loaded for as long as it lasts.
    pub(super) fn hold(&mut self, starter: &Starter, period: u16) {
        if starter.is_restarting() {
            (self.base, self.change) = (0, 0);
        }
        if starter.is_restarting() || self.updating {
            self.pace_countdown = self.pace();
            self.shifts_left = self.shift();
            self.shifter = period;
        }
        self.shifting = (self.shifting || self.updating || starter.is_starting()) && !self.done;
    }

    fn update(&self, period: &mut u16) {
        if self.updating && self.shift() > 0 && !self.overflows() {
            *period = (self.base + self.change + u16::from(self.subtracts())) % OVERFLOW;
        }
    }

    /// A write to NR10.
    pub(super) fn write(&mut self, value: u8, period: &mut u16, quirks: &Quirks) {
        self.written = value & 0x7F;
        if quirks.writes_pass_through_ones {
            self.set_register(0xFF, period);
        }
    }

    fn set_register(&mut self, value: u8, period: &mut u16) {
        let had_shift = self.shift() > 0;
        self.register = value;
        if !had_shift {
            self.update(period);
        }
    }

    /// Acts on a write between the halves of a clock; `clock_high` is the level of the shifter's
    /// clock then. Says whether the adder overflowed for an instant.
    pub(super) fn take_up_write(&mut self, clock_high: bool, period: &mut u16) -> bool {
        if self.register == self.written {
            return false;
        }
        // The adder's carry input, which is the direction bit, takes a while to settle.
        let (had_shift, carry) = (self.shift() > 0, self.subtracts());
        self.set_register(self.written, period);
        // A shift of 0 stops the shifter by forcing its clock high, which may be an edge (docboy's
        // `change_step_7_to_0_during_recalc`).
        if had_shift && self.shift() == 0 && !(self.shifting && clock_high) && !self.done {
            self.shift_once();
        }
        carry && self.overflows_with_carry()
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("written", &mut self.written);
        archive.field("register", &mut self.register);
        archive.field("pace_countdown", &mut self.pace_countdown);
        archive.field("updating", &mut self.updating);
        archive.field("shifts_left", &mut self.shifts_left);
        archive.field("shifting", &mut self.shifting);
        archive.field("done", &mut self.done);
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
