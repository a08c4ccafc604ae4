//! An SBTCVM as the player sees it.

use std::io::{IsTerminal, stdin, stdout};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tritboy_player::{ConsoleNeed, Flush, Input, Picture, Profile, Sample, Stop};
use tritboy_sbtcvm::{
    Config, Exception, FRAMES_PER_SECOND, Halt, Keyboard, Machine, MouseButton, Pause, Processor,
};
use tritboy_ternary::Word;

use super::compile::Compiled;
use super::disks::HostDisks;
use super::keys::{Keys, frames_to_cycles};
use super::terminal::Terminal;
use crate::cli::RunArgs;
use crate::error::Result;
use crate::{output, session};

/// The machine, and its connections to the user's keyboard, pad, console and files.
pub(crate) struct Computer {
    pub(crate) core: Machine,
    /// The program's source, where it was compiled for this run.
    pub(crate) source: Option<Compiled>,
    pub(super) title: String,
    path: PathBuf,
    config: Config,
    disks: Arc<HostDisks>,
    last_warnings: Vec<String>,

    keys: Keys,
    /// Whether the last run paused for standard input.
    needs_input: bool,
    headless: bool,
    stops_when_idle: bool,
    /// The cycle at which the run began, and the frames after it that a button script lasts.
    started_at: u64,
    script_frames: u64,

    picture: tritboy_sbtcvm::Picture,
    /// Counts the flushes at which the program was using the plotter, to warn a user who has no
    /// window. It is `None` when headless, and once a picture of the plotter has been asked for.
    plotter_unseen: Option<u32>,
    sample_rate: Option<f64>,
    terminal: Option<Terminal>,
}

impl Computer {
    pub(super) fn new(
        config: Config,
        disks: Arc<HostDisks>,
        path: &Path,
        args: &RunArgs,
    ) -> Result<Self> {
        Ok(Self {
            core: Machine::new(config.clone()),
            source: None,
            title: path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            path: path.to_owned(),
            config,
            disks,
            last_warnings: Vec::new(),
            keys: Keys::new(!args.headless || args.has_limit() && stdin().is_terminal()),
            needs_input: false,
            headless: args.headless,
            stops_when_idle: !args.has_limit(),
            started_at: 0,
            script_frames: session::script(args.input.as_deref())?.last_frame(),
            picture: tritboy_sbtcvm::Picture::default(),
            plotter_unseen: (!args.headless).then_some(0),
            sample_rate: None,
            terminal: (!args.headless && stdout().is_terminal()).then(Terminal::default),
        })
    }

    fn script_is_over(&self) -> bool {
        self.core.cycles().saturating_sub(self.started_at)
            >= frames_to_cycles(&self.core, self.script_frames)
    }

    /// The error message for a halt other than `stop`.
    fn describe(&self, halt: Halt) -> String {
        let Halt {
            exception,
            processor,
            address,
            ..
        } = halt;
        let what = format!("{exception} (exception {})", exception.code());
        let advice = match exception {
            Exception::Overrun => "; the program ran off its end without a `stop`",
            Exception::StackUnderflow(1) if self.source.is_some() => {
                "; is this a `return` with no `gsub`?"
            }
            _ => "",
        };
        match (self.source_line(halt), processor) {
            (Some(line), _) => format!("{line}: {what}{advice}"),
            (None, Processor::Main) => format!(
                "{}: {what} at address {address}{advice}",
                self.path.display()
            ),
            (None, Processor::Coprocessor) => format!(
                "{}: {what} at the coprocessor's address {address}",
                self.path.display()
            ),
        }
    }

    /// `FILE:LINE` of the statement that halted; for an overrun, of the last one.
    fn source_line(&self, halt: Halt) -> Option<String> {
        let Compiled { program, sources } = self
            .source
            .as_ref()
            .filter(|_| halt.processor == Processor::Main)?;
        let cells = program.rom().cells();
        let last = Word::from_index(cells.len().checked_sub(1)?)?;
        let address = if halt.exception == Exception::Overrun {
            last
        } else {
            halt.address
        };
        // The program may have replaced itself with one from a disk.
        let is_ours =
            cells.get(address.index())?.inst == self.core.cpu(Processor::Main).cell(address).inst;
        let span = program.span(address).filter(|_| is_ours)?;
        Some(format!(
            "{}:{}",
            sources.name(span.file),
            sources.line(span)
        ))
    }
}

impl tritboy_player::Machine for Computer {
    fn profile(&self) -> Profile {
        let hz = f64::from(self.core.clock_hz().get());
        Profile {
            title: self.title.clone(),
            cycles_per_second: hz,
            cycles_per_frame: hz / FRAMES_PER_SECOND as f64,
            players: 1,
            typed_keys: true,
            text_console: true,
            unthrottled: false,
        }
    }

