//! Runs any machine under the options that all machines share.

use std::path::Path;

use tritboy_player::Machine;

use crate::cli::RunArgs;
use crate::error::{Error, Result};

/// Plays `machine` in a window, in the terminal or headless, and writes what `args` ask for.
///
/// State slots and screenshots are named after `path`. A `Stop::Error` ends with status 1.
pub(crate) fn run(_machine: &mut dyn Machine, path: &Path, _args: &RunArgs) -> Result {
    Err(Error::file(path, "the player is not built yet"))
}
