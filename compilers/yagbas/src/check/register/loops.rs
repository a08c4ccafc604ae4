//! Loops in register code.

use super::operands::Term;
use super::{Assembler, Outcome, Refused};
use crate::hir::Step;
use crate::sm83::{Condition, Instr, Operand, Pair, Reg};
use crate::syntax::ast::{self, Repetition};

/// One byte of a loop's count.
#[derive(Clone, Copy)]
enum Counter {
    Register(Reg),
    /// At this offset in the function's frame.
    Frame(usize),
}

impl Assembler<'_, '_> {
    pub(super) fn repeat(
        &mut self,
        name: Option<&ast::Name>,
        repetition: &Repetition,
        body: &ast::Block,
    ) {
        let [top, next, test, end] = [(); 4].map(|()| self.label());
        let (span, outer_counters) = (self.span, self.counters);
        let mut counters = Vec::new();
        match repetition {
            Repetition::Forever => {}
            Repetition::While(_) => self.emit(Instr::Jump(None, test)),
            Repetition::Times(count) => {
                counters = self.start_count(count).unwrap_or_default();
                self.emit(Instr::Jump(None, test));
            }
        }
        self.emit(Instr::Label(top));
        self.checker
            .context
            .loops
            .push((name.map(|name| name.text.clone()), false));
        self.loops.push((next, end));
        self.block(body);
        self.loops.pop();
        self.checker.context.loops.pop();
        (self.span, self.counters) = (span, outer_counters);
        self.emit_all([Instr::Label(next), Instr::Label(test)]);
        match repetition {
            Repetition::Forever => self.emit(Instr::Jump(None, top)),
            Repetition::While(condition) => drop(self.branch(condition, true, top)),
            Repetition::Times(_) => {}
        }
        for counter in counters {
            self.on_counter(counter, Instr::Dec);
            self.emit(Instr::Jump(Some(Condition::NotZero), top));
        }
        self.emit(Instr::Label(end));
    }

    /// Adds one to each byte of a loop's count. Counting each byte down to zero in turn then
    /// goes round the right number of times, none included, and needs no other register.
    fn start_count(&mut self, count: &ast::Expr) -> Outcome<Vec<Counter>> {
        let registers = match self.term(count)? {
            Term::Reg(reg) => vec![reg],
            Term::Pair(pair) if pair.halves().is_some() => {
                pair.halves().into_iter().flatten().collect()
            }
            Term::Constant(_) => {
                let count = self
                    .checker
                    .number(count, 0..=0xFFFF, "a number of times")
                    .ok_or(Refused)?;
                let bytes = &count.to_le_bytes()[..if count > 0xFF { 2 } else { 1 }];
                let counters: Vec<_> = (self.counters..)
                    .map(Counter::Frame)
                    .take(bytes.len())
                    .collect();
                self.counters += bytes.len();
                for (&counter, byte) in counters.iter().zip(bytes) {
                    self.on_counter(counter, |it| {
                        Instr::Ld(it, Operand::Imm(byte.wrapping_add(1)))
                    });
                }
                return Ok(counters);
            }
            _ => {
                return self.no_form(
                    count.span,
                    "`loop r times`, `loop rr times` and `loop 8 times`",
                );
            }
        };
        self.emit_all(registers.iter().map(|&reg| Instr::Inc(Operand::Reg(reg))));
        Ok(registers.into_iter().map(Counter::Register).collect())
    }

    fn on_counter(&mut self, counter: Counter, instr: impl Fn(Operand) -> Instr) {
        match counter {
            Counter::Register(reg) => self.emit(instr(Operand::Reg(reg))),
            Counter::Frame(offset) => {
                self.emit(Instr::Push(Pair::HL));
                self.steps.push((Step::FrameAddress(offset), self.span));
                self.emit_all([instr(Operand::AtHl), Instr::Pop(Pair::HL)]);
            }
        }
    }
}
