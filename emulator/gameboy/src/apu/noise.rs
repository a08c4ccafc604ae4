//! Channel 4: noise. A prescaler drives a 14-bit counter, one of whose bits clocks the LFSR.

use super::{
    channel::{Generator, Phase, count_down, group_size},
    envelope::Envelope,
    lfsr,
    mixer::TONE_SCALE,
    quirks::Quirks,
    starter::Starter,
};
use crate::archive::Archive;

const COUNTER_BITS: u8 = 14;
const NARROW: u8 = 0x08;

#[derive(Clone, Copy, Default)]
pub(super) struct Noise {
    pub(super) starter: Starter,
    pub(super) envelope: Envelope,
    /// NR43 as written, and as the channel has taken it up, half a clock later.
    pub(super) written: u8,
    register: u8,
    on: bool,
    /// The prescaler runs from a trigger until the DAC is switched off.
    counting: bool,
    /// Three bits that count down at 512 KiHz.
    prescaler: u8,
    /// The prescaler was at 0 when it was last looked at, which is once a microsecond. That reloads
    /// it and advances `counter`, so a ratio of 0 gives twice the rate of a ratio of 1.
    expired: bool,
    counter: u16,
    lfsr: u16,
}

impl Noise {
    fn shift(&self) -> u8 {
        self.register >> 4
    }

    fn ratio(&self) -> u8 {
        self.register & 7
    }

    fn is_narrow(&self) -> bool {
        self.register & NARROW != 0
    }

    /// The clocks between counts.
    fn prescale(&self) -> u8 {
        (4 * self.ratio()).max(2)
    }

    fn tap(&self) -> bool {
        self.counter >> self.shift() & 1 != 0
    }

    /// The counter, offset so that its bits above the tap go up by one at each step of the LFSR.
    fn step_counter(&self) -> u64 {
        u64::from(self.counter) + (1 << self.shift())
    }

    fn step_interval(&self) -> u64 {
        u64::from(self.prescale()) << (self.shift() + 1)
    }

    /// Narrow noise has a pitch, which averaging would add false notes to.
    fn group_size(&self) -> u32 {
        if self.is_narrow() {
            1
        } else {
            group_size(self.step_interval())
        }
    }

    /// The steps since the current group began.
    fn place_in_group(&self) -> u32 {
        (self.step_counter() >> (self.shift() + 1)) as u32 & (self.group_size() - 1)
    }

    /// The average of a group. Its bits are taken from high in the register, where they stay for as
    /// long as the group lasts.
    #[inline]
    fn group_tone(&self, lfsr: u16, size: u32, place: u32) -> i16 {
        let ones = (lfsr >> (7 - place) & ((1 << size) - 1)).count_ones();
        (i16::from(self.envelope.volume) * ones as i16 * TONE_SCALE) >> size.trailing_zeros()
    }

    /// The LFSR steps as the counter's tapped bit rises.
    fn count(&mut self) {
        let before = self.tap();
        self.counter = (self.counter + 1) % (1 << COUNTER_BITS);
        if self.on && self.tap() && !before {
            self.lfsr = lfsr::stride(self.lfsr, 1, self.is_narrow());
        }
    }

    /// Applies the signals that act for as long as they last, rather than on an edge.
    fn hold(&mut self) {
        if self.starter.is_restarting() {
            (self.on, self.expired, self.lfsr) = (self.dac_on(), false, 0);
            self.envelope.trigger();
        }
        if self.starter.is_restarting() || self.expired {
            self.prescaler = self.ratio();
        }
    }

    fn count_prescaler(&mut self) {
        self.prescaler = self.prescaler.wrapping_sub(1) & 7;
    }

    /// In the steady state, the clocks from `phase` up to and including the next that advances
    /// `counter`.
    fn clocks_to_count(&self, phase: Phase) -> Option<u64> {
        match self.ratio() {
            _ if !self.counting => None,
            0 => Some(1 + (phase & 1)),
            _ if self.expired && phase & 1 == 0 => Some(1),
            _ if self.prescaler == 0 => Some(3 - (phase & 3)),
            _ => Some((phase.wrapping_neg() & 3) + 4 * u64::from(self.prescaler) - 1),
        }
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        self.starter.transfer(archive);
        self.envelope.transfer(archive);
        archive.field("register", &mut self.register);
        archive.field("written", &mut self.written);
        archive.field("on", &mut self.on);
        archive.field("counting", &mut self.counting);
        archive.field("prescaler", &mut self.prescaler);
        archive.field("expired", &mut self.expired);
        archive.field("counter", &mut self.counter);
        archive.field("lfsr", &mut self.lfsr);
        self.counter %= 1 << COUNTER_BITS;
        self.lfsr &= 0x7FFF;
        self.prescaler &= 7;
    }
}

