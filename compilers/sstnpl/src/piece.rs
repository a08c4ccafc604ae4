//! Source text that knows where it came from.

use tritboy_source::{Diagnostic, FileId, Span};

/// Part of a line.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
    /// A macro made the text, so every part of it has the span of the call.
    pub(crate) expanded: bool,
}

impl<'a> Piece<'a> {
    pub(crate) fn lines(file: FileId, text: &'a str) -> impl Iterator<Item = Self> {
        Self {
            text,
            span: Span::new(file, 0..text.len()),
            expanded: false,
        }
        .split("\n")
    }

    /// The piece for `part`, which must be a slice of this one's text.
    pub(crate) fn part(self, part: &'a str) -> Self {
        let mut span = self.span;
        if !self.expanded {
            span.start += (part.as_ptr().addr() - self.text.as_ptr().addr()) as u32;
            span.end = span.start + part.len() as u32;
        }
        Self {
            text: part,
            span,
            ..self
        }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    pub(crate) fn trim(self) -> Self {
        self.part(self.text.trim())
    }

    pub(crate) fn trim_start(self) -> Self {
        self.part(self.text.trim_start())
    }

    pub(crate) fn strip_prefix(self, prefix: &str) -> Option<Self> {
        self.text.strip_prefix(prefix).map(|rest| self.part(rest))
    }

    pub(crate) fn strip_suffix(self, suffix: &str) -> Option<Self> {
        self.text.strip_suffix(suffix).map(|rest| self.part(rest))
    }

    pub(crate) fn split(self, separator: &'static str) -> impl Iterator<Item = Self> {
        self.text.split(separator).map(move |part| self.part(part))
    }

    pub(crate) fn split_once(self, separator: char) -> Option<(Self, Self)> {
        let (before, after) = self.text.split_once(separator)?;
        Some((self.part(before), self.part(after)))
    }

    /// What is before and after the first separator, or everything and nothing.
    pub(crate) fn cut(self, is_separator: impl Fn(char) -> bool) -> (Self, Self) {
        let (before, after) = self
            .text
            .split_once(is_separator)
            .unwrap_or(self.text.split_at(self.text.len()));
        (self.part(before), self.part(after))
    }

    /// The first word, and what follows the one space after it.
    pub(crate) fn first_word(self) -> (Self, Self) {
        self.trim_start().cut(char::is_whitespace)
    }

    /// The line less its comment, which starts at the *last* `#` unless the line starts with one.
    pub(crate) fn without_comment(self) -> Self {
        let end = if self.text.starts_with('#') {
            0
        } else {
            self.text.rfind('#').unwrap_or(self.text.len())
        };
        self.part(&self.text[..end])
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span)
    }

    pub(crate) fn warning(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(message).at(self.span)
    }
}
