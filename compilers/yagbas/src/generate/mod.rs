//! Takes each function through the back end, callees first, so that a caller knows where each
//! callee wants its arguments, what it changes, and where its frame ends.

mod register;
mod typed;

use tritboy_source::{Diagnostic, Span};

use crate::calls::{Bodies, CallGraph};
use crate::frame::Frame;
use crate::hir::{FunctionId, Program};
use crate::link::Memory;
use crate::optimize::Shared;
use crate::select::{Convention, Location, regs_of};
use crate::sm83::{Bare, Instr, Line, Pair, Reg, Regs, Target};

/// A finished function.
#[derive(Clone, Default)]
pub(crate) struct Routine {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) code: Vec<Line>,
    pub(crate) locals: Vec<Home>,
}

/// Where a local variable is kept for its whole life.
#[derive(Clone, Copy)]
pub(crate) struct Home {
    pub(crate) function: FunctionId,
    pub(crate) local: usize,
    pub(crate) address: u16,
    /// The address is an offset from the stack pointer.
    pub(crate) on_stack: bool,
}

pub(crate) struct Generator<'a> {
    pub(crate) program: &'a Program,
    pub(crate) graph: &'a CallGraph,
    pub(crate) memory: &'a Memory,
    bodies: &'a Bodies,
    shared: Shared,
    optimizes: bool,
    /// By function. The linker adds routines of its own after those.
    pub(crate) routines: Vec<Option<Routine>>,
    pub(crate) conventions: Vec<Convention>,
    /// Where each function's frame ends.
    pub(crate) frames: Vec<Frame>,
    pub(crate) errors: Vec<Diagnostic>,
}

impl<'a> Generator<'a> {
    pub(crate) fn run(
        program: &'a Program,
        graph: &'a CallGraph,
        bodies: &'a Bodies,
        memory: &'a Memory,
        optimizes: bool,
    ) -> Self {
        let count = program.functions.len();
        let mut generator = Self {
            program,
            graph,
            memory,
            bodies,
            shared: crate::middle::shared_with_interrupts(program, bodies, graph),
            optimizes,
            routines: vec![None; count],
            conventions: vec![Convention::default(); count],
            frames: vec![memory.frames; count],
            errors: Vec::new(),
        };
        for group in &graph.groups {
            if generator.routines[group[0].0].is_none() {
                generator.group(group);
            }
        }
        generator
    }

    /// Compiles a runtime function if nothing has needed it yet. None of them is recursive.
    pub(crate) fn require(&mut self, id: FunctionId) -> FunctionId {
        if self.routines[id.0].is_none() {
            self.group(&[id]);
        }
        id
    }

    fn group(&mut self, members: &[FunctionId]) {
        let prepared: Vec<_> = members.iter().map(|&id| self.prepare(id)).collect();
        let mut base = self.memory.frames;
        for (&id, body) in members.iter().zip(&prepared) {
            let mut callees = self.graph.callees[id.0].clone();
            crate::calls::visit_references(self.program, id, body.as_ref(), |symbol, is_call| {
                match symbol {
                    crate::hir::Symbol::Function(callee) if is_call => callees.push(callee),
                    _ => {}
                }
            });
            for callee in callees
                .into_iter()
                .filter(|&callee| callee != id && !self.graph.in_same_group(id, callee))
            {
                self.require(callee);
                base = base.above(self.frames[callee.0]);
            }
        }
        let is_recursive = self.graph.is_recursive(members[0]);
        let mut top = base;
        for (&id, body) in members.iter().zip(&prepared) {
            let mut frame = base;
            self.conventions[id.0] = match (&self.program.functions[id.0].signature.registers, body)
            {
                (Some((parameters, result)), _) => {
                    let [parameters, result] = [&parameters.concat(), result]
                        .map(|regs| regs.iter().copied().map(Location::Reg).collect());
                    Convention {
                        parameters,
                        result,
                        clobbers: Regs::ALL,
                    }
                }
                (_, Some(body)) if is_recursive => {
                    standard_convention(&body.parameters, body.result, &mut frame)
                }
                _ => Convention::default(),
            };
            top = top.above(frame);
        }
        base = top;
        for (&id, body) in members.iter().zip(prepared) {
            let (function, mut frame) = (&self.program.functions[id.0], base);
            let mut routine = Routine {
                name: function.name.to_string(),
                span: function.span,
                ..Routine::default()
            };
            match body {
                Some(body) => self.typed(id, body, &mut frame, &mut routine),
                None => routine.code = self.register(id, &mut frame),
            }
            if !is_recursive {
                self.conventions[id.0].clobbers = self.clobbers(&routine.code);
            }
            self.routines[id.0] = Some(routine);
            top = top.above(frame);
        }
        members.iter().for_each(|id| self.frames[id.0] = top);
    }

    /// The registers that a callee reads, and those that it may change.
    fn callee(&self, target: Target) -> (Regs, Regs) {
        match target {
            Target::Function(id) => (
                regs_of(&self.conventions[id.0].parameters),
                self.conventions[id.0].clobbers,
            ),
            Target::Fixed(_) => (Regs::ALL, Regs::ALL),
        }
    }

    fn clobbers(&self, code: &[Line]) -> Regs {
        let changes = |instr: Instr| match instr {
            Instr::Call(_, target) | Instr::Goto(_, target) => self.callee(target).1,
            Instr::Rst(_) | Instr::Bare(Bare::JumpHl) => Regs::ALL,
            _ => instr.writes(),
        };
        code.iter()
            .fold(Regs::NONE, |regs, line| regs | changes(line.instr))
            & Regs::ALL
    }
}

/// For functions that must be called before they are compiled.
fn standard_convention(parameters: &[u8], result: u8, frame: &mut Frame) -> Convention {
    let pairs = || Pair::GENERAL.into_iter().filter_map(Pair::halves);
    let (mut taken, mut places) = (Regs::NONE, Vec::new());
    for &width in parameters {
        for _ in 0..width.div_ceil(2) {
            let regs: Option<Vec<Reg>> = match width {
                1 => (Regs::ALL - taken).iter().next().map(|reg| vec![reg]),
                _ => pairs()
                    .find(|halves| !taken.has(halves[0].pair()))
                    .map(Vec::from),
            };
            match regs {
                Some(regs) => places.extend(regs.into_iter().map(Location::Reg)),
                None => places
                    .extend((0..width.min(2)).map(|_| Location::Memory(frame.scalar(1).into()))),
            }
            taken = regs_of(&places);
        }
    }
    let result = match result {
        1 => vec![Location::Reg(Reg::A)],
        _ => pairs()
            .flatten()
            .take(result.into())
            .map(Location::Reg)
            .collect(),
    };
    Convention {
        parameters: places,
        result,
        clobbers: Regs::ALL,
    }
}
