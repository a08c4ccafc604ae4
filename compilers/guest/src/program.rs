//! A lowered program, and the way back from its instructions to the source.

use num_bigint::BigInt;
use tritboy_source::{Diagnostic, Span};

use crate::State;
use crate::bytecode::{Op, Slot, TextId};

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
        let named = (self.code.iter().enumerate())
            .flat_map(|(index, op)| op.slots().map(move |slot| (slot, index)));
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
        // As in `gameboy/runtime/main.yag` and `sbtcvm/runtime.stnp`.
        const FINISHED: i32 = 1;
        const RAISED: i32 = 2;
        const NO_SUCH_CELL: i32 = 3;
        const OUT_OF_MEMORY: i32 = 4;
        let fault = match (status, self.code[last]) {
            (FINISHED, _) => return State::Finished,
            (RAISED, Op::Fail(cause)) => Fault::Raised(cause),
            (NO_SUCH_CELL, _) => Fault::NoSuchCell,
            (OUT_OF_MEMORY, _) => Fault::OutOfMemory,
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
