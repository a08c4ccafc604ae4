//! The order of a saved state's parts. `docs/sbtcvm-states.md` describes every byte.

use std::num::NonZeroU32;

use tritboy_ternary::Word;

use super::Machine;
use crate::archive::{Reader, StateError, Writer};
use crate::bus::Bus;
use crate::drives::Drives;
use crate::idle::IdleWatch;
use crate::mouse::Mouse;
use crate::plotter::{FRAMES_PER_SECOND, Plotter};
use crate::queue::Queue;
use crate::random::Random;
use crate::shell::Shell;
use crate::sound::{self, Sound};
use crate::tty::Tty;
use crate::{Devices, Exception, Halt, Processor};

/// No run gets this far, and a count near the end of its range would leave no cycles to run.
const MOST_CYCLES: u64 = 1 << 62;

impl Machine {
    /// The whole machine, mounted disks included, in a versioned format.
    pub fn save_state(&self) -> Vec<u8> {
        let mut out = Writer::new();
        out.u32(self.fingerprint);
        out.flag(self.devices == Devices::Bare);
        out.u32(self.clock_hz.get());
        out.u64(self.cycles);
        out.flag(self.coprocessor_runs);
        out.option(self.halt, |out, halt| {
            out.each_word([Word::wrapping(halt.exception.code()), halt.address]);
            out.u8(halt.processor as u8);
        });
        for (bus, random) in self.buses.iter().zip(self.random) {
            bus.save(&mut out);
            out.u64(random.0);
        }
        self.tty.save(&mut out);
        self.sound.save(&mut out);
        self.shell.save(&mut out);
        self.drives.save(&mut out);
        self.keys.save(&mut out);
        self.mouse.save(&mut out);
        self.plotter.save(&mut out);
        out.finish()
    }

    /// Goes on from a state of the same program. A refused state leaves the machine as it was.
    ///
    /// Changes to disks that have not been saved are lost: call [`Self::save_disks`] first.
    pub fn load_state(&mut self, state: &[u8]) -> Result<(), StateError> {
        let input = &mut Reader::new(state)?;
        if input.u32()? != self.fingerprint {
            return Err(StateError::OtherProgram);
        }
        if input.flag()? != (self.devices == Devices::Bare) {
            return Err(StateError::OtherDevices);
        }
        let mut loaded = self.clone();
        loaded.clock_hz = NonZeroU32::new(input.u32()?).ok_or(StateError::Damaged)?;
        loaded.cycles = input.u64()?;
        if loaded.cycles > MOST_CYCLES {
            return Err(StateError::Damaged);
        }
        loaded.coprocessor_runs = input.flag()?;
        loaded.halt = input.option(load_halt)?;
        for (bus, random) in loaded.buses.iter_mut().zip(&mut loaded.random) {
            *bus = Bus::load(input)?;
            *random = Random(input.u64()?);
        }
        loaded.tty = Tty::load(input)?;
        loaded.sound = Sound::load(input, loaded.ticks(sound::TICKS_PER_SECOND))?;
        loaded.shell = Shell::load(input)?;
        loaded.drives = Drives::load(input)?;
        loaded.keys = Queue::load(input)?;
        loaded.mouse = Mouse::load(input)?;
        loaded.plotter = Plotter::load(input, loaded.ticks(FRAMES_PER_SECOND) as u64)?;
        input.finish()?;

        // What belongs to the host carries over.
        loaded.tty.printed = std::mem::take(&mut self.tty.printed);
        loaded.sound.take_listener_of(&mut self.sound);
        loaded.drives.library = self.drives.library.take();
        loaded.idle = Some(IdleWatch::default());
        *self = loaded;
        Ok(())
    }
}

fn load_halt(input: &mut Reader) -> Result<Halt, StateError> {
    let [code, address] = input.word_array()?;
    let exception = Exception::from_code(code.get()).ok_or(StateError::Damaged)?;
    let processor = [Processor::Main, Processor::Coprocessor][input.choice(2)?];
    Ok(Halt {
        exception,
        processor,
        address,
    })
}
