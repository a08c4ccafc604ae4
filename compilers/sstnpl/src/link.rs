//! Lays units out in memory and resolves their names.
//!
//! Each copy of a unit has its own symbols and cannot see its includer's. Within one, the last
//! definition of a name wins, wherever it is used.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use tritboy_source::{Diagnostic, Span};
use tritboy_ternary::Word;

use crate::limits;
use crate::session::{Report, suggest, too_deep};
use crate::unit::{Include, Item, LABEL_SUFFIX, Operand, Role, TABLE_SUFFIX, Unit};

/// Half of a cell. Addresses stay apart from numbers so that the optimiser can move cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Number(Word),
    /// The address of the cell with this index.
    Address(usize),
}

impl Value {
    pub(crate) const ZERO: Self = Self::Number(Word::ZERO);

    /// An address just past the last cell wraps round; [`link`] refuses to use one.
    pub(crate) fn word(self) -> Word {
        match self {
            Self::Number(word) => word,
            Self::Address(index) => Word::wrapping(index as i32 + Word::MIN.get()),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct LinkedCell {
    pub(crate) inst: Value,
    pub(crate) data: Value,
    pub(crate) role: Role,
    pub(crate) span: Span,
}

/// A name for a cell.
#[derive(Clone)]
pub(crate) struct Label {
    /// With the prefixes of its includes.
    pub(crate) name: String,
    pub(crate) index: usize,
    pub(crate) is_variable: bool,
}

/// A whole program with its names resolved.
#[derive(Default)]
pub(crate) struct Image {
    pub(crate) cells: Vec<LinkedCell>,
    /// In the order of their cells.
    pub(crate) labels: Vec<Label>,
    /// The first cell of each table, and the number of cells that it declares.
    pub(crate) tables: Vec<(usize, usize)>,
    pub(crate) markers: Vec<(String, usize)>,
    /// The main file's own symbols.
    pub(crate) exports: BTreeMap<Rc<str>, Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Own,
    /// From an include with a prefix.
    Prefixed,
    Imported,
}

#[derive(Clone, Copy)]
struct Definition {
    value: Value,
    origin: Origin,
}

type Scope = HashMap<Rc<str>, Definition>;

struct Linker<'a> {
    image: Image,
    report: &'a mut Report,
    work_left: usize,
    /// The unknown names that have been reported.
    hinted: HashSet<(Rc<str>, Span)>,
}

pub(crate) fn link(unit: &Unit, report: &mut Report) -> Image {
    let mut linker = Linker {
        image: Image::default(),
        report,
        work_left: limits::LINKED_ITEMS,
        hinted: HashSet::new(),
    };
    let scope = linker.place(unit, "", 0);
    let own = scope
        .into_iter()
        .filter(|(name, definition)| definition.origin == Origin::Own && !name.starts_with('.'));
    linker.image.exports = own
        .map(|(name, definition)| (name, definition.value))
        .collect();
    let Image { labels, cells, .. } = &mut linker.image;
    for label in labels {
        label.is_variable = cells
            .get(label.index)
            .is_some_and(|cell| cell.role == Role::Variable);
    }
    linker.image
}

pub(crate) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error("the program does not fit in memory")
        .label(span, "memory is full here")
        .hint("there are 19683 cells, and each character of text and each table element takes one")
}

impl Linker<'_> {
    /// Puts a copy of a unit at the end of the image, and returns its symbols.
    fn place(&mut self, unit: &Unit, path: &str, depth: usize) -> Scope {
        let mut scope = Scope::new();
        let mut locals = vec![0; unit.locals];
        let mut cells = Vec::new();
        for namespace in &unit.namespaces {
            if self.spend(namespace.len(), None) {
                let imported = |value| Definition {
                    value: Value::Number(value),
                    origin: Origin::Imported,
                };
                scope.extend(
                    namespace
                        .iter()
                        .map(|(name, value)| (name.clone(), imported(*value))),
                );
            }
        }
        for item in &unit.items {
            if !self.spend(1, None) {
                return scope;
            }
            let here = self.image.cells.len();
            let own = |value| Definition {
                value,
                origin: Origin::Own,
            };
            match item {
                Item::Cell { span, .. } if here == Word::COUNT => {
                    self.report.stop(too_large(*span))
                }
                &Item::Cell {
                    ref inst,
                    ref data,
                    role,
                    span,
                } => {
                    self.image.cells.push(LinkedCell {
                        inst: Value::ZERO,
                        data: Value::ZERO,
                        role,
                        span,
                    });
                    cells.push((here, inst, data));
                }
                Item::Label(name, span) => {
                    let Some(qualified) = self.join(path, name, *span) else {
                        continue;
                    };
                    self.image.labels.push(Label {
                        name: qualified,
                        index: here,
                        is_variable: false,
                    });
                    scope.insert(name.clone(), own(Value::Address(here)));
                }
                Item::Constant(name, Operand::Symbol(other, span), _)
                    if !scope.contains_key(other) =>
                {
                    let message = format!("`{other}` is not defined before this line");
                    self.report.add(
                        Diagnostic::error(message)
                            .at(*span)
                            .hint("`v>` cannot look ahead: move it down"),
                    );
                    scope.insert(name.clone(), own(Value::ZERO));
                }
                Item::Constant(name, operand, span) => {
                    let value =
                        self.resolve(operand, (*span, Role::Assembly), unit, &scope, &locals);
                    scope.insert(name.clone(), own(value));
                }
                Item::Local(local) => locals[local.0] = here,
                Item::Table(length) => self.image.tables.push((here, *length)),
                Item::Marker(text) => {
                    if self.spend(text.len() / 16, None) {
                        self.image.markers.push((text.clone(), here));
                    }
                }
                Item::Include(include) => self.include(include, &mut scope, path, depth),
            }
        }
        for (index, inst, data) in cells {
            let LinkedCell { span, role, .. } = self.image.cells[index];
            self.image.cells[index].inst = self.resolve(inst, (span, role), unit, &scope, &locals);
            self.image.cells[index].data = self.resolve(data, (span, role), unit, &scope, &locals);
        }
        scope
    }

