//! The Game Boy's side of the command.

mod battery;
mod camera;
mod cheat;
mod handheld;
mod info;
mod linked;
mod patch;
mod rom;

use std::path::{Path, PathBuf};

use tritboy_gameboy::{Cartridge, Colors, Config, GameBoy, Model};
use tritboy_player::{ColorMode, Palette};

use crate::debug::Strict;
use crate::error::{Error, Result};
use crate::{cli, files, output, session};
use battery::Battery;
use cheat::Cheat;
pub(crate) use handheld::Handheld;
pub(crate) use info::info;
use linked::Linked;
pub(crate) use rom::Rom;

const BOOT_ROM_LIMIT: u64 = 1 << 20;

#[derive(clap::Args, Clone)]
#[group(id = "gameboy-run")]
#[command(next_help_heading = "Game Boy")]
pub(crate) struct RunArgs {
    /// dmg0, dmg, mgb, sgb, sgb2, cgb-c, cgb or agb; by default, from the header
    #[arg(long, value_name = "M")]
    model: Option<Model>,
    /// Start from your own copy of the console's boot ROM
    #[arg(long, value_name = "FILE")]
    boot_rom: Option<PathBuf>,
    /// The shades without colour: green, gray, pocket, light, or four hex colours with commas
    #[arg(long, value_name = "NAME")]
    palette: Option<Palette>,
    /// A Game Boy Color's colours: corrected or raw
    #[arg(long, value_name = "MODE", alias = "colour")]
    color: Option<ColorMode>,
    /// Keep a Super Game Boy's border in headless pictures, as in the window
    #[arg(long)]
    border: bool,
    /// Join a second Game Boy that runs this ROM or Yagbas source, by a link cable
    #[arg(long, value_name = "OTHER.gb", conflicts_with_all = ["until_breakpoint", "strict"])]
    pub(crate) link: Option<PathBuf>,
    /// Apply an IPS or BPS patch, in memory; give it again for more
    #[arg(long, value_name = "FILE")]
    patch: Vec<PathBuf>,
    /// A Game Genie (ABC-DEF-GHI) or GameShark (01VVLLHH) code; give it again for more
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    cheat: Vec<Cheat>,
    /// What a Game Boy Camera sees
    #[arg(long, value_name = "F.png")]
    camera: Option<PathBuf>,
    /// The time at the start for the cartridge's clock, in seconds since 1970; by default, now
    #[arg(long, value_name = "SECONDS")]
    clock: Option<u64>,
    /// Run the core's plain dot-by-dot model, which gives the same results more slowly
    #[arg(long)]
    no_shortcuts: bool,
}

impl RunArgs {
    /// The files that these options read.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let single = [&self.boot_rom, &self.link, &self.camera];
        single.into_iter().flatten().chain(&self.patch)
    }
}

pub(crate) fn run(rom: Rom, args: &cli::RunArgs) -> Result {
    let path = rom.path.clone();
    let Some(other) = &args.gameboy.link else {
        let mut handheld = boot(rom, args)?;
        return session::run(&mut handheld, &path, args).and(handheld.verdict());
    };
    let other = Rom::load(other, None, &args.compile)?;
    let mut other_save = files::beside(&other.path, "sav");
    if files::same_place(&other_save, &save_path(&path, args)) {
        other_save.set_extension("2.sav");
    }
    // Two real consoles never power on alike, and some games settle who leads by that.
    let other_seed = args.seed.unwrap_or(0).wrapping_add(1);
    let second = switch_on(other, other_save, other_seed, args)?;
    session::run(&mut Linked::new(boot(rom, args)?, second), &path, args)
}

/// A console set up as `args` say, with its patches, cheats and battery save.
pub(crate) fn boot(mut rom: Rom, args: &cli::RunArgs) -> Result<Handheld> {
    for path in &args.gameboy.patch {
        let patch = files::read(path, files::PROGRAM_LIMIT)?;
        rom.bytes = patch::apply(&patch, rom.bytes).map_err(|cause| Error::file(path, cause))?;
    }
    let save = save_path(&rom.path, args);
    let strict = args.debug.strict.then(|| Strict::new(&rom)).transpose()?;
    let mut handheld = switch_on(rom, save, args.seed.unwrap_or(0), args)?;
    handheld.strict = strict;
    for &cheat in &args.gameboy.cheat {
        handheld.add_cheat(cheat);
    }
    Ok(handheld)
}

fn save_path(rom: &Path, args: &cli::RunArgs) -> PathBuf {
    (args.save.clone()).unwrap_or_else(|| files::beside(rom, "sav"))
}

fn switch_on(rom: Rom, save: PathBuf, seed: u64, args: &cli::RunArgs) -> Result<Handheld> {
    let own = &args.gameboy;
    let settings = session::settings(args)?;
    let mut cartridge = cartridge(&rom.path, rom.bytes)?;
    if let Some(path) = &own.camera {
        cartridge.set_camera_picture(&camera::picture(path)?);
    }
    let battery = match cartridge.has_battery() && !args.no_save {
        true => {
            session::protect_battery(&save, args)?;
            Some(Battery::load(&save, &mut cartridge, own.clock))
        }
        false => None,
    };

    let boot_rom = own.boot_rom.as_deref();
    let boot_rom = boot_rom
        .map(|path| files::read(path, BOOT_ROM_LIMIT))
        .transpose()?;
    let model = own.model.or_else(|| model_of_boot_rom(boot_rom.as_ref()?));
    let model = model.unwrap_or_else(|| Model::for_header(cartridge.header()));
    let mut config = Config::new(model);
    (config.seed, config.boot_rom, config.shortcuts) = (seed, boot_rom, !own.no_shortcuts);
    let mut core = GameBoy::new(cartridge, &config)
        .map_err(|cause| Error::file(own.boot_rom.as_deref().unwrap_or(&rom.path), cause))?;
    core.set_colors(colors(
        own.palette.unwrap_or(settings.palette),
        own.color.unwrap_or(settings.color),
    ));

    let mut handheld = Handheld::new(core, rom.path);
    handheld.battery = battery;
    handheld.bordered = (own.border || !args.headless) && own.link.is_none();
    handheld.exit = rom.exit.filter(|_| args.headless);
    handheld.until_breakpoint = args.until_breakpoint;
    handheld.lock_is_fatal = args.headless && !args.has_limit();
    Ok(handheld)
}

fn model_of_boot_rom(boot_rom: &[u8]) -> Option<Model> {
    match boot_rom.len() {
        0x100 => Some(Model::Dmg),
        0x900 => Some(Model::Cgb),
        _ => None,
    }
}

/// The cartridge for a ROM, with a warning for each oddity.
pub(crate) fn cartridge(path: &Path, bytes: Vec<u8>) -> Result<Cartridge> {
    let cartridge = Cartridge::new(bytes).map_err(|cause| Error::file(path, cause))?;
    for warning in cartridge.warnings() {
        output::warn(format_args!("{}: {warning}", path.display()));
    }
    Ok(cartridge)
}

pub(crate) fn colors(Palette(shades): Palette, mode: ColorMode) -> Colors {
    Colors {
        shades,
        correct: mode == ColorMode::Corrected,
    }
}
