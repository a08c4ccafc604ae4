//! Stage 5: the intermediate form of typed code.
//!
//! A function is blocks of operations on values of one, two or four bytes. Each value is defined
//! once. Variables start out as [`Op::Get`] and [`Op::Set`], which the optimiser turns into phis.

mod aggregates;
pub(crate) mod flow;
mod lower;
mod lower_expressions;

use std::cmp::Ordering;
use std::ops::{Index, IndexMut};

use tritboy_source::Span;

use crate::arithmetic::{BinaryOp, Comparison, mask};
use crate::hash::Map;
use crate::hir::{FunctionId, StaticId, Symbol};
use crate::sm83::Bare;
pub(crate) use lower::lower;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value(pub(crate) usize);

pub(crate) type BlockId = usize;

/// The memory that an access is known to stay inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Region {
    Unknown,
    Static(StaticId),
    Slot(usize),
}

/// A region that lies within 256 aligned bytes, so that its addresses differ only in the low byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Page {
    pub(crate) high: u8,
    /// Whether the byte after the region, and the byte before it, are in the page too.
    pub(crate) room_above: bool,
    pub(crate) room_below: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    /// Added to the address.
    pub(crate) offset: u16,
    pub(crate) region: Region,
    /// It must happen, once, in order.
    pub(crate) volatile: bool,
    pub(crate) page: Option<Page>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// In no block: it is available everywhere.
    Const(u32),
    Param(usize),
    Address(Symbol),
    BankOf(StaticId),
    /// The address of one of the function's slots.
    Slot(usize),
    /// An address this far above the stack pointer.
    Stack(u16),
    /// The argument, until its users are pointed at that.
    Copy,
    Binary(BinaryOp),
    /// Gives 0 or 1.
    Compare(Comparison),
    Extend {
        signed: bool,
    },
    Truncate,
    Swap,
    /// The address in this page that has the argument's low byte.
    InPage(u8),
    /// The arguments are the address, and then what is stored.
    Load(Access),
    Store(Access),
    Call(FunctionId),
    /// A call that only computes.
    PureCall(FunctionId),
    Machine(Bare),
    Get(usize),
    Set(usize),
    Phi,
}

impl Op {
    pub(crate) const ADD: Self = Self::Binary(BinaryOp::Add);

    /// Whether its value depends on its arguments alone.
    pub(crate) fn is_pure(self) -> bool {
        !self.has_effect()
            && !matches!(
                self,
                Self::Load(_) | Self::Get(_) | Self::Phi | Self::Param(_)
            )
    }

    pub(crate) fn has_effect(self) -> bool {
        match self {
            Self::Load(access) => access.volatile,
            _ => matches!(
                self,
                Self::Store(_) | Self::Call(_) | Self::Machine(_) | Self::Set(_)
            ),
        }
    }

    pub(crate) fn access(self) -> Option<Access> {
        match self {
            Self::Load(access) | Self::Store(access) => Some(access),
            _ => None,
        }
    }

    pub(crate) fn access_mut(&mut self) -> Option<&mut Access> {
        match self {
            Self::Load(access) | Self::Store(access) => Some(access),
            _ => None,
        }
    }

