use super::{registers::*, *};
use crate::random::Random;

const SECOND: u64 = TICKS_PER_SECOND;
const CYCLE: u64 = 8;

/// An APU with the clock and divider that a console would give it.
struct Bench {
    apu: Apu,
    now: u64,
    divider: Divider,
}

impl Bench {
    fn new(model: Model, sample_rate: Option<f64>) -> Self {
        let divider = Divider::cleared_at(0, false);
        let mut bench = Self {
            apu: Apu::new(model),
            now: 0,
            divider,
        };
        bench.apu.set_sample_rate(sample_rate);
        bench.write_all(&[(0x26, 0x80), (0x24, 0x77), (0x25, 0xFF)]);
        bench
    }

    /// A CGB with 48 kHz sound, after these writes.
    fn playing(writes: &[(u8, u8)]) -> Self {
        let mut bench = Self::new(Model::Cgb, Some(48_000.0));
        bench.write_all(writes);
        bench
    }

    fn write(&mut self, register: u8, value: u8) {
        self.apu
            .write(self.now, &self.divider, 0xFF00 | u16::from(register), value);
        if self.apu.has_stray_fetch() {
            self.apu.finish_stray_fetch(0);
        }
        self.now += self.divider.cycle();
    }

    fn write_all(&mut self, writes: &[(u8, u8)]) {
        writes
            .iter()
            .for_each(|&(register, value)| self.write(register, value));
    }

    fn read(&mut self, address: u16) -> u8 {
        self.now += self.divider.cycle();
        self.apu
            .read(self.now - self.divider.cycle(), &self.divider, address)
    }

    fn listen(&mut self, ticks: u64) -> Vec<[i16; 2]> {
        self.now += ticks;
        self.apu.catch_up(self.now, &self.divider);
        let mut samples = Vec::new();
        self.apu.drain_samples(&mut samples);
        samples
    }

    /// A quarter of a second of the left side, once the high-pass filter has settled.
    fn steady_sound(&mut self) -> Vec<f64> {
        self.listen(SECOND / 4);
        self.listen(SECOND / 4)
            .iter()
            .map(|sample| f64::from(sample[0]))
            .collect()
    }

    fn state(&mut self) -> Vec<u8> {
        self.apu.catch_up(self.now, &self.divider);
        let mut state = Vec::new();
        self.apu.transfer(&mut Archive::Saving(&mut state));
        state
    }

    fn load(&mut self, records: &[u8]) -> bool {
        let mut fault = None;
        self.apu.transfer(&mut Archive::Loading {
            records,
            fault: &mut fault,
        });
        fault.is_none()
    }

    /// Does one of the things that a program can do to the APU. Gives what it read, if anything.
    fn act(&mut self, [kind, register, value, pause, scale, bias]: [u8; 6]) -> u8 {
        self.now += (u64::from(pause) << (scale % 14)) / 128 * self.divider.cycle();
        let channel = 0x10 + 5 * (register % 4);
        let cleared = Divider::cleared_at(self.now, self.divider.double_speed);
        match kind {
            0..100 => self.write(0x10 + register % 22, value),
            100..130 => self.write(channel + 4, value | 0x80 | if bias < 180 { 7 } else { 0 }),
            130..145 => self.write(
                channel + 3,
                if channel == 0x1F {
                    value & 0x1B
                } else {
                    value | 0xF0
                },
            ),
            145..165 => self.write_all(&[(channel + 2, value | 0x20), (0x1A, 0x80)]),
            165..180 => self.write(0x30 + register % 16, value),
            180..184 => self.write_all(&[(0x26, value), (0x26, 0x80), (0x25, 0xFF)]),
            184..188 => {
                self.apu.divider_reset(self.now, &self.divider);
                self.divider = cleared;
            }
            188..190 => {
                self.now += self.divider.cycle();
                let new = Divider {
                    start: self.now,
                    double_speed: !self.divider.double_speed,
                    ..cleared
                };
                self.apu.speed_switched(self.now, &self.divider, &new);
                self.divider = new;
            }
            190 => {
                self.apu.divider_reset(self.now, &self.divider);
                self.apu.set_stopped(self.now, &cleared, true);
                self.now += u64::from(value) * 100;
                self.divider = Divider {
                    start: self.now,
                    ..cleared
                };
                self.apu.set_stopped(self.now, &self.divider, false);
            }
            191..200 => {
                self.apu.catch_up(self.now, &self.divider);
                return self.apu.take_mixer_changed().into();
            }
            _ => return self.read([NR52, WAVE_RAM, 0xFF76, 0xFF77][usize::from(register % 4)]),
        }
        0
    }
}

