//! Reads commands on a thread of its own, so that the window stays alive meanwhile.

use std::io::{self, IsTerminal, stdin};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};

use super::script::Script;

/// Short enough for the window to answer its keys.
const PATIENCE: Duration = Duration::from_millis(10);
/// An empty line at a terminal repeats these.
const REPEATED: [&str; 10] = [
    "step", "s", "next", "n", "stepi", "si", "nexti", "ni", "back", "backi",
];

pub(super) enum Answer {
    Line(String),
    NotYet,
    Unreadable(io::Error),
    End,
}

pub(super) struct Prompt {
    pub(super) is_interactive: bool,
    asks: Sender<()>,
    answers: Receiver<Answer>,
    is_asking: bool,
    /// The terminal's settings, which the editor changes while it reads.
    #[cfg(unix)]
    settings: Option<rustix::termios::Termios>,
}

impl Prompt {
    pub(super) fn new() -> Self {
        let is_interactive = stdin().is_terminal();
        let ((asks, asked), (answer, answers)) = (channel(), channel());
        std::thread::spawn(move || {
            let mut editor = is_interactive.then(Editor::new).flatten();
            // The editor locks standard input itself.
            let mut script = editor.is_none().then(|| Script::new(stdin().lock()));
            for () in asked {
                let line = match &mut script {
                    Some(script) => script.read(),
                    None => Ok(editor.as_mut().and_then(Editor::read)),
                };
                let line = line.map(|line| line.map_or(Answer::End, Answer::Line));
                answer.send(line.unwrap_or_else(Answer::Unreadable)).ok();
            }
        });
        Self {
            is_interactive,
            asks,
            answers,
            is_asking: false,
            #[cfg(unix)]
            settings: rustix::termios::tcgetattr(stdin()).ok(),
        }
    }

    /// Shows the prompt unless it is showing, and waits a moment for a line.
    pub(super) fn poll(&mut self) -> Answer {
        self.is_asking = self.is_asking || self.asks.send(()).is_ok();
        let answer = match self.answers.recv_timeout(PATIENCE) {
            Ok(answer) => answer,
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

/// Commands from a terminal, with line editing and history.
struct Editor {
    editor: DefaultEditor,
    /// What an empty line stands for.
    repeat: String,
}

impl Editor {
    fn new() -> Option<Self> {
        let config = Config::builder().auto_add_history(true);
        let config = config.bracketed_paste(false).build();
        Some(Self {
            editor: DefaultEditor::with_config(config).ok()?,
            repeat: String::new(),
        })
    }

    fn read(&mut self) -> Option<String> {
        let line = match self.editor.readline("(tritboy) ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => return Some(String::new()),
            Err(_) => return None,
        };
        match line.split_whitespace().next() {
            None => return Some(self.repeat.clone()),
            Some(command) if REPEATED.contains(&command) => self.repeat.clone_from(&line),
            Some(_) => self.repeat.clear(),
        }
        Some(line)
    }
}
