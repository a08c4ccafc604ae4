//! From the file that the user named to a machine that is ready to run it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tritboy_sbtcvm::{Config, DEFAULT_CLOCK_HZ};
use tritboy_source::{MemoryLoader, Sources};
use tritboy_sstnpl::Options;
use tritboy_ternary::{Disk, Rom};

use super::compile::compile;
use super::disks::HostDisks;
use super::formats::{load, parse, parse_vmconf, refuse_empty};
use super::lookup::{Lookup, folder_of, shown};
use super::{Computer, Devices};
use crate::cli::RunArgs;
use crate::error::{Error, Result};
use crate::files::{Kind, Program};

/// The name by which a configuration asks for the firmware.
const FIRMWARE_NAME: &str = "VDIBOOT";

/// A machine with a ROM, a disk, a configuration or a source file loaded.
pub(crate) fn boot(program: Program, args: &RunArgs) -> Result<Computer> {
    let Program { path, kind, bytes } = &program;
    refuse_empty(&program)?;
    match kind {
        Kind::Trom => boot_rom(parse(path, bytes, Rom::parse)?, path, args),
        Kind::Disk => {
            let disk = parse(path, bytes, Disk::parse)?;
            power_on(
                Config::new(firmware()?),
                [Some((path.clone(), disk)), None],
                path,
                args,
            )
        }
        Kind::Vmconf => boot_vmconf(&program, args),
        _ => {
            let compiled = compile(&program, &args.compile)?;
            let mut computer = boot_rom(compiled.program.rom().clone(), path, args)?;
            computer.source = Some(compiled);
            Ok(computer)
        }
    }
}

/// A machine with `rom` in its main CPU and no disks. `path` is where the ROM came from.
pub(crate) fn boot_rom(rom: Rom, path: &Path, args: &RunArgs) -> Result<Computer> {
    power_on(Config::new(rom), [None, None], path, args)
}

fn boot_vmconf(program: &Program, args: &RunArgs) -> Result<Computer> {
    let conf = parse_vmconf(&program.path, &program.bytes)?;
    let folder = folder_of(&program.path);
    let lookup = Lookup::new(folder, &args.compile)?;
    let find = |name: &str, extension: &str| {
        let as_written = || Some(folder.join(name)).filter(|path| path.is_file());
        lookup
            .find(name, extension, folder)
            .or_else(as_written)
            .map(|path| shown(&path))
            .ok_or_else(|| {
                let advice = "put it beside this file, or name its installation with --lib";
                Error::file(
                    &program.path,
                    format_args!("cannot find the .{extension} file `{name}`; {advice}"),
                )
            })
    };
    let rom = |name: &str| load(&find(name, "trom")?, Rom::parse);
    let disk = |name: &String| -> Result<_> {
        let path = find(name, "tdsk1")?;
        let disk = load(&path, Disk::parse)?;
        Ok((path, disk))
    };

    let main = conf.rom.as_deref().filter(|&name| name != FIRMWARE_NAME);
    let mut config = Config::new(main.map_or_else(firmware, rom)?);
    config.coprocessor_rom = conf
        .coprocessor_rom
        .as_deref()
        .map(rom)
        .transpose()?
        .unwrap_or_default();
    config.coprocessor_runs = conf.coprocessor_runs;
    let [first, second] = conf
        .disks
        .each_ref()
        .map(|name| name.as_ref().map(disk).transpose());
    let mut computer = power_on(config, [first?, second?], &program.path, args)?;
    if let Some(name) = conf.name {
        computer.title = name;
    }
    Ok(computer)
}

fn firmware() -> Result<Rom> {
    let mut sources = Sources::new();
    let file = sources
        .add_bytes("firmware.stnp", include_str!("firmware.stnp"))
        .map_err(Error::usage)?;
    let build = tritboy_sstnpl::compile(
        &mut sources,
        file,
        &MemoryLoader::new(),
        &Options::default(),
    );
    build
        .program
        .map(|program| program.rom().clone())
        .ok_or_else(|| Error::usage("the firmware does not compile"))
}

fn power_on(
    mut config: Config,
    disks: [Option<(PathBuf, Disk)>; 2],
    path: &Path,
    args: &RunArgs,
) -> Result<Computer> {
    let folder = folder_of(path);
    let library = Arc::new(HostDisks::new(
        Lookup::new(folder, &args.compile)?,
        folder,
        args.no_save,
    ));
    config.disks = disks.map(|disk| disk.map(|(path, disk)| library.admit(&path, disk)));
    config.library = Some(library.clone());
    config.clock_hz = args.sbtcvm.speed.unwrap_or(DEFAULT_CLOCK_HZ);
    config.seed = super::seed(args);
    config.devices = match args.sbtcvm.devices {
        Devices::All => tritboy_sbtcvm::Devices::All,
        Devices::Bare => tritboy_sbtcvm::Devices::Bare,
    };
    Computer::new(config, library, path, args)
}
