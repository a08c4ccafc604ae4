//! Drops the bytes that nothing reads, and joins operations that the CPU can do as one.

use super::{Byte, Direction, Function, Inst, Op, Test};

/// The sources that one byte of an operation's result depends on.
fn inputs(inst: &Inst, index: usize) -> Vec<Byte> {
    match inst.op {
        Op::Move if inst.pointer.is_none() => vec![inst.sources[index]],
        Op::Add | Op::Subtract => [
            &inst.sources[..=index],
            &inst.sources[inst.results.len()..][..=index],
        ]
        .concat(),
        Op::Shift(Direction::Left, _) => inst.sources[..=index].to_vec(),
        Op::Shift(..) => inst.sources[..inst.sources.len().min(index + 2)].to_vec(),
        _ => inst.reads().map(Byte::Web).collect(),
    }
}

fn must_run(inst: &Inst) -> bool {
    inst.volatile
        || inst.results.iter().any(|byte| byte.is_memory())
        || matches!(
            inst.op,
            Op::Entry(_) | Op::Machine(_) | Op::Jump(_) | Op::Branch(..) | Op::Return(_)
        )
}

pub(super) fn remove_dead_bytes(function: &mut Function) {
    let mut definitions = vec![Vec::new(); function.webs];
    let mut pending = Vec::new();
    for inst in function.blocks.iter().flatten() {
        for (index, result) in inst.results.iter().enumerate() {
            result
                .web()
                .into_iter()
                .for_each(|web| definitions[web].push((inst, index)));
        }
        pending.extend(inst.reads().filter(|_| must_run(inst)));
    }
    let mut live = vec![false; function.webs];
    while let Some(web) = pending.pop() {
        if !std::mem::replace(&mut live[web], true) {
            pending.extend(
                definitions[web]
                    .iter()
                    .flat_map(|&(inst, index)| inputs(inst, index))
                    .filter_map(Byte::web),
            );
        }
    }
    for block in &mut function.blocks {
        block.retain_mut(|inst| {
            inst.results
                .iter_mut()
                .filter(|byte| byte.web().is_some_and(|web| !live[web]))
                .for_each(|byte| *byte = Byte::Discard);
            let needed = inst
                .results
                .iter()
                .rposition(|&byte| byte != Byte::Discard)
                .map_or(0, |last| last + 1);
            trim(inst, needed);
            needed > 0 || must_run(inst)
        });
    }
}

/// Shortens an operation of which only the `needed` low bytes are read.
fn trim(inst: &mut Inst, needed: usize) {
    let width = inst.results.len();
    match &mut inst.op {
        Op::Move if !inst.volatile => {
            let moves = inst
                .results
                .iter()
                .copied()
                .zip(inst.sources.iter().copied());
            (inst.results, inst.sources) = moves.filter(|pair| pair.0 != Byte::Discard).unzip();
        }
        Op::Add | Op::Subtract => {
            inst.sources = [&inst.sources[..needed], &inst.sources[width..][..needed]].concat();
            inst.results.truncate(needed);
        }
        Op::Shift(direction, _) => {
            let width = if *direction == Direction::Left {
                needed
            } else {
                width.min(needed + 1)
            };
            inst.sources.truncate(width);
            inst.results.truncate(width);
        }
        _ => {}
    }
}

/// Lets arithmetic read and write memory directly, as `add [hl]` and `inc [hl]` do.
pub(super) fn fuse_memory_operands(function: &mut Function) {
    let mut uses = vec![0; function.webs];
    function
        .blocks
        .iter()
        .flatten()
        .flat_map(Inst::reads)
        .for_each(|web| uses[web] += 1);
    for block in &mut function.blocks {
        let mut fused: Vec<Inst> = Vec::new();
        for mut inst in std::mem::take(block) {
            fuse_loads(&mut fused, &mut inst, &uses);
            fused.push(inst);
            fuse_stores(&mut fused, &uses);
        }
        *block = fused;
    }
}

