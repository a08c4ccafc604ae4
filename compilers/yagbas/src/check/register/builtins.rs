//! The instructions that no operator spells.

use super::operands::Term;
use super::{Assembler, Outcome, Refused};
use crate::check::builtins::INSTRUCTIONS;
use crate::hir::{ExprKind, Symbol};
use crate::sm83::{Alu, Bare, BitOp, Instr, Pair, Shift, Target};
use crate::syntax::ast;

#[derive(Clone, Copy)]
enum Form {
    Bare(Bare),
    Alu(Alu),
    Shift(Shift),
    Bit(BitOp),
    Stack(fn(Pair) -> Instr),
    Transfer { returns: bool },
    Restart,
}

const FORMS: [(&str, Form); 28] = [
    ("daa", Form::Bare(Bare::Daa)),
    ("cpl", Form::Bare(Bare::Cpl)),
    ("scf", Form::Bare(Bare::Scf)),
    ("ccf", Form::Bare(Bare::Ccf)),
    ("rla", Form::Bare(Bare::Rla)),
    ("rra", Form::Bare(Bare::Rra)),
    ("rlca", Form::Bare(Bare::Rlca)),
    ("rrca", Form::Bare(Bare::Rrca)),
    ("reti", Form::Bare(Bare::Reti)),
    ("adc", Form::Alu(Alu::Adc)),
    ("sbc", Form::Alu(Alu::Sbc)),
    ("cp", Form::Alu(Alu::Cp)),
    ("rl", Form::Shift(Shift::Rl)),
    ("rr", Form::Shift(Shift::Rr)),
    ("rlc", Form::Shift(Shift::Rlc)),
    ("rrc", Form::Shift(Shift::Rrc)),
    ("sla", Form::Shift(Shift::Sla)),
    ("sra", Form::Shift(Shift::Sra)),
    ("srl", Form::Shift(Shift::Srl)),
    ("swap", Form::Shift(Shift::Swap)),
    ("bit", Form::Bit(BitOp::Bit)),
    ("set", Form::Bit(BitOp::Set)),
    ("res", Form::Bit(BitOp::Res)),
    ("push", Form::Stack(Instr::Push)),
    ("pop", Form::Stack(Instr::Pop)),
    ("jump", Form::Transfer { returns: false }),
    ("call", Form::Transfer { returns: true }),
    ("rst", Form::Restart),
];

pub(in crate::check) fn builtin_names() -> impl Iterator<Item = &'static str> + Clone {
    FORMS.iter().map(|form| form.0)
}

impl Assembler<'_, '_> {
    pub(super) fn builtin(&mut self, name: &ast::Name, arguments: &[ast::Expr]) -> Outcome {
        let text = &*name.text;
        let shared = INSTRUCTIONS
            .iter()
            .map(|&(name, bare)| (name, Form::Bare(bare)));
        let Some((_, form)) = shared.chain(FORMS).find(|form| form.0 == text) else {
            if !matches!(
                self.checker.builtin(name, &[], self.span).kind,
                ExprKind::Error
            ) {
                return self.no_form(
                    self.span,
                    "assignments, calls and the built-ins that are instructions",
                );
            }
            return Err(Refused);
        };
        let arity = match form {
            Form::Bare(_) => 0,
            Form::Bit(_) => 2,
            _ => 1,
        };
        if !self.checker.builtin_arity(name, arguments, arity) {
            return Err(Refused);
        }
        let operand = arguments
            .last()
            .map_or(Ok(Term::Other), |last| self.term(last))?;
        match (form, &operand, operand.place()) {
            // With interrupts off and one pending, the CPU reads the byte after `halt` twice.
            (Form::Bare(Bare::Halt), ..) => self.emit_all([Bare::Halt, Bare::Nop].map(Instr::Bare)),
            (Form::Bare(bare), ..) => self.emit(Instr::Bare(bare)),
            (Form::Alu(op), ..) if self.emit_on(|operand| Instr::Alu(op, operand), &operand)? => {}
            (Form::Shift(op), _, Some(place)) => self.emit(Instr::Shift(op, place)),
            (Form::Bit(op), _, Some(place)) => {
                let bit = self
                    .checker
                    .number(&arguments[0], 0..=7, "a bit")
                    .ok_or(Refused)?;
                self.emit(Instr::Bit(op, bit as u8, place));
            }
            (Form::Stack(instr), &Term::Pair(pair), _) if pair != Pair::SP => {
                self.emit(instr(pair))
            }
            (Form::Transfer { returns: false }, Term::Pair(Pair::HL), _) => {
                self.emit(Instr::Bare(Bare::JumpHl))
            }
            (Form::Transfer { returns: true }, Term::Pair(Pair::HL), _) => {
                self.emit(Instr::Call(
                    None,
                    Target::Function(self.checker.program.helper("call_hl")),
                ));
            }
            (Form::Transfer { returns }, Term::Constant(address), _) => {
                let instr = if returns { Instr::Call } else { Instr::Goto };
                match address.kind {
                    ExprKind::Address(Symbol::Function(function)) => {
                        self.emit(instr(None, Target::Function(function)))
                    }
                    _ => self.emit_with(instr(None, Target::Fixed(0)), address, 2)?,
                }
            }
            (Form::Restart, ..) => {
                let vector = self.checker.restart_vector(&arguments[0]).ok_or(Refused)?;
                self.emit(Instr::Rst(vector));
            }
            _ => {
                let operands: &[&str] = match form {
                    Form::Alu(_) => &["r", "[hl]", "12"],
                    Form::Bit(_) => &["7, r", "7, [hl]"],
                    Form::Stack(_) => &["af", "bc", "de", "hl"],
                    Form::Transfer { .. } => &["hl", "function", "ADDRESS"],
                    _ => &["r", "[hl]"],
                };
                let forms: Vec<String> = operands
                    .iter()
                    .map(|operand| format!("`{text}!({operand})`"))
                    .collect();
                return self.no_form(self.span, &forms.join(", "));
            }
        }
        Ok(())
    }
}
