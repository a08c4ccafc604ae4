//! A battery save on disk, kept so that nothing is lost: not ours, and not anyone else's.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use crate::storage::{read_regular, unused_name};
use crate::{data_folder, write_atomically};

/// Far above the largest cartridge RAM, which is 128 KiB on real hardware.
const SIZE_LIMIT: u64 = 16 << 20;
/// One run keeps its first backup and its latest ones, so that much rewinding doesn't fill a folder.
const BACKUPS_PER_RUN: usize = 10;

/// A save file that is written off the game's thread.
///
/// - A write is atomic.
/// - If something else has changed the file, that version stays and ours goes beside it.
/// - If the file cannot be written, the save goes to the user's data folder, or failing that to
///   the temporary folder, where the next [`SaveFile::open`] finds it.
pub struct SaveFile {
    store: Arc<Mutex<Store>>,
    writing: Option<JoinHandle<()>>,
}

impl SaveFile {
    /// Reads the save at `path`, if there is one.
    pub fn open(path: &Path) -> (Self, Option<Vec<u8>>) {
        let spare_folders = [data_folder(), Some(std::env::temp_dir())];
        Self::open_with(path, spare_folders.into_iter().flatten())
    }

    fn open_with(path: &Path, folders: impl Iterator<Item = PathBuf>) -> (Self, Option<Vec<u8>>) {
        let names = spare_names(path);
        let spares = folders.flat_map(|folder| names.iter().map(move |name| folder.join(name)));
        let mut store = Store {
            path: path.to_owned(),
            spares: spares.collect(),
            ..Store::default()
        };
        let contents = store.load();
        let file = Self {
            store: Arc::new(Mutex::new(store)),
            writing: None,
        };
        (file, contents)
    }

    /// Has the file's present contents copied to `NAME.N.bak` before they are next replaced.
    pub fn keep_backup(&mut self) {
        self.with_store(|store| store.backup_wanted = true);
    }

    /// Starts to write `contents`.
    pub fn write(&mut self, contents: Vec<u8>) {
        self.wait();
        let store = self.store.clone();
        let write = move || {
            let mut store = store.lock().unwrap_or_else(PoisonError::into_inner);
            store.write(contents);
        };
        self.writing = Some(std::thread::spawn(write));
    }

    /// Whether a write is still under way, so that the next would have to wait.
    pub fn is_busy(&self) -> bool {
        self.writing.as_ref().is_some_and(|w| !w.is_finished())
    }

    /// Whether the last write found nowhere to go, and should be tried again.
    pub fn has_failed(&mut self) -> bool {
        self.with_store(|store| store.failed)
    }

