//! A cartridge image, from a file or from a compiler.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files::{self, Kind};
use crate::{cli, yagbas};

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

    /// Reads a ROM, or compiles Yagbas source.
    pub(crate) fn load(path: &Path, lang: Option<Kind>, args: &cli::CompileArgs) -> Result<Self> {
        let program = files::load(path, lang)?;
        match program.kind {
            Kind::GameBoyRom => Ok(Self::new(program.path, program.bytes)),
            Kind::Yagbas => yagbas::compile(program, args),
            _ => Err(Error::file(
                path,
                "expected a Game Boy ROM or Yagbas source",
            )),
        }
    }
}
