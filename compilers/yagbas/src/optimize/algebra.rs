//! Identities. Constants move right and outward, so that they meet and fold.

use super::simplify::Simplifier;
use crate::arithmetic::BinaryOp::{
    self, Add, And, Divide, Multiply, Or, Remainder, ShiftLeft, ShiftRight, Subtract, Xor,
};
use crate::arithmetic::{Comparison, mask};
use crate::ir::{Function, Op, Value};
use crate::types::Int;

const LOGICAL_RIGHT: BinaryOp = ShiftRight { signed: false };
const ZERO_EXTEND: Op = Op::Extend { signed: false };

/// The bits that may be set in a value.
pub(super) fn possible_bits(function: &Function, value: Value) -> u32 {
    fn within(function: &Function, value: Value, depth: u8) -> u32 {
        let inst = &function[value];
        let arg = |index: usize| within(function, inst.args[index], depth - 1);
        let up_to =
            |largest: u64| ((largest + 1).next_power_of_two() - 1).min(u32::MAX.into()) as u32;
        let count = inst
            .args
            .get(1)
            .and_then(|&count| function.as_constant(count));
        let bits = match (inst.op, count) {
            (Op::Const(bits), _) => bits,
            (Op::Compare(_), _) => 1,
            _ if depth == 0 => u32::MAX,
            (ZERO_EXTEND | Op::Truncate, _) => arg(0),
            (Op::Binary(And), _) => arg(0) & arg(1),
            (Op::Binary(Or | Xor), _) => arg(0) | arg(1),
            (Op::ADD, _) => up_to(u64::from(arg(0)) + u64::from(arg(1))),
            (Op::Binary(op @ (ShiftLeft | LOGICAL_RIGHT)), Some(count)) => {
                op.apply(arg(0), count, inst.width)
            }
            (Op::Binary(Divide { signed: false }), Some(divisor @ 1..)) => {
                up_to((arg(0) / divisor).into())
            }
            (Op::Binary(Remainder { signed: false }), Some(divisor @ 1..)) => {
                up_to((divisor - 1).into())
            }
            _ => u32::MAX,
        };
        bits & mask(inst.width)
    }
    within(function, value, 4)
}

/// Puts a constant on the right, and prefers a test for zero.
pub(super) fn canonical_comparison(
    function: &mut Function,
    comparison: Comparison,
    x: Value,
    y: Value,
) -> (Comparison, Value, Value) {
    let width = function[x].width;
    let largest = Int::new(width, comparison.is_signed()).max() as u32;
    match (comparison, function.as_constant(x), function.as_constant(y)) {
        (_, Some(_), None) if comparison.is_equality() => (comparison, y, x),
        (_, Some(constant), None) if constant != largest => {
            let next = function.constant(constant.wrapping_add(1), width);
            canonical_comparison(function, comparison.negated(), y, next)
        }
        (Comparison::Less { signed: false }, None, Some(1)) => {
            (Comparison::Equal, x, function.constant(0, width))
        }
        (Comparison::AtLeast { signed: false }, None, Some(1)) => {
            (Comparison::NotEqual, x, function.constant(0, width))
        }
        _ => (comparison, x, y),
    }
}

