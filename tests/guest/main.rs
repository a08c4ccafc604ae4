//! NASBT, shift and @yBASIC through the command.

mod build;
mod cases;
mod run;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const PLACES: [&str; 3] = ["host", "gameboy", "sbtcvm"];

struct Finished {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

/// Runs the command in `folder`. Its arguments are the words of `arguments`.
fn tritboy(folder: &Path, arguments: &str, input: &[u8]) -> Finished {
    let mut child = Command::new(env!("CARGO_BIN_EXE_tritboy"))
        .current_dir(folder)
        .args(arguments.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A program that reads nothing may have ended already.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished {
        status: output.status.code(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}
