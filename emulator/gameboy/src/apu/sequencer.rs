//! The frame sequencer: divides a 512 Hz clock, which is a bit of DIV, for the length counters, the
//! sweep and the envelopes.

use super::{Apu, TICKS_PER_CLOCK, channel::Generator, envelope::Envelope};
use crate::{
    archive::Archive,
    clock::{Divider, NEVER},
};

#[derive(Clone, Copy)]
pub(super) struct Sequencer {
    /// The 512 Hz clock, as last seen.
    input_high: bool,
    /// The APU's clock is half a period behind the double-speed CPU's, as it is when the APU was
    /// switched on at normal speed (age `spsw-ch2-lc-delay`).
    pub(super) lagging: bool,
    /// The falls of the 512 Hz clock, modulo 8.
    step: u8,
    /// The clock on which the input next changes.
    pub(super) next_edge: u64,
    /// The clock on which the envelopes' pulses end.
    pub(super) pulses_end: u64,
}

fn input_bit(divider: &Divider) -> u32 {
    12 + u32::from(divider.double_speed)
}

fn input(now: u64, divider: &Divider) -> bool {
    divider.count(now) >> input_bit(divider) & 1 != 0
}

impl Sequencer {
    pub(super) const OFF: Self = Self {
        input_high: false,
        lagging: false,
        step: 0,
        next_edge: NEVER,
        pulses_end: NEVER,
    };

    /// The sequencer as the APU is switched on, which takes until the next machine cycle. If its
    /// input is high then, the first fall only finishes the reset (SameSuite's div_write_trigger_10).
    pub(super) fn start(now: u64, divider: &Divider) -> Self {
        let ready = now + divider.cycle();
        Self::resume(ready, divider, if input(ready, divider) { 7 } else { 0 })
    }

    pub(super) fn resume(now: u64, divider: &Divider, step: u8) -> Self {
        let input_high = input(now, divider);
        let mut sequencer = Self {
            input_high,
            step,
            lagging: !divider.double_speed,
            ..Self::OFF
        };
        sequencer.follow(now, divider);
        sequencer
    }

    /// The divider counts at the start of a machine cycle, so the sequencer sees it this many clocks
    /// before the CPU's access does.
    fn lead(&self, divider: &Divider) -> u64 {
        if divider.double_speed {
            u64::from(!self.lagging)
        } else {
            2
        }
    }

    /// Finds the next edge of a divider that was set, or changed speed, at `now`.
    pub(super) fn follow(&mut self, now: u64, divider: &Divider) {
        let clock = now / TICKS_PER_CLOCK;
        self.next_edge = if self.input_high == input(now, divider) {
            let edge = divider.next_fall(now, input_bit(divider) - 1) / TICKS_PER_CLOCK;
            edge.saturating_sub(self.lead(divider)).max(clock)
        } else {
            clock
        };
    }

    /// Overlooks a rise that comes only with the speed switch at `now`.
    pub(super) fn ignore_rise_at(&mut self, now: u64, divider: &Divider) {
        if !input(now - divider.cycle(), divider) && !self.input_high {
            self.next_edge = NEVER;
        }
    }

    /// Whether the length counters' 256 Hz clock is high.
    pub(super) fn length_clock_high(&self) -> bool {
        self.step & 1 != 0
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("input_high", &mut self.input_high);
        archive.field("lagging", &mut self.lagging);
        archive.field("step", &mut self.step);
        archive.time("next_edge", &mut self.next_edge);
        archive.time("pulses_end", &mut self.pulses_end);
        self.step %= 8;
    }
}

impl Apu {
    /// The sequencer's input changes during the clock before `self.clock`.
    pub(super) fn sequencer_edge(&mut self, divider: &Divider) {
        self.sequencer.input_high ^= true;
        let seen_at = (self.clock - 1 + self.sequencer.lead(divider)) * TICKS_PER_CLOCK;
        self.sequencer.follow(seen_at, divider);
        if self.sequencer.input_high {
            self.playing_envelopes().for_each(Envelope::begin_pulse);
        } else {
            self.sequencer_fall();
        }
    }

    /// The divider is cleared, which is a fall if the input was high.
    pub(super) fn sequencer_reset(&mut self, now: u64, divider: &Divider) {
        if std::mem::take(&mut self.sequencer.input_high) {
            self.settle();
            self.sequencer_fall();
        }
        let cleared = Divider::cleared_at(now, divider.double_speed);
        self.sequencer.follow(now, &cleared);
    }

    fn sequencer_fall(&mut self) {
        self.sequencer.step = (self.sequencer.step + 1) % 8;
        let step = self.sequencer.step;
        if step % 2 == 1 {
            for channel in 0..4 {
                if self.length(channel).count() {
                    self.end_note(channel);
                }
            }
        }
        if step % 4 == 3 {
            self.count_sweep();
        }
        if step == 7 {
            self.playing_envelopes().for_each(Envelope::count);
        }
        if self
            .envelopes()
            .iter()
            .any(|(envelope, _)| envelope.in_pulse())
        {
            // The pulses end half a clock later, which a read notices only if it came in between.
            if self.sequencer.lagging {
                self.end_envelope_pulses();
            } else {
                self.sequencer.pulses_end = self.clock;
            }
        }
    }

    fn count_sweep(&mut self) {
        let square = &self.squares[0].generator;
        let early = self.quirks.early_sweep_clock && self.sequencer.lagging;
        if early && square.starter.is_restarting() {
            return;
        }
        let count = |apu: &mut Self| apu.squares[0].generator.sweep.count();
        if square.sweep.is_nearly_due() {
            self.change(0, count)
        } else {
            count(self)
        }
    }

    pub(super) fn end_envelope_pulses(&mut self) {
        self.sequencer.pulses_end = NEVER;
        for (i, channel) in [0, 1, 3].into_iter().enumerate() {
            if self.envelopes()[i].0.in_pulse() {
                self.change(channel, |apu| apu.envelopes()[i].0.end_pulse());
            }
        }
    }

    /// Each envelope, and whether its channel is on.
    fn envelopes(&mut self) -> [(&mut Envelope, bool); 3] {
        let [first, second] = self
            .squares
            .each_mut()
            .map(|channel| &mut channel.generator);
        let noise = &mut self.noise.generator;
        let on = [first.is_on(), second.is_on(), noise.is_on()];
        [
            (&mut first.envelope, on[0]),
            (&mut second.envelope, on[1]),
            (&mut noise.envelope, on[2]),
        ]
    }

    fn playing_envelopes(&mut self) -> impl Iterator<Item = &mut Envelope> {
        self.envelopes()
            .into_iter()
            .filter_map(|(envelope, on)| on.then_some(envelope))
    }
}
