//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

use crate::error::Result;
use crate::files::{self, Kind};
use crate::{bench, debug, examples, gameboy, guest, sbtcvm, test, yagbas};

/// A Game Boy and SBTCVM emulator, with compilers for both machines.
///
/// `tritboy FILE` is short for `tritboy run FILE`.
#[derive(Parser)]
#[command(name = "tritboy", version, after_help = examples::GENERAL, arg_required_else_help = true)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Play a ROM, or compile a source file and run it
    #[command(after_help = examples::RUN)]
    Run {
        #[command(flatten)]
        file: FileArgs,
        #[command(flatten)]
        args: RunArgs,
    },
    /// Compile a source file
    #[command(after_help = examples::BUILD)]
    Build {
        #[command(flatten)]
        file: FileArgs,
        #[command(flatten)]
        args: BuildArgs,
    },
    /// Run test ROMs, by a manifest or by their suites' conventions
    #[command(after_help = examples::TEST)]
    Test(test::Args),
    /// Time the Game Boy on a ROM
    #[command(after_help = examples::BENCH)]
    Bench(bench::Args),
    /// Run a program under the debugger
    #[command(after_help = examples::DEBUG)]
    Debug {
        #[command(flatten)]
        file: FileArgs,
        #[command(flatten)]
        args: RunArgs,
        #[command(flatten)]
        debug: debug::DebugArgs,
    },
    /// Describe a ROM, a disk or a source file
    #[command(after_help = examples::INFO)]
    Info {
        #[command(flatten)]
        file: FileArgs,
        #[command(flatten)]
        compile: CompileArgs,
    },
    /// Play the bundled game
    #[command(after_help = examples::DEMO)]
    Demo(RunArgs),
    /// Create an SBTCVM disk image, or put programs on one
    Disk(sbtcvm::DiskArgs),
    /// Translate @yBASIC, with the original tool's command line
    Snailbasic(guest::SnailbasicArgs),
    /// Print the default settings, and say where the settings file goes
    Settings,
    /// Print a completion script for a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args, Clone)]
pub(crate) struct FileArgs {
    /// A ROM (also in .zip or .gz), an SBTCVM disk or configuration, or a source file
    pub(crate) file: PathBuf,
    /// The kind of file, where its extension does not say
    #[arg(long, value_name = "NAME", ignore_case = true)]
    pub(crate) lang: Option<Kind>,
}

/// Options of every command that may compile a source file.
#[derive(Args, Clone)]
#[command(next_help_heading = "Compiling")]
pub(crate) struct CompileArgs {
    /// Make SSTNPL's output smaller and faster (Yagbas is optimised anyway)
    #[arg(short = 'O', long)]
    pub(crate) optimize: bool,
    /// An SBTCVM installation whose roots are searched for modules, ROMs and disks
    #[arg(long, value_name = "DIR")]
    pub(crate) lib: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) yagbas: yagbas::CompileArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Target {
    Gameboy,
    Sbtcvm,
    Smilebasic,
}

#[derive(Args, Clone)]
pub(crate) struct BuildArgs {
    /// Where to write the result, by default beside the source; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// What to build for, where the language has a choice
    #[arg(long, ignore_case = true)]
    pub(crate) target: Option<Target>,
    #[command(flatten)]
    pub(crate) yagbas: yagbas::BuildArgs,
    #[command(flatten)]
    pub(crate) guest: guest::BuildArgs,
    #[command(flatten)]
    pub(crate) compile: CompileArgs,
}

impl BuildArgs {
    /// `-o`, or else the source's name with `extension`; never the source itself.
    pub(crate) fn output_path(&self, source: &Path, extension: &str) -> Result<PathBuf> {
        let default = || source.with_extension(extension);
        let output = self.output.clone().unwrap_or_else(default);
        files::protect(source, &output)?;
        Ok(output)
    }
}

