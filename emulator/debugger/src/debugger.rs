//! Running a target forwards and backwards, and deciding when it stops.

use std::fmt::{Display, Write};

use crate::history::History;
use crate::points::Points;
use crate::profile::Profile;
use crate::show;
use crate::target::{Flow, Signal, Step, Target};
use crate::trace::Trace;
use crate::value::Scope;
use crate::{Result, Symbols};

const OLDEST: &str = "This is as far back as the history goes";

/// What a step is counted in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Instruction,
    Line,
}

impl Unit {
    fn begins(self, target: &impl Target, trace: &Trace) -> bool {
        match self {
            Self::Instruction => target.is_at_instruction(),
            Self::Line => trace.new_line.is_some(),
        }
    }
}

/// Where a run ends, if nothing stops it sooner. `frames` is the depth of calls that it began at.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Never,
    Steps {
        unit: Unit,
        over_calls: bool,
        left: usize,
        frames: usize,
    },
    Return {
        frames: usize,
    },
}

/// A debugging session. Each method must be given the same target.
pub struct Debugger<T> {
    pub(crate) symbols: Symbols,
    pub(crate) trace: Trace,
    pub(crate) points: Points,
    pub(crate) profile: Profile,
    history: History<T>,
    goal: Option<Goal>,
    output: String,
}

impl<T: Target> Debugger<T> {
    /// Starts stopped, and says where.
    pub fn new(target: &mut T, symbols: Symbols) -> Self {
        let trace = Trace::new(target, &symbols);
        Self {
            output: show::position(target, &symbols) + "\n",
            history: History::new(target, &trace),
            points: Points::default(),
            profile: Profile::default(),
            goal: None,
            symbols,
            trace,
        }
    }

    /// The text for the user since the last call.
    pub fn take_output(&mut self) -> String {
        std::mem::take(&mut self.output)
    }

    /// Whether a command has set the target going, so that [`Self::run`] is to be called.
    pub fn is_running(&self) -> bool {
        self.goal.is_some()
    }

    /// Stops a running target.
    pub fn interrupt(&mut self, target: &mut T) {
        self.stop(target, "Interrupted");
    }

    /// To be called after any change to the target from outside, such as a key press.
    pub fn note_change(&mut self, target: &T) {
        self.history.snapshot(target, &self.trace);
    }

    /// To be called after a reset or the loading of a state. The past is forgotten.
    pub fn note_jump(&mut self, target: &T) {
        self.trace = Trace::new(target, &self.symbols);
        self.history = History::new(target, &self.trace);
    }

    /// Runs until the target's clock reaches `until`, or there is a reason to stop.
    pub fn run(&mut self, target: &mut T, until: u64) {
        let mut step = Step::default();
        while self.is_running() && target.cycles() < until {
            let before = target.cycles();
            let entry = self.trace.frames.last().map(|frame| frame.entry);
            let function = self.symbols.function_at(target.pc()).or(entry);
            self.trace.step(target, until, &self.symbols, &mut step);
            self.history.count_step(target, &self.trace);

            let spender = function.filter(|_| step.flow != Flow::Sleep);
            self.profile.spend(spender, target.cycles() - before);
            if matches!(step.flow, Flow::Call | Flow::Interrupt) {
                let pc = target.pc();
                let callee = self.symbols.function_at(pc).unwrap_or(pc);
                self.profile.count_call(callee);
            }
            if let Some(reason) = self.reason_to_stop(target, &step) {
                self.stop(target, &reason);
            }
        }
    }

    /// The reason is empty where the run has merely reached its goal.
    fn reason_to_stop(&mut self, target: &mut T, step: &Step) -> Option<String> {
        let scope = &mut Scope {
            target,
            symbols: &self.symbols,
        };
        match &step.signal {
            Some(Signal::Breakpoint) if self.symbols.exit == Some(scope.target.pc().offset - 1) => {
                return Some("The program has ended".into());
            }
            Some(Signal::Breakpoint) => return Some("Breakpoint: ld b,b".into()),
            Some(Signal::Idle) => {
                return Some("The program waits for a key; `type TEXT` gives it some".into());
            }
            Some(Signal::Message(text)) => {
                writeln!(self.output, "{}", show::message(text, scope)).ok();
            }
            None => {}
        }
        let reason = scope
            .target
            .ending()
            .or_else(|| self.points.hit(scope, &self.trace, step));
        reason.or_else(|| self.reaches_goal(target).then(String::new))
    }

    fn reaches_goal(&mut self, target: &T) -> bool {
        let depth = self.trace.frames.len();
        match &mut self.goal {
            Some(Goal::Return { frames }) => depth < *frames,
            Some(Goal::Steps {
                unit,
                over_calls,
                left,
                frames,
            }) => {
                *frames = depth.min(*frames);
                let is_elsewhere = *over_calls && depth > *frames
                    || *unit == Unit::Line && self.trace.is_interrupted_above(*frames);
                if unit.begins(target, &self.trace) && !is_elsewhere {
                    (*left, *frames) = (*left - 1, depth);
                }
                *left == 0
            }
            _ => false,
        }
    }

    fn stop(&mut self, target: &mut T, reason: &str) {
        self.goal = None;
        if !reason.is_empty() {
            self.say(reason);
        }
        self.say(show::position(target, &self.symbols));
    }

    pub(crate) fn say(&mut self, line: impl Display) {
        writeln!(self.output, "{line}").ok();
    }

    pub(crate) fn resume(&mut self, target: &T, goal: Goal) -> Result {
        // Past the `ld b,b` that follows `main`, a Yagbas program has nothing left to do.
        let has_exited = |exit| (1..3).contains(&(target.pc().offset - exit));
        if self.symbols.exit.is_some_and(has_exited) || target.ending().is_some() {
            return Err(
                "the program has ended; `back` goes back, and `reset` starts it again".into(),
            );
        }
        self.goal = Some(goal);
        Ok(())
    }

    pub(crate) fn step_back(&mut self, target: &mut T, unit: Unit, count: usize) {
        let frames = self.trace.frames.len();
        let was_interrupted = self.trace.is_interrupted_above(0);
        let found = self.history.go_back(
            (target, &mut self.trace),
            &self.symbols,
            count,
            |past, trace, _| {
                let is_elsewhere = unit == Unit::Line
                    && trace.is_interrupted_above(if was_interrupted { frames } else { 0 });
                (unit.begins(past, trace) && !is_elsewhere).then_some(())
            },
        );
        self.stop(target, found.map_or(OLDEST, |()| ""));
    }

    pub(crate) fn continue_back(&mut self, target: &mut T) {
        let (symbols, points) = (&self.symbols, &self.points);
        let reason = self.history.go_back(
            (target, &mut self.trace),
            symbols,
            1,
            |target, trace, step| points.hit(&mut Scope { target, symbols }, trace, step),
        );
        self.stop(target, reason.as_deref().unwrap_or(OLDEST));
    }
}
