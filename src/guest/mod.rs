//! The command's side of NASBT, shift and @yBASIC.

mod hosted;
mod on_gameboy;
mod on_host;
mod on_sbtcvm;
mod snailbasic;

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::io::{IsTerminal, stderr, stdout};
use std::path::PathBuf;

use tritboy_guest::{GameBoyImage, Header, Language, Program, SbtcvmImage, State};
use tritboy_player::Stop;
use tritboy_source::{Diagnostic, FileId, Sources, render};

use crate::cli::{self, Target};
use crate::error::{Error, Result};
use crate::files::{self, Kind};
use crate::output;
pub(crate) use snailbasic::{SnailbasicArgs, snailbasic};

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

/// A decoded source file.
struct Source {
    path: PathBuf,
    language: Language,
    sources: Sources,
    file: FileId,
    /// Whether the program's output so far stops in the middle of a line.
    mid_line: Cell<bool>,
}

impl Source {
    fn new(file: files::Program) -> Result<Self> {
        let language = match file.kind {
            Kind::Nasbt => Language::Nasbt,
            Kind::Shift => Language::Shift,
            Kind::SmileBasic => Language::Punctuation,
            _ => Language::Snail,
        };
        let (path, mut sources) = (file.path, Sources::new());
        let file = sources
            .add_bytes(path.display().to_string(), file.bytes)
            .map_err(|cause| Error::file(&path, cause))?;
        Ok(Self {
            path,
            language,
            sources,
            file,
            mid_line: Cell::new(false),
        })
    }

    fn check<T>(&self, result: std::result::Result<T, Diagnostic>) -> Result<T> {
        result.map_err(|error| {
            Error::diagnostics(render(&self.sources, &[error], stderr().is_terminal()))
        })
    }

    fn compile(&self, seed: Option<u64>) -> Result<Program> {
        self.check(tritboy_guest::compile(
            &self.sources,
            self.file,
            self.language,
            seed,
        ))
    }

    fn translate(&self, header: Header) -> Result<String> {
        self.check(tritboy_guest::translate(&self.sources, self.file, header))
    }

    fn note_output(&self, output: &[u8]) {
        if let Some(&last) = output.last() {
            self.mid_line.set(last != b'\n');
        }
    }

    /// Why the run is over, if it is.
    fn stop(&self, state: State) -> Option<Stop> {
        match state {
            State::Running | State::NeedsInput => None,
            State::Finished => Some(Stop::Halted),
            State::Failed(error) => {
                // The session puts this word back.
                let text = render(&self.sources, &[error], false);
                Some(Stop::Error(
                    text.strip_prefix("error: ").unwrap_or(&text).to_owned(),
                ))
            }
        }
    }
}

/// Runs a program where `--on` says.
pub(crate) fn run(file: files::Program, args: &cli::RunArgs) -> Result {
    // A program should draw new numbers each time, and a scripted run should not.
    let is_scripted = args.has_limit() || args.input.is_some();
    let usual_seed = || {
        if is_scripted {
            0
        } else {
            RandomState::new().hash_one(0)
        }
    };
    let source = Source::new(file)?;
    let program = source.compile(Some(args.seed.unwrap_or_else(usual_seed)))?;
    let result = match args.guest.on {
        Place::Gameboy => on_gameboy::run(&source, &program, args),
        Place::Sbtcvm => on_sbtcvm::run(&source, &program, args),
        Place::Host => on_host::run(&source, &program, args),
    };
    // An error message, or the shell's prompt, should start a line.
    if source.mid_line.get() && stdout().is_terminal() && stderr().is_terminal() {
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
pub(crate) fn info(file: files::Program, _args: &cli::CompileArgs) -> Result<String> {
    let source = Source::new(file)?;
    let program = source.compile(None)?;
    let language = match source.language {
        Language::Nasbt => "NASBT",
        Language::Shift => "shift",
        Language::Punctuation => "@yBASIC, punctuation form",
        _ => "@yBASIC, source form",
    };
    let lines = source.sources.text(source.file).lines().count();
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
