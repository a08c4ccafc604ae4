//! The Game Boy's side of the command.

use std::path::PathBuf;

use crate::error::{Error, Result};

#[derive(clap::Args, Clone)]
#[group(id = "gameboy-run")]
#[command(next_help_heading = "Game Boy")]
pub(crate) struct RunArgs {}

/// A cartridge image, from a file or from a compiler.
pub(crate) struct Rom {
    /// The file that saves, states and screenshots are named after.
    pub(crate) path: PathBuf,
    pub(crate) bytes: Vec<u8>,
    /// The address of an `ld b,b` that marks the program's end: a headless run halts there.
    pub(crate) exit: Option<u16>,
    /// The text of a `.sym` file, where a compiler made one.
    pub(crate) symbols: Option<String>,
    /// The text of a source-line map, where a compiler made one.
    pub(crate) line_map: Option<String>,
}

impl Rom {
    pub(crate) fn new(path: PathBuf, bytes: Vec<u8>) -> Self {
        Self {
            path,
            bytes,
            exit: None,
            symbols: None,
            line_map: None,
        }
    }
}

pub(crate) fn run(rom: Rom, _args: &crate::cli::RunArgs) -> Result {
    Err(Error::file(&rom.path, "the Game Boy is not built yet"))
}

pub(crate) fn info(rom: Rom) -> Result<String> {
    Err(Error::file(&rom.path, "the Game Boy is not built yet"))
}
