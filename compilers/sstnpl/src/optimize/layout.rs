//! Orders the blocks so that the busiest paths need no jump, after Pettis and Hansen: edges are
//! taken from the heaviest down, and each joins two chains if it can.

use std::cmp::Reverse;

use super::graph::{Block, BlockId, Exit, Graph};

/// A guess at how often a block runs, as a logarithm.
pub(super) fn heat(graph: &Graph, block: &Block) -> u32 {
    graph.loop_depth[block
        .body
        .first()
        .map_or(block.origin, |instruction| instruction.origin)]
}

struct Chains {
    next: Vec<Option<BlockId>>,
    has_previous: Vec<bool>,
    /// For the first and the last block of a chain, the one at its other end.
    other_end: Vec<BlockId>,
}

impl Chains {
    /// Puts `to` after `from`, unless either is taken or that would close one of two rings: a
    /// chain's own, or that from the start to the `end`, which would leave no place for the rest.
    fn join(&mut self, from: BlockId, to: BlockId, end: BlockId) {
        let (first, last) = (self.other_end[from], self.other_end[to]);
        if self.next[from].is_none()
            && !self.has_previous[to]
            && first != to
            && (first, last) != (0, end)
        {
            (self.next[from], self.has_previous[to]) = (Some(to), true);
            (self.other_end[first], self.other_end[last]) = (last, first);
        }
    }
}

/// The reachable blocks in order. `invertible` says which branches can be turned round for free.
pub(super) fn order(graph: &Graph, invertible: &[bool]) -> Vec<BlockId> {
    let count = graph.blocks.len();
    let end = graph.block_at.last().copied().flatten().unwrap_or_default();
    let mut edges = Vec::new();
    for (from, block) in graph.reachable() {
        let mut add = |to: BlockId, saving: u32| {
            let heat = heat(graph, block).min(heat(graph, &graph.blocks[to]));
            // Among equals, keep to the order of the source.
            edges.push((
                Reverse((block.is_fixed(), heat, saving)),
                to.wrapping_sub(from),
                from,
                to,
            ));
        };
        match block.exit {
            Exit::Jump(to) | Exit::Fixed { next: Some(to), .. } => add(to, 2),
            Exit::Branch(targets @ [less, equal, more]) => {
                let has_three_ways = less != equal && equal != more && less != more;
                for to in targets {
                    let outcomes = targets.iter().filter(|&&other| other == to).count();
                    if outcomes == 2 || invertible[from] || has_three_ways {
                        add(to, 1);
                    }
                }
            }
            _ => {}
        }
    }
    edges.sort_unstable();

    let mut chains = Chains {
        next: vec![None; count],
        has_previous: vec![false; count],
        other_end: (0..count).collect(),
    };
    edges
        .into_iter()
        .for_each(|(.., from, to)| chains.join(from, to, end));
    let mut heads: Vec<BlockId> = graph
        .reachable()
        .map(|(id, _)| id)
        .filter(|&id| !chains.has_previous[id])
        .collect();
    heads.sort_by_key(|&head| chains.other_end[head] == end);
    heads
        .into_iter()
        .flat_map(|head| std::iter::successors(Some(head), |&id| chains.next[id]))
        .collect()
}
