//! Assignments in register code.

use super::operands::Term;
use super::{Assembler, Outcome};
use crate::hir::Storage;
use crate::sm83::{Address, Alu, Bare, BitOp, Instr, Operand, Pair, Reg, Shift};
use crate::syntax::ast::{self, ExprKind, Operator};

/// Past this, repeating `inc` or `dec` is not what anyone would write.
const LONGEST_STEP: i64 = 4;

fn load_forms(target: &Term) -> &'static str {
    match target {
        Term::Reg(Reg::A) => {
            "`a = r`, `a = 12`, `a = [hl]`, `a = [bc]`, `a = [de]`, `a = [hl++]`, `a = [hl--]`, \
             `a = [ADDRESS]`, `a = [$FF00 + c]`, `a = !a`, `a = -a` and `a = x + y`"
        }
        Term::Reg(_) => "`r = r`, `r = 12` and `r = [hl]`; anything else goes through `a`",
        Term::Pair(Pair::SP) => "`sp = hl` and `sp = 1234`",
        Term::Pair(Pair::AF) | Term::Other | Term::Constant(_) => {
            "assignments to `a`, `b`, `c`, `d`, `e`, `h`, `l`, `bc`, `de`, `hl`, `sp`, \
             `[hl]`, `[bc]`, `[de]`, `[hl++]`, `[hl--]`, `[ADDRESS]` and `[$FF00 + c]`"
        }
        Term::Pair(_) => "`rr = 1234`, `rr = rr` and `hl = sp + 12`; load memory a byte at a time",
        Term::AtHl => "`[hl] = r` and `[hl] = 12`",
        Term::Indirect(_) | Term::Memory(..) => {
            "`[...] = a` and `[ADDRESS] = sp`; only `[hl]` takes other values"
        }
        Term::Bit(..) => "`r.7 = true` and `r.7 = false`",
    }
}

fn modify_forms(target: &Term) -> &'static str {
    match target {
        Term::Reg(Reg::A) => {
            "`a += x`, `-=`, `&=`, `|=` and `^=` with a register, `[hl]` or a constant, and `a <<= 1` and `a >>= 1`"
        }
        Term::Reg(_) | Term::AtHl => {
            "`r++`, `r--`, `r += 4` and `r -= 4` (up to 4), `r <<= 1`, `r >>= 1`, `r |= MASK` and `r &= MASK`; \
             other arithmetic goes through `a`"
        }
        Term::Pair(_) => {
            "`rr++`, `rr--`, `rr += 4` and `rr -= 4` (up to 4), `rr <<= 1`, `rr >>= 1`, `hl += rr`, `hl += 1234` and `sp += 12`"
        }
        _ => "those on a register, a pair or `[hl]`; load other memory into `a` first",
    }
}

fn alu(operator: Operator) -> Option<Alu> {
    Some(match operator {
        Operator::Add => Alu::Add,
        Operator::Subtract => Alu::Sub,
        Operator::And => Alu::And,
        Operator::Xor => Alu::Xor,
        Operator::Or => Alu::Or,
        _ => return None,
    })
}

fn same_place(left: &Term, right: &Term) -> bool {
    matches!((left, right), (Term::Pair(x), Term::Pair(y)) if x == y)
        || left.place().is_some() && left.place() == right.place()
}

