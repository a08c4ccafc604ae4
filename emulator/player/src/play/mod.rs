//! Playing by the clock: each tick takes input, runs the frames that are due, and shows the last.

mod hotkeys;
#[cfg(test)]
mod simulation;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::input::{Controls, Event, Hotkey, PLAYERS, Pads};
use crate::pacing::{Clock, Pacer, SystemClock};
use crate::rewind::Rewind;
use crate::screen::{self, Overlay, Screen};
use crate::session::Progress;
use crate::slots::Slots;
use crate::sound::{self, DEFAULT_RATE, Speaker};
use crate::{ConsoleNeed, Error, Flush, Input, Session, Settings, Stop, interrupt};

const NOTICE_TIME: Duration = Duration::from_secs(2);
const WARNING_TIME: Duration = Duration::from_secs(8);
/// The share of a tick that running may take, which leaves time to draw and to read input.
const RUNNING_SHARE: f64 = 0.85;
/// Pads take their strength in steps of 50 ms, so the motor is averaged over as long.
const RUMBLE_TICKS: u64 = 3;

impl Session<'_> {
    /// Plays in a window, or failing that in the terminal, until the user quits or a limit is reached.
    ///
    /// States and screenshots are named after `program`.
    pub fn play(&mut self, settings: &Settings, program: &Path) -> Result<Stop, Error> {
        interrupt::install();
        self.machine.set_video(true);
        let picture = self.machine.picture();
        let ending = screen::open(&self.profile, picture, settings.scale, &mut self.console)
            .and_then(|screen| {
                let mut player = Player::new(self, screen, settings, program);
                player.open_devices()?;
                player.run(&SystemClock)
            });
        self.finish(ending)
    }
}

struct Player<'s, 'm> {
    session: &'s mut Session<'m>,
    screen: Box<dyn Screen>,
    speaker: Option<Box<dyn Speaker>>,
    pads: Option<Pads>,
    events: Vec<Event>,
    /// A program may clear its key queue between reads, so pasted keys go in one per tick.
    typed: VecDeque<char>,
    controls: Controls,
    slots: Slots,
    rewind: Rewind,
    /// From 0 to 1.
    volume: f32,
    fast_forward_speed: u64,
    /// The sample rate when there is no speaker to steer it.
    nominal_rate: u32,
    paused: bool,
    muted: bool,
    showing_help: bool,
    rewinding: bool,
    quitting: bool,
    /// How the program ended, while its last picture stays on show.
    ended: Option<Stop>,
    /// A message, and when it goes.
    notice: (String, Instant),
    ticks: u64,
}

impl<'s, 'm> Player<'s, 'm> {
    fn new(
        session: &'s mut Session<'m>,
        screen: Box<dyn Screen>,
        settings: &Settings,
        program: &Path,
    ) -> Self {
        let profile = &session.profile;
        let bindings = settings.bindings.clone();
        Self {
            screen,
            speaker: None,
            pads: None,
            events: Vec::new(),
            typed: VecDeque::new(),
            controls: Controls::new(bindings, profile.players, profile.typed_keys),
            slots: Slots::new(program),
            rewind: Rewind::new(session.frame_rate()),
            volume: settings.volume as f32 / 100.0,
            fast_forward_speed: match settings.fast_forward_speed {
                0 => u64::MAX,
                speed => speed as u64,
            },
            nominal_rate: DEFAULT_RATE,
            paused: false,
            muted: false,
            showing_help: false,
            rewinding: false,
            quitting: false,
            ended: None,
            notice: (String::new(), Instant::now()),
            ticks: 0,
            session,
        }
    }

    /// A missing speaker or pad service costs a line of warning, and the game plays on.
    fn open_devices(&mut self) -> Result<(), Error> {
        if !self.session.profile.unthrottled {
            match sound::open_speaker() {
                Ok(speaker) => {
                    self.nominal_rate = speaker.rate();
                    let wav = self.session.wav.take();
                    self.session.wav = wav.map(|wav| wav.restart(speaker.rate())).transpose()?;
                    self.speaker = Some(speaker);
                }
                Err(cause) => self.screen.warn(&format!("playing without sound: {cause}")),
            }
        }
        match Pads::open(&mut self.events) {
            Ok(pads) => self.pads = pads,
            Err(cause) => self.screen.warn(&format!("playing without pads: {cause}")),
        }
        self.use_nominal_rate();
        Ok(())
    }

    fn run(&mut self, clock: &dyn Clock) -> Result<Stop, Error> {
        let mut pacer = Pacer::new(self.session.frame_rate(), clock.now());
        while !self.quitting && !interrupt::requested() {
            clock.sleep_until(pacer.deadline());
            let now = clock.now();
            self.tick(now, pacer.take_due(now))?;
        }
        Ok(self.ended.take().unwrap_or(Stop::Limit))
    }

    fn tick(&mut self, now: Instant, frames_due: u64) -> Result<(), Error> {
        self.screen.poll(&mut self.events);
        if let Some(pads) = &mut self.pads {
            pads.poll(&mut self.events);
        }
        for event in std::mem::take(&mut self.events) {
            self.handle(event);
        }

        let was_rewinding = self.rewinding;
        self.rewinding = self.controls.is_held(Hotkey::Rewind) && self.may_jump();
        if self.rewinding {
            self.step_back(!was_rewinding);
        } else if !self.is_running() {
            // Taps made meanwhile are not saved up for later.
            self.controls.next_frame();
        } else {
            self.run_frames(frames_due)?;
        }

        self.ticks += 1;
        if self.ticks.is_multiple_of(RUMBLE_TICKS) {
            self.rumble();
        }
        let warnings = self.session.flush_if_due(now);
        self.warn(warnings);
        let overlay = self.overlay();
        self.screen.show(self.session.machine.picture(), &overlay)
    }

