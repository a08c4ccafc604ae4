//! The CPU cannot add an offset to an address, so a pointer steps from one access to the next.
//!
//! While it does, its webs are *displaced* from the value that they stand for. They are put right
//! only when something needs that value, and adding a constant to it just changes the displacement.

use tritboy_source::Span;

use super::liveness::{Live, Liveness};
use super::{Byte, Function, Inst, Op, Pointer, Web};
use crate::hash::{Map, Set};
use crate::ir::BlockId;
use crate::ir::flow::Flow;

pub(super) fn step_pointers(function: &mut Function) {
    if function
        .blocks
        .iter()
        .flatten()
        .all(|inst| inst.pointer.is_none())
    {
        return;
    }
    let flow = function.flow();
    let fixed = immovable(function, &flow);
    copy_immovable(function, &flow, &fixed);
    let liveness = Liveness::new(function, &flow);
    let mut owners = Map::default();
    for pointer in flow
        .order
        .iter()
        .flat_map(|&block| &function.blocks[block])
        .filter_map(|inst| inst.pointer)
        .filter(|it| !fixed.contains(&it.low))
    {
        let owner = Pointer {
            offset: 0,
            ..pointer
        };
        owners.extend(moving_webs(pointer).map(|web| (web, owner)));
    }
    let mut stepper = Stepper {
        owners,
        cursors: Vec::new(),
        out: Vec::new(),
    };
    let mut entries: Vec<Option<Vec<(Pointer, i16)>>> = vec![None; function.blocks.len()];
    for &block in &flow.order {
        stepper.cursors = entries[block]
            .get_or_insert_default()
            .iter()
            .map(|&(pointer, displacement)| Cursor {
                pointer,
                displacement,
                last: None,
            })
            .collect();
        std::mem::take(&mut function.blocks[block])
            .into_iter()
            .for_each(|inst| stepper.visit(inst));
        stepper.leave(function, block, &flow, &liveness, &mut entries);
    }
    remove_dead_steps(function);
}

fn moving_webs(pointer: Pointer) -> impl Iterator<Item = Web> {
    std::iter::once(pointer.low).chain(pointer.page.is_none().then_some(pointer.high))
}

/// The low webs of the pointers that must not, or had better not, be displaced.
fn immovable(function: &Function, flow: &Flow) -> Set<Web> {
    let mut fixed = Set::default();
    let mut roles: Map<Web, (Web, Option<Web>)> = Map::default();
    let mut deepest_access: Map<Web, usize> = Map::default();
    for &block in &flow.order {
        for inst in &function.blocks[block] {
            let Some(pointer) = inst.pointer else {
                continue;
            };
            let role = (pointer.low, pointer.page.is_none().then_some(pointer.high));
            for web in moving_webs(pointer) {
                let other = *roles.entry(web).or_insert(role);
                if other != role
                    || inst
                        .results
                        .iter()
                        .chain(&inst.sources)
                        .any(|&byte| byte == Byte::Web(web))
                {
                    fixed.extend([other.0, pointer.low]);
                }
            }
            let depth = deepest_access.entry(pointer.low).or_default();
            *depth = flow.depth[block].max(*depth);
        }
    }
    // One that lives across a call or an inner loop is likely to be in memory, where steps are dear.
    Liveness::new(function, flow).walk(function, &flow.order, |block, inst, live| {
        if matches!(inst.op, Op::Call(..) | Op::Jump(_) | Op::Branch(..)) {
            let is_call = matches!(inst.op, Op::Call(..));
            let is_crowded = |web: &&Web| {
                deepest_access
                    .get(web)
                    .is_some_and(|&depth| is_call || depth < flow.depth[block])
            };
            fixed.extend(
                live.webs()
                    .iter()
                    .filter(is_crowded)
                    .filter(|&&web| !inst.defines().any(|it| it == web)),
            );
        }
    });
    fixed
}

