//! Removes what is dead, and straightens the paths between blocks.

use crate::ir::flow::Flow;
use crate::ir::{BlockId, Exit, Function, Op, Value};

pub(crate) fn remove_dead_values(function: &mut Function) {
    let mut live = vec![false; function.insts.len()];
    let exits = function
        .blocks
        .iter()
        .filter_map(|block| block.exit.value());
    let mut pending: Vec<Value> = function
        .values()
        .filter(|&value| function[value].op.has_effect())
        .chain(exits)
        .collect();
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut live[value.0], true) {
            pending.extend(&function[value].args);
        }
    }
    function
        .blocks
        .iter_mut()
        .for_each(|block| block.insts.retain(|value| live[value.0]));
}

/// Drops the blocks that cannot be reached, renumbers the rest, and prunes phis to match.
pub(crate) fn remove_unreachable_blocks(function: &mut Function) {
    let flow = function.flow();
    let mut numbers = vec![0; function.blocks.len()];
    flow.order
        .iter()
        .enumerate()
        .for_each(|(number, &block)| numbers[block] = number);
    for &block in &flow.order {
        for phi in function.phis(block) {
            let incoming = function[phi].from.iter().zip(&function[phi].args);
            let kept = incoming.filter(|&(&from, _)| {
                flow.is_reachable(from) && function.blocks[from].exit.successors().contains(&block)
            });
            let (from, args) = kept.map(|(&from, &value)| (numbers[from], value)).unzip();
            (function[phi].from, function[phi].args) = (from, args);
        }
    }
    let mut old: Vec<_> = function.blocks.drain(..).map(Some).collect();
    function
        .blocks
        .extend(flow.order.iter().filter_map(|&block| old[block].take()));
    for block in &mut function.blocks {
        block
            .exit
            .successors_mut()
            .iter_mut()
            .for_each(|target| *target = numbers[*target]);
    }
}

/// Returns whether anything changed that could let more be folded.
pub(super) fn simplify_control(function: &mut Function) -> bool {
    let mut changed = false;
    for block in 0..function.blocks.len() {
        if let Exit::Branch(condition, targets) = function.blocks[block].exit
            && let Some(truth) = function.as_constant(condition)
        {
            function.blocks[block].exit = Exit::Jump(targets[usize::from(truth == 0)]);
            changed = true;
        }
    }
    remove_unreachable_blocks(function);
    if thread_jumps(function) {
        remove_unreachable_blocks(function);
        changed = true;
    }
    changed |= remove_trivial_phis(function);
    changed |= skip_empty_blocks(function);
    remove_unreachable_blocks(function);
    changed |= merge_blocks(function);
    remove_unreachable_blocks(function);
    changed
}

fn remove_trivial_phis(function: &mut Function) -> bool {
    let mut changed = false;
    for block in 0..function.blocks.len() {
        for phi in function.phis(block) {
            let mut inputs = function[phi]
                .args
                .iter()
                .map(|&value| function.resolve(value))
                .filter(|&value| value != phi);
            if let Some(first) = inputs
                .next()
                .filter(|&first| inputs.all(|value| value == first))
            {
                function.replace(phi, first);
                changed = true;
            }
        }
    }
    function.forward_copies();
    changed
}

/// Sends `from` straight to `to`, where it went by way of `middle`. Refuses a second edge to a block with phis.
fn bypass(function: &mut Function, from: BlockId, middle: BlockId, to: BlockId) -> bool {
    let phis = function.phis(to);
    if function.blocks[from].exit.successors().contains(&to) {
        if phis
            .iter()
            .any(|&phi| function[phi].incoming(from) != function[phi].incoming(middle))
        {
            return false;
        }
        function.blocks[from].exit = Exit::Jump(to);
        return true;
    }
    for phi in phis {
        if let Some(value) = function[phi].incoming(middle) {
            function.add_incoming(phi, from, value);
        }
    }
    function.blocks[from].exit.retarget(middle, to);
    true
}

