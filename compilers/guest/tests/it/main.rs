//! Programs run on the host and on both emulated machines.
//!
//! The random tests hold all three to a plain model of the language. `GUEST_ROUNDS=100` makes them a
//! hundred times as long.

mod doubles;
mod errors;
mod input;
mod machines;
mod memory;
mod punctuation;
mod random_nasbt;
mod random_shift;
mod random_snail;
mod screen;

use fastrand::Rng;

/// A seeded generator for each round of a random test.
fn rounds(count: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("GUEST_ROUNDS").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(Rng::with_seed)
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}
