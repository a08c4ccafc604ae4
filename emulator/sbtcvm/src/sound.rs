//! Four sound channels for each CPU.
//!
//! Upstream loops one period of a wave at 22,050 samples a second, so a period is a whole number
//! of those samples and high notes are sharp. A channel's level is a function of the time since
//! its note began; nothing has to run while nobody listens.

use tritboy_ternary::Word;

use crate::Processor;
use crate::archive::{Reader, StateError, Writer};
use crate::random::Random;

const CHIP_RATE: u64 = 22_050;
/// Time is counted in the chip's samples, with this many bits of fraction.
const FRACTION_BITS: u32 = 32;
pub(crate) const TICKS_PER_SECOND: u64 = CHIP_RATE << FRACTION_BITS;
/// The peak of one channel at full volume: half of upstream's, so that four do not clip.
const AMPLITUDE: f32 = 8000.0;
const NOISE_LEVEL: f32 = 0.75;

// A channel's registers. The one after these stops it.
const WAVE: usize = 0;
const VOLUME: usize = 1;
const PAN: usize = 2;
const PULSE: usize = 3;
const FREQUENCY: usize = 4;
const PLAY: usize = 5;

/// The words last written to a channel's five settings.
type Settings = [Word; 5];

/// A note keeps the wave, duty and frequency that it began with.
#[derive(Clone, Copy)]
struct Note {
    settings: Settings,
    /// The chip's sample at which it began.
    start: u64,
}

impl Note {
    /// The level, from -1 to 1, of the note's `index`th sample at the chip's rate.
    fn level(&self, index: u64) -> f32 {
        // A word is less than the chip's rate, so no period is 0.
        let period = CHIP_RATE / u64::from(self.settings[FREQUENCY].get().unsigned_abs()).max(1);
        let phase = (index % period) as f32 / period as f32;
        let duty = (self.settings[PULSE].get() as f32 / 10.0).clamp(0.01, 0.99);
        let pulse = |duty: f32| if phase < duty { 1.0 } else { -1.0 };
        let ramps = |peak: f32| 2.0 * (phase / peak).min((1.0 - phase) / (1.0 - peak)) - 1.0;
        // Square, triangle, saw, pulse, skewed triangle, noise.
        match self.settings[WAVE].get() {
            ..=0 => pulse(0.5),
            1 => ramps(0.5),
            2 => 2.0 * phase - 1.0,
            3 => pulse(duty),
            4 => ramps(duty),
            _ => ((Random(index % CHIP_RATE).next() & 2) as f32 - 1.0) * NOISE_LEVEL,
        }
    }

    /// The level at a time, between the chip's two nearest samples.
    fn level_at(&self, time: u128) -> f32 {
        let index = ((time >> FRACTION_BITS) as u64).wrapping_sub(self.start);
        let fraction = time as u32 as f32 / (1_u64 << FRACTION_BITS) as f32;
        let before = self.level(index);
        before + (self.level(index.wrapping_add(1)) - before) * fraction
    }
}

#[derive(Clone, Copy)]
struct Channel {
    settings: Settings,
    note: Option<Note>,
}

impl Channel {
    /// Left and right. A positive pan is to the left.
    fn gains(&self) -> [f32; 2] {
        let gain = AMPLITUDE * self.settings[VOLUME].get().clamp(0, 10) as f32 / 10.0;
        let pan = self.settings[PAN].get();
        [pan >= 0, pan <= 0].map(|heard| if heard { gain } else { 0.0 })
    }
}

#[derive(Clone)]
pub(crate) struct Sound {
    /// The main CPU's four, then the coprocessor's.
    channels: [Channel; 8],
    now: u128,
    listener: Option<Listener>,
}

/// The host's side of the sound, which is no part of the machine's state.
#[derive(Clone)]
struct Listener {
    /// The time of the next sample, and the time between two.
    next: u128,
    step: u128,
    samples: Vec<[i16; 2]>,
}

impl Sound {
    pub(crate) fn new() -> Self {
        let channel = Channel {
            settings: [0, 10, 0, 5, 440].map(Word::wrapping),
            note: None,
        };
        Self {
            channels: [channel; 8],
            now: 0,
            listener: None,
        }
    }

    pub(crate) fn set_sample_rate(&mut self, rate: Option<f64>) {
        let step = rate
            .filter(|rate| (1.0..=1e6).contains(rate))
            .map(|rate| (TICKS_PER_SECOND as f64 / rate).ceil() as u128);
        self.listener = step.map(|step| match self.listener.take() {
            Some(listener) => Listener { step, ..listener },
            None => Listener {
                next: self.now.next_multiple_of(step),
                step,
                samples: Vec::new(),
            },
        });
    }

    /// Goes on with the listener of the sound that this replaces.
    pub(crate) fn take_listener_of(&mut self, old: &mut Self) {
        self.listener = old.listener.take().map(|listener| Listener {
            next: self.now.next_multiple_of(listener.step),
            ..listener
        });
    }

    pub(crate) fn take_samples(&mut self) -> Vec<[i16; 2]> {
        self.listener
            .as_mut()
            .map(|listener| std::mem::take(&mut listener.samples))
            .unwrap_or_default()
    }

    pub(crate) fn write(&mut self, from: Processor, unit: usize, register: usize, value: Word) {
        let channel = &mut self.channels[from as usize * 4 + unit];
        match register {
            WAVE..=FREQUENCY => channel.settings[register] = value,
            PLAY => {
                channel.note = Some(Note {
                    settings: channel.settings,
                    start: (self.now >> FRACTION_BITS) as u64,
                })
            }
            _ => channel.note = None,
        }
    }

    /// Makes the samples that come before `now`.
    pub(crate) fn catch_up(&mut self, now: u128) {
        self.now = now;
        let Some(listener) = &mut self.listener else {
            return;
        };
        while listener.next < now {
            let mut mix = [0.0; 2];
            for channel in &self.channels {
                if let Some(note) = &channel.note {
                    let (level, [left, right]) = (note.level_at(listener.next), channel.gains());
                    mix = [mix[0] + level * left, mix[1] + level * right];
                }
            }
            listener.samples.push(mix.map(|level| level as i16));
            listener.next += listener.step;
        }
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        for channel in &self.channels {
            out.each_word(channel.settings);
            out.option(channel.note, |out, note| {
                out.each_word(note.settings);
                out.u64(note.start);
            });
        }
    }

    pub(crate) fn load(input: &mut Reader, now: u128) -> Result<Self, StateError> {
        let mut sound = Self { now, ..Self::new() };
        for channel in &mut sound.channels {
            channel.settings = input.word_array()?;
            channel.note = input.option(|input| {
                Ok(Note {
                    settings: input.word_array()?,
                    start: input.u64()?,
                })
            })?;
        }
        Ok(sound)
    }
}
