//! Ctrl-C and termination signals, turned into a request to quit so that saves get written.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

static REQUESTED: AtomicBool = AtomicBool::new(false);
/// A run that is stuck, say on a pipe that nobody reads, is ended after this long.
const PATIENCE: Duration = Duration::from_secs(10);
const INTERRUPTED: i32 = 130;

pub(crate) fn install() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        // This fails where the program has a handler of its own, which then stays in charge.
        let _ = ctrlc::set_handler(|| {
            REQUESTED.store(true, Ordering::Relaxed);
            std::thread::sleep(PATIENCE);
            std::process::exit(INTERRUPTED);
        });
    });
}

pub(crate) fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
