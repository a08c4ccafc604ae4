//! Playing in the terminal: two pixels to a character cell, as a coloured half block.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use crossterm::event::{self, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::terminal;
use minifb::Key;

use super::{Overlay, Screen, fit, resample};
use crate::input::{Control, Device, Event};
use crate::{Error, Input, Picture};

/// The other screen, no cursor, no wrapping, focus reports, and key releases where the terminal
/// has the kitty keyboard protocol.
const ENTER: &str = "\x1B[?1049h\x1B[?25l\x1B[?7l\x1B[?1004h\x1B[>11u";
const LEAVE: &str = "\x1B[<u\x1B[?1004l\x1B[?7h\x1B[0m\x1B[?25h\x1B[?1049l";
/// Most terminals report no releases, so a key counts as held until its repeats stop this long.
const HOLD: Duration = Duration::from_millis(160);
/// Terminals are slow to draw.
const SHORTEST_FRAME: Duration = Duration::from_millis(30);

/// The terminal's keys, in raw mode for as long as this lives.
pub(super) struct Keyboard {
    reports_releases: bool,
    held: Vec<(Key, Instant)>,
}

impl Keyboard {
    pub(super) fn open() -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        Ok(Self {
            reports_releases: false,
            held: Vec::new(),
        })
    }

    pub(super) fn poll(&mut self, events: &mut Vec<Event>) {
        loop {
            let next =
                event::poll(Duration::ZERO).and_then(|any| any.then(event::read).transpose());
            match next {
                Ok(Some(event::Event::Key(key))) => self.key(key, events),
                Ok(Some(event::Event::FocusLost)) => events.push(Event::FocusLost),
                Ok(Some(_)) => {}
                Ok(None) => break,
                Err(_) => return events.push(Event::Quit),
            }
        }
        let expired = self
            .held
            .extract_if(.., |(_, since)| since.elapsed() > HOLD);
        events.extend(expired.map(|(key, _)| Event::Key(key, false)));
    }

    fn key(&mut self, event: KeyEvent, events: &mut Vec<Event>) {
        let down = event.kind != KeyEventKind::Release;
        self.reports_releases |= !down;
        let control = event.modifiers.contains(KeyModifiers::CONTROL);
        let typed = match event.code {
            KeyCode::Char('c') if control => return events.push(Event::Quit),
            KeyCode::Char('d') if control => Some('\x04'),
            KeyCode::Char('j') if control => Some('\n'),
            KeyCode::Char('h') if control => Some('\x08'),
            KeyCode::Char(character) => Some(character).filter(|_| !control),
            KeyCode::Enter => Some('\n'),
            KeyCode::Backspace => Some('\x08'),
            KeyCode::Tab => Some('\t'),
            _ => None,
        };
        events.extend(
            typed
                .filter(|_| down)
                .map(|c| Event::Direct(Input::Typed(c))),
        );
        if let Some(key) = window_key(event.code).filter(|_| !control || !down) {
            self.held.retain(|&(own, _)| own != key);
            if !self.reports_releases {
                self.held.push((key, Instant::now()));
            }
            events.push(Event::Key(key, down));
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        let _ = terminal::disable_raw_mode();
    }
}

fn window_key(code: KeyCode) -> Option<Key> {
    let name = match code {
        KeyCode::Char(character) => match character {
            ' ' => "Space",
            '\'' => "Apostrophe",
            '`' => "Backquote",
            '\\' => "Backslash",
            ',' => "Comma",
            '=' => "Equal",
            '[' => "LeftBracket",
            ']' => "RightBracket",
            '-' => "Minus",
            '.' => "Period",
            ';' => "Semicolon",
            '/' => "Slash",
            _ => return named_key(&character.to_string()),
        }
        .to_owned(),
        KeyCode::F(number) => format!("F{number}"),
        KeyCode::Modifier(modifier) => format!("{modifier:?}").replace("Control", "Ctrl"),
        other => format!("{other:?}"),
    };
    named_key(&name)
}

fn named_key(name: &str) -> Option<Key> {
    match Control::named(Device::Keys { player: 0 }, name)? {
        Control::Key(key) => Some(key),
        Control::Pad(_) => None,
    }
}

pub(super) struct Terminal {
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
        let (width, height) = fit(picture, columns, rows.saturating_sub(1).max(1) * 2);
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
            let pixels = resample(picture, width, height);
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

    #[test]
    fn terminal_keys_have_the_windows_names() {
        use KeyCode::{Char, Esc, F, Left};
        let keys = [Char('X'), Char('2'), Char(' '), F(11), Esc, Left].map(window_key);
        let expected = [
            Key::X,
            Key::Key2,
            Key::Space,
            Key::F11,
            Key::Escape,
            Key::Left,
        ];
        assert_eq!(keys, expected.map(Some));
    }
}
