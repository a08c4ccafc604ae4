//! Joins the two ends of a move into one web, where they are never live together.

use super::liveness::Liveness;
use super::{Byte, Function, Op, Web};
use crate::hash::Set;

pub(super) fn coalesce(function: &mut Function) {
    let flow = function.flow();
    let ranges = Liveness::new(function, &flow).ranges(function, &flow.order);
    let mut ranges: Vec<Set<u32>> = ranges.into_iter().map(Set::from_iter).collect();
    let mut leaders: Vec<Web> = (0..function.webs).collect();
    let mut blocks = flow.order.clone();
    blocks.sort_by_key(|&block| std::cmp::Reverse(flow.depth[block]));
    for block in blocks {
        // A move into a loop stays, so that a value can live in one place outside and another inside.
        if function
            .successors(block)
            .iter()
            .any(|&next| flow.is_header(next) && !flow.is_back_edge(block, next))
        {
            continue;
        }
        let moves = function.blocks[block]
            .iter()
            .filter(|inst| inst.op == Op::Move)
            .flat_map(|inst| inst.results.iter().zip(&inst.sources));
        for (result, source) in moves.filter_map(|(result, source)| result.web().zip(source.web()))
        {
            let mut ends = [result, source].map(|web| leader(&leaders, web));
            ends.sort_by_key(|&web| ranges[web].len());
            let [small, large] = ends;
            if small != large && ranges[small].is_disjoint(&ranges[large]) {
                let points = std::mem::take(&mut ranges[small]);
                ranges[large].extend(points);
                leaders[small] = large;
            }
        }
    }
    function
        .pairs
        .iter_mut()
        .flatten()
        .for_each(|web| *web = leader(&leaders, *web));
    for block in &mut function.blocks {
        block.retain_mut(|inst| {
            inst.rename(|web| leader(&leaders, web));
            if inst.op != Op::Move {
                return true;
            }
            let moves = inst
                .results
                .iter()
                .copied()
                .zip(inst.sources.iter().copied());
            (inst.results, inst.sources) = moves
                .filter(|&(result, source)| result != source || !matches!(result, Byte::Web(_)))
                .unzip();
            !inst.results.is_empty()
        });
    }
    skip_empty_blocks(function);
}

fn leader(leaders: &[Web], mut web: Web) -> Web {
    while leaders[web] != web {
        web = leaders[web];
    }
    web
}

/// The blocks that were made to hold moves may now hold none.
fn skip_empty_blocks(function: &mut Function) {
    let only_jump = |block: &Vec<super::Inst>| match &block[..] {
        [inst] => {
            if let Op::Jump([target]) = inst.op {
                Some(target)
            } else {
                None
            }
        }
        _ => None,
    };
    let targets: Vec<_> = function.blocks.iter().map(only_jump).collect();
    for exit in function
        .blocks
        .iter_mut()
        .filter_map(|block| block.last_mut())
    {
        exit.successors_mut()
            .iter_mut()
            .for_each(|next| *next = targets[*next].unwrap_or(*next));
    }
}
