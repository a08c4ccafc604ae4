//! `-O`: the same output from fewer cells and cycles.
//!
//! [`fixed`] finds the cells that a program can see as memory or as time; they are moved only in
//! whole runs and never changed. The rest become a [`graph`] of blocks, which [`values`],
//! [`liveness`] and [`peephole`] simplify until nothing changes. [`layout`] then orders the blocks
//! so that few jumps are needed, [`homes`] keeps each variable in the operand of an instruction
//! that reads it, and [`emit`] writes the cells.

mod emit;
mod fixed;
mod graph;
mod homes;
mod instruction;
mod layout;
mod lift;
mod liveness;
mod peephole;
mod values;

use crate::link::Image;

/// Real programs settle in four or five rounds. Stopping early loses only speed.
const MAX_ROUNDS: usize = 12;

/// Leaves the image as it is if its cells cannot be moved, or if that would not make it smaller.
pub(crate) fn optimize(image: &mut Image) {
    if let Some(better) = rewrite(image).filter(|better| better.cells.len() <= image.cells.len()) {
        *image = better;
    }
}

fn rewrite(image: &Image) -> Option<Image> {
    let fixed = fixed::find(image)?;
    let mut graph = lift::lift(image, &fixed);
    for _ in 0..MAX_ROUNDS {
        let mut changed = graph.simplify();
        changed |= values::propagate(&mut graph);
        changed |= liveness::remove_dead_code(&mut graph);
        changed |= peephole::rewrite(&mut graph);
        if !changed {
            break;
        }
    }
    graph.simplify();
    emit::emit(image, &fixed, graph)
}
