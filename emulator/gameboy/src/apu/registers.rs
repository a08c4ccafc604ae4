//! The CPU's side of the APU: $FF10 to $FF3F, PCM12 and PCM34.

use super::{
    Apu,
    channel::{Channel, Generator},
    envelope::Envelope,
    length::TRIGGER,
    noise::Noise,
    sequencer::Sequencer,
    square::Square,
    starter::Strobe,
    wave::Wave,
};
use crate::clock::Divider;

pub(super) const NR10: u16 = 0xFF10;
pub(super) const NR50: u16 = 0xFF24;
pub(super) const NR51: u16 = 0xFF25;
pub(super) const NR52: u16 = 0xFF26;
pub(super) const WAVE_RAM: u16 = 0xFF30;
const WAVE_RAM_END: u16 = 0xFF3F;
const PCM12: u16 = 0xFF76;
const PCM34: u16 = 0xFF77;

/// The registers from NR10 to NR51: five for each channel, then the mixer's two.
pub(super) const REGISTER_COUNT: usize = 22;
/// The bits of each that read as 1, whatever was written.
#[rustfmt::skip]
const UNREADABLE: [u8; REGISTER_COUNT] = [
    0x80, 0x3F, 0x00, 0xFF, 0xBF,
    0xFF, 0x3F, 0x00, 0xFF, 0xBF,
    0x7F, 0xFF, 0x9F, 0xFF, 0xBF,
    0xFF, 0xFF, 0x00, 0x00, 0xBF,
    0x00, 0x00,
];

const WAVE: usize = 2;
const NOISE: usize = 3;

impl Apu {
    pub(crate) fn read(&mut self, now: u64, divider: &Divider, address: u16) -> u8 {
        match address {
            NR10..=NR51 => {
                let index = usize::from(address - NR10);
                self.registers[index] | UNREADABLE[index]
            }
            NR52 => {
                self.run_to(now, divider);
                self.settle();
                let on = [
                    self.is_on_as_read(&self.squares[0]),
                    self.is_on_as_read(&self.squares[1]),
                    self.wave.generator.is_on(),
                    self.is_on_as_read(&self.noise),
                ];
                let playing: u8 = (0..)
                    .zip(on)
                    .map(|(channel, on)| u8::from(on) << channel)
                    .sum();
                u8::from(self.powered) << 7 | 0x70 | playing
            }
            WAVE_RAM..=WAVE_RAM_END => {
                self.run_to(now, divider);
                self.sync(WAVE);
                let wave = &self.wave.generator;
                wave.reach(address, &self.quirks)
                    .map_or(0xFF, |index| wave.ram[index])
            }
            PCM12 if self.quirks.has_pcm_registers => {
                self.catch_up(now, divider);
                self.level_as_read(&self.squares[1]) << 4 | self.level_as_read(&self.squares[0])
            }
            PCM34 if self.quirks.has_pcm_registers => {
                self.catch_up(now, divider);
                self.level_as_read(&self.noise) << 4 | self.wave.generator.level()
            }
            _ => 0xFF,
        }
    }

    /// The squares and the noise count early in a clock: after a write takes effect, but before a
    /// read samples the bus.
    fn level_as_read<G: Generator>(&self, channel: &Channel<G>) -> u8 {
        let mut generator = channel.generator;
        generator.clock_early(self.phase(), &self.quirks);
        if self.quirks.slow_pcm_rise {
            generator.level() & channel.generator.level()
        } else {
            generator.level()
        }
    }

    /// As [`Self::level_as_read`], for NR52. A channel that is behind is steady, and so stays as it is.
    fn is_on_as_read<G: Generator>(&self, channel: &Channel<G>) -> bool {
        let mut generator = channel.generator;
        if channel.at == self.clock {
            generator.clock_early(self.phase(), &self.quirks);
        }
        generator.is_on()
    }

    /// A trigger is held for two clocks, from the next.
    fn trigger_strobe(&self) -> Strobe {
        0b110 << u8::from(self.quirks.late_triggers && !self.sequencer.lagging)
    }

