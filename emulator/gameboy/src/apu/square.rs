//! Channels 1 and 2: a square wave of eight steps, timed by a counter at 1 MiHz.

use super::{
    channel::{Generator, Phase, count_down},
    envelope::Envelope,
    mixer::TONE_SCALE,
    quirks::Quirks,
    starter::Starter,
    sweep::Sweep,
};
use crate::archive::Archive;

/// For each duty, the positions at which the wave is high.
const WAVEFORMS: [u8; 4] = [0b1000_0000, 0b1000_0001, 0b1110_0001, 0b0111_1110];
/// The counter overflows here.
pub(super) const OVERFLOW: u16 = 0x800;
/// From this period up, the wave is above 26 kHz, and only its average is heard.
const ULTRASONIC_PERIOD: u16 = OVERFLOW - 5;

#[derive(Clone, Copy, Default)]
pub(super) struct Square {
    pub(super) starter: Starter,
    pub(super) envelope: Envelope,
    /// Channel 2 has no register for it, and so never sweeps.
    pub(super) sweep: Sweep,
    /// NRx3 and NRx4: what the counter restarts from.
    pub(super) period: u16,
    /// The duty in NRx1, and the copy that takes it up at the next count.
    pub(super) duty: u8,
    latched_duty: u8,
    on: bool,
    counter: u16,
    /// The counter runs from a trigger until the DAC is switched off.
    counting: bool,
    /// The counter overflowed on the last clock, and is still being loaded.
    reloading: bool,
    position: u8,
    /// The waveform as it was latched at the last step.
    high: bool,
}

impl Square {
    /// A channel left running at `period` with its volume run down, `counts` before a step.
    pub(super) fn resume(&mut self, position: u8, counts: u16) {
        self.on = true;
        self.position = position;
        self.counter = OVERFLOW - counts;
        self.counting = true;
        self.latched_duty = self.duty;
        self.step(0);
    }

    fn step(&mut self, steps: u64) {
        self.position = ((u64::from(self.position) + steps) % 8) as u8;
        self.high = self.waveform() >> self.position & 1 != 0;
    }

    fn waveform(&self) -> u8 {
        WAVEFORMS[usize::from(self.latched_duty & 3)]
    }

    fn average_tone(&self) -> i16 {
        i16::from(self.envelope.volume) * self.waveform().count_ones() as i16 * (TONE_SCALE / 8)
    }

    /// A write to NRx3 or NRx4.
    pub(super) fn set_period(&mut self, period: u16, quirks: &Quirks) {
        self.period = period;
        if self.reloading && quirks.long_reload {
            self.counter = period;
        }
    }

    /// A write to NR10.
    pub(super) fn write_sweep(&mut self, value: u8, quirks: &Quirks) {
        self.sweep.write(value, &mut self.period, quirks);
    }

    #[inline(never)]
    fn run_sweep(&mut self, phase: Phase, quirks: &Quirks) {
        self.on &= !self.sweep.take_up_write(phase & 1 == 0, &mut self.period);
        self.hold();
        self.on &= !self
            .sweep
            .clock_late(&self.starter, &mut self.period, quirks);
        self.hold();
    }

    /// Applies the signals that act for as long as they last, rather than on an edge. A restart
    /// keeps the position in the waveform: only switching the APU off resets that.
    #[inline(always)]
    fn hold(&mut self) {
        self.sweep.hold(&self.starter, self.period);
        if self.starter.is_restarting() {
            self.on = true;
            self.envelope.trigger();
        }
        if self.starter.is_restarting() || self.reloading {
            self.counter = self.period;
        }
        self.counting |= self.starter.is_starting();
        self.on &= self.dac_on() && !self.sweep.overflows();
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        self.starter.transfer(archive);
        self.envelope.transfer(archive);
        archive.group("sweep", |archive| self.sweep.transfer(archive));
        archive.field("period", &mut self.period);
        archive.field("duty", &mut self.duty);
        archive.field("latched_duty", &mut self.latched_duty);
        archive.field("on", &mut self.on);
        archive.field("counter", &mut self.counter);
        archive.field("counting", &mut self.counting);
        archive.field("reloading", &mut self.reloading);
        archive.field("position", &mut self.position);
        archive.field("high", &mut self.high);
        self.period %= OVERFLOW;
        self.counter %= OVERFLOW;
        self.position %= 8;
    }
}

