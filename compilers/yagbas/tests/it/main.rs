//! Compiles programs, runs them on the emulator, and checks what they do.

mod banking;
mod diagnostics;
mod dice;
mod harness;
mod includes;
mod instructions;
mod limits;
mod mutants;
mod outputs;
mod programs;
mod random;
