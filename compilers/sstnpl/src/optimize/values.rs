//! Follows what the registers hold, to drop loads and to compute what is constant.

use tritboy_ternary::{Opcode, Opcode::*, Word};

use super::graph::{BlockId, Exit, Graph};
use super::instruction::{Constant, Instruction, Operand, R1, R2, VariableId};

/// What a register is known to equal.
#[derive(Clone, Default, PartialEq, Eq)]
struct Known {
    constant: Option<Constant>,
    variables: Vec<VariableId>,
}

impl Known {
    const MOST_VARIABLES: usize = 4;

    /// Whether this is what a load with this operand would give.
    fn holds(&self, operand: Operand) -> bool {
        match operand {
            Operand::Constant(constant) => self.constant == Some(constant),
            Operand::Variable(variable) => self.variables.contains(&variable),
            Operand::Held(_) | Operand::Block(_) => false,
        }
    }

    fn number(&self) -> Option<Word> {
        self.constant?.number()
    }
}

/// What is known of r1 and r2.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Knowledge([Known; 2]);

impl Knowledge {
    pub(super) fn r1_holds(&self, operand: Operand) -> bool {
        self.0[0].holds(operand)
    }

    /// Keeps only what `other` also knows.
    fn meet(&mut self, other: &Self) {
        for (ours, theirs) in self.0.iter_mut().zip(&other.0) {
            ours.constant = ours.constant.filter(|_| ours.constant == theirs.constant);
            ours.variables
                .retain(|variable| theirs.variables.contains(variable));
        }
    }

    pub(super) fn apply(&mut self, instruction: Instruction) {
        if let Some(register) = instruction.loads() {
            let same = [register, 1 - register]
                .into_iter()
                .find(|&r| self.0[r].holds(instruction.operand));
            self.0[register] = match (same, instruction.operand) {
                (Some(same), _) => self.0[same].clone(),
                (None, Operand::Constant(constant)) => Known {
                    constant: Some(constant),
                    variables: Vec::new(),
                },
                (None, _) => Known {
                    constant: None,
                    variables: Vec::from_iter(instruction.reads()),
                },
            };
        } else if let Some(variable) = instruction.stores() {
            self.0
                .iter_mut()
                .for_each(|known| known.variables.retain(|&other| other != variable));
            let variables = &mut self.0[usize::from(instruction.opcode == DataWrite2)].variables;
            variables.insert(0, variable);
            variables.truncate(Known::MOST_VARIABLES);
        } else {
            let (_, written) = instruction.registers();
            for (known, register) in self.0.iter_mut().zip([R1, R2]) {
                if written & register != 0 {
                    *known = Known::default();
                }
            }
        }
    }

    /// A simpler instruction that leaves everything as this one would, or none.
    fn simplify(&self, instruction: Instruction) -> Option<Instruction> {
        let [r1, r2] = &self.0;
        if let Some(register) = instruction.loads() {
            let other = &self.0[1 - register];
            return match other.constant.filter(|_| other.holds(instruction.operand)) {
                _ if self.0[register].holds(instruction.operand) => None,
                Some(constant) => Some(
                    instruction
                        .with(SetReg1, Operand::Constant(constant))
                        .into_register(register),
                ),
                None => Some(instruction),
            };
        }
        let with_constant =
            |opcode, constant| self.simplify(instruction.with(opcode, Operand::Constant(constant)));
        match (instruction.opcode, instruction.operand, r2.number()) {
            (DataWrite1, operand @ Operand::Variable(_), _) if r1.holds(operand) => None,
            (Add, _, Some(n)) => with_constant(AddData1, n.into()),
            (Sub, _, Some(n)) => with_constant(AddData1, (-n).into()),
            (Mul, _, Some(n)) => with_constant(MulData1, n.into()),
            (Div, _, Some(n)) => with_constant(DivData1, n.into()),
            (Add, ..) if r1.number() == Some(Word::ZERO) && !r2.variables.is_empty() => {
                Some(instruction.with(DataRead1, Operand::Variable(r2.variables[0])))
            }
            (AddData1, ..) if instruction.number() == Some(Word::ZERO) => None,
            (MulData1 | DivData1, ..) if instruction.number() == Some(Word::from(1)) => None,
            (opcode, Operand::Constant(operand), _) => {
                match r1.constant.and_then(|r1| fold(opcode, r1, operand)) {
                    Some(result) => with_constant(SetReg1, result),
                    None => Some(instruction),
                }
            }
            _ => Some(instruction),
        }
    }
}

