//! The `tritboy` command.

mod cli;
mod debug;
mod dispatch;
mod error;
mod files;
mod gameboy;
mod guest;
mod output;
mod sbtcvm;
mod session;
mod yagbas;

use std::process::ExitCode;

fn main() -> ExitCode {
    match dispatch::command(cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.report(),
    }
}
