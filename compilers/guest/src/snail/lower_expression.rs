//! Expressions to bytecode. Types are known here, and a mismatch becomes a failure in its place.

use num_bigint::BigInt;

use super::constant::{Constant, encode};
use super::expression::{Expression, Operator};
use crate::builder::Builder;
use crate::bytecode::{Label, Op, Shortcut, Slot, Test};

/// The string variable that is kept in the list.
pub(super) const TAPE: &str = "_$";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Integer,
    Real,
    Text,
}

impl Kind {
    pub(super) fn of(name: &str) -> Self {
        match name.chars().next_back() {
            Some('%') => Self::Integer,
            Some('$') => Self::Text,
            _ => Self::Real,
        }
    }
}

/// Where a value is, and its type.
pub(super) type Typed = (Slot, Kind);
type Link<'a> = (Operator, Expression<'a>);

pub(super) struct Lowering<'a> {
    pub(super) builder: Builder<'a>,
    /// In order: see `library/strings.routines`.
    pub(super) letters: Vec<char>,
}

/// In these methods `depth` counts the temporaries that are in use.
impl Lowering<'_> {
    pub(super) fn letter_bits(&self) -> u32 {
        usize::BITS - self.letters.len().leading_zeros()
    }

    /// The constant that stands for a string.
    pub(super) fn string(&mut self, text: &str) -> Slot {
        let (mut value, width) = (BigInt::ZERO, u64::from(self.letter_bits()));
        for (position, letter) in (0..).zip(text.chars().rev()) {
            let digit = self.letters.partition_point(|&known| known <= letter);
            for bit in (0..width).filter(|bit| digit >> bit & 1 == 1) {
                value.set_bit(position * width + bit, true);
            }
        }
        self.builder.constant(value)
    }

    pub(super) fn mismatch(&mut self) -> Typed {
        self.builder.fail("type mismatch");
        (Slot::DISCARD, Kind::Integer)
    }

    /// Gives a slot that holds the value: the temporary at `depth`, unless there is one already.
    pub(super) fn value(&mut self, expression: &Expression, depth: usize) -> Typed {
        let temporary = self.builder.temporary(depth);
        self.value_in(temporary, expression, depth)
    }

    /// Puts the value in `to`, with its last instruction, unless some slot has it already.
    pub(super) fn value_in(&mut self, to: Slot, expression: &Expression, depth: usize) -> Typed {
        match expression {
            Expression::Constant(Constant::Integer(value)) => {
                (self.builder.constant(*value), Kind::Integer)
            }
            Expression::Constant(Constant::Real(value)) => {
                (self.builder.constant(encode(*value)), Kind::Real)
            }
            Expression::Constant(Constant::Text(text)) => (self.string(text), Kind::Text),
            Expression::Variable(TAPE) => {
                self.builder.call(to, "tape_to_string", &[]);
                (to, Kind::Text)
            }
            Expression::Variable(name) => (self.builder.register(name), Kind::of(name)),
            Expression::Indexed(name, index) => {
                let index = self.index(index, depth);
                if *name == TAPE {
                    self.builder.emit(Op::Load(to, index));
                } else if Kind::of(name) == Kind::Text {
                    let string = self.builder.register(name);
                    self.builder.call(to, "letter_at", &[string, index]);
                } else {
                    return self.mismatch();
                }
                (to, Kind::Text)
            }
            Expression::Negated(operand) => match self.value(operand, depth) {
                (value, Kind::Real) => {
                    self.builder.call(to, "real_negate", &[value]);
                    (to, Kind::Real)
                }
                operand => {
                    let zero = (self.builder.constant(0), Kind::Integer);
                    self.arithmetic(to, Operator::Subtract, zero, operand)
                }
            },
            Expression::Chain(first, rest) if !is_logic(rest) => self.chain(to, first, rest, depth),
            Expression::Chain(..) | Expression::Not(_) => {
                let if_false = self.builder.label();
                self.branch(expression, false, if_false, depth);
                self.builder.set_truth(to, if_false);
                (to, Kind::Integer)
            }
        }
    }

    /// The value cut toward zero.
    pub(super) fn index(&mut self, expression: &Expression, depth: usize) -> Slot {
        match self.value(expression, depth) {
            (index, Kind::Integer) => index,
            (index, Kind::Real) => {
                let (cut, zero) = (self.builder.temporary(depth), self.builder.constant(0));
                self.builder
                    .call_with_shortcut(Shortcut::Sum, cut, "cut", [index, zero]);
                cut
            }
            (_, Kind::Text) => self.mismatch().0,
        }
    }

    fn chain(&mut self, to: Slot, first: &Expression, mut rest: &[Link], depth: usize) -> Typed {
        let temporary = self.builder.temporary(depth);
        let result_slot = |remaining: usize| if remaining == 1 { to } else { temporary };
        let mut left = match (first, rest) {
            (
                Expression::Chain(head, links),
                [(Operator::ShiftLeft | Operator::ShiftRight, count), ..],
            ) if links[links.len() - 1].0 == Operator::Divide && shift_count(count) == Some(0) => {
                // `A/B<<0` is the way to write a whole quotient, and needs no fraction.
                let (others, (_, divisor)) = (&links[..links.len() - 1], &links[links.len() - 1]);
                let (a, b) = (
                    self.chain(temporary, head, others, depth),
                    self.value(divisor, depth + 1),
                );
                let to = result_slot(rest.len());
                rest = &rest[1..];
                self.numeric(
                    to,
                    (Shortcut::Quotient, "whole_quotient", Kind::Integer),
                    a,
                    b,
                )
            }
            _ => self.value(first, depth),
        };
        for (index, (operator, right)) in rest.iter().enumerate() {
            left = self.operate(
                result_slot(rest.len() - index),
                *operator,
                left,
                right,
                depth + 1,
            );
        }
        left
    }

    fn operate(
        &mut self,
        to: Slot,
        operator: Operator,
        left: Typed,
        right: &Expression,
        depth: usize,
    ) -> Typed {
        // `A--B` is a sum, and needs no negation.
        if let (Operator::Subtract, Expression::Negated(negated)) = (operator, right)
            && let Expression::Variable(name) = **negated
            && Kind::of(name) == Kind::Real
        {
            let right = self.value(negated, depth);
            return self.arithmetic(to, Operator::Add, left, right);
        }
        if let (Operator::ShiftLeft | Operator::ShiftRight, Some(count)) =
            (operator, shift_count(right))
        {
            let routine = if operator == Operator::ShiftLeft {
                (Shortcut::Product, "shift_left_by_power", Kind::Integer)
            } else {
                (Shortcut::Quotient, "shift_right_by_power", Kind::Integer)
            };
            let power = (self.builder.constant(1_u32 << count), Kind::Integer);
            return self.numeric(to, routine, left, power);
        }
        let right = self.value(right, depth);
        if !is_comparison(operator) {
            return self.arithmetic(to, operator, left, right);
        }
        let if_false = self.builder.label();
        self.compare(operator, [left, right], false, if_false);
        self.builder.set_truth(to, if_false);
        (to, Kind::Integer)
    }

    fn arithmetic(&mut self, to: Slot, operator: Operator, a: Typed, b: Typed) -> Typed {
        use Kind::{Integer, Real, Text};
        let routine = match (a.1, operator, b.1) {
            (Text, Operator::Add, Text) | (Text, Operator::Multiply, Integer | Real) => {
                self.builder
                    .call(to, if b.1 == Text { "join" } else { "repeat" }, &[a.0, b.0]);
                return (to, Text);
            }
            (Integer, Operator::Add, Integer) => (Shortcut::Sum, "integer_add", Integer),
            (Integer, Operator::Subtract, Integer) => {
                (Shortcut::Difference, "integer_subtract", Integer)
            }
            (Integer, Operator::Multiply, Integer) => {
                (Shortcut::Product, "integer_multiply", Integer)
            }
            (_, Operator::Add, _) => (Shortcut::Sum, "real_add", Real),
            (_, Operator::Subtract, _) => (Shortcut::Difference, "real_subtract", Real),
            (_, Operator::Multiply, _) => (Shortcut::Product, "real_multiply", Real),
            (_, Operator::Divide, _) => (Shortcut::ExactQuotient, "real_divide", Real),
            (_, Operator::ShiftLeft, _) => (Shortcut::None, "shift_left", Integer),
            _ => (Shortcut::None, "shift_right", Integer),
        };
        self.numeric(to, routine, a, b)
    }

    /// Calls a routine that takes two numbers.
    fn numeric(
        &mut self,
        to: Slot,
        (shortcut, routine, result): (Shortcut, &'static str, Kind),
        a: Typed,
        b: Typed,
    ) -> Typed {
        if a.1 == Kind::Text || b.1 == Kind::Text {
            return self.mismatch();
        }
        self.builder
            .call_with_shortcut(shortcut, to, routine, [a.0, b.0]);
        (to, result)
    }

    /// Jumps to `target` if the truth of the expression is `sense`.
    pub(super) fn branch(
        &mut self,
        expression: &Expression,
        sense: bool,
        target: Label,
        depth: usize,
    ) {
        match expression {
            Expression::Not(operand) => self.branch(operand, !sense, target, depth),
            Expression::Chain(first, rest) if is_logic(rest) => {
                let decisive = rest[0].0 == Operator::Or;
                let done = self.builder.label();
                let mut operand = &**first;
                for (_, next) in rest {
                    self.branch(
                        operand,
                        decisive,
                        if decisive == sense { target } else { done },
                        depth,
                    );
                    operand = next;
                }
                self.branch(operand, sense, target, depth);
                self.builder.bind(done);
            }
            Expression::Chain(first, rest) if is_comparison(rest[0].0) => {
                let (others, (operator, right)) = (&rest[..rest.len() - 1], &rest[rest.len() - 1]);
                let temporary = self.builder.temporary(depth);
                let operands = [
                    self.chain(temporary, first, others, depth),
                    self.value(right, depth + 1),
                ];
                self.compare(*operator, operands, sense, target);
            }
            _ => match self.value(expression, depth) {
                (value, Kind::Integer) => {
                    self.builder
                        .branch(Test::Unequal.when(sense), value, 0, target)
                }
                (value, Kind::Real) => {
                    let done = self.builder.label();
                    self.builder
                        .branch(Test::Equal, value, 0, if sense { done } else { target });
                    self.builder
                        .branch(Test::Unequal.when(sense), value, encode(-0.0), target);
                    self.builder.bind(done);
                }
                (_, Kind::Text) => {
                    self.mismatch();
                }
            },
        }
    }

    fn compare(
        &mut self,
        operator: Operator,
        mut operands: [Typed; 2],
        sense: bool,
        target: Label,
    ) {
        // Only `<` and `<=` are left, which are false for the "above" that NaN gives.
        if matches!(operator, Operator::Greater | Operator::AtLeast) {
            operands.reverse();
        }
        let [(mut a, a_kind), (mut b, b_kind)] = operands;
        let routine = match (a_kind, b_kind) {
            (Kind::Integer, Kind::Integer) => None,
            (Kind::Text, Kind::Text) if matches!(operator, Operator::Equal | Operator::Unequal) => {
                None
            }
            (Kind::Text, Kind::Text) => Some((Shortcut::None, "compare_strings")),
            (Kind::Text, _) | (_, Kind::Text) => {
                self.mismatch();
                return;
            }
            _ => Some((Shortcut::Difference, "compare")),
        };
        if let Some((shortcut, routine)) = routine {
            self.builder
                .call_with_shortcut(shortcut, Slot::DISCARD, routine, [a, b]);
            (a, b) = (Slot::DISCARD, self.builder.constant(0));
        }
        let (test, a, b) = match operator {
            Operator::Equal => (Test::Equal, a, b),
            Operator::Unequal => (Test::Unequal, a, b),
            Operator::Less | Operator::Greater => (Test::Less, a, b),
            _ => (Test::NotLess, b, a),
        };
        self.builder
            .emit(Op::Branch(test.when(sense), a, b, target));
    }
}

fn is_logic(links: &[Link]) -> bool {
    matches!(links, [(Operator::And | Operator::Or, _), ..])
}

fn is_comparison(operator: Operator) -> bool {
    use Operator::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
    matches!(
        operator,
        Equal | Unequal | Less | AtMost | Greater | AtLeast
    )
}

/// The count, if it is a constant from 0 to 31.
fn shift_count(count: &Expression) -> Option<u32> {
    match count {
        Expression::Constant(Constant::Integer(count @ 0..=31)) => Some(count.unsigned_abs()),
        Expression::Constant(Constant::Real(0.0)) => Some(0),
        _ => None,
    }
}
