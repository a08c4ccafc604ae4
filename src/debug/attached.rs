//! A machine with the debugger attached, as the player sees it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use tritboy_debugger::{Debugger, Image, Request, Symbols, Target};
use tritboy_player::{Buttons, Flush, Input, Machine, Picture, Profile, Sample, Stop};

use super::prompt::{Answer, Prompt};
use crate::error::{Error, Result};
use crate::gameboy::Handheld;
use crate::sbtcvm::Computer;
use crate::{files, output};

/// Set by Ctrl-C, or by a request to terminate.
static SIGNALLED: AtomicBool = AtomicBool::new(false);

/// A machine whose core the debugger can drive.
pub(super) trait Host: Machine {
    type Core: Target;
    fn core(&mut self) -> &mut Self::Core;
    fn type_text(&mut self, text: &str);
}

impl Host for Handheld {
    type Core = tritboy_gameboy::GameBoy;

    fn core(&mut self) -> &mut Self::Core {
        &mut self.core
    }

    fn type_text(&mut self, text: &str) {
        self.core.queue_serial_input(text.as_bytes());
    }
}

impl Host for Computer {
    type Core = tritboy_sbtcvm::Machine;

    fn core(&mut self) -> &mut Self::Core {
        &mut self.core
    }

    fn type_text(&mut self, text: &str) {
        self.core.type_text(text);
    }
}

pub(super) struct Attached<H: Host> {
    host: H,
    debugger: Debugger<H::Core>,
    prompt: Prompt,
    program: PathBuf,
    has_window: bool,
    /// What the window shows in place of the screen.
    view: Option<(String, Image)>,
    /// The cycles that going back has undone. The player's clock keeps them, so it only runs forwards.
    undone: u64,
    /// What each player holds now, which may not be what they held in the past.
    held: BTreeMap<usize, Buttons>,
    /// Whether the program's output has left a line unfinished.
    is_mid_line: bool,
    failed_commands: usize,
}

impl<H: Host> Attached<H> {
    pub(super) fn new(mut host: H, symbols: Symbols, program: &Path, has_window: bool) -> Self {
        // The first handler stays in charge, so this one takes the place of the player's.
        let _ = ctrlc::set_handler(|| SIGNALLED.store(true, Ordering::Relaxed));
        host.set_video(true);
        Self {
            debugger: Debugger::new(host.core(), symbols),
            host,
            prompt: Prompt::new(),
            program: program.to_owned(),
            has_window,
            view: None,
            undone: 0,
            held: BTreeMap::new(),
            is_mid_line: false,
            failed_commands: 0,
        }
    }

    /// A script fails if any of its commands did.
    pub(super) fn verdict(&self) -> Result {
        match self.failed_commands {
            count @ 1.. if !self.prompt.is_interactive => {
                Err(Error::usage(format_args!("{count} of the commands failed")))
            }
            _ => Ok(()),
        }
    }

    /// Prints the program's output, and then the debugger's.
    fn print(&mut self) -> Result {
        let mut bytes = Vec::new();
        self.host.drain_console(&mut bytes);
        self.is_mid_line = bytes.last().map_or(self.is_mid_line, |&last| last != b'\n');
        let text = self.debugger.take_output();
        if !text.is_empty() && std::mem::take(&mut self.is_mid_line) {
            bytes.push(b'\n');
        }
        bytes.extend(text.bytes());
        output::print(bytes)
    }

    fn fail(&mut self, error: &Error) {
        error.report();
        self.failed_commands += 1;
    }

