//! Replaces calls with the callee's body.

use crate::hir::FunctionId;
use crate::ir::{BlockId, Exit, Function, Op, Region, Value};

/// A caller stops growing here, which keeps compile time linear.
const LARGEST_CALLER: usize = 1200;

/// Roughly the bytes of code that a function will take.
pub(crate) fn size(function: &Function) -> usize {
    let operations = function.values().map(|value| {
        let inst = &function[value];
        match inst.op {
            Op::Param(_) | Op::Extend { .. } | Op::Truncate | Op::Address(_) | Op::Slot(_) => 0,
            Op::Phi => 1,
            Op::Call(_) | Op::PureCall(_) => 3 + 2 * inst.args.len(),
            _ => 1 + 2 * usize::from(inst.width),
        }
    });
    operations.sum::<usize>() + 2 * (function.blocks.len() - 1)
}

/// `body` gives a callee's body if the call, which may be in a loop and may have only constant
/// arguments, should be replaced. Returns whether any was.
pub(crate) fn inline_calls<'a>(
    function: &mut Function,
    body: impl Fn(FunctionId, Site) -> Option<&'a Function>,
) -> bool {
    let depths = function.flow().depth;
    let (mut total, mut changed) = (size(function), false);
    for (mut block, depth) in depths.into_iter().enumerate() {
        let insts = std::mem::take(&mut function.blocks[block].insts);
        let (original, exit, exit_span) = (
            block,
            function.blocks[block].exit,
            function.blocks[block].exit_span,
        );
        for value in insts {
            let is_constant = |&arg: &Value| {
                matches!(
                    function[function.resolve(arg)].op,
                    Op::Const(_) | Op::Address(_)
                )
            };
            let site = Site {
                in_loop: depth > 0,
                constant_arguments: function[value]
                    .args
                    .iter()
                    .filter(|arg| is_constant(arg))
                    .count(),
                has_room: total < LARGEST_CALLER,
            };
            match function[value]
                .op
                .callee()
                .and_then(|callee| body(callee, site))
            {
                Some(callee) => {
                    total += size(callee);
                    block = splice(function, block, value, callee);
                    changed = true;
                }
                None => function.blocks[block].insts.push(value),
            }
        }
        (
            function.blocks[block].exit,
            function.blocks[block].exit_span,
        ) = (exit, exit_span);
        exit.successors()
            .iter()
            .for_each(|&successor| function.rename_predecessor(successor, original, block));
    }
    function.forward_copies();
    changed
}

#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) in_loop: bool,
    pub(crate) constant_arguments: usize,
    /// Whether the caller may still grow.
    pub(crate) has_room: bool,
}

/// Ends `block` with a copy of `callee`, and gives the block that follows it.
fn splice(function: &mut Function, block: BlockId, call: Value, callee: &Function) -> BlockId {
    let (arguments, span) = (function[call].args.clone(), function[call].span);
    let (first_block, first_slot) = (function.blocks.len(), function.slots.len());
    function.slots.extend(&callee.slots);
    let mut copies = crate::hash::Map::default();
    for value in callee.values() {
        let inst = &callee[value];
        let copy = match inst.op {
            Op::Param(index) => arguments[index],
            Op::Slot(slot) => function.create(Op::Slot(first_slot + slot), &[], 2, inst.span),
            mut op => {
                if let Some(Region::Slot(slot)) = op.access_mut().map(|access| &mut access.region) {
                    *slot += first_slot;
                }
                function.create(op, &[], inst.width, inst.span)
            }
        };
        copies.insert(value, copy);
    }
    let copy_of = |function: &mut Function, value: Value| match callee.as_constant(value) {
        Some(bits) => function.constant(bits, callee[value].width),
        None => copies[&value],
    };
    let after = first_block + callee.blocks.len();
    let mut result = function.constant(0, function[call].width);
    for source in &callee.blocks {
        let mut exit = source.exit;
        exit.successors_mut()
            .iter_mut()
            .for_each(|target| *target += first_block);
        exit.value_mut()
            .into_iter()
            .for_each(|value| *value = copy_of(function, *value));
        if let Exit::Return(value) = exit {
            (result, exit) = (value.unwrap_or(result), Exit::Jump(after));
        }
        let copied = function.add_block(exit, source.exit_span);
        for &value in source
            .insts
            .iter()
            .filter(|&&value| !matches!(callee[value].op, Op::Param(_)))
        {
            let copy = copies[&value];
            function[copy].args = callee[value]
                .args
                .iter()
                .map(|&arg| copy_of(function, arg))
                .collect();
            function[copy].from = callee[value]
                .from
                .iter()
                .map(|from| from + first_block)
                .collect();
            function.blocks[copied].insts.push(copy);
        }
    }
    function.replace(call, result);
    (
        function.blocks[block].exit,
        function.blocks[block].exit_span,
    ) = (Exit::Jump(first_block), span);
    function.add_block(Exit::Return(None), span)
}
