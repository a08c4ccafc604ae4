//! Yagbas's side of the command.

use crate::cli;
use crate::error::{Error, Result};
use crate::files::Program;
use crate::gameboy::Rom;

#[derive(clap::Args, Clone)]
#[group(id = "yagbas-compile")]
pub(crate) struct CompileArgs {}

#[derive(clap::Args, Clone)]
#[group(id = "yagbas-build")]
pub(crate) struct BuildArgs {}

/// Compiles in memory, for `run`, `debug`, `bench` and `info`.
pub(crate) fn compile(_program: Program, _args: &cli::CompileArgs) -> Result<Rom> {
    Err(Error::usage("not built yet"))
}

/// Builds a `.gb` and the files that go with it.
pub(crate) fn build(_program: Program, _args: &cli::BuildArgs) -> Result {
    Err(Error::usage("not built yet"))
}

/// The bundled game. Its path is a bare file name; the caller picks the folder.
pub(crate) fn demo(_args: &cli::CompileArgs) -> Result<Rom> {
    Err(Error::usage("not built yet"))
}