    pub(crate) fn write(&mut self, now: u64, divider: &Divider, address: u16, value: u8) {
        self.run_to(now, divider);
        match address {
            NR10..NR50 => {
                let index = usize::from(address - NR10);
                let (channel, register) = (index / 5, index % 5);
                if register == 1 && (self.powered || self.quirks.lengths_ignore_power) {
                    self.length(channel).load(value);
                }
                if self.powered {
                    self.registers[index] = value;
                    let dac_was_on = self.dac_on(channel);
                    self.change(channel, |apu| {
                        apu.write_channel(channel, register, value, apu.trigger_strobe())
                    });
                    if self.dac_on(channel) != dac_was_on {
                        self.route();
                    }
                }
            }
            NR50 | NR51 if self.powered => {
                let register = &mut self.registers[usize::from(address - NR10)];
                if std::mem::replace(register, value) != value {
                    if self.mixer.is_watching() {
                        self.sync_all();
                    }
                    self.route();
                }
            }
            NR52 if self.powered && value & 0x80 == 0 => self.power_off(),
            NR52 if !self.powered && value & 0x80 != 0 => {
                self.sync_all();
                self.powered = true;
                self.powered_at = self.clock % 4;
                self.sequencer = Sequencer::start(now, divider);
            }
            WAVE_RAM..=WAVE_RAM_END if !self.is_on(WAVE) => {
                self.wave.generator.ram[usize::from(address - WAVE_RAM)] = value;
            }
            WAVE_RAM..=WAVE_RAM_END => self.change(WAVE, |apu| {
                if let Some(index) = apu.wave.generator.reach(address, &apu.quirks) {
                    apu.wave.generator.ram[index] = value;
                }
            }),
            _ => {}
        }
    }

    fn write_channel(&mut self, channel: usize, register: usize, value: u8, strobe: Strobe) {
        match channel {
            WAVE => self.write_wave(register, value),
            NOISE => self.write_noise(register, value, strobe),
            _ => self.write_square(channel, register, value, strobe),
        }
        let clock_high = self.sequencer.length_clock_high();
        if register == 4 && self.length(channel).write_control(value, clock_high) {
            self.switch_off(channel);
        }
    }

    fn write_square(&mut self, channel: usize, register: usize, value: u8, strobe: Strobe) {
        let square = &mut self.squares[channel].generator;
        match register {
            0 if channel == 0 => square.write_sweep(value, &self.quirks),
            0 => {}
            1 => square.duty = value >> 6,
            2 => {
                let playing = square.is_on();
                write_envelope(
                    &mut square.envelope,
                    value,
                    playing,
                    self.quirks.writes_pass_through_ones,
                );
                if !square.dac_on() {
                    square.switch_off();
                }
            }
            3 => square.set_period(with_low_byte(square.period, value), &self.quirks),
            _ => {
                square.set_period(with_high_bits(square.period, value), &self.quirks);
                if value & TRIGGER != 0 {
                    square.starter.request(strobe);
                }
            }
        }
    }

    fn write_wave(&mut self, register: usize, value: u8) {
        let wave = &mut self.wave.generator;
        match register {
            0 => wave.set_dac(value & 0x80 != 0),
            1 => {}
            2 => wave.volume = value >> 5 & 3,
            3 => wave.period = with_low_byte(wave.period, value),
            _ => {
                wave.period = with_high_bits(wave.period, value);
                if value & TRIGGER != 0 {
                    wave.trigger(&self.quirks);
                }
            }
        }
    }

    fn write_noise(&mut self, register: usize, value: u8, strobe: Strobe) {
        let noise = &mut self.noise.generator;
        match register {
            2 => {
                let playing = noise.is_on();
                write_envelope(
                    &mut noise.envelope,
                    value,
                    playing,
                    self.quirks.writes_pass_through_ones,
                );
                if !noise.dac_on() {
                    noise.switch_off();
                }
            }
            3 => noise.written = value,
            4 if value & TRIGGER != 0 => noise.starter.request(strobe),
            _ => {}
        }
    }

    fn power_off(&mut self) {
        self.sync_all();
        self.powered = false;
        self.registers = [0; REGISTER_COUNT];
        self.sequencer = Sequencer::OFF;
        self.squares
            .iter_mut()
            .for_each(|channel| channel.generator = Square::default());
        self.wave.generator = Wave::with_ram(self.wave.generator.ram);
        self.noise.generator = Noise::default();
        let keep_counts = self.quirks.lengths_ignore_power;
        (0..4).for_each(|channel| self.length(channel).power_off(keep_counts));
        self.reconnect();
    }
}

/// A write to NRx2. See [`Quirks::writes_pass_through_ones`](super::quirks::Quirks) for `through_ones`.
fn write_envelope(envelope: &mut Envelope, value: u8, playing: bool, through_ones: bool) {
    if !playing {
        return envelope.set_register(value);
    }
    if through_ones {
        envelope.rewrite(0xFF);
    }
    envelope.rewrite(value);
}

fn with_low_byte(period: u16, value: u8) -> u16 {
    period & 0x700 | u16::from(value)
}

fn with_high_bits(period: u16, value: u8) -> u16 {
    period & 0xFF | u16::from(value & 7) << 8
}
