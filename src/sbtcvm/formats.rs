//! Reads ROMs, disk images and configurations. An error is a message that names the file.

use std::fs;
use std::path::Path;

use tritboy_source::{DecodeError, MAX_TEXT_BYTES, decode};
use tritboy_ternary::{FormatError, VmConf};

use crate::output;

pub(super) type Parser<T> = fn(&str) -> Result<T, FormatError>;

/// The bytes of a file that was found by name. The error is the bare cause.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, String> {
    if fs::metadata(path).is_ok_and(|file| file.len() > MAX_TEXT_BYTES as u64) {
        return Err(DecodeError::TooLarge.to_string());
    }
    fs::read(path).map_err(|error| error.to_string())
}

pub(super) fn load<T>(path: &Path, parser: Parser<T>) -> Result<T, String> {
    let bytes = read(path).map_err(|cause| format!("{}: {cause}", path.display()))?;
    parse(path, &bytes, parser)
}

pub(super) fn parse<T>(path: &Path, bytes: &[u8], parser: Parser<T>) -> Result<T, String> {
    let text = decode(bytes).map_err(|cause| format!("{}: {cause}", path.display()))?;
    parser(text.as_str()).map_err(|error| at_line(path, &error))
}

/// Also warns of the lines that mean nothing.
pub(super) fn parse_vmconf(path: &Path, bytes: &[u8]) -> Result<VmConf, String> {
    let conf = parse(path, bytes, |text| Ok(VmConf::parse(text)))?;
    conf.ignored
        .iter()
        .for_each(|line| output::warn(at_line(path, line)));
    Ok(conf)
}

fn at_line(path: &Path, error: &FormatError) -> String {
    format!("{}:{}: {}", path.display(), error.line, error.message)
}
