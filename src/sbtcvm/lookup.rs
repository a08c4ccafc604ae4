//! Finds ROMs, disks and includes by name, as an SBTCVM installation does.

use std::fs;
use std::path::{Path, PathBuf};

use tritboy_source::{LoadError, Loaded, Loader};

use crate::cli::CompileArgs;
use crate::error::{Error, Result};
use crate::files::{self, PROGRAM_LIMIT, has_extension};

/// The folders of an installation that are searched, in order.
const ROOTS: [&str; 6] = [
    "vmsystem",
    "vmsystem/roms",
    "roms",
    "apps",
    "demos",
    "vmuser",
];
/// A folder that holds this one is an installation.
const LANDMARK: &str = "vmsystem/r_standard_lib";

/// One installation's folders.
struct Installation {
    top: PathBuf,
    roots: Vec<PathBuf>,
    /// The folders named `r_*` directly under a root, which are searched like roots.
    extra_roots: Vec<PathBuf>,
}

impl Installation {
    fn new(top: PathBuf) -> Self {
        let roots: Vec<PathBuf> = ROOTS.iter().map(|root| top.join(root)).collect();
        let extra_roots = roots.iter().flat_map(|root| entries(root, "r_")).collect();
        Self {
            top,
            roots,
            extra_roots,
        }
    }

    fn find(&self, stem: &Path, extension: &str) -> Option<PathBuf> {
        let mut folders = self.roots.iter().chain([&self.top]);
        let mut places = [&self.top]
            .into_iter()
            .chain(&self.roots)
            .chain(&self.extra_roots);
        let automatic = folders.find_map(|folder| automatic_file(&folder.join(stem), extension));
        automatic.or_else(|| places.find_map(|place| named_file(&place.join(stem), extension)))
    }
}

/// The entries of a folder whose names start with `prefix`, in any letter case, sorted.
fn entries(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).into_iter().flatten().flatten();
    let wanted = all.filter(|entry| {
        entry
            .file_name()
            .to_string_lossy()
            .to_ascii_lowercase()
            .starts_with(prefix)
    });
    let mut paths: Vec<PathBuf> = wanted.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// A folder stands for the first `auto_*` file in it that has the extension.
fn automatic_file(folder: &Path, extension: &str) -> Option<PathBuf> {
    entries(folder, "auto_")
        .into_iter()
        .find(|path| has_extension(path, extension) && path.is_file())
}

fn named_file(stem: &Path, extension: &str) -> Option<PathBuf> {
    let mut capitalised = extension.to_owned();
    capitalised[..1].make_ascii_uppercase();
    [extension, &extension.to_ascii_uppercase(), &capitalised]
        .into_iter()
        .find_map(|extension| {
            let mut path = stem.as_os_str().to_owned();
            path.push(format!(".{extension}"));
            Some(PathBuf::from(path)).filter(|path| path.is_file())
        })
}

/// The folder that holds a file; `.` for a bare name.
pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Where names are looked up.
pub(super) struct Lookup {
    installations: Vec<Installation>,
}

impl Lookup {
    /// Each `--lib`, then the installation that holds `folder`, if one does.
    pub(super) fn new(folder: &Path, args: &CompileArgs) -> Result<Self> {
        let mut tops = Vec::new();
        for lib in &args.lib {
            let top = fs::canonicalize(lib).ok().filter(|top| top.is_dir());
            tops.push(
                top.ok_or_else(|| Error::file(lib, "--lib needs a folder, and this is not one"))?,
            );
        }
        let folder = fs::canonicalize(folder).unwrap_or_default();
        let around = folder.ancestors().find(|top| top.join(LANDMARK).is_dir());
        tops.extend(around.map(Path::to_owned));
        Ok(Self {
            installations: tops.into_iter().map(Installation::new).collect(),
        })
    }

    pub(super) fn folders(&self) -> impl Iterator<Item = &Path> {
        self.installations
            .iter()
            .map(|installation| installation.top.as_path())
    }

    /// Looks in the installations, and then in `beside`. Only a file with the extension counts.
    pub(super) fn find(&self, name: &str, extension: &str, beside: &Path) -> Option<PathBuf> {
        let mut stem = PathBuf::from(name.replace(['+', '\\'], "/"));
        if has_extension(&stem, extension) {
            stem.set_extension("");
        }
        let local = beside.join(&stem);
        let installed = self
            .installations
            .iter()
            .find_map(|installation| installation.find(&stem, extension));
        installed
            .or_else(|| named_file(&local, extension))
            .or_else(|| automatic_file(&local, extension))
    }
}

impl Loader for Lookup {
    fn load(&self, from: &str, path: &str) -> std::result::Result<Loaded, LoadError> {
        let (_, extension) = path.rsplit_once('.').ok_or(LoadError::NotFound)?;
        let found = self
            .find(path, extension, folder_of(Path::new(from)))
            .ok_or(LoadError::NotFound)?;
        let found = shown(&found);
        let bytes = files::read(&found, PROGRAM_LIMIT)
            .map_err(|error| LoadError::Unreadable(error.into_message()))?;
        let name = found.display().to_string();
        Ok(Loaded { name, bytes })
    }
}

/// A file's one name: its real path, from the working folder if it is below that.
pub(super) fn shown(path: &Path) -> PathBuf {
    let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let here = fs::canonicalize(".").unwrap_or_default();
    real.strip_prefix(here)
        .map_or_else(|_| real.clone(), Path::to_owned)
}

/// The program that a name stands for when it is not a file's, as in `tritboy dos --lib DIR`.
pub(crate) fn locate(name: &Path, args: &CompileArgs, to_build: bool) -> Option<PathBuf> {
    let here = Path::new(".");
    let lookup = Lookup::new(here, args).ok().filter(|_| !name.is_file())?;
    let extensions: &[&str] = if to_build {
        &["stnp", "tasm"]
    } else {
        &["vmconf", "tdsk1", "trom"]
    };
    extensions
        .iter()
        .find_map(|extension| lookup.find(name.to_str()?, extension, here))
        .map(|path| shown(&path))
}
