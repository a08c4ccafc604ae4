//! Runs Game Boy test ROMs and reports the results.
//!
//! [`discover`] turns a manifest, a folder or a bare ROM into [`Test`]s, [`run_all`] gives an
//! [`Outcome`] for each, and [`report`] lays the outcomes out.

mod blargg;
mod check;
mod conventions;
mod discover;
mod hex;
mod manifest;
pub mod report;
mod runner;
mod screen;

use std::path::{Path, PathBuf};

use tritboy_gameboy::Model;

use check::Check;
pub use discover::{Found, discover};
pub use runner::{Failure, Options, Outcome, run_all};

/// How files are read, so that the caller's limits and archive formats apply.
pub trait Files: Sync {
    /// A manifest or a picture.
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
    /// A ROM, which may be packed.
    fn read_rom(&self, path: &Path) -> Result<Vec<u8>, String>;
}

/// One ROM on one model, and how to tell whether it passed.
#[derive(Clone, Debug)]
pub struct Test {
    suite: String,
    name: String,
    rom: PathBuf,
    /// `None` leaves the choice to the ROM's header.
    model: Option<Model>,
    seconds: f64,
    check: Check,
    /// Which other emulators pass, as the manifest has it.
    passed_by: Option<String>,
}

impl Test {
    /// `SUITE/NAME`: what filters and lists of known failures refer to.
    pub fn id(&self) -> String {
        format!("{}/{}", self.suite, self.name)
    }
}
