//! What the operators compute. Every stage that folds constants asks here.

use crate::types::Int;

/// An operation on two values of one width. A shift's count is one unsigned byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide { signed: bool },
    Remainder { signed: bool },
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight { signed: bool },
}

impl BinaryOp {
    pub(crate) fn commutes(self) -> bool {
        matches!(
            self,
            Self::Add | Self::Multiply | Self::And | Self::Or | Self::Xor
        )
    }

    pub(crate) fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight { .. })
    }

    /// Takes and gives bit patterns of `bytes` bytes.
    pub(crate) fn apply(self, left: u32, right: u32, bytes: u8) -> u32 {
        let read = |bits: u32, signed| Int::new(bytes, signed).wrap(bits.into());
        let (x, y) = (i64::from(left), i64::from(right));
        let result = match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x.wrapping_mul(y),
            // Dividing magnitudes by zero sets every bit of the quotient and leaves the dividend.
            Self::Divide { signed } if right == 0 => {
                if read(left, signed) < 0 {
                    1
                } else {
                    -1
                }
            }
            Self::Remainder { .. } if right == 0 => x,
            Self::Divide { signed } => read(left, signed) / read(right, signed),
            Self::Remainder { signed } => read(left, signed) % read(right, signed),
            Self::And => x & y,
            Self::Or => x | y,
            Self::Xor => x ^ y,
            Self::ShiftLeft => x << y.min(32),
            Self::ShiftRight { signed } => read(left, signed) >> y.min(32),
        };
        result as u32 & mask(bytes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less { signed: bool },
    AtLeast { signed: bool },
}

impl Comparison {
    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less { signed } => Self::AtLeast { signed },
            Self::AtLeast { signed } => Self::Less { signed },
        }
    }

    pub(crate) fn unsigned(self) -> Self {
        match self {
            Self::Less { .. } => Self::Less { signed: false },
            Self::AtLeast { .. } => Self::AtLeast { signed: false },
            equality => equality,
        }
    }

    pub(crate) fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }

    pub(crate) fn is_signed(self) -> bool {
        matches!(
            self,
            Self::Less { signed: true } | Self::AtLeast { signed: true }
        )
    }

    pub(crate) fn holds(self, left: u32, right: u32, bytes: u8) -> bool {
        let read = |bits: u32| Int::new(bytes, self.is_signed()).wrap(bits.into());
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less { .. } => read(left) < read(right),
            Self::AtLeast { .. } => read(left) >= read(right),
        }
    }
}

/// All the bits of a value of `bytes` bytes.
pub(crate) fn mask(bytes: u8) -> u32 {
    ((1u64 << (8 * bytes)) - 1) as u32
}
