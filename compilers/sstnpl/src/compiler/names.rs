//! Variables, literals, constants and labels.
//!
//! A literal is a hidden variable, named by its spelling. All the cells come before the code, in
//! the order in which they are first mentioned.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use tritboy_source::{Diagnostic, Span};
use tritboy_ternary::{Opcode, Word};

use super::{Compiler, arguments};
use crate::limits;
use crate::piece::Piece;
use crate::report::{Parsed, suggest};
use crate::unit::{Item, LABEL_SUFFIX, Operand, Role};
use crate::value;

#[derive(Clone, Copy)]
pub(super) enum Declaration {
    Variable,
    Constant,
    Label,
}

pub(super) const COMMANDS: [(&str, Declaration); 3] = [
    ("var", Declaration::Variable),
    ("const", Declaration::Constant),
    ("label", Declaration::Label),
];

enum Initial {
    Value(Word),
    /// The value of the constant that the name spells, which may be declared later.
    Constant,
    /// A bare number, which is a literal unless a variable has that name.
    Bare(Parsed<Word>),
}

struct Mention {
    name: Rc<str>,
    initial: Initial,
    span: Span,
}

#[derive(Default)]
pub(super) struct Names {
    cells: Vec<Mention>,
    /// Literals that upstream gives no cell here. Theirs go last, so that no other cell moves.
    late_cells: Vec<Mention>,
    /// Each variable's first declaration.
    variables: HashMap<Rc<str>, (Word, Span)>,
    labels: HashMap<Rc<str>, Span>,
    /// Literals that are stored to.
    written: Vec<(Rc<str>, Span)>,
}

fn is_literal(text: &str) -> bool {
    text.starts_with(['@', '*', ':', '$'])
}

/// Upstream reads a decimal with spaces after it, and gives that spelling a cell of its own.
fn spelling(piece: Piece) -> Piece {
    if piece.text.starts_with('@') {
        piece
    } else {
        piece.trim()
    }
}

impl Compiler<'_, '_> {
    pub(super) fn declaration(&mut self, declaration: Declaration, argument: Piece) -> Parsed<()> {
        match declaration {
            Declaration::Variable => {
                let (name, value) = self.assignment("var", argument)?;
                if let Some((first, span)) = self.declare(name, value)
                    && first != value
                    && !name.expanded
                {
                    let warning =
                        name.warning(format!("`{}` starts as {first}, not {value}", name.text));
                    return Err(warning
                        .label(span, "the first declaration wins")
                        .hint("`var` is not an assignment: use `val` and `set`"));
                }
            }
            Declaration::Constant => {
                let (name, value) = self.assignment("const", argument)?;
                self.interface.constants.insert(name.text.to_owned(), value);
            }
            Declaration::Label => {
                let name = arguments::name(argument)?;
                let symbol: Rc<str> = format!("{}{LABEL_SUFFIX}", name.text).into();
                self.add(Item::Label(symbol.clone(), name.span));
                if let Some(earlier) = self.names.labels.insert(symbol, name.span) {
                    let warning =
                        name.warning(format!("the label `{}` is declared again", name.text));
                    return Err(warning
                        .label(earlier, "no jump comes here")
                        .hint("rename one of them"));
                }
            }
        }
        Ok(())
    }

