//! The one clock that every chip measures itself against.
//!
//! Time is counted in ticks of 8,388,608 a second, the fastest rate at which anything in the
//! machine moves: a dot is 2 ticks, and a machine cycle 8, or 4 at double speed.

use crate::archive::Archive;

/// Cycles in a second. A cycle is one dot, whatever the CPU's speed.
pub const CYCLES_PER_SECOND: u64 = 4_194_304;
/// Cycles in a frame: 154 lines of 456 dots.
pub const CYCLES_PER_FRAME: u64 = 70_224;

pub(crate) const TICKS_PER_DOT: u64 = 2;
pub(crate) const TICKS_PER_SECOND: u64 = CYCLES_PER_SECOND * TICKS_PER_DOT;
pub(crate) const TICKS_PER_FRAME: u64 = CYCLES_PER_FRAME * TICKS_PER_DOT;

/// The deadline of a chip that has nothing planned. Small enough to add to.
pub(crate) const NEVER: u64 = u64::MAX / 4;

/// The 16-bit counter of CPU clocks whose upper byte is DIV. The timer, the serial port and the
/// APU all take their pulses from its bits, so each can work out its own from this.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Divider {
    /// The tick at which the counter held `start_count`, or [`NEVER`] while STOP holds it there.
    pub(crate) start: u64,
    pub(crate) start_count: u16,
    pub(crate) double_speed: bool,
}

impl Divider {
    /// A counter that is 0 at the tick `start`.
    pub(crate) const fn cleared_at(start: u64, double_speed: bool) -> Self {
        Self {
            start,
            start_count: 0,
            double_speed,
        }
    }

    /// Ticks in one CPU clock, as a shift.
    fn shift(&self) -> u32 {
        u32::from(!self.double_speed)
    }

    /// Ticks in one machine cycle.
    #[inline]
    pub(crate) fn cycle(&self) -> u64 {
        4 << self.shift()
    }

    /// The counter at `now`, not wrapped to 16 bits, so that two readings can be subtracted.
    pub(crate) fn count(&self, now: u64) -> u64 {
        u64::from(self.start_count) + (now.saturating_sub(self.start) >> self.shift())
    }

    /// The tick at which [`Self::count`] reaches `count`.
    pub(crate) fn time_of(&self, count: u64) -> u64 {
        self.start + (count.saturating_sub(u64::from(self.start_count)) << self.shift())
    }

    /// The first tick after `now` at which counter bit `bit` falls.
    pub(crate) fn next_fall(&self, now: u64, bit: u32) -> u64 {
        self.time_of((self.count(now) | ((2 << bit) - 1)) + 1)
    }

    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        archive.time("start", &mut self.start);
        archive.field("start_count", &mut self.start_count);
        archive.field("double_speed", &mut self.double_speed);
    }
}
