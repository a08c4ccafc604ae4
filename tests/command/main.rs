//! The `tritboy` command end to end, on the Game Boy: files, saves, the player and the test runner.

#![cfg(unix)]

mod extras;
mod files;
mod games;
mod headless;
mod roms;
mod sandbox;
mod saves;
mod suites;
mod terminal;
#[cfg(target_os = "linux")]
mod window;
