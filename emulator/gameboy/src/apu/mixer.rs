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

    /// Gives a channel a new tone from `clock` on.
    #[inline]
    pub(super) fn set_tone(&mut self, channel: usize, clock: u64, tone: i16) {
        let input = &mut self.inputs[channel];
        let rise = tone - std::mem::replace(&mut input.tone, tone);
        if let Some(synth) = &mut self.synth
            && rise != 0
        {
            synth.add_step(clock, input.gains.map(|gain| gain * rise));
        }
    }

    /// Connects a channel as NR50 and NR51 say, or not at all if its DAC is off.
    pub(super) fn route(
        &mut self,
        channel: usize,
        clock: u64,
        dac_on: bool,
        [nr50, nr51]: [u8; 2],
    ) {
        let gains = [4, 0].map(|side| {
            let connected = dac_on && nr51 >> (side + channel) & 1 != 0;
            if connected {
                i16::from(nr50 >> side & 7) + 1
            } else {
                0
            }
        });
        let input = &mut self.inputs[channel];
        let old = std::mem::replace(&mut input.gains, gains);
        if old != gains {
            self.changed = true;
            // A DAC's output is centred on the middle of its range, so even silence is a voltage.
            let voltage = input.tone - HIGHEST_LEVEL * TONE_SCALE / 2;
            if let Some(synth) = &mut self.synth {
                synth.add_step(
                    clock,
                    [0, 1].map(|side| (gains[side] - old[side]) * voltage),
                );
            }
        }
    }
}
