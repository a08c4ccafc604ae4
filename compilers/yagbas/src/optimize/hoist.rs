//! Moves what does not change out of loops.

use super::Shared;
use super::control::preheader;
use super::simplify::may_overlap;
use crate::ir::flow::{Flow, Loop};
use crate::ir::{Function, Op, Region, Value};

/// Loads move too, if it is known what interrupts may change.
pub(super) fn hoist(function: &mut Function, shared: Option<&Shared>) {
    let flow = function.flow();
    let mut homes = function.homes();
    for looped in &flow.loops {
        let before = preheader(&flow, looped.header);
        let stores = shared
            .and_then(|shared| Some((shared, stores_of_simple_loop(function, &flow, looped)?)));
        for &block in &looped.blocks {
            let always_runs = looped
                .latches
                .iter()
                .all(|&latch| flow.dominates(block, latch));
            for value in std::mem::take(&mut function.blocks[block].insts) {
                let inst = &function[value];
                let invariant = inst
                    .args
                    .iter()
                    .all(|arg| !flow.contains(looped, homes[arg.0]));
                let movable = match inst.op {
                    // A comparison becomes part of its branch.
                    Op::Compare(_) => false,
                    Op::PureCall(_) => always_runs,
                    Op::Load(_) => {
                        always_runs
                            && stores.as_ref().is_some_and(|(shared, stores)| {
                                is_steady(function, value, shared, stores)
                            })
                    }
                    op => op.is_pure(),
                };
                homes[value.0] = if invariant && movable { before } else { block };
                function.blocks[homes[value.0]].insts.push(value);
            }
        }
    }
}

/// The stores in a loop that is short, has no inner loop and makes no call: elsewhere a loaded
/// value would not stay in a register.
fn stores_of_simple_loop(function: &Function, flow: &Flow, looped: &Loop) -> Option<Vec<Value>> {
    const MOST_STORES: usize = 16;
    let mut stores = Vec::new();
    for &block in &looped.blocks {
        for &value in &function.blocks[block].insts {
            match function[value].op {
                Op::Call(_) | Op::Machine(_) => return None,
                Op::Store(_) => stores.push(value),
                _ => {}
            }
        }
    }
    let is_innermost = looped
        .blocks
        .iter()
        .all(|&block| flow.depth[block] == flow.depth[looped.header]);
    (is_innermost && stores.len() <= MOST_STORES).then_some(stores)
}

fn is_steady(function: &Function, load: Value, shared: &Shared, stores: &[Value]) -> bool {
    let describe = |value: Value| {
        Some((
            function[value].args[0],
            function[value].op.access()?,
            function[value].width,
        ))
    };
    let Some(load) = describe(load) else {
        return false;
    };
    let private = match (load.1.region, shared) {
        (Region::Static(id), Shared::Statics(shared)) => !shared.contains(&id),
        (Region::Slot(_), Shared::Statics(_)) => true,
        _ => false,
    };
    private
        && !load.1.volatile
        && stores
            .iter()
            .filter_map(|&store| describe(store))
            .all(|store| !may_overlap(load, store))
}
