//! SBTCVM-BTT2, the text encoding: printable ASCII, null, newline and backspace.

use crate::Word;

/// The code of a line break, and of the Enter key.
pub const NEWLINE: Word = Word::wrapping(1);
/// The code of the Backspace key, which also erases a cell of the screen.
pub const BACKSPACE: Word = Word::wrapping(2);

/// The code of a space.
pub const SPACE: Word = Word::wrapping(-95);

/// The letter that follows a backslash in source text, and the character that the pair means.
pub const ESCAPES: [(char, char); 9] = [
    ('s', ' '),
    ('n', '\n'),
    ('0', '\0'),
    ('x', '\u{8}'),
    ('b', '\\'),
    ('v', '|'),
    ('c', ';'),
    ('m', ','),
    ('p', '#'),
];

const FIRST_CODE: i32 = -121;
/// `.` and `!` are here twice. Both codes print, and encoding gives the later one.
const PRINTABLE: &[u8; 97] = b"abcdefghijklmnopqrstuvwxyz ABCDEFGHIJKLMNOPQRSTUVWXYZ.0123456789\
    `-=~!@#$%^&*()_+![]\\{}|;':\",./<>?";

/// The code of each ASCII character, or 0.
const CODES: [i8; 128] = {
    let mut codes = [0; 128];
    let mut index = 0;
    while index < PRINTABLE.len() {
        codes[PRINTABLE[index] as usize] = (FIRST_CODE + index as i32) as i8;
        index += 1;
    }
    codes[b'\n' as usize] = NEWLINE.get() as i8;
    codes[0x08] = BACKSPACE.get() as i8;
    codes
};

/// The code of a character. Null is `'\0'` and backspace `'\u{8}'`; there is no tab.
pub fn encode(character: char) -> Option<Word> {
    let code = *CODES.get(character as usize)?;
    (code != 0 || character == '\0').then(|| code.into())
}

/// The character that a code prints: printable ASCII or `'\n'`.
pub fn decode(code: Word) -> Option<char> {
    if code == NEWLINE {
        return Some('\n');
    }
    let index = usize::try_from(code.get() - FIRST_CODE).ok()?;
    PRINTABLE.get(index).copied().map(char::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printable_ascii_round_trips() {
        for character in ' '..='~' {
            assert_eq!(encode(character).and_then(decode), Some(character));
        }
        assert_eq!(encode('\t'), None);
        assert_eq!(encode('é'), None);
    }

    #[test]
    fn doubled_characters_encode_to_their_later_code() {
        let codes = ['a', ' ', '.', '!', '?'].map(|c| encode(c).unwrap().get());
        assert_eq!(codes, [-121, -95, -29, -41, -25]);
        assert_eq!(decode(Word::from(-68)), Some('.'));
        assert_eq!(decode(Word::from(-53)), Some('!'));
    }
}
