//! A cycle-accurate Game Boy: the DMG, the Super Game Boy and the Game Boy Color.
//!
//! The core touches no file, clock or thread, and gives the same results every time.
//!
//! ```
//! use tritboy_gameboy::{CYCLES_PER_SECOND, Cartridge, Config, Events, GameBoy, Model};
//!
//! let mut rom = vec![0; 0x8000];
//! rom[0x100..0x105].copy_from_slice(&[0x3E, 6, 0xC6, 36, 0x40]); // ld a,6; add 36; ld b,b
//!
//! let mut gameboy = GameBoy::new(Cartridge::new(rom)?, &Config::new(Model::Dmg))?;
//! assert_eq!(gameboy.run(CYCLES_PER_SECOND, Events::BREAKPOINT), Events::BREAKPOINT);
//! assert_eq!((gameboy.registers().a, gameboy.cycles()), (42, 20));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod apu;
mod bess;
mod boot;
mod cartridge;
mod clock;
mod cpu;
mod gameboy;
mod inspect;
mod interrupts;
mod joypad;
mod link;
mod model;
mod noise;
mod ppu;
mod saved_state;
mod serial;
mod sgb;
mod state;
mod super_screen;
mod system;
mod timer;

pub use cartridge::{
    BatteryWarning, CAMERA_HEIGHT, CAMERA_WIDTH, Cartridge, CartridgeError, CartridgeWarning,
    Checksum, Header, MAX_ROM_SIZE,
};
pub use clock::{CYCLES_PER_FRAME, CYCLES_PER_SECOND};
pub use cpu::Registers;
pub use gameboy::{BootRomError, Config, GameBoy, Picture};
pub use joypad::Buttons;
pub use model::{Model, UnknownModel};
pub use ppu::Colors;
pub use saved_state::StateError;
pub use system::{Access, AccessKind, Events};
