//! The terminal's keys, as the events that a window would give.

use std::io;
use std::time::{Duration, Instant};

use crossterm::event::{self, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::terminal;
use minifb::Key;

use crate::Input;
use crate::input::{Control, Device, Event};

/// Most terminals report no releases, so a key counts as held until its repeats stop this long.
const HOLD: Duration = Duration::from_millis(160);

/// The terminal is in raw mode for as long as this lives.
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

#[cfg(test)]
mod tests {
    use super::*;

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
