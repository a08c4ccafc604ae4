//! Spells out what the CPU cannot do: multiplication, division, shifts by a variable and signed comparison.

use tritboy_source::Span;

use super::algebra::possible_bits;
use crate::arithmetic::BinaryOp::{
    self, Add, And, Divide, Multiply, Remainder, ShiftLeft, ShiftRight, Subtract, Xor,
};
use crate::arithmetic::{Comparison, mask};
use crate::hir::Program;
use crate::ir::{BlockId, Function, Op, Value};

const LOGICAL_RIGHT: BinaryOp = ShiftRight { signed: false };

/// With `cleverly`, constants become shifts and additions; everything else calls the runtime.
pub(super) fn expand(function: &mut Function, program: &Program, cleverly: bool) {
    for block in 0..function.blocks.len() {
        for value in std::mem::take(&mut function.blocks[block].insts) {
            let inst = &function[value];
            let expanded = match (inst.op, &inst.args[..]) {
                (Op::Binary(op), &[x, y]) => {
                    let (width, span) = (inst.width, inst.span);
                    let args = [x, y].map(|value| function.resolve(value));
                    Expander {
                        function,
                        program,
                        block,
                        span,
                        width,
                        cleverly,
                    }
                    .binary(op, args)
                }
                _ => None,
            };
            match expanded {
                Some(result) => function.replace(value, result),
                None => function.blocks[block].insts.push(value),
            }
        }
    }
    function.forward_copies();
}

/// Flipping both sign bits keeps the order. A comparison with zero stays, as a test of that bit.
pub(super) fn make_comparisons_unsigned(function: &mut Function) {
    for block in 0..function.blocks.len() {
        for value in std::mem::take(&mut function.blocks[block].insts) {
            if let (Op::Compare(comparison), &[x, y]) =
                (function[value].op, &function[value].args[..])
                && comparison.is_signed()
                && function.as_constant(y) != Some(0)
            {
                let (width, span) = (function[x].width, function[value].span);
                let sign = function.constant(!(mask(width) >> 1), width);
                function[value].args = [x, y]
                    .map(|arg| function.append(block, Op::Binary(Xor), &[arg, sign], width, span))
                    .to_vec();
                function[value].op = Op::Compare(comparison.unsigned());
            }
            function.blocks[block].insts.push(value);
        }
    }
}

struct Expander<'a> {
    function: &'a mut Function,
    program: &'a Program,
    block: BlockId,
    span: Span,
    width: u8,
    cleverly: bool,
}

