//! Running at full speed, with no window or sound device.

use std::time::Instant;

use crate::input::Held;
use crate::session::Progress;
use crate::sound::DEFAULT_RATE;
use crate::{Error, Session, Stop, interrupt};

/// A slow machine's frames are run many at a time, so that the loop round them costs nothing.
const CYCLES_PER_TURN: f64 = 100_000.0;

/// What a headless machine produces, beyond what its recordings need.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outputs {
    /// Draw every frame.
    pub video: bool,
    /// Make 48 kHz sound.
    pub sound: bool,
    /// Connect the machine's console to standard input and output.
    pub console: bool,
}

impl Session<'_> {
    /// Runs until the program stops, a limit is reached or the user presses Ctrl-C.
    pub fn run_headless(&mut self, outputs: Outputs) -> Result<Stop, Error> {
        interrupt::install();
        let sound = outputs.sound || self.wav.is_some();
        (self.machine).set_sample_rate(sound.then_some(DEFAULT_RATE.into()));
        (self.machine).set_video(outputs.video || self.movie.is_some());
        self.console.prints = outputs.console;
        self.console.reads = outputs.console;
        self.console.may_wait = true;

        let frames = match sound {
            true => 1,
            false => ((CYCLES_PER_TURN / self.profile.cycles_per_frame) as u64).max(1),
        };
        let ending = loop {
            match self.advance(frames, Held::default()) {
                Err(error) => break Err(error),
                Ok(Progress::Stopped(stop)) => break Ok(stop),
                Ok(_) if interrupt::requested() => break Ok(Stop::Limit),
                Ok(_) => {}
            }
            for warning in self.flush_if_due(Instant::now()) {
                crate::warn(&warning);
            }
        };
        self.finish(ending)
    }
}
