//! Reads ROMs, disk images and configurations.

use std::path::Path;

use tritboy_ternary::{FormatError, VmConf};

use crate::error::{Error, Result};
use crate::files::{self, Kind, PROGRAM_LIMIT};
use crate::output;

type Parser<T> = fn(&str) -> std::result::Result<T, FormatError>;

pub(super) fn load<T>(path: &Path, parser: Parser<T>) -> Result<T> {
    parse(path, &files::read(path, PROGRAM_LIMIT)?, parser)
}

pub(super) fn parse<T>(path: &Path, bytes: &[u8], parser: Parser<T>) -> Result<T> {
    let text = tritboy_source::decode(bytes).map_err(|cause| Error::file(path, cause))?;
    parser(text.as_str()).map_err(|error| Error::usage(at_line(path, &error)))
}

/// Also warns of the lines that mean nothing.
pub(super) fn parse_vmconf(path: &Path, bytes: &[u8]) -> Result<VmConf> {
    let conf = parse(path, bytes, |text| Ok(VmConf::parse(text)))?;
    for line in &conf.ignored {
        output::warn(at_line(path, line));
    }
    Ok(conf)
}

/// For the file that the user named. A ROM that a configuration names may well be empty.
pub(super) fn refuse_empty(program: &files::Program) -> Result {
    let is_source = matches!(program.kind, Kind::Sstnpl | Kind::Tasm);
    if program.bytes.is_empty() && !is_source {
        return Err(Error::file(&program.path, "the file is empty"));
    }
    Ok(())
}

fn at_line(path: &Path, error: &FormatError) -> String {
    format!("{}:{}: {}", path.display(), error.line, error.message)
}
