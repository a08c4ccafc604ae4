//! What lasts through one build: the files read so far, the diagnostics and the limits.

use std::collections::HashMap;
use std::rc::Rc;

use tritboy_source::{FileId, LoadError, Loader, Sources, Span};

use crate::piece::Piece;
use crate::report::{Parsed, Report};
use crate::unit::{Namespace, Unit};
use crate::{assembler, compiler, limits};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Language {
    Sstnpl,
    Assembly,
}

pub(crate) struct Session<'a> {
    sources: &'a mut Sources,
    loader: &'a dyn Loader,
    pub(crate) report: Report,
    /// What each path gave when each file asked for it.
    found: HashMap<(FileId, String), Option<FileId>>,
    units: HashMap<(FileId, Language), Rc<Unit>>,
    pub(crate) namespaces: HashMap<Option<FileId>, Namespace>,
    /// The files being read, outermost first.
    open: Vec<FileId>,
    text_left: usize,
}

impl<'a> Session<'a> {
    pub(crate) fn new(sources: &'a mut Sources, loader: &'a dyn Loader) -> Self {
        Self {
            sources,
            loader,
            report: Report::default(),
            found: HashMap::new(),
            units: HashMap::new(),
            namespaces: HashMap::new(),
            open: Vec::new(),
            text_left: limits::TEXT_BYTES,
        }
    }

    /// Counts text against the build's limit, and says whether the build goes on.
    pub(crate) fn spend(&mut self, bytes: usize, span: Span) -> bool {
        match self.text_left.checked_sub(bytes) {
            Some(left) => self.text_left = left,
            None => self.report.stop(limits::too_much_text(span)),
        }
        !self.report.is_stopped()
    }

    /// A file's text, unless it takes the build over its limit.
    pub(crate) fn text(&mut self, file: FileId) -> Option<String> {
        let length = self.sources.text(file).len();
        self.spend(length, Span::new(file, 0..0))
            .then(|| self.sources.text(file).to_owned())
    }

    /// Looks for the file that `name` stands for, with `extension` added if it lacks it.
    pub(crate) fn find(&mut self, name: Piece, extension: &str) -> Parsed<Option<FileId>> {
        /// A look-up costs the host about as much as reading this much text.
        const LOOKUP_COST: usize = 1000;
        let key = (
            name.span.file,
            format!(
                "{}.{extension}",
                stem(name.text, extension).replace('+', "/")
            ),
        );
        if let Some(&found) = self.found.get(&key) {
            return Ok(found);
        }
        if !self.spend(LOOKUP_COST, name.span) {
            return Ok(None);
        }
        let unreadable = |reason: String| {
            name.error(format!("cannot read `{}`: {reason}", key.1))
                .hint("check that it is a text file which you may read")
        };
        let found = match self.loader.load(self.sources.name(key.0), &key.1) {
            Ok(loaded) => Some(self.add(&loaded.name, &loaded.bytes).map_err(unreadable)?),
            Err(LoadError::NotFound) => None,
            Err(error) => return Err(unreadable(error.to_string())),
        };
        self.found.insert(key, found);
        Ok(found)
    }

    /// Adds a file to the sources, unless it is there already.
    pub(crate) fn add(&mut self, name: &str, bytes: &[u8]) -> Result<FileId, String> {
        match self.sources.find(name) {
            Some(file) => Ok(file),
            None => self
                .sources
                .add_bytes(name, bytes)
                .map_err(|error| error.to_string()),
        }
    }

    /// Compiles or assembles a file, once. `None` means that an error has been reported.
    pub(crate) fn unit(
        &mut self,
        file: FileId,
        language: Language,
        included_at: Option<Piece>,
    ) -> Option<Rc<Unit>> {
        if let Some(unit) = self.units.get(&(file, language)) {
            return Some(unit.clone());
        }
        if let Some(name) = included_at {
            if self.open.contains(&file) {
                let message = format!("`{}` includes itself", self.sources.name(file));
                self.report.add(
                    name.error(message)
                        .hint("move what the files share into one that includes neither"),
                );
                return None;
            }
            if self.open.len() > limits::INCLUDE_DEPTH {
                self.report.stop(limits::includes_too_deep(name.span));
                return None;
            }
        }
        let text = self.text(file)?;
        self.open.push(file);
        let unit = Rc::new(match language {
            Language::Sstnpl => compiler::compile(self, file, &text),
            Language::Assembly => assembler::assemble(self, file, &text),
        });
        self.open.pop();
        self.units.insert((file, language), unit.clone());
        Some(unit)
    }
}

/// A file's name less its extension, in any letter case.
pub(crate) fn stem<'a>(name: &'a str, extension: &str) -> &'a str {
    let name = name.trim();
    name.rsplit_once('.')
        .filter(|(_, end)| end.eq_ignore_ascii_case(extension))
        .map_or(name, |(stem, _)| stem)
}
