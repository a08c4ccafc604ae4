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

pub(crate) fn new(rate: u32) -> (Sender, Receiver) {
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

pub(crate) struct Sender {
    producer: Producer<[f32; 2]>,
    starved: Arc<AtomicBool>,
    rate: f64,
    /// How many samples the device takes at a time.
    pub(crate) period: u32,
    /// The smoothed depth just before a frame's samples are added, in seconds.
    depth: f64,
}

impl Sender {
    /// Adds a frame's sound. Returns the samples per emulated second to make for the next.
    pub(crate) fn send(&mut self, samples: &[Sample], volume: f32) -> f64 {
        let period = f64::from(self.period) / self.rate;
        let aim = MARGIN_SECONDS + period / 2.0;
        if self.starved.swap(false, Ordering::Relaxed) {
            // Steering alone would take seconds to fill an empty queue.
            while self.queued_seconds() < aim && self.producer.push([0.0; 2]).is_ok() {}
            self.depth = aim;
        }
        let queued = self.queued_seconds();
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

    pub(crate) fn queued_seconds(&self) -> f64 {
        (self.producer.buffer().capacity() - self.producer.slots()) as f64 / self.rate
    }
}

pub(crate) struct Receiver {
    consumer: Consumer<[f32; 2]>,
    starved: Arc<AtomicBool>,
    level: [f32; 2],
}

impl Receiver {
    pub(crate) fn next_sample(&mut self) -> [f32; 2] {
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
