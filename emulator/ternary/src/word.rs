//! The machine's only data type.

use std::fmt;
use std::ops::Neg;

/// Nine balanced trits: an integer from -9841 to 9841.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(i16);

impl Word {
    /// `---------`, which is also the first address.
    pub const MIN: Self = Self(-9841);
    /// `+++++++++`, which is also the last address.
    pub const MAX: Self = Self(9841);
    /// Zero.
    pub const ZERO: Self = Self(0);
    /// The number of different words, and so of memory cells and of ports.
    pub const COUNT: usize = 19683;

    /// The word with this value, if there is one.
    #[inline]
    pub const fn new(value: i32) -> Option<Self> {
        if value >= Self::MIN.0 as i32 && value <= Self::MAX.0 as i32 {
            Some(Self(value as i16))
        } else {
            None
        }
    }

    /// The low nine trits of `value`.
    #[inline]
    pub const fn wrapping(value: i32) -> Self {
        match Self::new(value) {
            Some(word) => word,
            None => Self(((value as i64 + 9841).rem_euclid(Self::COUNT as i64) - 9841) as i16),
        }
    }

    /// The address of the cell that is `index` cells from the start of memory.
    #[inline]
    pub const fn from_index(index: usize) -> Option<Self> {
        if index < Self::COUNT {
            Some(Self(index as i16 + Self::MIN.0))
        } else {
            None
        }
    }

    /// Reads up to nine of `+ 0 -` or `p 0 n`, most significant first. No trits at all make 0.
    pub fn from_trit_string(trits: &str) -> Option<Self> {
        if trits.len() > 9 {
            return None;
        }
        let value = trits.bytes().try_fold(0, |value, trit| match trit {
            b'+' | b'p' => Some(value * 3 + 1),
            b'0' => Some(value * 3),
            b'-' | b'n' => Some(value * 3 - 1),
            _ => None,
        });
        value.map(Self)
    }

    /// The value.
    #[inline]
    pub const fn get(self) -> i32 {
        self.0 as i32
    }

    /// As an address, the distance from the start of memory: 0 to 19682.
    #[inline]
    pub const fn index(self) -> usize {
        (self.0 - Self::MIN.0) as u16 as usize
    }

    /// The trits, each -1, 0 or 1, most significant first.
    pub fn trits(self) -> [i8; 9] {
        self.digits(3)
    }

    /// The three groups of three trits, each -13 to 13, most significant first.
    pub fn triads(self) -> [i8; 3] {
        self.digits(27)
    }

    /// All nine trits as `+`, `0` and `-`.
    pub fn to_trit_string(self) -> String {
        let symbol = |&trit: &i8| ['-', '0', '+'][(trit + 1) as usize];
        self.trits().iter().map(symbol).collect()
    }

    /// Each balanced digit is the ordinary digit of [`Self::index`], less half the base.
    fn digits<const N: usize>(self, base: usize) -> [i8; N] {
        let mut rest = self.index();
        let mut digits = [0; N];
        for digit in digits.iter_mut().rev() {
            *digit = (rest % base) as i8 - (base / 2) as i8;
            rest /= base;
        }
        digits
    }

    /// The quotient, rounded towards minus infinity, and the remainder, which has the divisor's
    /// sign. `None` if the divisor is zero.
    #[inline]
    pub fn div_mod(self, divisor: Self) -> Option<(Self, Self)> {
        let quotient = self.0.checked_div(divisor.0)?;
        let remainder = self.0 % divisor.0;
        Some(if remainder != 0 && (remainder < 0) != (divisor.0 < 0) {
            (Self(quotient - 1), Self(remainder + divisor.0))
        } else {
            (Self(quotient), Self(remainder))
        })
    }

    /// The absolute value, which always fits.
    #[inline]
    pub const fn abs(self) -> Self {
        Self(self.0.abs())
    }
}

impl Neg for Word {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl From<i8> for Word {
    fn from(value: i8) -> Self {
        Self(value.into())
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::Word;

    #[test]
    fn every_word_survives_its_trits_triads_and_index() {
        for value in -9841..=9841 {
            let word = Word::new(value).unwrap();
            assert_eq!(Word::from_trit_string(&word.to_trit_string()), Some(word));
            assert_eq!(Word::from_index(word.index()), Some(word));
            let [high, middle, low] = word.triads().map(i32::from);
            assert_eq!(high * 729 + middle * 27 + low, value);
        }
    }

    #[test]
    fn overflow_keeps_the_low_trits() {
        for (value, wrapped) in [(9842, -9841), (-9842, 9841), (19683, 0), (40000, 634)] {
            assert_eq!(Word::wrapping(value).get(), wrapped);
        }
        assert_eq!(
            Word::wrapping(i32::MIN),
            -Word::wrapping(i32::MAX % 19683 + 1)
        );
    }

    #[test]
    fn division_rounds_down() {
        let divide = |a: i8, b: i8| {
            Word::from(a)
                .div_mod(b.into())
                .map(|(q, r)| (q.get(), r.get()))
        };
        assert_eq!(divide(7, 2), Some((3, 1)));
        assert_eq!(divide(-7, 2), Some((-4, 1)));
        assert_eq!(divide(7, -2), Some((-4, -1)));
        assert_eq!(divide(-7, -2), Some((3, -1)));
        assert_eq!(divide(1, 0), None);
    }
}
