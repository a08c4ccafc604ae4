//! The CPU's instructions: what each reads and writes, how long it takes, and its bytes.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use tritboy_source::Span;

use crate::hir::FunctionId;

/// Discriminants are the numbers in opcodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Reg {
    B,
    C,
    D,
    E,
    H,
    L,
    A = 7,
}

impl Reg {
    pub(crate) const ALL: [Self; 7] = [
        Self::A,
        Self::C,
        Self::B,
        Self::E,
        Self::D,
        Self::L,
        Self::H,
    ];

    pub(crate) fn parse(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|reg| reg.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        ["b", "c", "d", "e", "h", "l", "", "a"][self as usize]
    }

    pub(crate) fn pair(self) -> Pair {
        [Pair::BC, Pair::DE, Pair::HL, Pair::AF][self as usize / 2]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pair {
    BC,
    DE,
    HL,
    SP,
    AF,
}

impl Pair {
    pub(crate) const GENERAL: [Self; 3] = [Self::HL, Self::DE, Self::BC];

    pub(crate) fn parse(name: &str) -> Option<Self> {
        [Self::BC, Self::DE, Self::HL, Self::SP, Self::AF]
            .into_iter()
            .find(|pair| pair.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        ["bc", "de", "hl", "sp", "af"][self as usize]
    }

    /// The low and the high register of `bc`, `de` or `hl`.
    pub(crate) fn halves(self) -> Option<[Reg; 2]> {
        match self {
            Self::BC => Some([Reg::C, Reg::B]),
            Self::DE => Some([Reg::E, Reg::D]),
            Self::HL => Some([Reg::L, Reg::H]),
            Self::SP | Self::AF => None,
        }
    }

    pub(crate) fn of(low: Reg, high: Reg) -> Option<Self> {
        Some(low.pair()).filter(|pair| pair.halves() == Some([low, high]))
    }
}

/// A set of registers and flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Regs(pub(crate) u16);

impl Regs {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self(0b1011_1111);
    pub(crate) const ZERO: Self = Self(1 << 8);
    pub(crate) const CARRY: Self = Self(1 << 9);
    pub(crate) const FLAGS: Self = Self(0b11 << 8);

    pub(crate) fn has(self, other: impl Into<Self>) -> bool {
        self.0 & other.into().0 != 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Reg> {
        Reg::ALL.into_iter().filter(move |&reg| self.has(reg))
    }
}

impl From<Reg> for Regs {
    fn from(reg: Reg) -> Self {
        Self(1 << reg as u8)
    }
}

impl From<Pair> for Regs {
    fn from(pair: Pair) -> Self {
        match pair {
            Pair::SP => Self::NONE,
            Pair::AF => Self::FLAGS | Reg::A,
            _ => Self(0b11 << (2 * pair as u8)),
        }
    }
}

impl<T: Into<Self>> BitOr<T> for Regs {
    type Output = Self;
    fn bitor(self, other: T) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl<T: Into<Self>> BitOrAssign<T> for Regs {
    fn bitor_assign(&mut self, other: T) {
        self.0 |= other.into().0;
    }
}

impl BitAnd for Regs {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl<T: Into<Self>> Sub<T> for Regs {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        Self(self.0 & !other.into().0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Reg(Reg),
    AtHl,
    Imm(u8),
}

impl Operand {
    pub(crate) const A: Self = Self::Reg(Reg::A);

    fn code(self) -> u8 {
        match self {
            Self::Reg(reg) => reg as u8,
            Self::AtHl | Self::Imm(_) => 6,
        }
    }

    /// The registers needed to read it.
    pub(crate) fn reads(self) -> Regs {
        match self {
            Self::Reg(reg) => reg.into(),
            Self::AtHl => Pair::HL.into(),
            Self::Imm(_) => Regs::NONE,
        }
    }

    fn writes(self) -> Regs {
        match self {
            Self::Reg(reg) => reg.into(),
            Self::AtHl | Self::Imm(_) => Regs::NONE,
        }
    }
}

/// The memory that only `a` can be loaded from and stored to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Address {
    Bc,
    De,
    HlUp,
    HlDown,
    HighC,
    /// `ldh` from $FF00 up.
    Fixed(u16),
}

impl Address {
    fn reads(self) -> Regs {
        match self {
            Self::Bc => Pair::BC.into(),
            Self::De => Pair::DE.into(),
            Self::HlUp | Self::HlDown => Pair::HL.into(),
            Self::HighC => Reg::C.into(),
            Self::Fixed(_) => Regs::NONE,
        }
    }

    fn writes(self) -> Regs {
        match self {
            Self::HlUp | Self::HlDown => Pair::HL.into(),
            _ => Regs::NONE,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Alu {
    Add,
    Adc,
    Sub,
    Sbc,
    And,
    Xor,
    Or,
    Cp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shift {
    Rlc,
    Rrc,
    Rl,
    Rr,
    Sla,
    Sra,
    Swap,
    Srl,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BitOp {
    Bit = 1,
    Res,
    Set,
}

/// Instructions with no operand. Discriminants are opcodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bare {
    Nop = 0x00,
    Rlca = 0x07,
    Rrca = 0x0F,
    Stop = 0x10,
    Rla = 0x17,
    Rra = 0x1F,
    Daa = 0x27,
    Cpl = 0x2F,
    Scf = 0x37,
    Ccf = 0x3F,
    Breakpoint = 0x40,
    Halt = 0x76,
    Reti = 0xD9,
    JumpHl = 0xE9,
    Di = 0xF3,
    SpFromHl = 0xF9,
    Ei = 0xFB,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    NotZero,
    Zero,
    NoCarry,
    Carry,
}

impl Condition {
    pub(crate) fn negated(self) -> Self {
        [Self::Zero, Self::NotZero, Self::Carry, Self::NoCarry][self as usize]
    }

    fn reads(condition: Option<Self>) -> Regs {
        match condition {
            None => Regs::NONE,
            Some(Self::Zero | Self::NotZero) => Regs::ZERO,
            Some(Self::Carry | Self::NoCarry) => Regs::CARRY,
        }
    }
}

/// A place in the same function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label(pub(crate) u32);

/// A place outside the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Function(FunctionId),
    Fixed(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instr {
    Label(Label),
    Ld(Operand, Operand),
    LoadA(Address),
    StoreA(Address),
    LdPair(Pair, u16),
    LdFunction(Pair, FunctionId),
    Alu(Alu, Operand),
    Inc(Operand),
    Dec(Operand),
    IncPair(Pair),
    DecPair(Pair),
    AddHl(Pair),
    Shift(Shift, Operand),
    Bit(BitOp, u8, Operand),
    Bare(Bare),
    Push(Pair),
    Pop(Pair),
    AddSp(i8),
    HlFromSp(i8),
    StoreSp(u16),
    Rst(u8),
    /// `jr` where it reaches, else `jp`.
    Jump(Option<Condition>, Label),
    Goto(Option<Condition>, Target),
    Call(Option<Condition>, Target),
    Ret(Option<Condition>),
}

/// An instruction and the source that it came from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub(crate) instr: Instr,
    pub(crate) span: Span,
}

impl Instr {
    pub(crate) fn copy(to: Reg, from: Reg) -> Self {
        Self::Ld(Operand::Reg(to), Operand::Reg(from))
    }

    /// What it reads itself, leaving out what a callee or caller goes on to read.
    pub(crate) fn reads(self) -> Regs {
        let a = Regs::from(Reg::A);
        match self {
            Self::Ld(Operand::AtHl, from) => from.reads() | Pair::HL,
            Self::Ld(_, from) => from.reads(),
            Self::LoadA(address) => address.reads(),
            Self::StoreA(address) => address.reads() | a,
            Self::Alu(Alu::Xor | Alu::Sub, Operand::A) => Regs::NONE,
            Self::Alu(Alu::Sbc, Operand::A) => Regs::CARRY,
            Self::Alu(Alu::Adc | Alu::Sbc, operand) => operand.reads() | a | Regs::CARRY,
            Self::Alu(_, operand) => operand.reads() | a,
            Self::Shift(Shift::Rl | Shift::Rr, operand) => operand.reads() | Regs::CARRY,
            Self::Inc(operand)
            | Self::Dec(operand)
            | Self::Shift(_, operand)
            | Self::Bit(_, _, operand) => operand.reads(),
            // Typed code pushes `af` for `a` alone.
            Self::Push(Pair::AF) => a,
            Self::IncPair(pair) | Self::DecPair(pair) | Self::Push(pair) => pair.into(),
            Self::AddHl(pair) => Regs::from(pair) | Pair::HL,
            Self::Bare(Bare::Rlca | Bare::Rrca | Bare::Cpl) => a,
            Self::Bare(Bare::Rla | Bare::Rra | Bare::Daa) => a | Regs::CARRY,
            Self::Bare(Bare::Ccf) => Regs::CARRY,
            Self::Bare(Bare::JumpHl | Bare::SpFromHl) => Pair::HL.into(),
            Self::Jump(condition, _)
            | Self::Goto(condition, _)
            | Self::Call(condition, _)
            | Self::Ret(condition) => Condition::reads(condition),
            _ => Regs::NONE,
        }
    }

    /// What it writes itself, leaving out what a callee goes on to write.
    pub(crate) fn writes(self) -> Regs {
        match self {
            Self::Ld(to, _) | Self::Bit(BitOp::Res | BitOp::Set, _, to) => to.writes(),
            Self::LoadA(address) => address.writes() | Reg::A,
            Self::StoreA(address) => address.writes(),
            Self::LdPair(pair, _)
            | Self::LdFunction(pair, _)
            | Self::IncPair(pair)
            | Self::DecPair(pair)
            | Self::Pop(pair) => pair.into(),
            Self::Alu(Alu::Cp, _) | Self::Alu(Alu::Or | Alu::And, Operand::A) | Self::AddSp(_) => {
                Regs::FLAGS
            }
            Self::Alu(..)
            | Self::Bare(Bare::Rlca | Bare::Rrca | Bare::Rla | Bare::Rra | Bare::Daa) => {
                Regs::FLAGS | Reg::A
            }
            Self::Inc(operand) | Self::Dec(operand) => operand.writes() | Regs::ZERO,
            Self::AddHl(_) => Regs::CARRY | Pair::HL,
            Self::Shift(_, operand) => operand.writes() | Regs::FLAGS,
            Self::Bit(BitOp::Bit, ..) => Regs::ZERO,
            Self::Bare(Bare::Cpl) => Reg::A.into(),
            Self::Bare(Bare::Scf | Bare::Ccf) => Regs::CARRY,
            Self::HlFromSp(_) => Regs::FLAGS | Pair::HL,
            _ => Regs::NONE,
        }
    }

    /// Whether control never reaches the next instruction.
    pub(crate) fn ends_flow(self) -> bool {
        matches!(
            self,
            Self::Jump(None, _)
                | Self::Goto(None, _)
                | Self::Ret(None)
                | Self::Bare(Bare::Reti | Bare::JumpHl)
        )
    }

    /// Its length, taking a jump to be short.
    pub(crate) fn size(self) -> usize {
        self.encode(0, false).1
    }

    /// Machine cycles when a condition holds, and when it does not.
    pub(crate) fn cycles(self, long_jump: bool) -> (u8, u8) {
        let memory = |operand| u8::from(!matches!(operand, Operand::Reg(_)));
        let cycles = match self {
            Self::Label(_) => 0,
            Self::Ld(to, from) => 1 + memory(to) + memory(from),
            Self::LoadA(_) | Self::StoreA(_) => 1 + self.size() as u8,
            Self::Alu(_, operand) => 1 + memory(operand),
            Self::Inc(operand) | Self::Dec(operand) => 1 + 2 * memory(operand),
            Self::Bit(BitOp::Bit, _, operand) => 2 + memory(operand),
            Self::Shift(_, operand) | Self::Bit(_, _, operand) => 2 + 2 * memory(operand),
            Self::IncPair(_) | Self::DecPair(_) | Self::AddHl(_) | Self::Bare(Bare::SpFromHl) => 2,
            Self::LdPair(..) | Self::LdFunction(..) | Self::Pop(_) | Self::HlFromSp(_) => 3,
            Self::Push(_)
            | Self::AddSp(_)
            | Self::Rst(_)
            | Self::Ret(None)
            | Self::Bare(Bare::Reti) => 4,
            Self::Bare(_) => 1,
            Self::StoreSp(_) => 5,
            Self::Jump(condition, _) => {
                let taken = 3 + u8::from(long_jump);
                return (taken, taken - u8::from(condition.is_some()));
            }
            Self::Goto(condition, _) => return (4, 4 - u8::from(condition.is_some())),
            Self::Call(condition, _) => return (6, if condition.is_some() { 3 } else { 6 }),
            Self::Ret(Some(_)) => return (5, 2),
        };
        (cycles, cycles)
    }

    /// Its bytes and their number. `link` is the address, or for a short jump the distance,
    /// of the label or function that it names.
    pub(crate) fn encode(self, link: u16, long_jump: bool) -> ([u8; 3], usize) {
        let one = |opcode: u8| ([opcode, 0, 0], 1);
        let two = |opcode: u8, byte: u8| ([opcode, byte, 0], 2);
        let three = |opcode: u8, word: u16| ([opcode, word as u8, (word >> 8) as u8], 3);
        let pair_code = |pair: Pair| (pair as u8).min(3) << 4;
        let when = |condition: Option<Condition>, always: u8, base: u8| {
            condition.map_or(always, |it| base | (it as u8) << 3)
        };
        let transfer = |address: Address, short: u8, high: u8| match address {
            Address::Bc => one(0x02 | short),
            Address::De => one(0x12 | short),
            Address::HlUp => one(0x22 | short),
            Address::HlDown => one(0x32 | short),
            Address::HighC => one(0xE2 | high),
            Address::Fixed(address @ 0xFF00..) => two(0xE0 | high, address as u8),
            Address::Fixed(address) => three(0xEA | high, address),
        };
        match self {
            Self::Label(_) => ([0; 3], 0),
            Self::Ld(to, Operand::Imm(byte)) => two(0x06 | to.code() << 3, byte),
            Self::Ld(to, from) => one(0x40 | to.code() << 3 | from.code()),
            Self::LoadA(address) => transfer(address, 0x08, 0x10),
            Self::StoreA(address) => transfer(address, 0, 0),
            Self::LdPair(pair, word) => three(0x01 | pair_code(pair), word),
            Self::LdFunction(pair, _) => three(0x01 | pair_code(pair), link),
            Self::Alu(op, Operand::Imm(byte)) => two(0xC6 | (op as u8) << 3, byte),
            Self::Alu(op, operand) => one(0x80 | (op as u8) << 3 | operand.code()),
            Self::Inc(operand) => one(0x04 | operand.code() << 3),
            Self::Dec(operand) => one(0x05 | operand.code() << 3),
            Self::IncPair(pair) => one(0x03 | pair_code(pair)),
            Self::DecPair(pair) => one(0x0B | pair_code(pair)),
            Self::AddHl(pair) => one(0x09 | pair_code(pair)),
            Self::Shift(op, operand) => two(0xCB, (op as u8) << 3 | operand.code()),
            Self::Bit(op, bit, operand) => two(0xCB, (op as u8) << 6 | bit << 3 | operand.code()),
            Self::Bare(Bare::Stop) => two(Bare::Stop as u8, 0),
            Self::Bare(bare) => one(bare as u8),
            Self::Push(pair) => one(0xC5 | pair_code(pair)),
            Self::Pop(pair) => one(0xC1 | pair_code(pair)),
            Self::AddSp(offset) => two(0xE8, offset as u8),
            Self::HlFromSp(offset) => two(0xF8, offset as u8),
            Self::StoreSp(address) => three(0x08, address),
            Self::Rst(vector) => one(0xC7 | vector),
            Self::Jump(condition, _) if !long_jump => two(when(condition, 0x18, 0x20), link as u8),
            Self::Jump(condition, _) | Self::Goto(condition, _) => {
                three(when(condition, 0xC3, 0xC2), link)
            }
            Self::Call(condition, _) => three(when(condition, 0xCD, 0xC4), link),
            Self::Ret(condition) => one(when(condition, 0xC9, 0xC0)),
        }
    }

    /// The same instruction with another value in its immediate operand.
    pub(crate) fn with_immediate(self, value: u16) -> Self {
        match self {
            Self::Ld(to, Operand::Imm(_)) => Self::Ld(to, Operand::Imm(value as u8)),
            Self::Alu(op, Operand::Imm(_)) => Self::Alu(op, Operand::Imm(value as u8)),
            Self::LoadA(Address::Fixed(_)) => Self::LoadA(Address::Fixed(value)),
            Self::StoreA(Address::Fixed(_)) => Self::StoreA(Address::Fixed(value)),
            Self::LdPair(pair, _) => Self::LdPair(pair, value),
            Self::StoreSp(_) => Self::StoreSp(value),
            Self::Goto(condition, Target::Fixed(_)) => Self::Goto(condition, Target::Fixed(value)),
            Self::Call(condition, Target::Fixed(_)) => Self::Call(condition, Target::Fixed(value)),
            other => other,
        }
    }
}
