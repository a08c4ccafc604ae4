//! Running many tests on many threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use tritboy_gameboy::{CYCLES_PER_SECOND, Cartridge, Config, GameBoy, Model};

use crate::screen::Screen;
use crate::{Files, Test};

/// How to run the tests.
#[derive(Clone, Debug)]
pub struct Options {
    /// Threads.
    pub jobs: usize,
    /// Whether the core may take its shortcuts.
    pub shortcuts: bool,
    /// Whether each failure keeps its pictures.
    pub pictures: bool,
}

/// A test and its result.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The test.
    pub test: Test,
    /// `None` if it passed.
    pub failure: Option<Failure>,
    pub(crate) time: Duration,
}

/// Why a test failed.
#[derive(Debug)]
pub struct Failure {
    pub(crate) reason: String,
    actual: Option<Screen>,
    /// The reference, and the pixels that differ from it.
    expected: Option<(Screen, Vec<usize>)>,
}

impl From<String> for Failure {
    fn from(reason: String) -> Self {
        Self {
            reason,
            actual: None,
            expected: None,
        }
    }
}

impl Failure {
    pub(crate) fn against(reason: String, expected: Screen, wrong: Vec<usize>) -> Self {
        Self {
            expected: Some((expected, wrong)),
            ..reason.into()
        }
    }

    /// PNG files named `expected`, `actual` and `difference`, as far as the check has them.
    pub fn pictures(&self) -> Vec<(&'static str, Vec<u8>)> {
        match (&self.actual, &self.expected) {
            (None, _) => Vec::new(),
            (Some(actual), None) => vec![("actual", actual.to_png())],
            (Some(actual), Some((expected, wrong))) => vec![
                ("expected", expected.to_png()),
                ("actual", actual.to_png()),
                ("difference", Screen::marked(&actual.0, wrong).to_png()),
            ],
        }
    }
}

/// Runs every test, calling `progress` as each ends. The outcomes keep the tests' order.
pub fn run_all(
    tests: &[Test],
    options: &Options,
    files: &dyn Files,
    progress: impl Fn(&Outcome) + Sync,
) -> Vec<Outcome> {
    let outcomes: Vec<_> = tests.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(test) = tests.get(index) else { break };
            progress(outcomes[index].get_or_init(|| run_timed(test, options, files)));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..options.jobs.min(tests.len()) {
            // If the system has no more threads, those that started do the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    outcomes
        .into_iter()
        .filter_map(OnceLock::into_inner)
        .collect()
}

fn run_timed(test: &Test, options: &Options, files: &dyn Files) -> Outcome {
    let start = Instant::now();
    let verdict = catch_unwind(AssertUnwindSafe(|| run(test, options, files)))
        .unwrap_or_else(|_| Err("the emulator panicked".to_owned().into()));
    Outcome {
        test: test.clone(),
        failure: verdict.err(),
        time: start.elapsed(),
    }
}

fn run(test: &Test, options: &Options, files: &dyn Files) -> Result<(), Failure> {
    let cartridge = Cartridge::new(files.read_rom(&test.rom)?)
        .map_err(|cause| format!("{}: {cause}", test.rom.display()))?;
    let model = (test.model).unwrap_or_else(|| Model::for_header(cartridge.header()));
    let mut config = Config::new(model);
    config.shortcuts = options.shortcuts;
    let mut machine = GameBoy::new(cartridge, &config).map_err(|cause| cause.to_string())?;
    // A Super Game Boy can freeze a frame on screen long before the check looks.
    machine.set_video(options.pictures || model.is_super());
    let end = (test.seconds * CYCLES_PER_SECOND as f64).round() as u64;
    let verdict = test.check.judge(&mut machine, end, files);
    verdict.map_err(|failure| match options.pictures {
        true => Failure {
            actual: Some(Screen(machine.picture().pixels.to_vec())),
            ..failure
        },
        false => failure.reason.into(),
    })
}
