//! Band-limited synthesis: turns steps in level, at exact times, into samples at any rate.
//!
//! Each step adds a short pulse to a buffer of differences, and summing that buffer gives the
//! samples. It is all integer arithmetic, so the order in which steps arrive makes no difference.

use std::{f64::consts::PI, sync::LazyLock};

use super::CLOCKS_PER_SECOND;

const TAPS: usize = 16;
const PHASE_BITS: u32 = 8;
const PHASES: usize = 1 << PHASE_BITS;
/// Positions in the buffer are fixed-point numbers with this many bits of fraction.
const FRACTION_BITS: u32 = 32;
/// Each pulse's taps add up to this.
const UNIT: i32 = 1 << 15;
/// Doubles the mixer's levels, so that its greatest swing just fits in 16 bits.
const OUTPUT_SHIFT: u32 = 14;
/// The samples that may gather before they have to be summed.
const CAPACITY: usize = 2048;
/// The corner of the high-pass filter, which stands for the console's output capacitor.
const HIGH_PASS_HZ: f64 = 15.0;

type Pulses = [[i16; TAPS]; PHASES];

/// For each fraction of a sample, the differences between the samples of a low-passed step.
static PULSES: LazyLock<Box<Pulses>> = LazyLock::new(|| {
    const CUTOFF: f64 = 0.44;
    const SPAN: usize = (TAPS - 1) * PHASES;
    let mut total = 0.0;
    let step: Vec<f64> = (0..SPAN)
        .map(|i| {
            let from_centre = (i as f64 + 0.5) / SPAN as f64 - 0.5;
            let angle = 2.0 * PI * CUTOFF * from_centre * (TAPS - 1) as f64;
            let turn = 2.0 * PI * from_centre;
            let blackman = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
            total += angle.sin() / angle * blackman;
            total
        })
        .collect();
    let height = |tap: usize, phase: usize| match (tap * PHASES).checked_sub(phase + 1) {
        Some(i) => (step[i.min(SPAN - 1)] / total * f64::from(UNIT)).round() as i32,
        None => 0,
    };
    Box::new(std::array::from_fn(|phase| {
        std::array::from_fn(|tap| (height(tap + 1, phase) - height(tap, phase)) as i16)
    }))
});

#[derive(Clone)]
pub(super) struct Synth {
    pulses: &'static Pulses,
    /// The left side's differences, and what the right side adds to them. Most sound is in the
    /// centre, and needs only the first.
    differences: Box<[[i32; CAPACITY + TAPS]; 2]>,
    /// The differences from here on are zero.
    used: usize,
    /// The buffer position that `origin_clock` falls on.
    origin: u64,
    origin_clock: u64,
    samples_per_clock: u64,
    /// The last clock that the buffer has room for.
    full_at: u64,
    sums: [i32; 2],
    leak_shift: u32,
    /// Samples that were summed to make room, and await draining.
    finished: Vec<[i16; 2]>,
}

impl Synth {
    pub(super) fn new(clock: u64, sample_rate: f64) -> Self {
        let mut synth = Self {
            pulses: &PULSES,
            differences: Box::new([[0; CAPACITY + TAPS]; 2]),
            used: 0,
            origin: 0,
            origin_clock: clock,
            samples_per_clock: 0,
            full_at: clock,
            sums: [0; 2],
            leak_shift: 0,
            finished: Vec::new(),
        };
        synth.set_rate(clock, sample_rate);
        synth
    }

    /// Changes the rate from `clock` on.
    pub(super) fn set_rate(&mut self, clock: u64, sample_rate: f64) {
        let rate = if sample_rate.is_nan() {
            48_000.0
        } else {
            sample_rate.clamp(100.0, 2e6)
        };
        let position = self.position(clock);
        self.samples_per_clock =
            (rate / CLOCKS_PER_SECOND as f64 * (1u64 << FRACTION_BITS) as f64).round() as u64;
        self.leak_shift = (rate / (2.0 * PI * HIGH_PASS_HZ)).log2().round().max(1.0) as u32;
        self.set_origin(clock, position);
    }

