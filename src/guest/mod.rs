//! The command's side of NASBT, shift and @yBASIC.

mod hosted;
mod on_gameboy;
mod on_host;
mod on_sbtcvm;
mod snailbasic;
mod source;

use std::io::{IsTerminal, stderr, stdout};

use tritboy_guest::{GameBoyImage, Header, Language, SbtcvmImage};

use crate::cli::{self, Target};
use crate::error::{Error, Result};
use crate::files;
use crate::{output, sbtcvm};
pub(crate) use snailbasic::{SnailbasicArgs, snailbasic};
use source::Source;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Place {
    /// In a cartridge, on the emulated Game Boy
    Gameboy,
    /// In a ROM, on the emulated SBTCVM
    Sbtcvm,
    /// Directly, with no window: the fastest, and with the most memory
    Host,
}

#[derive(clap::Args, Clone)]
#[group(id = "guest-run")]
#[command(next_help_heading = "Guest programs")]
pub(crate) struct RunArgs {
    /// Where a NASBT, shift or @yBASIC program runs
    #[arg(
        long,
        value_name = "PLACE",
        default_value = "gameboy",
        ignore_case = true
    )]
    on: Place,
}

#[derive(clap::Args, Clone)]
#[group(id = "guest-build")]
pub(crate) struct BuildArgs {
    /// Fix the numbers that NASBT's RAND draws
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

/// Runs a program where `--on` says.
pub(crate) fn run(file: files::Program, args: &cli::RunArgs) -> Result {
    let source = Source::new(file)?;
    let program = source.compile(Some(sbtcvm::seed(args)))?;
    let result = match args.guest.on {
        Place::Gameboy => on_gameboy::run(&source, &program, args),
        Place::Sbtcvm => on_sbtcvm::run(&source, &program, args),
        Place::Host => on_host::run(&source, &program, args),
    };
    // An error message, or the shell's prompt, should start a line.
    if source.is_mid_line() && stdout().is_terminal() && stderr().is_terminal() {
        output::note("");
    }
    result
}

/// Builds for `--target`.
pub(crate) fn build(file: files::Program, args: &cli::BuildArgs) -> Result {
    let source = Source::new(file)?;
    let program = || source.compile(args.guest.seed);
    let (extension, bytes) = match args.target.unwrap_or(Target::Gameboy) {
        Target::Gameboy => (
            "gb",
            source.check(GameBoyImage::new(&program()?))?.rom().to_vec(),
        ),
        Target::Sbtcvm => (
            "trom",
            source
                .check(SbtcvmImage::new(&program()?))?
                .rom()
                .to_string()
                .into(),
        ),
        Target::Smilebasic if source.language == Language::Snail => {
            ("sb", source.translate(Header::Included)?.into())
        }
        Target::Smilebasic => {
            return Err(Error::file(
                &source.path,
                "only @yBASIC's source form builds for --target smilebasic",
            ));
        }
    };
    files::write(&args.output_path(&source.path, extension)?, &bytes)
}

/// The text of `tritboy info`.
pub(crate) fn info(file: files::Program) -> Result<String> {
    let source = Source::new(file)?;
    let program = source.compile(None)?;
    let language = match source.language {
        Language::Nasbt => "NASBT",
        Language::Shift => "shift",
        Language::Punctuation => "@yBASIC, punctuation form",
        _ => "@yBASIC, source form",
    };
    let lines = source.line_count();
    let gameboy =
        GameBoyImage::new(&program).map(|image| format!("{} KiB of ROM", image.rom().len() / 1024));
    let sbtcvm =
        SbtcvmImage::new(&program).map(|image| format!("{} cells", image.rom().cells().len()));
    let [gameboy, sbtcvm] =
        [gameboy, sbtcvm].map(|size| size.unwrap_or_else(|error| error.message));
    Ok(format!(
        "Language  {language}\nLines     {lines}\nGame Boy  {gameboy}\nSBTCVM    {sbtcvm}\n"
    ))
}
