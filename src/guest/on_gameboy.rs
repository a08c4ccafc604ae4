//! Runs a guest on the Game Boy, and carries bytes to and from its serial port.

use std::collections::VecDeque;

use tritboy_gameboy::Events;
use tritboy_guest::{GameBoyImage, Input, Program};
use tritboy_player::{ConsoleNeed, Machine, Stop};

use super::Source;
use super::hosted::{Host, Hosted};
use crate::error::Result;
use crate::gameboy::{self, Handheld, Rom};
use crate::{cli, session};

const SERIAL_CONTROL: u16 = 0xFF02;
/// A byte that has left the queue has arrived after this many cycles.
const TRANSFER_CYCLES: u64 = 8192;

pub(super) fn run(source: &Source, program: &Program, args: &cli::RunArgs) -> Result {
    let image = source.check(GameBoyImage::new(program))?;
    let mut rom = Rom::new(source.path.clone(), image.rom().to_vec());
    rom.exit = Some(image.exit());
    let host = GameBoyHost {
        handheld: gameboy::boot(rom, args)?,
        source,
        image,
        pending: VecDeque::new(),
        last_queued: 0,
        waiting: false,
        has_button_script: args.input.is_some(),
    };
    let mut hosted = Hosted::new(host, args);
    session::run(&mut hosted, &source.path, args).and(hosted.host.handheld.verdict())
}

struct GameBoyHost<'a> {
    handheld: Handheld,
    source: &'a Source,
    image: GameBoyImage<'a>,
    /// Input that the guest has not asked for yet.
    pending: VecDeque<u8>,
    /// The cycle at which the serial port's queue was last seen to hold something.
    last_queued: u64,
    /// Whether the guest has asked for input, and has had all that was sent.
    waiting: bool,
    /// A script may type on the on-screen keyboard, so standard input is not the only input.
    has_button_script: bool,
}

impl GameBoyHost<'_> {
    /// Sends a line at most: the guest prints nothing until it has read one, so none of it is
    /// exchanged for output.
    fn send_line(&mut self) {
        let end = self.pending.iter().position(|&byte| byte == b'\n');
        let line: Vec<u8> = self
            .pending
            .drain(..end.map_or(self.pending.len(), |end| end + 1))
            .collect();
        self.handheld.core.queue_serial_input(&line);
        self.waiting = false;
    }
}

impl Host for GameBoyHost<'_> {
    fn machine(&self) -> &dyn Machine {
        &self.handheld
    }

    fn machine_mut(&mut self) -> &mut dyn Machine {
        &mut self.handheld
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        let sending =
            self.waiting && !self.pending.is_empty() || self.handheld.core.serial_input_len() != 0;
        if self.waiting && sending {
            self.send_line();
        }
        let watched = self.handheld.watched() | Events::BREAKPOINT;
        let events = self.handheld.run_core(until, watched);
        let core = &mut self.handheld.core;
        if events.contains(Events::BREAKPOINT) {
            return self
                .source
                .stop(self.image.ending(|address| core.peek(address)));
        }
        if sending {
            self.last_queued = core.cycles();
        }
        // A transfer has been started, and not on the Game Boy's own clock.
        let on_external_clock = core.peek(SERIAL_CONTROL) & 0x81 == 0x80;
        self.waiting = on_external_clock && core.cycles() >= self.last_queued + TRANSFER_CYCLES;
        self.handheld.react(events)
    }

    fn give(&mut self, input: Input, _typed: bool) {
        if input != Input::End || !self.has_button_script {
            self.pending.extend(input.bytes());
        }
    }

    fn drain_output(&mut self, output: &mut Vec<u8>) {
        self.handheld.drain_console(output);
        self.source.note_output(output);
    }

    fn console_need(&self) -> ConsoleNeed {
        match self.is_idle() {
            false => ConsoleNeed::None,
            true if self.has_button_script => ConsoleNeed::Polling,
            true => ConsoleNeed::Waiting,
        }
    }

    fn is_idle(&self) -> bool {
        self.waiting && self.pending.is_empty()
    }

    fn restarted(&mut self) {
        (self.waiting, self.last_queued) = (false, self.handheld.cycles());
    }
}
