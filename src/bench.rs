//! `tritboy bench`: timing the Game Boy.

use std::path::PathBuf;
use std::time::Instant;

use tritboy_gameboy::{CYCLES_PER_FRAME, CYCLES_PER_SECOND, Config, GameBoy, Model};
use tritboy_player::{Limits, Outputs, Plan, Session, Settings};

use crate::cli::{CompileArgs, FileArgs};
use crate::error::{Error, Result};
use crate::gameboy::{self, Handheld, Rom};
use crate::{output, session};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    file: FileArgs,
    /// How many frames to run
    #[arg(long, value_name = "N", default_value_t = 6000)]
    frames: u64,
    /// dmg0, dmg, mgb, sgb, sgb2, cgb-c, cgb or agb; by default, from the header
    #[arg(long, value_name = "M")]
    model: Option<Model>,
    /// Press buttons by a script, a line per press: FRAME BUTTON[+BUTTON] FRAMES_HELD
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Draw no frames
    #[arg(long)]
    no_video: bool,
    /// Make no sound
    #[arg(long)]
    no_audio: bool,
    /// Run the core's plain dot-by-dot model, which gives the same results more slowly
    #[arg(long)]
    no_shortcuts: bool,
    #[command(flatten)]
    compile: CompileArgs,
}

pub(crate) fn run(args: &Args) -> Result {
    let rom = Rom::load(&args.file.file, args.file.lang, &args.compile)?;
    let cartridge = gameboy::cartridge(&rom.path, rom.bytes)?;
    let model = (args.model).unwrap_or_else(|| Model::for_header(cartridge.header()));
    let mut config = Config::new(model);
    config.shortcuts = !args.no_shortcuts;
    let mut core = GameBoy::new(cartridge, &config).map_err(Error::usage)?;
    let usual = Settings::default();
    core.set_colors(gameboy::colors(usual.palette, usual.color));
    let mut machine = Handheld::new(core, rom.path);

    let plan = Plan {
        limits: Limits {
            frames: Some(args.frames),
            ..Limits::default()
        },
        script: session::script(args.input.as_deref())?,
        ..Plan::default()
    };
    let mut session = Session::new(&mut machine, plan)?;
    let start = Instant::now();
    session.run_headless(Outputs {
        video: !args.no_video,
        sound: !args.no_audio,
        console: false,
    })?;
    let seconds = start.elapsed().as_secs_f64();

    let frames = session.elapsed() / CYCLES_PER_FRAME;
    let speed = session.elapsed() as f64 / CYCLES_PER_SECOND as f64 / seconds;
    let rate = frames as f64 / seconds;
    output::print(format!(
        "{frames} frames in {seconds:.3} s: {rate:.0} frames a second, {speed:.1} times a real {model}\n"
    ))
}