    /// Waits for the write under way, and returns what the user should know.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.with_store(|store| std::mem::take(&mut store.warnings))
    }

    fn wait(&mut self) {
        if let Some(writing) = self.writing.take() {
            let _ = writing.join();
        }
    }

    fn with_store<T>(&mut self, action: impl FnOnce(&mut Store) -> T) -> T {
        self.wait();
        action(&mut self.store.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Drop for SaveFile {
    fn drop(&mut self) {
        self.wait();
    }
}

/// Games in different folders may share a name, so a spare's name has a hash of the whole path.
///
/// The first name is the same by whatever links and `..` the folder was reached. The other, of
/// the path as it was given, serves a folder that is gone, and finds spares already so named.
fn spare_names(path: &Path) -> Vec<OsString> {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = || {
        Some(
            fs::canonicalize(absolute.parent()?)
                .ok()?
                .join(path.file_name()?),
        )
    };
    let name = |whole: PathBuf| {
        let hash = crc32fast::hash(whole.as_os_str().as_encoded_bytes());
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!(".{hash:08x}.sav"));
        name
    };
    let mut names: Vec<_> = real().into_iter().chain([absolute]).map(name).collect();
    names.dedup();
    names
}

#[derive(Default)]
struct Store {
    /// Where writes go at present.
    path: PathBuf,
    /// What we last read from `path` or wrote there.
    known: Option<Vec<u8>>,
    /// Where the save goes when `path` cannot be written, the best first.
    spares: Vec<PathBuf>,
    backup_wanted: bool,
    backups: Vec<PathBuf>,
    failed: bool,
    warnings: Vec<String>,
}

impl Store {
    fn load(&mut self) -> Option<Vec<u8>> {
        match read(&self.path) {
            Ok(contents) => self.known = contents,
            Err(cause) => self.warn(format!("cannot read it ({cause}), so it is left alone")),
        }
        let newest_spare = self.spares.iter().max_by_key(|spare| modified(spare));
        if let Some(spare) = newest_spare.cloned()
            && let Ok(Some(contents)) = read(&spare)
            && self.known.as_ref() != Some(&contents)
            && modified(&spare) > modified(&self.path)
        {
            self.warn(format!("using the newer save in {}", spare.display()));
            self.backup_wanted = true;
            return Some(contents);
        }
        self.known.clone()
    }

    fn write(&mut self, contents: Vec<u8>) {
        let Err(cause) = self.replace(&contents) else {
            self.failed = false;
            return;
        };
        for spare in self.spares.clone() {
            let folder = spare.parent().unwrap_or(&spare);
            let written = fs::create_dir_all(folder).and_then(|()| {
                // A spare that is there already comes from an earlier run, or another copy.
                if let Some(earlier) = read(&spare)? {
                    self.back_up(&spare, &earlier)?;
                }
                write_atomically(&spare, &contents)
            });
            if written.is_ok() {
                let spare_name = spare.display();
                self.warn(format!("cannot write ({cause}); saving to {spare_name}"));
                (self.path, self.known) = (spare, Some(contents));
                (self.backup_wanted, self.failed) = (false, false);
                return;
            }
        }
        if !std::mem::replace(&mut self.failed, true) {
            self.warn(format!(
                "cannot write ({cause}), nor anywhere else: THE GAME IS NOT SAVED until there is room"
            ));
        }
    }

    fn replace(&mut self, contents: &[u8]) -> io::Result<()> {
        let _only_writer = lock_folder(&self.path);
        match read(&self.path)? {
            Some(theirs) if theirs == contents => {}
            Some(theirs) if Some(&theirs) != self.known.as_ref() => {
                let ours = unused_name(&self.path, |number| format!("conflict{number}.sav"));
                write_atomically(&ours, contents)?;
                self.warn(format!(
                    "another program changed it, perhaps a second copy of this game; this one now saves to {}",
                    ours.display()
                ));
                (self.path, self.backup_wanted) = (ours, false);
            }
            earlier => {
                if let Some(earlier) = earlier.filter(|_| self.backup_wanted) {
                    let backup = self.back_up(&self.path.clone(), &earlier)?;
                    self.warn(format!("its earlier contents are in {}", backup.display()));
                }
                self.backup_wanted = false;
                write_atomically(&self.path, contents)?;
            }
        }
        self.known = Some(contents.to_vec());
        Ok(())
    }

    fn back_up(&mut self, path: &Path, contents: &[u8]) -> io::Result<PathBuf> {
        let backup = unused_name(path, |number| format!("sav.{number}.bak"));
        write_atomically(&backup, contents)?;
        self.backups.push(backup.clone());
        if self.backups.len() > BACKUPS_PER_RUN {
            let _ = fs::remove_file(self.backups.remove(1));
        }
        Ok(backup)
    }

    fn warn(&mut self, message: String) {
        let warning = format!("{}: {message}", self.path.display());
        self.warnings.push(warning);
    }
}

fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match read_regular(path, SIZE_LIMIT) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    file.modified().ok()
}

