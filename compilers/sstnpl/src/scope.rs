//! The symbols that one copy of a unit can see.

use std::collections::HashMap;
use std::rc::Rc;

use tritboy_source::{Diagnostic, Span};

use crate::limits;
use crate::link::Value;
use crate::report::suggest;
use crate::unit::{LABEL_SUFFIX, NAME_RULE, TABLE_SUFFIX, is_name};

/// Where a symbol came from, which decides whether the unit's includer sees it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Own,
    /// From an include with a prefix.
    Prefixed,
    /// From a namespace, or an include with no prefix.
    Imported,
}

#[derive(Default)]
pub(crate) struct Scope {
    symbols: HashMap<Rc<str>, (Value, Origin)>,
    /// The symbols that end in spaces, without them.
    padded: HashMap<String, Value>,
}

impl Scope {
    /// The last definition of a name wins.
    pub(crate) fn define(&mut self, name: Rc<str>, value: Value, origin: Origin) {
        if name.ends_with(char::is_whitespace) {
            self.padded.insert(name.trim_end().to_owned(), value);
        }
        self.symbols.insert(name, (value, origin));
    }

    /// Spaces at the end are part of a name, as they are upstream, unless that finds nothing.
    pub(crate) fn get(&self, name: &str) -> Option<Value> {
        let exactly = |name| self.symbols.get(name).map(|&(value, _)| value);
        exactly(name)
            .or_else(|| exactly(name.trim_end()))
            .or_else(|| self.padded.get(name.trim_end()).copied())
    }

    /// What the unit gives its includer. Only a module passes on its prefixed includes' symbols.
    pub(crate) fn exports(self, is_module: bool) -> impl Iterator<Item = (Rc<str>, Value)> {
        self.symbols
            .into_iter()
            .filter(move |(name, (_, origin))| match origin {
                Origin::Own => !name.starts_with('.'),
                Origin::Prefixed => is_module,
                Origin::Imported => false,
            })
            .map(|(name, (value, _))| (name, value))
    }

    /// The error for a name that is not here. Looking for a likely one reads the whole scope.
    pub(crate) fn undefined(&self, name: &str, span: Span, in_assembly: bool) -> Diagnostic {
        let (kind, suffix) = match name {
            _ if in_assembly => ("symbol", ""),
            _ if name.ends_with(LABEL_SUFFIX) => ("label", LABEL_SUFFIX),
            _ if name.ends_with(TABLE_SUFFIX) => ("table", TABLE_SUFFIX),
            _ => ("variable", ""),
        };
        let name = &name[..name.len() - suffix.len()];
        let advice = match kind {
            "symbol" if self.get(&format!("{name}{LABEL_SUFFIX}")).is_some() => {
                format!("in assembly an SSTNPL label is `>{name}{LABEL_SUFFIX}`")
            }
            "symbol" => {
                "define it as a label or with `v>`; the ports' names need `head-nspin=stdnsp`"
                    .to_owned()
            }
            _ if name.contains('.') => {
                "check the prefix, and that its module declares this".to_owned()
            }
            _ if !is_name(name) => NAME_RULE.to_owned(),
            "table" => format!("declare it with `table {name},WIDTH,HEIGHT`"),
            "variable" => format!("declare it with `var {name}=0`"),
            _ => format!("declare it with `{kind} {name}`"),
        };
        let is_searched = self.symbols.len() <= limits::SUGGESTIONS;
        let same_kind = (self.symbols.keys())
            .take_while(|_| is_searched)
            .filter_map(|known| known.strip_suffix(suffix))
            .filter(|known| in_assembly || !known.contains("--"));
        Diagnostic::error(format!("there is no {kind} `{name}`"))
            .at(span)
            .hint(suggest(name, same_kind, &advice))
    }
}
