//! A machine's run in emulated time: its limit, its scripted buttons and its recordings.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::console::Console;
use crate::input::{DirectionFilter, Held};
use crate::movie::Movie;
use crate::sound::Wav;
use crate::{ButtonScript, Error, Flush, Input, Machine, Profile, Sample, Stop, write_atomically};

/// With the time that a write takes, this keeps a save within two seconds of the game.
const FLUSH_INTERVAL: Duration = Duration::from_secs(1);

/// When to stop, counted from the session's start. The first to be reached counts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// In frames.
    pub frames: Option<u64>,
    /// In emulated seconds.
    pub seconds: Option<f64>,
    /// In cycles.
    pub cycles: Option<u64>,
}

/// What a session does besides running its machine.
#[derive(Debug, Default)]
pub struct Plan {
    /// When to stop.
    pub limits: Limits,
    /// Buttons to hold, besides the user's.
    pub script: ButtonScript,
    /// Lets the machine see left with right, and up with down.
    pub allow_opposites: bool,
    /// Where to write the script that replays this session.
    pub record: Option<PathBuf>,
    /// Where to write the sound.
    pub wav: Option<PathBuf>,
    /// Where to write the frames: a GIF if the name ends in `.gif`, otherwise an APNG.
    pub movie: Option<PathBuf>,
}

/// How a call to [`Session::advance`] ended.
#[derive(Debug, PartialEq)]
pub(crate) enum Progress {
    /// The frames that were asked for are done.
    Done,
    /// The machine gave way, or waits for input: call again.
    Unfinished,
    Stopped(Stop),
}

/// One run of a machine.
pub struct Session<'m> {
    pub(crate) machine: &'m mut dyn Machine,
    pub(crate) profile: Profile,
    pub(crate) console: Console,
    /// The sound of the last call to `advance`.
    pub(crate) samples: Vec<Sample>,
    pub(crate) wav: Option<Wav>,
    pub(crate) movie: Option<Movie>,
    /// Cycles from the start to the stop.
    pub(crate) limit: Option<u64>,
    /// The machine's clock at the session's start, as if it had never jumped since.
    origin: u64,
    frame: u64,
    script: ButtonScript,
    recording: Option<(PathBuf, ButtonScript)>,
    directions: Option<DirectionFilter>,
    /// What the machine was last told; `None` when it must be told again.
    held: Option<Held>,
    last_flush: Option<Instant>,
}

impl<'m> Session<'m> {
    /// Starts from the machine's present state, and opens the recordings.
    pub fn new(machine: &'m mut dyn Machine, plan: Plan) -> Result<Self, Error> {
        let profile = machine.profile();
        let Limits {
            frames,
            seconds,
            cycles,
        } = plan.limits;
        let limits = [
            frames.map(|frames| profile.frame_start(frames)),
            seconds.map(|seconds| (seconds * profile.cycles_per_second).round() as u64),
            cycles,
        ];
        let frame_rate = profile.frame_rate();
        let recording = plan.record.map(|path| (path, ButtonScript::default()));
        let session = Self {
            console: Console::default(),
            samples: Vec::new(),
            wav: plan.wav.map(Wav::create).transpose()?,
            movie: (plan.movie.map(|path| Movie::create(path, frame_rate))).transpose()?,
            limit: limits.into_iter().flatten().min(),
            origin: match cycles {
                Some(_) => machine.cycles(),
                None => without_overshoot(&profile, machine.cycles()),
            },
            frame: 0,
            script: plan.script,
            recording,
            directions: (!plan.allow_opposites).then(DirectionFilter::default),
            held: None,
            last_flush: None,
            profile,
            machine,
        };
        // Better to learn now that the script cannot be written than after an hour's play.
        session.write_recording()?;
        Ok(session)
    }

    /// The cycles run so far.
    pub fn elapsed(&self) -> u64 {
        self.machine.cycles().wrapping_sub(self.origin)
    }

    pub(crate) fn frame(&self) -> u64 {
        self.frame
    }

    pub(crate) fn frame_rate(&self) -> f64 {
        self.profile.frame_rate()
    }

    pub(crate) fn is_recording_buttons(&self) -> bool {
        self.recording.is_some()
    }