/// Gives each run of accesses through an immovable pointer a copy of its own.
fn copy_immovable(function: &mut Function, flow: &Flow, fixed: &Set<Web>) {
    for &block in &flow.order {
        let mut copies: Vec<([Web; 2], [Web; 2])> = Vec::new();
        let insts = std::mem::take(&mut function.blocks[block]);
        for (index, inst) in insts.iter().enumerate() {
            let mut inst = inst.clone();
            if let Some(pointer) = inst.pointer.as_mut().filter(|it| fixed.contains(&it.low)) {
                let original = [pointer.low, pointer.high];
                let next = insts[index + 1..]
                    .iter()
                    .take(8)
                    .find_map(|inst| inst.pointer);
                let is_alone = pointer.offset == 0
                    && next.is_none_or(|next| next.low != pointer.low || next.offset == 0);
                let copy = copies
                    .iter()
                    .find(|copy| copy.0 == original)
                    .map(|copy| copy.1);
                if copy.is_some() || !is_alone {
                    [pointer.low, pointer.high] = copy.unwrap_or_else(|| {
                        let mut copy = function.new_pair();
                        let count = moving_webs(*pointer).count();
                        copy[count..].copy_from_slice(&original[count..]);
                        function.pairs.push(copy);
                        let [results, sources] = [copy, original]
                            .map(|pair| pair[..count].iter().copied().map(Byte::Web).collect());
                        function.blocks[block].push(Inst::new(
                            Op::Move,
                            results,
                            sources,
                            inst.span,
                        ));
                        copies.truncate(4);
                        copies.insert(0, (original, copy));
                        copy
                    });
                }
            }
            copies.retain(|copy| {
                !matches!(inst.op, Op::Call(..)) && !inst.defines().any(|web| copy.0.contains(&web))
            });
            function.blocks[block].push(inst);
        }
    }
}

struct Cursor {
    pointer: Pointer,
    displacement: i16,
    /// The last access in this block, if a step can still be added to it.
    last: Option<usize>,
}

struct Stepper {
    /// The pointer that each web belongs to.
    owners: Map<Web, Pointer>,
    cursors: Vec<Cursor>,
    out: Vec<Inst>,
}

fn step(pointer: Pointer, step: i16, span: Span) -> Inst {
    Inst {
        pointer: Some(Pointer { step, ..pointer }),
        ..Inst::new(Op::Step, Vec::new(), Vec::new(), span)
    }
}

fn wrapped(pointer: Pointer, distance: i16) -> i16 {
    if pointer.page.is_some() {
        (distance as i8).into()
    } else {
        distance
    }
}

impl Stepper {
    /// So that the time spent on a block stays linear.
    const MOST_CURSORS: usize = 16;

    fn cursor(&mut self, pointer: Pointer) -> usize {
        self.cursors
            .iter()
            .position(|it| it.pointer.low == pointer.low)
            .unwrap_or_else(|| {
                self.cursors.push(Cursor {
                    pointer,
                    displacement: 0,
                    last: None,
                });
                self.cursors.len() - 1
            })
    }

    fn seek(&mut self, cursor: usize, displacement: i16, span: Span) {
        let cursor = &mut self.cursors[cursor];
        let distance = wrapped(
            cursor.pointer,
            displacement.wrapping_sub(cursor.displacement),
        );
        cursor.displacement = displacement;
        match cursor.last.and_then(|last| self.out[last].pointer.as_mut()) {
            Some(access) => access.step = wrapped(*access, access.step.wrapping_add(distance)),
            None if distance != 0 => self.out.push(step(cursor.pointer, distance, span)),
            None => {}
        }
    }

    fn settle(&mut self, cursor: usize, span: Span) {
        self.seek(cursor, 0, span);
        self.cursors.remove(cursor);
    }

    /// The pointer that an operation adds a constant to, and the constant.
    fn advance(&self, inst: &Inst) -> Option<(Pointer, i16)> {
        let pointer = *self
            .owners
            .get(&inst.results.first()?.web()?)
            .filter(|_| inst.op == Op::Add)?;
        let (old, constant) = inst.sources.split_at(inst.results.len());
        let is_in_place =
            old == inst.results && moving_webs(pointer).map(Byte::Web).eq(old.iter().copied());
        match *constant {
            [Byte::Imm(low)] if is_in_place => Some((pointer, low.into())),
            [Byte::Imm(low), Byte::Imm(high)] if is_in_place => {
                Some((pointer, i16::from_le_bytes([low, high])))
            }
            _ => None,
        }
    }

