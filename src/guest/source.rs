//! A guest's source file, and the messages that point into it.

use std::cell::Cell;
use std::io::{IsTerminal, stderr};
use std::path::PathBuf;

use tritboy_guest::{Header, Language, Program, State};
use tritboy_player::Stop;
use tritboy_source::{Diagnostic, FileId, Sources, render};

use crate::error::{Error, Result};
use crate::files::{self, Kind};

/// A decoded source file.
pub(super) struct Source {
    pub(super) path: PathBuf,
    pub(super) language: Language,
    sources: Sources,
    file: FileId,
    /// Whether the program's output so far stops in the middle of a line.
    mid_line: Cell<bool>,
}

impl Source {
    pub(super) fn new(file: files::Program) -> Result<Self> {
        let language = match file.kind {
            Kind::Nasbt => Language::Nasbt,
            Kind::Shift => Language::Shift,
            Kind::SmileBasic => Language::Punctuation,
            _ => Language::Snail,
        };
        let (path, mut sources) = (file.path, Sources::new());
        let file = sources
            .add_bytes(path.display().to_string(), file.bytes)
            .map_err(|cause| Error::file(&path, cause))?;
        Ok(Self {
            path,
            language,
            sources,
            file,
            mid_line: Cell::new(false),
        })
    }

    /// Draws a diagnostic against this file.
    pub(super) fn check<T>(&self, result: std::result::Result<T, Diagnostic>) -> Result<T> {
        result.map_err(|error| {
            Error::diagnostics(render(&self.sources, &[error], stderr().is_terminal()))
        })
    }

    pub(super) fn compile(&self, seed: Option<u64>) -> Result<Program> {
        self.check(tritboy_guest::compile(
            &self.sources,
            self.file,
            self.language,
            seed,
        ))
    }

    pub(super) fn translate(&self, header: Header) -> Result<String> {
        self.check(tritboy_guest::translate(&self.sources, self.file, header))
    }

    pub(super) fn note_output(&self, output: &[u8]) {
        if let Some(&last) = output.last() {
            self.mid_line.set(last != b'\n');
        }
    }

    pub(super) fn is_mid_line(&self) -> bool {
        self.mid_line.get()
    }

    pub(super) fn line_count(&self) -> usize {
        self.sources.text(self.file).lines().count()
    }

    /// Why the run is over, if it is.
    pub(super) fn stop(&self, state: State) -> Option<Stop> {
        match state {
            State::Running | State::NeedsInput => None,
            State::Finished => Some(Stop::Halted),
            State::Failed(error) => {
                // The session puts `error: ` back.
                let text = render(&self.sources, &[error], false);
                Some(Stop::Error(
                    text.strip_prefix("error: ").unwrap_or(&text).to_owned(),
                ))
            }
        }
    }
}
