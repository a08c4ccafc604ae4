//! A cycle-accurate Game Boy core.
#![allow(dead_code)]

mod clock;
mod model;
mod state;

pub use clock::{CYCLES_PER_FRAME, CYCLES_PER_SECOND};
pub use model::{Model, UnknownModel};