impl Assembler<'_, '_> {
    pub(super) fn assign(&mut self, target: &Term, value: &ast::Expr) -> Outcome {
        let on_registers = self.names_register(value);
        match (&value.kind, target) {
            (
                ExprKind::Call(name, arguments),
                Term::Reg(_) | Term::Pair(Pair::BC | Pair::DE | Pair::HL),
            ) if self.checker.find(&name.text).is_none_or(|entry| {
                matches!(
                    self.checker.entries[entry].item.kind,
                    ast::ItemKind::Function(_)
                )
            }) =>
            {
                let result = match target {
                    Term::Pair(pair) => pair.halves().into_iter().flatten().collect(),
                    Term::Reg(reg) => vec![*reg],
                    _ => Vec::new(),
                };
                self.call(name, arguments, result)
            }
            (ExprKind::Binary(operator, left, right), _)
                if on_registers || self.reads_memory(value) =>
            {
                self.compute(target, *operator, left, right)
            }
            (ExprKind::Not(operand), Term::Reg(Reg::A)) if on_registers => {
                self.then(target, operand, &[Instr::Bare(Bare::Cpl)])
            }
            (ExprKind::Negate(operand), Term::Reg(Reg::A)) if on_registers => self.then(
                target,
                operand,
                &[Instr::Bare(Bare::Cpl), Instr::Inc(Operand::A)],
            ),
            (ExprKind::Builtin(name, arguments), _)
                if on_registers && &*name.text == "swap" && arguments.len() == 1 =>
            {
                match target.place() {
                    Some(place) => {
                        self.then(target, &arguments[0], &[Instr::Shift(Shift::Swap, place)])
                    }
                    None => self.no_form(self.span, load_forms(target)),
                }
            }
            _ => {
                let source = self.term(value)?;
                self.load(target, &source)
            }
        }
    }

