//! Fills in the addresses and argument moves that register code was waiting for.

use tritboy_source::{Diagnostic, Span};

use super::Generator;
use crate::emit::{Emitter, Placed};
use crate::frame::Frame;
use crate::hir::{Argument, Body, Expr, FunctionId, Step, Symbol};
use crate::peephole;
use crate::select::{Inst, Location, Op, regs_of};
use crate::sm83::{Instr, Line, Pair, Reg, Regs, Target};

impl Generator<'_> {
    pub(super) fn register(&mut self, id: FunctionId, frame: &mut Frame) -> Vec<Line> {
        let Body::Register(steps) = &self.program.functions[id.0].body else {
            return Vec::new();
        };
        let (mut code, mut counters) = (Vec::new(), Vec::new());
        for &(ref step, span) in steps {
            let instrs = match step {
                Step::Instr(instr) => vec![*instr],
                Step::Late(instr, value) => vec![instr.with_immediate(self.evaluate(value) as u16)],
                Step::Call(callee, arguments, result) => {
                    self.call(*callee, arguments, result, span)
                }
                Step::FrameAddress(offset) => {
                    if self.graph.is_recursive(id) && counters.is_empty() {
                        let error = Diagnostic::error(
                            "recursive register code has nowhere to keep this loop's count",
                        );
                        self.errors
                            .push(error.at(span).hint("count in a register: `loop b times`"));
                    }
                    counters.resize_with(counters.len().max(offset + 1), || frame.scalar(1));
                    vec![Instr::LdPair(Pair::HL, counters[*offset])]
                }
            };
            code.extend(instrs.into_iter().map(|instr| Line { instr, span }));
        }
        peephole::straighten(&mut code);
        code
    }

    fn evaluate(&self, value: &Expr) -> u32 {
        value.evaluate(&|symbol| {
            if let Symbol::Static(id) = symbol {
                self.memory.address(id)
            } else {
                0
            }
        })
    }

    fn call(
        &mut self,
        callee: FunctionId,
        arguments: &[Argument],
        result: &[Reg],
        span: Span,
    ) -> Vec<Instr> {
        let convention = &self.conventions[callee.0];
        let sources = arguments.iter().map(|argument| match argument {
            Argument::Register(reg) => Location::Reg(*reg),
            Argument::Constant(value, index) => {
                Location::Imm(self.evaluate(value).to_le_bytes()[*index])
            }
        });
        let is_typed = self.program.functions[callee.0]
            .signature
            .registers
            .is_none();
        let moves = |results: &[Location], sources: &[Location]| {
            let busy = if is_typed {
                Regs::NONE
            } else {
                Regs::ALL - regs_of(results)
            };
            let inst = Inst::new(Op::Move, Vec::new(), Vec::new(), span);
            let mut emitter = Emitter::default();
            emitter.emit(&Placed {
                inst: &inst,
                results,
                sources,
                pointer: [Location::Nowhere; 2],
                busy,
                weight: 1,
            })?;
            Some(emitter.code)
        };
        let (places, sources): (Vec<_>, Vec<_>) =
            convention.parameters.iter().copied().zip(sources).unzip();
        let (results, returned): (Vec<_>, Vec<_>) = result
            .iter()
            .copied()
            .map(Location::Reg)
            .zip(convention.result.iter().copied())
            .unzip();
        let Some((before, after)) = moves(&places, &sources).zip(moves(&results, &returned)) else {
            let error = Diagnostic::error("no register is free to exchange these arguments");
            self.errors.push(
                error
                    .at(span)
                    .hint("load the registers yourself, and call with no arguments"),
            );
            return Vec::new();
        };
        [
            before,
            vec![Instr::Call(None, Target::Function(callee))],
            after,
        ]
        .concat()
    }
}