fn random_bytes<const N: usize>(random: &mut Random) -> [u8; N] {
    let mut bytes = [0; N];
    random.fill(&mut bytes);
    bytes
}

fn power(samples: &[f64]) -> f64 {
    samples.iter().map(|sample| sample * sample).sum::<f64>() / samples.len() as f64
}

/// The power of 48 kHz samples at one frequency, through a Hann window.
fn power_at(samples: &[f64], hertz: f64) -> f64 {
    use std::f64::consts::TAU;
    let count = samples.len() as f64;
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (i, sample) in samples.iter().enumerate() {
        let windowed = sample * (1.0 - (TAU * i as f64 / count).cos());
        let (sin, cos) = (TAU * hertz * i as f64 / 48_000.0).sin_cos();
        (real, imaginary) = (real + windowed * cos, imaginary + windowed * sin);
    }
    2.0 * (real * real + imaginary * imaginary) / (count * count)
}

fn square(period: u16) -> [(u8, u8); 4] {
    [
        (0x16, 0x80),
        (0x17, 0xF0),
        (0x18, period as u8),
        (0x19, 0x80 | (period >> 8) as u8),
    ]
}

#[test]
fn shortcuts_silence_and_catching_up_change_nothing() {
    for seed in 0..16 {
        let model = [Model::Dmg, Model::CgbC, Model::Cgb, Model::Agb][seed as usize % 4];
        let mut random = Random::new(seed);
        let rates = [Some(48_000.0), Some(48_000.0), None];
        let [mut exact, mut quick, mut silent] = rates.map(|rate| Bench::new(model, rate));
        exact.apu.set_shortcuts(false);
        for round in 0..15 {
            for _ in 0..100 {
                let action = random_bytes(&mut random);
                let read = exact.act(action);
                assert_eq!(
                    [quick.act(action), silent.act(action)],
                    [read; 2],
                    "seed {seed}, round {round}, {action:?}"
                );
                exact.apu.catch_up(exact.now, &exact.divider);
            }
            assert!(exact.state() == quick.state(), "seed {seed}, round {round}");
            assert!(
                exact.state() == silent.state(),
                "seed {seed}, round {round}"
            );
            assert!(
                exact.listen(0) == quick.listen(0),
                "seed {seed}, round {round}"
            );
        }
    }
}

#[test]
fn a_loaded_state_goes_on_as_the_saved_one_does() {
    let mut random = Random::new(1);
    let mut original = Bench::new(Model::Cgb, None);
    for _ in 0..200 {
        let mut copy = Bench {
            apu: Apu::new(Model::Cgb),
            ..original
        };
        assert!(copy.load(&original.state()));
        copy.apu.mixer.changed = original.apu.mixer.changed;
        for _ in 0..20 {
            let action = random_bytes(&mut random);
            assert_eq!(copy.act(action), original.act(action));
        }
        assert_eq!(copy.state(), original.state());
    }
}

