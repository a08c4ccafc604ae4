//! The debugger's side of the command.

mod attached;
mod prompt;
mod script;
mod strict;
mod symbols;

use std::path::{Path, PathBuf};

use tritboy_debugger::Symbols;
use tritboy_sbtcvm::Keyboard;

use crate::error::{Error, Result};
use crate::files::{Kind, Program};
use crate::gameboy::{self, Rom};
use crate::{cli, output, sbtcvm, session, yagbas};
use attached::{Attached, Host};
pub(crate) use strict::Strict;

#[derive(clap::Args, Clone)]
#[group(id = "debug-run")]
#[command(next_help_heading = "Checking")]
pub(crate) struct RunArgs {
    /// Report what would go wrong on a Game Boy, and fail if anything would
    #[arg(long)]
    pub(crate) strict: bool,
}

#[derive(clap::Args, Clone)]
#[group(id = "debug-prompt")]
#[command(next_help_heading = "Debugger")]
pub(crate) struct DebugArgs {
    /// The symbol file of a Game Boy ROM, by default the ROM's name with .sym
    #[arg(long, value_name = "FILE")]
    sym: Option<PathBuf>,
}

/// `tritboy debug`.
pub(crate) fn debug(program: Program, args: &cli::RunArgs, own: &DebugArgs) -> Result {
    if args.debug.strict || args.gameboy.link.is_some() {
        return Err(Error::usage(
            "--strict and --link work with `tritboy run`, not with the debugger",
        ));
    }
    let (path, mut args) = (program.path.clone(), args.clone());
    // The terminal is the prompt's, so it cannot stand in for a window.
    if !args.headless && !tritboy_player::can_open_window() {
        output::note("There is no display; `view screen FILE.png` writes the picture.");
        args.headless = true;
    }
    match program.kind {
        Kind::GameBoyRom => {
            let rom = Rom::new(program.path, program.bytes);
            let symbols = symbols::of_rom(&rom, own.sym.as_deref())?;
            attach(gameboy::boot(rom, &args)?, symbols, &path, &args)
        }
        Kind::Yagbas => {
            args.compile.yagbas.no_optimize |= !args.compile.optimize;
            let compiled = yagbas::Compiled::of(&program, &args.compile)?;
            let symbols = Symbols::of_yagbas(&compiled.build, &compiled.sources);
            attach(
                gameboy::boot(compiled.rom(&path), &args)?,
                symbols,
                &path,
                &args,
            )
        }
        Kind::Trom | Kind::Disk | Kind::Vmconf | Kind::Sstnpl | Kind::Tasm => {
            let mut computer = sbtcvm::boot(program, &args)?;
            computer.core.set_keyboard(if args.headless {
                Keyboard::OnDemand
            } else {
                Keyboard::Live
            });
            let source = computer.source.as_ref();
            let symbols = source.map(|it| Symbols::of_sstnpl(&it.program, &it.sources));
            attach(computer, symbols.unwrap_or_default(), &path, &args)
        }
        Kind::Nasbt | Kind::Shift | Kind::Snail | Kind::SmileBasic => Err(Error::file(
            &path,
            "the debugger does not know this language; `tritboy build` makes a ROM that it can debug",
        )),
    }
}

fn attach(host: impl Host, symbols: Symbols, path: &Path, args: &cli::RunArgs) -> Result {
    let mut attached = Attached::new(host, symbols, path, !args.headless);
    session::run(&mut attached, path, args).and(attached.verdict())
}
