//! Playing in the terminal: two pixels to a character cell, as a coloured half block.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use crossterm::terminal;

use super::keyboard::Keyboard;
use super::{Overlay, Screen};
use crate::input::Event;
use crate::{Error, Picture};

/// The other screen, no cursor, no wrapping, focus reports, and key releases where the terminal
/// has the kitty keyboard protocol.
const ENTER: &str = "\x1B[?1049h\x1B[?25l\x1B[?7l\x1B[?1004h\x1B[>11u";
const LEAVE: &str = "\x1B[<u\x1B[?1004l\x1B[?7h\x1B[0m\x1B[?25h\x1B[?1049l";
/// Terminals are slow to draw.
const SHORTEST_FRAME: Duration = Duration::from_millis(30);

pub(super) struct Terminal {
    /// Dropped early, so that the warnings are printed out of raw mode.
    keyboard: Option<Keyboard>,
    /// What is on show, so that only changes are sent.
    shown: Shown,
    last_drawn: Option<Instant>,
    /// Kept until the ordinary screen is back.
    warnings: Vec<String>,
}

#[derive(Default)]
struct Shown {
    /// The terminal's columns and rows, and the picture's width and height in it.
    layout: [usize; 4],
    /// Each cell's upper and lower colour.
    cells: Vec<Option<(u32, u32)>>,
    overlay: Overlay,
}

impl Terminal {
    pub(super) fn open() -> io::Result<Self> {
        let terminal = Self {
            keyboard: Some(Keyboard::open()?),
            shown: Shown::default(),
            last_drawn: None,
            warnings: Vec::new(),
        };
        send(ENTER)?;
        Ok(terminal)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = send(LEAVE);
        self.keyboard = None;
        self.warnings.iter().for_each(|line| crate::warn(line));
    }
}

fn send(text: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes())?;
    stdout.flush()
}

impl Screen for Terminal {
    fn poll(&mut self, events: &mut Vec<Event>) {
        if let Some(keyboard) = &mut self.keyboard {
            keyboard.poll(events);
        }
    }

    fn show(&mut self, picture: Picture<'_>, overlay: &Overlay) -> Result<(), Error> {
        if self
            .last_drawn
            .is_some_and(|at| at.elapsed() < SHORTEST_FRAME)
        {
            return Ok(());
        }
        self.last_drawn = Some(Instant::now());
        let size = terminal::size().ok().filter(|&(x, y)| x > 0 && y > 0);
        let (columns, rows) = size.unwrap_or((80, 24));
        let text = (self.shown).update(columns.into(), rows.into(), picture, overlay);
        send(&text).map_err(Error::Output)
    }

    fn warn(&mut self, warning: &str) {
        self.warnings.push(warning.to_owned());
    }
}

impl Shown {
    /// The escape codes that turn what is on show into `picture` and `overlay`.
    fn update(
        &mut self,
        columns: usize,
        rows: usize,
        picture: Picture<'_>,
        overlay: &Overlay,
    ) -> String {
        // The last row is the message's.
        let (width, height) = picture.fit(columns, rows.saturating_sub(1).max(1) * 2);
        let layout = [columns, rows, width, height];
        let mut text = String::new();
        let afresh = layout != self.layout || overlay.help != self.overlay.help;
        if afresh {
            text += "\x1B[0m\x1B[2J";
            self.layout = layout;
            self.cells = vec![None; width * height.div_ceil(2)];
            for (row, line) in (1..rows).zip(&overlay.help) {
                let _ = write!(text, "\x1B[{row};3H{line}");
            }
        }
        if overlay.help.is_empty() {
            let pixels = picture.resample(width, height);
            self.draw_cells(&pixels, width, (columns - width) / 2, &mut text);
        }
        if afresh || overlay.message != self.overlay.message {
            let message = overlay.message.replace(char::is_control, " ");
            let _ = write!(text, "\x1B[0m\x1B[{rows};1H\x1B[K{message}");
        }
        self.overlay.clone_from(overlay);
        text
    }

    fn draw_cells(&mut self, pixels: &[u32], width: usize, left: usize, text: &mut String) {
        let (mut cursor, mut pen) = (None, [None; 2]);
        for (index, shown) in self.cells.iter_mut().enumerate() {
            let (x, y) = (index % width, index / width);
            let pixel = |row: usize| pixels.get(row * width + x).copied().unwrap_or(0);
            let cell = (pixel(2 * y), pixel(2 * y + 1));
            if shown.replace(cell) == Some(cell) {
                continue;
            }
            if cursor.replace((x + 1, y)) != Some((x, y)) {
                let _ = write!(text, "\x1B[{};{}H", y + 1, left + x + 1);
            }
            for (pen, (layer, colour)) in pen.iter_mut().zip([(38, cell.0), (48, cell.1)]) {
                if pen.replace(colour) != Some(colour) {
                    let [_, red, green, blue] = colour.to_be_bytes();
                    let _ = write!(text, "\x1B[{layer};2;{red};{green};{blue}m");
                }
            }
            text.push('▀');
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_changed_cells_are_sent_again() {
        let mut shown = Shown::default();
        let mut update = |pixels: &[u32]| {
            let (width, height) = (2, 2);
            shown.update(
                2,
                2,
                Picture {
                    width,
                    height,
                    pixels,
                },
                &Overlay::default(),
            )
        };
        let first = update(&[0xFF0000, 0xFF0000, 1, 1]);
        assert!(first.contains("\x1B[1;1H\x1B[38;2;255;0;0m\x1B[48;2;0;0;1m▀▀"));
        assert_eq!(update(&[0xFF0000, 0xFF0000, 1, 1]), "");
        assert_eq!(
            update(&[0xFF0000, 0, 1, 1]),
            "\x1B[1;2H\x1B[38;2;0;0;0m\x1B[48;2;0;0;1m▀"
        );
    }
}
