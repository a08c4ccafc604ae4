//! One instruction, and what it does to the registers and the variables.

use tritboy_ternary::{Opcode, Opcode::*, StackAction, Word};

use super::graph::BlockId;
use crate::link::Value;

pub(super) type VariableId = usize;

/// A set of registers.
pub(super) type Registers = u8;
pub(super) const R1: Registers = 1;
pub(super) const R2: Registers = 2;
pub(super) const BOTH: Registers = R1 | R2;

/// A number, or a number added to the address that a fixed cell will have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Constant {
    pub(super) base: Option<usize>,
    pub(super) offset: Word,
}

impl Constant {
    pub(super) fn number(self) -> Option<Word> {
        self.base.is_none().then_some(self.offset)
    }

    pub(super) fn plus(self, other: Self) -> Option<Self> {
        let offset = Word::wrapping(self.offset.get() + other.offset.get());
        self.base.and(other.base).is_none().then_some(Self {
            base: self.base.or(other.base),
            offset,
        })
    }
}

impl From<Word> for Constant {
    fn from(offset: Word) -> Self {
        Self { base: None, offset }
    }
}

impl From<Value> for Constant {
    fn from(value: Value) -> Self {
        match value {
            Value::Number(word) => word.into(),
            Value::Address(index) => Self {
                base: Some(index),
                offset: Word::ZERO,
            },
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Constant(Constant),
    /// The address of a variable, in a `dataread` or a `datawrite`.
    Variable(VariableId),
    /// The value of a variable whose cell is this instruction's.
    Held(VariableId),
    /// A return address.
    Block(BlockId),
}

impl From<Word> for Operand {
    fn from(word: Word) -> Self {
        Self::Constant(word.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Instruction {
    pub(super) opcode: Opcode,
    pub(super) operand: Operand,
    /// The cell that it came from.
    pub(super) origin: usize,
}

impl Instruction {
    pub(super) fn with(self, opcode: Opcode, operand: impl Into<Operand>) -> Self {
        Self {
            opcode,
            operand: operand.into(),
            ..self
        }
    }

    pub(super) fn number(self) -> Option<Word> {
        match self.operand {
            Operand::Constant(constant) => constant.number(),
            _ => None,
        }
    }

    /// The register, from 0, that this sets to a constant or to a variable's value.
    pub(super) fn loads(self) -> Option<usize> {
        match (self.opcode, self.operand) {
            (SetReg1, Operand::Constant(_)) | (DataRead1, Operand::Variable(_)) => Some(0),
            (SetReg2, Operand::Constant(_)) | (DataRead2, Operand::Variable(_)) => Some(1),
            _ => None,
        }
    }

    /// The same load, into another register.
    pub(super) fn into_register(self, register: usize) -> Self {
        let opcodes = if matches!(self.operand, Operand::Variable(_)) {
            [DataRead1, DataRead2]
        } else {
            [SetReg1, SetReg2]
        };
        Self {
            opcode: opcodes[register],
            ..self
        }
    }

    pub(super) fn stores(self) -> Option<VariableId> {
        match (self.opcode, self.operand) {
            (DataWrite1 | DataWrite2, Operand::Variable(variable)) => Some(variable),
            _ => None,
        }
    }

    pub(super) fn reads(self) -> Option<VariableId> {
        match (self.opcode, self.operand) {
            (DataRead1 | DataRead2, Operand::Variable(variable)) | (_, Operand::Held(variable)) => {
                Some(variable)
            }
            _ => None,
        }
    }

    /// The registers that it reads, and those that it always writes.
    pub(super) fn registers(self) -> (Registers, Registers) {
        register_use(self.opcode, self.number())
    }

    /// Whether it does nothing but set registers.
    pub(super) fn is_pure(self) -> bool {
        match self.opcode {
            Null | SetReg1 | SetReg2 | DataRead1 | DataRead2 | InstRead1 | Invert1 | Abs1
            | Nabs1 => true,
            Add | Sub | Mul | AddData1 | SubData1 | MulData1 => true,
            DivData1 => self.number().is_some_and(|divisor| divisor != Word::ZERO),
            _ => false,
        }
    }
}

/// Exact for what the compiler makes. Any other opcode is said to read both and write neither.
pub(super) fn register_use(opcode: Opcode, operand: Option<Word>) -> (Registers, Registers) {
    match opcode {
        Null | FopWri1 | FopWri2 | FopWri3 | FopSet1 | FopSet2 | FopSet3 => (0, 0),
        SetReg1 | DataRead1 | InstRead1 | IoRead1 => (0, R1),
        SetReg2 | DataRead2 | InstRead2 | IoRead2 => (0, R2),
        DataWrite1 | InstWrite1 | IoWrite1 => (R1, 0),
        DataWrite2 | InstWrite2 | IoWrite2 => (R2, 0),
        Invert1 | Abs1 | Nabs1 | AddData1 | SubData1 | MulData1 | DivData1 => (R1, R1),
        Add | Sub | Mul | Div => (BOTH, R1),
        DivMod => (BOTH, BOTH),
        Stack1 | Stack2 => match operand.and_then(StackAction::decode) {
            Some(StackAction::Pop1 | StackAction::Peek1) => (0, R1),
            Some(StackAction::Pop2 | StackAction::Peek2) => (0, R2),
            Some(StackAction::Push1) => (R1, 0),
            Some(StackAction::Push2) => (R2, 0),
            Some(StackAction::Reverse) => (0, 0),
            None => (BOTH, 0),
        },
        _ => (BOTH, 0),
    }
}
