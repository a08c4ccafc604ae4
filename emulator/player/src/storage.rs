//! Where our files go, and writing them so that a crash leaves the old contents or the new.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use etcetera::BaseStrategy;

/// Replaces the file at `path` in one step, following a symbolic link and keeping permissions.
///
/// A device or a pipe, such as `/dev/stdout`, is written in place.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        if !existing.is_file() {
            return fs::write(path, bytes);
        }
        if existing.permissions().readonly() {
            return Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                "the file is read-only",
            ));
        }
    }
    let path = follow_links(path);
    static WRITES: AtomicU32 = AtomicU32::new(0);
    let (process, write) = (std::process::id(), WRITES.fetch_add(1, Ordering::Relaxed));
    let temporary = path.with_file_name(format!(".tritboy-{process}-{write}.tmp"));
    let result = File::create(&temporary).and_then(|mut file| {
        file.write_all(bytes)?;
        if let Some(existing) = existing {
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(existing.permissions());
        }
        file.sync_all()?;
        fs::rename(&temporary, &path)
    });
    if result.is_err() {
        let _ = fs::remove_file(&temporary);
    }
    result
}

/// Where `path` leads, even if nothing is there yet.
fn follow_links(path: &Path) -> PathBuf {
    const LONGEST_CHAIN: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..LONGEST_CHAIN {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path.pop();
        path.push(target);
    }
    path
}

/// Tritboy's folder for saves that have nowhere else to go. It may not exist yet.
pub fn data_folder() -> Option<PathBuf> {
    let folders = etcetera::choose_base_strategy().ok()?;
    Some(folders.data_dir().join("tritboy"))
}

/// `path` with its extension replaced by the first of `extension(1)`, `extension(2)`... that is free.
pub(crate) fn unused_name(path: &Path, extension: impl Fn(u32) -> String) -> PathBuf {
    (1..)
        .map(|number| path.with_extension(extension(number)))
        .find(|name| fs::symlink_metadata(name).is_err())
        .expect("a folder holds fewer files than there are numbers")
}

/// Reads an ordinary file of at most `limit` bytes, which is a whole number of MiB.
pub(crate) fn read_regular(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    match fs::metadata(path)? {
        file if !file.is_file() => Err(io::Error::other("this is not an ordinary file")),
        file if file.len() > limit => Err(io::Error::other(format!(
            "too large: the limit is {} MiB",
            limit >> 20
        ))),
        _ => fs::read(path),
    }
}
