//! How a compiler reads included files without doing I/O.

use std::collections::BTreeMap;
use std::fmt;

/// A file that a [`Loader`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loaded {
    /// The name for messages, and the `from` of whatever this file includes. A file has the same
    /// name however it was reached, so comparing names finds repeats and cycles.
    pub name: String,
    /// The contents, undecoded, since they may be a picture or other data.
    pub bytes: Vec<u8>,
}

/// Why a [`Loader`] gave no file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadError {
    /// Nothing has that path.
    NotFound,
    /// The file is there but cannot be read, for this reason.
    Unreadable(String),
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFound => f.write_str("no such file"),
            Self::Unreadable(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for LoadError {}

/// Finds the files that a source file names.
pub trait Loader {
    /// Reads `path`, as it is written in the file named `from`.
    fn load(&self, from: &str, path: &str) -> Result<Loaded, LoadError>;
}

/// Files held in memory, under `/`-separated names. Paths are relative to the including file.
#[derive(Clone, Debug, Default)]
pub struct MemoryLoader {
    files: BTreeMap<String, Vec<u8>>,
}

impl MemoryLoader {
    /// A loader with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file.
    #[must_use]
    pub fn with(mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.files.insert(resolve("", name), bytes.into());
        self
    }
}

impl Loader for MemoryLoader {
    fn load(&self, from: &str, path: &str) -> Result<Loaded, LoadError> {
        let name = resolve(from, path);
        let bytes = self.files.get(&name).ok_or(LoadError::NotFound)?.clone();
        Ok(Loaded { name, bytes })
    }
}

fn resolve(from: &str, path: &str) -> String {
    let folder = from.rsplit_once('/').map_or("", |(folder, _)| folder);
    let mut parts = Vec::new();
    for part in folder.split('/').chain(path.split(['/', '\\'])) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
