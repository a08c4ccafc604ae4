//! The console, as the world outside sees it.

use crate::cartridge::Cartridge;
use crate::clock::{NEVER, TICKS_PER_DOT};
use crate::cpu::{Cpu, Registers};
use crate::joypad::Buttons;
use crate::model::Model;
use crate::ppu::{Colors, HEIGHT, WIDTH};
use crate::sgb::{BORDER_HEIGHT, BORDER_WIDTH};
use crate::system::{Events, POWER_ON, System};
use std::sync::Arc;

/// What a console is made of, apart from its cartridge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Which console it is.
    pub model: Model,
    /// Decides what RAM holds at power-on.
    pub seed: u64,
    /// Without one, the console starts in the state in which its own would hand over.
    pub boot_rom: Option<Vec<u8>>,
    /// Off, every chip is stepped the plain way. The results are the same, only slower.
    pub shortcuts: bool,
}

impl Config {
    /// A console of this model, with seed 0, no boot ROM and all shortcuts.
    pub fn new(model: Model) -> Self {
        Self {
            model,
            seed: 0,
            boot_rom: None,
            shortcuts: true,
        }
    }
}

/// A boot ROM that is the wrong size for its model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a boot ROM for the {model} model has {expected} bytes, but this one has {actual}")]
pub struct BootRomError {
    model: Model,
    expected: usize,
    actual: usize,
}

/// A finished frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Picture<'a> {
    /// Pixels in a row.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// `0RGB`, row by row from the top left.
    pub pixels: &'a [u32],
}

/// What the owner has asked to see and hear. It outlasts a reset, and is no part of a state.
#[derive(Clone, Copy)]
struct Outputs {
    colors: Colors,
    video: bool,
    sample_rate: Option<f64>,
}

/// A Game Boy with a cartridge in it.
#[derive(Clone)]
pub struct GameBoy {
    pub(crate) cpu: Cpu,
    pub(crate) system: Box<System>,
    pub(crate) boot_rom: Option<Arc<[u8]>>,
    /// How far past its goal the last linked run went, in ticks.
    pub(crate) link_overshoot: u64,
    seed: u64,
    shortcuts: bool,
    outputs: Outputs,
}

impl GameBoy {
    /// Switches a console on.
    pub fn new(cartridge: Cartridge, config: &Config) -> Result<Self, BootRomError> {
        let Config {
            model,
            seed,
            shortcuts,
            ..
        } = *config;
        let expected = if model.is_color() { 0x900 } else { 0x100 };
        if let Some(actual) = config
            .boot_rom
            .as_ref()
            .map(Vec::len)
            .filter(|&size| size != expected)
        {
            return Err(BootRomError {
                model,
                expected,
                actual,
            });
        }
        let boot_rom = config.boot_rom.as_deref().map(Arc::from);
        let (cpu, system) = power_on(System::new(
            cartridge,
            model,
            seed,
            boot_rom.clone(),
            shortcuts,
        ));
        let outputs = Outputs {
            colors: Colors::default(),
            video: true,
            sample_rate: None,
        };
        let mut gameboy = Self {
            cpu,
            system,
            boot_rom,
            link_overshoot: 0,
            seed,
            shortcuts,
            outputs,
        };
        gameboy.connect_outputs();
        Ok(gameboy)
    }

    /// Switches the console off and on. The cartridge keeps its RAM and its clock. Serial input and
    /// output that are waiting, and samples that were not drained, are dropped.
    pub fn reset(&mut self) {
        let mut cartridge = self.system.cartridge.clone();
        cartridge.power_cycle();
        (self.cpu, self.system) = power_on(System::new(
            cartridge,
            self.model(),
            self.seed,
            self.boot_rom.clone(),
            self.shortcuts,
        ));
        self.link_overshoot = 0;
        self.connect_outputs();
    }

    pub(crate) fn connect_outputs(&mut self) {
        self.system.apu.set_shortcuts(self.shortcuts);
        self.set_colors(self.outputs.colors);
        self.set_video(self.outputs.video);
        self.set_sample_rate(self.outputs.sample_rate);
    }

    /// Which console this is.
    pub fn model(&self) -> Model {
        self.system.model
    }

    /// The cartridge, for its header and battery.
    pub fn cartridge(&self) -> &Cartridge {
        &self.system.cartridge
    }

    /// The cartridge, for its battery and sensors.
    pub fn cartridge_mut(&mut self) -> &mut Cartridge {
        &mut self.system.cartridge
    }

