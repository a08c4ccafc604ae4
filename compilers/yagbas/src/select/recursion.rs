//! A recursive function has a fixed frame like any other, and so keeps what it still needs on the
//! stack during a call that may come back into it.

use super::liveness::{Live, Liveness};
use super::{Byte, Function, Inst, Op, Surroundings, Web};
use crate::hash::{Map, Set};

pub(super) fn save_across_calls(function: &mut Function, surroundings: &Surroundings) {
    let flow = function.flow();
    let (liveness, mut live) = (Liveness::new(function, &flow), Live::new(function));
    let partners: Map<Web, Web> = function
        .pairs
        .iter()
        .map(|pair| (pair[0], pair[1]))
        .collect();
    let variables: Vec<Byte> = surroundings
        .variables
        .iter()
        .flat_map(|&(address, size)| (address..).take(size))
        .map(Byte::Memory)
        .collect();
    for &block in &flow.order {
        liveness.start_at_end(function, block, &mut live);
        let outlive_block: Set<Web> = live.webs().iter().copied().collect();
        let mut reversed = Vec::new();
        for inst in std::mem::take(&mut function.blocks[block])
            .into_iter()
            .rev()
        {
            let mut groups = Vec::new();
            if matches!(inst.op, Op::Call(callee, ..) if (surroundings.reenters)(callee)) {
                groups = in_pairs(
                    live.webs()
                        .iter()
                        .copied()
                        .filter(|&web| !inst.defines().any(|it| it == web))
                        .collect(),
                    &partners,
                );
                groups.extend(variables.chunks(2).map(<[Byte]>::to_vec));
            }
            let span = inst.span;
            live.step_back(&inst);
            reversed.extend(
                groups
                    .iter()
                    .map(|group| Inst::new(Op::Pop, group.clone(), Vec::new(), span)),
            );
            reversed.push(inst);
            reversed.extend(
                groups
                    .into_iter()
                    .rev()
                    .map(|group| Inst::new(Op::Push, Vec::new(), group, span)),
            );
        }
        reversed.reverse();
        push_early(&mut reversed);
        rename_popped(function, &mut reversed, &outlive_block);
        function.blocks[block] = reversed;
    }
}

/// A value that is pushed before the arguments are worked out leaves its register to them.
fn push_early(insts: &mut [Inst]) {
    const FARTHEST: usize = 8;
    for index in 0..insts.len() {
        if insts[index].op != Op::Push {
            continue;
        }
        let may_pass = |other: &&Inst| {
            matches!(
                other.op,
                Op::Add | Op::Subtract | Op::Logic(_) | Op::Shift(..)
            ) && other.pointer.is_none()
                && !other
                    .results
                    .iter()
                    .any(|byte| insts[index].sources.contains(byte))
        };
        let passed = insts[..index]
            .iter()
            .rev()
            .take(FARTHEST)
            .take_while(may_pass)
            .count();
        insts[index - passed..=index].rotate_right(1);
    }
}

fn in_pairs(mut webs: Vec<Web>, partners: &Map<Web, Web>) -> Vec<Vec<Byte>> {
    webs.sort_unstable();
    let mut single: Set<Web> = webs.iter().copied().collect();
    let mut groups = Vec::new();
    for &low in &webs {
        if let Some(&high) = partners
            .get(&low)
            .filter(|&&high| high != low && single.contains(&low) && single.contains(&high))
        {
            single.remove(&low);
            single.remove(&high);
            groups.push(vec![Byte::Web(low), Byte::Web(high)]);
        }
    }
    groups.extend(
        webs.into_iter()
            .filter(|web| single.contains(web))
            .map(|web| vec![Byte::Web(web)]),
    );
    groups
}

/// What is popped may go to another register than it was pushed from.
fn rename_popped(function: &mut Function, insts: &mut [Inst], outlive_block: &Set<Web>) {
    let mut names: Map<Web, Web> = Map::default();
    for inst in insts {
        if inst.op == Op::Pop {
            let webs: Vec<Web> = inst.defines().collect();
            if webs.iter().all(|web| !outlive_block.contains(web)) {
                names.extend(webs.into_iter().zip(function.new_pair()));
            }
        }
        inst.rename(|web| names.get(&web).copied().unwrap_or(web));
    }
}
