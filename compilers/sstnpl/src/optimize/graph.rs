//! The program as blocks of instructions, and the simplification of the jumps between them.

use std::ops::Range;

use tritboy_ternary::Word;

use super::instruction::{Instruction, Operand, Registers};

pub(super) type BlockId = usize;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Exit {
    Jump(BlockId),
    /// Where to go when r1 is less than, equal to and more than r2.
    Branch([BlockId; 3]),
    /// `gotoreg1`, with a return address in r1.
    Return,
    Stop,
    /// Cells of the original, which may do anything, and the block that must follow them. The
    /// free memory after the program is one with no cells and no next block.
    Fixed {
        cells: Range<usize>,
        next: Option<BlockId>,
        reads: Registers,
    },
}

#[derive(Clone)]
pub(super) struct Block {
    pub(super) body: Vec<Instruction>,
    pub(super) exit: Exit,
    /// The cell that the exit came from.
    pub(super) origin: usize,
    /// Control can come here from where no edge shows: from power-on or from a fixed cell.
    pub(super) is_entry: bool,
    pub(super) is_reachable: bool,
}

impl Block {
    pub(super) fn is_fixed(&self) -> bool {
        matches!(self.exit, Exit::Fixed { .. })
    }

    pub(super) fn successors(&self) -> &[BlockId] {
        match &self.exit {
            Exit::Jump(target) => std::slice::from_ref(target),
            Exit::Branch(targets) => targets,
            Exit::Fixed { next, .. } => next.as_slice(),
            Exit::Return | Exit::Stop => &[],
        }
    }

    pub(super) fn return_sites(&self) -> impl Iterator<Item = BlockId> {
        self.body
            .iter()
            .filter_map(|instruction| match instruction.operand {
                Operand::Block(site) => Some(site),
                _ => None,
            })
    }
}

pub(super) struct Variable {
    /// Its cell in the original.
    pub(super) cell: usize,
    pub(super) initial: Word,
    /// Fixed cells read or write it.
    pub(super) is_shared: bool,
}

pub(super) struct Graph {
    /// The first is where the program starts.
    pub(super) blocks: Vec<Block>,
    pub(super) variables: Vec<Variable>,
    /// The block that starts at each cell of the original, where one does.
    pub(super) block_at: Vec<Option<BlockId>>,
    /// How many loops are around each cell of the original.
    pub(super) loop_depth: Vec<u32>,
    /// Fixed cells may put addresses on the return stack, so a return can go anywhere.
    pub(super) has_foreign_returns: bool,
}

impl Graph {
    pub(super) fn reachable(&self) -> impl DoubleEndedIterator<Item = (BlockId, &Block)> {
        self.blocks
            .iter()
            .enumerate()
            .filter(|(_, block)| block.is_reachable)
    }

    /// Skips jumps to jumps, drops what cannot be reached, and joins blocks that need no jump.
    pub(super) fn simplify(&mut self) -> bool {
        let threaded = self.thread_jumps();
        let arrivals = self.count_arrivals();
        let mut changed = threaded;
        for (block, &count) in self.blocks.iter_mut().zip(&arrivals) {
            if block.is_reachable && count == 0 {
                (block.is_reachable, block.body, changed) = (false, Vec::new(), true);
            }
        }
        for id in 0..self.blocks.len() {
            while let Exit::Jump(next) = self.blocks[id].exit
                && self.blocks[id].is_reachable
                && next != id
                && arrivals[next] == 1
                && !self.blocks[next].is_fixed()
            {
                let next = &mut self.blocks[next];
                next.is_reachable = false;
                let (body, exit, origin) = (
                    std::mem::take(&mut next.body),
                    next.exit.clone(),
                    next.origin,
                );
                let block = &mut self.blocks[id];
                block.body.extend(body);
                (block.exit, block.origin, changed) = (exit, origin, true);
            }
        }
        changed
    }

    /// The ways into each block from those that can be reached. Being an entry counts as one.
    fn count_arrivals(&self) -> Vec<usize> {
        let mut arrivals = vec![0; self.blocks.len()];
        let mut pending: Vec<BlockId> = self
            .reachable()
            .filter(|(_, block)| block.is_entry)
            .map(|(id, _)| id)
            .collect();
        while let Some(id) = pending.pop() {
            arrivals[id] += 1;
            if arrivals[id] == 1 {
                pending.extend(self.blocks[id].successors());
                pending.extend(self.blocks[id].return_sites());
            }
        }
        arrivals
    }

    fn thread_jumps(&mut self) -> bool {
        let mut changed = false;
        for id in (0..self.blocks.len()).rev() {
            if !self.blocks[id].is_reachable {
                continue;
            }
            for index in 0..self.blocks[id].body.len() {
                if let Operand::Block(site) = self.blocks[id].body[index].operand {
                    self.blocks[id].body[index].operand =
                        Operand::Block(self.destination(site, None));
                }
            }
            let exit = match self.blocks[id].exit {
                Exit::Jump(target) => match self.destination(target, None) {
                    end if self.blocks[end].body.is_empty()
                        && self.blocks[end].exit == Exit::Stop =>
                    {
                        Exit::Stop
                    }
                    target => Exit::Jump(target),
                },
                Exit::Branch(targets) => match [0, 1, 2]
                    .map(|outcome| self.destination(targets[outcome], Some(outcome)))
                {
                    [less, equal, more] if less == equal && equal == more => Exit::Jump(less),
                    targets => Exit::Branch(targets),
                },
                _ => continue,
            };
            changed |= exit != self.blocks[id].exit;
            self.blocks[id].exit = exit;
        }
        changed
    }

    /// Where control gets to through empty blocks, given the outcome of comparing the registers.
    fn destination(&self, mut id: BlockId, outcome: Option<usize>) -> BlockId {
        /// An empty loop has no end.
        const MAX_HOPS: usize = 32;
        for _ in 0..MAX_HOPS {
            id = match (&self.blocks[id].exit, outcome) {
                _ if !self.blocks[id].body.is_empty() => break,
                (Exit::Jump(target), _) => *target,
                (Exit::Branch(targets), Some(outcome)) => targets[outcome],
                _ => break,
            };
        }
        id
    }
}
