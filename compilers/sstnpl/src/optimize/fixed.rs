//! Finds the cells that must stay as they are.

use std::ops::Range;

use tritboy_ternary::{Opcode, Opcode::*, text};

use crate::link::{Image, LinkedCell, Value};
use crate::unit::Role;

/// What the optimiser must leave alone. The lists are by cell, with one more for the free memory
/// after the program, which counts as fixed.
pub(super) struct Fixed {
    pub(super) cells: Vec<bool>,
    /// Cells whose addresses stand in fixed cells, which may jump to, read or write them.
    pub(super) named: Vec<bool>,
    /// Whether the program can write opcodes, so that a fixed cell may turn into anything.
    pub(super) rewrites_code: bool,
}

pub(super) fn opcode(cell: &LinkedCell) -> Opcode {
    Opcode::decode(cell.inst.word())
}

pub(super) fn is_jump(opcode: Opcode) -> bool {
    matches!(opcode, Goto | GotoIf | GotoIfLess | GotoIfMore | ExCatch)
}

fn is_data_access(opcode: Opcode) -> bool {
    matches!(opcode, DataRead1 | DataRead2 | DataWrite1 | DataWrite2)
}

fn addresses(cell: &LinkedCell) -> impl Iterator<Item = usize> {
    [cell.inst, cell.data]
        .into_iter()
        .filter_map(|half| match half {
            Value::Address(index) => Some(index),
            Value::Number(_) => None,
        })
}

/// Whether the operands of some cells in a row are this text.
fn spells(cells: &[LinkedCell], word: &str) -> bool {
    let characters = |cell: &LinkedCell| text::decode(cell.data.word());
    cells
        .windows(word.len())
        .any(|run| run.iter().map(characters).eq(word.chars().map(Some)))
}

struct Finder<'a> {
    cells: &'a [LinkedCell],
    labelled: Vec<bool>,
    fixed: Vec<bool>,
    /// Cells that assembly treats as data, or whose addresses it may compute with.
    exposed: Vec<bool>,
}

/// `None` if no cell can move: the program names one by number, or saves them all to a disk.
pub(super) fn find(image: &Image) -> Option<Fixed> {
    let cells = &image.cells;
    if spells(cells, "membak") {
        return None;
    }
    let flags = vec![false; cells.len() + 1];
    let mut finder = Finder {
        cells,
        labelled: flags.clone(),
        fixed: flags.clone(),
        exposed: flags.clone(),
    };
    image
        .labels
        .iter()
        .for_each(|label| finder.labelled[label.index] = true);

    for (index, cell) in cells.iter().enumerate() {
        if matches!(cell.role, Role::Intact | Role::Data | Role::Assembly) {
            finder.fixed[index] = true;
        }
        // These act on whatever is in the cell before them.
        if matches!(opcode(cell), ExCatch | ExPass) {
            finder.fix(index.saturating_sub(1)..index);
        }
    }
    finder.fix_tables(&image.tables);
    finder.expose_named_cells();
    finder.complete_statements();

    let is_absolute = |(index, cell): (usize, &LinkedCell)| {
        let opcode = opcode(cell);
        let takes_address = is_jump(opcode)
            || is_data_access(opcode)
            || matches!(opcode, InstRead1 | InstRead2 | InstWrite1 | InstWrite2);
        // An operand that is set at run time is only a placeholder.
        let is_placeholder = finder.exposed[index]
            || matches!(cell.role, Role::TableAccess | Role::Intact | Role::Data);
        takes_address
            && !is_placeholder
            && matches!(cell.data, Value::Number(address) if address.index() < cells.len())
    };
    if cells.iter().enumerate().any(is_absolute) {
        return None;
    }

    let mut named = flags;
    let fixed_cells = cells.iter().zip(&finder.fixed).filter(|(_, fixed)| **fixed);
    fixed_cells
        .flat_map(|(cell, _)| addresses(cell))
        .for_each(|index| named[index] = true);
    finder.fixed[cells.len()] = true;
    let rewrites_code = cells
        .iter()
        .any(|cell| matches!(opcode(cell), InstWrite1 | InstWrite2));
    Some(Fixed {
        cells: finder.fixed,
        named,
        rewrites_code,
    })
}

impl Finder<'_> {
    fn fix(&mut self, range: Range<usize>) {
        self.fixed[range].fill(true);
    }

    /// The first cell from `start` on that fails a test.
    fn end_of(&self, start: usize, test: impl Fn(usize, Role) -> bool) -> usize {
        (start..self.cells.len())
            .find(|&index| !test(index, self.cells[index].role))
            .unwrap_or(self.cells.len())
    }

    /// A table has no bounds. It is taken to be the cells that it declares, whatever content
    /// follows them, and the statement after that.
    fn fix_tables(&mut self, tables: &[(usize, usize)]) {
        let mut done = 0;
        for &(start, length) in tables {
            let declared_end = (start + length).min(self.cells.len());
            if declared_end >= done {
                let end = self.end_of(declared_end, |_, role| {
                    matches!(role, Role::Data | Role::Text | Role::Assembly)
                });
                self.fix(start.max(done)..end + 1);
                done = end + 1;
            }
        }
    }

    /// Assembly can do arithmetic on any address that it holds, unless it only jumps there or
    /// reads or writes that one variable.
    fn expose_named_cells(&mut self) {
        let mut pending = Vec::new();
        for cell in self.cells {
            let opcode = opcode(cell);
            let is_compiled = !matches!(cell.role, Role::Assembly | Role::Data);
            let is_plain_use =
                |&index: &usize| match self.cells.get(index).map(|target| target.role) {
                    _ if matches!(cell.inst, Value::Address(_)) => false,
                    Some(Role::Variable) => is_data_access(opcode),
                    Some(Role::TableAccess | Role::Intact) if is_compiled => true,
                    _ => is_jump(opcode) || is_compiled && !is_data_access(opcode),
                };
            pending.extend(addresses(cell).filter(|index| !is_plain_use(index)));
        }
        while let Some(index) = pending.pop() {
            let Some(cell) = self.cells.get(index).filter(|_| !self.exposed[index]) else {
                continue;
            };
            self.exposed[index] = true;
            // The address in this cell can now be read as a number.
            pending.extend(addresses(cell));
            if cell.role != Role::Variable {
                self.fix(index..self.end_of(index + 1, |index, _| !self.labelled[index]));
            } else if !self.fixed[index] {
                let is_variable = |&index: &usize| self.cells[index].role == Role::Variable;
                let first = (0..=index)
                    .rev()
                    .take_while(is_variable)
                    .last()
                    .unwrap_or(index);
                self.fix(first..self.end_of(index, |_, role| role == Role::Variable));
            }
        }
    }

    /// A statement's cells depend on one another, so they are fixed together or not at all.
    fn complete_statements(&mut self) {
        let mut start = 0;
        for statement in self.cells.chunk_by(|a, b| a.span == b.span) {
            let range = start..start + statement.len();
            start = range.end;
            if self.fixed[range.clone()].contains(&true) {
                self.fix(range);
            }
        }
    }
}
