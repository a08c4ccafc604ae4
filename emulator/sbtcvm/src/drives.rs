//! SBTVDI's drives: two for disk images, and a RAM disk.

use std::collections::BTreeMap;
use std::sync::Arc;

use tritboy_ternary::{Disk, DiskFile, DiskFull, Rom};

use crate::archive::{Reader, StateError, Writer};
use crate::{Cpu, Processor};

const RAM_DRIVE: usize = 2;

/// A disk image that a [`DiskLibrary`] supplied.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Volume {
    /// What the library knows the image by. It goes into saved states, so it may come back
    /// changed: check it as you would a name from a program.
    pub id: String,
    /// The contents.
    pub disk: Disk,
}

/// Why a [`DiskLibrary`] gave no disk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MountError {
    /// There is no such image, or none that the program may have.
    NotFound,
    /// The image cannot be read, for this reason.
    Faulty(String),
}

/// The disk images that programs may use: the machine's only way to reach its host's files.
pub trait DiskLibrary: Send + Sync {
    /// Finds the image that a program named.
    fn open(&self, name: &str) -> Result<Volume, MountError>;

    /// Stores changed files in an image, leaving its other files as they are. Returns whether
    /// they are safe; if not, the machine offers them again the next time that it saves, for as long
    /// as the disk stays in its drive.
    fn save(&self, id: &str, files: &[DiskFile]) -> bool;
}

/// How a file differs from the host's copy.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    /// Its contents are final.
    Written,
    /// Upstream's `membak` stores memory itself, not a copy. The file goes on changing with this
    /// CPU's memory until that is next replaced, and SBTCVM-DOS relies on it.
    Follows(Processor),
}

#[derive(Clone)]
struct Drive {
    number: usize,
    volume: Volume,
    changes: BTreeMap<String, Change>,
}

#[derive(Clone)]
pub(crate) struct Drives {
    /// The drives that hold a disk, in the order in which they are searched.
    drives: Vec<Drive>,
    pub(crate) library: Option<Arc<dyn DiskLibrary>>,
}

impl Drives {
    pub(crate) fn new(
        [first, second]: [Option<Volume>; 2],
        library: Option<Arc<dyn DiskLibrary>>,
    ) -> Self {
        let ram = Volume {
            id: String::new(),
            disk: Disk::default(),
        };
        let drives = [first, second, Some(ram)]
            .into_iter()
            .enumerate()
            .filter_map(|(number, volume)| {
                Some(Drive {
                    number,
                    volume: volume?,
                    changes: BTreeMap::new(),
                })
            });
        Self {
            drives: drives.collect(),
            library,
        }
    }

    /// Each drive's number and disk, in search order.
    pub(crate) fn disks(&self) -> impl Iterator<Item = (usize, &Disk)> {
        self.drives
            .iter()
            .map(|drive| (drive.number, &drive.volume.disk))
    }

    /// An empty drive takes its place in the order; an occupied one goes to the end.
    pub(crate) fn mount(
        &mut self,
        number: usize,
        name: &str,
        cpus: [&Cpu; 2],
    ) -> Result<(), MountError> {
        self.write_back(cpus);
        let volume = self
            .library
            .as_ref()
            .ok_or(MountError::NotFound)?
            .open(name)?;
        let place = match self.drives.iter().position(|drive| drive.number == number) {
            Some(occupied) => {
                self.drives.remove(occupied);
                None
            }
            None => self.drives.iter().position(|drive| drive.number > number),
        };
        let drive = Drive {
            number,
            volume,
            changes: BTreeMap::new(),
        };
        self.drives
            .insert(place.unwrap_or(self.drives.len()), drive);
        Ok(())
    }

    /// Makes a file of a CPU's memory.
    pub(crate) fn back_up(
        &mut self,
        number: usize,
        name: &str,
        of: Processor,
    ) -> Result<(), DiskFull> {
        if let Some(drive) = self.drives.iter_mut().find(|drive| drive.number == number) {
            drive.volume.disk.put(name, Rom::default())?;
            drive.changes.insert(name.to_owned(), Change::Follows(of));
        }
        Ok(())
    }

    /// Brings the files that follow memory up to date.
    pub(crate) fn refresh(&mut self, cpus: [&Cpu; 2]) {
        for drive in &mut self.drives {
            for (name, change) in &drive.changes {
                if let Change::Follows(processor) = *change {
                    // The file exists, so there is room for it.
                    let _ = drive
                        .volume
                        .disk
                        .put(name, cpus[processor as usize].memory());
                }
            }
        }
    }

    /// Leaves files as they are now, because this CPU's memory is about to be replaced.
    pub(crate) fn detach(&mut self, processor: Processor) {
        let changes = self
            .drives
            .iter_mut()
            .flat_map(|drive| drive.changes.values_mut());
        changes
            .filter(|change| **change == Change::Follows(processor))
            .for_each(|change| *change = Change::Written);
    }

    /// Gives the library every changed file, and says whether it took them all.
    pub(crate) fn write_back(&mut self, cpus: [&Cpu; 2]) -> bool {
        self.refresh(cpus);
        let Some(library) = &self.library else {
            return true;
        };
        let mut all_saved = true;
        for drive in self
            .drives
            .iter_mut()
            .filter(|drive| drive.number != RAM_DRIVE)
        {
            let files = drive.volume.disk.files().iter();
            let changed: Vec<_> = files
                .filter(|file| drive.changes.contains_key(&file.name))
                .cloned()
                .collect();
            if changed.is_empty() || library.save(&drive.volume.id, &changed) {
                drive.changes.retain(|_, change| *change != Change::Written);
            } else {
                all_saved = false;
            }
        }
        all_saved
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        out.list(&self.drives, |out, drive| {
            out.u8(drive.number as u8);
            out.text(&drive.volume.id);
            out.text(drive.volume.disk.label());
            out.list(drive.volume.disk.files(), |out, file| {
                out.text(&file.name);
                match drive.changes.get(&file.name) {
                    Some(&Change::Follows(processor)) => out.u8(2 + processor as u8),
                    change => {
                        out.flag(change.is_some());
                        out.rom(&file.rom);
                    }
                }
            });
        });
    }

    pub(crate) fn load(input: &mut Reader) -> Result<Self, StateError> {
        let mut drives: Vec<Drive> = Vec::new();
        for _ in 0..input.count(RAM_DRIVE + 1)? {
            let (number, id) = (input.choice(RAM_DRIVE + 1)?, input.text()?);
            if drives.iter().any(|drive| drive.number == number) {
                return Err(StateError::Damaged);
            }
            let (mut disk, mut changes) = (Disk::new(&input.text()?), BTreeMap::new());
            for _ in 0..input.count(Disk::MAX_FILES)? {
                let name = input.text()?;
                let (change, rom) = match input.choice(4)? {
                    0 => (None, input.rom()?),
                    1 => (Some(Change::Written), input.rom()?),
                    2 => (Some(Change::Follows(Processor::Main)), Rom::default()),
                    _ => (
                        Some(Change::Follows(Processor::Coprocessor)),
                        Rom::default(),
                    ),
                };
                if !Disk::is_valid_name(&name) || disk.put(&name, rom).is_err() {
                    return Err(StateError::Damaged);
                }
                changes.extend(change.map(|change| (name, change)));
            }
            drives.push(Drive {
                number,
                volume: Volume { id, disk },
                changes,
            });
        }
        Ok(Self {
            drives,
            library: None,
        })
    }
}