#[test]
fn a_damaged_state_is_refused_or_runs() {
    let mut random = Random::new(2);
    let mut original = Bench::playing(&square(2000));
    let mut accepted = 0;
    for _ in 0..3000 {
        original.act(random_bytes(&mut random));
        let mut state = original.state();
        let [low, high, value] = random_bytes(&mut random);
        let place = usize::from(u16::from_le_bytes([low, high])) % state.len();
        state[place] = value;
        let mut copy = Bench {
            apu: original.apu.clone(),
            ..original
        };
        if copy.load(&state) && copy.apu.time().abs_diff(copy.now) < SECOND {
            accepted += 1;
            copy.act(random_bytes(&mut random));
            copy.listen(20_000);
        }
        original.listen(0);
    }
    assert!(accepted > 100);
}

#[test]
fn the_lfsr_leaps_to_where_it_would_step() {
    for narrow in [false, true] {
        let (start, mut stepped) = (0x2B1D, 0x2B1D);
        for steps in 1..70_000 {
            let feedback = !(stepped ^ stepped >> 1) & 1;
            let taps = if narrow { 0x4040 } else { 0x4000 };
            stepped = stepped >> 1 & !taps | (feedback * taps);
            assert_eq!(lfsr::advance(start, steps, narrow), stepped);
        }
    }
}

#[test]
fn a_square_has_its_pitch_and_level() {
    let sound = Bench::playing(&square(2048 - 256)).steady_sound();
    // It swings 3,840 either way, and a square has 81% of its power in its fundamental.
    assert!((power(&sound).sqrt() / 3840.0 - 1.0).abs() < 0.02);
    assert!((power_at(&sound, 512.0) / power(&sound) - 0.81).abs() < 0.02);
}

#[test]
fn a_high_square_has_no_audible_aliases() {
    let hertz = 131_072.0 / 19.0;
    let sound = Bench::playing(&square(2048 - 19)).steady_sound();
    let harmonics = (5..200)
        .step_by(2)
        .map(|harmonic| f64::from(harmonic) * hertz % 48_000.0);
    let aliases = harmonics
        .map(|alias| alias.min(48_000.0 - alias))
        .filter(|&alias| alias < 18_000.0);
    let aliased: f64 = aliases.map(|alias| power_at(&sound, alias)).sum();
    assert!(aliased < power_at(&sound, hertz) * 1e-5, "{aliased}");
}

#[test]
fn an_ultrasonic_square_is_not_heard_but_does_move_the_mixer() {
    let mut bench = Bench::playing(&square(2047));
    assert!(power(&bench.steady_sound()) < 1.0);
    bench.apu.take_mixer_changed();
    bench.listen(1000);
    assert!(bench.apu.take_mixer_changed());
    bench.write(0x25, 0);
    bench.apu.take_mixer_changed();
    bench.listen(1000);
    assert!(!bench.apu.take_mixer_changed());
}

#[test]
fn a_period_that_is_ultrasonic_while_half_written_makes_no_tick() {
    let sounds = [0xFC, 0x80].map(|passing| {
        let mut bench = Bench::playing(&square(0x701));
        bench.now += 5 * 255 * CYCLE / 2;
        bench.write_all(&[(0x18, passing), (0x19, 0x06), (0x18, 0xFC)]);
        bench.listen(SECOND / 100)
    });
    assert_eq!(sounds[0], sounds[1]);
}

#[test]
fn the_fastest_noise_is_as_loud_as_its_audible_band() {
    let sound = Bench::playing(&[(0x21, 0xF0), (0x22, 0x00), (0x23, 0x80)]).steady_sound();
    // About 19 kHz of white noise that is 262 kHz wide gets through.
    let expected = 3840.0 * (19.0f64 / 262.0).sqrt();
    assert!(
        (power(&sound).sqrt() / expected - 1.0).abs() < 0.1,
        "{}",
        power(&sound).sqrt()
    );
}

#[test]
fn panning_and_master_volume_set_each_side() {
    let mut bench = Bench::playing(&square(1750));
    let mut swing = |nr50, nr51| {
        bench.write_all(&[(0x24, nr50), (0x25, nr51)]);
        bench.listen(SECOND / 2);
        let samples = bench.listen(SECOND / 16);
        [0, 1].map(|side| samples.iter().map(|sample| sample[side]).max().unwrap_or(0) / 500)
    };
    assert_eq!(swing(0x77, 0x20), [9, 0]);
    assert_eq!(swing(0x77, 0x02), [0, 9]);
    assert_eq!(swing(0x37, 0x22), [4, 9]);
}

