//! Finds the registers and variables whose values may still be used, and removes the
//! instructions that set any others.

use std::collections::BTreeSet;

use super::graph::{Block, BlockId, Exit, Graph};
use super::instruction::{BOTH, Instruction, R1, Registers, VariableId};

const VISITS_PER_BLOCK: usize = 40;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Live {
    pub(super) registers: Registers,
    /// A bit for each variable.
    variables: Vec<u64>,
}

impl Live {
    fn has(&self, variable: VariableId) -> bool {
        self.variables[variable / 64] >> (variable % 64) & 1 == 1
    }

    fn join(&mut self, other: &Self) {
        self.registers |= other.registers;
        self.variables
            .iter_mut()
            .zip(&other.variables)
            .for_each(|(ours, theirs)| *ours |= theirs);
    }

    fn needs(&self, instruction: Instruction) -> bool {
        match instruction.stores() {
            Some(variable) => self.has(variable),
            None => !instruction.is_pure() || self.registers & instruction.registers().1 != 0,
        }
    }

    /// From what is live after an instruction to what is live before it.
    fn step_back(&mut self, instruction: Instruction) {
        let (read, written) = instruction.registers();
        self.registers = self.registers & !written | read;
        if let Some(variable) = instruction.stores() {
            self.variables[variable / 64] &= !(1 << (variable % 64));
        }
        if let Some(variable) = instruction.reads() {
            self.variables[variable / 64] |= 1 << (variable % 64);
        }
    }
}

pub(super) struct Liveness {
    entering: Vec<Live>,
    /// What is live at any place that a `return` can go to.
    returning: Live,
    nothing: Live,
    everything: Live,
}

impl Liveness {
    pub(super) fn of(graph: &Graph) -> Self {
        let words = graph.variables.len().div_ceil(64);
        let nothing = Live {
            registers: 0,
            variables: vec![0; words],
        };
        let everything = Live {
            registers: BOTH,
            variables: vec![u64::MAX; words],
        };
        let returning = if graph.has_foreign_returns {
            everything.clone()
        } else {
            nothing.clone()
        };
        let mut liveness = Self {
            entering: vec![nothing.clone(); graph.blocks.len()],
            returning,
            nothing,
            everything,
        };

        let mut predecessors = vec![Vec::new(); graph.blocks.len()];
        let mut is_return_site = vec![false; graph.blocks.len()];
        let mut returns = Vec::new();
        for (id, block) in graph.reachable() {
            block
                .successors()
                .iter()
                .for_each(|&next| predecessors[next].push(id));
            block
                .return_sites()
                .for_each(|site| is_return_site[site] = true);
            returns.extend((block.exit == Exit::Return).then_some(id));
        }
        let mut pending: BTreeSet<BlockId> = graph.reachable().map(|(id, _)| id).collect();
        let mut returning_when_queued = liveness.returning.clone();
        for _ in 0..VISITS_PER_BLOCK * graph.blocks.len() {
            // Every return depends on every return site, so they wait until the sites have settled.
            if pending.is_empty() && liveness.returning != returning_when_queued {
                returning_when_queued = liveness.returning.clone();
                pending.extend(&returns);
            }
            let Some(id) = pending.pop_last() else {
                return liveness;
            };
            let block = &graph.blocks[id];
            let mut live = liveness.before_exit(block);
            block
                .body
                .iter()
                .rev()
                .for_each(|&instruction| live.step_back(instruction));
            if live != liveness.entering[id] {
                pending.extend(&predecessors[id]);
                if is_return_site[id] {
                    liveness.returning.join(&live);
                }
                liveness.entering[id] = live;
            }
        }
        // Only a maze of jumps gets here. To say that everything is live is always safe.
        liveness.entering.fill(liveness.everything.clone());
        liveness.returning = liveness.everything.clone();
        liveness
    }

    /// The registers that are live in any block that this one jumps or branches to.
    pub(super) fn after_exit(&self, block: &Block) -> Registers {
        block
            .successors()
            .iter()
            .fold(0, |live, &next| live | self.entering[next].registers)
    }

    fn before_exit(&self, block: &Block) -> Live {
        let mut live = self.nothing.clone();
        block
            .successors()
            .iter()
            .for_each(|&next| live.join(&self.entering[next]));
        match block.exit {
            Exit::Jump(_) | Exit::Stop => live,
            Exit::Branch(_) => Live {
                registers: BOTH,
                ..live
            },
            Exit::Return => Live {
                registers: self.returning.registers | R1,
                ..self.returning.clone()
            },
            Exit::Fixed { reads, .. } => Live {
                registers: reads,
                ..self.everything.clone()
            },
        }
    }

    /// The registers that are live after each instruction of a block.
    pub(super) fn after_each(&self, block: &Block) -> Vec<Registers> {
        let mut live = self.before_exit(block);
        let mut after = vec![0; block.body.len()];
        for (registers, &instruction) in after.iter_mut().zip(&block.body).rev() {
            *registers = live.registers;
            live.step_back(instruction);
        }
        after
    }
}

pub(super) fn remove_dead_code(graph: &mut Graph) -> bool {
    let liveness = Liveness::of(graph);
    let mut changed = false;
    for block in graph
        .blocks
        .iter_mut()
        .filter(|block| !block.body.is_empty())
    {
        let mut live = liveness.before_exit(block);
        let needed = |&instruction: &Instruction| {
            let is_needed = live.needs(instruction);
            if is_needed {
                live.step_back(instruction);
            }
            changed |= !is_needed;
            is_needed
        };
        block.body = block.body.iter().copied().rev().filter(needed).collect();
        block.body.reverse();
    }
    changed
}
