//! The files of one compilation, and positions in them.

use std::ops::Range;

use crate::{DecodeError, Diagnostic, Text, decode};

/// One file in [`Sources`]. The default is the first file added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// The span of `range` in `file`.
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    /// The bytes, for slicing the file's text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The span that covers both, or `self` if they are in different files.
    #[must_use]
    pub fn to(self, other: Self) -> Self {
        if self.file != other.file {
            return self;
        }
        Self {
            file: self.file,
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }
}

#[derive(Clone, Debug, Default)]
struct File {
    name: String,
    text: Text,
    line_starts: Vec<u32>,
}

/// A set of source files. An id from another set reads as an empty, nameless file.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

impl Sources {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file under the name that messages will show.
    pub fn add(&mut self, name: impl Into<String>, text: Text) -> FileId {
        let line_ends = text.as_str().match_indices('\n');
        let line_starts = std::iter::once(0)
            .chain(line_ends.map(|(at, _)| at as u32 + 1))
            .filter(|&start| start == 0 || (start as usize) < text.as_str().len())
            .collect();
        self.files.push(File {
            name: name.into(),
            text,
            line_starts,
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// Decodes a file and adds it.
    pub fn add_bytes(
        &mut self,
        name: impl Into<String>,
        bytes: impl AsRef<[u8]>,
    ) -> Result<FileId, DecodeError> {
        Ok(self.add(name, decode(bytes.as_ref())?))
    }

    /// The file that was added under `name`.
    pub fn find(&self, name: &str) -> Option<FileId> {
        self.files().find(|&file| self.name(file) == name)
    }

    /// Every file, in the order added.
    pub fn files(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    /// A file's name.
    pub fn name(&self, file: FileId) -> &str {
        self.get(file).map_or("", |file| &file.name)
    }

    /// A file's text.
    pub fn text(&self, file: FileId) -> &str {
        self.get(file).map_or("", |file| file.text.as_str())
    }

    /// The text under a span.
    pub fn slice(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or("")
    }

    /// The line on which a span starts, from 1.
    pub fn line(&self, span: Span) -> usize {
        self.get(span.file).map_or(1, |file| {
            file.line_starts
                .partition_point(|&start| start <= span.start)
        })
    }

    /// The span of a line, counted from 1, without its line end.
    pub fn line_span(&self, file: FileId, line: usize) -> Option<Span> {
        let starts = &self.get(file)?.line_starts;
        let start = *starts.get(line.checked_sub(1)?)?;
        let next = starts.get(line).copied();
        let end = next
            .unwrap_or(self.text(file).len() as u32)
            .saturating_sub(1);
        Some(Span { file, start, end })
    }

    /// An error if `span` holds a character whose code page was guessed.
    ///
    /// Call it on strings and character literals, where a wrong guess would change the program.
    pub fn check_encoding(&self, span: Span) -> Result<(), Diagnostic> {
        let file = self.get(span.file);
        let Some(range) = file.and_then(|file| file.text.first_guess(span.range())) else {
            return Ok(());
        };
        let guess = Span::new(span.file, range);
        let label = format!("`{}` if the file is Windows-1252", self.slice(guess));
        Err(
            Diagnostic::error("this character is not UTF-8, and its code page is unknown")
                .label(guess, label)
                .hint("save the file as UTF-8"),
        )
    }

    fn get(&self, file: FileId) -> Option<&File> {
        self.files.get(file.0 as usize)
    }
}
