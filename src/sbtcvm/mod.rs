//! SBTCVM's side of the command.

mod boot;
mod compile;
mod computer;
mod disks;
mod formats;
mod info;
mod keys;
mod lookup;
mod make_disk;
mod terminal;

use std::hash::{BuildHasher, RandomState};
use std::num::NonZeroU32;

use tritboy_sbtcvm::DEFAULT_CLOCK_HZ;

use crate::error::Result;
use crate::files::Program;
use crate::{cli, session};
pub(crate) use boot::{boot, boot_rom};
pub(crate) use compile::build;
pub(crate) use computer::Computer;
pub(crate) use info::info;
pub(crate) use lookup::locate;
pub(crate) use make_disk::{DiskArgs, disk};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Devices {
    /// Every device
    All,
    /// Those of upstream's text front end: no colour, plotter, mouse or sound
    Bare,
}

#[derive(clap::Args, Clone)]
#[group(id = "sbtcvm-run")]
#[command(next_help_heading = "SBTCVM")]
pub(crate) struct RunArgs {
    /// Which devices the machine has
    #[arg(long, value_name = "SET", default_value = "all", ignore_case = true)]
    devices: Devices,
    /// The main CPU's rate: cycles a second, or a multiple of the usual 6500, such as 4x
    #[arg(long, value_name = "HZ", value_parser = parse_speed)]
    speed: Option<NonZeroU32>,
}

fn parse_speed(text: &str) -> std::result::Result<NonZeroU32, &'static str> {
    let (number, unit) = match text.strip_suffix(['x', 'X']) {
        Some(multiple) => (multiple, DEFAULT_CLOCK_HZ.get()),
        None => (text, 1),
    };
    let hz = number
        .parse::<f64>()
        .ok()
        .map(|number| number * f64::from(unit));
    hz.filter(|hz| (1.0..=1e9).contains(hz))
        .and_then(|hz| NonZeroU32::new(hz.round() as u32))
        .ok_or("expected 1 to 1000000000 cycles a second, such as 13000, or a multiple, such as 2x")
}

/// Runs a ROM, disk, configuration or source file.
pub(crate) fn run(program: Program, args: &cli::RunArgs) -> Result {
    let path = program.path.clone();
    session::run(&mut boot(program, args)?, &path, args)
}

/// `--seed`, or else a new one, since a game should differ each time that it is played. A run that
/// is scripted or recorded should not.
pub(crate) fn seed(args: &cli::RunArgs) -> u64 {
    let is_scripted = args.has_limit() || args.input.is_some() || args.record.is_some();
    match args.seed {
        Some(seed) => seed,
        None if is_scripted => 0,
        None => RandomState::new().hash_one(0),
    }
}
