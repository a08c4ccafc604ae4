//! The errors and warnings of one build.

use std::collections::HashSet;

use tritboy_source::{Diagnostic, Span, closest};

use crate::limits;

/// The error may be a warning, which only means that the line is left out or has had its effect.
pub(crate) type Parsed<T> = Result<T, Diagnostic>;

/// Errors and warnings, each said once however often its file is included.
#[derive(Default)]
pub(crate) struct Report {
    diagnostics: Vec<Diagnostic>,
    seen: HashSet<(Option<Span>, String)>,
    errors: usize,
    repeats: usize,
    stopped: bool,
}

impl Report {
    pub(crate) fn add(&mut self, diagnostic: Diagnostic) {
        if self.stopped || !(diagnostic.is_error() || self.wants_warnings()) {
            return;
        }
        if self
            .seen
            .insert((diagnostic.span(), diagnostic.message.clone()))
        {
            self.errors += usize::from(diagnostic.is_error());
            self.diagnostics.push(diagnostic);
        } else {
            self.repeats += 1;
        }
        self.stopped = self.errors == limits::DIAGNOSTICS
            || self.has_errors() && self.repeats >= limits::REPEATS;
    }

    /// Reports an error after which there is no sense in going on.
    pub(crate) fn stop(&mut self, diagnostic: Diagnostic) {
        self.add(diagnostic);
        self.stopped = true;
    }

    /// The value, or `None` once its diagnostic has been added.
    pub(crate) fn check<T>(&mut self, result: Parsed<T>) -> Option<T> {
        result.map_err(|diagnostic| self.add(diagnostic)).ok()
    }

    pub(crate) fn wants_warnings(&self) -> bool {
        self.diagnostics.len() - self.errors < limits::DIAGNOSTICS && self.repeats < limits::REPEATS
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.stopped
    }

    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        self.diagnostics
            .sort_by_key(|diagnostic| diagnostic.span().map(|span| (span.file, span.start)));
        self.diagnostics
    }
}

/// A hint that offers the known name most like `word`, or else says `otherwise`.
pub(crate) fn suggest<'a>(
    word: &str,
    known: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    let similar = closest(word, known.into_iter().take(limits::SUGGESTIONS));
    similar.map_or_else(
        || otherwise.to_owned(),
        |name| format!("did you mean `{name}`?"),
    )
}