    fn obey(&mut self, line: &str) -> Result<Option<Stop>> {
        let before = self.host.cycles();
        let request = self.debugger.command(self.host.core(), line);
        match request.map_err(Error::usage)? {
            None => {}
            Some(Request::Quit) => return Ok(Some(Stop::Limit)),
            Some(Request::Reset) => self.reset(),
            Some(Request::Type(text)) => {
                self.host.type_text(&text);
                self.debugger.note_change(self.host.core());
            }
            Some(Request::View { name, image, file }) => self.view(name, image, file)?,
        }
        if self.host.cycles() < before {
            for (player, held) in self.held.clone() {
                self.input(Input::Buttons { player, held });
            }
        }
        let gone_back = before.wrapping_sub(self.host.cycles());
        self.undone = self.undone.wrapping_add(gone_back);
        Ok(None)
    }

    /// Shows or writes `image`, or with none the machine's own screen.
    fn view(&mut self, name: String, image: Option<Image>, file: Option<String>) -> Result {
        match file.as_ref().map(Path::new) {
            Some(file) => {
                let picture = image.as_ref().map(picture_of);
                let picture = picture.unwrap_or_else(|| self.host.picture());
                files::protect(&self.program, file)?;
                files::write(file, &picture.to_png())
            }
            None if self.has_window => {
                self.view = image.map(|image| (name, image));
                Ok(())
            }
            None => Err(Error::usage(format_args!(
                "there is no window; name a file: `view {name} {name}.png`"
            ))),
        }
    }
}

fn picture_of(image: &Image) -> Picture<'_> {
    Picture {
        width: image.width,
        height: image.height,
        pixels: &image.pixels,
    }
}

impl<H: Host> Machine for Attached<H> {
    fn profile(&self) -> Profile {
        // Standard input is the prompt's.
        Profile {
            text_console: false,
            ..self.host.profile()
        }
    }

    fn cycles(&self) -> u64 {
        self.host.cycles().wrapping_add(self.undone)
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        let is_signalled = SIGNALLED.swap(false, Ordering::Relaxed);
        let core = self.host.core();
        match (self.debugger.is_running(), is_signalled) {
            (true, true) => self.debugger.interrupt(core),
            (true, false) => self.debugger.run(core, until.wrapping_sub(self.undone)),
            (false, true) => return Some(Stop::Limit),
            (false, false) => {}
        }
        if self.print().is_err() {
            return Some(Stop::Limit);
        }
        if self.debugger.is_running() || self.cycles() >= until {
            return None;
        }
        match self.prompt.poll() {
            Answer::NotYet => None,
            Answer::End => Some(Stop::Limit),
            Answer::Unreadable(cause) => {
                self.fail(&Error::usage(format_args!("standard input: {cause}")));
                Some(Stop::Limit)
            }
            Answer::Line(line) => self.obey(&line).unwrap_or_else(|error| {
                self.fail(&error);
                None
            }),
        }
    }

    fn picture(&mut self) -> Picture<'_> {
        let Some((name, image)) = &mut self.view else {
            return self.host.picture();
        };
        if let Ok(latest) = self.host.core().view(name) {
            *image = latest;
        }
        picture_of(image)
    }

    fn input(&mut self, input: Input<'_>) {
        if let Input::Buttons { player, held } = input {
            self.held.insert(player, held);
        }
        self.host.input(input);
        self.debugger.note_change(self.host.core());
    }

    fn reset(&mut self) {
        self.host.reset();
        self.debugger.note_jump(self.host.core());
    }

    fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.host.set_sample_rate(rate);
    }

    fn drain_samples(&mut self, samples: &mut Vec<Sample>) {
        self.host.drain_samples(samples);
    }

    fn flush(&mut self, reason: Flush) -> Vec<String> {
        self.host.flush(reason)
    }

    fn save_state(&self) -> Option<Vec<u8>> {
        self.host.save_state()
    }

    fn load_state(&mut self, state: &[u8]) -> std::result::Result<(), String> {
        self.host.load_state(state)?;
        self.debugger.note_jump(self.host.core());
        Ok(())
    }

    fn registers(&self) -> Vec<(&'static str, i64)> {
        self.host.registers()
    }

    fn peek(&self, address: i32) -> Option<i64> {
        self.host.peek(address)
    }
}
