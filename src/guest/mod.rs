//! The command's side of NASBT, shift and @yBASIC.

use crate::cli;
use crate::error::{Error, Result};
use crate::files::Program;

#[derive(clap::Args, Clone)]
#[group(id = "guest-run")]
#[command(next_help_heading = "Guest programs")]
pub(crate) struct RunArgs {}

#[derive(clap::Args, Clone)]
#[group(id = "guest-build")]
pub(crate) struct BuildArgs {}

#[derive(clap::Args, Clone)]
#[group(id = "snailbasic")]
pub(crate) struct SnailbasicArgs {
    /// FILE [-out NAME] [-stdout] [-noheader]
    #[arg(required = true, allow_hyphen_values = true, trailing_var_arg = true)]
    words: Vec<std::ffi::OsString>,
}

/// Runs a program where `--on` says.
pub(crate) fn run(_program: Program, _args: &cli::RunArgs) -> Result {
    Err(Error::usage("not built yet"))
}

/// Builds for `--target`.
pub(crate) fn build(_program: Program, _args: &cli::BuildArgs) -> Result {
    Err(Error::usage("not built yet"))
}

/// The text of `tritboy info`.
pub(crate) fn info(_program: Program, _args: &cli::CompileArgs) -> Result<String> {
    Err(Error::usage("not built yet"))
}

/// The original translator's command line.
pub(crate) fn snailbasic(_args: &SnailbasicArgs) -> Result {
    Err(Error::usage("not built yet"))
}
