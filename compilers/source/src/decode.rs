//! From the bytes that an editor saved to text with `\n` line ends.

use std::fmt;
use std::ops::Range;

/// The largest text file that [`decode`] accepts: 64 MiB.
pub const MAX_TEXT_BYTES: usize = 64 << 20;

/// Decoded text: no byte-order mark, and a `\n` at the end of every line, the last included.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    text: String,
    /// Ascending offsets of the characters that were read as Windows-1252.
    guessed: Vec<u32>,
}

impl Text {
    /// The text.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The text, owned.
    pub fn into_string(self) -> String {
        self.text
    }

    /// The first character in `range` that was not UTF-8 and was read as Windows-1252.
    ///
    /// The guess is harmless in a comment. Where the character matters, tell the user.
    pub fn first_guess(&self, range: Range<usize>) -> Option<Range<usize>> {
        let index = self
            .guessed
            .partition_point(|&at| (at as usize) < range.start);
        let start = *self.guessed.get(index)? as usize;
        let width = self.text[start..].chars().next()?.len_utf8();
        (start < range.end).then_some(start..start + width)
    }
}

/// Why some bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    /// The file is longer than [`MAX_TEXT_BYTES`].
    TooLarge,
    /// The file holds NUL bytes, or is mostly control codes.
    Binary,
    /// A UTF-16 or UTF-32 file has half a character.
    Malformed {
        /// The name of the encoding.
        encoding: &'static str,
        /// The line of the fault, from 1.
        line: usize,
    },
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge => write!(
                f,
                "the file is over the limit of {} MiB for text",
                MAX_TEXT_BYTES >> 20
            ),
            Self::Binary => write!(f, "the file holds binary data, not text"),
            Self::Malformed { encoding, line } => write!(
                f,
                "line {line} is not valid {encoding}; the file may have been cut short"
            ),
        }
    }
}

impl std::error::Error for DecodeError {}

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and any line ends.
///
/// Bytes that are not UTF-8 are read as Windows-1252: see [`Text::first_guess`].
pub fn decode(bytes: &[u8]) -> Result<Text, DecodeError> {
    if bytes.len() > MAX_TEXT_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let mut writer = Writer::default();
    match Wide::detect(bytes) {
        Some(wide) => wide.decode(bytes, &mut writer)?,
        None => {
            for chunk in bytes.utf8_chunks() {
                chunk.valid().chars().for_each(|c| writer.push(c));
                chunk.invalid().iter().for_each(|&b| writer.push_guess(b));
            }
        }
    }
    writer.finish()
}

/// Collects characters, and makes every kind of line end a `\n`.
#[derive(Default)]
struct Writer {
    out: Text,
    after_return: bool,
    control_codes: usize,
}

impl Writer {
    fn push(&mut self, c: char) {
        let text = &mut self.out.text;
        match c {
            '\r' => text.push('\n'),
            '\n' if self.after_return => {}
            // Files joined with `cat` or `copy` have a mark at the start of each part.
            '\u{FEFF}' if text.is_empty() || text.ends_with('\n') => {}
            _ => text.push(c),
        }
        self.after_return = c == '\r';
        self.control_codes += usize::from(matches!(c, '\x01'..='\x06' | '\x0E'..='\x19'));
    }

    fn push_guess(&mut self, byte: u8) {
        /// Windows-1252 is Latin-1 but for $80 to $9F.
        const ROW_80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
        self.out.guessed.push(self.out.text.len() as u32);
        let special = ROW_80.chars().nth(usize::from(byte & 0x7F));
        self.push(special.unwrap_or(char::from(byte)));
    }

    fn finish(mut self) -> Result<Text, DecodeError> {
        let text = &mut self.out.text;
        if text.contains('\0') || self.control_codes > 4 + text.len() / 50 {
            return Err(DecodeError::Binary);
        }
        // DOS tools end a file with Ctrl-Z.
        if text.ends_with('\x1A') {
            text.pop();
        }
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        Ok(self.out)
    }
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    unit_bytes: usize,
    big_endian: bool,
    marked: bool,
}

impl Wide {
    fn detect(bytes: &[u8]) -> Option<Self> {
        let forms = [(4, false), (4, true), (2, false), (2, true)];
        let forms = |marked| {
            forms.into_iter().map(move |(unit_bytes, big_endian)| Self {
                unit_bytes,
                big_endian,
                marked,
            })
        };
        let marked = forms(true).find(|form| form.units(bytes).next() == Some(0xFEFF));
        // With no mark, the zero bytes of ASCII characters give the form away.
        let sample = &bytes[..bytes.len().min(4096)];
        let ascii = |form: &Self| {
            let printable = |unit: &u32| matches!(unit, 0x09..=0x0D | 0x20..=0x7E);
            form.units(sample).filter(printable).count() * form.unit_bytes
        };
        marked.or_else(|| {
            forms(false)
                .filter(|form| {
                    form.units(sample)
                        .all(|unit| (1..=0x10_FFFF).contains(&unit))
                })
                .filter(|form| ascii(form) * 8 > sample.len())
                .max_by_key(ascii)
        })
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        bytes.chunks_exact(self.unit_bytes).map(move |unit| {
            let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
            if self.big_endian {
                unit.iter().fold(0, append)
            } else {
                unit.iter().rev().fold(0, append)
            }
        })
    }

    fn decode(self, bytes: &[u8], writer: &mut Writer) -> Result<(), DecodeError> {
        let mut push = |c: Option<char>| c.map(|c| writer.push(c)).is_some();
        let units = self.units(bytes);
        let (encoding, valid) = if self.unit_bytes == 2 {
            let mut characters = char::decode_utf16(units.map(|unit| unit as u16));
            ("UTF-16", characters.all(|c| push(c.ok())))
        } else {
            ("UTF-32", units.map(char::from_u32).all(push))
        };
        if valid && bytes.len().is_multiple_of(self.unit_bytes) {
            Ok(())
        } else if self.marked {
            let line = writer.out.text.matches('\n').count() + 1;
            Err(DecodeError::Malformed { encoding, line })
        } else {
            Err(DecodeError::Binary)
        }
    }
}
