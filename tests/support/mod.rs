//! What the tests of the command share. Each test program includes it by its path.

#![allow(dead_code, reason = "each test program uses a part of it")]

pub(crate) mod forms;
pub(crate) mod roms;
pub(crate) mod sandbox;
#[cfg(unix)]
pub(crate) mod terminal;
