//! Runs a guest on SBTCVM, and carries bytes to and from its TTY.

use tritboy_guest::{Input, Program, SbtcvmImage, TtyDecoder};
use tritboy_player::{self as player, ConsoleNeed, Machine, Stop};
use tritboy_sbtcvm::Processor;

use super::Source;
use super::hosted::{Host, Hosted};
use crate::error::Result;
use crate::sbtcvm::{self, Computer};
use crate::{cli, session};

pub(super) fn run(source: &Source, program: &Program, args: &cli::RunArgs) -> Result {
    let image = source.check(SbtcvmImage::new(program))?;
    let host = SbtcvmHost {
        computer: sbtcvm::boot_rom(image.rom().clone(), &source.path, args)?,
        source,
        image,
        decoder: TtyDecoder::default(),
        echoed: Vec::new(),
        idle_runs: 0,
    };
    session::run(&mut Hosted::new(host, args), &source.path, args)
}

struct SbtcvmHost<'a> {
    computer: Computer,
    source: &'a Source,
    image: SbtcvmImage<'a>,
    decoder: TtyDecoder,
    /// How many cells of the screen each character of the line being typed has taken.
    echoed: Vec<usize>,
    /// How many runs in a row have ended with the guest looking for a key.
    idle_runs: u8,
}

impl SbtcvmHost<'_> {
    /// The guest cannot echo, since all that it writes is output.
    fn echo(&mut self, input: Input, keys: &str) {
        let shown = match input {
            Input::Erase => "\u{8}".repeat(self.echoed.pop().unwrap_or(0)),
            Input::Bytes(b"\\") => "\\".to_owned(),
            _ => keys.to_owned(),
        };
        match input {
            Input::Bytes(b"\n") => self.echoed.clear(),
            Input::Bytes(_) => self.echoed.push(shown.len()),
            _ => {}
        }
        self.computer.core.echo(&shown);
    }
}

impl Host for SbtcvmHost<'_> {
    fn machine(&self) -> &dyn Machine {
        &self.computer
    }

    fn machine_mut(&mut self) -> &mut dyn Machine {
        &mut self.computer
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        let stop = self.computer.run(until);
        let next = self.computer.core.cpu(Processor::Main).pc();
        self.idle_runs = match next.is_some_and(|address| self.image.polls_keys_at(address)) {
            true => self.idle_runs.saturating_add(1),
            false => 0,
        };
        match stop? {
            Stop::Halted => {
                let cpu = self.computer.core.cpu(Processor::Main);
                let ending = self.image.ending(|address| cpu.cell(address).data);
                self.source.stop(ending).or(Some(Stop::Halted))
            }
            stop => Some(stop),
        }
    }

    fn give(&mut self, input: Input, typed: bool) {
        let keys = input.keys();
        if typed {
            self.echo(input, &keys);
            keys.chars()
                .for_each(|key| self.computer.input(player::Input::Typed(key)));
        } else {
            self.computer.input(player::Input::Console(keys.as_bytes()));
        }
    }

    fn drain_output(&mut self, output: &mut Vec<u8>) {
        for printed in self.computer.core.take_printed() {
            match printed.as_text() {
                Some(character) => self.decoder.push(character as u8, output),
                None => self.decoder.end(output),
            }
        }
        if self.computer.core.halt().is_some() {
            self.decoder.end(output);
        }
        self.source.note_output(output);
    }

    fn console_need(&self) -> ConsoleNeed {
        self.computer.console_need()
    }

    fn is_idle(&self) -> bool {
        self.idle_runs > 1
    }

    fn restarted(&mut self) {
        self.decoder = TtyDecoder::default();
        self.echoed.clear();
    }
}