fn is_arithmetic(inst: &Inst) -> bool {
    matches!(
        inst.op,
        Op::Add
            | Op::Subtract
            | Op::Logic(_)
            | Op::Shift(..)
            | Op::Swap
            | Op::SignFill
            | Op::Truth(..)
            | Op::Branch(..)
    )
}

fn fuse_loads(earlier: &mut Vec<Inst>, inst: &mut Inst, uses: &[usize]) {
    const FARTHEST: usize = 12;
    if !is_arithmetic(inst) && !matches!(inst.op, Op::Call(..)) {
        return;
    }
    let is_narrow = is_arithmetic(inst) && inst.results.len() <= 1 && inst.sources.len() <= 2;
    let mut passed_load = false;
    for index in (earlier.len().saturating_sub(FARTHEST)..earlier.len()).rev() {
        let load = &earlier[index];
        let operand = match (&load.op, &load.results[..], &load.sources[..]) {
            (Op::Move, &[Byte::Web(web)], &[memory]) if memory.is_memory() && uses[web] == 1 => {
                inst.sources.iter().position(|&byte| byte == Byte::Web(web))
            }
            _ => None,
        };
        // A pointer steps from one access to the next, so accesses through pointers keep their order.
        let keeps_order = !(load.volatile || load.pointer.is_some())
            || (is_narrow && !passed_load && !inst.volatile && inst.pointer.is_none());
        match operand {
            Some(operand) if keeps_order => {
                let load = earlier.remove(index);
                inst.sources[operand] = load.sources[0];
                inst.pointer = inst.pointer.or(load.pointer);
                inst.volatile |= load.volatile;
            }
            _ if load.writes_memory() => return,
            _ => passed_load |= load.volatile || load.pointer.is_some(),
        }
    }
}

/// Looks for an operation followed by a store of each of its results.
fn fuse_stores(insts: &mut Vec<Inst>, uses: &[usize]) {
    for width in 1..=4 {
        let Some(start) = insts.len().checked_sub(width + 1) else {
            return;
        };
        let (inst, stores) = (&insts[start], &insts[start + 1..]);
        let takes = |(index, store): (usize, &Inst)| {
            let is_sole_use = store.sources == [inst.results[index]]
                && inst.results[index].web().is_some_and(|web| uses[web] == 1);
            store.op == Op::Move
                && is_sole_use
                && match store.results[0] {
                    Byte::Pointee => width == 1 && store.pointer == inst.pointer,
                    memory @ Byte::Memory(_) => {
                        let in_place = inst
                            .sources
                            .iter()
                            .enumerate()
                            .all(|(at, &source)| source != memory || at % width == index);
                        in_place && (width == 1 || !store.volatile)
                    }
                    _ => false,
                }
        };
        if is_arithmetic(inst)
            && inst.results.len() == width
            && stores.iter().enumerate().all(takes)
        {
            let stores = insts.split_off(start + 1);
            insts[start].results = stores.iter().map(|store| store.results[0]).collect();
            insts[start].volatile |= stores[0].volatile;
            return;
        }
    }
}

/// `dec` and `inc` set the flag that a loop's branch needs.
pub(super) fn fuse_counters(function: &mut Function) {
    for block in &mut function.blocks {
        let Some((branch, body)) = block.split_last() else {
            continue;
        };
        let (&Op::Branch(Test::Equal, targets), &[Byte::Web(counter), Byte::Imm(0)]) =
            (&branch.op, &branch.sources[..])
        else {
            continue;
        };
        let Some(index) = body
            .iter()
            .rposition(|inst| inst.reads().chain(inst.defines()).any(|web| web == counter))
        else {
            continue;
        };
        if let (Op::Add, &[result], &[old @ Byte::Web(_), Byte::Imm(step @ (1 | 0xFF))]) = (
            &body[index].op,
            &body[index].results[..],
            &body[index].sources[..],
        ) && result == Byte::Web(counter)
            && old == result
        {
            let fused = Inst::new(
                Op::Branch(Test::StepsToZero(step as i8), targets),
                vec![result],
                vec![old],
                branch.span,
            );
            block.remove(index);
            block.pop();
            block.push(fused);
        }
    }
}
