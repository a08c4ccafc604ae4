//! Expressions without variables, whose type depends on their value and so must be known early.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::expression::Operator;

/// A longer repetition is left to the running program.
const LONGEST_REPETITION: f64 = 4096.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Constant {
    Integer(i32),
    Real(f64),
    Text(String),
}

/// The methods give nothing where the program would stop with an error.
impl Constant {
    fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(value) => Some(value.into()),
            Self::Real(value) => Some(value),
            Self::Text(_) => None,
        }
    }

    /// An integer that does not fit becomes the nearest real.
    fn whole(value: i64) -> Self {
        i32::try_from(value).map_or(Self::Real(value as f64), Self::Integer)
    }

    pub(super) fn of_truth(truth: bool) -> Self {
        Self::Integer(truth.into())
    }

    pub(super) fn truth(&self) -> Option<bool> {
        self.number().map(|value| value != 0.0)
    }

    pub(super) fn negated(&self) -> Option<Self> {
        match *self {
            Self::Integer(value) => Some(Self::whole(-i64::from(value))),
            _ => self.number().map(|value| Self::Real(-value)),
        }
    }

    /// Replaces `self` by the result, and says whether there was one.
    pub(super) fn apply(&mut self, operator: Operator, right: &Self) -> bool {
        if let (Self::Text(head), Operator::Add, Self::Text(tail)) = (&mut *self, operator, right) {
            head.push_str(tail);
            return true;
        }
        self.result(operator, right)
            .map(|result| *self = result)
            .is_some()
    }

    fn result(&self, operator: Operator, right: &Self) -> Option<Self> {
        match (self, right) {
            (Self::Text(a), Self::Text(b)) => return compared(operator, Some(a.cmp(b))),
            (Self::Text(text), count) => {
                let count = count.number()?.trunc();
                let short =
                    (0.0..=LONGEST_REPETITION).contains(&(count * text.len().max(1) as f64));
                return (operator == Operator::Multiply && short)
                    .then(|| Self::Text(text.repeat(count as usize)));
            }
            (&Self::Integer(a), &Self::Integer(b)) => {
                let (a, b) = (i64::from(a), i64::from(b));
                match operator {
                    Operator::Add => return Some(Self::whole(a + b)),
                    Operator::Subtract => return Some(Self::whole(a - b)),
                    Operator::Multiply => return Some(Self::whole(a * b)),
                    _ => {}
                }
            }
            _ => {}
        }
        let (a, b) = (self.number()?, right.number()?);
        // `as` cuts, clamps and treats NaN just as the language does.
        let count = u32::try_from(b as i32).ok();
        Some(match operator {
            Operator::Add => Self::Real(a + b),
            Operator::Subtract => Self::Real(a - b),
            Operator::Multiply => Self::Real(a * b),
            Operator::Divide => Self::Real((b != 0.0).then(|| a / b)?),
            Operator::ShiftLeft => Self::Integer(
                count
                    .and_then(|count| (a as i32).checked_shl(count))
                    .unwrap_or(0),
            ),
            Operator::ShiftRight => {
                Self::Integer(count.map_or(0, |count| a as i32 >> count.min(31)))
            }
            Operator::And => Self::of_truth(a != 0.0 && b != 0.0),
            Operator::Or => Self::of_truth(a != 0.0 || b != 0.0),
            _ => compared(operator, a.partial_cmp(&b))?,
        })
    }
}

fn compared(operator: Operator, order: Option<Ordering>) -> Option<Constant> {
    Some(Constant::of_truth(match operator {
        Operator::Equal => order.is_some_and(Ordering::is_eq),
        Operator::Unequal => order.is_none_or(Ordering::is_ne),
        Operator::Less => order.is_some_and(Ordering::is_lt),
        Operator::AtMost => order.is_some_and(Ordering::is_le),
        Operator::Greater => order.is_some_and(Ordering::is_gt),
        Operator::AtLeast => order.is_some_and(Ordering::is_ge),
        _ => return None,
    }))
}

/// A double as the integer that stands for it: see `library/numbers.routines`.
pub(super) fn encode(value: f64) -> BigInt {
    const BOXED: u64 = 1 << 53;
    const HIDDEN_BIT: u64 = 1 << 52;
    if value.is_nan() {
        return BigInt::from(2048) * BOXED;
    }
    if value.abs() < BOXED as f64 && (value as i64 as f64).to_bits() == value.to_bits() {
        return BigInt::from(value as i64);
    }
    let bits = value.abs().to_bits();
    let (field, fraction) = (bits / HIDDEN_BIT, bits % HIDDEN_BIT);
    let mantissa = if field == 0 {
        fraction
    } else {
        HIDDEN_BIT + fraction
    };
    let size = BigInt::from(field.max(1)) * BOXED + mantissa;
    if value.is_sign_negative() {
        -size
    } else {
        size
    }
}
