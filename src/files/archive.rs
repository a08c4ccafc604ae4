//! Unpacking `.zip` and `.gz`, in memory and within the size limit.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use super::{Kind, PROGRAM_LIMIT, read_limited};

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B, 0x08])
}

pub(super) fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, String> {
    read_limited(flate2::read::MultiGzDecoder::new(bytes), PROGRAM_LIMIT)
        .map_err(|error| format!("cannot unpack this gzip file: {error}"))
}

/// The name and contents of the one program in a zip archive. A ROM wins over its sources.
pub(super) fn unzip(bytes: &[u8]) -> Result<(PathBuf, Vec<u8>), String> {
    let damaged = |error| format!("cannot unpack this zip archive: {error}");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = PathBuf::from(String::from_utf8_lossy(entry.name_raw()).replace('\\', "/"));
        if entry.is_file() && !is_resource_fork(&name) {
            files.push((index, name));
        }
    }
    let matching = |wanted: fn(Kind) -> bool| -> Vec<_> {
        files
            .iter()
            .filter(|(_, name)| Kind::of(name).is_some_and(wanted))
            .collect()
    };
    let mut programs = matching(|kind| kind == Kind::GameBoyRom);
    if programs.is_empty() {
        programs = matching(|_| true);
    }
    match programs[..] {
        [(index, name)] => {
            let entry = archive.by_index(*index).map_err(damaged)?;
            let contents = read_limited(entry, PROGRAM_LIMIT)
                .map_err(|error| format!("cannot unpack {}: {error}", name.display()))?;
            Ok((name.clone(), contents))
        }
        [] if files.is_empty() => Err("this zip archive is empty: there is no ROM in it".into()),
        [] => Err(format!(
            "this zip archive holds no ROM, only {}",
            list(files.iter())
        )),
        _ => Err(format!(
            "this zip archive holds several ROMs ({}); unpack the one that you want",
            list(programs.into_iter())
        )),
    }
}

/// macOS packs a `._NAME` beside every file.
fn is_resource_fork(name: &Path) -> bool {
    name.file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
}

fn list<'a>(files: impl ExactSizeIterator<Item = &'a (usize, PathBuf)>) -> String {
    const SHOWN: usize = 5;
    let hidden = files.len().saturating_sub(SHOWN);
    let mut names: Vec<_> = files
        .take(SHOWN)
        .map(|(_, name)| name.to_string_lossy().escape_debug().to_string())
        .collect();
    if hidden > 0 {
        names.push(format!("and {hidden} more"));
    }
    names.join(", ")
}
