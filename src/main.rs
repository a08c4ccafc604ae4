//! The `tritboy` command.

mod bench;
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
mod test;
mod yagbas;

use std::process::ExitCode;

fn main() -> ExitCode {
    match dispatch::command(cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.report(),
    }
}
