//! The one machine that all three languages are lowered to.
//!
//! It has numbered *slots* and one *list* of cells, all holding integers of any size. Three
//! programs interpret it: `host`, and the runtimes in `gameboy` and `sbtcvm`.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

/// A register, which starts at 0, or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot(pub(crate) u32);

/// The first registers, which the runtimes know.
impl Slot {
    /// The number of cells in the list. Only the list's instructions change it.
    pub(crate) const LENGTH: Self = Self(0);
    /// The index that [`Op::Step`] moves.
    pub(crate) const CURSOR: Self = Self(1);
    /// The value under the cursor, which [`Op::Step`] writes back and reloads.
    pub(crate) const CURRENT: Self = Self(2);
    /// Where [`Op::Call`] leaves its arguments.
    pub(crate) const ARGUMENTS: [Self; 2] = [Self(3), Self(4)];
    /// Where unwanted results go.
    pub(crate) const DISCARD: Self = Self(5);
    /// How many these are.
    pub(crate) const FIXED: usize = 6;

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A place in the code: a number given out by the builder, then an instruction's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub(crate) u32);

impl Label {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An index into the program's texts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TextId(pub(crate) u32);

/// Exact arithmetic. Division and right shifts cut toward zero; counts are never negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
}

impl Arithmetic {
    /// The result, unless it is undefined or too large.
    pub(crate) fn apply(self, a: &BigInt, b: &BigInt) -> Option<BigInt> {
        /// The largest number that the host computes with: about 80 million digits.
        const MAX_BITS: u64 = 1 << 28;
        let fits = |extra_bits: u64| a.bits().saturating_add(extra_bits) <= MAX_BITS;
        match self {
            Self::Add => Some(a + b),
            Self::Subtract => Some(a - b),
            Self::Multiply => fits(b.bits()).then(|| a * b),
            Self::Divide => (!b.is_zero()).then(|| a / b),
            Self::Remainder => (!b.is_zero()).then(|| a % b),
            Self::ShiftLeft => b
                .to_u64()
                .filter(|&count| fits(count))
                .map(|count| a << count),
            Self::ShiftRight => Some(BigInt::from_biguint(a.sign(), a.magnitude() >> b.to_u64()?)),
        }
    }
}

/// What a routine is known to return for small arguments, so that a runtime may skip the call.
///
/// Each runtime has its own idea of small, within 32 bits, and the result must be small too.
/// This is how range checks and doubles cost nothing on everyday numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortcut {
    None,
    Sum,
    Difference,
    /// If neither argument is negative.
    Product,
    /// If neither argument is negative and the second is not zero; so for the next two.
    Quotient,
    Remainder,
    /// If nothing remains.
    ExactQuotient,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Equal,
    Unequal,
    Less,
    NotLess,
}

impl Test {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::NotLess,
            Self::NotLess => Self::Less,
        }
    }

    /// This test if `sense`, else its opposite.
    pub(crate) fn when(self, sense: bool) -> Self {
        if sense { self } else { self.opposite() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Front,
    Back,
}

/// Bytes that UTF-8 never uses, which [`Op::Read`] gives a meaning.
pub(crate) mod input {
    /// Stands for any byte of real input from here up.
    pub(crate) const INVALID: u8 = 0xF8;
    /// The user pressed Backspace.
    pub(crate) const ERASE: u8 = 0xFD;
    /// There is no more input.
    pub(crate) const END: u8 = 0xFE;
}

/// One instruction. The slot that is written comes first.
///
/// Reaching for a cell that the list does not have stops with the program's `no_such_cell` text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Move(Slot, Slot),
    Compute(Arithmetic, Slot, Slot, Slot),
    /// The number of bits in the magnitude.
    Bits(Slot, Slot),
    Jump(Label),
    Branch(Test, Slot, Slot, Label),
    /// Leaves two arguments in [`Slot::ARGUMENTS`]. Routines do not recurse, so calls are never deep.
    Call(Shortcut, Slot, [Slot; 2], Label),
    Return(Slot),
    /// Reads the cell at an index.
    Load(Slot, Slot),
    /// Writes the cell at the first slot's index.
    Store(Slot, Slot),
    Push(End, Slot),
    Pop(End, Slot),
    /// Shortens the list to this length.
    Truncate(Slot),
    /// Moves the cursor one cell toward an end, wrapping round.
    Step(End),
    WriteByte(Slot),
    WriteNumber(Slot),
    WriteText(TextId),
    /// Waits for a byte of input.
    Read(Slot),
    /// A small number that is hard to predict, if the machine has one.
    Entropy(Slot),
    Fail(TextId),
    Halt,
}

impl Op {
    /// The slots that a guest's instruction names and reads, in its order.
    pub(crate) fn reads(self) -> [Option<Slot>; 2] {
        match self {
            Self::Compute(_, _, a, b)
            | Self::Branch(_, a, b, _)
            | Self::Call(_, _, [a, b], _)
            | Self::Store(b, a) => [Some(a), Some(b)],
            Self::Move(_, a)
            | Self::Bits(_, a)
            | Self::Return(a)
            | Self::Load(_, a)
            | Self::Push(_, a)
            | Self::Truncate(a)
            | Self::WriteByte(a)
            | Self::WriteNumber(a) => [Some(a), None],
            _ => [None; 2],
        }
    }

    /// The slot that a guest's instruction names and writes. To a guest, `Truncate` is a move.
    pub(crate) fn writes(self) -> Option<Slot> {
        match self {
            Self::Move(to, _)
            | Self::Compute(_, to, ..)
            | Self::Bits(to, _)
            | Self::Call(_, to, ..)
            | Self::Load(to, _)
            | Self::Pop(_, to)
            | Self::Read(to)
            | Self::Entropy(to) => Some(to),
            Self::Truncate(_) => Some(Slot::LENGTH),
            _ => None,
        }
    }

    /// The slots that a guest's instruction names, in its order.
    pub(crate) fn slots(self) -> impl Iterator<Item = Slot> {
        self.reads().into_iter().chain([self.writes()]).flatten()
    }

    pub(crate) fn target_mut(&mut self) -> Option<&mut Label> {
        match self {
            Self::Jump(target) | Self::Branch(.., target) | Self::Call(.., target) => Some(target),
            _ => None,
        }
    }
}
