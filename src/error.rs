//! How a command fails: a message for standard error, and an exit status.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

const PROGRAM_FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;

#[derive(Debug)]
pub(crate) struct Error {
    text: String,
    status: u8,
}

impl Error {
    /// Wrong usage: status 2.
    pub(crate) fn usage(message: impl Display) -> Self {
        Self {
            text: format!("error: {message}"),
            status: WRONG_USAGE,
        }
    }

    /// A file that cannot be read, written or understood: status 2.
    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::usage(format_args!("{}: {cause}", path.display()))
    }

    /// The user's program or a test failed: status 1.
    pub(crate) fn failed(message: impl Display) -> Self {
        Self::diagnostics(format!("error: {message}"))
    }

    /// As [`Error::failed`], for text that a compiler has already laid out.
    pub(crate) fn diagnostics(text: String) -> Self {
        Self {
            text,
            status: PROGRAM_FAILED,
        }
    }

    /// Whoever read standard output has gone: end quietly, with status 0.
    pub(crate) fn closed_pipe() -> Self {
        Self {
            text: String::new(),
            status: 0,
        }
    }

    /// The message alone, for callers that report it their own way.
    pub(crate) fn into_message(self) -> String {
        let bare = self.text.strip_prefix("error: ");
        bare.unwrap_or(&self.text).to_owned()
    }

    pub(crate) fn report(&self) -> ExitCode {
        if !self.text.is_empty() {
            crate::output::note(self.text.trim_end());
        }
        ExitCode::from(self.status)
    }
}

impl From<tritboy_player::Error> for Error {
    fn from(error: tritboy_player::Error) -> Self {
        match error {
            tritboy_player::Error::Output(cause) => crate::output::stdout_error(cause),
            other => Self::usage(other),
        }
    }
}
