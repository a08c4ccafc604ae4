//! Reading the user's files within limits, and writing ours without losing theirs.

mod archive;
mod kind;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use tritboy_player::LineError;

use crate::error::{Error, Result};
pub(crate) use kind::{Kind, has_extension};

const MIB: u64 = 1 << 20;
/// The largest ROM, disk, source file or archive, before and after unpacking.
pub(crate) const PROGRAM_LIMIT: u64 = 64 * MIB;
/// The largest manifest, list, symbol file or picture.
pub(crate) const TEXT_LIMIT: u64 = 64 * MIB;

/// The file that a command was given, unpacked and recognised.
pub(crate) struct Program {
    /// As the user gave it; for a packed file, as if it had been unpacked beside its archive.
    pub(crate) path: PathBuf,
    pub(crate) kind: Kind,
    pub(crate) bytes: Vec<u8>,
}

/// Reads a ROM or a source file. `lang` overrides its extension.
pub(crate) fn load(given: &Path, lang: Option<Kind>) -> Result<Program> {
    let mut bytes = read(given, PROGRAM_LIMIT)?;
    let mut path = given.to_owned();
    let refuse = |cause: String| Error::file(given, cause);
    if archive::is_zip(&bytes) {
        let (name, contents) = archive::unzip(&bytes).map_err(refuse)?;
        path.set_extension(name.extension().unwrap_or_default());
        if Kind::of(&given.with_extension("")).is_some() {
            path = given.with_extension("");
        }
        bytes = contents;
    } else if archive::is_gzip(&bytes) {
        bytes = archive::gunzip(&bytes).map_err(refuse)?;
        if has_extension(given, "gz") {
            path.set_extension("");
        }
        if Kind::of(&path).is_none() && lang.is_none() {
            path.as_mut_os_string().push(".gb");
        }
    } else if !bytes.is_empty() && (has_extension(given, "zip") || has_extension(given, "gz")) {
        let actual = kind::foreign_format(&bytes).unwrap_or("damaged");
        return Err(refuse(format!(
            "this is not the archive that its name says: it is {actual}"
        )));
    }
    let kind = lang.or_else(|| Kind::of(&path));
    if matches!(kind, None | Some(Kind::GameBoyRom)) {
        if bytes.is_empty() {
            return Err(refuse("the file is empty".into()));
        }
        if let Some(format) = kind::foreign_format(&bytes) {
            return Err(refuse(format!("this is {format}, not a Game Boy ROM")));
        }
    }
    let kind = kind.ok_or_else(|| {
        refuse(format!(
            "unknown kind of file; use one of {}, or name the kind with --lang",
            Kind::extensions()
        ))
    })?;
    Ok(Program { path, kind, bytes })
}

/// Reads a whole file of at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    if path.is_dir() {
        return Err(Error::file(path, "this is a folder, not a file"));
    }
    File::open(path)
        .and_then(|file| match file.metadata()?.len() {
            length if length > limit => Err(too_large(limit)),
            _ => read_limited(file, limit),
        })
        .map_err(|error| Error::file(path, error))
}

/// Reads a text file, in any usual encoding and with any line ends.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    decode(path, &read(path, TEXT_LIMIT)?)
}

fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    match tritboy_source::decode(bytes) {
        Ok(text) => Ok(text.into_string()),
        Err(cause) => Err(Error::file(path, cause)),
    }
}

/// Reads and parses a text file, naming `FILE:LINE` for a mistake.
pub(crate) fn parse<T: FromStr<Err = LineError>>(path: &Path, limit: u64) -> Result<T> {
    let parsed = decode(path, &read(path, limit)?)?.parse();
    parsed.map_err(|mistake| Error::usage(format_args!("{}:{mistake}", path.display())))
}

fn read_limited(source: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(too_large(limit));
    }
    Ok(bytes)
}

fn too_large(limit: u64) -> io::Error {
    io::Error::other(match limit % MIB {
        0 => format!("too large: the limit is {} MiB", limit / MIB),
        _ => format!("too large: the limit is {limit} bytes"),
    })
}

/// Replaces a file in one step. The path `-` is standard output.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result {
    if is_stdout(path) {
        return crate::output::print(bytes);
    }
    tritboy_player::write_atomically(path, bytes)
        .map_err(|error| Error::file(path, format_args!("cannot write: {error}")))
}

pub(crate) fn is_stdout(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses an output that is the input under any name.
pub(crate) fn protect(input: &Path, output: &Path) -> Result {
    match (fs::canonicalize(input), fs::canonicalize(output)) {
        (Ok(a), Ok(b)) if a == b => Err(Error::file(
            output,
            "this is the input file, and writing it would destroy it; choose another name",
        )),
        _ => Ok(()),
    }
}

/// Whether two paths name one file, which need not exist yet.
pub(crate) fn same_place(a: &Path, b: &Path) -> bool {
    let place = |path: &Path| {
        let folder = || fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok();
        (fs::canonicalize(path).ok()).or_else(|| Some(folder()?.join(path.file_name()?)))
    };
    a == b || place(a).is_some_and(|a| Some(a) == place(b))
}
