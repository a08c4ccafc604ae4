//! When each frame is due. Only the monotonic clock decides: never the display or the sound card.

use std::time::{Duration, Instant};

/// After a longer stall the lost time is given up, rather than raced through.
const LONGEST_CATCH_UP: Duration = Duration::from_millis(250);

/// The host's time, which tests simulate.
pub(crate) trait Clock {
    fn now(&self) -> Instant;
    /// May oversleep.
    fn sleep_until(&self, deadline: Instant);
}

pub(crate) struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> Instant {
        Instant::now()
    }

    fn sleep_until(&self, deadline: Instant) {
        std::thread::sleep(deadline.saturating_duration_since(self.now()));
    }
}

/// Deadlines are counted from one start, so oversleeping never adds up.
pub(crate) struct Pacer {
    frame_rate: f64,
    start: Instant,
    frames: u64,
}

impl Pacer {
    pub(crate) fn new(frame_rate: f64, now: Instant) -> Self {
        Self {
            frame_rate,
            start: now,
            frames: 0,
        }
    }

    pub(crate) fn deadline(&self) -> Instant {
        self.start + Duration::from_secs_f64(self.frames as f64 / self.frame_rate)
    }

    /// How many frames to run now: one as a rule, more after a slow display held us up.
    pub(crate) fn take_due(&mut self, now: Instant) -> u64 {
        if now > self.deadline() + LONGEST_CATCH_UP {
            *self = Self::new(self.frame_rate, now);
        }
        let before = self.frames;
        while self.deadline() <= now {
            self.frames += 1;
        }
        self.frames - before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE: f64 = 4_194_304.0 / 70_224.0;

    #[test]
    fn a_long_stall_is_not_raced_through() {
        let start = Instant::now();
        let mut pacer = Pacer::new(RATE, start);
        assert_eq!(pacer.take_due(start + Duration::from_millis(100)), 6);
        assert_eq!(pacer.take_due(start + Duration::from_secs(60)), 1);
    }
}
