//! Arithmetic and comparisons as operations on bytes.

use super::lower::Selector;
use super::{Byte, Direction, Op, Test};
use crate::arithmetic::{BinaryOp, Comparison};
use crate::ir::{self, Value};
use crate::sm83::Alu;

const ZERO: Byte = Byte::Imm(0);

fn padded(mut bytes: Vec<Byte>, width: usize, fill: Byte) -> Vec<Byte> {
    bytes.resize(width, fill);
    bytes
}

impl Selector<'_, '_> {
    pub(super) fn operation(&mut self, value: Value) -> Vec<Byte> {
        let inst = &self.source[value];
        let width = usize::from(inst.width);
        let x = self.bytes(inst.args[0]);
        let y = inst.args.get(1).map_or_else(Vec::new, |&y| self.bytes(y));
        let count = if let [Byte::Imm(count)] = y[..] {
            usize::from(count)
        } else {
            0
        };
        match inst.op {
            ir::Op::Extend { signed: true } => {
                let sign = self.sign(&x);
                padded(x, width, sign)
            }
            ir::Op::Extend { .. } | ir::Op::Truncate => padded(x, width, ZERO),
            ir::Op::Swap => self.compute(Op::Swap, 1, x),
            ir::Op::Compare(_) => self.truth(value),
            ir::Op::Binary(BinaryOp::Add) => self.add(Op::Add, x, y),
            ir::Op::Binary(BinaryOp::Subtract) => self.add(Op::Subtract, x, y),
            ir::Op::Binary(BinaryOp::And) => self.bytewise(Alu::And, &x, &y),
            ir::Op::Binary(BinaryOp::Or) => self.bytewise(Alu::Or, &x, &y),
            ir::Op::Binary(BinaryOp::Xor) => self.bytewise(Alu::Xor, &x, &y),
            ir::Op::Binary(BinaryOp::ShiftLeft) => self.shift_left(x, count),
            ir::Op::Binary(BinaryOp::ShiftRight { signed }) => self.shift_right(x, count, signed),
            op => unreachable!("{op:?} is expanded before selection"),
        }
    }

    fn sign(&mut self, bytes: &[Byte]) -> Byte {
        match bytes[bytes.len() - 1] {
            Byte::Imm(top) => Byte::Imm((top as i8 >> 7) as u8),
            top => self.compute(Op::SignFill, 1, vec![top])[0],
        }
    }

    /// Low bytes that have zero added to them pass through.
    fn add(&mut self, op: Op, x: Vec<Byte>, y: Vec<Byte>) -> Vec<Byte> {
        let through = |(&x, &y): (&Byte, &Byte)| {
            if y == ZERO {
                Some(x)
            } else {
                (x == ZERO && op == Op::Add).then_some(y)
            }
        };
        let mut result: Vec<Byte> = x.iter().zip(&y).map_while(through).collect();
        let skipped = result.len();
        if skipped < x.len() {
            result.extend(self.compute(
                op,
                x.len() - skipped,
                [&x[skipped..], &y[skipped..]].concat(),
            ));
        }
        result
    }

    fn bytewise(&mut self, op: Alu, x: &[Byte], y: &[Byte]) -> Vec<Byte> {
        let fresh = self.fresh(x.len());
        (0..x.len())
            .map(|index| self.logic(op, x[index], y[index], fresh[index]))
            .collect()
    }

    fn logic(&mut self, op: Alu, x: Byte, y: Byte, result: Byte) -> Byte {
        match (op, x, y) {
            (Alu::And, Byte::Imm(x), Byte::Imm(y)) => Byte::Imm(x & y),
            (Alu::Or, Byte::Imm(x), Byte::Imm(y)) => Byte::Imm(x | y),
            (_, Byte::Imm(x), Byte::Imm(y)) => Byte::Imm(x ^ y),
            (_, Byte::Imm(_), _) => self.logic(op, y, x, result),
            (Alu::And, _, Byte::Imm(0xFF)) | (Alu::Or | Alu::Xor, _, ZERO) => x,
            (Alu::And, _, ZERO) | (Alu::Or, _, Byte::Imm(0xFF)) => y,
            _ => {
                self.push(Op::Logic(op), vec![result], vec![x, y]);
                result
            }
        }
    }

