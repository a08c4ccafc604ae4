//! The Game Boy's side of the command.

mod battery;
mod cheat;
mod handheld;
mod info;
mod linked;
mod patch;

use std::path::{Path, PathBuf};

use image::imageops::FilterType;
use tritboy_gameboy::{CAMERA_HEIGHT, CAMERA_WIDTH, Cartridge, Colors, Config, GameBoy, Model};
use tritboy_player::{ColorMode, Palette};

use crate::debug::Strict;
use crate::error::{Error, Result};
use crate::files::{self, Kind};
use crate::{cli, output, session, yagbas};
use battery::Battery;
use cheat::Cheat;
pub(crate) use handheld::Handheld;
pub(crate) use info::info;
use linked::Linked;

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

/// A cartridge image, from a file or from a compiler.
pub(crate) struct Rom {
    /// The file that saves, states and screenshots are named after.
    pub(crate) path: PathBuf,
    pub(crate) bytes: Vec<u8>,
    /// The address of an `ld b,b` that marks the program's end: a headless run halts there.
    pub(crate) exit: Option<u16>,
    /// The text of a `.sym` file, where a compiler made one.
    pub(crate) symbols: Option<String>,
    /// The text of a source-line map, where a compiler made one.
    pub(crate) line_map: Option<String>,
}

impl Rom {
    pub(crate) fn new(path: PathBuf, bytes: Vec<u8>) -> Self {
        Self {
            path,
            bytes,
            exit: None,
            symbols: None,
            line_map: None,
        }
    }

    /// Reads a ROM, or compiles Yagbas source.
    pub(crate) fn load(path: &Path, lang: Option<Kind>, args: &cli::CompileArgs) -> Result<Self> {
        let program = files::load(path, lang)?;
        match program.kind {
            Kind::GameBoyRom => Ok(Self::new(program.path, program.bytes)),
            Kind::Yagbas => yagbas::compile(program, args),
            _ => Err(Error::file(
                path,
                "expected a Game Boy ROM or Yagbas source",
            )),
        }
    }
}

pub(crate) fn run(rom: Rom, args: &cli::RunArgs) -> Result {
    let path = rom.path.clone();
    let Some(other) = &args.gameboy.link else {
        let mut handheld = boot(rom, args)?;
        return session::run(&mut handheld, &path, args).and(handheld.verdict());
    };
    let other = Rom::load(other, None, &args.compile)?;
    let mut other_save = other.path.with_extension("sav");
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
    (args.save.clone()).unwrap_or_else(|| rom.with_extension("sav"))
}

fn switch_on(rom: Rom, save: PathBuf, seed: u64, args: &cli::RunArgs) -> Result<Handheld> {
    let own = &args.gameboy;
    let settings = session::settings(args)?;
    let mut cartridge = cartridge(&rom.path, rom.bytes)?;
    if let Some(path) = &own.camera {
        cartridge.set_camera_picture(&camera_picture(path)?);
    }
    let battery = match cartridge.has_battery() && !args.no_save {
        true => Some(Battery::load(&save, &mut cartridge, own.clock)),
        false => None,
    };

    let boot_rom = own.boot_rom.as_deref();
    let boot_rom = boot_rom
        .map(|path| files::read(path, BOOT_ROM_LIMIT))
        .transpose()?;
    let model = own
        .model
        .unwrap_or_else(|| match boot_rom.as_ref().map(Vec::len) {
            Some(0x100) => Model::Dmg,
            Some(0x900) => Model::Cgb,
            _ => Model::for_header(cartridge.header()),
        });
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

fn camera_picture(path: &Path) -> Result<Vec<u8>> {
    let picture = image::load_from_memory(&files::read(path, files::TEXT_LIMIT)?)
        .map_err(|cause| Error::file(path, format_args!("expected a PNG picture: {cause}")))?;
    let (width, height) = (CAMERA_WIDTH as u32, CAMERA_HEIGHT as u32);
    let greys = picture.into_luma8();
    Ok(image::imageops::resize(&greys, width, height, FilterType::Triangle).into_raw())
}