    fn is_running(&self) -> bool {
        !(self.paused || self.showing_help || self.rewinding || self.ended.is_some())
    }

    fn handle(&mut self, event: Event) {
        let tilt = self.controls.tilt();
        for hotkey in self.controls.handle(&event) {
            self.press(hotkey);
        }
        // A button script has no way to replay a tilt.
        if self.controls.tilt() != tilt && !self.session.is_recording_buttons() {
            self.session.machine.input(self.controls.tilt());
        }
        match event {
            Event::Direct(Input::Typed(_)) if !self.session.profile.typed_keys => {}
            Event::Direct(Input::Typed(character)) => self.typed.push_back(character),
            Event::Direct(input) => self.session.machine.input(input),
            Event::PadConnected(_, name) => self.notify(format!("{name} connected")),
            Event::PadDisconnected(_) => self.notify("Pad disconnected"),
            Event::Quit => self.quitting = true,
            _ => {}
        }
    }

    /// Runs the frames that are due, and then, at speed, as many more as fit in the tick.
    fn run_frames(&mut self, due: u64) -> Result<(), Error> {
        if let Some(character) = self.typed.pop_front() {
            self.session.machine.input(Input::Typed(character));
        }
        let speed = self.speed();
        if speed > 1 {
            self.use_nominal_rate();
        }
        let first = self.session.frame();
        let budget = Duration::from_secs_f64(RUNNING_SHARE / self.session.frame_rate());
        let start = Instant::now();
        let mut held = self.controls.next_frame();
        while self.session.frame() - first < due.saturating_mul(speed) {
            let progress = self.session.advance(1, held)?;
            if speed == 1 {
                self.play_sound();
            }
            let done = self.session.frame() - first;
            match progress {
                Progress::Stopped(stop) => {
                    self.end(stop);
                    break;
                }
                Progress::Done if done < due => held = self.controls.next_frame(),
                _ if start.elapsed() > budget || self.speed() < speed => break,
                _ => {}
            }
        }
        // Rewind counts the time that the user saw pass, so that a burst of speed costs it little.
        let machine = &self.session.machine;
        self.rewind.note(due, || machine.save_state());
        Ok(())
    }

    /// How many frames to run for each that is due.
    fn speed(&self) -> u64 {
        // A program that waits for the user gains nothing by racing, and its cursor would.
        let waiting = || self.session.machine.console_need() == ConsoleNeed::Waiting;
        match self.session.profile.unthrottled {
            true if !waiting() => u64::MAX,
            _ if self.controls.is_held(Hotkey::FastForward) => self.fast_forward_speed,
            _ => 1,
        }
    }

    fn end(&mut self, stop: Stop) {
        // With a limit nobody need be watching, so nothing waits for a key.
        let attended = self.screen.outlasts_program() && self.session.limit.is_none();
        self.quitting |= !(attended && matches!(stop, Stop::Halted | Stop::Error(_)));
        self.ended = Some(stop);
    }

    fn step_back(&mut self, first_step: bool) {
        if first_step {
            self.flush(Flush::BeforeState);
        }
        if let Some(state) = self.rewind.back()
            && (self.session.jump(|machine| machine.load_state(state))).is_ok()
        {
            self.ended = None;
        }
    }

    fn play_sound(&mut self) {
        let Some(speaker) = &mut self.speaker else {
            return;
        };
        if self.session.samples.is_empty() {
            // Sound was off, as at the start and during fast-forward.
            let rate = speaker.rate().into();
            return self.session.machine.set_sample_rate(Some(rate));
        }
        let volume = if self.muted { 0.0 } else { self.volume };
        match speaker.play(&self.session.samples, volume) {
            Ok(rate) => self.session.machine.set_sample_rate(Some(rate)),
            Err(cause) => {
                self.speaker = None;
                self.use_nominal_rate();
                self.warn([format!("playing on without sound: {cause}")]);
            }
        }
    }

    /// With no speaker listening, sound is made only for a WAV file.
    fn use_nominal_rate(&mut self) {
        let rate = self.session.wav.as_ref().map(|_| self.nominal_rate.into());
        self.session.machine.set_sample_rate(rate);
    }

    fn rumble(&mut self) {
        let running = self.is_running();
        let mut strengths = [0.0; PLAYERS];
        for (player, strength) in (0..self.session.profile.players).zip(&mut strengths) {
            *strength = self.session.machine.take_rumble(player) * f32::from(running);
        }
        if let Some(pads) = &mut self.pads {
            for (pad, player) in self.controls.pads() {
                pads.rumble(pad, strengths[player]);
            }
        }
    }

    fn overlay(&self) -> Overlay {
        let (notice, until) = &self.notice;
        let message = match &self.ended {
            _ if Instant::now() < *until => notice.as_str(),
            _ if self.rewinding => "Rewinding",
            Some(Stop::Error(message)) => message.lines().next().unwrap_or_default(),
            Some(_) => "The program has ended",
            None if self.paused => "Paused",
            None => "",
        };
        Overlay {
            help: match self.showing_help {
                true => self.controls.help(),
                false => Vec::new(),
            },
            message: message.to_owned(),
        }
    }

    fn flush(&mut self, reason: Flush) {
        let warnings = self.session.machine.flush(reason);
        self.warn(warnings);
    }

    fn notify(&mut self, message: impl Into<String>) {
        self.notice = (message.into(), Instant::now() + NOTICE_TIME);
    }

    fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            self.screen.warn(&warning);
            self.notice = (warning, Instant::now() + WARNING_TIME);
        }
    }
}