/// Returns whether a branch became a jump.
fn skip_empty_blocks(function: &mut Function) -> bool {
    let flow = function.flow();
    let mut changed = false;
    for &block in flow.order.iter().rev() {
        for middle in function.blocks[block].exit.successors().to_vec() {
            let is_branch = function.blocks[block].exit.value().is_some();
            if let Exit::Jump(to) = function.blocks[middle].exit
                && function.blocks[middle].insts.is_empty()
                && function.blocks[block].exit.successors().contains(&middle)
                && !flow.is_header(middle)
                && !(flow.is_header(to) && flow.predecessors[middle].len() > 1)
                && bypass(function, block, middle, to)
            {
                changed |= is_branch && function.blocks[block].exit.value().is_none();
            }
        }
    }
    changed
}

/// Where a block only branches on a phi, a predecessor that gives it a constant knows the way.
fn thread_jumps(function: &mut Function) -> bool {
    let (flow, uses) = (function.flow(), function.use_counts());
    let mut changed = false;
    for &block in &flow.order {
        let (&[phi, test], Exit::Branch(condition, targets)) = (
            &function.blocks[block].insts[..],
            function.blocks[block].exit,
        ) else {
            continue;
        };
        let (Op::Phi, Op::Compare(comparison), &[left, right]) = (
            function[phi].op,
            function[test].op,
            &function[test].args[..],
        ) else {
            continue;
        };
        let Some(right) = function.as_constant(right) else {
            continue;
        };
        if left != phi
            || condition != test
            || uses[phi.0] != 1
            || uses[test.0] != 1
            || flow.is_header(block)
        {
            continue;
        }
        for (from, value) in function[phi]
            .from
            .clone()
            .into_iter()
            .zip(function[phi].args.clone())
        {
            if let Some(known) = function.as_constant(value)
                && function.blocks[from].exit.successors().contains(&block)
            {
                let holds = comparison.holds(known, right, function[phi].width);
                changed |= bypass(function, from, block, targets[usize::from(!holds)]);
            }
        }
    }
    changed
}

fn merge_blocks(function: &mut Function) -> bool {
    let flow = function.flow();
    let mut changed = false;
    for &block in &flow.order {
        while let Exit::Jump(next) = function.blocks[block].exit
            && flow.predecessors[next].len() == 1
            && next != block
        {
            for phi in function.phis(next) {
                function.replace(phi, function[phi].args[0]);
            }
            let mut insts = std::mem::take(&mut function.blocks[next].insts);
            let exit = std::mem::replace(&mut function.blocks[next].exit, Exit::Return(None));
            changed |= !insts.is_empty();
            function.blocks[block].insts.append(&mut insts);
            (
                function.blocks[block].exit,
                function.blocks[block].exit_span,
            ) = (exit, function.blocks[next].exit_span);
            exit.successors()
                .iter()
                .for_each(|&successor| function.rename_predecessor(successor, next, block));
        }
    }
    function.forward_copies();
    changed
}

/// Gives each loop one way in, from a block that goes nowhere else.
pub(super) fn add_preheaders(function: &mut Function) {
    let flow = function.flow();
    for header in flow.loops.iter().map(|it| it.header) {
        let entries: Vec<BlockId> = flow.predecessors[header]
            .iter()
            .copied()
            .filter(|&from| !flow.is_back_edge(from, header))
            .collect();
        let span = function.blocks[entries[0]].exit_span;
        if let [entry] = entries[..] {
            if function.blocks[entry].exit.successors().len() > 1 {
                function.split_edge(entry, header);
            }
            continue;
        }
        let preheader = function.add_block(Exit::Jump(header), span);
        for phi in function.phis(header) {
            let merged = function.add_phi(preheader, function[phi].width, span);
            let incoming = std::mem::take(&mut function[phi].from)
                .into_iter()
                .zip(std::mem::take(&mut function[phi].args));
            for (from, value) in incoming {
                function.add_incoming(
                    if entries.contains(&from) { merged } else { phi },
                    from,
                    value,
                );
            }
            function.add_incoming(phi, preheader, merged);
        }
        entries
            .iter()
            .for_each(|&entry| function.blocks[entry].exit.retarget(header, preheader));
    }
}

/// The block that [`add_preheaders`] put before a loop.
pub(super) fn preheader(flow: &Flow, header: BlockId) -> BlockId {
    flow.dominator[header]
}
