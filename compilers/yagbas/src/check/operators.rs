//! Unary and binary operators.

use tritboy_source::Span;

use super::conversions::literal_fits;
use super::{Checker, Meaning, constant, faulty};
use crate::arithmetic::{BinaryOp, Comparison, mask};
use crate::hir::{Expr, ExprKind, Symbol};
use crate::syntax::ast::{self, Operator};
use crate::types::{Int, Type};

/// Builds an operation on operands that have their final types, and folds it if it can.
pub(super) fn arithmetic(op: BinaryOp, left: Expr, right: Expr, ty: Type, span: Span) -> Expr {
    if let (Some(x), Some(y), Some(int)) = (left.int(), right.int(), ty.scalar()) {
        let bits = op.apply(
            x as u32 & mask(int.bytes),
            y as u32 & mask(right.width()),
            int.bytes,
        );
        return constant(int.wrap(bits.into()), ty, span);
    }
    Expr {
        kind: ExprKind::Binary(op, Box::new(left), Box::new(right)),
        ty,
        span,
    }
}

fn binary_op(operator: Operator, signed: bool) -> BinaryOp {
    match operator {
        Operator::Multiply => BinaryOp::Multiply,
        Operator::Divide => BinaryOp::Divide { signed },
        Operator::Remainder => BinaryOp::Remainder { signed },
        Operator::Subtract => BinaryOp::Subtract,
        Operator::ShiftLeft => BinaryOp::ShiftLeft,
        Operator::ShiftRight => BinaryOp::ShiftRight { signed },
        Operator::And => BinaryOp::And,
        Operator::Xor => BinaryOp::Xor,
        Operator::Or => BinaryOp::Or,
        _ => BinaryOp::Add,
    }
}

fn is_bitwise(operator: Operator) -> bool {
    matches!(operator, Operator::And | Operator::Or | Operator::Xor)
}

fn is_shift(operator: Operator) -> bool {
    matches!(operator, Operator::ShiftLeft | Operator::ShiftRight)
}

