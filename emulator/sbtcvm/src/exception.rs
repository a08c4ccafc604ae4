//! The ways in which a CPU halts.

use std::fmt;

use tritboy_ternary::Word;

use crate::Processor;

/// Why a CPU halted, or will unless the next instruction is `excatch` or `expass`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exception {
    /// `stop`: the normal end. It cannot be caught.
    Stop,
    /// A division by zero.
    ZeroDivision,
    /// Execution ran past the last cell. It cannot be caught.
    Overrun,
    /// A pop or peek on this empty stack, 1 to 6.
    StackUnderflow(u8),
    /// A push on this full stack, 1 to 6.
    StackOverflow(u8),
}

impl Exception {
    /// The code that `exceptcode` reads.
    pub fn code(self) -> i32 {
        match self {
            Self::Stop => -1,
            Self::ZeroDivision => -2,
            Self::Overrun => -3,
            Self::StackUnderflow(stack) => -3 - i32::from(stack),
            Self::StackOverflow(stack) => -13 - i32::from(stack),
        }
    }

    pub(crate) fn from_code(code: i32) -> Option<Self> {
        Some(match code {
            -1 => Self::Stop,
            -2 => Self::ZeroDivision,
            -3 => Self::Overrun,
            -9..=-4 => Self::StackUnderflow((-3 - code) as u8),
            -19..=-14 => Self::StackOverflow((-13 - code) as u8),
            _ => return None,
        })
    }
}

/// Upstream's wording, which is what its users search for.
impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stop => f.write_str("soft stop"),
            Self::ZeroDivision => f.write_str("Zero Division"),
            Self::Overrun => f.write_str("Exec Pointer Overrun"),
            Self::StackUnderflow(stack) => write!(f, "Stack{stack} Underflow"),
            Self::StackOverflow(stack) => write!(f, "Stack{stack} Overflow"),
        }
    }
}

/// The end of a run. A halt of either CPU ends the whole machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Halt {
    /// The cause.
    pub exception: Exception,
    /// The CPU that halted.
    pub processor: Processor,
    /// The instruction that caused it.
    pub address: Word,
}
