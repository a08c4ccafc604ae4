//! The TTY on a terminal: colours as escape sequences, and lines broken where the screen's are.

use std::io::Write;

use tritboy_sbtcvm::{Color, Printed};

const COLUMNS: usize = 81;
/// White on black is shown in the terminal's own colours.
const PLAIN: [Color; 2] = [Color::WHITE, Color::BLACK];

#[derive(Default)]
pub(super) struct Terminal {
    column: usize,
}

impl Terminal {
    /// Leaves the terminal in its own colours, since the run may end after any call.
    pub(super) fn draw(&mut self, printed: &[Printed], output: &mut Vec<u8>) {
        let mut current = PLAIN;
        let mut write = |bytes: &[u8], colors: [Color; 2]| {
            if std::mem::replace(&mut current, colors) != colors {
                select(colors, output);
            }
            output.extend(bytes);
        };
        for &item in printed {
            let (ascii, colors) = match item {
                Printed::Character {
                    ascii,
                    foreground,
                    background,
                } => (ascii, [foreground, background]),
                Printed::Block { ascii, color } => (ascii.unwrap_or(b' '), [color; 2]),
                Printed::Newline => (b'\n', PLAIN),
                Printed::Backspace if self.column > 0 => {
                    self.column -= 1;
                    write(b"\x08 \x08", PLAIN);
                    continue;
                }
                Printed::Backspace | Printed::Unassigned(_) => continue,
            };
            if ascii == b'\n' || self.column == COLUMNS {
                write(b"\n", PLAIN);
                self.column = 0;
            }
            if ascii != b'\n' {
                write(&[ascii], colors);
                self.column += 1;
            }
        }
        write(b"", PLAIN);
    }
}

fn select(colors: [Color; 2], output: &mut Vec<u8>) {
    output.extend(b"\x1b[0m");
    for (layer, color) in [38, 48].into_iter().zip(colors).filter(|_| colors != PLAIN) {
        let [_, red, green, blue] = color.rgb().to_be_bytes();
        let _ = write!(output, "\x1b[{layer};2;{red};{green};{blue}m");
    }
}