    pub(crate) fn callee(self) -> Option<FunctionId> {
        match self {
            Self::Call(function) | Self::PureCall(function) => Some(function),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Inst {
    pub(crate) op: Op,
    pub(crate) args: Vec<Value>,
    /// For a phi, the block that each argument comes from.
    pub(crate) from: Vec<BlockId>,
    /// Bytes in the result, or for a store in what it stores.
    pub(crate) width: u8,
    pub(crate) span: Span,
}

impl Inst {
    pub(crate) fn incoming(&self, from: BlockId) -> Option<Value> {
        Some(self.args[self.from.iter().position(|&block| block == from)?])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Jump(BlockId),
    /// To the first block if the byte is not zero.
    Branch(Value, [BlockId; 2]),
    Return(Option<Value>),
}

impl Exit {
    pub(crate) fn successors(&self) -> &[BlockId] {
        match self {
            Self::Jump(target) => std::slice::from_ref(target),
            Self::Branch(_, targets) => targets,
            Self::Return(_) => &[],
        }
    }

    pub(crate) fn successors_mut(&mut self) -> &mut [BlockId] {
        match self {
            Self::Jump(target) => std::slice::from_mut(target),
            Self::Branch(_, targets) => targets,
            Self::Return(_) => &mut [],
        }
    }

    pub(crate) fn value(mut self) -> Option<Value> {
        self.value_mut().copied()
    }

    pub(crate) fn value_mut(&mut self) -> Option<&mut Value> {
        match self {
            Self::Branch(value, _) | Self::Return(Some(value)) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn retarget(&mut self, old: BlockId, new: BlockId) {
        self.successors_mut()
            .iter_mut()
            .filter(|target| **target == old)
            .for_each(|target| *target = new);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// Phis come first.
    pub(crate) insts: Vec<Value>,
    pub(crate) exit: Exit,
    pub(crate) exit_span: Span,
}

/// A variable or a slot: its size, and which of the source function's locals it is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Storage {
    pub(crate) size: usize,
    pub(crate) local: Option<(FunctionId, usize)>,
}

/// Block 0 is the entry, and at most one reachable block returns.
#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    pub(crate) insts: Vec<Inst>,
    pub(crate) blocks: Vec<Block>,
    /// Scalars that `Get` and `Set` name.
    pub(crate) variables: Vec<Storage>,
    /// Memory that has an address.
    pub(crate) slots: Vec<Storage>,
    /// Widths.
    pub(crate) parameters: Vec<u8>,
    pub(crate) result: u8,
    constants: Map<(u32, u8), Value>,
}

impl Index<Value> for Function {
    type Output = Inst;
    fn index(&self, value: Value) -> &Inst {
        &self.insts[value.0]
    }
}

impl IndexMut<Value> for Function {
    fn index_mut(&mut self, value: Value) -> &mut Inst {
        &mut self.insts[value.0]
    }
}

impl Function {
    /// Makes an operation that is in no block yet.
    pub(crate) fn create(&mut self, op: Op, args: &[Value], width: u8, span: Span) -> Value {
        self.insts.push(Inst {
            op,
            args: args.to_vec(),
            from: Vec::new(),
            width,
            span,
        });
        Value(self.insts.len() - 1)
    }

    pub(crate) fn append(
        &mut self,
        block: BlockId,
        op: Op,
        args: &[Value],
        width: u8,
        span: Span,
    ) -> Value {
        let value = self.create(op, args, width, span);
        self.blocks[block].insts.push(value);
        value
    }

    /// `value` at another width, converted at the end of `block` if need be.
    pub(crate) fn resize(
        &mut self,
        block: BlockId,
        value: Value,
        width: u8,
        signed: bool,
        span: Span,
    ) -> Value {
        let op = match self[value].width.cmp(&width) {
            Ordering::Less => Op::Extend { signed },
            Ordering::Equal => return value,
            Ordering::Greater => Op::Truncate,
        };
        self.append(block, op, &[value], width, span)
    }

    pub(crate) fn add_phi(&mut self, block: BlockId, width: u8, span: Span) -> Value {
        let phi = self.create(Op::Phi, &[], width, span);
        self.blocks[block].insts.insert(0, phi);
        phi
    }

    pub(crate) fn add_incoming(&mut self, phi: Value, from: BlockId, value: Value) {
        self[phi].args.push(value);
        self[phi].from.push(from);
    }

    pub(crate) fn add_block(&mut self, exit: Exit, exit_span: Span) -> BlockId {
        self.blocks.push(Block {
            insts: Vec::new(),
            exit,
            exit_span,
        });
        self.blocks.len() - 1
    }

    pub(crate) fn constant(&mut self, bits: u32, width: u8) -> Value {
        let key = (bits & mask(width), width);
        if let Some(&value) = self.constants.get(&key) {
            return value;
        }
        let value = self.create(Op::Const(key.0), &[], width, Span::default());
        self.constants.insert(key, value);
        value
    }

    /// A constant of the width that `op` wants to the right of `left`.
    pub(crate) fn right_operand(&mut self, op: BinaryOp, left: Value, bits: u32) -> Value {
        self.constant(bits, if op.is_shift() { 1 } else { self[left].width })
    }

    pub(crate) fn as_constant(&self, value: Value) -> Option<u32> {
        match self[value].op {
            Op::Const(bits) => Some(bits),
            _ => None,
        }
    }

    /// The operands of `value`, if it is `x op constant`.
    pub(crate) fn with_constant(&self, value: Value, op: BinaryOp) -> Option<(Value, u32)> {
        let inst = Some(&self[value]).filter(|inst| inst.op == Op::Binary(op))?;
        Some((inst.args[0], self.as_constant(inst.args[1])?))
    }

    /// Makes `old` stand for `new`; [`Self::forward_copies`] completes the change.
    pub(crate) fn replace(&mut self, old: Value, new: Value) {
        let inst = &mut self[old];
        (inst.op, inst.args, inst.from) = (Op::Copy, vec![new], Vec::new());
    }

    pub(crate) fn resolve(&self, mut value: Value) -> Value {
        while self[value].op == Op::Copy {
            value = self[value].args[0];
        }
        value
    }

    pub(crate) fn forward_copies(&mut self) {
        for index in 0..self.insts.len() {
            for position in 0..self.insts[index].args.len() {
                self.insts[index].args[position] = self.resolve(self.insts[index].args[position]);
            }
        }
        for block in 0..self.blocks.len() {
            let mut exit = self.blocks[block].exit;
            exit.value_mut()
                .into_iter()
                .for_each(|value| *value = self.resolve(*value));
            self.blocks[block].exit = exit;
            self.blocks[block]
                .insts
                .retain(|value| self.insts[value.0].op != Op::Copy);
        }
    }

    /// Every operation that is in a block.
    pub(crate) fn values(&self) -> impl Iterator<Item = Value> {
        self.blocks
            .iter()
            .flat_map(|block| block.insts.iter().copied())
    }

    pub(crate) fn phis(&self, block: BlockId) -> Vec<Value> {
        self.blocks[block]
            .insts
            .iter()
            .copied()
            .take_while(|&value| self[value].op == Op::Phi)
            .collect()
    }

    /// Tells the phis of `block` that what came from `old` now comes from `new`.
    pub(crate) fn rename_predecessor(&mut self, block: BlockId, old: BlockId, new: BlockId) {
        for phi in self.phis(block) {
            self[phi]
                .from
                .iter_mut()
                .filter(|from| **from == old)
                .for_each(|from| *from = new);
        }
    }

    /// Puts a new block on an edge.
    pub(crate) fn split_edge(&mut self, from: BlockId, to: BlockId) -> BlockId {
        let middle = self.add_block(Exit::Jump(to), self.blocks[from].exit_span);
        self.blocks[from].exit.retarget(to, middle);
        self.rename_predecessor(to, from, middle);
        middle
    }

    pub(crate) fn use_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.insts.len()];
        let exits = self.blocks.iter().filter_map(|block| block.exit.value());
        for value in self
            .values()
            .flat_map(|value| self[value].args.iter().copied())
            .chain(exits)
        {
            counts[value.0] += 1;
        }
        counts
    }

    /// The block of each operation; the entry for constants.
    pub(crate) fn homes(&self) -> Vec<BlockId> {
        let mut homes = vec![0; self.insts.len()];
        for (id, block) in self.blocks.iter().enumerate() {
            block.insts.iter().for_each(|value| homes[value.0] = id);
        }
        homes
    }

    pub(crate) fn flow(&self) -> flow::Flow {
        flow::Flow::new(self.blocks.len(), |block| {
            self.blocks[block].exit.successors()
        })
    }
}
