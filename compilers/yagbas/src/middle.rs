//! Lowers the functions that a program uses and, callees first, inlines and optimises them.

use tritboy_source::Diagnostic;

use crate::calls::{Bodies, CallGraph, visit_references};
use crate::hash::Set;
use crate::hir::{Body, FunctionId, Inline, Program, Symbol};
use crate::ir::{Op, Region};
use crate::optimize::inline::{self, Site};
use crate::{limits, optimize};

pub(crate) fn roots(program: &Program) -> Vec<Symbol> {
    let vectors = program.vectors.iter().map(|it| it.1);
    std::iter::once(FunctionId(program.main))
        .chain(vectors)
        .map(Symbol::Function)
        .collect()
}

pub(crate) fn lower(program: &Program, optimizes: bool) -> Result<Bodies, Diagnostic> {
    let mut bodies: Bodies = vec![None; program.functions.len()];
    let graph = CallGraph::new(program, &mut bodies, &roots(program));
    if let Some(id) = graph.functions().find(|id| {
        bodies[id.0]
            .as_ref()
            .is_some_and(|body| body.insts.len() > limits::FUNCTION_OPERATIONS)
    }) {
        let function = &program.functions[id.0];
        return Err(Diagnostic::error(format!(
            "`{}` has more than {} operations",
            function.name,
            limits::FUNCTION_OPERATIONS
        ))
        .at(function.span)
        .hint("split it: a function has to fit in a ROM bank"));
    }
    // The size of each function that may be inlined.
    let mut sizes = vec![None; bodies.len()];
    for id in graph.functions().filter(|_| optimizes) {
        let Some(mut body) = bodies[id.0].take() else {
            continue;
        };
        if optimize::into_ssa(&mut body) {
            optimize::early(&mut body);
            let choose = |callee: FunctionId, site| {
                bodies[callee.0].as_ref().filter(|_| {
                    sizes[callee.0]
                        .is_some_and(|size| is_worth_inlining(program, &graph, callee, size, site))
                })
            };
            if inline::inline_calls(&mut body, choose) {
                optimize::early(&mut body);
            }
            sizes[id.0] = (!graph.is_recursive(id)).then(|| inline::size(&body));
        }
        bodies[id.0] = Some(body);
    }
    Ok(bodies)
}

fn is_worth_inlining(
    program: &Program,
    graph: &CallGraph,
    callee: FunctionId,
    size: usize,
    site: Site,
) -> bool {
    let function = &program.functions[callee.0];
    let call_size = 4 + 2 * function.signature.parameters.len();
    match function.inline {
        Inline::Never => false,
        _ if size <= call_size => true,
        _ if !site.has_room => false,
        Inline::Always => true,
        _ if graph.call_sites[callee.0] == 1 && !graph.address_taken[callee.0] => {
            size <= if site.in_loop { 250 } else { 60 }
        }
        _ => size <= call_size + 4 * site.constant_arguments + if site.in_loop { 16 } else { 0 },
    }
}

/// What the interrupt handlers can reach.
pub(crate) fn shared_with_interrupts(
    program: &Program,
    bodies: &Bodies,
    graph: &CallGraph,
) -> optimize::Shared {
    let mut statics = Set::default();
    for id in graph.functions().filter(|id| graph.in_interrupt[id.0]) {
        let body = bodies[id.0].as_ref();
        let stores_anywhere = |body: &crate::ir::Function| {
            body.values().any(|value| matches!(body[value].op, Op::Store(access) if access.region == Region::Unknown))
        };
        if matches!(program.functions[id.0].body, Body::Register(_))
            || body.is_some_and(stores_anywhere)
        {
            return optimize::Shared::Everything;
        }
        visit_references(program, id, body, |symbol, _| {
            statics.extend(if let Symbol::Static(id) = symbol {
                Some(id)
            } else {
                None
            })
        });
    }

    optimize::Shared::Statics(statics)
}