    fn visit(&mut self, mut inst: Inst) {
        if self.cursors.len() > Self::MOST_CURSORS {
            self.settle(0, inst.span);
        }
        if let Some((pointer, distance)) = self.advance(&inst) {
            let cursor = self.cursor(pointer);
            self.cursors[cursor].displacement =
                self.cursors[cursor].displacement.wrapping_sub(distance);
            return;
        }
        let moving = inst.pointer.and_then(|it| {
            self.owners
                .get(&it.low)
                .copied()
                .filter(|owner| owner.low == it.low)
        });
        let held = inst
            .pointer
            .iter()
            .flat_map(|it| [it.low, it.high])
            .filter(|&web| !moving.is_some_and(|it| moving_webs(it).any(|own| own == web)));
        let named = inst
            .results
            .iter()
            .chain(&inst.sources)
            .filter_map(|byte| byte.web());
        for web in named.chain(held) {
            let owner = self.owners.get(&web);
            if let Some(cursor) = self
                .cursors
                .iter()
                .position(|it| Some(it.pointer.low) == owner.map(|owner| owner.low))
            {
                self.settle(cursor, inst.span);
            }
        }
        if let (Some(owner), Some(access)) = (moving, &mut inst.pointer) {
            let cursor = self.cursor(owner);
            self.seek(cursor, std::mem::take(&mut access.offset), inst.span);
            self.cursors[cursor].last = Some(self.out.len());
        }
        self.out.push(inst);
    }

    /// The first block to reach another decides its displacements, and the others step to match.
    fn leave(
        &mut self,
        function: &mut Function,
        block: BlockId,
        flow: &Flow,
        liveness: &Liveness,
        entries: &mut [Option<Vec<(Pointer, i16)>>],
    ) {
        let Some(mut exit) = self.out.last().cloned() else {
            return;
        };
        let (span, targets) = (exit.span, exit.successors_mut().to_vec());
        let is_live = |pointer: Pointer, target| {
            moving_webs(pointer).any(|web| liveness.is_live_in(target, web))
        };
        let wanted = |entry: &[(Pointer, i16)], pointer: Pointer| {
            entry
                .iter()
                .find(|it| it.0.low == pointer.low)
                .map_or(0, |it| it.1)
        };
        for &target in &targets {
            for &(pointer, _) in entries[target].iter().flatten() {
                self.cursor(pointer);
            }
        }
        for cursor in 0..self.cursors.len() {
            let pointer = self.cursors[cursor].pointer;
            let needing: Vec<BlockId> = targets
                .iter()
                .copied()
                .filter(|&target| is_live(pointer, target))
                .collect();
            let likely = needing
                .iter()
                .find(|&&target| needing.len() == 1 || flow.is_back_edge(block, target));
            let Some(entry) = likely.and_then(|&target| entries[target].as_ref()) else {
                continue;
            };
            if self.cursors[cursor].last.is_some() {
                self.seek(cursor, wanted(entry, pointer), span);
            } else if !exit
                .reads()
                .any(|web| moving_webs(pointer).any(|own| own == web))
                && let Some(branch) = self.out.pop()
            {
                let was_last = self.out.len();
                self.seek(cursor, wanted(entry, pointer), span);
                self.cursors
                    .iter_mut()
                    .filter(|it| it.last == Some(was_last))
                    .for_each(|it| it.last = Some(self.out.len()));
                self.out.push(branch);
            }
        }
        for (index, &target) in targets.iter().enumerate() {
            let live = || self.cursors.iter().filter(|it| is_live(it.pointer, target));
            let entry = entries[target].get_or_insert_with(|| {
                live()
                    .filter(|it| it.displacement != 0)
                    .map(|it| (it.pointer, it.displacement))
                    .collect()
            });
            let distances = live().map(|it| {
                (
                    it.pointer,
                    wrapped(
                        it.pointer,
                        wanted(entry, it.pointer).wrapping_sub(it.displacement),
                    ),
                )
            });
            let mut edge: Vec<Inst> = distances
                .filter(|it| it.1 != 0)
                .map(|(pointer, distance)| step(pointer, distance, span))
                .collect();
            if let Some(exit) = self.out.last_mut().filter(|_| !edge.is_empty()) {
                edge.push(Inst::new(Op::Jump([target]), Vec::new(), Vec::new(), span));
                exit.successors_mut()[index] = function.blocks.len();
                function.blocks.push(edge);
            }
        }
        function.blocks[block] = std::mem::take(&mut self.out);
    }
}

fn remove_dead_steps(function: &mut Function) {
    let flow = function.flow();
    let (liveness, mut live) = (Liveness::new(function, &flow), Live::new(function));
    for &block in &flow.order {
        liveness.start_at_end(function, block, &mut live);
        for mut inst in std::mem::take(&mut function.blocks[block])
            .into_iter()
            .rev()
        {
            if let Some(pointer) = inst
                .pointer
                .as_mut()
                .filter(|it| !moving_webs(**it).any(|web| live.contains(web)))
            {
                pointer.step = 0;
            }
            if inst.op != Op::Step || inst.pointer.is_some_and(|it| it.step != 0) {
                live.step_back(&inst);
                function.blocks[block].push(inst);
            }
        }
        function.blocks[block].reverse();
    }
}
