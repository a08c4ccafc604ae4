//! A machine whose console belongs to a guest program.

use std::time::Duration;

use tritboy_guest::Input as GuestInput;
use tritboy_player::{ConsoleNeed, Input, Machine, Picture, Profile, Sample, Stop};

use crate::cli;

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
    /// Whether the guest can only wait for its user.
    fn is_idle(&self) -> bool;
    /// The machine has been reset, or has gone back to a saved state.
    fn restarted(&mut self);
}

/// An idle guest gets about one frame for each that the player shows. Unthrottled, it would keep a
/// core busy and take every tap of a button for a long press.
const IDLE_FRAME: Duration = Duration::from_millis(15);

pub(super) struct Hosted<H> {
    pub(super) host: H,
    rests_when_idle: bool,
}

impl<H> Hosted<H> {
    pub(super) fn new(host: H, args: &cli::RunArgs) -> Self {
        Self {
            host,
            rests_when_idle: !args.headless,
        }
    }
}

impl<H: Host> Machine for Hosted<H> {
    fn profile(&self) -> Profile {
        Profile {
            typed_keys: true,
            text_console: true,
            unthrottled: true,
            ..self.host.machine().profile()
        }
    }

    fn cycles(&self) -> u64 {
        self.host.machine().cycles()
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        if self.rests_when_idle && self.host.is_idle() {
            std::thread::sleep(IDLE_FRAME);
        }
        self.host.run(until)
    }

    fn picture(&mut self) -> Picture<'_> {
        self.host.machine_mut().picture()
    }

    fn input(&mut self, input: Input<'_>) {
        match input {
            Input::Typed('\u{8}') => self.host.give(GuestInput::Erase, true),
            // Ctrl-D.
            Input::Typed('\u{4}') => self.host.give(GuestInput::End, false),
            Input::Typed(key) => self
                .host
                .give(GuestInput::Bytes(key.to_string().as_bytes()), true),
            Input::Console(bytes) => self.host.give(GuestInput::Bytes(bytes), false),
            Input::ConsoleEnded => self.host.give(GuestInput::End, false),
            _ => self.host.machine_mut().input(input),
        }
    }

    fn reset(&mut self) {
        self.host.machine_mut().reset();
        self.host.restarted();
    }

    fn set_video(&mut self, wanted: bool) {
        self.host.machine_mut().set_video(wanted);
    }

    fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.host.machine_mut().set_sample_rate(rate);
    }

    fn drain_samples(&mut self, samples: &mut Vec<Sample>) {
        self.host.machine_mut().drain_samples(samples);
    }

    fn drain_console(&mut self, output: &mut Vec<u8>) {
        self.host.drain_output(output);
    }

    fn console_need(&self) -> ConsoleNeed {
        self.host.console_need()
    }

    fn save_state(&self) -> Option<Vec<u8>> {
        self.host.machine().save_state()
    }

    fn load_state(&mut self, state: &[u8]) -> Result<(), String> {
        self.host.machine_mut().load_state(state)?;
        self.host.restarted();
        Ok(())
    }

    fn registers(&self) -> Vec<(&'static str, i64)> {
        self.host.machine().registers()
    }

    fn peek(&self, address: i32) -> Option<i64> {
        self.host.machine().peek(address)
    }
}
