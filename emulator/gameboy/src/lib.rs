//! A cycle-accurate Game Boy: the DMG, the Super Game Boy and the Game Boy Color.
//!
//! The core touches no file, clock or thread, and gives the same results every time. Make a
//! [`Cartridge`] from a ROM's bytes, put it in a [`GameBoy`], and [`run`](GameBoy::run) that to a
//! cycle or to one of some [`Events`]:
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
//!
//! A front end runs a frame at a time, and takes the picture and the sound after each:
//!
//! ```
//! use tritboy_gameboy::{Buttons, CYCLES_PER_FRAME, Cartridge, Config, Events, GameBoy, Model};
//!
//! # let mut rom = vec![0; 0x8000];
//! # rom[0x100..0x102].copy_from_slice(&[0x18, 0xFE]);
//! let cartridge = Cartridge::new(rom)?;
//! let config = Config::new(Model::for_header(cartridge.header()));
//! let mut gameboy = GameBoy::new(cartridge, &config)?;
//! gameboy.set_sample_rate(Some(48_000.0));
//! let start = gameboy.save_state();
//!
//! let mut samples = Vec::new();
//! for _ in 0..60 {
//!     gameboy.set_buttons(Buttons::A | Buttons::RIGHT);
//!     gameboy.run(gameboy.cycles() + CYCLES_PER_FRAME, Events::FRAME);
//!     gameboy.drain_samples(&mut samples);
//!     assert_eq!(gameboy.picture().pixels.len(), 160 * 144);
//! }
//! assert!((47_000..49_000).contains(&samples.len()));
//!
//! gameboy.load_state(&start)?;
//! assert_eq!(gameboy.cycles(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | For | See |
//! |---|---|
//! | Battery saves | [`Cartridge::load_battery`], [`Cartridge::take_battery_changed`], [`Cartridge::battery`] |
//! | The link port | [`GameBoy::take_serial_output`], [`GameBoy::queue_serial_input`], [`GameBoy::run_linked`] |
//! | Tilt, rumble and the camera | [`Cartridge::set_tilt`], [`Cartridge::take_rumble`], [`Cartridge::set_camera_picture`] |
//! | Debugging | [`GameBoy::step_watching`], [`GameBoy::registers`], [`GameBoy::peek`] |

mod apu;
mod archive;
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
mod ppu;
mod random;
mod saved_state;
mod serial;
mod sgb;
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
