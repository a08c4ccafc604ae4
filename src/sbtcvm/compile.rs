//! Builds SSTNPL and assembly files.

use std::io::{IsTerminal, stderr};
use std::path::{Path, PathBuf};

use tritboy_source::{Sources, render};
use tritboy_sstnpl::Options;

use super::lookup::{Lookup, folder_of};
use crate::cli::{BuildArgs, CompileArgs};
use crate::error::{Error, Result};
use crate::files::{self, Kind, Program};
use crate::output;

/// A program, and the text that its spans point into.
pub(crate) struct Compiled {
    pub(crate) program: tritboy_sstnpl::Program,
    pub(crate) sources: Sources,
}

impl Compiled {
    /// Refuses an output that is one of the files that the build read.
    fn protect_included(&self, output: &Path) -> Result {
        let mut names = self.sources.files().map(|file| self.sources.name(file));
        names.try_for_each(|name| files::protect(Path::new(name), output))
    }
}

/// Compiles or assembles a file, and shows its warnings.
pub(super) fn compile(source: &Program, args: &CompileArgs) -> Result<Compiled> {
    let lookup = Lookup::new(folder_of(&source.path), args)?;
    let mut sources = Sources::new();
    let file = sources
        .add_bytes(source.path.display().to_string(), &source.bytes)
        .map_err(|error| Error::file(&source.path, error))?;
    let options = if args.optimize {
        Options::optimized()
    } else {
        Options::default()
    };
    let build = match source.kind {
        Kind::Tasm => tritboy_sstnpl::assemble(&mut sources, file, &lookup),
        _ => tritboy_sstnpl::compile(&mut sources, file, &lookup, &options),
    };
    let messages = render(&sources, &build.diagnostics, stderr().is_terminal());
    let Some(program) = build.program else {
        return Err(Error::diagnostics(messages));
    };
    if !messages.is_empty() {
        output::note(messages.trim_end());
    }
    Ok(Compiled { program, sources })
}

/// Writes a `.trom`, and a `.nsp` where the header asks for one.
pub(crate) fn build(source: Program, args: &BuildArgs) -> Result {
    let compiled = compile(&source, &args.compile)?;
    for (text, address) in compiled.program.markers() {
        let text = text.replace(char::is_control, "?");
        output::note(format_args!("marker `{text}`: address {address}"));
    }
    let outputs = outputs(&compiled.program, &source.path, args.output.as_deref());
    for (path, _) in &outputs {
        files::protect(&source.path, path)?;
        compiled.protect_included(path)?;
    }
    (outputs.iter()).try_for_each(|(path, text)| files::write(path, text.as_bytes()))
}

/// Each file to write, and its text. With `-o`, nothing goes beside the source.
fn outputs(
    program: &tritboy_sstnpl::Program,
    source: &Path,
    chosen: Option<&Path>,
) -> Vec<(PathBuf, String)> {
    let beside_source = |name: Option<&str>, extension: &str| match name {
        Some(name) => source.with_file_name(format!("{name}.{extension}")),
        None => source.with_extension(extension),
    };
    let rom = (!program.omits_rom()).then(|| {
        let path = chosen.map_or_else(|| beside_source(program.rom_name(), "trom"), Path::to_owned);
        (path, program.rom().to_string())
    });
    let namespace = program.namespace().and_then(|(name, text)| {
        let usual = beside_source(name, "nsp");
        let path = match chosen {
            None => usual,
            Some(chosen) if program.omits_rom() => chosen.to_owned(),
            Some(chosen) if files::is_stdout(chosen) => return None,
            Some(chosen) => chosen.with_file_name(usual.file_name()?),
        };
        Some((path, text.to_owned()))
    });
    rom.into_iter().chain(namespace).collect()
}
