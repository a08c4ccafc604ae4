//! The host's integers: a machine word where that is enough.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::bytecode::{Arithmetic, Shortcut};

/// The largest number that the host computes with: about 80 million digits.
const MAX_BITS: u64 = 1 << 28;

/// `Big` never holds what `Small` could.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Small(i64),
    Big(Arc<BigInt>),
}

impl From<BigInt> for Value {
    fn from(value: BigInt) -> Self {
        value
            .to_i64()
            .map_or_else(|| Self::Big(Arc::new(value)), Self::Small)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Small(value) => value.fmt(f),
            Self::Big(value) => value.fmt(f),
        }
    }
}

impl Value {
    fn big(&self) -> Cow<'_, BigInt> {
        match self {
            Self::Small(value) => Cow::Owned(BigInt::from(*value)),
            Self::Big(value) => Cow::Borrowed(value),
        }
    }

    /// The value as an index, or one that no list has.
    #[inline]
    pub(super) fn index(&self) -> usize {
        match self {
            Self::Small(value) => usize::try_from(*value).unwrap_or(usize::MAX),
            Self::Big(_) => usize::MAX,
        }
    }

    pub(super) fn bits(&self) -> u64 {
        match self {
            Self::Small(value) => u64::from(i64::BITS - value.unsigned_abs().leading_zeros()),
            Self::Big(value) => value.bits(),
        }
    }

    /// The bytes that the value keeps alive outside its cell.
    #[inline]
    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Self::Small(_) => 0,
            Self::Big(value) => 64 + value.bits() as usize / 8,
        }
    }

    #[inline]
    pub(super) fn is_less(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a < b,
            (Self::Small(_), Self::Big(b)) => b.is_positive(),
            (Self::Big(a), Self::Small(_)) => a.is_negative(),
            (Self::Big(a), Self::Big(b)) => a.cmp(b) == Ordering::Less,
        }
    }

    /// The result, if it and both operands are words.
    #[inline]
    pub(super) fn compute_small(&self, arithmetic: Arithmetic, other: &Self) -> Option<i64> {
        let (&Self::Small(a), &Self::Small(b)) = (self, other) else {
            return None;
        };
        let power = || (0..63).contains(&b).then(|| 1 << b);
        match arithmetic {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Subtract => a.checked_sub(b),
            Arithmetic::Multiply => a.checked_mul(b),
            Arithmetic::Divide => a.checked_div(b),
            Arithmetic::Remainder => a.checked_rem(b),
            Arithmetic::ShiftLeft => a.checked_mul(power()?),
            Arithmetic::ShiftRight => a.checked_div(power()?),
        }
    }

    /// The result, unless it is too large.
    #[cold]
    pub(super) fn compute_big(&self, arithmetic: Arithmetic, other: &Self) -> Option<Self> {
        compute_constant(arithmetic, &self.big(), &other.big()).map(Self::from)
    }

    #[inline]
    pub(super) fn shortcut(&self, shortcut: Shortcut, other: &Self) -> Option<i32> {
        let (&Self::Small(a), &Self::Small(b)) = (self, other) else {
            return None;
        };
        let (a, b) = (i32::try_from(a).ok()?, i32::try_from(b).ok()?);
        match shortcut {
            Shortcut::None => None,
            Shortcut::Sum => a.checked_add(b),
            Shortcut::Difference => a.checked_sub(b),
            _ if a < 0 || b < 0 => None,
            Shortcut::Product => a.checked_mul(b),
            Shortcut::Quotient => a.checked_div(b),
            Shortcut::Remainder => a.checked_rem(b),
            Shortcut::ExactQuotient => (a.checked_rem(b)? == 0).then(|| a / b),
        }
    }
}

/// What the bytecode's arithmetic means. Gives nothing if the result is undefined or too large.
pub(crate) fn compute_constant(arithmetic: Arithmetic, a: &BigInt, b: &BigInt) -> Option<BigInt> {
    let fits = |extra_bits: u64| a.bits().saturating_add(extra_bits) <= MAX_BITS;
    match arithmetic {
        Arithmetic::Add => Some(a + b),
        Arithmetic::Subtract => Some(a - b),
        Arithmetic::Multiply => fits(b.bits()).then(|| a * b),
        Arithmetic::Divide => (!b.is_zero()).then(|| a / b),
        Arithmetic::Remainder => (!b.is_zero()).then(|| a % b),
        Arithmetic::ShiftLeft => b
            .to_u64()
            .filter(|&count| fits(count))
            .map(|count| a << count),
        Arithmetic::ShiftRight => {
            Some(BigInt::from_biguint(a.sign(), a.magnitude() >> b.to_u64()?))
        }
    }
}