#[test]
fn samples_come_at_the_rate_whatever_the_program_does() {
    let mut bench = Bench::playing(&square(1750));
    let (mut random, mut count) = (Random::new(3), 0);
    while bench.now < 2 * SECOND {
        bench.act(random_bytes(&mut random));
        count += bench.listen(0).len() as u64;
    }
    assert_eq!(count, bench.now * 48_000 / SECOND);
    assert_eq!(bench.listen(3 * SECOND).len(), 144_000);
}

#[test]
fn steering_the_rate_makes_no_click() {
    let mut bench = Bench::playing(&[(0x17, 0xF0)]);
    bench.listen(SECOND / 200);
    let mut samples = Vec::new();
    for rate in [48_100.0, 47_900.0, 48_050.5, 48_000.0] {
        bench.apu.set_sample_rate(Some(rate));
        samples.extend(bench.listen(SECOND / 500));
    }
    // The DAC's offset is still fading, smoothly.
    assert!(samples[0][0].abs() > 1000);
    assert!(
        samples
            .windows(2)
            .all(|pair| pair[0][0].abs_diff(pair[1][0]) < 8)
    );
}

#[test]
fn a_length_counter_ends_its_note() {
    let mut bench = Bench::playing(&[(0x16, 64 - 32), (0x17, 0xF0), (0x19, 0xC0)]);
    bench.now += SECOND * 30 / 256;
    assert_eq!(bench.read(NR52), 0xF2);
    bench.now += SECOND * 2 / 256;
    assert_eq!(bench.read(NR52), 0xF0);
}

#[test]
fn an_envelope_steps_at_64_hertz_and_stops_at_the_end() {
    let mut bench = Bench::playing(&[(0x16, 0xC0), (0x17, 0xC9), (0x18, 0xF0), (0x19, 0x87)]);
    let mut volumes = Vec::new();
    bench.now += SECOND / 128;
    for step in 1..=6 {
        volumes.extend((0..128).map(|_| bench.read(0xFF76) >> 4).max());
        bench.now = SECOND / 128 + step * SECOND / 64;
    }
    assert_eq!(volumes, [12, 13, 14, 15, 15, 15]);
}

#[test]
fn the_sweep_finds_an_overflow_one_microsecond_per_shift_after_a_trigger() {
    for shift in 1..=7 {
        let mut bench = Bench::playing(&[(0x10, shift), (0x12, 0xF0), (0x13, 0xFF), (0x14, 0x87)]);
        let cycles = (0..20).take_while(|_| bench.read(NR52) & 1 != 0).count();
        assert_eq!(cycles, usize::from(shift) + 2);
    }
}

#[test]
fn wave_ram_while_playing_differs_by_model() {
    for (model, expected) in [(Model::Dmg, 0xFF), (Model::Cgb, 0x12), (Model::Agb, 0xFF)] {
        let mut bench = Bench::new(model, None);
        bench.write_all(&[(0x30, 0x12), (0x35, 0x34), (0x1A, 0x80), (0x1E, 0x80)]);
        bench.now += 10 * CYCLE;
        assert_eq!(bench.read(WAVE_RAM + 5), expected);
        bench.write(0x1A, 0);
        assert_eq!(bench.read(WAVE_RAM + 5), 0x34);
    }
}

#[test]
fn switching_off_clears_and_locks_the_registers() {
    let mut bench = Bench::playing(&square(1750));
    bench.write_all(&[(0x26, 0), (0x17, 0xF0)]);
    assert_eq!(
        [NR52, NR50, 0xFF16, 0xFF17].map(|address| bench.read(address)),
        [0x70, 0, 0x3F, 0]
    );
}