    fn include(&mut self, include: &Include, scope: &mut Scope, path: &str, depth: usize) {
        let Include {
            unit,
            prefix,
            is_module,
            span,
        } = include;
        if depth == limits::INCLUDE_DEPTH {
            return self.report.stop(too_deep(*span));
        }
        let Some(path) = self.join(path, prefix, *span) else {
            return;
        };
        let origin = if prefix.is_empty() {
            Origin::Imported
        } else {
            Origin::Prefixed
        };
        for (name, definition) in self.place(unit, &path, depth + 1) {
            let is_passed_on = match definition.origin {
                Origin::Own => !name.starts_with('.'),
                Origin::Prefixed => *is_module,
                Origin::Imported => false,
            };
            if is_passed_on && let Some(name) = self.join(prefix, &name, *span) {
                scope.insert(
                    name.into(),
                    Definition {
                        origin,
                        ..definition
                    },
                );
            }
        }
    }

    fn join(&mut self, prefix: &str, name: &str, span: Span) -> Option<String> {
        let length = prefix.len() + name.len();
        if length > limits::NAME_BYTES {
            let message = format!(
                "a name here is over the limit of {} characters",
                limits::NAME_BYTES
            );
            self.report.stop(
                Diagnostic::error(message)
                    .at(span)
                    .hint("the prefixes of includes count towards it"),
            );
        }
        self.spend(1 + length / 64, Some(span))
            .then(|| [prefix, name].concat())
    }

    /// Counts work against the limit, and says whether linking goes on.
    fn spend(&mut self, work: usize, span: Option<Span>) -> bool {
        match self.work_left.checked_sub(work) {
            Some(left) => self.work_left = left,
            None => {
                let message = format!(
                    "the program has over {} labels and symbols",
                    limits::LINKED_ITEMS
                );
                let error =
                    Diagnostic::error(message).hint("every copy of an included file counts");
                self.report
                    .stop(span.into_iter().fold(error, Diagnostic::at));
            }
        }
        !self.report.is_stopped()
    }

    fn resolve(
        &mut self,
        operand: &Operand,
        (span, role): (Span, Role),
        unit: &Unit,
        scope: &Scope,
        locals: &[usize],
    ) -> Value {
        let value = match operand {
            Operand::Number(word) => Value::Number(*word),
            Operand::Local(local) => Value::Address(locals[local.0]),
            Operand::Symbol(name, span) => {
                match scope.get(name).or_else(|| scope.get(name.trim_end())) {
                    Some(definition) => definition.value,
                    None => {
                        // Looking for a likely name reads the whole scope.
                        if !unit.incomplete
                            && !self.report.is_stopped()
                            && self.hinted.insert((name.clone(), *span))
                        {
                            self.report
                                .add(undefined(name, *span, scope, role == Role::Assembly));
                        }
                        Value::ZERO
                    }
                }
            }
        };
        if value == Value::Address(Word::COUNT) {
            self.report.add(too_large(span));
        }
        value
    }
}

fn undefined(name: &str, span: Span, scope: &Scope, in_assembly: bool) -> Diagnostic {
    let (kind, suffix) = match name {
        _ if in_assembly => ("symbol", ""),
        _ if name.ends_with(LABEL_SUFFIX) => ("label", LABEL_SUFFIX),
        _ if name.ends_with(TABLE_SUFFIX) => ("table", TABLE_SUFFIX),
        _ => ("variable", ""),
    };
    let name = &name[..name.len() - suffix.len()];
    let advice = match kind {
        "symbol" if scope.contains_key(format!("{name}{LABEL_SUFFIX}").as_str()) => {
            format!("in assembly an SSTNPL label is `>{name}{LABEL_SUFFIX}`")
        }
        "symbol" => "define it as a label or with `v>`; the ports' names need `head-nspin=stdnsp`"
            .to_owned(),
        _ if name.contains('.') => "check the prefix, and that its module declares this".to_owned(),
        "table" => format!("declare it with `table {name},WIDTH,HEIGHT`"),
        "variable" => format!("declare it with `var {name}=0`"),
        _ => format!("declare it with `{kind} {name}`"),
    };
    let searched = scope.keys().filter(|_| scope.len() <= limits::SUGGESTIONS);
    let alike = searched.filter_map(|known| known.strip_suffix(suffix));
    let mut alike: Vec<&str> = alike
        .filter(|known| in_assembly || !known.contains("--"))
        .collect();
    alike.sort_unstable();
    Diagnostic::error(format!("there is no {kind} `{name}`"))
        .at(span)
        .hint(suggest(name, alike, &advice))
}
