//! Keeps each variable in the operand of an instruction that reads it, which saves its cell and
//! often a load.

use tritboy_ternary::{Opcode, Opcode::*};

use super::graph::{BlockId, Graph};
use super::instruction::{Instruction, Operand, R2};
use super::layout::heat;
use super::liveness::Liveness;

/// An instruction that reads a variable, and could hold it.
#[derive(Clone, Copy)]
struct Home {
    merit: (bool, u32),
    id: BlockId,
    at: usize,
    /// What it and the next instruction become together.
    fused: Option<Opcode>,
}

/// Gives each variable the operand of an instruction that reads it, and returns cells for those
/// that have none. The best home is an addition or the like, which then needs no load before it.
pub(super) fn house_variables(graph: &mut Graph, liveness: &Liveness) -> Vec<Instruction> {
    let mut homes: Vec<Option<Home>> = vec![None; graph.variables.len()];
    let mut needs_cell: Vec<bool> = graph
        .variables
        .iter()
        .map(|variable| variable.is_shared)
        .collect();
    for (id, block) in graph.reachable() {
        let live_after = liveness.after_each(block);
        for (at, instruction) in block.body.iter().enumerate() {
            instruction
                .stores()
                .into_iter()
                .for_each(|variable| needs_cell[variable] = true);
            let Some(variable) = instruction.reads() else {
                continue;
            };
            let next = block
                .body
                .get(at + 1)
                .filter(|_| instruction.loads() == Some(1) && live_after[at + 1] & R2 == 0);
            let fused = next.and_then(|next| with_operand(next.opcode));
            let merit = (fused.is_some(), heat(graph, block));
            if homes[variable].is_none_or(|best| merit > best.merit) {
                homes[variable] = Some(Home {
                    merit,
                    id,
                    at,
                    fused,
                });
            }
        }
    }

    let mut homeless = Vec::new();
    for (variable, home) in homes.into_iter().enumerate() {
        let operand = Operand::Held(variable);
        let Some(Home { id, at, fused, .. }) = home else {
            let origin = graph.variables[variable].cell;
            homeless.extend(needs_cell[variable].then_some(Instruction {
                opcode: Null,
                operand,
                origin,
            }));
            continue;
        };
        let body = &mut graph.blocks[id].body;
        match (fused, body[at].loads()) {
            (Some(opcode), _) => {
                (body[at].opcode, body[at + 1]) = (Null, body[at + 1].with(opcode, operand))
            }
            (None, Some(register)) => {
                body[at] = body[at].with([SetReg1, SetReg2][register], operand)
            }
            // The address of a table's element is at home already.
            (None, None) => {}
        }
    }
    graph
        .blocks
        .iter_mut()
        .for_each(|block| block.body.retain(|instruction| instruction.opcode != Null));
    homeless
}

fn with_operand(opcode: Opcode) -> Option<Opcode> {
    match opcode {
        Add => Some(AddData1),
        Sub => Some(SubData1),
        Mul => Some(MulData1),
        Div => Some(DivData1),
        _ => None,
    }
}
