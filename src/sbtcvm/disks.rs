//! The disk images that a program may mount, and the saving of its changes.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tritboy_player::{data_folder, write_atomically};
use tritboy_sbtcvm::{DiskLibrary, MountError, Volume};
use tritboy_ternary::{Disk, DiskFile};

use super::formats::load;
use super::lookup::{Lookup, folder_of, shown};
use crate::files::has_extension;

/// A program reaches the images that the user named, and those in the program's own folder and in
/// the installations. Links and `..` are resolved before that is checked.
pub(super) struct HostDisks {
    lookup: Lookup,
    home: PathBuf,
    read_only: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Each image that has been opened, as it was when last read or changed.
    known: HashMap<PathBuf, Image>,
    warnings: Vec<String>,
}

impl State {
    /// A volume's id is its path as text, from which a path that is not UTF-8 cannot be had back.
    fn find(&self, id: &str) -> Option<(&PathBuf, &Image)> {
        self.known
            .iter()
            .find(|(path, _)| path.display().to_string() == id)
    }
}

struct Image {
    disk: Disk,
    /// Whether `disk` has changes that its file lacks.
    ahead_of_file: bool,
}

/// An absolute path with no links, for a file that need not exist.
fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        let folder = fs::canonicalize(folder_of(path)).unwrap_or_default();
        folder.join(path.file_name().unwrap_or_default())
    })
}

impl HostDisks {
    pub(super) fn new(lookup: Lookup, home: &Path, read_only: bool) -> Self {
        Self {
            lookup,
            home: real_path(home),
            read_only,
            state: Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Admits an image that the user named, wherever it is.
    pub(super) fn admit(&self, path: &Path, disk: Disk) -> Volume {
        let path = real_path(path);
        let id = path.display().to_string();
        self.state().known.insert(
            path,
            Image {
                disk: disk.clone(),
                ahead_of_file: false,
            },
        );
        Volume { id, disk }
    }

    /// An image's contents with every change saved so far.
    pub(super) fn latest(&self, id: &str) -> Option<Disk> {
        let state = self.state();
        state.find(id).map(|(_, image)| image.disk.clone())
    }

    pub(super) fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.state().warnings)
    }

    fn is_within_reach(&self, path: &Path) -> bool {
        let mut folders = self.lookup.folders().chain([self.home.as_path()]);
        has_extension(path, "tdsk1") && folders.any(|folder| path.starts_with(folder))
    }

    /// Reads an image afresh, since another program may have changed it, unless ours is newer or
    /// its file is gone.
    fn refresh<'a>(&self, state: &'a mut State, path: &Path) -> Result<&'a mut Image, MountError> {
        match state.known.get(path) {
            None if !self.is_within_reach(path) || !path.is_file() => {
                return Err(MountError::NotFound);
            }
            Some(image) if image.ahead_of_file || !path.is_file() => {}
            _ => {
                let disk = load(path, Disk::parse).map_err(|error| {
                    state.warnings.push(error.into_message());
                    MountError::Faulty("the image is damaged".into())
                })?;
                state.known.insert(
                    path.to_owned(),
                    Image {
                        disk,
                        ahead_of_file: false,
                    },
                );
            }
        }
        state.known.get_mut(path).ok_or(MountError::NotFound)
    }

    /// Puts changed files into an image, or says why not.
    fn store(&self, state: &mut State, path: &Path, files: &[DiskFile]) -> Result<(), String> {
        let image = self
            .refresh(state, path)
            .map_err(|_| "it is damaged, gone or out of reach")?;
        for file in files {
            if image.disk.file(&file.name) != Some(&file.rom) {
                image
                    .disk
                    .put(&file.name, file.rom.clone())
                    .map_err(|full| full.to_string())?;
                image.ahead_of_file = true;
            }
        }
        if image.ahead_of_file && !self.read_only {
            write_atomically(path, image.disk.to_string().as_bytes())
                .map_err(|error| error.to_string())?;
            image.ahead_of_file = false;
        }
        Ok(())
    }
}

impl DiskLibrary for HostDisks {
    fn open(&self, name: &str) -> Result<Volume, MountError> {
        let path = real_path(
            &self
                .lookup
                .find(name, "tdsk1", &self.home)
                .ok_or(MountError::NotFound)?,
        );
        let disk = self.refresh(&mut self.state(), &path)?.disk.clone();
        Ok(Volume {
            id: path.display().to_string(),
            disk,
        })
    }

    fn save(&self, id: &str, files: &[DiskFile]) -> bool {
        let state = &mut *self.state();
        let path = state
            .find(id)
            .map_or_else(|| real_path(Path::new(id)), |(path, _)| path.clone());
        let Err(cause) = self.store(state, &path, files) else {
            return true;
        };
        if !self.read_only {
            let outcome = match rescue(&path, files) {
                Ok(copy) => format!("the changed files are in {}", copy.display()),
                Err(error) => format!("nor could they be kept elsewhere: {error}"),
            };
            state.warnings.push(format!(
                "{}: cannot save changes: {cause}; {outcome}",
                shown(&path).display()
            ));
        }
        false
    }
}

/// Writes files that their own image would not take to a new one in our data folder.
fn rescue(original: &Path, files: &[DiskFile]) -> std::io::Result<PathBuf> {
    let name = original.file_stem().unwrap_or_default().to_string_lossy();
    let usable = data_folder().filter(|folder| fs::create_dir_all(folder).is_ok());
    let path = usable
        .unwrap_or_else(std::env::temp_dir)
        .join(format!("{name}-rescued-{}.tdsk1", std::process::id()));
    let mut disk = Disk::new("Rescued files");
    for file in files {
        disk.put(&file.name, file.rom.clone())
            .map_err(std::io::Error::other)?;
    }
    write_atomically(&path, disk.to_string().as_bytes())?;
    Ok(path)
}
