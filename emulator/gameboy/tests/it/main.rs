//! The core through its public interface.

mod hardware;
mod programs;
mod shortcuts;
mod states;
