//! Pieces of source text that remember where they are.

use num_bigint::{BigInt, BigUint};
use tritboy_source::{Diagnostic, FileId, Sources, Span, closest};

/// How deep brackets and prefix operators may nest.
pub(crate) const MAX_NESTING: usize = 200;

/// The most digits that a number in a source file may have.
const MAX_DIGITS: usize = 1_000_000;

pub(crate) type Checked<T> = Result<T, Diagnostic>;

pub(crate) fn is_blank(c: char) -> bool {
    c == ' ' || c == '\t'
}

pub(crate) fn syntax_error(at: Piece, cause: &str) -> Diagnostic {
    at.error(format!("syntax error: {cause}"))
}

pub(crate) fn too_deep(at: Piece) -> Diagnostic {
    at.error(format!(
        "the expression is nested more than {MAX_NESTING} deep"
    ))
}

/// Parsers consume one from the front.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece<'a> {
    pub(crate) text: &'a str,
    file: FileId,
    start: usize,
}

impl<'a> Piece<'a> {
    pub(crate) fn whole(sources: &'a Sources, file: FileId) -> Self {
        Self {
            text: sources.text(file),
            file,
            start: 0,
        }
    }

    /// Each line, without its line end.
    pub(crate) fn lines(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let line = self.take_while(|c| c != '\n');
            self.eat("\n").then_some(line)
        })
    }

    /// Each run of characters between blanks.
    pub(crate) fn words(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            self.skip_blanks();
            Some(self.take_while(|c| !is_blank(c))).filter(|word| !word.is_empty())
        })
    }

    pub(crate) fn span(self) -> Span {
        Span::new(self.file, self.start..self.start + self.text.len())
    }

    pub(crate) fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span())
    }

    /// An error about a word that is none of `known`, with the one that it most likely misspells.
    pub(crate) fn unknown<'k>(
        self,
        what: &str,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Diagnostic {
        let error = self.error(format!("{what} `{}`", self.text));
        match closest(self.text, known) {
            Some(meant) => error.hint(format!("did you mean `{meant}`?")),
            None => error,
        }
    }

    /// Removes the first `length` bytes and gives them.
    pub(crate) fn take(&mut self, length: usize) -> Self {
        let (text, rest) = self.text.split_at(length);
        let taken = Self { text, ..*self };
        self.text = rest;
        self.start += length;
        taken
    }

    pub(crate) fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Self {
        self.take(self.text.find(|c| !wanted(c)).unwrap_or(self.text.len()))
    }

    /// Removes `prefix` if it is there.
    pub(crate) fn eat(&mut self, prefix: &str) -> bool {
        let found = self.text.starts_with(prefix);
        if found {
            self.take(prefix.len());
        }
        found
    }

    pub(crate) fn skip_blanks(&mut self) {
        self.take_while(is_blank);
    }

    /// The first character, for an error to point at.
    pub(crate) fn first(mut self) -> Self {
        self.take(self.text.chars().next().map_or(0, char::len_utf8))
    }

    /// What has been taken from `self` to leave `rest`.
    pub(crate) fn before(mut self, rest: Self) -> Self {
        self.take(rest.start - self.start)
    }

    pub(crate) fn trimmed(mut self) -> Self {
        self.skip_blanks();
        self.take(self.text.trim_end_matches(is_blank).len())
    }

    pub(crate) fn is_digits(self) -> bool {
        !self.is_empty() && self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// The value of a run of digits.
    pub(crate) fn natural(self) -> Checked<BigInt> {
        if self.text.len() > MAX_DIGITS {
            return Err(self.error(format!(
                "the number is over the limit of {MAX_DIGITS} digits"
            )));
        }
        Ok(decimal(self.text.as_bytes()).into())
    }
}

/// Splits long numbers in halves, since digit by digit takes quadratic time.
fn decimal(digits: &[u8]) -> BigUint {
    if digits.len() <= 2000 {
        return BigUint::parse_bytes(digits, 10).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    decimal(high) * BigUint::from(10u8).pow(low.len() as u32) + decimal(low)
}
