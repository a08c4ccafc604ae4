//! The host's side of `console.stnp`: any byte that the TTY lacks is `\x` and two hex digits.

use crate::Input;

impl Input<'_> {
    /// What to type for a guest on SBTCVM.
    pub fn keys(self) -> String {
        let key = |byte: u8| match byte {
            b'\n' | b' '..=b'~' if byte != b'\\' => char::from(byte).to_string(),
            _ => format!("\\x{byte:02X}"),
        };
        self.bytes().map(key).collect()
    }
}

/// Turns what a guest on SBTCVM prints back into the program's output.
#[derive(Clone, Debug, Default)]
pub struct TtyDecoder {
    /// The start of what may be an escape.
    held: Vec<u8>,
    ended: bool,
}

impl TtyDecoder {
    /// Takes one character from the TTY.
    pub fn push(&mut self, character: u8, output: &mut Vec<u8>) {
        if self.ended {
            return;
        }
        if self.held == b"\\" && character != b'x' {
            output.append(&mut self.held);
        }
        self.held.push(character);
        match self.held[..] {
            [b'\\', b'x', high, low] => {
                let digit = |digit| char::from(digit).to_digit(16).unwrap_or(0) as u8;
                output.push(digit(high) << 4 | digit(low));
                self.held.clear();
            }
            [b'\\', ..] => {}
            _ => output.append(&mut self.held),
        }
    }

    /// Call this when the machine stops, or writes a code that has no character. What follows such
    /// a code is an error message, and no part of the output.
    pub fn end(&mut self, output: &mut Vec<u8>) {
        output.append(&mut self.held);
        self.ended = true;
    }
}
