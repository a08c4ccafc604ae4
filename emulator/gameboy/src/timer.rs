//! TIMA, TMA and TAC. TIMA counts the falls of one bit of the [`Divider`].

use crate::archive::Archive;
use crate::clock::{Divider, NEVER};
use crate::interrupts::Interrupt;
use crate::model::Model;

const ENABLE: u8 = 4;
/// The divider bit that each of TAC's four rates watches.
const RATE_BITS: [u32; 4] = [9, 3, 5, 7];

#[derive(Clone, Debug)]
pub(crate) struct Timer {
    tima: u8,
    tma: u8,
    tac: u8,
    /// The tick that the timer has run to.
    time: u64,
    /// After an overflow TIMA reads 0 for one machine cycle. It is reloaded, and the interrupt is
    /// requested, at this tick.
    reload_due: u64,
    /// The tick of the latest reload.
    reloaded: u64,
}

impl Timer {
    pub(crate) fn new() -> Self {
        Self {
            tima: 0,
            tma: 0,
            tac: 0,
            time: 0,
            reload_due: NEVER,
            reloaded: NEVER,
        }
    }

    pub(crate) fn time(&self) -> u64 {
        self.time
    }

    fn rate_bit(&self) -> u32 {
        RATE_BITS[usize::from(self.tac & 3)]
    }

    /// The signal whose fall counts: the watched bit, and the enable.
    fn input(&self, now: u64, divider: &Divider) -> bool {
        self.tac & ENABLE != 0 && divider.count(now) >> self.rate_bit() & 1 != 0
    }

    fn next_overflow(&self, divider: &Divider) -> u64 {
        if self.tac & ENABLE == 0 {
            return NEVER;
        }
        let shift = self.rate_bit() + 1;
        let falls = (divider.count(self.time) >> shift) + 256 - u64::from(self.tima);
        divider.time_of(falls << shift)
    }

    /// The tick at which the next interrupt is requested.
    pub(crate) fn deadline(&self, divider: &Divider) -> u64 {
        self.reload_due
            .min(self.next_overflow(divider) + divider.cycle())
    }

    pub(crate) fn catch_up(&mut self, now: u64, divider: &Divider, requested: &mut Interrupt) {
        loop {
            if self.reload_due <= now {
                self.tima = self.tma;
                self.reloaded = std::mem::replace(&mut self.reload_due, NEVER);
                self.time = self.time.max(self.reloaded);
                requested.insert(Interrupt::TIMER);
            }
            let overflow = self.next_overflow(divider);
            if overflow > now {
                break;
            }
            (self.tima, self.time) = (0, overflow);
            self.reload_due = overflow + divider.cycle();
        }
        if self.tac & ENABLE != 0 && now > self.time {
            let falls = |time| divider.count(time) >> (self.rate_bit() + 1);
            self.tima = self
                .tima
                .wrapping_add((falls(now) - falls(self.time)) as u8);
        }
        self.time = self.time.max(now);
    }

    fn count_once(&mut self, now: u64, divider: &Divider) {
        self.tima = self.tima.wrapping_add(1);
        if self.tima == 0 {
            self.reload_due = now + divider.cycle();
        }
    }

    /// Clearing the divider is a fall like any other (mooneye `tim00_div_trigger`).
    pub(crate) fn divider_reset(&mut self, now: u64, divider: &Divider) {
        if self.input(now, divider) {
            self.count_once(now, divider);
        }
    }

    /// A speed switch clears the divider just as it counts. A bit that was only then rising is seen
    /// to fall if the count had the time to ripple up to it (age `spsw-tima`).
    pub(crate) fn speed_switched(&mut self, now: u64, old: &Divider, model: Model) {
        let highest_reached = if model == Model::CgbC { 7 } else { 3 };
        let had_risen = self.rate_bit() <= highest_reached || self.input(now - old.cycle(), old);
        if had_risen {
            self.divider_reset(now, old);
        }
    }

    pub(crate) fn read(&self, address: u16) -> u8 {
        match address {
            0xFF05 => self.tima,
            0xFF06 => self.tma,
            _ => self.tac | 0xF8,
        }
    }

    pub(crate) fn write(&mut self, now: u64, divider: &Divider, address: u16, value: u8) {
        // In the cycle of a reload TIMA follows TMA (mooneye `tima_write_reloading`).
        let reloading = self.reloaded == now;
        match address {
            0xFF05 if reloading => {}
            0xFF05 => (self.tima, self.reload_due) = (value, NEVER),
            0xFF06 if reloading => (self.tma, self.tima) = (value, value),
            0xFF06 => self.tma = value,
            _ => {
                let before = self.input(now, divider);
                self.tac = value & 7;
                if before && !self.input(now, divider) {
                    self.count_once(now, divider);
                }
            }
        }
    }

    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("tima", &mut self.tima);
        archive.field("tma", &mut self.tma);
        archive.field("tac", &mut self.tac);
        archive.time("time", &mut self.time);
        archive.time("reload_due", &mut self.reload_due);
        archive.time("reloaded", &mut self.reloaded);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DIVIDER: Divider = Divider::cleared_at(0, false);

    fn timer(tima: u8, tma: u8, tac: u8) -> Timer {
        let mut timer = Timer::new();
        for (address, value) in [(0xFF05, tima), (0xFF06, tma), (0xFF07, tac)] {
            timer.write(0, &DIVIDER, address, value);
        }
        timer
    }

    /// TIMA at `now`, and whether the interrupt came.
    fn outcome(timer: &mut Timer, now: u64) -> (u8, bool) {
        let mut requested = Interrupt::empty();
        timer.catch_up(now, &DIVIDER, &mut requested);
        (timer.read(0xFF05), requested == Interrupt::TIMER)
    }

    #[test]
    fn an_overflow_reads_zero_for_a_cycle_before_the_reload() {
        let mut timer = timer(0xFE, 0x40, 5);
        assert_eq!(timer.deadline(&DIVIDER), 72);
        assert_eq!(
            [56, 64, 72].map(|now| outcome(&mut timer, now)),
            [(0xFF, false), (0, false), (0x40, true)]
        );
    }

    #[test]
    fn a_speed_switch_counts_a_bit_that_is_just_rising_only_if_it_is_low_enough() {
        for (model, tac, rises_at, count) in [
            (Model::Cgb, 5, 16, 1),
            (Model::Cgb, 6, 64, 0),
            (Model::CgbC, 6, 64, 1),
            (Model::CgbC, 4, 1024, 0),
        ] {
            let mut timer = timer(0, 0, tac);
            outcome(&mut timer, rises_at);
            timer.speed_switched(rises_at, &DIVIDER, model);
            assert_eq!(timer.read(0xFF05), count, "{model} {tac}");
        }
    }
}
