//! Standard output and standard error, without the panics of `println!` on a closed pipe.

use std::fmt::Display;
use std::io::{self, Write};

use crate::error::{Error, Result};

/// Writes to standard output.
pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(bytes.as_ref())
        .and_then(|()| stdout.flush())
        .map_err(stdout_error)
}

/// What a failed write to standard output means for the command.
pub(crate) fn stdout_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Error::closed_pipe(),
        _ => Error::usage(format_args!("standard output: {error}")),
    }
}

/// Writes a line to standard error.
pub(crate) fn note(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes `warning: ...` to standard error.
pub(crate) fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}
