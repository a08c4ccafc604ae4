//! Reads the files that a Yagbas program names.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::{fs, io};

use tritboy_source::{LoadError, Loaded, Loader};

use crate::files::PROGRAM_LIMIT;

#[derive(Default)]
pub(super) struct Disk {
    /// So that no output is written over one of them.
    read: RefCell<Vec<PathBuf>>,
}

impl Disk {
    pub(super) fn into_paths(self) -> Vec<PathBuf> {
        self.read.into_inner()
    }
}

impl Loader for Disk {
    fn load(&self, from: &str, path: &str) -> Result<Loaded, LoadError> {
        let refuse = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => LoadError::NotFound,
            _ => LoadError::Unreadable(error.to_string()),
        };
        let folder = Path::new(from).parent().unwrap_or(Path::new(""));
        let real = fs::canonicalize(folder.join(path.replace('\\', "/"))).map_err(refuse)?;
        let metadata = fs::metadata(&real).map_err(refuse)?;
        if !metadata.is_file() {
            return Err(LoadError::Unreadable("this is not a file".into()));
        }
        if metadata.len() > PROGRAM_LIMIT {
            return Err(LoadError::Unreadable(format!(
                "it is over the limit of {} MiB",
                PROGRAM_LIMIT >> 20
            )));
        }
        let bytes = fs::read(&real).map_err(refuse)?;
        let here = fs::canonicalize(".").unwrap_or_default();
        let name = real
            .strip_prefix(here)
            .unwrap_or(&real)
            .display()
            .to_string();
        self.read.borrow_mut().push(real);
        Ok(Loaded { name, bytes })
    }
}
