//! Channel 3: plays 32 four-bit samples from wave RAM, timed by a counter at 2 MiHz.

use super::{
    channel::{Generator, Phase, count_down, group_size},
    mixer::TONE_SCALE,
    quirks::{Quirks, WaveRamAccess},
    square::OVERFLOW,
};
use crate::archive::Archive;

const SAMPLES: u8 = 32;
/// From this period up, the wave repeats above 21 kHz, and only its average is heard.
const ULTRASONIC_PERIOD: u16 = OVERFLOW - 3;
/// The clocks for which a trigger holds the counter.
const TRIGGER_HOLD: u8 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Wave {
    pub(super) ram: [u8; 16],
    /// NR33 and NR34: what the counter restarts from.
    pub(super) period: u16,
    /// The volume code in NR32.
    pub(super) volume: u8,
    dac_on: bool,
    on: bool,
    counter: u16,
    /// What is left of [`TRIGGER_HOLD`].
    hold: u8,
    position: u8,
    /// The byte last fetched. A trigger plays its upper half again before fetching anything
    /// (SameSuite's channel_3_restart_delay).
    buffer: u8,
    /// The fetch was on the last clock.
    fetching: bool,
    /// The DAC went off during a fetch. This never outlasts an instruction, so it is no part of a
    /// state.
    pub(super) stray_fetch: bool,
}

impl Wave {
    /// The channel as switching the APU off leaves it.
    pub(super) fn with_ram(ram: [u8; 16]) -> Self {
        Self {
            ram,
            ..Self::default()
        }
    }

    fn scaled(&self, byte: u8, position: u8) -> u8 {
        let sample = if position & 1 == 0 {
            byte >> 4
        } else {
            byte & 0x0F
        };
        // The codes are for silence, full, half and quarter volume.
        sample >> (self.volume.wrapping_sub(1) & 7)
    }

    fn byte_at(&self, position: u8) -> u8 {
        self.ram[usize::from(position % SAMPLES / 2)]
    }

    /// The samples that are heard as one. A group divides the wave evenly, so averaging adds no
    /// pitch that is not a harmonic.
    fn group_size(&self) -> u8 {
        if self.period >= ULTRASONIC_PERIOD {
            SAMPLES
        } else {
            group_size((OVERFLOW - self.period).into()) as u8
        }
    }

    /// The average of the group that `position` is in. `size` is even.
    #[inline]
    fn group_tone(&self, position: u8, size: u8) -> i16 {
        let first = (position % SAMPLES) & !(size - 1);
        let bytes = &self.ram[usize::from(first / 2)..][..usize::from(size / 2)];
        let pairs = bytes
            .iter()
            .map(|&byte| i16::from(self.scaled(byte, 0) + self.scaled(byte, 1)));
        (pairs.sum::<i16>() * TONE_SCALE) >> size.trailing_zeros()
    }

    fn step(&mut self, steps: u64) {
        self.position = ((u64::from(self.position) + steps) % u64::from(SAMPLES)) as u8;
        self.buffer = self.byte_at(self.position);
    }

    fn is_about_to_fetch(&self) -> bool {
        self.on && self.hold == 0 && self.counter == OVERFLOW - 1
    }

    /// The byte of wave RAM that the CPU reaches at `address`. While the channel plays, it owns the
    /// address lines (blargg's 09-wave read while on).
    pub(super) fn reach(&self, address: u16, quirks: &Quirks) -> Option<usize> {
        match quirks.wave_ram_access {
            _ if !self.on => Some(usize::from(address & 0x0F)),
            WaveRamAccess::DuringFetch if !self.fetching => None,
            WaveRamAccess::Never => None,
            _ => Some(usize::from(self.position / 2)),
        }
    }

    /// A write to NR30.
    pub(super) fn set_dac(&mut self, on: bool) {
        self.stray_fetch = !on && self.is_about_to_fetch();
        self.dac_on = on;
        self.on &= on;
    }

    /// A fetch that was under way as the DAC went off goes ahead, but the address lines are the
    /// CPU's again (docboy's `ch3_disable_channel_while_sampling`).
    pub(super) fn finish_stray_fetch(&mut self, address: u16) {
        self.buffer = self.ram[usize::from(address & 0x0F)];
        self.stray_fetch = false;
    }

