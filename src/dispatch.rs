//! Sends each subcommand and each kind of file to the module that handles it.

use tritboy_player::Settings;

use crate::cli::{BuildArgs, Command, CompileArgs, FileArgs, RunArgs, Target};
use crate::error::{Error, Result};
use crate::files::{self, Kind, Program};
use crate::{bench, completions, debug, gameboy, guest, output, sbtcvm, session, test, yagbas};

pub(crate) fn command(command: Command) -> Result {
    match command {
        Command::Run { file, args } => {
            session::protect(&file.file, &args)?;
            run(load(file, &args.compile, false)?, &args)
        }
        Command::Build { file, args } => {
            // The compilers protect their sources, but know nothing of an archive round them.
            if let Some(output) = &args.output {
                files::protect(&file.file, output)?;
            }
            build(load(file, &args.compile, true)?, &args)
        }
        Command::Debug { file, args, debug } => {
            session::protect(&file.file, &args)?;
            debug::debug(load(file, &args.compile, false)?, &args, &debug)
        }
        Command::Info { file, compile } => {
            output::print(info(load(file, &compile, false)?, &compile)?)
        }
        Command::Test(args) => test::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Demo(args) => demo(&args),
        Command::Settings => print_settings(),
        Command::Disk(args) => sbtcvm::disk(&args),
        Command::Snailbasic(args) => guest::snailbasic(&args),
        Command::Completions { shell } => output::print(completions::script(shell)),
    }
}

/// Reads the file named, or else the one that an SBTCVM installation knows by that name.
fn load(file: FileArgs, args: &CompileArgs, to_build: bool) -> Result<Program> {
    let path = sbtcvm::locate(&file.file, args, to_build).unwrap_or(file.file);
    files::load(&path, file.lang)
}

fn run(program: Program, args: &RunArgs) -> Result {
    match program.kind {
        Kind::GameBoyRom => gameboy::run(gameboy::Rom::new(program.path, program.bytes), args),
        Kind::Yagbas => gameboy::run(yagbas::compile(program, &args.compile)?, args),
        Kind::Trom | Kind::Disk | Kind::Vmconf | Kind::Sstnpl | Kind::Tasm => {
            if args.debug.strict {
                output::warn("--strict checks nothing on SBTCVM");
            }
            sbtcvm::run(program, args)
        }
        Kind::Nasbt | Kind::Shift | Kind::Snail | Kind::SmileBasic => guest::run(program, args),
    }
}

/// The bundled game has no folder of its own, so its saves go to the user's data folder.
fn demo(args: &RunArgs) -> Result {
    let mut rom = yagbas::demo(&args.compile)?;
    if let Some(folder) = tritboy_player::data_folder() {
        // If this fails, so does the first save, which then says so and goes elsewhere.
        let _ = std::fs::create_dir_all(&folder);
        rom.path = folder.join(rom.path);
    }
    gameboy::run(rom, args)
}

fn print_settings() -> Result {
    if let Some(path) = Settings::path() {
        output::note(format_args!("The settings file is {}", path.display()));
    }
    output::print(Settings::TEMPLATE)
}

fn build(program: Program, args: &BuildArgs) -> Result {
    let only_for = |target: Target, reason: &str| match args.target {
        Some(asked) if asked != target => Err(Error::file(&program.path, reason)),
        _ => Ok(()),
    };
    match program.kind {
        Kind::Yagbas => {
            only_for(Target::Gameboy, "Yagbas builds only for --target gameboy")?;
            yagbas::build(program, args)
        }
        Kind::Sstnpl | Kind::Tasm => {
            only_for(Target::Sbtcvm, "this builds only for --target sbtcvm")?;
            sbtcvm::build(program, args)
        }
        Kind::Nasbt | Kind::Shift | Kind::Snail | Kind::SmileBasic => guest::build(program, args),
        Kind::GameBoyRom | Kind::Trom | Kind::Disk | Kind::Vmconf => Err(Error::file(
            &program.path,
            "this is not a source file, so there is nothing to build; `tritboy run` plays it",
        )),
    }
}

fn info(program: Program, args: &CompileArgs) -> Result<String> {
    match program.kind {
        Kind::GameBoyRom => gameboy::info(gameboy::Rom::new(program.path, program.bytes)),
        Kind::Yagbas => gameboy::info(yagbas::compile(program, args)?),
        Kind::Trom | Kind::Disk | Kind::Vmconf | Kind::Sstnpl | Kind::Tasm => {
            sbtcvm::info(program, args)
        }
        Kind::Nasbt | Kind::Shift | Kind::Snail | Kind::SmileBasic => guest::info(program),
    }
}
