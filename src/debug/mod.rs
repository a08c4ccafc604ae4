//! The debugger's side of the command.

use crate::cli;
use crate::error::{Error, Result};
use crate::files::Program;
use crate::gameboy::Rom;

#[derive(clap::Args, Clone)]
#[group(id = "debug-run")]
#[command(next_help_heading = "Checking")]
pub(crate) struct RunArgs {
    /// Report what would go wrong on a console
    #[arg(long)]
    pub(crate) strict: bool,
}

#[derive(clap::Args, Clone)]
#[group(id = "debug-prompt")]
#[command(next_help_heading = "Debugger")]
pub(crate) struct DebugArgs {}

/// `tritboy debug`.
pub(crate) fn debug(_program: Program, _args: &cli::RunArgs, _debug: &DebugArgs) -> Result {
    Err(Error::usage("not built yet"))
}

/// `tritboy run --strict`.
pub(crate) fn run_strict(_rom: Rom, _args: &cli::RunArgs) -> Result {
    Err(Error::usage("not built yet"))
}
