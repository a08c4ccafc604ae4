//! The terminal as a machine's own console, for machines that mostly print.

use std::io::{self, IsTerminal, Write};

use super::keyboard::Keyboard;
use super::{Overlay, Screen};
use crate::console::Console;
use crate::input::Event;
use crate::{Error, Picture};

pub(super) struct TextConsole {
    /// `None` when input or output is redirected: input then comes as a headless run's does.
    keyboard: Option<Keyboard>,
    help: Vec<String>,
}

impl TextConsole {
    pub(super) fn open(console: &mut Console) -> Self {
        let interactive = io::stdin().is_terminal() && io::stdout().is_terminal();
        let keyboard = interactive.then(Keyboard::open).and_then(Result::ok);
        console.prints = true;
        console.raw_terminal = keyboard.is_some();
        console.has_keyboard = keyboard.is_some();
        console.reads = keyboard.is_none();
        console.may_wait = true;
        Self {
            keyboard,
            help: Vec::new(),
        }
    }

    fn say(&self, line: &str) {
        let end = self.keyboard.as_ref().map_or("\n", |_| "\r\n");
        let _ = write!(io::stderr(), "{line}{end}");
    }
}

impl Screen for TextConsole {
    fn poll(&mut self, events: &mut Vec<Event>) {
        if let Some(keyboard) = &mut self.keyboard {
            keyboard.poll(events);
        }
    }

    fn show(&mut self, _: Picture<'_>, overlay: &Overlay) -> Result<(), Error> {
        if overlay.help != self.help {
            self.help.clone_from(&overlay.help);
            self.help.iter().for_each(|line| self.say(line));
        }
        Ok(())
    }

    fn warn(&mut self, warning: &str) {
        self.say(&format!("warning: {warning}"));
    }

    fn outlasts_program(&self) -> bool {
        false
    }
}
