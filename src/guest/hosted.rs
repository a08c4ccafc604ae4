//! A machine whose console belongs to a guest program.

use tritboy_guest::Input as GuestInput;
use tritboy_player::{ConsoleNeed, Input, Machine, Picture, Profile, Sample, Stop};

/// What differs between the two machines. Everything else goes straight to [`Self::machine`].
pub(super) trait Host {
    fn machine(&self) -> &dyn Machine;
    fn machine_mut(&mut self) -> &mut dyn Machine;
    /// As [`Machine::run`], but a stop says how the guest ended.
    fn run(&mut self, until: u64) -> Option<Stop>;
    /// `typed` input has not been echoed by a terminal.
    fn give(&mut self, input: GuestInput, typed: bool);
    fn drain_output(&mut self, output: &mut Vec<u8>);
    fn console_need(&self) -> ConsoleNeed;
    /// The machine has been reset, or has gone back to a saved state.
    fn restarted(&mut self);
}

pub(super) struct Hosted<H>(pub(super) H);

impl<H: Host> Machine for Hosted<H> {
    fn profile(&self) -> Profile {
        Profile {
            typed_keys: true,
            text_console: true,
            unthrottled: true,
            ..self.0.machine().profile()
        }
    }

    fn cycles(&self) -> u64 {
        self.0.machine().cycles()
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        self.0.run(until)
    }

    fn picture(&mut self) -> Picture<'_> {
        self.0.machine_mut().picture()
    }

    fn input(&mut self, input: Input<'_>) {
        match input {
            Input::Typed('\u{8}') => self.0.give(GuestInput::Erase, true),
            // Ctrl-D.
            Input::Typed('\u{4}') => self.0.give(GuestInput::End, false),
            Input::Typed(key) => self
                .0
                .give(GuestInput::Bytes(key.to_string().as_bytes()), true),
            Input::Console(bytes) => self.0.give(GuestInput::Bytes(bytes), false),
            Input::ConsoleEnded => self.0.give(GuestInput::End, false),
            _ => self.0.machine_mut().input(input),
        }
    }

    fn reset(&mut self) {
        self.0.machine_mut().reset();
        self.0.restarted();
    }

    fn set_video(&mut self, wanted: bool) {
        self.0.machine_mut().set_video(wanted);
    }

    fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.0.machine_mut().set_sample_rate(rate);
    }

    fn drain_samples(&mut self, samples: &mut Vec<Sample>) {
        self.0.machine_mut().drain_samples(samples);
    }

    fn drain_console(&mut self, output: &mut Vec<u8>) {
        self.0.drain_output(output);
    }

    fn console_need(&self) -> ConsoleNeed {
        self.0.console_need()
    }

    fn save_state(&self) -> Option<Vec<u8>> {
        self.0.machine().save_state()
    }

    fn load_state(&mut self, state: &[u8]) -> Result<(), String> {
        self.0.machine_mut().load_state(state)?;
        self.0.restarted();
        Ok(())
    }

    fn registers(&self) -> Vec<(&'static str, i64)> {
        self.0.machine().registers()
    }

    fn peek(&self, address: i32) -> Option<i64> {
        self.0.machine().peek(address)
    }
}
