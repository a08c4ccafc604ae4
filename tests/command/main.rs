//! The `tritboy` command end to end, on the Game Boy: files, saves, the player and the test runner.

#![cfg(unix)]

mod extras;
mod files;
mod games;
mod headless;
mod saves;
mod suites;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
#[cfg(target_os = "linux")]
mod window;
