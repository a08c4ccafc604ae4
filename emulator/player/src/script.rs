//! Button scripts: a line per press, `FRAME BUTTON[+BUTTON] FRAMES_HELD`.

use std::fmt::Write;
use std::str::FromStr;

use crate::input::{Held, PLAYERS};
use crate::{Buttons, LineError};

/// Buttons to hold on given frames, counted from 0. Presses may overlap and come in any order.
///
/// ```
/// let script: Result<tritboy_player::ButtonScript, _> = "60 start 6\n90 a+right 30".parse();
/// assert!(script.is_ok());
/// ```
#[derive(Clone, Debug, Default)]
pub struct ButtonScript {
    /// The frames at which something changes, in order, and what is held from then on.
    changes: Vec<(u64, Held)>,
}

impl ButtonScript {
    /// The frame at which the last press ends; 0 for an empty script.
    pub fn last_frame(&self) -> u64 {
        self.changes.last().map_or(0, |&(frame, _)| frame)
    }

    pub(crate) fn held_at(&self, frame: u64) -> Held {
        let begun = self.changes.partition_point(|&(at, _)| at <= frame);
        self.changes[..begun]
            .last()
            .map_or_else(Held::default, |&(_, held)| held)
    }

    pub(crate) fn next_change(&self, frame: u64) -> Option<u64> {
        let begun = self.changes.partition_point(|&(at, _)| at <= frame);
        self.changes.get(begun).map(|&(at, _)| at)
    }

    /// Notes what is held from `frame` on. Frames must come in order.
    pub(crate) fn record(&mut self, frame: u64, held: Held) {
        self.changes.push((frame, held));
    }

    /// The script's text, with whatever is still held released at frame `end`.
    pub(crate) fn to_text(&self, end: u64) -> String {
        let mut text = String::from("# FRAME BUTTON[+BUTTON] FRAMES_HELD\n");
        let ends = self.changes.iter().skip(1).map(|&(at, _)| at).chain([end]);
        for (&(start, held), end) in self.changes.iter().zip(ends) {
            let mut names = Vec::new();
            for (buttons, prefix) in held.iter().zip(["", "2:"]) {
                let named = buttons.iter_names();
                names.extend(named.map(|(name, _)| prefix.to_owned() + &name.to_lowercase()));
            }
            if !names.is_empty() && end > start {
                let _ = writeln!(text, "{start} {} {}", names.join("+"), end - start);
            }
        }
        text
    }
}

impl FromStr for ButtonScript {
    type Err = LineError;

    fn from_str(text: &str) -> Result<Self, LineError> {
        let mut edges = Vec::new();
        for (line, content) in (1..).zip(text.lines()) {
            let content = content.split('#').next().unwrap_or_default();
            if !content.trim().is_empty() {
                let (frame, held, length) =
                    parse_press(content).map_err(|cause| LineError { line, cause })?;
                edges.extend([(frame, held, 1), (frame.saturating_add(length), held, -1)]);
            }
        }
        edges.sort_by_key(|&(frame, ..)| frame);

        let mut script = Self::default();
        let mut presses = [[0_i64; 8]; PLAYERS];
        for (frame, changed, step) in edges {
            let mut held = Held::default();
            for player in 0..PLAYERS {
                for (count, button) in presses[player].iter_mut().zip(Buttons::all()) {
                    *count += step * i64::from(changed[player].contains(button));
                    held[player].set(button, *count > 0);
                }
            }
            script.record(frame, held);
        }
        Ok(script)
    }
}

fn parse_press(line: &str) -> Result<(u64, Held, u64), String> {
    let words: Vec<_> = line.split_whitespace().collect();
    let [frame, names @ .., length] = &words[..] else {
        return Err(shape_error());
    };
    if names.is_empty() {
        return Err(shape_error());
    }
    let number = |word: &str| {
        word.parse::<u64>()
            .map_err(|_| format!("`{word}` is not a number of frames; {}", shape_error()))
    };
    let (frame, length) = (number(frame)?, number(length)?);
    let mut held = Held::default();
    for name in names.join(" ").split('+').map(str::trim) {
        let (player, name) = name.strip_prefix("2:").map_or((0, name), |rest| (1, rest));
        held[player] |= parse_button(name)?;
    }
    Ok((frame, held, length))
}

fn shape_error() -> String {
    "expected FRAME BUTTON[+BUTTON] FRAMES_HELD, as in `60 start 6`".into()
}

pub(crate) fn parse_button(name: &str) -> Result<Buttons, String> {
    Buttons::from_name(&name.to_ascii_uppercase()).ok_or_else(|| {
        format!(
            "unknown button `{name}`; the buttons are a, b, start, select, up, down, left and right"
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn presses_overlap_in_any_order_and_survive_a_round_trip() {
        let script: ButtonScript = "3 A + 2:up 2 # both\n\n1 a+start 3\n9 b 0".parse().unwrap();
        let again: ButtonScript = script.to_text(10).parse().unwrap();
        for script in [script, again] {
            let held = [0, 1, 3, 4, 5, 9].map(|frame| script.held_at(frame).map(|b| b.bits()));
            assert_eq!(held, [[0, 0], [9, 0], [9, 0x40], [1, 0x40], [0, 0], [0, 0]]);
        }
    }

    #[test]
    fn a_mistake_names_its_line() {
        for (text, cause) in [
            ("1 a 1\n2 x 1", "2: unknown button `x`"),
            ("\n\n60 start", "3: expected FRAME"),
            ("-1 a 1", "1: `-1` is not a number"),
        ] {
            let error = text.parse::<ButtonScript>().unwrap_err().to_string();
            assert!(error.starts_with(cause), "{error}");
        }
    }
}
