//! Rewrites neighbouring instructions. These may leave other values in dead registers, so they
//! rely only on what is known within one block.

use tritboy_ternary::Opcode::*;

use super::graph::{Block, Exit, Graph};
use super::instruction::{Instruction, Operand, R2, Registers};
use super::liveness::Liveness;
use super::values::Knowledge;

pub(super) fn rewrite(graph: &mut Graph) -> bool {
    let liveness = Liveness::of(graph);
    let mut changed = false;
    for block in graph.blocks.iter_mut().filter(|block| block.body.len() > 1) {
        let before = block.body.clone();
        rewrite_block(
            block,
            &liveness.after_each(block),
            liveness.after_exit(block),
        );
        changed |= block.body != before;
    }
    changed
}

fn rewrite_block(block: &mut Block, live_after: &[Registers], live_after_exit: Registers) {
    let original = std::mem::take(&mut block.body);
    let mut known = Knowledge::default();
    let mut at = 0;
    while let Some(&first) = original.get(at) {
        let (used, replacement) = match (&original[at + 1..], &mut block.exit) {
            (
                &[
                    second,
                    Instruction {
                        opcode: Add | Mul, ..
                    },
                    ..,
                ],
                _,
            ) if live_after[at + 2] & R2 == 0 => {
                exchanged(first, second, &known).map(|loads| (2, loads))
            }
            (&[second], Exit::Branch(targets)) if live_after_exit == 0 => {
                exchanged(first, second, &known)
                    .inspect(|_| targets.reverse())
                    .map(|loads| (2, loads))
            }
            _ => None,
        }
        .or_else(|| Some((2, vec![added_at_once(first, *original.get(at + 1)?)?])))
        .unwrap_or((1, vec![first]));
        replacement
            .iter()
            .for_each(|&instruction| known.apply(instruction));
        block.body.extend(replacement);
        at += used;
    }
}

/// Loads of r1 and r2 the other way round, if that saves one or puts a constant in r2, from
/// where it can become an operand.
fn exchanged(
    first: Instruction,
    second: Instruction,
    known: &Knowledge,
) -> Option<Vec<Instruction>> {
    match (
        first.loads()?,
        first.operand,
        second.loads()?,
        second.operand,
    ) {
        (0, _, 1, Operand::Variable(_)) if known.r1_holds(second.operand) => {
            Some(vec![first.into_register(1)])
        }
        (0, Operand::Constant(_), 1, Operand::Variable(_)) => {
            Some(vec![second.into_register(0), first.into_register(1)])
        }
        _ => None,
    }
}

fn added_at_once(first: Instruction, second: Instruction) -> Option<Instruction> {
    match (first.opcode, first.operand, second.opcode, second.operand) {
        (AddData1, Operand::Constant(a), AddData1, Operand::Constant(b)) => {
            Some(first.with(AddData1, Operand::Constant(a.plus(b)?)))
        }
        _ => None,
    }
}
