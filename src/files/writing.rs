//! Writing our files without losing the user's.

use std::fs;
use std::path::Path;

use crate::error::{Error, Result};

/// Replaces a file in one step. The path `-` is standard output.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result {
    if is_stdout(path) {
        return crate::output::print(bytes);
    }
    tritboy_player::write_atomically(path, bytes)
        .map_err(|error| Error::file(path, format_args!("cannot write: {error}")))
}

pub(crate) fn is_stdout(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Finds before a long run what would make [`write`] fail after it.
pub(crate) fn check_writable(path: &Path) -> Result {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty());
    if folder.is_some_and(|folder| !folder.is_dir()) {
        return Err(Error::file(path, "cannot write: there is no such folder"));
    }
    if path.is_dir() {
        return Err(Error::file(path, "cannot write: this is a folder"));
    }
    Ok(())
}

/// Refuses an output that is the input under any name. A terminal or a pipe may be both.
pub(crate) fn protect(input: &Path, output: &Path) -> Result {
    match input.is_file() && same_place(input, output) {
        true => Err(Error::file(
            output,
            "this is the input file, and writing it would destroy it; choose another name",
        )),
        false => Ok(()),
    }
}

/// Whether two paths name one file, which need not exist yet.
pub(crate) fn same_place(a: &Path, b: &Path) -> bool {
    let place = |path: &Path| {
        let folder = || fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok();
        (fs::canonicalize(path).ok()).or_else(|| Some(folder()?.join(path.file_name()?)))
    };
    a == b || place(a).is_some_and(|a| Some(a) == place(b))
}
