//! Compiles programs, runs them on the emulator, and checks what they do.

mod banking;
mod diagnostics;
mod harness;
mod includes;
mod instructions;
mod outputs;
mod programs;
mod random;
mod robustness;