    /// Carries on from `old_clock` at `new_clock`, when a loaded state moves the time.
    pub(super) fn jump(&mut self, old_clock: u64, new_clock: u64) {
        self.set_origin(new_clock, self.position(old_clock));
    }

    fn set_origin(&mut self, clock: u64, position: u64) {
        (self.origin_clock, self.origin) = (clock, position);
        let room = ((CAPACITY as u64) << FRACTION_BITS).saturating_sub(position);
        self.full_at = clock + room / self.samples_per_clock;
    }

    #[inline]
    fn position(&self, clock: u64) -> u64 {
        self.origin + (clock - self.origin_clock) * self.samples_per_clock
    }

    pub(super) fn full_at(&self) -> u64 {
        self.full_at
    }

    /// Adds a step of `left` and `right` at `clock`, which is not past [`Self::full_at`].
    #[inline(always)]
    pub(super) fn add_step(&mut self, clock: u64, left: i16, right: i16) {
        let position = self.position(clock);
        let index = ((position >> FRACTION_BITS) as usize).min(CAPACITY);
        self.used = self.used.max(index + TAPS);
        let pulse = &self.pulses[(position >> (FRACTION_BITS - PHASE_BITS)) as usize % PHASES];
        let [both, right_only] = &mut *self.differences;
        add_pulse(&mut both[index..index + TAPS], pulse, left);
        if right != left {
            add_pulse(
                &mut right_only[index..index + TAPS],
                pulse,
                right.wrapping_sub(left),
            );
        }
    }

    /// Makes room by finishing the samples before `clock`. All steps before it must be in.
    pub(super) fn make_room(&mut self, clock: u64) {
        let mut finished = std::mem::take(&mut self.finished);
        self.finish(clock, &mut finished);
        self.finished = finished;
    }

    /// Appends the samples before `clock` to `out`. All steps before it must be in.
    pub(super) fn drain(&mut self, clock: u64, out: &mut Vec<[i16; 2]>) {
        out.append(&mut self.finished);
        self.finish(clock, out);
    }

    fn finish(&mut self, clock: u64, out: &mut Vec<[i16; 2]>) {
        let position = self.position(clock);
        let count = ((position >> FRACTION_BITS) as usize).min(CAPACITY);
        self.set_origin(clock, position - ((count as u64) << FRACTION_BITS));
        if self.used == 0 && self.sums.iter().all(|sum| sum >> self.leak_shift == 0) {
            return out.extend(std::iter::repeat_n(self.sums.map(to_sample), count));
        }
        self.used = self.used.saturating_sub(count);
        let [both, right_only] = &mut *self.differences;
        let (both_due, right_due) = (&mut both[..count], &mut right_only[..count]);

        // The running sums leak a little, which is the high-pass filter. They are left in place, so
        // that the conversion to 16 bits is a separate loop, which vectorises.
        let leak_shift = self.leak_shift;
        let accumulate = |sum: i32, difference: i32| {
            sum.wrapping_add(difference).wrapping_sub(sum >> leak_shift)
        };
        let [mut left, mut right] = self.sums;
        for (first, second) in both_due.iter_mut().zip(right_due.iter_mut()) {
            left = accumulate(left, *first);
            right = accumulate(right, first.wrapping_add(*second));
            (*first, *second) = (left, right);
        }
        self.sums = [left, right];

        out.extend(
            both_due
                .iter()
                .zip(&*right_due)
                .map(|(&left, &right)| [to_sample(left), to_sample(right)]),
        );

        for side in &mut *self.differences {
            side.copy_within(count..count + TAPS, 0);
            side[TAPS..count + TAPS].fill(0);
        }
    }
}

fn to_sample(sum: i32) -> i16 {
    (sum >> OUTPUT_SHIFT).clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

#[inline(always)]
fn add_pulse(differences: &mut [i32], pulse: &[i16; TAPS], height: i16) {
    let scaled = pulse.map(|tap| i32::from(tap) * i32::from(height));
    for (difference, part) in differences.iter_mut().zip(scaled) {
        *difference = difference.wrapping_add(part);
    }
}
