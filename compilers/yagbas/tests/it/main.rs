//! Compiles programs, runs them on the emulator, and checks what they do.

mod banking;
mod harness;
mod random;
