//! SBTCVM's side of the command.

use crate::cli;
use crate::error::{Error, Result};
use crate::files::Program;

#[derive(clap::Args, Clone)]
#[group(id = "sbtcvm-run")]
#[command(next_help_heading = "SBTCVM")]
pub(crate) struct RunArgs {}

#[derive(clap::Args, Clone)]
#[group(id = "sbtcvm-build")]
pub(crate) struct BuildArgs {}

/// Runs a ROM, disk, configuration or source file.
pub(crate) fn run(_program: Program, _args: &cli::RunArgs) -> Result {
    Err(Error::usage("not built yet"))
}

/// Builds a `.trom`.
pub(crate) fn build(_program: Program, _args: &cli::BuildArgs) -> Result {
    Err(Error::usage("not built yet"))
}

/// The text of `tritboy info`.
pub(crate) fn info(_program: Program, _args: &cli::CompileArgs) -> Result<String> {
    Err(Error::usage("not built yet"))
}