/// Keeps two copies of Tritboy from both finding the file unchanged, where folders can be locked.
fn lock_folder(path: &Path) -> Option<File> {
    const TRIES: u32 = 100;
    const PAUSE: Duration = Duration::from_millis(5);
    let folder = File::open(std::path::absolute(path).ok()?.parent()?).ok()?;
    for _ in 0..TRIES {
        match folder.try_lock() {
            Err(fs::TryLockError::WouldBlock) => std::thread::sleep(PAUSE),
            locked => return locked.ok().map(|()| folder),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open(path: &Path, spare: &Path) -> (SaveFile, Option<Vec<u8>>) {
        SaveFile::open_with(path, [spare.to_owned()].into_iter())
    }

    fn write(file: &mut SaveFile, contents: &str) -> String {
        file.write(contents.into());
        file.take_warnings().join("\n")
    }

    #[test]
    fn two_copies_keep_both_saves_and_say_so() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("game.sav");
        let (mut first, mut second) = (open(&path, &path).0, open(&path, &path).0);
        assert_eq!(write(&mut first, "one"), "");
        assert!(write(&mut second, "two").contains("game.conflict1.sav"));
        assert_eq!(write(&mut first, "uno") + &write(&mut second, "dos"), "");
        assert_eq!(fs::read(&path).unwrap(), b"uno");
        assert_eq!(
            fs::read(path.with_extension("conflict1.sav")).unwrap(),
            b"dos"
        );
    }

    #[test]
    fn a_save_with_nowhere_to_go_is_kept_in_the_spare_folder_and_found_again() {
        let spare = tempfile::tempdir().unwrap();
        let path = spare.path().join("missing/game.sav");
        let warning = write(&mut open(&path, spare.path()).0, "progress");
        assert!(warning.contains("saving to"), "{warning}");
        let (mut file, contents) = open(&path, spare.path());
        assert_eq!(contents.unwrap(), b"progress");
        assert!(file.take_warnings()[0].contains("using the newer save"));
    }

    #[test]
    fn a_spare_is_found_however_the_games_folder_is_reached() {
        let folder = tempfile::tempdir().unwrap();
        let place = |name| folder.path().join(name);
        // A folder in the save's place takes no writes, even from root.
        fs::create_dir_all(place("games/game.sav")).unwrap();
        let (roundabout, direct) = (place("games/../games/game.sav"), place("games/game.sav"));
        write(&mut open(&roundabout, folder.path()).0, "progress");
        assert_eq!(open(&direct, folder.path()).1.unwrap(), b"progress");
    }

    #[test]
    fn a_spare_named_after_the_path_as_it_was_given_is_found() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("games")).unwrap();
        let path = folder.path().join("games/../game.sav");
        let hash = crc32fast::hash(path.as_os_str().as_encoded_bytes());
        fs::write(folder.path().join(format!("game.{hash:08x}.sav")), "old").unwrap();
        assert_eq!(open(&path, folder.path()).1.unwrap(), b"old");
    }

    #[test]
    fn failing_everywhere_is_said_once_and_mends_itself() {
        let folder = tempfile::tempdir().unwrap();
        let (blocker, path) = (
            folder.path().join("x"),
            folder.path().join("later/game.sav"),
        );
        fs::write(&blocker, "").unwrap();
        let (mut file, _) = open(&path, &blocker);
        assert!(write(&mut file, "a").contains("NOT SAVED"));
        assert_eq!(
            (write(&mut file, "a").as_str(), file.has_failed()),
            ("", true)
        );
        fs::create_dir(path.parent().unwrap()).unwrap();
        assert_eq!(
            (write(&mut file, "a").as_str(), file.has_failed()),
            ("", false)
        );
    }

    #[test]
    fn a_run_keeps_its_first_backup_and_its_latest() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("game.sav");
        let (mut file, _) = open(&path, &path);
        for version in 10..30 {
            write(&mut file, &version.to_string());
            file.keep_backup();
        }
        let files = fs::read_dir(folder.path()).unwrap();
        let mut kept: Vec<_> = files
            .map(|file| fs::read_to_string(file.unwrap().path()).unwrap())
            .collect();
        kept.sort();
        assert_eq!(kept.join(" "), "10 20 21 22 23 24 25 26 27 28 29");
    }
}
