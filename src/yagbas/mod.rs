//! Yagbas's side of the command.

mod loader;

use std::io::{IsTerminal, stderr};
use std::path::Path;

use tritboy_source::{Loader, MemoryLoader, Sources, render};
use tritboy_yagbas::{Build, Options};

use crate::error::{Error, Result};
use crate::files::{self, Program};
use crate::gameboy::Rom;
use crate::{cli, output};
use loader::Disk;

#[derive(clap::Args, Clone)]
#[group(id = "yagbas-compile")]
pub(crate) struct CompileArgs {
    /// Translate Yagbas plainly, and keep every variable where the debugger can see it
    #[arg(long)]
    pub(crate) no_optimize: bool,
}

#[derive(clap::Args, Clone)]
#[group(id = "yagbas-build")]
pub(crate) struct BuildArgs {
    /// What to make of a Yagbas program
    #[arg(long, value_enum, value_name = "WHAT")]
    emit: Option<Emit>,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum Emit {
    /// The ROM, with a .sym and a .lines file beside it (the default)
    Rom,
    /// A listing with source lines and cycle counts, on standard output or in -o FILE
    Asm,
}

/// A build, with the sources that its debug information refers to.
pub(crate) struct Compiled {
    pub(crate) build: Build,
    pub(crate) sources: Sources,
}

impl Compiled {
    fn new(
        path: &Path,
        text: &[u8],
        loader: &dyn Loader,
        args: &CompileArgs,
        listing: bool,
    ) -> Result<Self> {
        let mut sources = Sources::new();
        let root = sources
            .add_bytes(path.display().to_string(), text)
            .map_err(|cause| Error::file(path, cause))?;
        let mut options = Options::default();
        (options.optimize, options.listing) = (!args.no_optimize, listing);
        let outcome = tritboy_yagbas::compile(&mut sources, root, loader, &options);
        let draw = |diagnostics| render(&sources, diagnostics, stderr().is_terminal());
        let build = outcome
            .as_ref()
            .map_err(|errors| Error::diagnostics(draw(errors)))?;
        if !build.warnings.is_empty() {
            output::note(draw(&build.warnings).trim_end());
        }
        Ok(Self {
            build: build.clone(),
            sources,
        })
    }

    /// Compiles a file that is on disk.
    pub(crate) fn of(program: &Program, args: &cli::CompileArgs) -> Result<Self> {
        Self::new(
            &program.path,
            &program.bytes,
            &Disk::default(),
            &args.yagbas,
            false,
        )
    }

    pub(crate) fn rom(&self, path: &Path) -> Rom {
        let mut rom = Rom::new(path.to_owned(), self.build.rom.clone());
        rom.exit = Some(self.build.exit);
        rom.symbols = Some(self.build.debug.symbol_file());
        rom.line_map = Some(self.build.debug.line_map(&self.sources));
        rom
    }
}

/// Compiles in memory, for `run`, `debug`, `bench` and `info`.
pub(crate) fn compile(program: Program, args: &cli::CompileArgs) -> Result<Rom> {
    Ok(Compiled::of(&program, args)?.rom(&program.path))
}

/// Builds a `.gb` and the files that go with it.
pub(crate) fn build(program: Program, args: &cli::BuildArgs) -> Result {
    if args
        .target
        .is_some_and(|target| !matches!(target, cli::Target::Gameboy))
    {
        return Err(Error::usage("Yagbas compiles only to `--target gameboy`"));
    }
    let (disk, listing) = (Disk::default(), args.yagbas.emit == Some(Emit::Asm));
    let compiled = Compiled::new(
        &program.path,
        &program.bytes,
        &disk,
        &args.compile.yagbas,
        listing,
    )?;
    let path = if listing && args.output.is_none() {
        "-".into()
    } else {
        args.output_path(&program.path, "gb")?
    };
    let rom = compiled.rom(&path);
    let mut outputs = vec![(
        path.clone(),
        compiled.build.listing.map_or(rom.bytes, String::into_bytes),
    )];
    // Something like /dev/null has no room for files beside it.
    if !listing && !files::is_stdout(&path) && (path.is_file() || !path.exists()) {
        let texts = [("sym", rom.symbols), ("lines", rom.line_map)].into_iter();
        outputs.extend(
            texts
                .filter_map(|(extension, text)| {
                    Some((path.with_extension(extension), text?.into_bytes()))
                })
                .filter(|it| it.0 != path),
        );
    }
    for input in disk.into_paths().into_iter().chain([program.path]) {
        outputs
            .iter()
            .try_for_each(|(path, _)| files::protect(&input, path))?;
    }
    outputs
        .iter()
        .try_for_each(|(path, bytes)| files::write(path, bytes))
}

/// The bundled game. Its path is a bare file name; the caller picks the folder.
pub(crate) fn demo(args: &cli::CompileArgs) -> Result<Rom> {
    macro_rules! bundled {
        ($($name:literal),*) => {
            MemoryLoader::new()$(.with($name, include_str!(concat!("../../roms/glint/", $name))))*
        };
    }
    let loader = bundled!(
        "art.yag",
        "cave.yag",
        "music.yag",
        "panel.yag",
        "ship.yag",
        "things.yag",
        "title.yag"
    );
    let (path, text) = (
        Path::new("glint.yag"),
        include_bytes!("../../roms/glint/glint.yag"),
    );
    Ok(Compiled::new(path, text, &loader, &args.yagbas, false)?.rom(path))
}
