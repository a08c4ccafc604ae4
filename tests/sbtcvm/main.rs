//! SBTCVM and SSTNPL through the command.

mod cases;
mod disks;
mod examples;
mod files;
mod playing;
mod upstream;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A scratch folder in which the command runs.
struct Folder(TempDir);

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn tritboy(&self, args: &[&str], input: &[u8]) -> Outcome {
        let mut child = Command::new(env!("CARGO_BIN_EXE_tritboy"))
            .args(args)
            .current_dir(self.0.path())
            .envs(
                ["HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"].map(|name| (name, self.path("home"))),
            )
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // The program may end without reading its input.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome {
            status: output.status.code().unwrap(),
            stdout,
            stderr,
        }
    }

    /// Runs a command line that has no spaces within its arguments.
    fn run(&self, line: &str) -> Outcome {
        self.tritboy(&line.split(' ').collect::<Vec<_>>(), b"")
    }

    /// Runs a command line that must succeed, and returns its output.
    fn output(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.status, 0, "{line}: {}", outcome.stderr);
        outcome.stdout
    }

    /// Runs a file headless. Returns the outcome, its end as the reference results word it, and its cycles.
    fn measure(&self, file: &Path, options: &[&str], input: &[u8]) -> (Outcome, String, u64) {
        let common = [
            file.to_str().unwrap(),
            "--headless",
            "--no-save",
            "--report",
            "report.json",
        ];
        let outcome = self.tritboy(&[&common, options].concat(), input);
        let report: Value = serde_json::from_str(&self.read("report.json")).unwrap();
        fs::remove_file(self.path("report.json")).unwrap();
        let end = match report["stop"].as_str().unwrap() {
            "halted" => "stop".to_owned(),
            "error" => format!("exception {}", report["registers"]["exception"]),
            _ => "running".to_owned(),
        };
        (outcome, end, report["cycles"].as_u64().unwrap())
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
