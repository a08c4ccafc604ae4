//! The queue between the emulator and the sound card, whose clocks never quite agree.
//!
//! Frames keep to the wall clock. The number of samples made for each frame is steered, by at
//! most half a percent, so that the queue stays at a small, steady depth.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::Sample;

/// What is left in the queue at its lowest, to ride out a late frame.
const MARGIN_SECONDS: f64 = 0.014;
/// The depth beyond the aim at which a frame's sound is dropped, as when the device has stalled.
const EXCESS_SECONDS: f64 = 0.030;
const LARGEST_CORRECTION: f64 = 0.005;
/// The correction per second of error: the largest is reached 6 ms from the aim.
const GAIN: f64 = 0.8;
/// The weight of each reading, which evens out the steps in which the device takes samples.
const SMOOTHING: f64 = 1.0 / 16.0;
/// What remains of the last level after each missing sample, so that a gap doesn't click.
const FADE: f32 = 0.995;

pub(super) fn new(rate: u32) -> (Sender, Receiver) {
    let (producer, consumer) = RingBuffer::new(rate as usize);
    let starved = Arc::new(AtomicBool::new(true));
    let sender = Sender {
        producer,
        starved: starved.clone(),
        rate: rate.into(),
        period: 0,
        depth: 0.0,
    };
    let receiver = Receiver {
        consumer,
        starved,
        level: [0.0; 2],
    };
    (sender, receiver)
}

pub(super) struct Sender {
    producer: Producer<[f32; 2]>,
    starved: Arc<AtomicBool>,
    rate: f64,
    /// How many samples the device takes at a time.
    pub(super) period: u32,
    /// The smoothed depth just before a frame's samples are added, in seconds.
    depth: f64,
}

impl Sender {
    /// Adds a frame's sound. Returns the samples per emulated second to make for the next.
    pub(super) fn send(&mut self, samples: &[Sample], volume: f32) -> f64 {
        let period = f64::from(self.period) / self.rate;
        let aim = MARGIN_SECONDS + period / 2.0;
        if self.starved.swap(false, Ordering::Relaxed) {
            // Steering alone would take seconds to fill an empty queue.
            while self.queued() < aim && self.producer.push([0.0; 2]).is_ok() {}
            self.depth = aim;
        }
        let queued = self.queued();
        self.depth += (queued - self.depth) * SMOOTHING;
        if queued < aim + period / 2.0 + EXCESS_SECONDS {
            let scale = volume / 32768.0;
            for sample in samples {
                let _ = self.producer.push(sample.map(|v| f32::from(v) * scale));
            }
        }
        let correction = (aim - self.depth) * GAIN;
        self.rate * (1.0 + correction.clamp(-LARGEST_CORRECTION, LARGEST_CORRECTION))
    }

    /// In seconds.
    fn queued(&self) -> f64 {
        (self.producer.buffer().capacity() - self.producer.slots()) as f64 / self.rate
    }
}

pub(super) struct Receiver {
    consumer: Consumer<[f32; 2]>,
    starved: Arc<AtomicBool>,
    level: [f32; 2],
}

impl Receiver {
    pub(super) fn next_sample(&mut self) -> [f32; 2] {
        self.level = self.consumer.pop().unwrap_or_else(|_| {
            self.starved.store(true, Ordering::Relaxed);
            let fade = |level: f32| {
                if level.abs() < 1e-5 {
                    0.0
                } else {
                    level * FADE
                }
            };
            self.level.map(fade)
        });
        self.level
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use super::*;
    use crate::pacing::Pacer;

    const FRAME_RATE: f64 = 4_194_304.0 / 70_224.0;
    const RATE: u32 = 48_000;

    #[derive(Debug, Default)]
    struct Heard {
        /// Samples that were not the next of the counting signal that was sent.
        glitches: u32,
        longest_queue: f64,
        frames: u64,
        most_frames_at_once: u64,
    }

    /// Plays for `seconds` into a card that takes `period` samples at a time at `speed(time)`
    /// times its nominal rate, with every frame up to 5 ms late.
    fn listen(seconds: f64, period: u32, speed: impl Fn(f64) -> f64) -> Heard {
        let (mut sender, mut receiver) = new(RATE);
        sender.period = period;
        let start = Instant::now();
        let mut pacer = Pacer::new(FRAME_RATE, start);
        let mut heard = Heard::default();
        let (mut rate, mut owed, mut card_time) = (f64::from(RATE), 0.0, 0.0);
        let (mut sent, mut expected, mut noise) = (0_i16, None, 1_u32);
        loop {
            noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let now = pacer.deadline() + Duration::from_micros(u64::from(noise >> 8) % 5000);
            let time = (now - start).as_secs_f64();
            if time > seconds {
                return heard;
            }
            while card_time < time {
                for _ in 0..period {
                    let value = (receiver.next_sample()[0] * 32768.0) as i16;
                    heard.glitches += u32::from(expected.is_some_and(|next| next != value));
                    expected = (value != 0 || expected.is_some()).then(|| value.wrapping_add(1));
                }
                card_time += f64::from(period) / f64::from(RATE) / speed(time);
            }
            let due = pacer.take_due(now);
            heard.frames += due;
            heard.most_frames_at_once = heard.most_frames_at_once.max(due);
            owed += rate / FRAME_RATE;
            let mut count = || {
                sent = sent.wrapping_add(1);
                [sent; 2]
            };
            let samples: Vec<_> = (0..owed as usize).map(|_| count()).collect();
            owed = owed.fract();
            rate = sender.send(&samples, 1.0);
            heard.longest_queue = heard.longest_queue.max(sender.queued());
        }
    }

    #[test]
    fn a_card_that_runs_fast_then_slow_hears_every_sample_soon() {
        let heard = listen(1200.0, 512, |time| if time < 600.0 { 1.003 } else { 0.997 });
        assert_eq!(heard.glitches, 0);
        // The last sample of a frame waits for the whole queue, and then for a period in the card.
        let longest_delay = heard.longest_queue + 512.0 / f64::from(RATE);
        assert!(longest_delay < 0.060, "{heard:?}");
    }

    #[test]
    fn a_card_with_long_periods_leaves_the_frames_even() {
        let heard = listen(60.0, 1024, |_| 1.003);
        assert_eq!((heard.glitches, heard.most_frames_at_once), (0, 1));
    }

    #[test]
    fn a_card_that_swallows_or_stalls_changes_neither_speed_nor_delay() {
        for speed in [20.0, 1e-9] {
            let heard = listen(10.0, 512, |_| speed);
            assert_eq!(heard.frames, 598);
            assert!(heard.longest_queue < 0.080, "{heard:?}");
        }
    }
}
