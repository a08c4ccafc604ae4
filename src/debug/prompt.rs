//! Reads commands on a thread of its own, so that the window stays alive meanwhile.

use std::io::{BufRead, IsTerminal, Read, stdin};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};

/// Short enough for the window to answer its keys.
const PATIENCE: Duration = Duration::from_millis(10);
const LONGEST_LINE: u64 = 64 << 10;
/// An empty line at a terminal repeats these.
const REPEATED: [&str; 10] = [
    "step", "s", "next", "n", "stepi", "si", "nexti", "ni", "back", "backi",
];

pub(super) enum Answer {
    Line(String),
    NotYet,
    End,
}

pub(super) struct Prompt {
    pub(super) is_interactive: bool,
    asks: Sender<()>,
    lines: Receiver<String>,
    is_asking: bool,
    /// The terminal's settings, which the editor changes while it reads.
    #[cfg(unix)]
    settings: Option<rustix::termios::Termios>,
}

impl Prompt {
    pub(super) fn new() -> Self {
        let is_interactive = stdin().is_terminal();
        let ((asks, asked), (answers, lines)) = (channel(), channel());
        std::thread::spawn(move || {
            let config = Config::builder()
                .auto_add_history(true)
                .bracketed_paste(false)
                .build();
            let mut editor = is_interactive
                .then(|| DefaultEditor::with_config(config).ok())
                .flatten();
            let mut last = String::new();
            let mut read = |()| match &mut editor {
                Some(editor) => edit_line(editor, &mut last),
                None => piped_line(),
            };
            asked
                .iter()
                .map_while(&mut read)
                .try_for_each(|line| answers.send(line))
        });
        Self {
            is_interactive,
            asks,
            lines,
            is_asking: false,
            #[cfg(unix)]
            settings: rustix::termios::tcgetattr(stdin()).ok(),
        }
    }

    /// Shows the prompt unless it is showing, and waits a moment for a line.
    pub(super) fn poll(&mut self) -> Answer {
        self.is_asking = self.is_asking || self.asks.send(()).is_ok();
        let answer = match self.lines.recv_timeout(PATIENCE) {
            Ok(line) => Answer::Line(line),
            Err(RecvTimeoutError::Timeout) => return Answer::NotYet,
            Err(RecvTimeoutError::Disconnected) => Answer::End,
        };
        self.is_asking = false;
        answer
    }
}

/// The window may be closed while the editor has the terminal.
#[cfg(unix)]
impl Drop for Prompt {
    fn drop(&mut self) {
        if let Some(settings) = self.settings.as_ref().filter(|_| self.is_asking) {
            let _ = rustix::termios::tcsetattr(
                stdin(),
                rustix::termios::OptionalActions::Now,
                settings,
            );
            crate::output::note("");
        }
    }
}

fn edit_line(editor: &mut DefaultEditor, last: &mut String) -> Option<String> {
    match editor.readline("(tritboy) ") {
        Ok(line) => match line.split_whitespace().next() {
            None => Some(last.clone()),
            Some(command) => {
                *last = if REPEATED.contains(&command) {
                    line.clone()
                } else {
                    String::new()
                };
                Some(line)
            }
        },
        Err(ReadlineError::Interrupted) => Some(String::new()),
        Err(_) => None,
    }
}

fn piped_line() -> Option<String> {
    let mut bytes = Vec::new();
    let length = stdin()
        .lock()
        .take(LONGEST_LINE)
        .read_until(b'\n', &mut bytes)
        .ok()?;
    if length as u64 == LONGEST_LINE {
        crate::output::warn("a command is longer than 64 KiB, so no more are read");
        return None;
    }
    // Leaving out zeros and what is not UTF-8 also makes ASCII of UTF-16.
    let line = String::from_utf8_lossy(&bytes).replace(['\0', '\u{FEFF}', '\u{FFFD}'], "");
    (length > 0).then_some(line)
}
