//! Builds SSTNPL and assembly files.

use std::io::{IsTerminal, stderr};
use std::path::Path;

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
    let Compiled { program, .. } = compile(&source, &args.compile)?;
    for (text, address) in program.markers() {
        output::note(format_args!("marker `{text}`: address {address}"));
    }
    let named = |name: Option<&str>, extension: &str| match name {
        Some(name) => source.path.with_file_name(format!("{name}.{extension}")),
        None => source.path.with_extension(extension),
    };
    let write = |path: &Path, text: &str| {
        files::protect(&source.path, path)?;
        files::write(path, text.as_bytes())
    };
    if !program.omits_rom() {
        let path = args
            .output
            .clone()
            .unwrap_or_else(|| named(program.rom_name(), "trom"));
        write(&path, &program.rom().to_string())?;
    }
    if let Some((name, text)) = program.namespace() {
        // With `-o`, nothing is written beside the source.
        let beside = named(name, "nsp");
        match &args.output {
            None => write(&beside, text)?,
            Some(output) if program.omits_rom() => write(output, text)?,
            Some(output) if files::is_stdout(output) => {}
            Some(output) => write(
                &output.with_file_name(beside.file_name().unwrap_or_default()),
                text,
            )?,
        }
    }
    Ok(())
}
