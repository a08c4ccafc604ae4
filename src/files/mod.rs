//! Reading the user's files within limits, and writing ours.

mod archive;
mod kind;
mod writing;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

use tritboy_player::LineError;

use crate::error::{Error, Result};
use crate::output;
pub(crate) use kind::{Kind, has_extension};
pub(crate) use writing::{check_writable, is_stdout, protect, same_place, write};

const MIB: u64 = 1 << 20;
/// The largest ROM, disk, source file or archive, before and after unpacking.
pub(crate) const PROGRAM_LIMIT: u64 = 64 * MIB;
/// The largest manifest, list, symbol file or debugger script, and the largest PNG file.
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
    let refuse = |cause: String| Error::file(given, cause);
    let (path, bytes) = unpack(given, read(given, PROGRAM_LIMIT)?, lang).map_err(refuse)?;
    let kind = recognise(&path, &bytes, lang).map_err(refuse)?;
    if bytes.is_empty() {
        output::warn(format_args!("{}: the file is empty", given.display()));
    }
    Ok(Program { path, kind, bytes })
}

/// The name and contents of what is inside an archive, or else those of the file itself.
fn unpack(
    given: &Path,
    bytes: Vec<u8>,
    lang: Option<Kind>,
) -> std::result::Result<(PathBuf, Vec<u8>), String> {
    let bare = given.with_extension("");
    if archive::is_zip(&bytes) {
        let (name, contents) = archive::unzip(&bytes)?;
        let path = match Kind::of(&bare) {
            Some(_) => bare,
            None => given.with_extension(name.extension().unwrap_or_default()),
        };
        Ok((path, contents))
    } else if archive::is_gzip(&bytes) {
        let mut path = match has_extension(given, "gz") {
            true => bare,
            false => given.to_owned(),
        };
        if Kind::of(&path).is_none() && lang.is_none() {
            path.as_mut_os_string().push(".gb");
        }
        Ok((path, archive::gunzip(&bytes)?))
    } else if !bytes.is_empty() && (has_extension(given, "zip") || has_extension(given, "gz")) {
        let actual = kind::foreign_format(&bytes).unwrap_or("damaged");
        Err(format!(
            "this is not the archive that its name says: it is {actual}"
        ))
    } else {
        Ok((given.to_owned(), bytes))
    }
}

fn recognise(path: &Path, bytes: &[u8], lang: Option<Kind>) -> std::result::Result<Kind, String> {
    let kind = lang.or_else(|| Kind::of(path));
    let is_text = kind.is_some_and(|kind| kind != Kind::GameBoyRom);
    match (kind, kind::foreign_format(bytes)) {
        (None | Some(Kind::GameBoyRom | Kind::Trom | Kind::Disk | Kind::Vmconf), _)
            if bytes.is_empty() =>
        {
            Err("the file is empty".into())
        }
        (_, Some(format)) if !is_text => Err(format!("this is {format}, not a Game Boy ROM")),
        // A program's text may begin with a signature's letters, but has no zero among them.
        (_, Some(format)) if bytes.contains(&0) => Err(format!("this is {format}, not text")),
        (Some(kind), _) => Ok(kind),
        (None, _) => Err(match kind::companion(path) {
            Some(what) => format!("by its name this is {what}"),
            None => format!(
                "unknown kind of file; use one of {}, or name the kind with --lang",
                Kind::extensions()
            ),
        }),
    }
}

/// The file that goes with `program`: its name with `extension`, in capitals if only that exists.
pub(crate) fn beside(program: &Path, extension: &str) -> PathBuf {
    let [usual, capitals] =
        [extension, &extension.to_uppercase()].map(|it| program.with_extension(it));
    match !usual.exists() && capitals.exists() {
        true => capitals,
        false => usual,
    }
}

/// Reads a whole file of at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let bytes = path.metadata().and_then(|metadata| match metadata {
        _ if metadata.is_dir() => Err(io::Error::other("this is a folder, not a file")),
        _ if !metadata.is_file() => read_stream(path, limit),
        _ if metadata.len() > limit => Err(too_large(limit)),
        _ => read_limited(File::open(path)?, limit),
    });
    bytes.map_err(|error| Error::file(path, error))
}

/// A pipe, such as a shell's `<(...)`, gives its bytes only once, and some files are read twice.
fn read_stream(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    static ALREADY_READ: Mutex<BTreeMap<PathBuf, Vec<u8>>> = Mutex::new(BTreeMap::new());
    let mut already_read = ALREADY_READ.lock().unwrap_or_else(PoisonError::into_inner);
    if !already_read.contains_key(path) {
        already_read.insert(path.to_owned(), read_limited(File::open(path)?, limit)?);
    }
    Ok(already_read[path].clone())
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
