//! The four DACs, panning and master volume. The mix is a plain sum, so each channel can add its own
//! steps to the output without waiting for the others.

use super::synth::Synth;

/// A channel's tone is its level in parts of this size, so that it can stand for an average.
pub(super) const TONE_SCALE: i16 = 32;
const HIGHEST_LEVEL: i16 = 15;

/// One channel's way into the mix.
#[derive(Clone, Copy, Default)]
struct Input {
    /// The gain to the left and right: 0 to 8.
    gains: [i16; 2],
    level: u8,
    /// The tone that the synthesiser last heard.
    tone: i16,
}

/// One channel's way to the synthesiser.
pub(super) struct Voice<'a> {
    synth: &'a mut Synth,
    gains: [i16; 2],
    tone: &'a mut i16,
}

impl Voice<'_> {
    /// Gives the channel a new tone from `clock` on.
    #[inline(always)]
    pub(super) fn set_tone(&mut self, clock: u64, tone: i16) {
        let rise = tone - std::mem::replace(self.tone, tone);
        if rise != 0 {
            self.synth
                .add_step(clock, self.gains[0] * rise, self.gains[1] * rise);
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Mixer {
    inputs: [Input; 4],
    pub(super) synth: Option<Synth>,
    /// Whether the unfiltered mix has changed since this was last cleared.
    pub(super) changed: bool,
}

impl Mixer {
    #[inline]
    pub(super) fn is_routed(&self, channel: usize) -> bool {
        self.inputs[channel].gains != [0; 2]
    }

    /// Notes a channel's digital output.
    #[inline]
    pub(super) fn set_level(&mut self, channel: usize, level: u8) {
        let old = std::mem::replace(&mut self.inputs[channel].level, level);
        self.changed |= old != level && self.is_routed(channel);
    }

    /// `None` if no sound is being made.
    #[inline]
    pub(super) fn voice(&mut self, channel: usize) -> Option<Voice<'_>> {
        let Input { gains, tone, .. } = &mut self.inputs[channel];
        Some(Voice {
            synth: self.synth.as_mut()?,
            gains: *gains,
            tone,
        })
    }

    /// Starts making sound, at rest: as if the channels had had these tones for ever.
    pub(super) fn start(&mut self, synth: Synth, tones: [i16; 4]) {
        self.inputs
            .iter_mut()
            .zip(tones)
            .for_each(|(input, tone)| input.tone = tone);
        self.synth = Some(synth);
    }

    /// Connects the channels as NR50 and NR51 say, but for those whose DACs are off.
    pub(super) fn route(&mut self, clock: u64, dacs_on: [bool; 4], nr50: u8, nr51: u8) {
        let volumes = [nr50 >> 4, nr50].map(|volume| i16::from(volume & 7) + 1);
        let mut rises = [0; 2];
        for (channel, input) in self.inputs.iter_mut().enumerate() {
            let outputs = if dacs_on[channel] { nr51 >> channel } else { 0 };
            let gains = [
                volumes[0] * i16::from(outputs >> 4 & 1),
                volumes[1] * i16::from(outputs & 1),
            ];
            // A DAC's output is centred on the middle of its range, so even silence is a voltage.
            let voltage = input.tone - HIGHEST_LEVEL * TONE_SCALE / 2;
            for side in 0..2 {
                rises[side] += (gains[side] - input.gains[side]) * voltage;
            }
            self.changed |= std::mem::replace(&mut input.gains, gains) != gains;
        }
        if let Some(synth) = &mut self.synth
            && rises != [0; 2]
        {
            synth.add_step(clock, rises[0], rises[1]);
        }
    }

    /// Whether anything depends on the very clock at which a level changes.
    pub(super) fn is_watching(&self) -> bool {
        self.synth.is_some() || !self.changed
    }
}
