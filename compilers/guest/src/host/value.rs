//! The host's integers: a machine word, which for a big one refers to a collected heap.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::bytecode::{Arithmetic, Shortcut};

const MAX_HEAP_BYTES: usize = 1 << 29;
/// Collecting this often keeps short-lived numbers in the processor's cache.
const LEAST_GARBAGE_BYTES: usize = 1 << 12;
const LOWEST_SMALL: i64 = -(1 << 62);

/// From [`LOWEST_SMALL`] up, that integer. Below, the index of a big one, counted from `i64::MIN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value(i64);

impl Value {
    #[inline(always)]
    pub(super) fn count(count: usize) -> Self {
        Self(count as i64)
    }

    #[inline(always)]
    fn small(number: i64) -> Option<Self> {
        (number >= LOWEST_SMALL).then_some(Self(number))
    }

    fn big(index: usize) -> Self {
        Self(i64::MIN + index as i64)
    }

    fn big_index(self) -> Option<usize> {
        (self.0 < LOWEST_SMALL).then(|| (self.0 - i64::MIN) as usize)
    }

    /// The value as an index. A negative or big one gives an index that no list has.
    #[inline(always)]
    pub(super) fn index(self) -> usize {
        usize::try_from(self.0.cast_unsigned()).unwrap_or(usize::MAX)
    }

    #[inline(always)]
    pub(super) fn both_small(self, other: Self) -> Option<(i64, i64)> {
        (self.0 >= LOWEST_SMALL && other.0 >= LOWEST_SMALL).then_some((self.0, other.0))
    }

    /// The result, if it and both operands are small.
    #[inline(always)]
    pub(super) fn compute_small(self, arithmetic: Arithmetic, other: Self) -> Option<Self> {
        let (a, b) = self.both_small(other)?;
        let power = || (0..63).contains(&b).then(|| 1 << b);
        Self::small(match arithmetic {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Subtract => a.checked_sub(b),
            Arithmetic::Multiply => a.checked_mul(b),
            Arithmetic::Divide => a.checked_div(b),
            Arithmetic::Remainder => a.checked_rem(b),
            Arithmetic::ShiftLeft => a.checked_mul(power()?),
            Arithmetic::ShiftRight => a.checked_div(power()?),
        }?)
    }

    #[inline(always)]
    pub(super) fn shortcut(self, shortcut: Shortcut, other: Self) -> Option<Self> {
        let (a, b) = (i32::try_from(self.0).ok()?, i32::try_from(other.0).ok()?);
        let result = match shortcut {
            Shortcut::None => None,
            Shortcut::Sum => a.checked_add(b),
            Shortcut::Difference => a.checked_sub(b),
            _ if a < 0 || b < 0 => None,
            Shortcut::Product => a.checked_mul(b),
            Shortcut::Quotient => a.checked_div(b),
            Shortcut::Remainder => a.checked_rem(b),
            Shortcut::ExactQuotient => (a.checked_rem(b)? == 0).then(|| a / b),
        };
        result.map(|result| Self(result.into()))
    }
}

/// The big integers. They never change, so values share them.
#[derive(Clone, Debug, Default)]
pub(super) struct Heap {
    numbers: Vec<BigInt>,
    bytes: usize,
    collect_at: usize,
}

impl Heap {
    pub(super) fn value(&mut self, number: BigInt) -> Value {
        number.to_i64().and_then(Value::small).unwrap_or_else(|| {
            self.bytes += 64 + number.bits() as usize / 8;
            self.numbers.push(number);
            Value::big(self.numbers.len() - 1)
        })
    }

    pub(super) fn number(&self, value: Value) -> Cow<'_, BigInt> {
        match value.big_index() {
            Some(index) => Cow::Borrowed(&self.numbers[index]),
            None => Cow::Owned(value.0.into()),
        }
    }

    pub(super) fn decimal(&self, value: Value) -> String {
        match value.big_index() {
            Some(index) => self.numbers[index].to_string(),
            None => value.0.to_string(),
        }
    }

    #[cold]
    pub(super) fn compare(&self, a: Value, b: Value) -> Ordering {
        self.number(a).cmp(&self.number(b))
    }

    /// The result, unless it is too large.
    #[cold]
    pub(super) fn compute(&mut self, arithmetic: Arithmetic, a: Value, b: Value) -> Option<Value> {
        let result = arithmetic.apply(&self.number(a), &self.number(b))?;
        Some(self.value(result))
    }

    /// When it is time, keeps only what `roots` refer to. Says whether that is within the limit.
    #[cold]
    pub(super) fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Value>) -> bool {
        if self.bytes < self.collect_at {
            return true;
        }
        let mut old = std::mem::take(self).numbers;
        let mut moved = vec![None; old.len()];
        let mut root_bytes = 0;
        for root in roots {
            root_bytes += size_of::<Value>();
            if let Some(index) = root.big_index() {
                let number = &mut old[index];
                *root = *moved[index].get_or_insert_with(|| self.value(std::mem::take(number)));
            }
        }
        // The work just done is repaid before it is done again.
        let garbage = (self.bytes / 2 + root_bytes).max(LEAST_GARBAGE_BYTES);
        self.collect_at = self.bytes + garbage;
        self.bytes <= MAX_HEAP_BYTES
    }
}