impl Checker<'_> {
    pub(super) fn negate(&mut self, operand: &ast::Expr, hint: Option<&Type>, span: Span) -> Expr {
        let operand = self.expr(operand, hint);
        match (&operand.ty, operand.int()) {
            (Type::Error, _) => operand,
            (Type::Literal { .. }, Some(value)) => {
                constant(value.saturating_neg(), Type::LITERAL, span)
            }
            (Type::Int(_), _) => {
                let ty = operand.ty.clone();
                arithmetic(
                    BinaryOp::Subtract,
                    constant(0, ty.clone(), span),
                    operand,
                    ty,
                    span,
                )
            }
            _ => self.mismatch(&operand, "a number"),
        }
    }

    pub(super) fn not(&mut self, operand: &ast::Expr, hint: Option<&Type>, span: Span) -> Expr {
        let operand = self.expr(operand, hint);
        let ty = operand.ty.clone();
        match (&ty, operand.int()) {
            (Type::Error, _) => operand,
            (Type::Literal { .. }, Some(value)) => match hint {
                Some(&Type::Int(int)) if int.holds(value) => {
                    constant(int.wrap(!value), Type::LITERAL, span)
                }
                _ => constant(!value, Type::Literal { mask: true }, span),
            },
            (Type::Bool, Some(value)) => constant(1 - value, ty, span),
            (Type::Bool, None) => Expr {
                kind: ExprKind::Not(Box::new(operand)),
                ty,
                span,
            },
            (Type::Int(_) | Type::Bitbag(_), _) => {
                let ones = constant(ty.scalar().map_or(0, |int| int.wrap(-1)), ty.clone(), span);
                arithmetic(BinaryOp::Xor, operand, ones, ty, span)
            }
            _ => self.mismatch(&operand, "a number or `bool`"),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let hint = hint.filter(|hint| matches!(hint, Type::Int(_)) && !operator.is_comparison());
        let beside = |other: &Expr| {
            Some(other.ty.clone())
                .filter(|ty| matches!(ty, Type::Int(_)))
                .or(hint.cloned())
        };
        let (left, right) = if is_shift(operator) {
            (self.expr(left, hint), self.expr(right, None))
        } else if self.takes_its_context(left) {
            let right = self.expr(right, hint);
            (self.expr(left, beside(&right).as_ref()), right)
        } else {
            let left = self.expr(left, hint);
            let right = self.expr(right, beside(&left).as_ref());
            (left, right)
        };
        self.operate(operator, left, right, hint, span)
    }

    /// Whether an expression has no type of its own, as in `(1 << n) & x`.
    fn takes_its_context(&mut self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ast::ExprKind::Number(_) => true,
            ast::ExprKind::Name(name) if self.context.local(name).is_none() => {
                match self.find(name) {
                    Some(entry) if self.declaring.is_empty() => {
                        matches!(self.demand(entry), Meaning::Const(value) if value.ty.is_literal())
                    }
                    _ => false,
                }
            }
            ast::ExprKind::Negate(operand) | ast::ExprKind::Not(operand) => {
                self.takes_its_context(operand)
            }
            ast::ExprKind::Binary(operator, left, right) => {
                (is_shift(*operator) || self.takes_its_context(right))
                    && self.takes_its_context(left)
            }
            _ => false,
        }
    }

    /// Applies an operator to checked operands.
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: Expr,
        right: Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        if left.ty == Type::Error || right.ty == Type::Error {
            return faulty(span);
        }
        if matches!(operator, Operator::Divide | Operator::Remainder) && right.int() == Some(0) {
            return self.error(
                right.span,
                "this divides by zero",
                "the divisor is a constant 0",
            );
        }
        match (&left.ty, &right.ty) {
            _ if matches!(operator, Operator::AndAlso | Operator::OrElse) => {
                self.logical(operator, left, right, span)
            }
            (Type::Literal { .. }, Type::Literal { .. }) => {
                self.exact(operator, &left, &right, span)
            }
            _ if is_shift(operator) => self.shift(operator, left, right, hint, span),
            (Type::Bool, Type::Bool) | (Type::Bitbag(_), Type::Bitbag(_))
                if left.ty == right.ty && is_bitwise(operator) =>
            {
                let ty = left.ty.clone();
                arithmetic(binary_op(operator, false), left, right, ty, span)
            }
            (Type::Bool, Type::Bool) if operator.is_comparison() => {
                compare(operator, left, right, span)
            }
            (Type::Pointer(_), _) | (_, Type::Pointer(_))
                if matches!(operator, Operator::Add | Operator::Subtract) =>
            {
                self.pointer_arithmetic(operator, left, right, span)
            }
            _ => self.numeric(operator, left, right, span),
        }
    }

    fn logical(&mut self, operator: Operator, left: Expr, right: Expr, span: Span) -> Expr {
        let (left, right) = (
            self.coerce(left, &Type::Bool),
            self.coerce(right, &Type::Bool),
        );
        let decisive = i64::from(operator == Operator::OrElse);
        let kind = match left.int() {
            Some(value) if value == decisive => left.kind,
            Some(_) => right.kind,
            None if decisive == 1 => ExprKind::OrElse(Box::new(left), Box::new(right)),
            None => ExprKind::AndAlso(Box::new(left), Box::new(right)),
        };
        Expr {
            kind,
            ty: Type::Bool,
            span,
        }
    }

    /// Literals combine exactly, and only the result has to fit a type.
    fn exact(&mut self, operator: Operator, left: &Expr, right: &Expr, span: Span) -> Expr {
        let (x, y) = (left.int().unwrap_or(0), right.int().unwrap_or(0));
        let truth = |value: bool| constant(value.into(), Type::Bool, span);
        let count = u32::try_from(y).ok();
        let value = match operator {
            Operator::Multiply => x.checked_mul(y),
            Operator::Divide => x.checked_div(y),
            Operator::Remainder => x.checked_rem(y),
            Operator::Add => x.checked_add(y),
            Operator::Subtract => x.checked_sub(y),
            Operator::ShiftLeft => count.and_then(|count| 2i64.checked_pow(count)?.checked_mul(x)),
            Operator::ShiftRight => count.map(|count| x >> count.min(63)),
            Operator::And | Operator::AndAlso => Some(x & y),
            Operator::Xor => Some(x ^ y),
            Operator::Or | Operator::OrElse => Some(x | y),
            Operator::Equal => return truth(x == y),
            Operator::NotEqual => return truth(x != y),
            Operator::Less => return truth(x < y),
            Operator::LessOrEqual => return truth(x <= y),
            Operator::Greater => return truth(x > y),
            Operator::GreaterOrEqual => return truth(x >= y),
        };
        let mask = [left, right]
            .iter()
            .any(|it| it.ty == Type::Literal { mask: true });
        match value {
            Some(value) => constant(value, Type::Literal { mask }, span),
            None => self.error(
                span,
                "this constant is out of range",
                "constants are worked out in 64 bits, and a shift count is not negative",
            ),
        }
    }

    /// A bitbag or a pointer serves as the number that it holds.
    fn as_number(&mut self, value: Expr) -> Expr {
        match &value.ty {
            Type::Int(_) | Type::Literal { .. } | Type::Error => value,
            Type::Bitbag(_) => self.convert(value, Type::U8),
            Type::Pointer(_) => self.coerce(value, &Type::U16),
            _ => self.mismatch(&value, "a number"),
        }
    }

    /// Gives a literal the type `beside` if it fits, else the first that holds it.
    fn adapt(&mut self, value: Expr, beside: Option<&Type>) -> Expr {
        match beside {
            Some(ty @ &Type::Int(int)) if value.ty.is_literal() && literal_fits(&value, int) => {
                self.convert(value, ty.clone())
            }
            Some(&Type::Int(Int { signed: true, .. })) if value.ty.is_literal() => {
                let wider = Int::ALL
                    .into_iter()
                    .find(|&int| int.signed && literal_fits(&value, int));
                self.coerce(value, &Type::Int(wider.unwrap_or(Int::U32)))
            }
            _ => self.settle(value),
        }
    }

    fn shift(
        &mut self,
        operator: Operator,
        left: Expr,
        right: Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let (left, right) = (self.as_number(left), self.as_number(right));
        if left.ty.is_literal() && right.int().is_some() {
            return self.exact(operator, &left, &right, span);
        }
        let left = self.adapt(left, hint);
        let (Type::Int(int), true) = (left.ty.clone(), right.ty != Type::Error) else {
            return faulty(span);
        };
        let count = match right.int() {
            Some(count @ 0..) => constant(count.min(32), Type::U8, right.span),
            Some(_) => {
                return self.error(
                    right.span,
                    "a shift count cannot be negative",
                    "shift the other way",
                );
            }
            None => right,
        };
        arithmetic(
            binary_op(operator, int.signed),
            left,
            count,
            Type::Int(int),
            span,
        )
    }

    fn numeric(&mut self, operator: Operator, left: Expr, right: Expr, span: Span) -> Expr {
        let (left, right) = match (&left.ty, &right.ty) {
            (Type::Pointer(_), Type::Pointer(_)) => (
                self.convert(left, Type::U16),
                self.convert(right, Type::U16),
            ),
            _ => match self.as_number(left) {
                left if left.ty == Type::Error => return left,
                left => (left, self.as_number(right)),
            },
        };
        let right = self.adapt(right, Some(&left.ty));
        let left = self.adapt(left, Some(&right.ty));
        let (&Type::Int(x), &Type::Int(y)) = (&left.ty, &right.ty) else {
            return faulty(span);
        };
        let mut int = if y.bytes > x.bytes { y } else { x };
        let sign_matters =
            operator.is_comparison() || matches!(operator, Operator::Divide | Operator::Remainder);
        if x.bytes == y.bytes && x != y && sign_matters {
            if right.int().is_some_and(|value| x.holds(value)) {
                int = x;
            } else if left.int().is_some_and(|value| y.holds(value)) {
                int = y;
            } else if operator.is_comparison() && x.bytes < 4 {
                int = Int::new(x.bytes * 2, true);
            } else {
                let message = format!(
                    "`{}` cannot mix `{}` and `{}`",
                    operator.symbol(),
                    x.name(),
                    y.name()
                );
                return self.error(span, message, "convert one side with `as`");
            }
        }
        let (left, right) = (
            self.convert(left, Type::Int(int)),
            self.convert(right, Type::Int(int)),
        );
        if operator.is_comparison() {
            return compare(operator, left, right, span);
        }
        arithmetic(
            binary_op(operator, int.signed),
            left,
            right,
            Type::Int(int),
            span,
        )
    }

    /// A `*T` moves by whole values. A static's name, and a pointer to an array, move by bytes.
    fn pointer_arithmetic(
        &mut self,
        operator: Operator,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Expr {
        let (pointer, offset) = match left.ty {
            Type::Pointer(_) => (left, right),
            _ if operator == Operator::Add => (right, left),
            _ => return self.numeric(operator, left, right, span),
        };
        let (step, ty) = match (&pointer.ty, &pointer.kind) {
            (_, ExprKind::Address(Symbol::Static(_))) => (1, Type::ptr()),
            (Type::Pointer(target), _)
                if !matches!(**target, Type::Array(..))
                    || matches!(pointer.kind, ExprKind::Target) =>
            {
                (self.size_of(target).max(1), pointer.ty.clone())
            }
            _ => (1, Type::ptr()),
        };
        let step = constant(step as i64, Type::U16, span);
        let op = binary_op(operator, false);
        match &offset.ty {
            Type::Pointer(_) if operator == Operator::Subtract => {
                let bytes = arithmetic(op, pointer, offset, Type::U16, span);
                arithmetic(
                    BinaryOp::Divide { signed: false },
                    bytes,
                    step,
                    Type::U16,
                    span,
                )
            }
            Type::Int(_) | Type::Literal { .. } => {
                let offset = self.settle(offset);
                let offset = self.convert(offset, Type::U16);
                let bytes = if step.int() == Some(1) {
                    offset
                } else {
                    arithmetic(BinaryOp::Multiply, offset, step, Type::U16, span)
                };
                arithmetic(op, pointer, bytes, ty, span)
            }
            _ => self.mismatch(&offset, "a number"),
        }
    }
}

/// Compares operands of one type.
fn compare(operator: Operator, left: Expr, right: Expr, span: Span) -> Expr {
    let int = left.ty.scalar().unwrap_or(Int::U8);
    let signed = int.signed;
    let (comparison, exchanged) = match operator {
        Operator::Equal => (Comparison::Equal, false),
        Operator::NotEqual => (Comparison::NotEqual, false),
        Operator::Less => (Comparison::Less { signed }, false),
        Operator::Greater => (Comparison::Less { signed }, true),
        Operator::GreaterOrEqual => (Comparison::AtLeast { signed }, false),
        _ => (Comparison::AtLeast { signed }, true),
    };
    if let (Some(x), Some(y)) = (left.int(), right.int()) {
        let (x, y) = if exchanged { (y, x) } else { (x, y) };
        return constant(
            comparison.holds(x as u32, y as u32, int.bytes).into(),
            Type::Bool,
            span,
        );
    }
    Expr {
        kind: ExprKind::Compare(comparison, Box::new(left), Box::new(right), exchanged),
        ty: Type::Bool,
        span,
    }
}
