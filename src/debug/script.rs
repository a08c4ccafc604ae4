//! Commands from a file or a pipe, in any form that text may have.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use crate::files::TEXT_LIMIT;

const LONGEST_COMMAND: usize = 64 << 10;

pub(super) struct Script<R> {
    source: R,
    unread: VecDeque<String>,
}

impl<R: BufRead> Script<R> {
    pub(super) fn new(source: R) -> Self {
        Self {
            source,
            unread: VecDeque::new(),
        }
    }

    /// The next command, or `None` at the end.
    pub(super) fn read(&mut self) -> io::Result<Option<String>> {
        while self.unread.is_empty() {
            let bytes = self.read_piece()?;
            if bytes.is_empty() {
                return Ok(None);
            }
            let text = tritboy_source::decode(&bytes).map_err(io::Error::other)?;
            self.unread.extend(text.as_str().lines().map(str::to_owned));
        }
        match self.unread.pop_front() {
            Some(command) if command.len() > LONGEST_COMMAND => {
                let limit = LONGEST_COMMAND >> 10;
                Err(io::Error::other(format!(
                    "a command is longer than {limit} KiB"
                )))
            }
            command => Ok(command),
        }
    }

    /// One line, since whoever sends it may wait for the answer; but all of a script in UTF-16,
    /// where a line's end is not one byte.
    fn read_piece(&mut self) -> io::Result<Vec<u8>> {
        let mut source = (&mut self.source).take(TEXT_LIMIT + 1);
        let mut bytes = Vec::new();
        match source.fill_buf()?.contains(&0) {
            true => source.read_to_end(&mut bytes)?,
            false => source.read_until(b'\n', &mut bytes)?,
        };
        Ok(bytes)
    }
}
