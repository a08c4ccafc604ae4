//! SBTCVM and SSTNPL through the command.

mod cases;
mod disks;
mod examples;
mod files;
mod playing;
#[path = "../support/mod.rs"]
mod support;
mod upstream;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use support::sandbox::{Ran, Running, Sandbox};

/// A headless run, with its end worded as the reference results word it.
struct Measured {
    ran: Ran,
    end: String,
    cycles: u64,
}

impl Sandbox {
    /// The output of a command that must succeed.
    #[track_caller]
    fn output(&self, words: &str) -> String {
        self.run(words).succeeds().stdout
    }

    /// Runs `words` and then a path, which may have spaces.
    fn run_on(&self, words: &str, path: &Path, input: &[u8]) -> Ran {
        self.write("input", input);
        let input = File::open(self.path("input")).unwrap();
        Running::start(self.command(words).arg(path).stdin(input)).finish()
    }

    fn measure(&self, file: &Path, options: &str, input: &[u8]) -> Measured {
        let words = format!("run --headless --no-save --report report.json {options}");
        let ran = self.run_on(&words, file, input);
        let report = self.json("report.json");
        fs::remove_file(self.path("report.json")).unwrap();
        let end = match report["stop"].as_str().unwrap() {
            "halted" => "stop".to_owned(),
            "error" => format!("exception {}", report["registers"]["exception"]),
            _ => "running".to_owned(),
        };
        let cycles = report["cycles"].as_u64().unwrap();
        Measured { ran, end, cycles }
    }
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The rows of a table of reference results.
fn rows(path: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(in_project(path)).unwrap();
    text.lines()
        .skip(1)
        .map(|line| line.split('\t').map(str::to_owned).collect())
        .collect()
}