impl Simplifier<'_> {
    /// A simpler value that equals this operation.
    pub(super) fn rewrite(&mut self, op: Op, args: &[Value], width: u8) -> Option<Value> {
        let (&x, y) = (args.first()?, args.get(1).copied());
        let constants = (
            self.function.as_constant(x),
            y.and_then(|y| self.function.as_constant(y)),
        );
        let from = self.function[x].width;
        let folded = match (op, constants) {
            (Op::Binary(op), (Some(x), Some(y))) => op.apply(x, y, width),
            (Op::Compare(comparison), (Some(x), Some(y))) => comparison.holds(x, y, from).into(),
            (Op::Extend { signed }, (Some(x), _)) => Int::new(from, signed).wrap(x.into()) as u32,
            (Op::Truncate, (Some(x), _)) => x,
            (Op::Swap, (Some(x), _)) => (x as u8).rotate_left(4).into(),
            _ if !self.rewrites => return None,
            (Op::Binary(op), (Some(_), _)) if op.commutes() => {
                return Some(self.make(Op::Binary(op), &[y?, x], width));
            }
            (Op::Binary(op), (_, Some(constant))) => {
                return self.binary_with_constant(op, x, constant, width);
            }
            (Op::Binary(op), _) => return self.binary_in_general(op, x, y?, width),
            (Op::Compare(comparison), _) => return self.comparison(comparison, x, y?),
            (Op::Extend { signed }, _) => return self.extension(signed, x, width),
            (Op::Truncate, _) => return self.truncation(x, width),
            _ => return None,
        };
        Some(self.function.constant(folded, width))
    }

    fn apply(&mut self, op: BinaryOp, x: Value, constant: u32) -> Value {
        let width = self.function[x].width;
        let y = self.function.right_operand(op, x, constant);
        self.make(Op::Binary(op), &[x, y], width)
    }

    fn bits(&self, value: Value) -> u32 {
        possible_bits(self.function, value)
    }

    fn is_never_negative(&self, value: Value) -> bool {
        self.bits(value) <= mask(self.function[value].width) >> 1
    }

    fn binary_with_constant(
        &mut self,
        op: BinaryOp,
        x: Value,
        constant: u32,
        width: u8,
    ) -> Option<Value> {
        let (ones, bits) = (mask(width), u32::from(width) * 8);
        let inner = self.function.with_constant(x, op);
        let sum = self.function.with_constant(x, Add).filter(|_| width == 2);
        let power = constant
            .is_power_of_two()
            .then(|| constant.trailing_zeros());
        Some(match (op, constant) {
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight { .. }, 0)
            | (Multiply | Divide { .. }, 1) => x,
            (Multiply, 0) | (Remainder { .. }, 1) => self.function.constant(0, width),
            (ShiftLeft, _) if constant >= bits => self.function.constant(0, width),
            (LOGICAL_RIGHT, _) if constant >= bits || self.bits(x) >> constant == 0 => {
                self.function.constant(0, width)
            }
            (ShiftRight { signed: true }, _) if constant >= bits => self.apply(op, x, bits - 1),
            (And, _) if self.bits(x) & constant == 0 => self.function.constant(0, width),
            (And, _) if self.bits(x) & !constant == 0 => x,
            (Or, _) if constant == ones => self.function.constant(ones, width),
            (Subtract, _) => self.apply(Add, x, constant.wrapping_neg()),
            (Add | Multiply | And | Or | Xor, _) if inner.is_some() => {
                self.apply(op, inner?.0, op.apply(inner?.1, constant, width))
            }
            (ShiftLeft | ShiftRight { .. }, _) if inner.is_some() => {
                self.apply(op, inner?.0, (inner?.1 + constant).min(bits))
            }
            // The constant then joins the rest of an address.
            (Multiply | ShiftLeft, _) if sum.is_some() => {
                let scaled = self.apply(op, sum?.0, constant);
                self.apply(Add, scaled, op.apply(sum?.1, constant, width))
            }
            (Multiply, _) if power.is_some() => self.apply(ShiftLeft, x, power?),
            (Divide { signed: false }, _) if power.is_some() => {
                self.apply(LOGICAL_RIGHT, x, power?)
            }
            (Remainder { signed: false }, _) if power.is_some() => self.apply(And, x, constant - 1),
            (ShiftRight { signed: true }, _) if self.is_never_negative(x) => {
                self.apply(LOGICAL_RIGHT, x, constant)
            }
            (Divide { .. } | Remainder { .. }, 1..) => {
                let y = self.function.constant(constant, width);
                return self.division(op, x, y, width);
            }
            _ => return None,
        })
    }

    fn binary_in_general(&mut self, op: BinaryOp, x: Value, y: Value, width: u8) -> Option<Value> {
        let sums = [x, y].map(|value| {
            self.function
                .with_constant(value, Add)
                .filter(|_| width == 2)
        });
        Some(match (op, sums) {
            (Subtract | Xor, _) if x == y => self.function.constant(0, width),
            (And | Or, _) if x == y => x,
            (Add, _) if x == y => self.apply(ShiftLeft, x, 1),
            (Add | Subtract, [Some((x, constant)), _]) => {
                let partial = self.make(Op::Binary(op), &[x, y], width);
                self.apply(Add, partial, constant)
            }
            (Add, [_, Some((y, constant))]) => {
                let partial = self.make(Op::ADD, &[x, y], width);
                self.apply(Add, partial, constant)
            }
            (Divide { .. } | Remainder { .. }, _)
                if self.function.as_constant(x).is_none() && matches!(op, Remainder { .. }) =>
            {
                return self.division(op, x, y, width);
            }
            _ => return None,
        })
    }

    /// Division is cheaper unsigned and narrow. A quotient by zero would show the difference.
    fn division(&mut self, op: BinaryOp, x: Value, y: Value, width: u8) -> Option<Value> {
        let unsigned = if matches!(op, Divide { .. }) {
            Divide { signed: false }
        } else {
            Remainder { signed: false }
        };
        if op != unsigned {
            return (self.is_never_negative(x) && self.is_never_negative(y))
                .then(|| self.make(Op::Binary(unsigned), &[x, y], width));
        }
        let narrow = [1, 2]
            .into_iter()
            .find(|&narrow| narrow < width && self.bits(x) | self.bits(y) <= mask(narrow))?;
        let args = [x, y].map(|value| self.make(Op::Truncate, &[value], narrow));
        let result = self.make(Op::Binary(op), &args, narrow);
        Some(self.make(ZERO_EXTEND, &[result], width))
    }

    fn extension(&mut self, signed: bool, x: Value, width: u8) -> Option<Value> {
        match self.function[x].op {
            Op::Extend { signed: inner } if signed || !inner => Some(self.make(
                Op::Extend { signed: inner },
                &[self.function[x].args[0]],
                width,
            )),
            _ if signed && self.is_never_negative(x) => Some(self.make(ZERO_EXTEND, &[x], width)),
            _ => None,
        }
    }

    /// Instruction selection drops the high bytes of most operations by itself.
    fn truncation(&mut self, x: Value, width: u8) -> Option<Value> {
        let inst = self.function[x].clone();
        let inner = *inst.args.first()?;
        match inst.op {
            Op::Extend { .. } | Op::Truncate => {
                Some(match self.function[inner].width.cmp(&width) {
                    std::cmp::Ordering::Less => self.make(inst.op, &[inner], width),
                    std::cmp::Ordering::Equal => inner,
                    std::cmp::Ordering::Greater => self.make(Op::Truncate, &[inner], width),
                })
            }
            Op::Binary(Multiply)
                if inst
                    .args
                    .iter()
                    .all(|&arg| self.function[arg].op != Op::Binary(Multiply)) =>
            {
                let args =
                    [inner, inst.args[1]].map(|value| self.make(Op::Truncate, &[value], width));
                Some(self.make(inst.op, &args, width))
            }
            _ => None,
        }
    }

    fn compare(&mut self, comparison: Comparison, x: Value, constant: u32) -> Value {
        let y = self.function.constant(constant, self.function[x].width);
        self.make(Op::Compare(comparison), &[x, y], 1)
    }

    fn comparison(&mut self, comparison: Comparison, x: Value, y: Value) -> Option<Value> {
        let width = self.function[x].width;
        let canonical = canonical_comparison(self.function, comparison, x, y);
        if canonical != (comparison, x, y) {
            return Some(self.make(Op::Compare(canonical.0), &[canonical.1, canonical.2], 1));
        }
        if let Some(truth) = self.decided(comparison, x, y) {
            return Some(self.function.constant(truth.into(), 1));
        }
        if comparison.is_signed() && self.is_never_negative(x) && self.is_never_negative(y) {
            return Some(self.make(Op::Compare(comparison.unsigned()), &[x, y], 1));
        }
        if (comparison.is_signed() || comparison.is_equality())
            && let (Op::Extend { signed: true }, Some(&inner)) =
                (self.function[x].op, self.function[x].args.first())
        {
            let narrow = self.function[inner].width;
            let fits =
                |bits: u32| Int::new(narrow, true).holds(Int::new(width, true).wrap(bits.into()));
            let is_extended = self.function[y].op == self.function[x].op
                && self.function[self.function[y].args[0]].width == narrow;
            if is_extended || self.function.as_constant(y).is_some_and(fits) {
                let y = self.make(Op::Truncate, &[y], narrow);
                return Some(self.make(Op::Compare(comparison), &[inner, y], 1));
            }
        }
        if !comparison.is_signed()
            && let Some(narrow) = [1, 2]
                .into_iter()
                .find(|&narrow| narrow < width && self.bits(x) | self.bits(y) <= mask(narrow))
            && self.function.with_constant(x, And).is_none()
        {
            let args = [x, y].map(|value| self.make(Op::Truncate, &[value], narrow));
            return Some(self.make(Op::Compare(comparison), &args, 1));
        }
        let constant = self
            .function
            .as_constant(y)
            .filter(|_| comparison.is_equality())?;
        self.equality(comparison, x, constant)
    }

    fn decided(&self, comparison: Comparison, x: Value, y: Value) -> Option<bool> {
        let width = self.function[x].width;
        let int = Int::new(width, comparison.is_signed());
        let (left, right) = (self.function.as_constant(x), self.function.as_constant(y));
        let is_less = matches!(comparison, Comparison::Less { .. });
        match (comparison.is_equality(), right) {
            _ if x == y => Some(comparison.holds(0, 0, width)),
            (true, Some(constant)) if constant & !self.bits(x) != 0 => {
                Some(comparison == Comparison::NotEqual)
            }
            (false, Some(constant)) if constant == int.min() as u32 & mask(width) => Some(!is_less),
            (false, Some(constant)) if !int.signed && self.bits(x) < constant => Some(is_less),
            (false, _) if left == Some(int.max() as u32) => Some(!is_less),
            _ => None,
        }
    }

    /// `x == constant` or `x != constant`.
    fn equality(&mut self, comparison: Comparison, x: Value, constant: u32) -> Option<Value> {
        let inst = self.function[x].clone();
        if let Op::Compare(inner) = inst.op {
            let keeps = (comparison == Comparison::NotEqual) == (constant == 0);
            return Some(self.make(
                Op::Compare(if keeps { inner } else { inner.negated() }),
                &inst.args,
                1,
            ));
        }
        if let Some((value, flipped)) = self.function.with_constant(x, Xor) {
            return Some(self.compare(comparison, value, constant ^ flipped));
        }
        if constant.is_power_of_two() && self.bits(x) == constant {
            return Some(self.compare(comparison.negated(), x, 0));
        }
        // A bit field is tested where it lies.
        let (field, bits) = self
            .function
            .with_constant(x, And)
            .unwrap_or((x, mask(inst.width)));
        let (whole, lowest) = self
            .function
            .with_constant(field, LOGICAL_RIGHT)
            .filter(|_| inst.width == 1)?;
        let masked = self.apply(And, whole, bits << lowest);
        (constant << lowest <= 0xFF).then(|| self.compare(comparison, masked, constant << lowest))
    }
}
