//! One Game Boy, as a machine for the player.

use std::path::PathBuf;

use tritboy_gameboy::{self as core, CYCLES_PER_FRAME, CYCLES_PER_SECOND, Events, GameBoy};
use tritboy_player::{Buttons, ConsoleNeed, Flush, Input, Machine, Picture, Profile, Sample, Stop};

use super::battery::Battery;
use super::cheat::Cheat;
use crate::debug::Strict;

pub(crate) struct Handheld {
    pub(crate) core: GameBoy,
    path: PathBuf,
    pub(super) battery: Option<Battery>,
    pub(super) strict: Option<Strict>,
    /// Whether a Super Game Boy's picture has its border.
    pub(super) bordered: bool,
    /// The address of the `ld b,b` at which the program has ended.
    pub(super) exit: Option<u16>,
    pub(super) until_breakpoint: bool,
    /// Whether nothing else would end the run once the CPU has locked up.
    pub(super) lock_is_fatal: bool,
    /// Codes that are applied again on every frame.
    pokes: Vec<Cheat>,
    /// Standard input is left alone until the program shows an interest in the link port.
    uses_serial: bool,
    /// The console a little after its program ended, when what it drew last has reached the screen.
    afterwards: Option<GameBoy>,
    warnings: Vec<String>,
}

impl Handheld {
    pub(crate) fn new(core: GameBoy, path: PathBuf) -> Self {
        Self {
            core,
            path,
            battery: None,
            strict: None,
            bordered: false,
            exit: None,
            until_breakpoint: false,
            lock_is_fatal: false,
            pokes: Vec::new(),
            uses_serial: false,
            afterwards: None,
            warnings: Vec::new(),
        }
    }

    pub(super) fn add_cheat(&mut self, cheat: Cheat) {
        cheat.apply(&mut self.core);
        if matches!(cheat, Cheat::GameShark { .. }) {
            self.pokes.push(cheat);
        }
    }

    pub(super) fn apply_pokes(&mut self) {
        for poke in &self.pokes {
            poke.apply(&mut self.core);
        }
    }

    /// Runs the core, under `--strict`'s checks if they were asked for.
    pub(crate) fn run_core(&mut self, until: u64, stop_on: Events) -> Events {
        match &mut self.strict {
            Some(strict) => strict.run(&mut self.core, until, stop_on),
            None => self.core.run(until, stop_on),
        }
    }

    /// Fails if `--strict` found anything.
    pub(crate) fn verdict(&self) -> crate::error::Result {
        self.strict.as_ref().map_or(Ok(()), Strict::verdict)
    }

    fn assume_ram_written(&mut self, written: bool) {
        if let Some(strict) = &mut self.strict {
            strict.checker.assume_written(written);
        }
    }

    /// The events that [`Self::react`] wants to hear of.
    pub(crate) fn watched(&self) -> Events {
        let mut events = Events::ILLEGAL_OPCODE;
        events.set(
            Events::BREAKPOINT,
            self.until_breakpoint || self.exit.is_some(),
        );
        events.set(Events::FRAME, !self.pokes.is_empty());
        events.set(Events::SERIAL, !self.uses_serial);
        events
    }

    /// Deals with what the core has just reported.
    pub(crate) fn react(&mut self, events: Events) -> Option<Stop> {
        self.uses_serial |= events.contains(Events::SERIAL);
        if events.contains(Events::FRAME) {
            self.apply_pokes();
        }
        let address = self.core.registers().pc.wrapping_sub(1);
        if events.contains(Events::BREAKPOINT) && self.exit == Some(address) {
            let mut afterwards = self.core.clone();
            afterwards.run(self.cycles() + 3 * CYCLES_PER_FRAME, Events::empty());
            self.afterwards = Some(afterwards);
            return Some(Stop::Halted);
        }
        if self.until_breakpoint && events.intersects(Events::BREAKPOINT | Events::ILLEGAL_OPCODE) {
            return Some(Stop::Breakpoint);
        }
        if events.contains(Events::ILLEGAL_OPCODE) {
            let message = format!(
                "{}: the CPU has locked up on the illegal opcode ${:02X} at ${address:04X}",
                self.path.display(),
                self.core.locked_opcode()?
            );
            if self.lock_is_fatal {
                return Some(Stop::Error(message));
            }
            self.warnings.push(message);
        }
        None
    }
}

