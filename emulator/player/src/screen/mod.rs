//! Where the user sees the machine and types at it: a window, or the terminal.

mod canvas;
mod keyboard;
mod terminal;
mod text_console;
mod threaded;
mod window;

use std::io::{self, IsTerminal};

use crate::console::Console;
use crate::input::Event;
use crate::{Error, Picture, Profile};

/// The player's own words, drawn over the picture.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overlay {
    /// Lines for the middle of the screen.
    pub(crate) help: Vec<String>,
    /// A passing message or a lasting status, for the bottom.
    pub(crate) message: String,
}

pub(crate) trait Screen {
    /// Collects what has happened since the last call.
    fn poll(&mut self, events: &mut Vec<Event>);

    fn show(&mut self, picture: Picture<'_>, overlay: &Overlay) -> Result<(), Error>;

    /// Gets a line to standard error without spoiling the picture.
    fn warn(&mut self, warning: &str) {
        crate::warn(warning);
    }

    /// Whether the picture would vanish with the screen, so that an ended program stays on show.
    fn outlasts_program(&self) -> bool {
        true
    }
}

/// Opens the best screen that there is, and connects `console` to suit it.
pub(crate) fn open(
    profile: &Profile,
    picture: Picture<'_>,
    scale: usize,
    console: &mut Console,
) -> Result<Box<dyn Screen>, Error> {
    let title = format!("{} - Tritboy (F1 for keys)", profile.title);
    let no_window = match open_window(title, window_size(profile, picture, scale)) {
        Ok(window) => {
            console.prints = profile.text_console;
            console.reads = profile.text_console;
            console.has_keyboard = true;
            return Ok(window);
        }
        Err(cause) => cause,
    };
    if profile.text_console {
        return Ok(Box::new(text_console::TextConsole::open(console)));
    }
    if !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
        return Err(Error::NoScreen(no_window));
    }
    match terminal::Terminal::open() {
        Ok(terminal) => Ok(Box::new(terminal)),
        Err(cause) => Err(Error::NoScreen(cause.to_string())),
    }
}

/// Whether [`Session::play`](crate::Session::play) would get a window, and leave the terminal alone.
pub fn can_open_window() -> bool {
    window::Window::open("", 1, 1).is_ok()
}

/// A whole multiple of the picture, at least as tall as a Game Boy's window at the same `scale`.
fn window_size(profile: &Profile, picture: Picture<'_>, scale: usize) -> (usize, usize) {
    const UNIT_HEIGHT: usize = 144;
    let least_height = scale * UNIT_HEIGHT;
    let scale = ((least_height + picture.height / 2) / picture.height).max(1);
    let (width, height) = (picture.width * scale, picture.height * scale);
    // A machine that starts as a wide text console may go on to fill a 4:3 screen.
    let graphics_height = if profile.text_console {
        width * 3 / 4
    } else {
        0
    };
    (width, height.max(least_height).max(graphics_height))
}

fn open_window(title: String, (width, height): (usize, usize)) -> Result<Box<dyn Screen>, String> {
    let open = move || window::Window::open(&title, width, height);
    // macOS allows windows on the main thread only.
    Ok(match cfg!(target_os = "macos") {
        true => Box::new(open()?),
        false => Box::new(threaded::Threaded::open(open)?),
    })
}
