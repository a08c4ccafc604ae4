//! When each frame is due. Only the monotonic clock decides: never the display or the sound card.

use std::time::{Duration, Instant};

/// After a longer stall the lost time is given up, rather than raced through.
const LONGEST_CATCH_UP: Duration = Duration::from_millis(250);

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

    /// Frames a second over ten minutes, when showing a frame waits for the display's refresh.
    fn rate_with_display(refresh_rate: f64) -> f64 {
        let start = Instant::now();
        let mut pacer = Pacer::new(RATE, start);
        let (mut seconds, mut frames) = (0.0, 0);
        while seconds < 600.0 {
            frames += pacer.take_due(start + Duration::from_secs_f64(seconds));
            let shown = ((seconds * refresh_rate).floor() + 1.0) / refresh_rate;
            let oversleep = 0.0007;
            seconds = shown.max((pacer.deadline() - start).as_secs_f64()) + oversleep;
        }
        frames as f64 / seconds
    }

    #[test]
    fn no_display_changes_the_frame_rate() {
        for refresh_rate in [10.0, 50.0, 60.0, 120.0, 144.0] {
            let rate = rate_with_display(refresh_rate);
            assert!((rate - 59.7275).abs() < 0.01, "{refresh_rate} Hz: {rate}");
        }
    }

    #[test]
    fn a_long_stall_is_not_raced_through() {
        let start = Instant::now();
        let mut pacer = Pacer::new(RATE, start);
        assert_eq!(pacer.take_due(start + Duration::from_millis(100)), 6);
        assert_eq!(pacer.take_due(start + Duration::from_secs(60)), 1);
    }
}
