//! Compiles programs, runs them on the emulator, and checks what they do.

mod harness;
mod random;
