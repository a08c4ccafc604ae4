//! The recent past, as a chain of differences between states.
//!
//! Only the newest state is kept whole. Each older one is the XOR with its successor, deflated.
//! When memory runs short, older steps are merged before the past is cut to less than five
//! minutes, so a busy game rewinds in coarser steps, but as far.

use std::collections::VecDeque;
use std::io::Read;

use flate2::Compression;
use flate2::bufread::{DeflateDecoder, DeflateEncoder};

/// With the whole state, working copies and the allocator's slack, this stays within 64 MB.
const BUDGET_BYTES: usize = 48 << 20;
const PROMISED_SECONDS: f64 = 5.0 * 60.0;
/// Frames from one state to the next, which is also how many times faster than play rewind runs.
const INTERVAL: u64 = 4;

pub(crate) struct Rewind {
    budget: usize,
    promised_frames: u64,
    newest: Option<Vec<u8>>,
    frames_since_newest: u64,
    /// How far into the newest step the rewinding has got.
    frames_rewound: u64,
    /// Oldest first.
    steps: VecDeque<Step>,
    bytes: usize,
    frames: u64,
}

/// The way from one state back to the one before it.
struct Step {
    frames: u64,
    /// The earlier state's length.
    length: usize,
    deflated: Box<[u8]>,
}

impl Rewind {
    pub(crate) fn new(frame_rate: f64) -> Self {
        Self {
            budget: BUDGET_BYTES,
            promised_frames: (PROMISED_SECONDS * frame_rate).ceil() as u64,
            newest: None,
            frames_since_newest: 0,
            frames_rewound: 0,
            steps: VecDeque::new(),
            bytes: 0,
            frames: 0,
        }
    }

    /// Notes that `frames` more have run, and keeps the state if one is due.
    pub(crate) fn note(&mut self, frames: u64, state: impl FnOnce() -> Option<Vec<u8>>) {
        self.frames_since_newest += frames;
        if self.newest.is_some() && self.frames_since_newest < INTERVAL {
            return;
        }
        let Some(state) = state() else { return };
        let frames = std::mem::take(&mut self.frames_since_newest);
        if let Some(mut difference) = self.newest.take() {
            let length = difference.len();
            xor_into(&mut difference, &state);
            self.insert(self.steps.len(), Step::new(frames, length, &difference));
        }
        self.newest = Some(state);
        while self.bytes > self.budget && !self.steps.is_empty() {
            self.make_room();
        }
    }

    /// Goes back by one tick's worth and returns the state there, if there is a new one.
    pub(crate) fn back(&mut self) -> Option<&[u8]> {
        if std::mem::take(&mut self.frames_since_newest) == 0 {
            // A coarse step takes as long to pass as the fine ones that it replaced.
            self.frames_rewound += INTERVAL;
            if self.frames_rewound < self.steps.back()?.frames {
                return None;
            }
            let step = self.remove(self.steps.len() - 1);
            let state = self.newest.as_mut()?;
            step.apply(state);
            state.resize(step.length, 0);
        }
        self.frames_rewound = 0;
        self.newest.as_deref()
    }

    fn make_room(&mut self) {
        if self.steps.len() < 2 || self.frames - self.steps[0].frames >= self.promised_frames {
            self.remove(0);
            return;
        }
        // The pair that is finest for its age, so that the last seconds stay smooth.
        let (mut age, mut finest, mut best) = (self.frames, 0, 0);
        for at in 0..self.steps.len() - 1 {
            let fineness = age / (self.steps[at].frames + self.steps[at + 1].frames).max(1);
            if fineness > best {
                (finest, best) = (at, fineness);
            }
            age -= self.steps[at].frames;
        }
        let (older, newer) = (self.remove(finest), self.remove(finest));
        let mut difference = Vec::new();
        older.apply(&mut difference);
        newer.apply(&mut difference);
        let frames = older.frames + newer.frames;
        self.insert(finest, Step::new(frames, older.length, &difference));
    }

    fn insert(&mut self, at: usize, step: Step) {
        self.bytes += step.size();
        self.frames += step.frames;
        self.steps.insert(at, step);
    }

    fn remove(&mut self, at: usize) -> Step {
        let step = self.steps.remove(at).expect("the step exists");
        self.bytes -= step.size();
        self.frames -= step.frames;
        step
    }
}

impl Step {
    fn new(frames: u64, length: usize, difference: &[u8]) -> Self {
        let deflated = read_all(DeflateEncoder::new(difference, Compression::new(2)));
        Self {
            frames,
            length,
            deflated: deflated.as_slice().into(),
        }
    }

    fn apply(&self, state: &mut Vec<u8>) {
        xor_into(state, &read_all(DeflateDecoder::new(&self.deflated[..])));
    }

    /// The queue may have room for twice its steps.
    fn size(&self) -> usize {
        self.deflated.len() + 2 * size_of::<Self>()
    }
}

fn read_all(mut source: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    let read = source.read_to_end(&mut bytes);
    read.expect("our own data, in memory, can be read");
    bytes
}

/// States of different lengths are compared as if padded with zeros.
fn xor_into(target: &mut Vec<u8>, bytes: &[u8]) {
    target.resize(target.len().max(bytes.len()), 0);
    for (target, byte) in target.iter_mut().zip(bytes) {
        *target ^= byte;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A state that starts with its frame, varies in length, and has `churn` bytes of noise.
    fn state(frame: u64, churn: usize) -> Vec<u8> {
        let mut state = frame.to_le_bytes().to_vec();
        state.resize(300 + frame as usize % 23, 7);
        let mut noise = frame;
        for byte in &mut state[40..40 + churn] {
            noise = noise
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            *byte = (noise >> 56) as u8;
        }
        state
    }

    /// Plays `frames`, rewinds all the way and returns the frames that came back.
    fn rewound(budget: usize, frames: u64, churn: usize) -> Vec<u64> {
        let mut rewind = Rewind::new(60.0);
        rewind.budget = budget;
        for frame in 0..=frames {
            rewind.note(1, || Some(state(frame, churn)));
            assert!(rewind.bytes <= budget);
        }
        let mut seen = Vec::new();
        for _ in 0..frames {
            let Some(past) = rewind.back() else { continue };
            let frame = u64::from_le_bytes(*past.first_chunk().unwrap());
            assert_eq!(past, state(frame, churn));
            seen.push(frame);
        }
        seen
    }

    #[test]
    fn every_state_comes_back_whole_and_newest_first() {
        assert_eq!(rewound(BUDGET_BYTES, 18, 50), [16, 12, 8, 4, 0]);
    }

    #[test]
    fn a_game_too_busy_for_the_budget_still_goes_back_five_minutes() {
        let seen = rewound(100_000, 30_000, 250);
        assert!(seen.len() > 200 && seen.len() < 400, "{}", seen.len());
        assert!((11_000..=12_000).contains(seen.last().unwrap()));
        assert_eq!(seen[..3], [29_996, 29_992, 29_988]);
    }
}