impl Generator for Square {
    #[inline]
    fn clock_early(&mut self, phase: Phase, _quirks: &Quirks) {
        let count = phase & 1 == 0;
        self.reloading = false;
        self.starter.clock(!count);
        if count && self.counting && !self.starter.is_restarting() {
            self.counter += 1;
            if self.counter == OVERFLOW {
                self.step(1);
                self.reloading = true;
            }
        }
        if count {
            self.latched_duty = self.duty;
        }
        self.sweep.clock_early(count, &self.starter, self.period);
        self.hold();
        self.counting &= self.dac_on();
    }

    #[inline]
    fn clock_late(&mut self, phase: Phase, quirks: &Quirks) {
        if !self.sweep.is_idle() {
            self.run_sweep(phase, quirks);
        }
    }

    fn level(&self) -> u8 {
        if self.on && self.high {
            self.envelope.volume
        } else {
            0
        }
    }

    fn tone(&self) -> i16 {
        // A period that is only half written is not ultrasonic until the counter gets there too.
        if self.on && self.period.min(self.counter) >= ULTRASONIC_PERIOD {
            self.average_tone()
        } else {
            i16::from(self.level()) * TONE_SCALE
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

    fn is_steady(&self, _phase: Phase) -> bool {
        let stopping = self.counting && !self.dac_on();
        // The end of a trigger means nothing to a counter that runs and a shifter that is done.
        let started = self.starter.is_idle()
            || (self.starter.is_ending() && self.counting && self.sweep.is_done());
        started && self.sweep.is_idle() && self.latched_duty == self.duty && !stopping
    }

    fn clocks_to_step(&self, phase: Phase) -> Option<u64> {
        self.counting
            .then(|| 2 * u64::from(OVERFLOW - self.counter) - 1 + (phase & 1))
    }

    fn is_running(&self) -> bool {
        self.counting || self.reloading
    }

    fn skip(&mut self, phase: Phase, clocks: u64) {
        self.starter.skip_ending((clocks + (phase & 1)) / 2);
        self.reloading = false;
        if let Some(first) = self.clocks_to_step(phase) {
            let interval = 2 * u64::from(OVERFLOW - self.period);
            let (steps, left) = count_down(first, interval, clocks);
            self.counter = OVERFLOW - left.div_ceil(2) as u16;
            if steps > 0 {
                self.step(steps);
                self.reloading = left == interval;
            }
        }
    }

    #[inline]
    fn foresee(&self, phase: Phase, clocks: u64, mut emit: impl FnMut(u64, i16)) {
        let Some(mut time) = self.clocks_to_step(phase) else {
            return;
        };
        if self.period >= ULTRASONIC_PERIOD {
            let onset = time.saturating_sub(2 * u64::from(OVERFLOW - ULTRASONIC_PERIOD));
            if onset <= clocks {
                emit(onset, self.average_tone());
            }
            return;
        }
        if self.envelope.volume == 0 {
            return;
        }
        let interval = 2 * u64::from(OVERFLOW - self.period);
        let tones = [0, i16::from(self.envelope.volume) * TONE_SCALE];
        // The waveform from the next step on, and the steps for which it keeps its first level.
        let mut ahead = self.waveform().rotate_right(u32::from(self.position) + 1);
        while time <= clocks {
            emit(time, tones[usize::from(ahead & 1)]);
            let run = (ahead ^ (ahead & 1).wrapping_neg()).trailing_zeros();
            ahead = ahead.rotate_right(run);
            time += interval * u64::from(run);
        }
    }
}