    /// `name=nvalue`. A bad value is reported here, so that the name still gets declared.
    fn assignment<'a>(&mut self, keyword: &str, argument: Piece<'a>) -> Parsed<(Piece<'a>, Word)> {
        let (name, _) = argument.cut(|c| c == '=');
        let name = arguments::name(name)?;
        let value = match argument.split_once('=') {
            Some((_, value)) => self.nvalue(value),
            None => Err(name
                .error(format!("`{}` needs a value", name.text))
                .hint(format!("write `{keyword} {}=0`", name.text))),
        };
        Ok((name, self.session.report.check(value).unwrap_or_default()))
    }

    pub(super) fn nvalue(&mut self, piece: Piece) -> Parsed<Word> {
        let value = value::nvalue(piece)?;
        if let written @ ("+0" | "-0") = piece.text.trim() {
            let warning = piece.warning(format!("`{written}` is ternary, and means {value}"));
            self.session
                .report
                .add(warning.hint(format!("write `0` for zero, or `*{written}` for {value}")));
        }
        Ok(value)
    }

    /// Declares a variable, or returns its earlier declaration.
    fn declare(&mut self, name: Piece, value: Word) -> Option<(Word, Span)> {
        let earlier = self.names.variables.get(name.text).copied();
        if earlier.is_none() {
            if self.names.variables.len() == Word::COUNT {
                self.session.report.stop(limits::memory_full(name.span));
            }
            let symbol: Rc<str> = name.text.into();
            self.names
                .variables
                .insert(symbol.clone(), (value, name.span));
            self.names.cells.push(Mention {
                name: symbol,
                initial: Initial::Value(value),
                span: name.span,
            });
        }
        earlier
    }

    /// Declares the counter of a loop.
    pub(super) fn counter(&mut self, piece: Piece) -> Operand {
        match self.session.report.check(arguments::name(piece)) {
            Some(name) => {
                self.declare(name, Word::ZERO);
                Operand::Symbol(name.text.into(), name.span)
            }
            None => 0.into(),
        }
    }

    /// The cell of a variable or a literal that is read.
    pub(super) fn operand(&mut self, piece: Piece) -> Operand {
        let piece = spelling(piece);
        let initial = match piece.text {
            text if text.starts_with('$') => Initial::Constant,
            text if is_literal(text) => Initial::Value(
                self.session
                    .report
                    .check(value::nvalue(piece))
                    .unwrap_or_default(),
            ),
            text if value::is_plain_decimal(text) => Initial::Bare(value::decimal(piece)),
            text if text
                .strip_prefix("10x")
                .is_some_and(value::is_plain_decimal) =>
            {
                Initial::Bare(value::nvalue(piece))
            }
            text => return Operand::Symbol(text.into(), piece.span),
        };
        let name: Rc<str> = piece.text.into();
        self.names.cells.push(Mention {
            name: name.clone(),
            initial,
            span: piece.span,
        });
        Operand::Symbol(name, piece.span)
    }

    /// Like [`Self::operand`], in a place where upstream wants a variable.
    pub(super) fn late_operand(&mut self, piece: Piece) -> Operand {
        let first_new = self.names.cells.len();
        let operand = self.operand(piece);
        self.names
            .late_cells
            .extend(self.names.cells.drain(first_new..));
        operand
    }

    /// The cell of a variable that is written.
    pub(super) fn variable(&mut self, piece: Piece) -> Operand {
        let piece = spelling(piece);
        let name: Rc<str> = piece.text.into();
        if is_literal(&name) {
            self.names.written.push((name.clone(), piece.span));
        }
        Operand::Symbol(name, piece.span)
    }

    /// The address of a label that is jumped to.
    pub(super) fn label(&self, piece: Piece) -> Operand {
        let piece = piece.trim();
        Operand::Symbol(format!("{}{LABEL_SUFFIX}", piece.text).into(), piece.span)
    }

    /// A labelled cell for each variable and literal.
    pub(super) fn variable_cells(&mut self) -> Vec<Item> {
        let Names {
            cells,
            late_cells,
            variables,
            written,
            ..
        } = std::mem::take(&mut self.names);
        let (mut placed, mut items) = (HashSet::new(), Vec::new());
        let mut place = |name: Rc<str>, value: Word, span| {
            let is_new = placed.insert(name.clone());
            if is_new {
                let (inst, data) = (Opcode::Null.encode().into(), value.into());
                let label = match variables.contains_key(&name) {
                    true => Item::Label(name, span),
                    false => Item::Literal(name, span),
                };
                items.extend([
                    label,
                    Item::Cell {
                        inst,
                        data,
                        role: Role::Variable,
                        span,
                    },
                ]);
            }
            is_new
        };
        for Mention {
            name,
            initial,
            span,
        } in cells.into_iter().chain(late_cells)
        {
            let value = match initial {
                _ if self.session.report.is_stopped() => break,
                Initial::Value(value) => Ok(value),
                Initial::Constant => self.constant(&name[1..], span),
                Initial::Bare(_) if variables.contains_key(&name) => continue,
                Initial::Bare(value) => value,
            };
            place(
                name,
                self.session.report.check(value).unwrap_or_default(),
                span,
            );
        }
        for (name, span) in written {
            let diagnostic = match place(name.clone(), Word::ZERO, span) {
                true => Diagnostic::error(format!(
                    "`{name}` is a literal, and a variable is needed here"
                )),
                false => Diagnostic::warning(format!(
                    "this changes the value of `{name}` everywhere in the file"
                )),
            };
            self.session
                .report
                .add(diagnostic.at(span).hint("declare a variable with `var`"));
        }
        items
    }

    fn constant(&self, name: &str, span: Span) -> Parsed<Word> {
        match (self.interface.constants.get(name), name) {
            (Some(&value), _) => Ok(value),
            (None, "true") => Ok(Word::from(1)),
            (None, "false") => Ok(Word::ZERO),
            _ if self.unit.incomplete => Ok(Word::ZERO),
            _ => {
                let known = self
                    .interface
                    .constants
                    .keys()
                    .map(String::as_str)
                    .chain(["true", "false"]);
                let hint = suggest(name, known, &format!("declare it with `const {name}=0`"));
                Err(Diagnostic::error(format!("there is no constant `{name}`"))
                    .at(span)
                    .hint(hint))
            }
        }
    }
}
