//! Numbered states, screenshots and films, kept beside the program.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::storage::unused_name;
use crate::{data_folder, write_atomically};

/// The largest state file that is read, in bytes.
pub const STATE_LIMIT: u64 = 64 << 20;
const SLOTS: u32 = 9;

pub(crate) struct Slots {
    program: PathBuf,
    /// From 1.
    current: u32,
}

impl Slots {
    pub(crate) fn new(program: &Path) -> Self {
        Self {
            program: program.to_owned(),
            current: 1,
        }
    }

    pub(crate) fn folder(&self) -> &Path {
        self.program.parent().unwrap_or(Path::new(""))
    }

    pub(crate) fn current(&self) -> u32 {
        self.current
    }

    /// Moves to the next or the previous slot, and describes it.
    pub(crate) fn step(&mut self, forwards: bool) -> String {
        self.current = (self.current - 1 + if forwards { 1 } else { SLOTS - 1 }) % SLOTS + 1;
        let note = self.newest().map_or(" (empty)", |_| "");
        format!("Slot {}{note}", self.current)
    }

    /// Fills the current slot. What it held is kept beside it, as `.bak`.
    pub(crate) fn save(&self, state: &[u8]) -> Result<PathBuf, String> {
        self.write_somewhere(|program| {
            let path = self.slot(program);
            if let Ok(earlier) = read(&path) {
                write_atomically(&path.with_extension("state.bak"), &earlier)?;
            }
            write_atomically(&path, state).map(|()| path)
        })
    }

    pub(crate) fn load(&self) -> Result<Vec<u8>, String> {
        let path = self.newest().ok_or("it is empty")?;
        read(&path).map_err(|cause| format!("{}: {cause}", path.display()))
    }

    /// Writes a new file `NAME.N.EXTENSION`.
    pub(crate) fn create(&self, extension: &str, bytes: &[u8]) -> Result<PathBuf, String> {
        self.write_somewhere(|program| {
            let path = unused_name(program, |number| format!("{number}.{extension}"));
            write_atomically(&path, bytes).map(|()| path)
        })
    }

    fn slot(&self, program: &Path) -> PathBuf {
        program.with_extension(format!("{}.state", self.current))
    }

    /// The program's stand-in in the data folder, for when its own folder takes no files.
    fn spare(&self) -> Option<PathBuf> {
        Some(data_folder()?.join(self.program.file_name()?))
    }

    fn newest(&self) -> Option<PathBuf> {
        let places = [self.spare(), Some(self.program.clone())];
        let files = places.into_iter().flatten().map(|place| self.slot(&place));
        let dated = files.filter_map(|path| Some((path.metadata().ok()?.modified().ok()?, path)));
        dated.max_by_key(|&(time, _)| time).map(|(_, path)| path)
    }

    /// The error goes on from "cannot save ...": it says where, and why not.
    fn write_somewhere(
        &self,
        write: impl Fn(&Path) -> io::Result<PathBuf>,
    ) -> Result<PathBuf, String> {
        write(&self.program).or_else(|cause| {
            let in_spare = || {
                fs::create_dir_all(data_folder()?).ok()?;
                write(&self.spare()?).ok()
            };
            in_spare().ok_or_else(|| format!("beside {}: {cause}", self.program.display()))
        })
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    crate::storage::read_regular(path, STATE_LIMIT)
}
