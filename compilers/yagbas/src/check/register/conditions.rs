//! Conditions in register code.

use super::operands::Term;
use super::{Assembler, Outcome};
use crate::sm83::{Alu, BitOp, Condition, Instr, Label, Operand, Reg};
use crate::syntax::ast::{self, ExprKind, Operator};
use crate::types::Type;

const FORMS: &str = "`z`, `nz`, `c` and `nc`; `a` compared with a register, `[hl]` or a constant; \
                     `r == 0` and `rr == 0`; a bit such as `r.7`; and these joined by `!`, `&&` and `||`";

impl Assembler<'_, '_> {
    /// Jumps to `target` if the condition comes out as `when`.
    pub(super) fn branch(&mut self, condition: &ast::Expr, when: bool, target: Label) -> Outcome {
        let flag = match &condition.kind {
            ExprKind::Register("z") => Condition::Zero,
            ExprKind::Register("nz") => Condition::NotZero,
            ExprKind::Register("c") => Condition::Carry,
            ExprKind::Register("nc") => Condition::NoCarry,
            ExprKind::Not(inner) => return self.branch(inner, !when, target),
            ExprKind::Binary(operator @ (Operator::AndAlso | Operator::OrElse), left, right) => {
                let decisive = *operator == Operator::OrElse;
                let skip = self.label();
                self.branch(left, decisive, if decisive == when { target } else { skip })?;
                self.branch(right, when, target)?;
                self.emit(Instr::Label(skip));
                return Ok(());
            }
            ExprKind::Binary(operator, left, right)
                if operator.is_comparison() && self.names_register(condition) =>
            {
                return self.compare(*operator, left, right, when, target);
            }
            _ => match self.term(condition)? {
                Term::Bit(place, bit) => {
                    self.emit(Instr::Bit(BitOp::Bit, bit, place));
                    Condition::NotZero
                }
                Term::Constant(value) if value.ty == Type::Bool && value.int().is_some() => {
                    self.emit_all(
                        (value.int() == Some(when.into())).then_some(Instr::Jump(None, target)),
                    );
                    return Ok(());
                }
                _ => return self.no_form(condition.span, FORMS),
            },
        };
        self.jump_if(flag, when, target);
        Ok(())
    }

    fn jump_if(&mut self, flag: Condition, when: bool, target: Label) {
        self.emit(Instr::Jump(
            Some(if when { flag } else { flag.negated() }),
            target,
        ));
    }

    fn compare(
        &mut self,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
        when: bool,
        target: Label,
    ) -> Outcome {
        let span = left.span.to(right.span);
        let (x, y) = (self.term(left)?, self.term(right)?);
        let exchange = !matches!(x, Term::Reg(Reg::A))
            && (matches!(y, Term::Reg(Reg::A)) || matches!(x, Term::Constant(_)));
        let (operator, x, y, first) = if exchange {
            (operator.mirrored(), y, x, right)
        } else {
            (operator, x, y, left)
        };
        if matches!(x, Term::Reg(Reg::A)) {
            if !self.emit_on(|operand| Instr::Alu(Alu::Cp, operand), &y)? {
                return self.no_form(span, FORMS);
            }
            self.jump_on_comparison(operator, when, target);
            return Ok(());
        }
        let jump_if_zero = match (operator, y.number()) {
            (Operator::Equal, Some(0)) => when,
            (Operator::NotEqual | Operator::Greater, Some(0)) => !when,
            _ => return self.no_form(span, FORMS),
        };
        let test = |place| [Instr::Inc(place), Instr::Dec(place)];
        let skip = self.label();
        match (&x, &first.kind) {
            (&Term::Reg(reg), _) => self.emit_all(test(Operand::Reg(reg))),
            (&Term::Pair(pair), _) if pair.halves().is_some() => {
                let [low, high] = pair.halves().unwrap_or([Reg::L, Reg::H]).map(Operand::Reg);
                self.emit_all(test(low));
                self.emit(Instr::Jump(
                    Some(Condition::NotZero),
                    if jump_if_zero { skip } else { target },
                ));
                self.emit_all(test(high));
            }
            (_, ExprKind::Binary(Operator::And, value, mask)) => {
                match (self.term(value)?.place(), self.term(mask)?.number()) {
                    (Some(place), Some(mask @ 1..=0x80)) if mask.count_ones() == 1 => {
                        self.emit(Instr::Bit(BitOp::Bit, mask.trailing_zeros() as u8, place));
                    }
                    _ => return self.no_form(span, FORMS),
                }
            }
            _ => return self.no_form(span, FORMS),
        }
        self.jump_if(Condition::Zero, jump_if_zero, target);
        self.emit(Instr::Label(skip));
        Ok(())
    }

    /// After `cp`, carry means less and zero means equal.
    fn jump_on_comparison(&mut self, operator: Operator, when: bool, target: Label) {
        match operator {
            Operator::Equal => self.jump_if(Condition::Zero, when, target),
            Operator::NotEqual => self.jump_if(Condition::NotZero, when, target),
            Operator::Less => self.jump_if(Condition::Carry, when, target),
            Operator::GreaterOrEqual => self.jump_if(Condition::NoCarry, when, target),
            _ if (operator == Operator::LessOrEqual) == when => {
                self.jump_if(Condition::Carry, true, target);
                self.jump_if(Condition::Zero, true, target);
            }
            _ => {
                let skip = self.label();
                self.jump_if(Condition::Carry, true, skip);
                self.jump_if(Condition::NotZero, true, target);
                self.emit(Instr::Label(skip));
            }
        }
    }
}
