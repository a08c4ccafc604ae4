//! Four sound channels for each CPU.
//!
//! Upstream loops one period of a wave at 22,050 samples a second, so a period is a whole number
//! of those samples and high notes are sharp. A channel's level is a function of the time since
//! its note began; nothing has to run while nobody listens.

use tritboy_ternary::Word;

use crate::Processor;
use crate::random::Random;
use crate::state::{Reader, StateError, Writer};

/// Stereo sample pairs in a second of the machine's sound.
pub const SAMPLE_RATE: u32 = 48_000;
const CHIP_RATE: u64 = 22_050;
/// The peak of one channel at full volume.
const AMPLITUDE: f32 = 4000.0;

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
    /// The output sample at which it began.
    start: u64,
}

impl Note {
    /// The level, from -1 to 1, of the note's `index`th sample at the chip's rate.
    fn level(&self, index: u64) -> f32 {
        let period = CHIP_RATE / u64::from(self.settings[FREQUENCY].get().unsigned_abs()).max(1);
        let phase = (index % period) as f32 / period as f32;
        let duty = (self.settings[PULSE].get() as f32 / 10.0).clamp(0.01, 0.99);
        let pulse = |duty: f32| if phase < duty { 1.0 } else { -1.0 };
        let ramps = |peak: f32| 2.0 * (phase / peak).min((1.0 - phase) / (1.0 - peak)) - 1.0;
        match self.settings[WAVE].get() {
            ..=0 => pulse(0.5),
            1 => ramps(0.5),
            2 => 2.0 * phase - 1.0,
            3 => pulse(duty),
            4 => ramps(duty),
            _ => (Random(index % CHIP_RATE).next() & 2) as f32 - 1.0,
        }
    }

    /// The level at an output sample, between the chip's two nearest.
    fn level_at(&self, sample: u64) -> f32 {
        let position = sample.wrapping_sub(self.start).wrapping_mul(CHIP_RATE);
        let (index, rest) = (
            position / u64::from(SAMPLE_RATE),
            position % u64::from(SAMPLE_RATE),
        );
        let before = self.level(index);
        before + (self.level(index + 1) - before) * (rest as f32 / SAMPLE_RATE as f32)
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
    /// How many output samples have passed since power-on.
    now: u64,
    /// The samples that the host has yet to take, if it is listening.
    pub(crate) samples: Option<Vec<[i16; 2]>>,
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
            samples: None,
        }
    }

    pub(crate) fn write(&mut self, from: Processor, unit: usize, register: usize, value: Word) {
        let channel = &mut self.channels[from as usize * 4 + unit];
        match register {
            WAVE..=FREQUENCY => channel.settings[register] = value,
            PLAY => {
                channel.note = Some(Note {
                    settings: channel.settings,
                    start: self.now,
                })
            }
            _ => channel.note = None,
        }
    }

    /// Makes the samples before number `until`.
    pub(crate) fn catch_up(&mut self, until: u64) {
        let pending = self.now..until;
        self.now = until;
        let Some(samples) = &mut self.samples else {
            return;
        };
        samples.extend(pending.map(|sample| {
            let mut mix = [0.0; 2];
            for channel in &self.channels {
                if let Some(note) = &channel.note {
                    let (level, [left, right]) = (note.level_at(sample), channel.gains());
                    mix = [mix[0] + level * left, mix[1] + level * right];
                }
            }
            mix.map(|level| level as i16)
        }));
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

    pub(crate) fn load(input: &mut Reader, now: u64) -> Result<Self, StateError> {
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
