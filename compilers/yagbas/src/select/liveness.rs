//! Which webs hold something that will be read.

use super::{Function, Inst, Web};
use crate::ir::BlockId;
use crate::ir::flow::Flow;

pub(crate) struct Liveness {
    /// For each block, the webs live at its start, in ascending order.
    live_in: Vec<Vec<Web>>,
}

/// A set of webs that is quick to change and to list.
pub(crate) struct Live {
    members: Vec<Web>,
    positions: Vec<usize>,
}

impl Live {
    pub(crate) fn new(function: &Function) -> Self {
        Self {
            members: Vec::new(),
            positions: vec![0; function.webs],
        }
    }

    pub(crate) fn contains(&self, web: Web) -> bool {
        self.members.get(self.positions[web]) == Some(&web)
    }

    pub(crate) fn webs(&self) -> &[Web] {
        &self.members
    }

    fn insert(&mut self, web: Web) {
        if !self.contains(web) {
            self.positions[web] = self.members.len();
            self.members.push(web);
        }
    }

    fn remove(&mut self, web: Web) {
        if self.contains(web) {
            let position = self.positions[web];
            self.members.swap_remove(position);
            self.members
                .get(position)
                .into_iter()
                .for_each(|&moved| self.positions[moved] = position);
        }
    }

    /// Goes from what is live after an operation to what is live before it.
    pub(crate) fn step_back(&mut self, inst: &Inst) {
        inst.defines().for_each(|web| self.remove(web));
        inst.reads().for_each(|web| self.insert(web));
    }
}

impl Liveness {
    pub(crate) fn new(function: &Function, flow: &Flow) -> Self {
        let mut defined_in: Vec<Vec<BlockId>> = vec![Vec::new(); function.webs];
        let mut needed_by: Vec<Vec<BlockId>> = vec![Vec::new(); function.webs];
        for &block in &flow.order {
            for inst in &function.blocks[block] {
                inst.reads()
                    .filter(|&web| defined_in[web].last() != Some(&block))
                    .for_each(|web| needed_by[web].push(block));
                inst.defines().for_each(|web| defined_in[web].push(block));
            }
        }
        let mut live_in: Vec<Vec<Web>> = vec![Vec::new(); function.blocks.len()];
        let mut defines = vec![usize::MAX; function.blocks.len()];
        for (web, mut pending) in needed_by.into_iter().enumerate() {
            defined_in[web]
                .iter()
                .for_each(|&block| defines[block] = web);
            while let Some(block) = pending.pop() {
                if live_in[block].last() != Some(&web) {
                    live_in[block].push(web);
                    pending.extend(
                        flow.predecessors[block]
                            .iter()
                            .filter(|&&from| defines[from] != web),
                    );
                }
            }
        }
        Self { live_in }
    }

    pub(crate) fn is_live_in(&self, block: BlockId, web: Web) -> bool {
        self.live_in[block].binary_search(&web).is_ok()
    }

    /// Sets `live` to what is live at the end of a block.
    pub(crate) fn start_at_end(&self, function: &Function, block: BlockId, live: &mut Live) {
        live.members.clear();
        function
            .successors(block)
            .iter()
            .flat_map(|&next| &self.live_in[next])
            .for_each(|&web| live.insert(web));
    }

    /// Shows each operation of `blocks`, last first, with what is live after it.
    pub(crate) fn walk(
        &self,
        function: &Function,
        blocks: &[BlockId],
        mut visit: impl FnMut(BlockId, &Inst, &Live),
    ) {
        let mut live = Live::new(function);
        for &block in blocks.iter().rev() {
            self.start_at_end(function, block, &mut live);
            for inst in function.blocks[block].iter().rev() {
                visit(block, inst, &live);
                live.step_back(inst);
            }
        }
    }

    /// Numbers the operations of `blocks` in order. Gives, for each web, those after which it needs a place.
    pub(crate) fn ranges(&self, function: &Function, blocks: &[BlockId]) -> Vec<Vec<u32>> {
        let mut ranges = vec![Vec::new(); function.webs];
        let mut point = blocks
            .iter()
            .map(|&block| function.blocks[block].len() as u32)
            .sum::<u32>();
        self.walk(function, blocks, |_, inst, live| {
            point -= 1;
            let unread = inst.defines().filter(|&web| !live.contains(web));
            live.webs()
                .iter()
                .copied()
                .chain(unread)
                .for_each(|web| ranges[web].push(point));
        });
        ranges
    }
}
