//! Runs a program in the host's interpreter. Its "cycles" are bytecode instructions.

use tritboy_guest::{Input as GuestInput, Interpreter, Program, State};
use tritboy_player::{ConsoleNeed, Input, Machine, Picture, Profile, Stop};

use super::Source;
use crate::error::{Error, Result};
use crate::{cli, session};

/// Roughly the interpreter's speed, so that `--seconds` means about what it says.
const STEPS_PER_SECOND: f64 = 240e6;

pub(super) fn run(source: &Source, program: &Program, args: &cli::RunArgs) -> Result {
    if args.screenshot.is_some() || args.movie.is_some() || args.wav.is_some() {
        return Err(Error::usage(
            "--on host has no picture or sound; run it with --on gameboy or --on sbtcvm",
        ));
    }
    let mut machine = OnHost {
        source,
        program,
        interpreter: Interpreter::new(program),
        waiting: false,
    };
    session::run(
        &mut machine,
        &source.path,
        &cli::RunArgs {
            headless: true,
            ..args.clone()
        },
    )
}

struct OnHost<'a> {
    source: &'a Source,
    program: &'a Program,
    interpreter: Interpreter<'a>,
    waiting: bool,
}

impl Machine for OnHost<'_> {
    fn profile(&self) -> Profile {
        Profile {
            title: String::new(),
            cycles_per_second: STEPS_PER_SECOND,
            cycles_per_frame: STEPS_PER_SECOND / 60.0,
            players: 0,
            typed_keys: false,
            text_console: true,
            unthrottled: true,
        }
    }

    fn cycles(&self) -> u64 {
        self.interpreter.steps()
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        let state = self.interpreter.run(until.saturating_sub(self.cycles()));
        self.waiting = state == State::NeedsInput;
        self.source.stop(state)
    }

    fn picture(&mut self) -> Picture<'_> {
        Picture {
            width: 1,
            height: 1,
            pixels: &[0],
        }
    }

    fn input(&mut self, input: Input<'_>) {
        match input {
            Input::Console(bytes) => self.interpreter.give(GuestInput::Bytes(bytes)),
            Input::ConsoleEnded => self.interpreter.give(GuestInput::End),
            _ => {}
        }
    }

    fn reset(&mut self) {
        self.interpreter = Interpreter::new(self.program);
    }

    fn drain_console(&mut self, output: &mut Vec<u8>) {
        output.append(&mut self.interpreter.take_output());
        self.source.note_output(output);
    }

    fn console_need(&self) -> ConsoleNeed {
        if self.waiting {
            ConsoleNeed::Waiting
        } else {
            ConsoleNeed::None
        }
    }
}
