//! Lays units out in memory and resolves their names.
//!
//! Each copy of a unit has its own symbols and cannot see its includer's. Within one, the last
//! definition of a name wins, wherever it is used.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use tritboy_source::{Diagnostic, Span};
use tritboy_ternary::Word;

use crate::limits;
use crate::report::Report;
use crate::scope::{Origin, Scope};
use crate::unit::{Include, Item, Operand, Role, Unit};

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
    /// Its cell holds a variable or a literal.
    pub(crate) is_variable: bool,
    pub(crate) is_literal: bool,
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

struct Linker<'a> {
    image: Image,
    report: &'a mut Report,
    work_left: usize,
    /// The unknown names that have been reported.
    undefined: HashSet<(Rc<str>, Span)>,
}

pub(crate) fn link(unit: &Unit, report: &mut Report) -> Image {
    let mut linker = Linker {
        image: Image::default(),
        report,
        work_left: limits::LINKED_ITEMS,
        undefined: HashSet::new(),
    };
    linker.image.exports = linker.place(unit, "", 0).exports(false).collect();
    let Image { labels, cells, .. } = &mut linker.image;
    for label in labels {
        label.is_variable = cells
            .get(label.index)
            .is_some_and(|cell| cell.role == Role::Variable);
    }
    linker.image
}

impl Linker<'_> {
    /// Puts a copy of a unit at the end of the image, and returns its symbols.
    fn place(&mut self, unit: &Unit, path: &str, depth: usize) -> Scope {
        let mut scope = Scope::default();
        let mut locals = vec![0; unit.locals];
        let mut cells = Vec::new();
        for namespace in &unit.namespaces {
            if self.spend(namespace.len(), None) {
                for (name, value) in namespace.iter() {
                    scope.define(name.clone(), Value::Number(*value), Origin::Imported);
                }
            }
        }
        for item in &unit.items {
            if !self.spend(1, None) {
                return scope;
            }
            let here = self.image.cells.len();
            match item {
                Item::Cell { span, .. } if here == Word::COUNT => {
                    self.report.stop(limits::memory_full(*span))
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
                Item::Label(name, span) | Item::Literal(name, span) => {
                    let Some(qualified) = self.join(path, name, *span) else {
                        continue;
                    };
                    self.image.labels.push(Label {
                        name: qualified,
                        index: here,
                        is_variable: false,
                        is_literal: matches!(item, Item::Literal(..)),
                    });
                    scope.define(name.clone(), Value::Address(here), Origin::Own);
                }
                Item::Constant(name, Operand::Symbol(other, span), _)
                    if scope.get(other).is_none() =>
                {
                    let message = format!("`{other}` is not defined before this line");
                    self.report.add(
                        Diagnostic::error(message)
                            .at(*span)
                            .hint("`v>` cannot look ahead: move it down"),
                    );
                    scope.define(name.clone(), Value::ZERO, Origin::Own);
                }
                Item::Constant(name, operand, span) => {
                    let value =
                        self.resolve(operand, (*span, Role::Assembly), unit, &scope, &locals);
                    scope.define(name.clone(), value, Origin::Own);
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
            return self.report.stop(limits::includes_too_deep(*span));
        }
        let Some(path) = self.join(path, prefix, *span) else {
            return;
        };
        let origin = if prefix.is_empty() {
            Origin::Imported
        } else {
            Origin::Prefixed
        };
        for (name, value) in self.place(unit, &path, depth + 1).exports(*is_module) {
            if let Some(name) = self.join(prefix, &name, *span) {
                scope.define(name.into(), value, origin);
            }
        }
    }

    /// A name with its prefix, unless a limit has been passed.
    fn join(&mut self, prefix: &str, name: &str, span: Span) -> Option<String> {
        let length = prefix.len() + name.len();
        if length > limits::NAME_BYTES {
            self.report.stop(limits::name_too_long(span));
        }
        self.spend(1 + length / 64, Some(span))
            .then(|| [prefix, name].concat())
    }

    /// Counts work against the limit, and says whether linking goes on.
    fn spend(&mut self, work: usize, span: Option<Span>) -> bool {
        match self.work_left.checked_sub(work) {
            Some(left) => self.work_left = left,
            None => self.report.stop(limits::too_many_items(span)),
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
            Operand::Symbol(name, span) => scope.get(name).unwrap_or_else(|| {
                if !unit.incomplete
                    && !self.report.is_stopped()
                    && self.undefined.insert((name.clone(), *span))
                {
                    self.report
                        .add(scope.undefined(name, *span, role == Role::Assembly));
                }
                Value::ZERO
            }),
        };
        if value == Value::Address(Word::COUNT) {
            self.report.add(limits::memory_full(span));
        }
        value
    }
}