impl Machine for Handheld {
    fn profile(&self) -> Profile {
        let name = self.path.file_stem().unwrap_or_default().display();
        Profile {
            title: name.to_string(),
            cycles_per_second: CYCLES_PER_SECOND as f64,
            cycles_per_frame: CYCLES_PER_FRAME as f64,
            players: if self.core.model().is_super() { 2 } else { 1 },
            typed_keys: false,
            text_console: false,
            unthrottled: false,
        }
    }

    fn cycles(&self) -> u64 {
        self.core.cycles()
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        self.apply_pokes();
        let events = self.run_core(until, self.watched());
        self.react(events)
    }

    fn picture(&mut self) -> Picture<'_> {
        let core = self.afterwards.as_ref().unwrap_or(&self.core);
        let bordered = core.bordered_picture().filter(|_| self.bordered);
        let picture = bordered.unwrap_or_else(|| core.picture());
        Picture {
            width: picture.width,
            height: picture.height,
            pixels: picture.pixels,
        }
    }

    fn input(&mut self, input: Input<'_>) {
        match input {
            Input::Buttons { player, held } => {
                let same_names = held.iter_names().map(|(name, _)| name);
                let buttons = same_names.filter_map(core::Buttons::from_name).collect();
                self.core.set_player_buttons(player, buttons);
                // A keyboard has no stick, so the D-pad tilts too.
                let axis =
                    |more, less| f32::from(held.contains(more)) - f32::from(held.contains(less));
                let (x, y) = (
                    axis(Buttons::RIGHT, Buttons::LEFT),
                    axis(Buttons::DOWN, Buttons::UP),
                );
                self.core.cartridge_mut().set_tilt(x, y);
            }
            Input::Tilt { x, y } => self.core.cartridge_mut().set_tilt(x, y),
            Input::Console(bytes) => self.core.queue_serial_input(bytes),
            _ => {}
        }
    }

    fn reset(&mut self) {
        self.afterwards = None;
        self.core.reset();
        self.assume_ram_written(false);
    }

    fn set_video(&mut self, wanted: bool) {
        self.core.set_video(wanted);
    }

    fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.core.set_sample_rate(rate);
    }

    fn drain_samples(&mut self, samples: &mut Vec<Sample>) {
        self.core.drain_samples(samples);
    }

    fn drain_console(&mut self, output: &mut Vec<u8>) {
        output.extend(self.core.take_serial_output());
    }

    fn console_need(&self) -> ConsoleNeed {
        /// More than the fastest link transfers in a frame.
        const ENOUGH: usize = 2048;
        match self.uses_serial && self.core.serial_input_len() < ENOUGH {
            true => ConsoleNeed::Polling,
            false => ConsoleNeed::None,
        }
    }

    fn take_rumble(&mut self, _player: usize) -> f32 {
        self.core.cartridge_mut().take_rumble()
    }

    fn flush(&mut self, reason: Flush) -> Vec<String> {
        let mut warnings = std::mem::take(&mut self.warnings);
        if let Some(battery) = &mut self.battery {
            warnings.extend(battery.flush(&mut self.core, reason));
        }
        warnings
    }

    fn save_state(&self) -> Option<Vec<u8>> {
        Some(self.core.clone().save_state())
    }

    fn load_state(&mut self, state: &[u8]) -> Result<(), String> {
        (self.core.load_state(state)).map_err(|cause| cause.to_string())?;
        self.assume_ram_written(true);
        self.afterwards = None;
        if let Some(battery) = &mut self.battery {
            battery.note_state_loaded(&self.core);
        }
        Ok(())
    }

    fn registers(&self) -> Vec<(&'static str, i64)> {
        let r = self.core.registers();
        let bytes = [r.a, r.f, r.b, r.c, r.d, r.e, r.h, r.l].map(i64::from);
        let values = bytes.into_iter().chain([r.sp.into(), r.pc.into()]);
        let names = ["a", "f", "b", "c", "d", "e", "h", "l", "sp", "pc"];
        names.into_iter().zip(values).collect()
    }

    fn peek(&self, address: i32) -> Option<i64> {
        Some(self.core.clone().peek(address.try_into().ok()?).into())
    }
}
