//! Decides which pointer each access goes through, so that its offset is a few steps at most.

use crate::arithmetic::BinaryOp;
use crate::hash::{Map, Set};
use crate::ir::{BlockId, Exit, Function, Op, Value};

/// The farthest that an access is from its pointer.
const REACH: i16 = 48;

fn is_near(offset: u16) -> bool {
    (-REACH..=REACH).contains(&(offset as i16))
}

pub(super) fn choose_pointers(function: &mut Function) {
    // For each base, the offsets that have been made pointers of their own.
    let mut anchors: Map<Value, Vec<u16>> = Map::default();
    for block in function.flow().order {
        for value in std::mem::take(&mut function.blocks[block].insts) {
            let (mut op, span) = (function[value].op, function[value].span);
            if let Some(access) = op.access_mut()
                && function.as_constant(function[value].args[0]).is_none()
            {
                let mut pointer = function[value].args[0];
                if !is_near(access.offset) {
                    let anchors = anchors.entry(pointer).or_default();
                    let near = anchors
                        .iter()
                        .rev()
                        .take(8)
                        .copied()
                        .find(|&anchor| is_near(access.offset.wrapping_sub(anchor)));
                    let anchor = near.unwrap_or(access.offset);
                    anchors.extend(near.is_none().then_some(anchor));
                    access.offset = access.offset.wrapping_sub(anchor);
                    let anchor = function.constant(anchor.into(), 2);
                    pointer = function.append(block, Op::ADD, &[pointer, anchor], 2, span);
                }
                if let Some(page) = access.page {
                    pointer = function.append(block, Op::InPage(page.high), &[pointer], 2, span);
                }
                (function[value].op, function[value].args[0]) = (op, pointer);
            }
            function.blocks[block].insts.push(value);
        }
    }
}

/// Delays `pointer + constant` until it is needed. Accesses go through the old pointer, and the
/// two can share a register only if the old one is finished with first.
pub(super) fn sink_steps(function: &mut Function) {
    let (flow, homes) = (function.flow(), function.homes());
    let addresses = function
        .values()
        .filter(|&value| function[value].op.access().is_some())
        .map(|value| function[value].args[0]);
    let pointers: Set<Value> = addresses
        .map(|address| whole_pointer(function, address))
        .collect();
    let is_step = |value: Value| {
        function
            .with_constant(value, BinaryOp::Add)
            .is_some_and(|sum| pointers.contains(&sum.0) && function[sum.0].op == Op::Phi)
    };
    let steps: Set<Value> = function
        .values()
        .filter(|&value| is_step(value) && !pointers.contains(&value))
        .collect();
    if steps.is_empty() {
        return;
    }
    // A loop with a two-byte counter has a second way back, which shares the steps of the first.
    let mut at_latches: Map<(Value, Value), (BlockId, Value)> = Map::default();
    for &block in &flow.order {
        let mut copies: Map<Value, Value> = Map::default();
        let mut here = |function: &mut Function, value: Value, block: BlockId| {
            if !steps.contains(&value)
                || flow.depth[block] > flow.depth[homes[value.0]]
                || !flow.dominates(homes[value.0], block)
            {
                return value;
            }
            let inst = function[value].clone();
            *copies.entry(value).or_insert_with(|| {
                function.append(block, inst.op, &inst.args, inst.width, inst.span)
            })
        };
        for value in std::mem::take(&mut function.blocks[block].insts) {
            for index in 0..function[value].args.len() {
                if function[value].op != Op::Phi
                    && flow.depth[block]
                        == homes
                            .get(function[value].args[index].0)
                            .map_or(0, |&home| flow.depth[home])
                {
                    function[value].args[index] =
                        here(function, function[value].args[index], block);
                }
            }
            function.blocks[block].insts.push(value);
        }
        for successor in function.blocks[block].exit.successors().to_vec() {
            let mut edge = None;
            for phi in function.phis(successor) {
                let Some(index) = function[phi]
                    .from
                    .iter()
                    .position(|&from| from == edge.unwrap_or(block))
                else {
                    continue;
                };
                let mut value = function[phi].args[index];
                if !steps.contains(&value) {
                    continue;
                }
                let (key, inst) = ((phi, value), function[value].clone());
                let earlier = at_latches
                    .get(&key)
                    .filter(|it| flow.dominates(it.0, block));
                if let Some(&(_, step)) = earlier {
                    value = step;
                } else if branches_on_pointee(function, block, inst.args[0]) {
                    let edge = *edge.get_or_insert_with(|| function.split_edge(block, successor));
                    value = function.append(edge, inst.op, &inst.args, inst.width, inst.span);
                } else {
                    value = here(function, value, block);
                    at_latches.insert(key, (block, value));
                }
                function[phi].args[index] = value;
            }
        }
    }
}

/// The load will become part of the branch, so the pointer can only step after that.
fn branches_on_pointee(function: &Function, block: BlockId, pointer: Value) -> bool {
    let Exit::Branch(condition, _) = function.blocks[block].exit else {
        return false;
    };
    function[condition].args.iter().any(|&operand| {
        matches!(function[operand].op, Op::Load(_))
            && function.blocks[block].insts.contains(&operand)
            && whole_pointer(function, function[operand].args[0]) == pointer
    })
}

fn whole_pointer(function: &Function, address: Value) -> Value {
    match function[address].op {
        Op::InPage(_) => function[address].args[0],
        _ => address,
    }
}
