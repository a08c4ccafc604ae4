//! TDSK1: a label, a file count, and named memory images.

use std::fmt;

use crate::error::excerpt;
use crate::{FormatError, Rom};

/// A named memory image on a [`Disk`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DiskFile {
    /// Case-sensitive, with no folders.
    pub name: String,
    /// The contents.
    pub rom: Rom,
}

/// A disk has no room for another file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a disk holds at most 243 files")]
pub struct DiskFull;

/// A disk image. It displays as TDSK1 text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Disk {
    label: String,
    files: Vec<DiskFile>,
}

impl Disk {
    /// The most files that a disk holds.
    pub const MAX_FILES: usize = 243;

    /// An empty disk.
    pub fn new(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            files: Vec::new(),
        }
    }

    /// Reads TDSK1 text.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        let mut lines = text.lines().zip(1..);
        let mut disk = Self::new(lines.next().map_or("", |(label, _)| label));
        let count = lines.next().map_or("", |(count, _)| count);
        let count: usize = count.trim().parse().map_err(|_| {
            let found = excerpt(count);
            FormatError::new(
                2,
                format!("expected the number of files, but found {found}"),
            )
        })?;
        for (line, number) in lines.filter(|(line, _)| !line.trim().is_empty()) {
            let fault = |message: &str| Err(FormatError::new(number, message));
            // The shell splits its lines at spaces, so no usable name ends in one.
            match line.trim().strip_prefix('{') {
                Some(name) if !Self::is_valid_name(name) => {
                    return fault("a file's name cannot contain `{`");
                }
                Some(name) if disk.file(name).is_some() => {
                    return fault(&format!("a second file is named {}", excerpt(name)));
                }
                Some(name) => {
                    if let Err(full) = disk.put(name, Rom::default()) {
                        return fault(&full.to_string());
                    }
                }
                None => match disk.files.last_mut() {
                    Some(file) => file.rom.push_line(line, number)?,
                    None => return fault("expected `{` and the name of the first file"),
                },
            }
        }
        if count != disk.files.len() {
            let message = format!(
                "the file count is {count}, but the image holds {}",
                disk.files.len()
            );
            return Err(FormatError::new(2, message));
        }
        Ok(disk)
    }

    /// Whether the format can hold a file of this name.
    pub fn is_valid_name(name: &str) -> bool {
        !name.contains(['{', '\n', '\r'])
    }

    /// The label.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The files, in stored order.
    pub fn files(&self) -> &[DiskFile] {
        &self.files
    }

    /// The contents of a file.
    pub fn file(&self, name: &str) -> Option<&Rom> {
        self.files
            .iter()
            .find(|file| file.name == name)
            .map(|file| &file.rom)
    }

    /// Replaces a file in its place, or adds one at the end. Check the name with
    /// [`Self::is_valid_name`] first, or the image may not read back.
    pub fn put(&mut self, name: &str, rom: Rom) -> Result<(), DiskFull> {
        match self.files.iter().position(|file| file.name == name) {
            Some(index) => self.files[index].rom = rom,
            None if self.files.len() == Self::MAX_FILES => return Err(DiskFull),
            None => self.files.push(DiskFile {
                name: name.to_owned(),
                rom,
            }),
        }
        Ok(())
    }
}

impl fmt::Display for Disk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n{}", self.label, self.files.len())?;
        self.files
            .iter()
            .try_for_each(|file| write!(f, "{{{}\n{}", file.name, file.rom))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_image_round_trips_without_its_blank_lines() {
        let disk = Disk::parse("My disk\n2\n{a.txe \n1,2\n\n3,4\n{empty\n").unwrap();
        assert_eq!(disk.to_string(), "My disk\n2\n{a.txe\n1,2\n3,4\n{empty\n");
    }

    #[test]
    fn a_file_may_fill_memory() {
        let text = format!("full\n1\n{{all\n{}", "1,1\n".repeat(19683));
        assert_eq!(
            Disk::parse(&text)
                .unwrap()
                .file("all")
                .unwrap()
                .cells()
                .len(),
            19683
        );
    }

    #[test]
    fn faults_name_their_line() {
        let many: String = (0..244).map(|n| format!("{{{n}\n")).collect();
        for (text, line) in [
            ("", 2),
            ("x\nthree\n", 2),
            ("x\n2\n{a\n", 2),
            ("x\n1\n1,2\n", 3),
            ("x\n1\n{a{b\n", 3),
            ("x\n2\n{a\n{a\n", 4),
            ("x\n1\n{a\n1,2\n1;2\n", 5),
            (&format!("x\n244\n{many}"), 246),
        ] {
            assert_eq!(Disk::parse(text).unwrap_err().line, line, "{text}");
        }
    }
}