impl Expander<'_> {
    fn binary(&mut self, op: BinaryOp, [x, y]: [Value; 2]) -> Option<Value> {
        let constant = self.function.as_constant(y);
        let bits = self.width * 8;
        Some(match (op, constant.filter(|_| self.cleverly)) {
            (Multiply, Some(factor)) if self.width < 4 || factor.count_ones() <= 3 => {
                self.times(x, factor)
            }
            (Multiply, _) => self.multiply(x, y),
            (Divide { signed } | Remainder { signed }, Some(divisor @ 2..))
                if self.has_shortcut(divisor, signed) =>
            {
                let quotient = if signed {
                    self.signed_by_power_of_two(x, divisor)
                } else {
                    self.byte_by_reciprocal(x, divisor)
                };
                if let Divide { .. } = op {
                    return Some(quotient);
                }
                let product = self.times(quotient, divisor);
                self.pair(Subtract, x, product)
            }
            (Divide { signed } | Remainder { signed }, _) => {
                self.divide([x, y], signed, matches!(op, Remainder { .. }))
            }
            (ShiftLeft, _) if constant.is_none() => {
                self.call(&format!("shift_left_{bits}"), &[x, y], self.width)
            }
            (ShiftRight { signed }, _) if constant.is_none() => self.call(
                &format!("shift_right_{}{bits}", if signed { 'i' } else { 'u' }),
                &[x, y],
                self.width,
            ),
            _ => return None,
        })
    }

    fn emit(&mut self, op: Op, args: &[Value], width: u8) -> Value {
        self.function.append(self.block, op, args, width, self.span)
    }

    fn pair(&mut self, op: BinaryOp, x: Value, y: Value) -> Value {
        self.emit(Op::Binary(op), &[x, y], self.function[x].width)
    }

    fn with(&mut self, op: BinaryOp, x: Value, constant: u32) -> Value {
        let y = self.function.right_operand(op, x, constant);
        self.pair(op, x, y)
    }

    fn resize(&mut self, value: Value, width: u8, signed: bool) -> Value {
        self.function
            .resize(self.block, value, width, signed, self.span)
    }

    fn call(&mut self, helper: &str, args: &[Value], width: u8) -> Value {
        self.emit(Op::PureCall(self.program.helper(helper)), args, width)
    }

    fn fits(&self, value: Value, width: u8) -> bool {
        self.cleverly && possible_bits(self.function, value) <= mask(width)
    }

    /// Horner's rule over the factor's digits, which may be -1 where that makes them fewer.
    fn times(&mut self, x: Value, factor: u32) -> Value {
        let width = self.function[x].width;
        let binary: Vec<(u32, BinaryOp)> = (0..32)
            .filter(|bit| factor >> bit & 1 == 1)
            .map(|bit| (bit, Add))
            .collect();
        let (mut signed, mut rest) = (Vec::new(), u64::from(factor));
        while rest & u64::from(mask(width)) != 0 {
            let bit = rest.trailing_zeros();
            let in_run = rest >> bit & 3 == 3;
            signed.push((bit, if in_run { Subtract } else { Add }));
            rest = if in_run {
                rest + (1 << bit)
            } else {
                rest - (1 << bit)
            };
        }
        // There is `add hl`, but no `sub hl`.
        let cost = |digits: &[(u32, BinaryOp)]| {
            digits
                .iter()
                .map(|digit| {
                    if digit.1 == Subtract && width == 2 {
                        4
                    } else {
                        1
                    }
                })
                .sum::<u32>()
        };
        let digits = if cost(&signed) + 1 < cost(&binary) {
            signed
        } else {
            binary
        };
        let mut product = self.function.constant(0, width);
        let mut scale = digits.last().map_or(0, |top| top.0);
        for &(bit, op) in digits.iter().rev() {
            let shifted = self.with(ShiftLeft, product, scale - bit);
            (product, scale) = (self.pair(op, shifted, x), bit);
        }
        self.with(ShiftLeft, product, scale)
    }

    fn multiply(&mut self, x: Value, y: Value) -> Value {
        let (x, y) = if self.fits(x, 1) { (y, x) } else { (x, y) };
        if self.width == 4 {
            return self.call("multiply_32", &[x, y], 4);
        }
        if self.width == 2 && !self.fits(y, 1) {
            return self.call("multiply_16", &[x, y], 2);
        }
        let args = [self.resize(x, 2, false), self.resize(y, 1, false)];
        let product = self.call("multiply_16_by_8", &args, 2);
        self.resize(product, self.width, false)
    }

    fn has_shortcut(&self, divisor: u32, signed: bool) -> bool {
        if signed {
            divisor.is_power_of_two() && divisor <= mask(self.width) >> 1
        } else {
            self.width == 1
        }
    }

    /// A shift rounds down, so a negative dividend is first moved up.
    fn signed_by_power_of_two(&mut self, x: Value, divisor: u32) -> Value {
        let sign = self.with(
            ShiftRight { signed: true },
            x,
            u32::from(self.width) * 8 - 1,
        );
        let bias = self.with(And, sign, divisor - 1);
        let biased = self.pair(Add, x, bias);
        self.with(
            ShiftRight { signed: true },
            biased,
            divisor.trailing_zeros(),
        )
    }

    /// Multiplies by the smallest scaled reciprocal that is exact for every byte.
    fn byte_by_reciprocal(&mut self, x: Value, divisor: u32) -> Value {
        if divisor > 127 {
            let limit = self.function.constant(divisor, 1);
            return self.emit(
                Op::Compare(Comparison::AtLeast { signed: false }),
                &[x, limit],
                1,
            );
        }
        let reciprocal = |shift: u32| (1u32 << shift).div_ceil(divisor);
        let shift = (8..16)
            .find(|&shift| (0..256).all(|n| (n * reciprocal(shift)) >> shift == n / divisor))
            .unwrap_or(15);
        let wide = self.resize(x, 2, false);
        let product = self.times(wide, reciprocal(shift) & 0xFF);
        let mut quotient = self.with(LOGICAL_RIGHT, product, 8);
        if reciprocal(shift) > 0xFF {
            // The ninth bit of the reciprocal adds the dividend once more.
            let sum = self.pair(Add, quotient, wide);
            quotient = self.with(LOGICAL_RIGHT, sum, shift - 8);
            return self.resize(quotient, 1, false);
        }
        quotient = self.resize(quotient, 1, false);
        self.with(LOGICAL_RIGHT, quotient, shift - 8)
    }

    /// Up to 16 bits, one call gives the remainder above the quotient, so `/` and `%` can share it.
    fn divide(&mut self, [x, y]: [Value; 2], signed: bool, remainder: bool) -> Value {
        if self.width == 4 {
            let wanted = self.function.constant(remainder.into(), 1);
            return self.call(
                if signed { "divide_i32" } else { "divide_u32" },
                &[x, y, wanted],
                4,
            );
        }
        // `x % 0` is all of `x`, and the routine for a byte divisor has only a byte of remainder.
        let never_zero = self.function.as_constant(y).is_some_and(|it| it != 0);
        let by_byte =
            !signed && (self.width == 1 || (self.fits(y, 1) && (!remainder || never_zero)));
        let args = [
            self.resize(x, 2, signed),
            self.resize(y, if by_byte { 1 } else { 2 }, signed),
        ];
        let helper = match (by_byte, signed) {
            (true, _) => "divide_16_by_8",
            (_, false) => "divide_u16",
            (_, true) => "divide_i16",
        };
        let mut both = self.call(helper, &args, 4);
        if remainder {
            both = self.with(LOGICAL_RIGHT, both, 16);
        }
        self.resize(both, self.width, false)
    }
}
