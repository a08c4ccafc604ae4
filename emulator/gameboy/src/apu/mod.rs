//! The sound chip.
//!
//! It raises no interrupts, so it has no deadline, and runs only when it is looked at. Even then,
//! only the sequencer runs at once: each channel stays behind until something is about to change
//! it, or its output is wanted, and then catches up in one go.

mod bess;
mod boot;
mod channel;
mod envelope;
mod length;
mod lfsr;
mod mixer;
mod noise;
mod quirks;
mod registers;
mod sequencer;
mod square;
mod starter;
mod sweep;
mod synth;
#[cfg(test)]
mod tests;
mod wave;

use channel::{Channel, Generator, Phase};
use length::Length;
use mixer::Mixer;
use noise::Noise;
use quirks::Quirks;
use registers::{NR10, NR50, NR51, REGISTER_COUNT};
use sequencer::Sequencer;
use square::Square;
use synth::Synth;
use wave::Wave;

use crate::{
    Model,
    archive::Archive,
    clock::{Divider, NEVER, TICKS_PER_SECOND},
};

/// The APU's clock is 2 MiHz at either CPU speed.
const TICKS_PER_CLOCK: u64 = 4;
const CLOCKS_PER_SECOND: u64 = TICKS_PER_SECOND / TICKS_PER_CLOCK;

/// Evaluates `$body` with `$name` bound to channel `$index`, whichever kind it is.
macro_rules! with_channel {
    ($apu:ident, $index:expr, |$name:pat_param| $body:expr) => {
        match $index {
            2 => {
                let $name = &mut $apu.wave;
                $body
            }
            3 => {
                let $name = &mut $apu.noise;
                $body
            }
            index => {
                let $name = &mut $apu.squares[index & 1];
                $body
            }
        }
    };
}

#[derive(Clone)]
pub(crate) struct Apu {
    quirks: Quirks,
    shortcuts: bool,
    /// The first clock that the sequencer has not run.
    clock: u64,
    powered: bool,
    /// The clock, modulo 4, on which the APU was switched on. Its slower clocks count from there.
    powered_at: u64,
    /// STOP has frozen the clock.
    stopped: bool,
    /// The registers as written.
    registers: [u8; REGISTER_COUNT],
    sequencer: Sequencer,

    squares: [Channel<Square>; 2],
    wave: Channel<Wave>,
    noise: Channel<Noise>,
    mixer: Mixer,
}

impl Apu {
    /// The APU at power-on.
    pub(crate) fn new(model: Model) -> Self {
        fn channel<G>(index: usize, generator: G, full_length: u16) -> Channel<G> {
            Channel {
                generator,
                length: Length::new(full_length),
                index,
                at: 0,
                steady: false,
            }
        }
        Self {
            quirks: Quirks::of(model),
            shortcuts: true,
            clock: 0,
            powered: false,
            powered_at: 0,
            stopped: false,
            registers: [0; REGISTER_COUNT],
            sequencer: Sequencer::OFF,
            squares: [0, 1].map(|index| channel(index, Square::default(), 64)),
            wave: channel(2, Wave::with_ram(boot::DMG_WAVE_RAM), 256),
            noise: channel(3, Noise::default(), 64),
            mixer: Mixer::default(),
        }
    }

    /// The tick that the APU has run to.
    pub(crate) fn time(&self) -> u64 {
        self.clock.saturating_mul(TICKS_PER_CLOCK)
    }

    /// Runs everything up to `now`.
    pub(crate) fn catch_up(&mut self, now: u64, divider: &Divider) {
        self.run_to(now, divider);
        self.sync_all();
    }

    /// DIV is about to be cleared, by a write or by STOP.
    pub(crate) fn divider_reset(&mut self, now: u64, divider: &Divider) {
        self.run_to(now, divider);
        if self.powered {
            self.sequencer_reset(now, divider);
        }
    }

    /// The CPU has changed speed, which also clears the divider.
    pub(crate) fn speed_switched(&mut self, now: u64, old: &Divider, new: &Divider) {
        self.run_to(now - old.cycle(), old);
        self.sequencer.ignore_rise_at(now, old);
        self.divider_reset(now, old);
        if !self.powered {
            return;
        }
        if !new.double_speed {
            // Slowing down costs the APU half a clock, so every other time it falls one behind.
            self.sequencer.lagging ^= true;
            if !self.sequencer.lagging {
                self.sync_all();
                self.stand_still_until(self.clock + 1);
            }
        }
        self.sequencer.follow(now, new);
    }