    pub(super) fn trigger(&mut self, quirks: &Quirks) {
        if self.is_about_to_fetch() {
            if quirks.trigger_corrupts_wave_ram {
                // The address changes in mid-fetch, and the row being read lands on the first
                // (blargg's 10-wave trigger while on).
                match usize::from((self.position + 1) % SAMPLES / 2) {
                    byte @ 0..4 => self.ram[0] = self.ram[byte],
                    byte => self.ram.copy_within(byte & !3..(byte & !3) + 4, 0),
                }
            }
            self.buffer = self.ram[0];
        }
        self.on = self.dac_on;
        self.position = 0;
        self.counter = self.period;
        self.hold = TRIGGER_HOLD;
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("ram", &mut self.ram);
        archive.field("period", &mut self.period);
        archive.field("volume", &mut self.volume);
        archive.field("dac_on", &mut self.dac_on);
        archive.field("on", &mut self.on);
        archive.field("counter", &mut self.counter);
        archive.field("hold", &mut self.hold);
        archive.field("position", &mut self.position);
        archive.field("buffer", &mut self.buffer);
        archive.field("fetching", &mut self.fetching);
        self.period %= OVERFLOW;
        self.counter %= OVERFLOW;
        self.position %= SAMPLES;
        self.volume &= 3;
    }
}

impl Generator for Wave {
    fn clock_late(&mut self, _phase: Phase, _quirks: &Quirks) {
        self.fetching = false;
        if !self.on {
            return;
        }
        if self.hold > 0 {
            self.hold -= 1;
        } else if self.counter + 1 < OVERFLOW {
            self.counter += 1;
        } else {
            self.step(1);
            self.counter = self.period;
            self.fetching = true;
        }
    }

    fn level(&self) -> u8 {
        if self.on {
            self.scaled(self.buffer, self.position)
        } else {
            0
        }
    }

    fn tone(&self) -> i16 {
        // A period that is only half written is not ultrasonic until the counter gets there too.
        match self.group_size() {
            size @ 2.. if self.on && (size < SAMPLES || self.counter >= ULTRASONIC_PERIOD) => {
                self.group_tone(self.position, size)
            }
            _ => i16::from(self.level()) * TONE_SCALE,
        }
    }

    fn is_on(&self) -> bool {
        self.on
    }

    fn dac_on(&self) -> bool {
        self.dac_on
    }

    fn switch_off(&mut self) {
        self.on = false;
    }

    fn is_steady(&self, _phase: Phase) -> bool {
        !self.on || self.hold == 0
    }

    fn clocks_to_step(&self, _phase: Phase) -> Option<u64> {
        self.on.then(|| u64::from(OVERFLOW - self.counter))
    }

    fn is_running(&self) -> bool {
        self.on || self.fetching
    }

    fn skip(&mut self, phase: Phase, clocks: u64) {
        self.fetching = false;
        if let Some(first) = self.clocks_to_step(phase) {
            let interval = u64::from(OVERFLOW - self.period);
            let (steps, left) = count_down(first, interval, clocks);
            self.counter = OVERFLOW - left as u16;
            if steps > 0 {
                self.step(steps);
                self.fetching = left == interval;
            }
        }
    }

    #[inline]
    fn foresee(&self, phase: Phase, clocks: u64, mut emit: impl FnMut(u64, i16)) {
        let Some(first) = self.clocks_to_step(phase) else {
            return;
        };
        let (interval, size) = (u64::from(OVERFLOW - self.period), self.group_size());
        if size == SAMPLES {
            let onset = first.saturating_sub((OVERFLOW - ULTRASONIC_PERIOD).into());
            if onset <= clocks {
                emit(onset, self.group_tone(0, SAMPLES));
            }
            return;
        }
        if self.volume == 0 {
            return;
        }
        let mut position = (self.position | (size - 1)) + 1;
        let mut time = first + u64::from(position - self.position - 1) * interval;
        while time <= clocks {
            let tone = match size {
                1 => i16::from(self.scaled(self.byte_at(position), position)) * TONE_SCALE,
                _ => self.group_tone(position, size),
            };
            emit(time, tone);
            position = position.wrapping_add(size);
            time += u64::from(size) * interval;
        }
    }
}