    /// Runs on for up to `frames` frames, with `live` held as well as the script's buttons.
    pub(crate) fn advance(&mut self, frames: u64, live: Held) -> Result<Progress, Error> {
        self.samples.clear();
        let limit = self.limit.unwrap_or(u64::MAX);
        if self.elapsed() >= limit {
            return Ok(Progress::Stopped(Stop::Limit));
        }
        if !self.console.feed(self.machine) {
            return Ok(Progress::Unfinished);
        }
        self.press(live);

        let frames = if self.movie.is_some() { 1 } else { frames };
        let next_change = self.script.next_change(self.frame).unwrap_or(u64::MAX);
        let end_frame = next_change.min(self.frame + frames);
        let end = self.profile.frame_start(end_frame);
        let stop = self.machine.run(self.origin.wrapping_add(end.min(limit)));
        let done = self.elapsed() >= end;
        if done {
            self.frame = end_frame;
        }

        self.machine.drain_samples(&mut self.samples);
        if let Some(wav) = &mut self.wav {
            wav.write(&self.samples)?;
        }
        if let Some(movie) = self.movie.as_mut().filter(|_| done || stop.is_some()) {
            movie.add(self.machine.picture())?;
        }
        self.console.print(self.machine)?;
        Ok(match stop {
            Some(stop) => Progress::Stopped(stop),
            None if done => Progress::Done,
            None => Progress::Unfinished,
        })
    }

    fn press(&mut self, live: Held) {
        let scripted = self.script.held_at(self.frame);
        let mut held: Held = std::array::from_fn(|player| live[player] | scripted[player]);
        if let Some(directions) = &mut self.directions {
            held = directions.filter(held);
        }
        let before = self.held.replace(held);
        if before == Some(held) {
            return;
        }
        for (player, &held) in held.iter().enumerate().take(self.profile.players) {
            if before.is_none_or(|before| before[player] != held) {
                self.machine.input(Input::Buttons { player, held });
            }
        }
        if let Some((_, recording)) = &mut self.recording {
            recording.record(self.frame, held);
        }
    }

    /// Resets the machine or loads a state by `change`, and carries the session's time across.
    pub(crate) fn jump<T>(&mut self, change: impl FnOnce(&mut dyn Machine) -> T) -> T {
        let elapsed = self.elapsed();
        let result = change(self.machine);
        self.origin = self.machine.cycles().wrapping_sub(elapsed);
        self.held = None;
        result
    }

    /// Stores the battery or disks if it is time to. Returns warnings.
    pub(crate) fn flush_if_due(&mut self, now: Instant) -> Vec<String> {
        if now - *self.last_flush.get_or_insert(now) < FLUSH_INTERVAL {
            return Vec::new();
        }
        self.last_flush = Some(now);
        self.machine.flush(Flush::Periodic)
    }

    /// Stores the battery or disks and closes the recordings, however the run ended.
    pub(crate) fn finish(&mut self, ending: Result<Stop, Error>) -> Result<Stop, Error> {
        for warning in self.machine.flush(Flush::Final) {
            crate::warn(&warning);
        }
        let closed = [
            self.write_recording(),
            self.wav.take().map_or(Ok(()), Wav::finish),
            self.movie.take().map_or(Ok(()), Movie::finish),
        ];
        let stop = ending?;
        closed.into_iter().collect::<Result<(), _>>()?;
        Ok(stop)
    }

    fn write_recording(&self) -> Result<(), Error> {
        let Some((path, recording)) = &self.recording else {
            return Ok(());
        };
        let frames_begun = (self.elapsed() as f64 / self.profile.cycles_per_frame).ceil();
        let text = recording.to_text(frames_begun as u64);
        write_atomically(path, text.as_bytes()).map_err(Error::file(path))
    }
}

/// A run ends with the instruction that crosses its limit. Counting from the frame's edge that
/// it crossed makes ten frames, a state and ten more end where twenty do.
fn without_overshoot(profile: &Profile, cycles: u64) -> u64 {
    const LONGEST_OVERSHOOT: f64 = 1.0 / 128.0;
    let frames = cycles as f64 / profile.cycles_per_frame;
    match frames.fract() < LONGEST_OVERSHOOT {
        true => profile.frame_start(frames as u64).min(cycles),
        false => cycles,
    }
}
