//! `tritboy disk`: creates a disk image, or puts programs on one.

use std::path::{Path, PathBuf};

use tritboy_ternary::{Disk, Rom};

use super::compile::compile;
use super::formats::{load, parse, refuse_empty};
use crate::cli::CompileArgs;
use crate::error::{Error, Result};
use crate::files::{self, Kind};

const EXAMPLES: &str = "\
Examples:
  tritboy disk saves.tdsk1                        An empty disk
  tritboy disk games.tdsk1 boot.txe=menu.stnp     A disk that boots
  tritboy disk games.tdsk1 snake.trom             Add snake.txe to it";

#[derive(clap::Args, Clone)]
#[group(id = "sbtcvm-disk")]
#[command(after_help = EXAMPLES)]
pub(crate) struct DiskArgs {
    /// The .tdsk1 file; if it is there already, its other files stay
    image: PathBuf,
    /// A .trom, .stnp or .tasm file, and its name on the disk: by default its own, with .txe
    #[arg(value_name = "[NAME=]FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    compile: CompileArgs,
}

/// Writes nothing unless every file can be put on the disk.
pub(crate) fn disk(args: &DiskArgs) -> Result {
    let image = &args.image;
    if Kind::of(image) != Some(Kind::Disk) {
        return Err(Error::file(
            image,
            "name the disk image first; its name must end in .tdsk1",
        ));
    }
    let mut disk = if image.exists() {
        load(image, Disk::parse)?
    } else {
        Disk::new(&stem(image).replace(char::is_control, " "))
    };
    for argument in &args.files {
        let (name, path) = name_and_path(argument)?;
        disk.put(&name, rom(path, &args.compile)?)
            .map_err(|full| Error::file(image, full))?;
    }
    files::write(image, disk.to_string().as_bytes())
}

fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn name_and_path(argument: &Path) -> Result<(String, &Path)> {
    let (name, path) = match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((name, path)) if !argument.is_file() => (name.to_owned(), Path::new(path)),
        _ => (stem(argument) + ".txe", argument),
    };
    // A program names a file by typing to the disk shell, which splits its lines at spaces.
    let can_be_typed = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_graphic());
    if !can_be_typed || !Disk::is_valid_name(&name) {
        let rule = "a name on a disk is ASCII, with no space or `{`; give one as NAME=FILE";
        return Err(Error::file(argument, rule));
    }
    Ok((name, path))
}

fn rom(path: &Path, args: &CompileArgs) -> Result<Rom> {
    let program = files::load(path, None)?;
    match program.kind {
        Kind::Trom => refuse_empty(&program).and_then(|()| parse(path, &program.bytes, Rom::parse)),
        Kind::Sstnpl | Kind::Tasm => Ok(compile(&program, args)?.program.rom().clone()),
        _ => Err(Error::file(
            path,
            "a disk takes .trom, .stnp and .tasm files",
        )),
    }
}