    fn reads_memory(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::Binary(_, left, right) => self.reads_memory(right) || self.reads_memory(left),
            kind => matches!(kind, ExprKind::List(_) | ExprKind::Deref(_)),
        }
    }

    /// Brings `first` to `target` unless it is there, and goes on with `rest`.
    fn then(&mut self, target: &Term, first: &ast::Expr, rest: &[Instr]) -> Outcome {
        if matches!(first.kind, ExprKind::Binary(..) | ExprKind::Call(..))
            || !same_place(target, &self.term(first)?)
        {
            self.assign(target, first)?;
        }
        self.emit_all(rest.iter().copied());
        Ok(())
    }

    /// `target = left operator right`
    fn compute(
        &mut self,
        target: &Term,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Outcome {
        let source = self.term(right)?;
        if let (Term::Pair(Pair::HL), true, Some(offset)) =
            (target, self.is_sp(left), source.number())
        {
            let offset = self.stack_offset(operator, offset)?;
            self.emit(Instr::HlFromSp(offset));
            return Ok(());
        }
        let changed = match target {
            Term::Pair(pair) => (*pair).into(),
            Term::Reg(reg) => (*reg).into(),
            _ => crate::sm83::Regs::NONE,
        };
        let right_is_overwritten = same_place(target, &source)
            || source
                .place()
                .is_some_and(|place| place.reads().has(changed));
        if right_is_overwritten && !same_place(target, &self.term(left)?) {
            return match (operator, target) {
                _ if !same_place(target, &source) => self.no_form(self.span, modify_forms(target)),
                (Operator::Add | Operator::And | Operator::Or | Operator::Xor, _) => {
                    self.modify(target, operator, left)
                }
                (Operator::Subtract, Term::Reg(Reg::A))
                    if !matches!(left.kind, ExprKind::Register("a")) =>
                {
                    self.emit_all([Instr::Bare(Bare::Cpl), Instr::Inc(Operand::A)]);
                    self.modify(target, Operator::Add, left)
                }
                _ => self.no_form(self.span, modify_forms(target)),
            };
        }
        self.then(target, left, &[])?;
        self.modify_by(target, operator, &source)
    }

    fn load(&mut self, target: &Term, source: &Term) -> Outcome {
        if let Term::Memory(address, _) = target
            && address
                .root()
                .is_some_and(|id| self.checker.program.statics[id.0].storage == Storage::Rom)
        {
            return self.refuse(
                self.span,
                "this is in ROM, and cannot be assigned",
                "declare it as `static ram`",
            );
        }
        let unresolved = Address::Fixed(0);
        match (target, source, target.place()) {
            (Term::AtHl, Term::AtHl, _) => return self.no_form(self.span, load_forms(target)),
            (_, _, Some(place)) if self.emit_on(|from| Instr::Ld(place, from), source)? => {}
            (Term::Reg(Reg::A), Term::Indirect(address), _) => self.emit(Instr::LoadA(*address)),
            (Term::Indirect(address), Term::Reg(Reg::A), _) => self.emit(Instr::StoreA(*address)),
            (Term::Reg(Reg::A), Term::Memory(address, 1), _) => {
                self.emit_with(Instr::LoadA(unresolved), address, 2)?
            }
            (Term::Memory(address, 1), Term::Reg(Reg::A), _) => {
                self.emit_with(Instr::StoreA(unresolved), address, 2)?
            }
            (Term::Memory(address, 1 | 2), Term::Pair(Pair::SP), _) => {
                self.emit_with(Instr::StoreSp(0), address, 2)?
            }
            (&Term::Reg(reg), &Term::Indirect(address @ (Address::HlUp | Address::HlDown)), _)
                if reg.pair() != Pair::HL =>
            {
                self.emit_all([
                    Instr::Ld(Operand::Reg(reg), Operand::AtHl),
                    step_hl(address),
                ]);
            }
            (
                &Term::Indirect(address @ (Address::HlUp | Address::HlDown)),
                Term::Reg(_) | Term::Constant(_),
                _,
            ) => {
                self.emit_on(|from| Instr::Ld(Operand::AtHl, from), source)?;
                self.emit(step_hl(address));
            }
            (&Term::Pair(pair), Term::Constant(value), _) if pair != Pair::AF => {
                self.emit_with(Instr::LdPair(pair, 0), value, 2)?
            }
            (Term::Pair(Pair::SP), Term::Pair(Pair::HL), _) => {
                self.emit(Instr::Bare(Bare::SpFromHl))
            }
            (Term::Pair(Pair::HL), Term::Pair(Pair::SP), _) => self.emit(Instr::HlFromSp(0)),
            (&Term::Pair(to), &Term::Pair(from), _) if to != Pair::SP && from != Pair::SP => {
                match (to.halves(), from.halves()) {
                    _ if to == from => {}
                    (Some(to), Some(from)) => {
                        self.emit_all([Instr::copy(to[1], from[1]), Instr::copy(to[0], from[0])])
                    }
                    _ => self.emit_all([Instr::Push(from), Instr::Pop(to)]),
                }
            }
            (&Term::Bit(place, bit), _, _) if matches!(source.number(), Some(0 | 1)) => {
                self.emit(Instr::Bit(
                    if source.number() == Some(1) {
                        BitOp::Set
                    } else {
                        BitOp::Res
                    },
                    bit,
                    place,
                ));
            }
            _ => return self.no_form(self.span, load_forms(target)),
        }
        Ok(())
    }

    /// `target operator= value`
    pub(super) fn modify(
        &mut self,
        target: &Term,
        operator: Operator,
        value: &ast::Expr,
    ) -> Outcome {
        let source = self.term(value)?;
        self.modify_by(target, operator, &source)
    }

    fn modify_by(&mut self, target: &Term, operator: Operator, source: &Term) -> Outcome {
        if let (Term::Reg(Reg::A), Some(op)) = (target, alu(operator))
            && self.emit_on(|operand| Instr::Alu(op, operand), source)?
        {
            return Ok(());
        }
        let sign = if operator == Operator::Subtract {
            -1
        } else {
            1
        };
        match (target, operator, source, source.number()) {
            (Term::Pair(Pair::SP), Operator::Add | Operator::Subtract, _, Some(offset)) => {
                let offset = self.stack_offset(operator, offset)?;
                self.emit(Instr::AddSp(offset));
            }
            (Term::Pair(Pair::HL), Operator::Add, &Term::Pair(pair), _) if pair != Pair::AF => {
                self.emit(Instr::AddHl(pair))
            }
            (_, Operator::Add | Operator::Subtract, _, Some(count))
                if (-LONGEST_STEP..=LONGEST_STEP).contains(&count) =>
            {
                self.step(target, sign * count)?
            }
            (
                Term::Pair(Pair::HL),
                Operator::Add | Operator::Subtract,
                Term::Constant(value),
                number,
            ) if sign == 1 || number.is_some() => {
                self.emit(Instr::Push(Pair::DE));
                self.emit_with(Instr::LdPair(Pair::DE, 0), value, 2)?;
                if let (-1, Some(number)) = (sign, number) {
                    self.steps.pop();
                    self.emit(Instr::LdPair(Pair::DE, (number as u16).wrapping_neg()));
                }
                self.emit_all([Instr::AddHl(Pair::DE), Instr::Pop(Pair::DE)]);
            }
            (_, Operator::ShiftLeft | Operator::ShiftRight, _, Some(count @ 0..=16)) => {
                let once = self.shift_once(target, operator == Operator::ShiftLeft)?;
                self.emit_all(once.repeat(count as usize));
            }
            (
                Term::Reg(_) | Term::AtHl,
                Operator::Or | Operator::And,
                _,
                Some(mask @ -256..=255),
            ) => {
                let (op, bits) = if operator == Operator::Or {
                    (BitOp::Set, mask)
                } else {
                    (BitOp::Res, !mask)
                };
                let bits = (0..8).filter(|bit| bits >> bit & 1 == 1);
                self.emit_all(bits.filter_map(|bit| Some(Instr::Bit(op, bit, target.place()?))));
            }
            _ => return self.no_form(self.span, modify_forms(target)),
        }
        Ok(())
    }

    fn stack_offset(&mut self, operator: Operator, offset: i64) -> Outcome<i8> {
        let offset = match operator {
            Operator::Add => i8::try_from(offset).ok(),
            Operator::Subtract => i8::try_from(offset.saturating_neg()).ok(),
            _ => None,
        };
        offset.map_or_else(
            || {
                self.no_form(
                    self.span,
                    "`sp += e` and `hl = sp + e`, with e from -128 to 127",
                )
            },
            Ok,
        )
    }

    fn shift_once(&mut self, target: &Term, left: bool) -> Outcome<Vec<Instr>> {
        let on = |op, reg| Instr::Shift(op, Operand::Reg(reg));
        let halves = if let Term::Pair(pair) = target {
            pair.halves()
        } else {
            None
        };
        Ok(match (target.place(), halves, left) {
            (Some(place), _, true) => vec![Instr::Shift(Shift::Sla, place)],
            (Some(place), _, false) => vec![Instr::Shift(Shift::Srl, place)],
            (_, Some([Reg::L, _]), true) => vec![Instr::AddHl(Pair::HL)],
            (_, Some([low, high]), true) => vec![on(Shift::Sla, low), on(Shift::Rl, high)],
            (_, Some([low, high]), false) => vec![on(Shift::Srl, high), on(Shift::Rr, low)],
            _ => return self.no_form(self.span, modify_forms(target)),
        })
    }

    /// Adds a small number with `inc` or `dec`.
    pub(super) fn step(&mut self, target: &Term, count: i64) -> Outcome {
        let instr = match (target, target.place(), count > 0) {
            (_, Some(place), true) => Instr::Inc(place),
            (_, Some(place), false) => Instr::Dec(place),
            (&Term::Pair(pair), _, true) if pair != Pair::AF => Instr::IncPair(pair),
            (&Term::Pair(pair), _, false) if pair != Pair::AF => Instr::DecPair(pair),
            _ => return self.no_form(self.span, modify_forms(target)),
        };
        self.emit_all(std::iter::repeat_n(instr, count.unsigned_abs() as usize));
        Ok(())
    }
}

fn step_hl(address: Address) -> Instr {
    if address == Address::HlUp {
        Instr::IncPair(Pair::HL)
    } else {
        Instr::DecPair(Pair::HL)
    }
}