fn fold(opcode: Opcode, r1: Constant, operand: Constant) -> Option<Constant> {
    if opcode == AddData1 {
        return r1.plus(operand);
    }
    let (r1, operand) = (r1.number()?, operand.number()?);
    Some(Constant::from(match opcode {
        MulData1 => Word::wrapping(r1.get() * operand.get()),
        DivData1 => r1.div_mod(operand)?.0,
        Invert1 => -r1,
        Abs1 => r1.abs(),
        Nabs1 => -r1.abs(),
        _ => return None,
    }))
}

/// What is known on the way into each block.
fn analyse(graph: &Graph) -> Vec<Option<Knowledge>> {
    let mut known = vec![None; graph.blocks.len()];
    let mut pending: Vec<BlockId> = Vec::new();
    for (id, block) in graph.reachable().rev() {
        pending.extend(block.return_sites().chain(block.is_entry.then_some(id)));
    }
    pending
        .iter()
        .for_each(|&id| known[id] = Some(Knowledge::default()));
    while let Some(id) = pending.pop() {
        let block = &graph.blocks[id];
        let mut after = known[id].clone().unwrap_or_default();
        block
            .body
            .iter()
            .for_each(|&instruction| after.apply(instruction));
        for &next in block.successors() {
            let mut met = known[next].clone().unwrap_or_else(|| after.clone());
            met.meet(&after);
            if known[next].as_ref() != Some(&met) {
                known[next] = Some(met);
                pending.push(next);
            }
        }
    }
    known
}

/// A variable that nothing writes, like most literals, is a constant.
fn replace_constant_variables(graph: &mut Graph) {
    let mut varies: Vec<bool> = graph
        .variables
        .iter()
        .map(|variable| variable.is_shared)
        .collect();
    let instructions = graph.blocks.iter().flat_map(|block| &block.body);
    instructions
        .filter_map(|instruction| instruction.stores())
        .for_each(|variable| varies[variable] = true);
    for instruction in graph.blocks.iter_mut().flat_map(|block| &mut block.body) {
        if let (Some(register), Some(variable)) = (instruction.loads(), instruction.reads())
            && !varies[variable]
        {
            *instruction = instruction
                .with(SetReg1, graph.variables[variable].initial)
                .into_register(register);
        }
    }
}

pub(super) fn propagate(graph: &mut Graph) -> bool {
    replace_constant_variables(graph);
    let mut changed = false;
    let entering = analyse(graph);
    for (block, known) in graph.blocks.iter_mut().zip(entering) {
        let Some(mut known) = known else { continue };
        // A table element whose address is constant can be named outright.
        let mut constant_store = None;
        let mut body = Vec::with_capacity(block.body.len());
        for &original in &block.body {
            let mut instruction = original;
            match (original.stores(), original.operand, constant_store) {
                (Some(variable), ..) => {
                    let value = known.0[usize::from(original.opcode == DataWrite2)].constant;
                    constant_store = value.map(|value| (variable, value));
                }
                (_, Operand::Held(held), Some((variable, value))) if held == variable => {
                    instruction.operand = Operand::Constant(value);
                }
                _ => {}
            }
            body.extend(
                known
                    .simplify(instruction)
                    .inspect(|&instruction| known.apply(instruction)),
            );
        }
        if let (Exit::Branch(targets), Some(r1), Some(r2)) =
            (&block.exit, known.0[0].number(), known.0[1].number())
        {
            block.exit = Exit::Jump(targets[(r1.cmp(&r2) as isize + 1) as usize]);
            changed = true;
        }
        changed |= body != block.body;
        block.body = body;
    }
    changed
}
