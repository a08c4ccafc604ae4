//! From cells to blocks.

use std::ops::Range;

use tritboy_ternary::{Opcode::*, StackAction};

use super::fixed::{Fixed, is_jump, opcode};
use super::graph::{Block, BlockId, Exit, Graph, Variable};
use super::instruction::{BOTH, Instruction, Operand, Registers, VariableId, register_use};
use crate::link::{Image, LinkedCell, Value};
use crate::unit::Role;

struct Lifter<'a> {
    cells: &'a [LinkedCell],
    fixed: &'a Fixed,
    graph: Graph,
    variable_at: Vec<Option<VariableId>>,
    /// With no assembly, nothing can jump to a return address that is left in r1: it is a number.
    addresses_are_numbers: bool,
}

pub(super) fn lift(image: &Image, fixed: &Fixed) -> Graph {
    let cells = image.cells.as_slice();
    let is_fixed = |index: usize| fixed.cells[index];
    let pushes_returns = |(index, cell): (usize, &LinkedCell)| {
        is_fixed(index)
            && opcode(cell) == Stack1
            && cell.data != Value::Number(StackAction::Pop1.encode())
    };
    let mut lifter = Lifter {
        cells,
        fixed,
        graph: Graph {
            blocks: Vec::new(),
            variables: Vec::new(),
            block_at: vec![None; cells.len() + 1],
            loop_depth: loop_depths(cells),
            has_foreign_returns: fixed.rewrites_code
                || cells.iter().enumerate().any(pushes_returns),
        },
        variable_at: vec![None; cells.len() + 1],
        addresses_are_numbers: cells.iter().all(|cell| cell.role != Role::Assembly),
    };
    lifter.find_variables();

    lifter.add_block(Vec::new(), Exit::Jump(1), 0);
    lifter.graph.blocks[0].is_entry = true;
    let starts = lifter.block_starts();
    for &start in &starts {
        let id = lifter.add_block(Vec::new(), Exit::Stop, start);
        lifter.graph.block_at[start] = Some(id);
    }
    for (index, &start) in starts.iter().enumerate() {
        lifter.fill_block(start..starts.get(index + 1).copied().unwrap_or(start));
    }
    lifter.graph
}

/// Each cell that is jumped back to heads a loop, which reaches to the last such jump.
fn loop_depths(cells: &[LinkedCell]) -> Vec<u32> {
    let mut ends = vec![None; cells.len() + 1];
    for (index, cell) in cells.iter().enumerate() {
        let is_call = index > 0 && opcode(&cells[index - 1]) == Stack1;
        if let Value::Address(target) = cell.data
            && is_jump(opcode(cell))
            && target <= index
            && !is_call
        {
            ends[target] = Some(index);
        }
    }
    let (mut depths, mut closing, mut depth) = (Vec::new(), vec![0; ends.len()], 0);
    for (index, end) in ends.into_iter().enumerate() {
        // A `for` jumps back to the cell before its own head, which is not a loop of its own.
        if let Some(end) =
            end.filter(|_| opcode(&cells[index]) != Goto || cells[index].role != Role::Code)
        {
            depth += 1;
            closing[end] += 1;
        }
        depths.push(depth);
        depth -= closing[index];
    }
    depths
}

