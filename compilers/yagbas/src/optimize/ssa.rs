//! Turns variables into values and phis, by dominance frontiers.

use crate::hash::Map;
use crate::ir::flow::Flow;
use crate::ir::{BlockId, Function, Op, Value};

pub(super) fn promote_variables(function: &mut Function) {
    let flow = function.flow();
    let phis = place_phis(function, &flow);
    // For each variable, the blocks that have set it and to what, the latest last.
    let mut versions: Vec<Vec<(BlockId, Value)>> = vec![Vec::new(); function.variables.len()];
    for &block in &flow.dominator_order {
        let mut current = |function: &mut Function, variable: usize, set: Option<Value>| {
            let stack = &mut versions[variable];
            while stack.pop_if(|top| !flow.dominates(top.0, block)).is_some() {}
            stack.extend(set.map(|value| (block, value)));
            stack.last().map_or_else(
                || function.constant(0, function.variables[variable].size as u8),
                |top| top.1,
            )
        };
        for value in function.blocks[block].insts.clone() {
            let replacement = match function[value].op {
                Op::Phi => {
                    phis.get(&value)
                        .map(|&variable| current(function, variable, Some(value)));
                    continue;
                }
                Op::Get(variable) => current(function, variable, None),
                Op::Set(variable) => current(
                    function,
                    variable,
                    Some(function.resolve(function[value].args[0])),
                ),
                _ => continue,
            };
            function.replace(value, replacement);
        }
        for successor in function.blocks[block].exit.successors().to_vec() {
            for phi in function.phis(successor) {
                if let Some(&variable) = phis.get(&phi) {
                    let value = current(function, variable, None);
                    function.add_incoming(phi, block, value);
                }
            }
        }
    }
    function.variables.clear();
    function.forward_copies();
}

/// Gives each new phi's variable.
fn place_phis(function: &mut Function, flow: &Flow) -> Map<Value, usize> {
    let mut setters: Vec<Vec<BlockId>> = vec![Vec::new(); function.variables.len()];
    let mut crosses_blocks = vec![false; function.variables.len()];
    for &block in &flow.order {
        for &value in &function.blocks[block].insts {
            match function[value].op {
                Op::Set(variable) => setters[variable].push(block),
                Op::Get(variable) => {
                    crosses_blocks[variable] |= setters[variable].last() != Some(&block)
                }
                _ => {}
            }
        }
    }
    let frontiers = frontiers(function.blocks.len(), flow);
    let mut phis = Map::default();
    let mut last_placed = vec![usize::MAX; function.blocks.len()];
    for (variable, mut pending) in setters
        .into_iter()
        .enumerate()
        .filter(|(variable, _)| crosses_blocks[*variable])
    {
        // A variable is set where it is declared, and means nothing outside the blocks that this dominates.
        let declared = pending
            .first()
            .copied()
            .filter(|_| function.variables[variable].local.is_some());
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                let in_scope = declared
                    .is_none_or(|declared| declared != join && flow.dominates(declared, join));
                if in_scope && std::mem::replace(&mut last_placed[join], variable) != variable {
                    let width = function.variables[variable].size as u8;
                    phis.insert(
                        function.add_phi(join, width, function.blocks[join].exit_span),
                        variable,
                    );
                    pending.push(join);
                }
            }
        }
    }
    phis
}

/// For each block, the joins just outside what it dominates.
fn frontiers(count: usize, flow: &Flow) -> Vec<Vec<BlockId>> {
    let mut frontiers = vec![Vec::new(); count];
    for &join in flow
        .order
        .iter()
        .filter(|&&block| flow.predecessors[block].len() > 1)
    {
        for &from in &flow.predecessors[join] {
            let mut block = from;
            while block != flow.dominator[join] && frontiers[block].last() != Some(&join) {
                frontiers[block].push(join);
                block = flow.dominator[block];
            }
        }
    }
    frontiers
}
