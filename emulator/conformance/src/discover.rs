//! Finding the tests in a manifest, a folder or a single ROM.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use tritboy_gameboy::Model;

use crate::{Files, Test, conventions, manifest};

const ROM_EXTENSIONS: [&str; 3] = ["gb", "gbc", "sgb"];
const ARCHIVE_EXTENSIONS: [&str; 2] = ["zip", "gz"];

/// What [`discover`] found.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Found {
    /// The tests, in a fixed order.
    pub tests: Vec<Test>,
    /// Bare ROMs that name no result for any model that is emulated.
    pub skipped: Vec<PathBuf>,
}

/// Finds the tests at `path`. A folder's `manifest.tsv` speaks for everything under it.
///
/// `model` overrides the model of ROMs that have no manifest. An error names its file.
pub fn discover(path: &Path, model: Option<Model>, files: &dyn Files) -> Result<Found, String> {
    let mut search = Search {
        files,
        model,
        root: if path.is_dir() { path } else { parent(path) },
        visited: HashSet::new(),
        found: Found::default(),
    };
    if path.is_dir() {
        search.folder(path)?;
    } else if is_manifest(path, files) {
        search.manifest(path)?;
    } else {
        let siblings = entries(parent(path)).unwrap_or_default();
        search.rom(path, &files.read_rom(path)?, &pictures(&siblings));
    }
    Ok(search.found)
}

/// A file with a name of no known kind is a manifest if it starts with a row of columns.
fn is_manifest(path: &Path, files: &dyn Files) -> bool {
    let has_columns = || {
        let text = tritboy_source::decode(&files.read(path).ok()?).ok()?;
        Some(text.as_str().lines().next()?.contains('\t'))
    };
    let is_program =
        has_extension(path, &ROM_EXTENSIONS) || has_extension(path, &ARCHIVE_EXTENSIONS);
    has_extension(path, &["tsv", "txt", "csv"]) || (!is_program && has_columns() == Some(true))
}

struct Search<'a> {
    files: &'a dyn Files,
    model: Option<Model>,
    /// The folder that bare ROMs' suite and names come from.
    root: &'a Path,
    /// Symbolic links can lead in circles.
    visited: HashSet<PathBuf>,
    found: Found,
}

impl Search<'_> {
    fn folder(&mut self, folder: &Path) -> Result<(), String> {
        if !fs::canonicalize(folder).is_ok_and(|real| self.visited.insert(real)) {
            return Ok(());
        }
        let entries = entries(folder)?;
        let is_usual_manifest = |path: &&PathBuf| name(path).eq_ignore_ascii_case("manifest.tsv");
        if let Some(manifest) = entries.iter().find(is_usual_manifest) {
            return self.manifest(manifest);
        }
        let pictures = pictures(&entries);
        for entry in &entries {
            if entry.is_dir() {
                self.folder(entry)?;
            } else if has_extension(entry, &ROM_EXTENSIONS) {
                // An unreadable ROM fails as a test, with its reason, and the others still run.
                let code = self.files.read_rom(entry).unwrap_or_default();
                self.rom(entry, &code, &pictures);
            } else if has_extension(entry, &ARCHIVE_EXTENSIONS)
                && let Ok(code) = self.files.read_rom(entry)
            {
                self.rom(entry, &code, &pictures);
            }
        }
        Ok(())
    }

    fn manifest(&mut self, path: &Path) -> Result<(), String> {
        let shown = path.display();
        let text = tritboy_source::decode(&self.files.read(path)?)
            .map_err(|cause| format!("{shown}: {cause}"))?;
        let folder = parent(path);
        let tests = manifest::parse(text.as_str(), folder, &suite_name(folder))
            .map_err(|(line, cause)| format!("{shown}:{line}: {cause}"))?;
        self.found.tests.extend(tests);
        Ok(())
    }

    fn rom(&mut self, path: &Path, code: &[u8], pictures: &[PathBuf]) {
        // `NAME.gb.gz` follows the conventions of `NAME.gb`.
        let unpacked = path.with_extension("");
        let named = match has_extension(&unpacked, &ROM_EXTENSIONS) {
            true => &unpacked,
            false => path,
        };
        let mut plans = conventions::plans(named, code, pictures);
        // With a model chosen a ROM runs once: as it asks for that model, or else as it first asks.
        if self.model.is_some() {
            if plans.iter().any(|plan| plan.model == self.model) {
                plans.retain(|plan| plan.model == self.model);
            }
            plans.truncate(1);
        }
        if plans.is_empty() {
            self.found.skipped.push(path.to_owned());
        }
        let relative = path.strip_prefix(self.root).unwrap_or(path);
        let name = relative.to_string_lossy().replace('\\', "/");
        let several = plans.len() > 1;
        let suite = suite_name(self.root);
        self.found.tests.extend(plans.into_iter().map(|plan| Test {
            suite: suite.clone(),
            name: match plan.model {
                Some(model) if several => format!("{name}@{model}"),
                _ => name.clone(),
            },
            rom: path.to_owned(),
            model: self.model.or(plan.model),
            seconds: plan.seconds,
            check: plan.check,
            passed_by: None,
        }));
    }
}

/// A folder's contents in order of name, without hidden files.
fn entries(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let listing = fs::read_dir(folder).map_err(|cause| format!("{}: {cause}", folder.display()))?;
    let mut paths: Vec<_> = listing.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| !name(path).starts_with('.'));
    paths.sort();
    Ok(paths)
}

fn pictures(entries: &[PathBuf]) -> Vec<PathBuf> {
    let is_picture = |path: &&PathBuf| has_extension(path, &["png"]);
    entries.iter().filter(is_picture).cloned().collect()
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.iter().any(|one| own.eq_ignore_ascii_case(one))
}

fn name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

fn parent(path: &Path) -> &Path {
    let named = path.parent().filter(|p| !p.as_os_str().is_empty());
    named.unwrap_or(Path::new("."))
}

fn suite_name(folder: &Path) -> String {
    match folder.file_name() {
        Some(_) => name(folder),
        None => name(&fs::canonicalize(folder).unwrap_or_default()),
    }
}