impl Lifter<'_> {
    /// The operand of a table access is a variable too, which the code before it sets.
    fn find_variables(&mut self) {
        for (cell, content) in self.cells.iter().enumerate() {
            if matches!(content.role, Role::Variable | Role::TableAccess) && !self.fixed.cells[cell]
            {
                self.variable_at[cell] = Some(self.graph.variables.len());
                self.graph.variables.push(Variable {
                    cell,
                    initial: content.data.word(),
                    is_shared: self.fixed.named[cell],
                });
            }
        }
    }

    fn block_starts(&self) -> Vec<usize> {
        let is_fixed = &self.fixed.cells;
        let mut starts: Vec<bool> = (0..=self.cells.len())
            .map(|index| {
                let is_entry = self.fixed.named[index] && self.variable_at[index].is_none();
                index == 0
                    || index == self.cells.len()
                    || is_entry
                    || is_fixed[index] != is_fixed[index - 1]
            })
            .collect();
        for (index, cell) in self
            .cells
            .iter()
            .enumerate()
            .filter(|(index, _)| !is_fixed[*index])
        {
            let opcode = opcode(cell);
            starts[index + 1] |= is_jump(opcode) || matches!(opcode, GotoReg1 | Stop);
            if let Value::Address(target) = cell.data {
                starts[target] |= is_jump(opcode) || opcode == SetReg1;
            }
        }
        (0..starts.len()).filter(|&index| starts[index]).collect()
    }

    fn add_block(&mut self, body: Vec<Instruction>, exit: Exit, origin: usize) -> BlockId {
        self.graph.blocks.push(Block {
            body,
            exit,
            origin,
            is_entry: false,
            is_reachable: true,
        });
        self.graph.blocks.len() - 1
    }

    fn block(&self, start: usize) -> BlockId {
        self.graph.block_at[start].unwrap_or_default()
    }

    fn fill_block(&mut self, range: Range<usize>) {
        let (id, next) = (self.block(range.start), self.block(range.end));
        let is_fixed = self.fixed.cells[range.start];
        self.graph.blocks[id].is_entry = is_fixed || self.fixed.named[range.start];
        if is_fixed {
            let (next, reads) = (
                Some(next).filter(|_| !range.is_empty()),
                self.registers_read_from(range.start),
            );
            self.graph.blocks[id].exit = Exit::Fixed {
                cells: range,
                next,
                reads,
            };
            return;
        }
        let (mut body, mut exit) = (Vec::new(), Exit::Jump(next));
        for origin in range.clone() {
            let cell = &self.cells[origin];
            let target = match cell.data {
                Value::Address(target) => self.block(target),
                Value::Number(_) => next,
            };
            match opcode(cell) {
                Goto => exit = Exit::Jump(target),
                GotoIfLess => exit = Exit::Branch([target, next, next]),
                GotoIf => exit = Exit::Branch([next, target, next]),
                GotoIfMore => exit = Exit::Branch([next, next, target]),
                GotoReg1 => exit = Exit::Return,
                Stop => exit = Exit::Stop,
                Null => {}
                _ => self.lift_instruction(origin, &mut body),
            }
        }
        let block = &mut self.graph.blocks[id];
        (block.body, block.exit, block.origin) = (body, exit, range.end - 1);
    }

    fn lift_instruction(&mut self, origin: usize, body: &mut Vec<Instruction>) {
        let cell = &self.cells[origin];
        let instruction = Instruction {
            opcode: opcode(cell),
            operand: Operand::Constant(cell.data.into()),
            origin,
        };
        let operand = match (cell.data, self.variable_at[origin]) {
            (_, Some(address)) => Operand::Held(address),
            (Value::Address(site), _) if instruction.opcode == SetReg1 => {
                return self.lift_return_address(instruction, site, body);
            }
            (Value::Address(target), _) => {
                self.variable_at[target].map_or(instruction.operand, Operand::Variable)
            }
            (Value::Number(_), _) => instruction.operand,
        };
        body.push(Instruction {
            operand,
            ..instruction
        });
        // The address was in r1 when the subroutine began.
        if instruction.opcode == Stack1
            && self.addresses_are_numbers
            && let Some(LinkedCell {
                data: site @ Value::Address(_),
                ..
            }) = self.cells.get(origin.wrapping_sub(1))
            && instruction.number() == Some(StackAction::Push1.encode())
        {
            body.push(instruction.with(SetReg1, site.word()));
        }
    }

    /// A program can `set` a variable from the address that a jump, call or return leaves in r1.
    /// It gets the number that it always got; nearly always nothing uses it, and it goes away.
    fn lift_return_address(&mut self, load: Instruction, site: usize, body: &mut Vec<Instruction>) {
        let as_number = load.with(SetReg1, Value::Address(site).word());
        let is_call = self
            .cells
            .get(load.origin + 1)
            .is_some_and(|next| opcode(next) == Stack1);
        let site = self.block(site);
        body.push(match (is_call, self.addresses_are_numbers) {
            (false, _) => as_number,
            (true, false) => load.with(SetReg1, Operand::Block(site)),
            (true, true) => load.with(
                SetReg1,
                Operand::Block(self.add_block(vec![as_number], Exit::Jump(site), load.origin)),
            ),
        });
    }

    /// The registers that fixed code may read before it writes them.
    fn registers_read_from(&self, start: usize) -> Registers {
        const LOOKAHEAD: usize = 200;
        let (mut read, mut written) = (0, 0);
        let run = (start..self.cells.len())
            .take(LOOKAHEAD)
            .take_while(|&index| self.fixed.cells[index]);
        for cell in run
            .map(|index| &self.cells[index])
            .filter(|_| !self.fixed.rewrites_code)
        {
            // Any operand may be overwritten, and a stack instruction's says what it does.
            let operand = Some(cell.data.word()).filter(|_| cell.role == Role::Code);
            let (reads, writes) = register_use(opcode(cell), operand);
            read |= reads & !written;
            written |= writes;
        }
        read | BOTH & !written
    }
}