    /// Cycles since the console started, at [`CYCLES_PER_SECOND`](crate::CYCLES_PER_SECOND).
    pub fn cycles(&self) -> u64 {
        (self.system.now - POWER_ON) / TICKS_PER_DOT
    }

    /// Runs until [`Self::cycles`] reaches `until`, and the instruction under way is over; or until
    /// one of `stop_on` happens. Returns those of `stop_on` that did.
    pub fn run(&mut self, until: u64, stop_on: Events) -> Events {
        self.system.run(&mut self.cpu, tick_of(until), stop_on)
    }

    /// Runs two consoles that are joined by a link cable, each for `cycles` more.
    pub fn run_linked(first: &mut Self, second: &mut Self, cycles: u64) {
        crate::link::run([first, second], cycles.min(NEVER / 16) * TICKS_PER_DOT);
    }

    /// Holds these buttons down, and releases the others.
    pub fn set_buttons(&mut self, buttons: Buttons) {
        self.set_player_buttons(0, buttons);
    }

    /// As [`Self::set_buttons`], for one of a Super Game Boy's pads, 0 to 3.
    pub fn set_player_buttons(&mut self, player: usize, buttons: Buttons) {
        let system = &mut *self.system;
        system
            .joypad
            .set_buttons(player, buttons, &mut system.interrupts.requested);
    }

    /// The last finished frame, 160 by 144.
    pub fn picture(&self) -> Picture<'_> {
        let pixels = match &self.system.super_screen {
            Some(screen) => &screen.picture,
            None => self.system.ppu.screen.picture(),
        };
        Picture {
            width: WIDTH,
            height: HEIGHT,
            pixels,
        }
    }

    /// On a Super Game Boy, the last finished frame inside its border, 256 by 224.
    pub fn bordered_picture(&self) -> Option<Picture<'_>> {
        let pixels = &self.system.super_screen.as_ref()?.bordered;
        Some(Picture {
            width: BORDER_WIDTH,
            height: BORDER_HEIGHT,
            pixels,
        })
    }

    /// Chooses how pixels are coloured from now on.
    pub fn set_colors(&mut self, colors: Colors) {
        self.outputs.colors = colors;
        self.system.ppu.set_colors(colors);
    }

    /// Off, the picture is left as it is, and the console behaves just the same. After switching
    /// on, the first whole frame is the first that is right.
    pub fn set_video(&mut self, on: bool) {
        self.outputs.video = on;
        self.system.ppu.set_video(on);
        if let Some(screen) = &mut self.system.super_screen {
            screen.watched = on;
        }
    }

    /// Samples to make per emulated second, or `None` (as at first) to make no sound. It can be
    /// steered at any time, and is kept between 100 and 2,000,000. Samples pile up until
    /// [`Self::drain_samples`] takes them.
    pub fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.outputs.sample_rate = rate;
        self.system.apu.set_sample_rate(rate);
    }

    /// Appends the sound made since the last call, as left and right samples.
    pub fn drain_samples(&mut self, samples: &mut Vec<[i16; 2]>) {
        self.system.apu.drain_samples(samples);
    }

    /// Whether the mixer's output, before any filter, has changed since the last call, or since
    /// power-on. This needs no sample rate.
    pub fn take_mixer_changed(&mut self) -> bool {
        self.system.apu.take_mixer_changed()
    }

    /// The bytes sent through the link port since the last call, up to a mebibyte of them.
    pub fn take_serial_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.system.serial.output)
    }

    /// Adds to the bytes that the program's next transfers receive. After them it receives $FF, as
    /// with no cable.
    pub fn queue_serial_input(&mut self, bytes: &[u8]) {
        let system = &mut *self.system;
        system.serial.input.extend(bytes);
        system.serial.clock_in_input(system.now, &system.divider);
    }

    /// How many queued bytes the program has yet to receive.
    pub fn serial_input_len(&self) -> usize {
        self.system.serial.input.len()
    }
}

fn power_on(system: System) -> (Cpu, Box<System>) {
    let mut system = Box::new(system);
    let cpu = if system.is_booting() {
        Cpu::new(Registers::default())
    } else {
        crate::boot::hand_over(&mut system)
    };
    (cpu, system)
}

pub(crate) fn tick_of(cycle: u64) -> u64 {
    POWER_ON + cycle.min(NEVER / 16) * TICKS_PER_DOT
}