    /// Freezes the clock for STOP mode, or lets it go. Samples keep coming either way.
    pub(crate) fn set_stopped(&mut self, now: u64, divider: &Divider, stopped: bool) {
        self.catch_up(now, divider);
        self.stopped = stopped;
        if self.powered && !stopped {
            self.sequencer.follow(now, divider);
        }
    }

    /// Whether the wave channel was switched off in the middle of a fetch, so that it needs
    /// [`Self::finish_stray_fetch`] as soon as the instruction is over.
    #[inline]
    pub(crate) fn has_stray_fetch(&self) -> bool {
        self.wave.generator.stray_fetch
    }

    /// `address` is the next that the CPU puts on the bus.
    pub(crate) fn finish_stray_fetch(&mut self, address: u16) {
        self.wave.generator.finish_stray_fetch(address);
    }

    /// Starts, steers or stops the making of samples, from the last catch-up on.
    pub(crate) fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.sync_all();
        match (rate, &mut self.mixer.synth) {
            (Some(rate), Some(synth)) => synth.set_rate(self.clock, rate),
            (Some(rate), None) => {
                let tones = [0, 1, 2, 3]
                    .map(|index| with_channel!(self, index, |channel| channel.generator.tone()));
                self.mixer.start(Synth::new(self.clock, rate), tones);
            }
            (None, _) => self.mixer.synth = None,
        }
    }

    /// Appends the samples up to the last catch-up, as left and right.
    pub(crate) fn drain_samples(&mut self, out: &mut Vec<[i16; 2]>) {
        self.sync_all();
        if let Some(synth) = &mut self.mixer.synth {
            synth.drain(self.clock, out);
        }
    }

    /// Whether the unfiltered mix changed between the last call and the last catch-up. Once it has,
    /// nothing more is tracked until the next call, so this costs nothing unless somebody asks.
    pub(crate) fn take_mixer_changed(&mut self) -> bool {
        self.sync_all();
        std::mem::take(&mut self.mixer.changed)
    }

    /// With shortcuts off, every channel runs clock by clock.
    pub(crate) fn set_shortcuts(&mut self, shortcuts: bool) {
        self.shortcuts = shortcuts;
        self.reconnect();
    }

    fn phase(&self) -> Phase {
        self.clock.wrapping_sub(self.powered_at)
    }

    /// Runs the sequencer up to `now`, and leaves the channels behind.
    #[inline]
    fn run_to(&mut self, now: u64, divider: &Divider) {
        let end = now / TICKS_PER_CLOCK;
        let full_at = self.mixer.synth.as_ref().map_or(NEVER, Synth::full_at);
        if end <= self.next_event().min(full_at) && !self.stopped {
            self.clock = self.clock.max(end);
        } else {
            self.run_events(end, divider);
        }
    }

    /// The next clock on which the sequencer does anything.
    #[inline]
    fn next_event(&self) -> u64 {
        self.sequencer.next_edge.min(self.sequencer.pulses_end)
    }

    /// As [`Self::run_to`], past the sequencer's edges, a full sample buffer, or time in STOP.
    fn run_events(&mut self, end: u64, divider: &Divider) {
        while self.clock < end {
            let full_at = self.mixer.synth.as_ref().map_or(NEVER, Synth::full_at);
            let (limit, event) = (end.min(full_at), self.next_event().max(self.clock));
            if self.clock >= full_at {
                self.sync_all();
                self.mixer
                    .synth
                    .iter_mut()
                    .for_each(|synth| synth.make_room(self.clock));
            } else if self.stopped {
                self.stand_still_until(limit);
            } else if event < limit {
                self.clock = event + 1;
                self.run_event(event, divider);
            } else {
                self.clock = limit;
            }
        }
    }

    /// The sequencer acts at the end of a clock, after the channels.
    fn run_event(&mut self, clock: u64, divider: &Divider) {
        self.settle();
        if self.sequencer.pulses_end <= clock {
            self.end_envelope_pulses();
        }
        if self.sequencer.next_edge <= clock {
            self.sequencer_edge(divider);
        }
    }

    /// Brings up the channels that may yet change more than their place in their waveform.
    #[inline]
    fn settle(&mut self) {
        for index in 0..4 {
            if !with_channel!(self, index, |channel| channel.steady) {
                self.sync(index);
            }
        }
    }

    /// Lets time pass with no clock. The channels must have caught up.
    fn stand_still_until(&mut self, clock: u64) {
        self.powered_at = (self.powered_at + clock - self.clock) % 4;
        self.move_to(clock);
    }

    /// Sets the time without running anything.
    fn move_to(&mut self, clock: u64) {
        self.clock = clock;
        (0..4).for_each(|index| with_channel!(self, index, |channel| channel.at = clock));
    }

    /// Brings a channel up to the sequencer.
    fn sync(&mut self, index: usize) {
        with_channel!(self, index, |channel| channel.run(
            self.clock,
            self.powered_at,
            &mut self.mixer,
            &self.quirks,
            self.shortcuts
        ));
    }

    fn sync_all(&mut self) {
        let (end, powered_at, shortcuts) = (self.clock, self.powered_at, self.shortcuts);
        let (mixer, quirks) = (&mut self.mixer, &self.quirks);
        for square in &mut self.squares {
            square.run(end, powered_at, mixer, quirks, shortcuts);
        }
        self.wave.run(end, powered_at, mixer, quirks, shortcuts);
        self.noise.run(end, powered_at, mixer, quirks, shortcuts);
    }

    /// Does something that may alter a channel's waveform or output.
    #[inline]
    fn change(&mut self, index: usize, change: impl FnOnce(&mut Self)) {
        self.sync(index);
        change(self);
        with_channel!(self, index, |channel| {
            channel.steady = false;
            channel.publish(&mut self.mixer);
        });
    }

    fn length(&mut self, index: usize) -> &mut Length {
        with_channel!(self, index, |channel| &mut channel.length)
    }

    fn is_on(&mut self, index: usize) -> bool {
        with_channel!(self, index, |channel| channel.generator.is_on())
    }

    /// A channel's length counter has run out. A restart that is on its way revives it.
    fn end_note(&mut self, index: usize) {
        if with_channel!(self, index, |channel| channel.generator.is_triggered()) {
            self.length(index).load(0);
        } else {
            self.switch_off(index);
        }
    }

    fn switch_off(&mut self, index: usize) {
        self.change(index, |apu| {
            with_channel!(apu, index, |channel| channel.generator.switch_off())
        });
    }

    fn dac_on(&mut self, index: usize) -> bool {
        with_channel!(self, index, |channel| channel.generator.dac_on())
    }

    /// Tells the mixer how the channels are connected. Those affected must have caught up.
    fn route(&mut self) {
        let dacs_on = [0, 1, 2, 3].map(|index| self.dac_on(index) || self.quirks.digital_mixer);
        let [nr50, nr51] = [NR50, NR51].map(|address| self.registers[usize::from(address - NR10)]);
        self.mixer.route(self.clock, dacs_on, nr50, nr51);
    }

    /// Tells the mixer everything afresh.
    fn reconnect(&mut self) {
        (0..4).for_each(|index| self.change(index, |_| {}));
        self.route();
    }

    /// Call [`Self::catch_up`] before saving, so that equal machines give equal states. The
    /// synthesiser is no part of a state: after a load, it carries on from the levels it had.
    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        self.sync_all();
        let old_clock = self.clock;
        archive.time("clock", &mut self.clock);
        archive.field("powered", &mut self.powered);
        archive.field("powered_at", &mut self.powered_at);
        archive.field("stopped", &mut self.stopped);
        archive.field("registers", &mut self.registers);
        archive.group("sequencer", |archive| self.sequencer.transfer(archive));

        for (index, name) in ["square1", "square2", "wave", "noise"]
            .into_iter()
            .enumerate()
        {
            archive.group(name, |archive| {
                with_channel!(self, index, |channel| {
                    channel.generator.transfer(archive);
                    channel.length.transfer(archive);
                });
            });
        }
        if archive.is_loading() {
            self.powered_at %= 4;
            self.move_to(self.clock);
            self.mixer
                .synth
                .iter_mut()
                .for_each(|synth| synth.jump(old_clock, self.clock));
            self.reconnect();
        }
    }
}
