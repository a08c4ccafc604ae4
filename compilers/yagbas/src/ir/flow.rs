//! The shape of a graph of blocks: order, dominators and loops.

use super::BlockId;

const UNREACHED: usize = usize::MAX;

pub(crate) struct Flow {
    /// The reachable blocks, each before its successors but for back edges.
    pub(crate) order: Vec<BlockId>,
    /// Reachable ones only.
    pub(crate) predecessors: Vec<Vec<BlockId>>,
    /// The nearest block that every path to this one passes through.
    pub(crate) dominator: Vec<BlockId>,
    /// The reachable blocks, each followed at once by those that it dominates.
    pub(crate) dominator_order: Vec<BlockId>,
    /// Inner loops come before outer ones.
    pub(crate) loops: Vec<Loop>,
    /// How many loops each block is in.
    pub(crate) depth: Vec<usize>,
    position: Vec<usize>,
    /// The positions in `dominator_order` of what each block dominates.
    subtree: Vec<std::ops::Range<usize>>,
}

pub(crate) struct Loop {
    pub(crate) header: BlockId,
    /// The blocks that jump back to the header.
    pub(crate) latches: Vec<BlockId>,
    /// In [`Flow::order`].
    pub(crate) blocks: Vec<BlockId>,
}

impl Flow {
    pub(crate) fn new<'a>(count: usize, successors: impl Fn(BlockId) -> &'a [BlockId]) -> Self {
        let order = reverse_postorder(count, |block, index| {
            successors(block).iter().rev().nth(index).copied()
        });
        let mut flow = Self {
            order,
            predecessors: vec![Vec::new(); count],
            dominator: vec![UNREACHED; count],
            dominator_order: Vec::new(),
            loops: Vec::new(),
            depth: vec![0; count],
            position: vec![UNREACHED; count],
            subtree: vec![0..0; count],
        };
        for (position, &block) in flow.order.iter().enumerate() {
            flow.position[block] = position;
            successors(block)
                .iter()
                .for_each(|&next| flow.predecessors[next].push(block));
        }
        flow.find_dominators();
        flow.find_loops();
        flow
    }

    pub(crate) fn is_reachable(&self, block: BlockId) -> bool {
        self.position[block] != UNREACHED
    }

    pub(crate) fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.subtree[above].contains(&self.subtree[below].start)
    }

    pub(crate) fn is_back_edge(&self, from: BlockId, to: BlockId) -> bool {
        self.position[to] <= self.position[from]
    }

    pub(crate) fn is_header(&self, block: BlockId) -> bool {
        self.predecessors[block]
            .last()
            .is_some_and(|&from| self.is_back_edge(from, block))
    }

    pub(crate) fn contains(&self, looped: &Loop, block: BlockId) -> bool {
        self.position.get(block).is_some_and(|position| {
            looped
                .blocks
                .binary_search_by_key(position, |&it| self.position[it])
                .is_ok()
        })
    }

    /// An order for the code: loops stay together, and a branch's first target follows it.
    pub(crate) fn layout<'a>(&self, successors: impl Fn(BlockId) -> &'a [BlockId]) -> Vec<BlockId> {
        reverse_postorder(self.position.len(), |block, index| {
            match *successors(block) {
                [first, second]
                    if self.depth[first] < self.depth[block].min(self.depth[second]) =>
                {
                    [first, second].get(index).copied()
                }
                ref targets => targets.iter().rev().nth(index).copied(),
            }
        })
    }

    /// Structured code has no jump into a loop, so one pass over the forward edges is enough.
    fn find_dominators(&mut self) {
        self.dominator[0] = 0;
        for &block in &self.order[1..] {
            let forward = self.predecessors[block]
                .iter()
                .rev()
                .filter(|&&from| !self.is_back_edge(from, block));
            let common = forward.copied().reduce(|mut x, mut y| {
                while x != y {
                    if self.position[x] > self.position[y] {
                        x = self.dominator[x]
                    } else {
                        y = self.dominator[y]
                    }
                }
                x
            });
            self.dominator[block] = common.unwrap_or(0);
        }
        let mut sizes = vec![1; self.position.len()];
        for &block in self.order[1..].iter().rev() {
            sizes[self.dominator[block]] += sizes[block];
        }
        let mut next_child = vec![1; self.position.len()];
        self.subtree[0] = 0..sizes[0];
        self.dominator_order = vec![0; self.order.len()];
        for &block in &self.order[1..] {
            let start = next_child[self.dominator[block]];
            next_child[self.dominator[block]] += sizes[block];
            next_child[block] = start + 1;
            self.subtree[block] = start..start + sizes[block];
            self.dominator_order[start] = block;
        }
    }

    fn find_loops(&mut self) {
        let mut seen_in = vec![UNREACHED; self.position.len()];
        for &header in self.order.iter().rev() {
            let latches: Vec<BlockId> = self.predecessors[header]
                .iter()
                .copied()
                .filter(|&from| self.is_back_edge(from, header))
                .collect();
            if latches.is_empty() {
                continue;
            }
            seen_in[header] = header;
            let (mut blocks, mut pending) = (vec![header], latches.clone());
            while let Some(block) = pending.pop() {
                if std::mem::replace(&mut seen_in[block], header) != header {
                    blocks.push(block);
                    pending.extend(&self.predecessors[block]);
                }
            }
            blocks.sort_by_key(|&block| self.position[block]);
            blocks.iter().for_each(|&block| self.depth[block] += 1);
            self.loops.push(Loop {
                header,
                latches,
                blocks,
            });
        }
    }
}

/// `successor(block, n)` is the n-th to visit; those visited first come last.
fn reverse_postorder(
    count: usize,
    successor: impl Fn(BlockId, usize) -> Option<BlockId>,
) -> Vec<BlockId> {
    let mut seen = vec![false; count];
    seen[0] = true;
    let (mut order, mut stack) = (Vec::new(), vec![(0, 0)]);
    while let Some((block, index)) = stack.pop() {
        let Some(next) = successor(block, index) else {
            order.push(block);
            continue;
        };
        stack.push((block, index + 1));
        if !std::mem::replace(&mut seen[next], true) {
            stack.push((next, 0));
        }
    }
    order.reverse();
    order
}
