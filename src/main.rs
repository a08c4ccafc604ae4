//! The `tritboy` command.

mod bench;
mod cli;
mod completions;
mod debug;
mod dispatch;
mod error;
mod examples;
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
    let command = cli::parse(std::env::args_os().collect()).unwrap_or_else(|error| error.exit());
    match dispatch::command(command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.report(),
    }
}
