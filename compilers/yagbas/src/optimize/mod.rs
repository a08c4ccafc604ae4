//! Stage 6: optimisation of the intermediate form.
//!
//! The [`early`] passes need nothing but the function and its callees. The [`late`] ones run once
//! statics have addresses, and leave only operations that the CPU can do in a few instructions.

mod addressing;
mod algebra;
mod control;
mod expand;
mod hoist;
mod induction;
pub(crate) mod inline;
mod pointers;
mod simplify;
mod ssa;

use crate::hash::Set;
use crate::hir::{Program, StaticId};
use crate::ir::Function;
pub(crate) use control::{remove_dead_values, remove_unreachable_blocks};

/// What interrupt handlers may change while a function runs.
pub(crate) enum Shared {
    Statics(Set<StaticId>),
    Everything,
}

/// Returns false, and leaves the variables in memory, for a function too large to optimise in linear time.
pub(crate) fn into_ssa(function: &mut Function) -> bool {
    const LARGEST_PRODUCT: usize = 40_000_000;
    remove_unreachable_blocks(function);
    let feasible = function.variables.len() * function.insts.len() <= LARGEST_PRODUCT;
    if feasible {
        ssa::promote_variables(function);
    }
    feasible
}

/// Folds, shares and removes what it can, until little is left to gain.
pub(crate) fn early(function: &mut Function) {
    const ROUNDS: usize = 4;
    for _ in 0..ROUNDS {
        simplify::simplify(function);
        remove_dead_values(function);
        if !control::simplify_control(function) {
            break;
        }
    }
    remove_dead_values(function);
}

/// Works on loops, and spells out multiplication and division. That may add calls to the runtime.
pub(crate) fn late(function: &mut Function, program: &Program, shared: &Shared) {
    early(function);
    if !function.flow().loops.is_empty() {
        control::add_preheaders(function);
        hoist::hoist(function, Some(shared));
        pointers::walk_arrays(function);
        early(function);
    }
    expand::expand(function, program, true);
}

/// Runs once the frame has its addresses, and the calls that [`late`] added are inlined.
pub(crate) fn finish(function: &mut Function) {
    early(function);
    let has_loops = !function.flow().loops.is_empty();
    if has_loops {
        control::add_preheaders(function);
        induction::simplify_counters(function);
        early(function);
    }
    expand::make_comparisons_unsigned(function);
    addressing::choose_pointers(function);
    simplify::share(function);
    if has_loops {
        control::add_preheaders(function);
        hoist::hoist(function, None);
    }
    addressing::sink_steps(function);
    remove_dead_values(function);
}

/// What even a plain translation needs before instructions can be chosen.
pub(crate) fn legalize(function: &mut Function, program: &Program) {
    expand::expand(function, program, false);
    expand::make_comparisons_unsigned(function);
}
