//! Standard input and output as a machine's console.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::{ConsoleNeed, Error, Input, Machine};

/// A wait for input gives way this often, so that saving and Ctrl-C still work.
const LONGEST_WAIT: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(crate) struct Console {
    /// Whether the machine's output goes to standard output.
    pub(crate) prints: bool,
    /// Whether standard input is the machine's to read.
    pub(crate) reads: bool,
    /// Whether there is another keyboard, so that the end of standard input is not the end of input.
    pub(crate) has_keyboard: bool,
    /// Whether the run may stand still until input arrives.
    pub(crate) may_wait: bool,
    /// A terminal in raw mode needs a carriage return at each line's end.
    pub(crate) raw_terminal: bool,
    reader: Option<Reader>,
    output: Vec<u8>,
}

impl Console {
    pub(crate) fn print(&mut self, machine: &mut dyn Machine) -> Result<(), Error> {
        self.output.clear();
        machine.drain_console(&mut self.output);
        if !self.prints || self.output.is_empty() {
            return Ok(());
        }
        if self.raw_terminal {
            let lines: Vec<_> = self.output.split(|&byte| byte == b'\n').collect();
            self.output = lines.join(&b"\r\n"[..]);
        }
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(&self.output);
        written.and_then(|()| stdout.flush()).map_err(Error::Output)
    }

    /// Gives the machine what it asks for. Returns false while it must wait for more.
    pub(crate) fn feed(&mut self, machine: &mut dyn Machine) -> bool {
        let need = machine.console_need();
        if !self.reads || need == ConsoleNeed::None {
            return true;
        }
        // Whatever is in a pipe already should not miss the program's first read.
        let is_first_read = self.reader.is_none() && self.may_wait;
        let reader = self.reader.get_or_insert_with(Reader::start);
        let waits = reader.is_file || (self.may_wait && need == ConsoleNeed::Waiting);
        let patience = if waits || is_first_read {
            LONGEST_WAIT
        } else {
            Duration::ZERO
        };
        match reader.chunks.recv_timeout(patience) {
            Ok(bytes) => machine.input(Input::Console(&bytes)),
            Err(RecvTimeoutError::Timeout) => return !waits,
            Err(RecvTimeoutError::Disconnected) => {
                self.reads = false;
                if !self.has_keyboard {
                    machine.input(Input::ConsoleEnded);
                }
            }
        }
        true
    }
}

struct Reader {
    chunks: Receiver<Vec<u8>>,
    /// A file never keeps us waiting long, so always waiting for it makes runs repeatable.
    is_file: bool,
}

impl Reader {
    fn start() -> Self {
        let (sender, chunks) = mpsc::sync_channel(0);
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while !in_background() {
                match io::stdin().read(&mut buffer) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Ok(count @ 1..) if sender.send(buffer[..count].to_vec()).is_ok() => {}
                    _ => break,
                }
            }
        });
        Self {
            chunks,
            is_file: !io::stdin().is_terminal() && stdin_is_file(),
        }
    }
}

/// A background job that reads its terminal is suspended.
#[cfg(unix)]
fn in_background() -> bool {
    rustix::termios::tcgetpgrp(io::stdin()).is_ok_and(|owner| owner != rustix::process::getpgrp())
}

#[cfg(unix)]
fn stdin_is_file() -> bool {
    use std::os::unix::fs::FileTypeExt;
    let kind = std::fs::metadata("/dev/stdin").map(|metadata| metadata.file_type());
    kind.is_ok_and(|kind| kind.is_file() || kind.is_char_device())
}

#[cfg(not(unix))]
fn in_background() -> bool {
    false
}

#[cfg(not(unix))]
fn stdin_is_file() -> bool {
    false
}
