//! What the debugger needs from a machine.

use crate::{Result, Symbols};

/// A place in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    /// `None` is whichever bank is mapped.
    pub(crate) bank: Option<u16>,
    pub(crate) offset: i32,
}

impl Address {
    pub(crate) fn mapped(offset: i32) -> Self {
        Self { bank: None, offset }
    }

    /// A Game Boy address as a symbol file gives it, where 0 also stands for a lone switchable bank.
    pub(crate) fn listed(bank: u16, offset: u16) -> Self {
        let bank = match offset {
            0x4000..0x8000 | 0xD000..0xE000 => bank.max(1),
            _ => bank,
        };
        Self {
            bank: Some(bank),
            offset: offset.into(),
        }
    }

    pub(crate) fn from_yagbas(address: tritboy_yagbas::debug::Address) -> Self {
        Self::listed(address.bank, address.address)
    }

    pub(crate) fn plus(self, distance: i64) -> Self {
        let offset = self.offset.wrapping_add(distance as i32);
        // What starts in a fixed bank may run on into the switchable one.
        let region = |offset| {
            [0x4000, 0x8000, 0xA000, 0xC000, 0xD000, 0xE000].partition_point(|&end| end <= offset)
        };
        let bank = self.bank.filter(|_| region(offset) == region(self.offset));
        Self { bank, offset }
    }

    /// A number that orders all banks, and in which ROM has no gaps.
    pub(crate) fn linear(self) -> i64 {
        let (bank, offset) = (self.bank.map(i64::from), i64::from(self.offset));
        match offset {
            ..0x4000 => offset + bank.unwrap_or(0) * 0x4000,
            0x4000..0x8000 => offset + (bank.unwrap_or(1) - 1) * 0x4000,
            _ => offset + ((bank.unwrap_or(0) + 1) << 32),
        }
    }

    /// Whether `other` is one of the `size` cells from here.
    pub(crate) fn covers(self, size: i64, other: Self) -> bool {
        let distance = i64::from(other.offset) - i64::from(self.offset);
        (0..size).contains(&distance)
            && self
                .plus(distance)
                .bank
                .is_none_or(|bank| other.bank == Some(bank))
    }
}

/// How a step moved the program counter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Flow {
    #[default]
    Onward,
    Call,
    Interrupt,
    /// A return, or a jump through a register, which may be one.
    Return,
    /// No instruction ran.
    Sleep,
}

/// Something that a program tells the debugger.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    Breakpoint,
    Message(String),
    /// It waits for input that only the user can give.
    Idle,
}

/// A read or write of data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Touch {
    pub(crate) address: Address,
    pub(crate) value: i64,
    pub(crate) is_write: bool,
}

/// What one step did.
#[derive(Debug, Default)]
pub struct Step {
    pub(crate) flow: Flow,
    pub(crate) signal: Option<Signal>,
    pub(crate) touches: Vec<Touch>,
}

/// A picture of `0RGB` pixels, row by row.
#[derive(Clone, Debug, Default)]
pub struct Image {
    /// Pixels in a row.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// `width * height` pixels.
    pub pixels: Vec<u32>,
}

/// A machine that can be debugged. It is deterministic, so a clone and a replay reach any past moment.
pub trait Target: Clone {
    /// The machine's clock.
    fn cycles(&self) -> u64;
    /// The address of the next instruction.
    fn pc(&self) -> Address;
    /// Whether the next step is that instruction, rather than an interrupt or sleep.
    fn is_at_instruction(&self) -> bool;
    /// A number that a call raises and its return lowers.
    fn stack_depth(&self) -> i64;
    /// Why the machine can never go on, if so.
    fn ending(&self) -> Option<String>;
    /// Does the next single thing and fills in `step`. Sleep may last to the cycle `until`.
    fn step(&mut self, until: u64, step: &mut Step);
    /// Drops the text and sound that have not been taken.
    fn discard_output(&mut self);

    /// A register or flag, by its lower-case name.
    fn register(&self, name: &str) -> Option<i64>;
    /// Changes a register.
    fn set_register(&mut self, name: &str, value: i64) -> Result;
    /// All the registers, laid out.
    fn describe_registers(&mut self) -> String;
    /// The same address, with the bank that is there now if it names none.
    fn resolve(&self, address: Address) -> Address;
    /// Reads a cell without side effects.
    fn read(&mut self, address: Address) -> Option<i64>;
    /// Changes a cell.
    fn write(&mut self, address: Address, value: i64) -> Result;

    /// An instruction's text, and its length in cells.
    fn disassemble(&mut self, address: Address, symbols: &Symbols) -> Option<(String, i64)>;
    /// A picture of graphics memory.
    fn view(&mut self, name: &str) -> Result<Image>;
    /// An address as this machine's users write it.
    fn format_address(address: Address) -> String;
    /// A cell in a dump of memory.
    fn format_cell(value: i64) -> String;
    /// A number in decimal, and in the machine's own base.
    fn format_number(value: i64) -> String;
}
