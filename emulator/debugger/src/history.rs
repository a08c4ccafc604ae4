//! Going back in time, by replaying from a snapshot.

use std::collections::VecDeque;

use crate::symbols::Symbols;
use crate::target::{Step, Target};
use crate::trace::Trace;

const STEPS_PER_SNAPSHOT: u32 = 100_000;
const MOST_SNAPSHOTS: usize = 256;

/// Snapshots, oldest first. One is taken at each change from outside, so no replay crosses one.
pub(crate) struct History<T> {
    snapshots: VecDeque<(T, Trace)>,
    steps: u32,
}

impl<T: Target> History<T> {
    pub(crate) fn new(target: &T, trace: &Trace) -> Self {
        Self {
            snapshots: [(target.clone(), trace.clone())].into(),
            steps: 0,
        }
    }

    pub(crate) fn snapshot(&mut self, target: &T, trace: &Trace) {
        self.snapshots
            .retain(|(past, _)| past.cycles() < target.cycles());
        if self.snapshots.len() == MOST_SNAPSHOTS {
            self.snapshots.pop_front();
        }
        self.snapshots.push_back((target.clone(), trace.clone()));
        self.steps = 0;
    }

    pub(crate) fn count_step(&mut self, target: &T, trace: &Trace) {
        self.steps += 1;
        if self.steps >= STEPS_PER_SNAPSHOT {
            self.snapshot(target, trace);
        }
    }

    /// Goes back to the `count`th latest moment that is `wanted`, given the step that led to it.
    /// If there are too few, goes to the oldest moment known and returns `None`.
    pub(crate) fn go_back<R>(
        &mut self,
        (target, trace): (&mut T, &mut Trace),
        symbols: &Symbols,
        mut count: usize,
        mut wanted: impl FnMut(&mut T, &Trace, &Step) -> Option<R>,
    ) -> Option<R> {
        let now = target.cycles();
        let (mut found, mut step) = (None, Step::default());
        // Each stretch, from a snapshot to `end`, is replayed in turn, the latest first.
        let mut end = now;
        for (index, snapshot) in self.snapshots.iter().enumerate().rev() {
            let (mut past, mut past_trace) = snapshot.clone();
            let (start, mut moments) = (past.cycles(), Vec::new());
            // A later snapshot's own moment is met as the end of the stretch before it.
            if index == 0 && start < now {
                let result = wanted(&mut past, &past_trace, &Step::default());
                moments.extend(result.map(|it| (start, it)));
            }
            while past.cycles() < end && past.ending().is_none() {
                past_trace.step(&mut past, end, symbols, &mut step);
                let cycle = past.cycles();
                if cycle < now {
                    moments.extend(wanted(&mut past, &past_trace, &step).map(|it| (cycle, it)));
                }
            }
            if moments.len() >= count {
                found = Some(moments.swap_remove(moments.len() - count));
                break;
            }
            (count, end) = (count - moments.len(), start);
        }

        let cycle = found.as_ref().map_or(end, |&(cycle, _)| cycle);
        self.snapshots.retain(|(past, _)| past.cycles() <= cycle);
        (*target, *trace) = self.snapshots.back()?.clone();
        while target.cycles() < cycle && target.ending().is_none() {
            trace.step(target, cycle, symbols, &mut step);
        }
        target.discard_output();
        found.map(|(_, result)| result)
    }
}
