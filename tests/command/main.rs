//! The `tritboy` command end to end: files, saves, the player and the test runner.

#![cfg(unix)]

mod cheats;
mod files;
mod games;
mod headless;
mod help;
mod limits;
mod link;
mod movies;
mod outputs;
mod saves;
mod sources;
mod states;
mod suites;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
#[cfg(target_os = "linux")]
mod window;
