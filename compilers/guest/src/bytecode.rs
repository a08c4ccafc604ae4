//! The one machine that all three languages are lowered to.
//!
//! It has numbered *slots* and one *list* of cells, all holding integers of any size. Three
//! programs interpret it: `host`, and the runtimes in `gameboy` and `sbtcvm`.

use num_bigint::BigInt;
use tritboy_source::{Diagnostic, Span};

use crate::State;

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

/// An index into [`Program::texts`].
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
/// Reaching for a cell that the list does not have stops with [`Program::no_such_cell`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Move(Slot, Slot),
    Compute(Arithmetic, Slot, Slot, Slot),
    /// The number of bits in the magnitude.
    Bits(Slot, Slot),
    Jump(Label),
    Branch(Test, Slot, Slot, Label),
    /// Routines do not recurse, so calls are never deep.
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

    pub(crate) fn target_mut(&mut self) -> Option<&mut Label> {
        match self {
            Self::Jump(target) | Self::Branch(.., target) | Self::Call(.., target) => Some(target),
            _ => None,
        }
    }
}

/// The source of the instructions from `start` up to the next place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub(crate) start: usize,
    pub(crate) span: Span,
    pub(crate) line: usize,
}

/// A checked program in any of the languages, ready to run or to be put in a ROM.
#[derive(Clone, Debug)]
pub struct Program {
    /// The source file's name, without its folder.
    pub(crate) name: String,
    pub(crate) code: Vec<Op>,
    /// The value of each slot that is a constant.
    pub(crate) slots: Vec<Option<BigInt>>,
    pub(crate) texts: Vec<String>,
    /// In order of `start`; the first starts at 0.
    pub(crate) places: Vec<Place>,
    /// The language's words for an index outside the list.
    pub(crate) no_such_cell: &'static str,
}

/// Why a program stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Raised(TextId),
    NoSuchCell,
    OutOfMemory,
}

/// What a guest says when its machine is full.
const GUEST_OUT_OF_MEMORY: &str = "out of memory; run it with --on host";

impl Program {
    pub(crate) fn text(&self, text: TextId) -> &str {
        &self.texts[text.0 as usize]
    }

    /// The fixed registers, then each other slot that the code names, with its first instruction.
    pub(crate) fn slots_in_use(&self) -> impl Iterator<Item = (Slot, usize)> {
        let fixed = (0..Slot::FIXED as u32).map(|number| (Slot(number), 0));
        let named = self.code.iter().enumerate().flat_map(|(index, op)| {
            op.reads()
                .into_iter()
                .chain([op.writes()])
                .flatten()
                .map(move |slot| (slot, index))
        });
        let mut seen = vec![false; self.slots.len()];
        fixed
            .chain(named)
            .filter(move |(slot, _)| !std::mem::replace(&mut seen[slot.index()], true))
    }

    /// The source of an instruction.
    pub(crate) fn place(&self, index: usize) -> Place {
        self.places[self.places.partition_point(|place| place.start <= index) - 1]
    }

    /// Describes a fault. `site` is the instruction, or the outermost call that led to it.
    pub(crate) fn diagnose(&self, fault: Fault, site: usize, out_of_memory: &str) -> Diagnostic {
        let cause = match fault {
            Fault::Raised(text) => self.text(text),
            Fault::NoSuchCell => self.no_such_cell,
            Fault::OutOfMemory => out_of_memory,
        };
        Diagnostic::error(cause).at(self.place(site).span)
    }

    /// How a guest ended, from the status that its runtime left, the instruction at which it
    /// stopped and that instruction's site.
    pub(crate) fn ending(&self, status: i32, last: usize, site: usize) -> State {
        let fault = match (status, self.code[last]) {
            (1, _) => return State::Finished,
            (2, Op::Fail(cause)) => Fault::Raised(cause),
            (3, _) => Fault::NoSuchCell,
            (4, _) => Fault::OutOfMemory,
            _ => return State::Running,
        };
        State::Failed(self.diagnose(fault, site, GUEST_OUT_OF_MEMORY))
    }

    /// The error for a program that stops fitting in a machine at an instruction.
    pub(crate) fn too_large(&self, index: usize, cause: &str) -> Diagnostic {
        Diagnostic::error(format!("out of memory: {cause}"))
            .at(self.place(index).span)
            .hint("run it with --on host")
    }

    /// The texts that a runtime needs for its error message: the file's name and its own two causes.
    pub(crate) fn fixed_texts(&self) -> [&str; 3] {
        [shorten(&self.name), self.no_such_cell, GUEST_OUT_OF_MEMORY]
    }
}

/// As much of an error's text as is worth showing on a guest's screen.
pub(crate) fn shorten(text: &str) -> &str {
    text.char_indices()
        .nth(300)
        .map_or(text, |(end, _)| &text[..end])
}
