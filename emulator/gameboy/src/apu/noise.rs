//! Channel 4: noise. A prescaler drives a 14-bit counter, one of whose bits clocks the LFSR.

use super::{
    channel::{Generator, Phase, count_down},
    envelope::Envelope,
    lfsr,
    mixer::TONE_SCALE,
};
use crate::state::Archive;

const COUNTER_BITS: u8 = 14;
const NARROW: u8 = 0x08;

#[derive(Clone, Copy, Default)]
pub(super) struct Noise {
    pub(super) envelope: Envelope,
    /// NR43.
    register: u8,
    on: bool,
    /// The clocks up to and including the one that advances `counter`, or 0 while stopped.
    countdown: u8,
    counter: u16,
    lfsr: u16,
}

impl Noise {
    fn shift(&self) -> u8 {
        self.register >> 4
    }

    fn is_narrow(&self) -> bool {
        self.register & NARROW != 0
    }

    /// The clocks between counts.
    fn prescale(&self) -> u8 {
        (4 * (self.register & 7)).max(2)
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

    /// The steps that are heard as one, by their average. White noise that steps far faster than
    /// the ear follows sounds the same that way, at a fraction of the cost.
    fn group_size(&self) -> u32 {
        match self.step_interval() {
            _ if self.is_narrow() => 1,
            ..=4 => 8,
            5..=8 => 4,
            9..=16 => 2,
            _ => 1,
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

    fn count(&mut self) {
        let before = self.tap();
        self.counter = (self.counter + 1) % (1 << COUNTER_BITS);
        if self.on && self.tap() && !before {
            self.lfsr = lfsr::stride(self.lfsr, 1, self.is_narrow());
        }
    }

    /// A write to NR43. Moving the tap from a low bit to a high one is an edge too.
    pub(super) fn set_register(&mut self, value: u8) {
        let before = self.tap();
        self.register = value;
        if self.on && self.tap() && !before {
            self.lfsr = lfsr::stride(self.lfsr, 1, self.is_narrow());
        }
    }

    pub(super) fn trigger(&mut self, phase: Phase) {
        let phase = (phase & 3) as u8;
        let synced = phase.next_multiple_of(2);
        let first_count = match self.register & 7 {
            0 => synced + 6,
            1 => (synced + 6).next_multiple_of(4) + 2,
            ratio => (synced + 4).next_multiple_of(4) + 4 * ratio - 2,
        };
        self.countdown = first_count - phase + 1;
        self.on = self.dac_on();
        self.lfsr = 0;
        self.envelope.trigger();
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        self.envelope.transfer(archive);
        archive.field("register", &mut self.register);
        archive.field("on", &mut self.on);
        archive.field("countdown", &mut self.countdown);
        archive.field("counter", &mut self.counter);
        archive.field("lfsr", &mut self.lfsr);
        self.counter %= 1 << COUNTER_BITS;
        self.lfsr &= 0x7FFF;
    }
}

impl Generator for Noise {
    fn clock(&mut self, _phase: Phase) {
        if self.countdown == 1 {
            self.count();
            self.countdown = self.prescale();
        } else {
            self.countdown = self.countdown.saturating_sub(1);
        }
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

    fn dac_on(&self) -> bool {
        self.envelope.dac_on()
    }

    fn switch_off(&mut self) {
        self.on = false;
    }

    fn is_steady(&self) -> bool {
        true
    }

    fn clocks_to_step(&self, _phase: Phase) -> Option<u64> {
        let further_counts = !self.step_counter() % (2 << self.shift());
        let stepping = self.on && self.countdown > 0 && self.shift() < COUNTER_BITS;
        stepping.then(|| u64::from(self.countdown) + further_counts * u64::from(self.prescale()))
    }

    fn skip(&mut self, _phase: Phase, clocks: u64) {
        if self.countdown == 0 {
            return;
        }
        let (counts, left) = count_down(self.countdown.into(), self.prescale().into(), clocks);
        if self.on && self.shift() < COUNTER_BITS {
            let steps = (self.step_counter() % (2 << self.shift()) + counts) >> (self.shift() + 1);
            self.lfsr = lfsr::advance(self.lfsr, steps, self.is_narrow());
        }
        self.counter = ((u64::from(self.counter) + counts) % (1 << COUNTER_BITS)) as u16;
        self.countdown = left as u8;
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
