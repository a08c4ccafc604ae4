//! NASBT, shift and @yBASIC through the command.

mod build;
mod cases;
mod run;
#[path = "../support/mod.rs"]
mod support;

const PLACES: [&str; 3] = ["host", "gameboy", "sbtcvm"];
