//! A source-level debugger for the Game Boy and SBTCVM, and the checks of `--strict`.
//!
//! A [`Debugger`] takes lines of text and drives a [`Target`] that its host owns. It does no I/O.
//!
//! ```
//! use tritboy_debugger::{Debugger, Symbols};
//! use tritboy_gameboy::{Cartridge, Config, GameBoy, Model};
//!
//! let mut rom = vec![0; 0x8000];
//! rom[0x100..0x104].copy_from_slice(&[0x3E, 6, 0xC6, 36]); // ld a,6; add 36
//! let mut gameboy = GameBoy::new(Cartridge::new(rom)?, &Config::new(Model::Dmg))?;
//!
//! let mut debugger = Debugger::new(&mut gameboy, Symbols::default());
//! debugger.command(&mut gameboy, "step 2")?;
//! debugger.run(&mut gameboy, 1000);
//! debugger.command(&mut gameboy, "print a")?;
//! assert!(debugger.take_output().ends_with("42 ($2A)\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod commands;
mod debugger;
mod expression;
mod gameboy;
mod history;
mod points;
mod profile;
mod sbtcvm;
mod show;
mod symbols;
mod target;
mod trace;
mod value;

pub use commands::Request;
pub use debugger::Debugger;
pub use gameboy::strict::Checker;
pub use symbols::Symbols;
pub use target::{Image, Target};

/// A failure is a sentence for the user.
type Result<T = ()> = std::result::Result<T, String>;

/// The first word of `text`, and the rest with no space round it.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}
