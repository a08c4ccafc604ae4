//! Notices a program that only waits for input which will never come.
//!
//! The machine is deterministic, so once it is back in an earlier state with nothing printed in
//! between, it will go round for ever. Brent's method finds that with one remembered state.

use crate::bus::Bus;
use crate::random::Random;
use crate::shell::Shell;

/// Snapshots are not worth their cost for a program that polls only a few times between prints.
const FIRST_SNAPSHOT: u64 = 16;
/// A loop that draws random numbers might leave by luck. It gets this many cycles to do so.
const PATIENCE_WITH_LUCK: u64 = 50_000_000;

/// The small things that a program can see besides its buses and the shell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Timing {
    /// While the coprocessor runs, whether it is about to.
    pub(crate) coprocessor_turn: Option<bool>,
    pub(crate) plotter_queue: usize,
    /// While the plotter is on, how far its frame has gone.
    pub(crate) frame_phase: Option<u64>,
}

#[derive(Clone)]
struct Snapshot {
    timing: Timing,
    buses: [Bus; 2],
    shell: Shell,
    random: [Random; 2],
}

#[derive(Clone, Default)]
pub(crate) struct IdleWatch {
    polls: u64,
    first_poll_at: u64,
    snapshot: Option<Box<Snapshot>>,
}

impl IdleWatch {
    /// The program did something besides waiting.
    #[inline]
    pub(crate) fn reset(&mut self) {
        if self.polls > 0 {
            *self = Self::default();
        }
    }

    /// Notes a poll that found no input, and says whether the program will never do more.
    pub(crate) fn poll(
        &mut self,
        now: u64,
        timing: Timing,
        buses: &[Bus; 2],
        shell: &Shell,
        random: [Random; 2],
    ) -> bool {
        if self.polls == 0 {
            self.first_poll_at = now;
        }
        self.polls += 1;
        let repeats = self.snapshot.as_ref().is_some_and(|seen| {
            (seen.random == random || now - self.first_poll_at > PATIENCE_WITH_LUCK)
                && seen.timing == timing
                && seen.buses == *buses
                && seen.shell == *shell
        });
        if self.polls >= FIRST_SNAPSHOT && self.polls.is_power_of_two() {
            self.snapshot = Some(Box::new(Snapshot {
                timing,
                buses: buses.clone(),
                shell: shell.clone(),
                random,
            }));
        }
        repeats
    }
}
