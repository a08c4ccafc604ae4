//! Numbers, characters and text, as both languages write them.

use tritboy_ternary::{Word, text};

use crate::piece::Piece;
use crate::report::Parsed;

/// An integer as upstream, which is Python, reads it: spaces around it, a sign, and single `_` between digits.
pub(crate) fn integer(text: &str) -> Option<i32> {
    let text = text.trim();
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let mut magnitude = 0_i32;
    for group in digits.split('_') {
        if group.is_empty() {
            return None;
        }
        for digit in group.chars() {
            magnitude = magnitude
                .saturating_mul(10)
                .saturating_add(digit.to_digit(10)? as i32);
        }
    }
    Some(if text.starts_with('-') {
        -magnitude
    } else {
        magnitude
    })
}

/// Whether text is `[+-]?[0-9]+`.
pub(crate) fn is_plain_decimal(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// With a digit from 1 to 9 a number cannot be ternary, so to read it as decimal changes no
/// program that upstream accepts.
pub(crate) fn is_bare_decimal(text: &str) -> bool {
    is_plain_decimal(text) && text.contains(|digit| matches!(digit, '1'..='9'))
}

fn in_range(value: i32, piece: Piece) -> Parsed<Word> {
    Word::new(value).ok_or_else(|| {
        piece
            .error(format!("`{}` does not fit in a word", piece.text.trim()))
            .hint("a word holds -9841 to 9841")
    })
}

pub(crate) fn decimal(piece: Piece) -> Parsed<Word> {
    let value = integer(piece.text).ok_or_else(|| {
        piece
            .error(format!("`{}` is not a decimal number", piece.text))
            .hint("write whole numbers, such as `-15`")
    })?;
    in_range(value, piece)
}

fn trits(piece: Piece) -> Parsed<Word> {
    Word::from_trit_string(piece.text.trim()).ok_or_else(|| {
        piece
            .error(format!("`{}` is not a value", piece.text))
            .hint("write up to nine of `+ 0 -` for ternary, `10x-15` for decimal, or `:a` for a character")
    })
}

/// A balanced number whose digits are listed from lowest to highest.
fn balanced(piece: Piece, digits: &str) -> Parsed<Word> {
    let base = digits.len() as i32;
    let value = piece.text.trim().chars().try_fold(0_i32, |value, digit| {
        let digit = digits.find(digit.to_ascii_uppercase())? as i32 - base / 2;
        Some(value.saturating_mul(base).saturating_add(digit))
    });
    let value = value.ok_or_else(|| {
        piece
            .error(format!(
                "`{}` is not a number in balanced base {base}",
                piece.text
            ))
            .hint(format!("the digits, from lowest to highest, are {digits}"))
    })?;
    in_range(value, piece)
}

/// What follows the `:` of a character.
fn character(piece: Piece) -> Parsed<Word> {
    let written = if piece.text.trim().is_empty() {
        piece.text
    } else {
        piece.text.trim_end()
    };
    let escape_for = |character| {
        text::ESCAPES
            .iter()
            .find(|(_, escaped)| *escaped == character)
    };
    let mut characters = written.chars();
    let character = match (characters.next(), characters.next(), characters.next()) {
        (Some('\\'), Some(letter), None) => text::ESCAPES
            .iter()
            .find(|(known, _)| *known == letter)
            .map(|e| e.1),
        (Some(character), None, _) => match escape_for(character) {
            None => Some(character),
            Some((letter, _)) => {
                let message = format!("`{character}` cannot be written as it is");
                return Err(piece.error(message).hint(format!("write `:\\{letter}`")));
            }
        },
        _ => None,
    };
    character.and_then(text::encode).ok_or_else(|| {
        piece.error(format!("`:{written}` is not a character")).hint(
            r"write one ASCII character or an escape: \s space, \n newline, \0 null, \x backspace, \b backslash, \v bar, \c semicolon, \m comma, \p hash",
        )
    })
}

/// The codes of raw text.
pub(crate) fn codes(piece: Piece) -> Parsed<Vec<Word>> {
    let code = |(at, character): (usize, char)| {
        text::encode(character)
            .filter(|_| !character.is_control())
            .ok_or_else(|| {
                piece
                    .part(&piece.text[at..at + character.len_utf8()])
                    .error(format!("SBTCVM has no character {character:?}"))
                    .hint("text may hold only printable ASCII, with spaces in place of tabs")
            })
    };
    piece.text.char_indices().map(code).collect()
}

/// A number in assembly.
pub(crate) fn assembly_number(piece: Piece) -> Parsed<Word> {
    if let Some(digits) = piece.strip_prefix("10x") {
        decimal(digits)
    } else if let Some(written) = piece.strip_prefix(":") {
        character(written)
    } else if let Some(digits) = piece.strip_prefix("9!") {
        balanced(digits, "WXYZ01234")
    } else if let Some(digits) = piece.strip_prefix("27!") {
        balanced(digits, "MNPQRSTUVWXYZ0123456789ABCD")
    } else {
        trits(piece)
    }
}

/// The value of an SSTNPL `var`, `const`, `val` or `tdat`, or of a literal.
pub(crate) fn nvalue(piece: Piece) -> Parsed<Word> {
    let piece = piece.trim_start();
    let bare = piece.text.trim_end();
    if let Some(digits) = piece.strip_prefix("@") {
        decimal(digits)
    } else if let Some(digits) = piece.strip_prefix("*") {
        trits(digits)
    } else if is_bare_decimal(bare) {
        decimal(piece)
    } else if bare.starts_with('$') {
        Err(piece
            .error("a constant cannot be used here")
            .hint("write its value, or use it as an operand, as in `get $name`"))
    } else {
        assembly_number(piece)
    }
}