#[derive(Args, Clone)]
pub(crate) struct RunArgs {
    /// No window or sound device, full speed; the machine's console is standard input and output
    #[arg(long)]
    pub(crate) headless: bool,
    /// Stop after N frames
    #[arg(long, value_name = "N")]
    pub(crate) frames: Option<u64>,
    /// Stop after S emulated seconds
    #[arg(long, value_name = "S", value_parser = parse_seconds)]
    pub(crate) seconds: Option<f64>,
    /// Stop after N cycles (4,194,304 a second on a Game Boy; the main CPU's on SBTCVM)
    #[arg(long, value_name = "N")]
    pub(crate) cycles: Option<u64>,
    /// Stop at `ld b,b` or an illegal opcode
    #[arg(long)]
    pub(crate) until_breakpoint: bool,
    /// Press buttons by a script, a line per press: FRAME BUTTON[+BUTTON] FRAMES_HELD
    #[arg(long, value_name = "FILE")]
    pub(crate) input: Option<PathBuf>,
    /// Write the button script that replays this run
    #[arg(long, value_name = "FILE")]
    pub(crate) record: Option<PathBuf>,
    /// Let the program see left with right, and up with down
    #[arg(long)]
    pub(crate) allow_opposites: bool,
    /// Write every frame, as a GIF or (for any other name) an APNG
    #[arg(long, value_name = "F.gif")]
    pub(crate) movie: Option<PathBuf>,
    /// Write the last frame, at its native size
    #[arg(long, value_name = "F.png")]
    pub(crate) screenshot: Option<PathBuf>,
    /// Write all the sound
    #[arg(long, value_name = "F.wav")]
    pub(crate) wav: Option<PathBuf>,
    /// Write why the run stopped, its cycles, the registers and each --peek
    #[arg(long, value_name = "F.json")]
    pub(crate) report: Option<PathBuf>,
    /// An address for the report
    #[arg(long, value_name = "HEX", value_parser = parse_address, value_delimiter = ',', allow_hyphen_values = true)]
    pub(crate) peek: Vec<i32>,
    /// The battery file, by default the ROM's name with .sav
    #[arg(long, value_name = "FILE", conflicts_with = "no_save")]
    pub(crate) save: Option<PathBuf>,
    /// Neither read nor write the battery file; leave disks unchanged
    #[arg(long)]
    pub(crate) no_save: bool,
    /// Start from this state
    #[arg(long, value_name = "F")]
    pub(crate) load_state: Option<PathBuf>,
    /// Write the state at the end
    #[arg(long, value_name = "F")]
    pub(crate) save_state: Option<PathBuf>,
    /// The seed of power-on RAM and of random numbers
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// The window's size, as a multiple of the Game Boy's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=16))]
    pub(crate) scale: Option<u8>,
    /// A settings file to use in place of your own
    #[arg(long, value_name = "FILE")]
    pub(crate) settings: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) gameboy: gameboy::RunArgs,
    #[command(flatten)]
    pub(crate) sbtcvm: sbtcvm::RunArgs,
    #[command(flatten)]
    pub(crate) guest: guest::RunArgs,
    #[command(flatten)]
    pub(crate) debug: debug::RunArgs,
    #[command(flatten)]
    pub(crate) compile: CompileArgs,
}

impl RunArgs {
    /// Whether the user said when to stop.
    pub(crate) fn has_limit(&self) -> bool {
        self.frames.is_some() || self.seconds.is_some() || self.cycles.is_some()
    }
}

fn parse_seconds(text: &str) -> std::result::Result<f64, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds.is_finite() && seconds >= 0.0 => Ok(seconds),
        _ => Err("expected a number of seconds, such as 2.5"),
    }
}

fn parse_address(text: &str) -> std::result::Result<i32, &'static str> {
    let digits = ["$", "0x", "0X"]
        .iter()
        .find_map(|prefix| text.strip_prefix(prefix));
    i32::from_str_radix(digits.unwrap_or(text), 16)
        .map_err(|_| "expected an address in hex, such as FF82")
}

/// Parses a command line, taking `run` where no subcommand is named.
pub(crate) fn parse(words: Vec<OsString>) -> std::result::Result<Command, clap::Error> {
    let cli = Cli::command();
    let subcommands = || cli.get_subcommands().map(clap::Command::get_name);
    let as_given = || Cli::try_parse_from(&words).map(|cli| cli.command);
    let Some(first) = words.get(1).map(|word| word.to_string_lossy()) else {
        return as_given();
    };
    let general = ["help", "-h", "--help", "-V", "--version"];
    if subcommands().chain(general).any(|word| first == word) {
        return as_given();
    }
    let mut with_run = words.clone();
    with_run.insert(1, "run".into());
    let is_typo =
        || !first.contains('.') && tritboy_source::closest(&first, subcommands()).is_some();
    match Cli::try_parse_from(with_run) {
        Ok(cli) => Ok(cli.command),
        // This fails too, and suggests the subcommand that was meant.
        Err(error) if error.kind() == ErrorKind::UnknownArgument && is_typo() => as_given(),
        Err(error) => Err(error),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_in_the_help_is_a_valid_command_line() {
        let cli = Cli::command();
        let helps = cli.get_subcommands().chain([&cli]);
        let text: String = helps
            .filter_map(|it| Some(format!("{}\n", it.get_after_help()?)))
            .collect();
        let examples: Vec<_> = text
            .lines()
            .filter(|it| it.starts_with("  tritboy "))
            .collect();
        assert!(examples.len() > 20);
        for example in examples {
            let line = example.trim().split("  ").next().unwrap();
            if let Err(error) = parse(line.split(' ').map(Into::into).collect()) {
                panic!("{line}: {error}");
            }
        }
    }
}
