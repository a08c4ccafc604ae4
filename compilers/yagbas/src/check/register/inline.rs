//! `#[inline(always)]` between register functions. It holds with or without the optimiser, since
//! a body that jumps away or works the stack means something else behind a call.

use tritboy_source::Span;

use crate::hir::{Body, Inline, Program, Step};
use crate::limits;
use crate::sm83::{Instr, Label, Target};

/// Calls inside inlined code are inlined in turn, this deep.
const DEPTH: usize = 8;

pub(crate) fn inline_register_code(program: &mut Program) {
    let mut room = limits::FUNCTION_OPERATIONS;
    let expanded: Vec<_> = (program.functions.iter())
        .map(|function| {
            let Body::Register(steps) = &function.body else {
                return None;
            };
            let mut inliner = Inliner {
                program,
                steps: Vec::new(),
                labels: label_count(steps),
                room: &mut room,
            };
            inliner.copy(steps, 0, None, 0);
            Some(inliner.steps)
        })
        .collect();
    for (function, steps) in program.functions.iter_mut().zip(expanded) {
        if let Some(steps) = steps {
            function.body = Body::Register(steps);
        }
    }
}

fn label_count(steps: &[(Step, Span)]) -> u32 {
    let after = |(step, _): &(Step, Span)| {
        if let Step::Instr(Instr::Label(label)) = step {
            label.0 + 1
        } else {
            0
        }
    };
    steps.iter().map(after).max().unwrap_or(0)
}

struct Inliner<'a> {
    program: &'a Program,
    steps: Vec<(Step, Span)>,
    labels: u32,
    /// How many more steps the whole program may gain.
    room: &'a mut usize,
}

impl<'a> Inliner<'a> {
    /// Copies steps with their labels raised by `base`. A `return` goes to `exit`, if there is one.
    fn copy(&mut self, steps: &[(Step, Span)], base: u32, exit: Option<Label>, depth: usize) {
        for (step, span) in steps {
            let instr = match (step, exit) {
                (Step::Instr(Instr::Label(label)), _) => Instr::Label(Label(base + label.0)),
                (&Step::Instr(Instr::Jump(condition, label)), _) => {
                    Instr::Jump(condition, Label(base + label.0))
                }
                (&Step::Instr(Instr::Ret(condition)), Some(exit)) => Instr::Jump(condition, exit),
                _ if depth < DEPTH && self.callee(step).is_some() => {
                    let callee = self.callee(step).unwrap_or_default();
                    let (end, base) = (Label(self.labels), self.labels + 1);
                    self.labels = base + label_count(callee);
                    *self.room -= callee.len();
                    self.copy(callee, base, Some(end), depth + 1);
                    Instr::Label(end)
                }
                _ => {
                    self.steps.push((step.clone(), *span));
                    continue;
                }
            };
            self.steps.push((Step::Instr(instr), *span));
        }
    }

    /// The body to put in place of a bare call. One that counts a loop in its frame stays a call.
    fn callee(&self, step: &Step) -> Option<&'a [(Step, Span)]> {
        let Step::Instr(Instr::Call(None, Target::Function(id))) = step else {
            return None;
        };
        let function = &self.program.functions[id.0];
        let Body::Register(steps) = &function.body else {
            return None;
        };
        let fits = function.inline == Inline::Always && steps.len() <= *self.room;
        (fits
            && !steps
                .iter()
                .any(|(step, _)| matches!(step, Step::FrameAddress(_))))
        .then_some(steps)
    }
}