    fn cycles(&self) -> u64 {
        self.core.cycles()
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        /// Bounds the output that piles up before the player takes it.
        const MOST_AT_ONCE: u64 = 1 << 20;
        let until = until.min(self.cycles().saturating_add(MOST_AT_ONCE));
        self.needs_input = false;
        loop {
            if self.keys.are_awaited && self.stops_when_idle && self.script_is_over() {
                output::note("stopped: the program is waiting for a key, and its input has ended");
                return Some(Stop::Limit);
            }
            let next_repeat = self.keys.repeat(&mut self.core);
            let end = next_repeat.map_or(until, |cycle| cycle.min(until));
            self.core.set_keyboard(self.keys.keyboard());
            match self.core.run(end.saturating_sub(self.cycles())) {
                Pause::Halted(halt) if halt.exception == Exception::Stop => {
                    return Some(Stop::Halted);
                }
                Pause::Halted(halt) => return Some(Stop::Error(self.describe(halt))),
                Pause::NeedsKey if self.keys.type_piped(&mut self.core) => {}
                Pause::NeedsKey if self.keys.input_ended => self.core.end_input(),
                Pause::NeedsKey => {
                    self.needs_input = true;
                    return None;
                }
                Pause::Idle => self.keys.are_awaited = true,
                Pause::Limit if self.cycles() < until => {}
                Pause::Limit => return None,
            }
        }
    }

    fn picture(&mut self) -> Picture<'_> {
        self.core.draw(&mut self.picture);
        self.plotter_unseen.take_if(|_| self.core.shows_plotter());
        let tritboy_sbtcvm::Picture {
            width,
            height,
            ref pixels,
        } = self.picture;
        Picture {
            width,
            height,
            pixels,
        }
    }

    fn input(&mut self, input: Input<'_>) {
        match input {
            Input::Buttons { player: 0, held } => self.keys.hold(&mut self.core, held),
            Input::Typed(key) => self.keys.type_live(&mut self.core, key),
            Input::Console(bytes) => self.keys.pipe(bytes),
            Input::ConsoleEnded => self.keys.input_ended = true,
            Input::MouseMoved { x, y } => {
                let [x, y] = [x, y].map(|pixel| u16::try_from(pixel).unwrap_or(u16::MAX));
                self.core.move_mouse(x, y);
            }
            Input::Mouse { button, pressed } => {
                self.core.mouse_button(mouse_button(button), pressed)
            }
            Input::Buttons { .. } | Input::Tilt { .. } => {}
        }
    }

    fn reset(&mut self) {
        self.core.save_disks();
        for volume in self.config.disks.iter_mut().flatten() {
            if let Some(disk) = self.disks.latest(&volume.id) {
                volume.disk = disk;
            }
        }
        self.core = Machine::new(self.config.clone());
        self.core.set_sample_rate(self.sample_rate);
        self.keys.restarted();
    }

    fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.sample_rate = rate;
        self.core.set_sample_rate(rate);
    }

    fn drain_samples(&mut self, samples: &mut Vec<Sample>) {
        samples.extend(self.core.take_samples());
    }

    fn drain_console(&mut self, output: &mut Vec<u8>) {
        match &mut self.terminal {
            Some(terminal) => terminal.draw(&self.core.take_printed(), output),
            None => output.extend(self.core.take_text().bytes()),
        }
    }

    fn console_need(&self) -> ConsoleNeed {
        if self.needs_input && self.headless {
            ConsoleNeed::Waiting
        } else if self.keys.keyboard() == Keyboard::Live {
            ConsoleNeed::Polling
        } else {
            ConsoleNeed::None
        }
    }

    fn flush(&mut self, _reason: Flush) -> Vec<String> {
        self.core.save_disks();
        // A save that goes on failing is reported once.
        let mut warnings = self.disks.take_warnings();
        warnings.dedup();
        let earlier = std::mem::replace(&mut self.last_warnings, warnings.clone());
        warnings.retain(|warning| !earlier.contains(warning));
        if let Some(flushes) = self
            .plotter_unseen
            .as_mut()
            .filter(|_| self.core.shows_plotter())
        {
            *flushes += 1;
            if *flushes == 2 {
                warnings.push("the program is drawing on the plotter, which needs a window".into());
            }
        }
        warnings
    }

    fn save_state(&self) -> Option<Vec<u8>> {
        Some(self.core.save_state())
    }

    fn load_state(&mut self, state: &[u8]) -> std::result::Result<(), String> {
        self.core
            .load_state(state)
            .map_err(|error| error.to_string())?;
        self.keys.restarted();
        self.started_at = self.core.cycles();
        Ok(())
    }

    fn registers(&self) -> Vec<(&'static str, i64)> {
        let cpu = self.core.cpu(Processor::Main);
        let ([r1, r2], [f1, f2, f3]) = (cpu.registers(), cpu.fast_ports());
        let pc = cpu.pc().map_or(Word::MAX.get() + 1, Word::get);
        let exception = self.core.halt().map_or(0, |halt| halt.exception.code());
        let words = [("r1", r1), ("r2", r2), ("f1", f1), ("f2", f2), ("f3", f3)]
            .map(|(name, word)| (name, word.get()));
        let all = [("pc", pc)]
            .into_iter()
            .chain(words)
            .chain([("exception", exception)]);
        all.map(|(name, value)| (name, value.into())).collect()
    }

    fn peek(&self, address: i32) -> Option<i64> {
        Some(
            self.core
                .cpu(Processor::Main)
                .cell(Word::new(address)?)
                .data
                .get()
                .into(),
        )
    }
}

fn mouse_button(button: tritboy_player::MouseButton) -> MouseButton {
    match button {
        tritboy_player::MouseButton::Left => MouseButton::Left,
        tritboy_player::MouseButton::Middle => MouseButton::Middle,
        tritboy_player::MouseButton::Right => MouseButton::Right,
        tritboy_player::MouseButton::WheelUp => MouseButton::WheelUp,
        tritboy_player::MouseButton::WheelDown => MouseButton::WheelDown,
    }
}
