//! One loop that plays any [`Machine`]: in a window, in the terminal or headless.
//!
//! A [`Session`] owns emulated time: limits, the button script and the recordings.
//! [`Session::run_headless`] drives it at full speed, and [`Session::play`] by the clock, with
//! sound, pads and hotkeys.

mod colors;
mod console;
mod headless;
mod input;
mod interrupt;
mod machine;
mod movie;
mod pacing;
mod picture;
mod play;
mod rewind;
mod save_file;
mod screen;
mod script;
mod session;
mod settings;
mod slots;
mod sound;
mod storage;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use colors::{ColorMode, Palette};
pub use headless::Outputs;
pub use machine::{
    Buttons, ConsoleNeed, Flush, Input, Machine, MouseButton, Profile, Sample, Stop,
};
pub use picture::Picture;
pub use save_file::SaveFile;
pub use screen::can_open_window;
pub use script::ButtonScript;
pub use session::{Limits, Plan, Session};
pub use settings::Settings;
pub use slots::STATE_LIMIT;
pub use storage::{data_folder, write_atomically};

/// Why a session could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A recording could not be written.
    #[error("{}: cannot write: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
    /// Standard output could not be written.
    #[error("standard output: {0}")]
    Output(io::Error),
    /// There is nowhere to show the picture.
    #[error("there is no display and no terminal to play in ({0}); use --headless to run without")]
    NoScreen(String),
}

impl Error {
    fn file(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::File {
            path: path.to_owned(),
            cause,
        }
    }
}

/// A mistake in a text file.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}: {cause}")]
pub struct LineError {
    line: usize,
    cause: String,
}

fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "warning: {message}");
}
