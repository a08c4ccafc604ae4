//! What the expressions in register statements stand for.

use super::{Assembler, Outcome, Refused};
use crate::hir::{Expr, ExprKind, Step, Symbol};
use crate::sm83::{Address, Instr, Operand, Pair, Reg};
use crate::syntax::ast::{self, Operator};
use crate::types::{Int, Type};

#[derive(Clone)]
pub(super) enum Term {
    Reg(Reg),
    Pair(Pair),
    AtHl,
    /// `[bc]`, `[de]`, `[hl++]`, `[hl--]` or `[$FF00 + c]`.
    Indirect(Address),
    /// The memory at a constant address, and how many bytes of it are meant.
    Memory(Expr, u8),
    Constant(Expr),
    /// One bit of a register or of `[hl]`.
    Bit(Operand, u8),
    /// Something that is not an operand of any instruction.
    Other,
}

impl Term {
    /// A register or `[hl]`, which all one-byte instructions accept.
    pub(super) fn place(&self) -> Option<Operand> {
        match self {
            Self::Reg(reg) => Some(Operand::Reg(*reg)),
            Self::AtHl => Some(Operand::AtHl),
            _ => None,
        }
    }

    pub(super) fn number(&self) -> Option<i64> {
        match self {
            Self::Constant(value) => value.int(),
            _ => None,
        }
    }
}

impl Assembler<'_, '_> {
    pub(super) fn is_sp(&self, expr: &ast::Expr) -> bool {
        matches!(&expr.kind, ast::ExprKind::Name(name) if matches!(&**name, "sp" | "SP") && self.checker.find(name).is_none())
    }

    pub(super) fn names_register(&self, expr: &ast::Expr) -> bool {
        use ast::ExprKind as Kind;
        match &expr.kind {
            Kind::Register(_) => true,
            Kind::Name(_) => self.is_sp(expr),
            Kind::Negate(it)
            | Kind::Not(it)
            | Kind::Deref(it)
            | Kind::AddressOf(it)
            | Kind::Cast(it, _) => self.names_register(it),
            Kind::Step(_, it) | Kind::Field(it, _) | Kind::Bit(it, _) => self.names_register(it),
            Kind::Binary(_, left, right) | Kind::Index(left, right) => {
                self.names_register(right) || self.names_register(left)
            }
            Kind::Call(_, list) | Kind::Builtin(_, list) | Kind::List(list) => {
                list.iter().any(|it| self.names_register(it))
            }
            _ => false,
        }
    }

    pub(super) fn term(&mut self, expr: &ast::Expr) -> Outcome<Term> {
        Ok(match &expr.kind {
            ast::ExprKind::Register(name) => Reg::parse(name)
                .map(Term::Reg)
                .or(Pair::parse(name).map(Term::Pair))
                .unwrap_or(Term::Other),
            _ if self.is_sp(expr) => Term::Pair(Pair::SP),
            ast::ExprKind::List(list) if list.len() == 1 => self.memory(&list[0])?,
            ast::ExprKind::Deref(address) if self.names_register(address) => {
                self.memory(address)?
            }
            ast::ExprKind::Bit(base, bit @ ..8) => self
                .term(base)?
                .place()
                .map_or(Term::Other, |place| Term::Bit(place, *bit as u8)),
            _ if self.names_register(expr) => Term::Other,
            _ => {
                let value = self.checker.expr(expr, None);
                let value = if value.ty.is_aggregate() && matches!(value.kind, ExprKind::Data(_)) {
                    self.checker.address(value)
                } else {
                    value
                };
                let width = value.width();
                match value.kind {
                    _ if value.ty == Type::Error => return Err(Refused),
                    ExprKind::Deref(address) if address.late_size(&mut |_| {}).is_some() => {
                        Term::Memory(*address, width)
                    }
                    _ if value.late_size(&mut |_| {}).is_some() => Term::Constant(value),
                    _ => Term::Other,
                }
            }
        })
    }

    /// What stands in square brackets.
    fn memory(&mut self, address: &ast::Expr) -> Outcome<Term> {
        Ok(match (self.term(address)?, &address.kind) {
            (Term::Pair(Pair::HL), _) => Term::AtHl,
            (Term::Pair(Pair::BC), _) => Term::Indirect(Address::Bc),
            (Term::Pair(Pair::DE), _) => Term::Indirect(Address::De),
            (Term::Reg(Reg::C), _) => Term::Indirect(Address::HighC),
            (Term::Constant(value), _) => {
                let value = if value.ty.is_literal() {
                    self.checker.coerce(value, &Type::ptr())
                } else {
                    value
                };
                Term::Memory(value, 1)
            }
            (_, ast::ExprKind::Step(operator, base))
                if matches!(base.kind, ast::ExprKind::Register("hl")) =>
            {
                Term::Indirect(if *operator == Operator::Add {
                    Address::HlUp
                } else {
                    Address::HlDown
                })
            }
            (_, ast::ExprKind::Binary(Operator::Add, left, right)) => {
                match (self.term(left)?, self.term(right)?) {
                    (page, Term::Reg(Reg::C)) | (Term::Reg(Reg::C), page)
                        if page.number() == Some(0xFF00) =>
                    {
                        Term::Indirect(Address::HighC)
                    }
                    _ => Term::Other,
                }
            }
            _ => Term::Other,
        })
    }

    /// Emits an instruction whose immediate operand, of `bytes` bytes, is `value`.
    pub(super) fn emit_with(&mut self, instr: Instr, value: &Expr, bytes: u8) -> Outcome {
        let (signed, unsigned) = (Int::new(bytes, true), Int::new(bytes, false));
        if let Some(number) = value.int() {
            if !signed.holds(number) && !crate::check::conversions::literal_fits(value, unsigned) {
                let (what, hint) = if bytes == 1 {
                    ("a byte", "a register holds")
                } else {
                    ("16 bits", "a pair holds")
                };
                return self.refuse(
                    value.span,
                    format!("{number} is out of range for {what}"),
                    format!("{hint} {} to {}", signed.min(), unsigned.max()),
                );
            }
            self.emit(instr.with_immediate(number as u16));
        } else if let (Instr::LdPair(pair, _), ExprKind::Address(Symbol::Function(function))) =
            (instr, &value.kind)
        {
            self.emit(Instr::LdFunction(pair, *function));
        } else if value.width() > bytes {
            let hint = "`[Name]` is the byte at an address; `high!(Name)` and `low!(Name)` are the address's own bytes";
            return self.refuse(value.span, "an address does not fit in a byte", hint);
        } else {
            self.fixed_once_laid_out(value)?;
            self.steps
                .push((Step::Late(instr, value.clone()), self.span));
        }
        Ok(())
    }

    /// Data is laid out before code is made, but functions only afterwards.
    pub(super) fn fixed_once_laid_out(&mut self, value: &Expr) -> Outcome {
        let mut names_function = false;
        value.late_size(&mut |symbol| names_function |= matches!(symbol, Symbol::Function(_)));
        if names_function {
            return self.refuse(
                value.span,
                "register code can only load a function's address into a pair",
                "write `hl = name`",
            );
        }
        Ok(())
    }

    /// Emits an instruction that takes a register, `[hl]` or a byte. False if `source` is none of them.
    pub(super) fn emit_on(
        &mut self,
        instr: impl Fn(Operand) -> Instr,
        source: &Term,
    ) -> Outcome<bool> {
        match (source, source.place()) {
            (_, Some(place)) => self.emit(instr(place)),
            (Term::Constant(value), _) => self.emit_with(instr(Operand::Imm(0)), value, 1)?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}
