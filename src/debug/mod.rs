//! The debugger's side of the command.

mod attached;
mod prompt;
mod strict;

use std::path::Path;

use tritboy_debugger::Symbols;
use tritboy_sbtcvm::Keyboard;

use crate::error::{Error, Result};
use crate::files::{self, Kind, Program};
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
    sym: Option<std::path::PathBuf>,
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
            let symbols = symbols_of(&rom, own.sym.as_deref())?;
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

/// What a ROM's compiler said of it, or else the `.sym` and `.lines` files beside it.
fn symbols_of(rom: &Rom, symbol_file: Option<&Path>) -> Result<Symbols> {
    let beside = |extension: &str| {
        let paths = [extension, &extension.to_uppercase()].map(|it| rom.path.with_extension(it));
        let path = paths
            .into_iter()
            .find(|path| path.is_file() && rom.exit.is_none())?;
        files::read_text(&path)
            .map_err(|error| output::warn(error.into_message()))
            .ok()
    };
    let named = symbol_file.map(files::read_text).transpose()?;
    let mut symbols = Symbols::default();
    if let Some(text) = named
        .or_else(|| rom.symbols.clone())
        .or_else(|| beside("sym"))
    {
        symbols.add_symbol_file(&text);
    }
    if let Some(text) = rom.line_map.clone().or_else(|| beside("lines")) {
        // Names are as the compiler was given them, and it may have run in another folder.
        symbols.add_line_map(&text, |name| {
            let name = Path::new(name);
            let paths = [
                rom.path.with_file_name(name),
                name.to_owned(),
                rom.path.with_file_name(name.file_name()?),
            ];
            files::read_text(paths.iter().find(|path| path.is_file())?).ok()
        });
    }
    Ok(symbols)
}
