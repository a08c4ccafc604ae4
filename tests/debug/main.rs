//! `tritboy debug` and `run --strict`, end to end.

#![cfg(unix)]

mod gameboy;
mod source;
mod strict;
#[path = "../support/mod.rs"]
mod support;
mod terminal;

use support::sandbox::{Ran, Sandbox};

impl Sandbox {
    /// Debugs with these commands, which are separated by semicolons.
    fn debug(&self, words: &str, commands: &str) -> Ran {
        self.run_with_input(
            &format!("debug {words} --headless"),
            commands.replace(';', "\n").as_bytes(),
        )
    }
}

impl Ran {
    /// Checks that the run succeeded, and printed these in this order.
    #[track_caller]
    fn says(self, expected: &[&str]) -> Self {
        let mut rest = &*self.stdout;
        for text in expected {
            let found = rest.split_once(text);
            rest = found
                .unwrap_or_else(|| {
                    panic!("no `{text}` in its place:\n{}{}", self.stdout, self.stderr)
                })
                .1;
        }
        self.succeeds()
    }
}
