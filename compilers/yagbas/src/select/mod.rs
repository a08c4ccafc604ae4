//! Stage 7: from the intermediate form to operations on bytes.
//!
//! Every byte of a value becomes a *web*, which the allocator later puts in a register or in
//! the frame. So widening, narrowing and shifting by whole bytes cost nothing, and bytes that
//! nobody reads are never computed.

mod coalesce;
mod cursors;
mod fuse;
pub(crate) mod liveness;
mod lower;
mod operations;
mod recursion;

use tritboy_source::Span;

use crate::hir::FunctionId;
use crate::ir::flow::Flow;
use crate::ir::{self, BlockId, Page};
use crate::sm83::{Alu, Bare, Pair, Reg, Regs};
pub(crate) use lower::Surroundings;

pub(crate) type Web = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Byte {
    Web(Web),
    Imm(u8),
    Memory(u16),
    /// The byte at the operation's [`Pointer`].
    Pointee,
    /// A result that nothing reads.
    Discard,
}

impl Byte {
    pub(crate) fn web(self) -> Option<Web> {
        match self {
            Self::Web(web) => Some(web),
            _ => None,
        }
    }

    fn is_memory(self) -> bool {
        matches!(self, Self::Memory(_) | Self::Pointee)
    }
}

/// Where a byte is, once registers are allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Location {
    Reg(Reg),
    /// Until the frame is laid out, the bits above the address tell webs apart.
    Memory(u32),
    Imm(u8),
    At(Pair),
    Nowhere,
}

impl Location {
    pub(crate) fn regs(self) -> Regs {
        match self {
            Self::Reg(reg) => reg.into(),
            Self::At(pair) => pair.into(),
            _ => Regs::NONE,
        }
    }
}

pub(crate) fn regs_of<'a>(locations: impl IntoIterator<Item = &'a Location>) -> Regs {
    locations
        .into_iter()
        .fold(Regs::NONE, |regs, location| regs | location.regs())
}

/// How a function is called. A function that is not recursive chooses its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Convention {
    /// Every byte of every parameter, in order; `Nowhere` if it is never read.
    pub(crate) parameters: Vec<Location>,
    pub(crate) result: Vec<Location>,
    pub(crate) clobbers: Regs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pointer {
    pub(crate) low: Web,
    pub(crate) high: Web,
    /// Stepping the pointer removes this.
    pub(crate) offset: i16,
    /// Added to the pointer's webs afterwards.
    pub(crate) step: i16,
    /// In a page, only the low byte moves.
    pub(crate) page: Option<Page>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// Of the first half of the sources and the second.
    Equal,
    Less,
    BitClear(u8),
    /// Adds 1 or -1 to the source, giving the result, which is then zero.
    StepsToZero(i8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Left,
    Right,
    SignedRight,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    /// Defines the parameters, from where the convention has them if it is fixed.
    Entry(Option<Vec<Location>>),
    /// All at once.
    Move,
    /// The sources are one operand's bytes and then the other's.
    Add,
    Subtract,
    Logic(Alu),
    Shift(Direction, u8),
    Swap,
    /// $FF if the source is negative, else 0.
    SignFill,
    /// Gives 1 if the test comes out as the flag says, else 0.
    Truth(Test, bool),
    /// Only steps its pointer.
    Step,
    /// The places of the arguments and of the results, and what the callee changes.
    Call(FunctionId, Vec<Location>, Vec<Location>, Regs),
    FunctionAddress(FunctionId),
    StackAddress(u16),
    Machine(Bare),
    Push,
    Pop,
    Jump([BlockId; 1]),
    Branch(Test, [BlockId; 2]),
    Return(Option<Vec<Location>>),
}

#[derive(Clone, Debug)]
pub(crate) struct Inst {
    pub(crate) op: Op,
    /// Low bytes come first.
    pub(crate) results: Vec<Byte>,
    pub(crate) sources: Vec<Byte>,
    pub(crate) pointer: Option<Pointer>,
    /// It is kept even if nothing reads its results.
    pub(crate) volatile: bool,
    pub(crate) span: Span,
}

impl Inst {
    pub(crate) fn new(op: Op, results: Vec<Byte>, sources: Vec<Byte>, span: Span) -> Self {
        Self {
            op,
            results,
            sources,
            pointer: None,
            volatile: false,
            span,
        }
    }

    pub(crate) fn defines(&self) -> impl Iterator<Item = Web> {
        self.results.iter().filter_map(|byte| byte.web())
    }

    pub(crate) fn reads(&self) -> impl Iterator<Item = Web> {
        // A step in a page leaves the high byte alone.
        let pointer = self.pointer.iter().flat_map(|it| {
            [it.low, it.high]
                .into_iter()
                .take(if self.op == Op::Step && it.page.is_some() {
                    1
                } else {
                    2
                })
        });
        self.sources
            .iter()
            .filter_map(|byte| byte.web())
            .chain(pointer)
    }

    fn rename(&mut self, mut new: impl FnMut(Web) -> Web) {
        for byte in self.results.iter_mut().chain(&mut self.sources) {
            if let Byte::Web(web) = byte {
                *web = new(*web);
            }
        }
        if let Some(pointer) = &mut self.pointer {
            (pointer.low, pointer.high) = (new(pointer.low), new(pointer.high));
        }
    }

    fn writes_memory(&self) -> bool {
        matches!(self.op, Op::Call(..) | Op::Machine(_))
            || self.results.iter().any(|byte| byte.is_memory())
    }

    fn successors_mut(&mut self) -> &mut [BlockId] {
        match &mut self.op {
            Op::Jump(targets) => targets,
            Op::Branch(_, targets) => targets,
            _ => &mut [],
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Function {
    /// Each ends with a jump, a branch or a return.
    pub(crate) blocks: Vec<Vec<Inst>>,
    pub(crate) webs: usize,
    /// Low and high bytes that would do well in a register pair.
    pub(crate) pairs: Vec<[Web; 2]>,
}

impl Function {
    fn new_web(&mut self) -> Web {
        self.webs += 1;
        self.webs - 1
    }

    fn new_pair(&mut self) -> [Web; 2] {
        let pair = [self.new_web(), self.new_web()];
        self.pairs.push(pair);
        pair
    }

    pub(crate) fn successors(&self, block: BlockId) -> &[BlockId] {
        match self.blocks[block].last().map(|inst| &inst.op) {
            Some(Op::Jump(targets)) => targets,
            Some(Op::Branch(_, targets)) => targets,
            _ => &[],
        }
    }

    pub(crate) fn flow(&self) -> Flow {
        Flow::new(self.blocks.len(), |block| self.successors(block))
    }
}

pub(crate) fn select(
    source: &mut ir::Function,
    surroundings: &Surroundings,
    optimize: bool,
) -> Function {
    let mut function = lower::lower(source, surroundings);
    fuse::remove_dead_bytes(&mut function);
    if optimize {
        fuse::fuse_memory_operands(&mut function);
        coalesce::coalesce(&mut function);
        fuse::fuse_counters(&mut function);
    }
    cursors::step_pointers(&mut function);
    if surroundings.fixed.is_some() {
        recursion::save_across_calls(&mut function, surroundings);
    }
    function
}