impl Generator for Noise {
    #[inline]
    fn clock_early(&mut self, phase: Phase, quirks: &Quirks) {
        let phase = phase & 3;
        let was_restarting = self.starter.is_restarting();
        self.starter.clock(if quirks.slow_noise_starter {
            phase == 2
        } else {
            phase & 1 == 1
        });
        let started = self.starter.is_starting() && !self.counting && self.dac_on();
        if phase & 1 == 1 {
            self.expired = self.prescaler == 0 && !was_restarting && (self.counting || started);
        } else if self.expired {
            self.count();
        }
        // The prescaler's clock is low in phases 0 and 1, so starting it then is an edge too.
        if (self.counting && phase == 0) || (started && phase < 2) {
            self.count_prescaler();
        }
        self.counting = (self.counting || started) && self.dac_on();
        self.hold();
    }

    /// Moving the tap from a low bit to a high one is an edge too.
    fn clock_late(&mut self, _phase: Phase, _quirks: &Quirks) {
        if self.register == self.written {
            return;
        }
        let before = self.tap();
        self.register = self.written;
        if self.on && self.tap() && !before {
            self.lfsr = lfsr::stride(self.lfsr, 1, self.is_narrow());
        }
        self.hold();
    }

    fn level(&self) -> u8 {
        if self.on && self.lfsr & 1 != 0 {
            self.envelope.volume
        } else {
            0
        }
    }

    fn tone(&self) -> i16 {
        match self.group_size() {
            size @ 2.. if self.on => self.group_tone(self.lfsr, size, self.place_in_group()),
            _ => i16::from(self.level()) * TONE_SCALE,
        }
    }

    fn is_on(&self) -> bool {
        self.on
    }

    fn is_triggered(&self) -> bool {
        !self.starter.is_ending()
    }

    fn dac_on(&self) -> bool {
        self.envelope.dac_on()
    }

    fn switch_off(&mut self) {
        self.on = false;
    }

    fn is_steady(&self, phase: Phase) -> bool {
        let in_step = match (self.ratio(), self.prescaler) {
            _ if !self.counting => !self.expired,
            (0, _) => self.expired,
            (_, 0) => phase & 3 == 1,
            _ => !self.expired || phase & 3 >= 2,
        };
        let stopping = self.counting && !self.dac_on();
        in_step && self.starter.is_idle() && self.register == self.written && !stopping
    }

    fn clocks_to_step(&self, phase: Phase) -> Option<u64> {
        let first = self
            .clocks_to_count(phase)
            .filter(|_| self.on && self.shift() < COUNTER_BITS)?;
        let further_counts = !self.step_counter() % (2 << self.shift());
        Some(first + further_counts * u64::from(self.prescale()))
    }

    fn is_running(&self) -> bool {
        self.counting
    }

    fn skip(&mut self, phase: Phase, clocks: u64) {
        let Some(first) = self.clocks_to_count(phase) else {
            return;
        };
        let interval = u64::from(self.prescale());
        let (counts, left) = count_down(first, interval, clocks);
        if self.on && self.shift() < COUNTER_BITS {
            let steps = (self.step_counter() % (2 << self.shift()) + counts) >> (self.shift() + 1);
            self.lfsr = lfsr::advance(self.lfsr, steps, self.is_narrow());
        }
        self.counter = ((u64::from(self.counter) + counts) % (1 << COUNTER_BITS)) as u16;
        if self.ratio() > 0 {
            self.expired = left == 1 || (counts > 0 && left == interval);
            self.prescaler = if self.expired {
                self.ratio()
            } else {
                ((left + 1) / 4) as u8
            };
        }
    }

    #[inline]
    fn foresee(&self, phase: Phase, clocks: u64, mut emit: impl FnMut(u64, i16)) {
        let Some(mut time) = self
            .clocks_to_step(phase)
            .filter(|_| self.envelope.volume > 0)
        else {
            return;
        };
        let (interval, narrow, size) = (self.step_interval(), self.is_narrow(), self.group_size());
        let mut lfsr = self.lfsr;
        if size > 1 {
            let mut steps = size - self.place_in_group();
            time += u64::from(steps - 1) * interval;
            while time <= clocks {
                lfsr = lfsr::stride(lfsr, steps, false);
                emit(time, self.group_tone(lfsr, size, 0));
                steps = size;
                time += u64::from(size) * interval;
            }
            return;
        }
        // The register holds its own next outputs, so only the steps that change it are visited.
        let (length, loud) = (
            lfsr::longest_stride(narrow),
            i16::from(self.envelope.volume) * TONE_SCALE,
        );
        while time <= clocks {
            let mut edges = (lfsr ^ lfsr >> 1) & ((1 << length) - 1);
            while edges != 0 {
                let step = edges.trailing_zeros();
                let edge_time = time + u64::from(step) * interval;
                if edge_time > clocks {
                    return;
                }
                emit(edge_time, loud * (lfsr >> (step + 1) & 1) as i16);
                edges &= edges - 1;
            }
            lfsr = lfsr::stride(lfsr, length, narrow);
            time += u64::from(length) * interval;
        }
    }
}