    fn shift_left(&mut self, x: Vec<Byte>, count: usize) -> Vec<Byte> {
        let width = x.len();
        let mut bytes = padded(
            [vec![ZERO; (count / 8).min(width)], x].concat(),
            width,
            ZERO,
        );
        let moving = bytes.split_off(bytes.iter().take_while(|&&byte| byte == ZERO).count());
        bytes.extend(match (count % 8, moving.len()) {
            (0, _) | (_, 0) => moving,
            (bits @ 6.., length @ 2..4) => self.compute(
                Op::Shift(Direction::Right, 8 - bits as u8),
                length + 1,
                [vec![ZERO], moving].concat(),
            ),
            (bits, length) => self.compute(Op::Shift(Direction::Left, bits as u8), length, moving),
        });
        padded(bytes, width, ZERO)
    }

    fn shift_right(&mut self, x: Vec<Byte>, count: usize, signed: bool) -> Vec<Byte> {
        let width = x.len();
        let fill = if signed && (count >= 8 || count + 1 == width * 8) {
            self.sign(&x)
        } else {
            ZERO
        };
        if signed && count + 1 >= width * 8 {
            return vec![fill; width];
        }
        let mut moving = x[(count / 8).min(width)..].to_vec();
        while !signed && moving.pop_if(|top| *top == ZERO).is_some() {}
        let shifted = match (count % 8, moving.len()) {
            (0, _) | (_, 0) => moving,
            (bits, length) if signed => self.compute(
                Op::Shift(Direction::SignedRight, bits as u8),
                length,
                moving,
            ),
            (bits @ 6.., length @ 2..4) => {
                let results = [vec![Byte::Discard], self.fresh(length)].concat();
                self.push(
                    Op::Shift(Direction::Left, 8 - bits as u8),
                    results.clone(),
                    [moving, vec![ZERO]].concat(),
                );
                results[1..].to_vec()
            }
            (bits, length) => self.compute(Op::Shift(Direction::Right, bits as u8), length, moving),
        };
        padded(shifted, width, fill)
    }

    /// A test and its sources, and whether the comparison holds when the test does.
    pub(super) fn test(&mut self, value: Value) -> (Test, Vec<Byte>, bool) {
        let inst = &self.source[value];
        let ir::Op::Compare(comparison) = inst.op else {
            unreachable!("only comparisons are tested")
        };
        let (x, y) = (self.bytes(inst.args[0]), self.bytes(inst.args[1]));
        let sense = matches!(comparison, Comparison::Equal | Comparison::Less { .. });
        if comparison.is_signed() {
            return (Test::BitClear(7), vec![x[x.len() - 1]], !sense);
        }
        if let Some((whole, bit)) = self
            .source
            .with_constant(inst.args[0], BinaryOp::And)
            .filter(|mask| mask.1.is_power_of_two())
            && comparison.is_equality()
            && self.source.as_constant(inst.args[1]) == Some(0)
        {
            let bit = bit.trailing_zeros() as u8;
            return (
                Test::BitClear(bit % 8),
                vec![self.bytes(whole)[usize::from(bit / 8)]],
                sense,
            );
        }
        let mut pairs: Vec<(Byte, Byte)> = x
            .into_iter()
            .zip(y)
            .filter(|pair| pair.0 != pair.1)
            .collect();
        if !comparison.is_equality() {
            pairs.drain(..pairs.iter().take_while(|pair| pair.1 == ZERO).count());
        }
        if pairs.is_empty() {
            pairs.push((ZERO, ZERO));
        }
        let (x, y): (Vec<Byte>, Vec<Byte>) = pairs.into_iter().unzip();
        (
            if comparison.is_equality() {
                Test::Equal
            } else {
                Test::Less
            },
            [x, y].concat(),
            sense,
        )
    }

    /// A comparison as a value. It is dropped again if only branches use it.
    fn truth(&mut self, value: Value) -> Vec<Byte> {
        let (test, mut sources, sense) = self.test(value);
        if test == Test::Equal && sources.len() > 2 {
            let (x, y) = sources.split_at(sources.len() / 2);
            let differences = self.bytewise(Alu::Xor, x, y);
            let any = differences
                .into_iter()
                .fold(ZERO, |any, byte| self.bytewise(Alu::Or, &[any], &[byte])[0]);
            sources = vec![any, ZERO];
        }
        self.compute(Op::Truth(test, sense), 1, sources)
    }
}
