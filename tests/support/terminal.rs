//! A pseudo-terminal, for tests that type at the command and read what it draws.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Command;
use std::sync::{Arc, Mutex};

use rustix::pty::{self, OpenptFlags};

use super::sandbox::{Running, wait_until};

pub(crate) struct Terminal {
    keyboard: File,
    /// What has been drawn since the text that was last seen.
    unread: Arc<Mutex<Vec<u8>>>,
}

impl Terminal {
    /// Starts `command` with a new terminal as its standard input and output.
    pub(crate) fn start(command: &mut Command) -> (Self, Running) {
        let ours = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&ours).unwrap();
        pty::unlockpt(&ours).unwrap();
        let name = pty::ptsname(&ours, Vec::new()).unwrap();
        let name = name.to_str().unwrap();
        let theirs = || File::options().read(true).write(true).open(name).unwrap();
        command.env("TERM", "xterm");
        let running = Running::start(command.stdin(theirs()).stdout(theirs()));

        let keyboard = File::from(ours);
        let unread = Arc::new(Mutex::new(Vec::new()));
        let (mut display, drawn) = (keyboard.try_clone().unwrap(), unread.clone());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = display.read(&mut buffer) {
                drawn.lock().unwrap().extend(&buffer[..count]);
            }
        });
        (Self { keyboard, unread }, running)
    }

    pub(crate) fn types(&self, keys: &str) {
        (&self.keyboard).write_all(keys.as_bytes()).unwrap();
    }

    /// Waits for `text` to be drawn, and forgets everything up to its end.
    #[track_caller]
    pub(crate) fn sees(&self, text: &str) {
        wait_until(text, || {
            let mut unread = self.unread.lock().unwrap();
            let is_text = |bytes: &[u8]| bytes == text.as_bytes();
            let start = unread.windows(text.len()).position(is_text);
            start.map(|at| unread.drain(..at + text.len())).is_some()
        });
    }
}
