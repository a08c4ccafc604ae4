//! What the four channels have in common, and how one catches up.

use super::{length::Length, mixer::Mixer, quirks::Quirks};

/// An APU clock of 2 MiHz, counted so that 0 is the first after the APU was switched on. Its low
/// bits are the phases of the 1 MiHz and 512 KiHz clocks.
pub(super) type Phase = u64;

/// No waveform takes more steps than this to show every level that it has.
const LONGEST_PATTERN: u32 = 33;

/// The part of a channel that makes its waveform.
///
/// [`Self::clock_early`] and [`Self::clock_late`] are the definition. The rest are shortcuts for the
/// stretches in which the channel only counts.
pub(super) trait Generator: Copy {
    /// The first half of a clock, which comes after a write takes effect, but before a read.
    fn clock_early(&mut self, _phase: Phase, _quirks: &Quirks) {}

    /// The second half of a clock.
    fn clock_late(&mut self, _phase: Phase, _quirks: &Quirks) {}

    /// The digital output, from 0 to 15.
    fn level(&self) -> u8;

    /// What is heard: the level times [`TONE_SCALE`](super::mixer::TONE_SCALE), or its average
    /// where it changes too fast to hear.
    fn tone(&self) -> i16;

    fn is_on(&self) -> bool;

    /// Whether a trigger has been written, and has not yet had its effect.
    fn is_triggered(&self) -> bool {
        false
    }

    fn dac_on(&self) -> bool;

    fn switch_off(&mut self);

    /// Whether the after-effects of the last write have passed, so that the shortcuts hold.
    fn is_steady(&self, phase: Phase) -> bool;

    /// The clocks from `phase` up to and including the next that steps the waveform.
    fn clocks_to_step(&self, phase: Phase) -> Option<u64>;

    /// Whether a steady channel changes at all.
    fn is_running(&self) -> bool;

    /// Runs `clocks` clocks at once.
    fn skip(&mut self, phase: Phase, clocks: u64);

    /// Reports the tones of the next `clocks` clocks, each with the number of clocks before it
    /// starts. Tones that are no change may be left out.
    fn foresee(&self, phase: Phase, clocks: u64, emit: impl FnMut(u64, i16));
}

#[derive(Clone, Copy)]
pub(super) struct Channel<G> {
    pub(super) generator: G,
    pub(super) length: Length,
    /// The channel's place in the mixer.
    pub(super) index: usize,
    /// The first clock that has not run.
    pub(super) at: u64,
    /// The generator was found steady, and nothing has been done to it since.
    pub(super) steady: bool,
}

impl<G: Generator> Channel<G> {
    /// Runs the clocks before `end`. `powered_at` is the clock whose phase is 0.
    #[inline]
    pub(super) fn run(
        &mut self,
        end: u64,
        powered_at: u64,
        mixer: &mut Mixer,
        quirks: &Quirks,
        shortcuts: bool,
    ) {
        if !self.steady {
            self.run_until_steady(end, powered_at, mixer, quirks, shortcuts);
        }
        if self.at < end && self.generator.is_running() {
            self.leap(end - self.at, self.at.wrapping_sub(powered_at), mixer);
        }
        self.at = self.at.max(end);
    }

    fn run_until_steady(
        &mut self,
        end: u64,
        powered_at: u64,
        mixer: &mut Mixer,
        quirks: &Quirks,
        shortcuts: bool,
    ) {
        loop {
            let phase = self.at.wrapping_sub(powered_at);
            self.steady = shortcuts && self.generator.is_steady(phase);
            if self.steady || self.at >= end {
                return;
            }
            self.generator.clock_early(phase, quirks);
            self.generator.clock_late(phase, quirks);
            self.at += 1;
            self.publish(mixer);
        }
    }

    fn leap(&mut self, clocks: u64, phase: Phase, mixer: &mut Mixer) {
        if self.generator.is_on() && mixer.is_routed(self.index) {
            mixer.changed = mixer.changed || self.level_varies(phase, clocks);
            if let Some(mut voice) = mixer.voice(self.index) {
                let start = self.at;
                self.generator.foresee(phase, clocks, |after, tone| {
                    voice.set_tone(start + after, tone)
                });
            }
        }
        self.generator.skip(phase, clocks);
        self.at += clocks;
        self.publish(mixer);
    }

    /// Tells the mixer what the channel puts out now.
    #[inline]
    pub(super) fn publish(&self, mixer: &mut Mixer) {
        mixer.set_level(self.index, self.generator.level());
        if let Some(mut voice) = mixer.voice(self.index) {
            voice.set_tone(self.at, self.generator.tone());
        }
    }

    #[cold]
    fn level_varies(&self, mut phase: Phase, mut clocks: u64) -> bool {
        let mut future = self.generator;
        for _ in 0..LONGEST_PATTERN {
            let Some(wait) = future.clocks_to_step(phase).filter(|&wait| wait <= clocks) else {
                break;
            };
            future.skip(phase, wait);
            if future.level() != self.generator.level() {
                return true;
            }
            (phase, clocks) = (phase.wrapping_add(wait), clocks - wait);
        }
        false
    }
}

/// How many steps, each `interval` clocks long, are heard as one, by their average. What changes
/// over 130,000 times a second sounds the same that way, at a fraction of the cost.
pub(super) fn group_size(interval: u64) -> u32 {
    match interval {
        ..=4 => 8,
        5..=8 => 4,
        9..=16 => 2,
        _ => 1,
    }
}

/// Runs a counter that fires in `first` counts and every `period` after, for `counts` counts.
/// Gives the number of times it fired, and the counts left until it next does.
#[inline]
pub(super) fn count_down(first: u64, period: u64, counts: u64) -> (u64, u64) {
    match counts.checked_sub(first) {
        None => (0, first - counts),
        Some(rest) if rest < period => (1, period - rest),
        Some(rest) => (1 + rest / period, period - rest % period),
    }
}
