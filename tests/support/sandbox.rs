//! Running the command in a folder of its own, with its own settings and no display.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

#[cfg(unix)]
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

const TRITBOY: &str = env!("CARGO_BIN_EXE_tritboy");

pub(crate) struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A sandbox with `rom` in it as `game.gb`.
    pub(crate) fn with(rom: &[u8]) -> Self {
        let sandbox = Self::new();
        sandbox.write("game.gb", rom);
        sandbox
    }

    pub(crate) fn with_files(files: &[(&str, &str)]) -> Self {
        let sandbox = Self::new();
        for (name, text) in files {
            sandbox.write(name, text);
        }
        sandbox
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub(crate) fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub(crate) fn has(&self, name: impl AsRef<Path>) -> bool {
        self.path(name).exists()
    }

    pub(crate) fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    pub(crate) fn picture(&self, name: &str) -> image::RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    /// The command with `words`, which are split at spaces.
    pub(crate) fn command(&self, words: &str) -> Command {
        let mut command = self.isolated(TRITBOY);
        command.args(words.split_whitespace());
        command
    }

    /// As [`Self::command`], under the limits that the shell's commands in `setup` set.
    pub(crate) fn limited(&self, setup: &str, words: &str) -> Command {
        let mut command = self.isolated("sh");
        command.args(["-c", &format!("{setup}; exec \"$0\" \"$@\""), TRITBOY]);
        command.args(words.split_whitespace());
        command
    }

    /// Any program, in the sandbox's folder and environment.
    pub(crate) fn isolated(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
            .env("HOME", self.0.path())
            .env("TMPDIR", self.0.path());
        command.env("XDG_CONFIG_HOME", self.path("config"));
        command.env("XDG_DATA_HOME", self.path("data"));
        command.env("ALSA_CONFIG_PATH", self.path("alsa.conf"));
        command.env_remove("DISPLAY");
        command.stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn start(&self, words: &str) -> Running {
        Running::start(&mut self.command(words))
    }

    pub(crate) fn run(&self, words: &str) -> Ran {
        self.start(words).finish()
    }

    pub(crate) fn run_with_input(&self, words: &str, input: &[u8]) -> Ran {
        let mut running = Running::start(self.command(words).stdin(Stdio::piped()));
        let stdin = running.child().stdin.take();
        // The program may end without reading it all.
        let _ = stdin.unwrap().write_all(input);
        running.finish()
    }

    /// Runs `game.gb` headless with `options`, and returns its report.
    #[track_caller]
    pub(crate) fn report(&self, options: &str) -> Value {
        self.run(&format!(
            "game.gb --headless --report report.json {options}"
        ))
        .succeeds();
        self.json("report.json")
    }
}

/// A process that is ended when the test is, even by a failure.
pub(crate) struct Running(Option<Child>);

impl Running {
    pub(crate) fn start(command: &mut Command) -> Self {
        Self(Some(command.spawn().unwrap()))
    }

    pub(crate) fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    #[cfg(unix)]
    pub(crate) fn send(&mut self, signal: Signal) {
        kill_process(Pid::from_child(self.child()), signal).unwrap();
    }

    #[cfg(unix)]
    pub(crate) fn end_by(mut self, signal: Signal) -> Ran {
        self.send(signal);
        self.finish()
    }

    pub(crate) fn finish(mut self) -> Ran {
        let Output {
            status,
            stdout,
            stderr,
        } = self.0.take().unwrap().wait_with_output().unwrap();
        Ran {
            status: status.code(),
            stdout: String::from_utf8_lossy(&stdout).into_owned(),
            stderr: String::from_utf8_lossy(&stderr).into_owned(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            // Asked politely, Xvfb removes its lock file.
            #[cfg(unix)]
            let _ = kill_process(Pid::from_child(child), Signal::TERM);
            #[cfg(not(unix))]
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ran {
    #[track_caller]
    pub(crate) fn succeeds(self) -> Self {
        self.ends(0, "")
    }

    /// Checks the exit status, and that standard error has `message` in it.
    #[track_caller]
    pub(crate) fn ends(self, status: i32, message: &str) -> Self {
        assert!(
            self.status == Some(status) && self.stderr.contains(message),
            "expected status {status} and `{message}`: {self:#?}"
        );
        self
    }
}

/// Waits for something that must come about. The patience only keeps a failure from hanging.
#[track_caller]
pub(crate) fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "never: {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
