//! Lays bytecode out in ROM banks, in the form that `runtime/` reads.
//!
//! Bank 1 has the first code, the next few have the big constants, and the rest of the code follows.
//! A bank of code has its number, the address of its table of lines, the code, the table, and at
//! its very end the constants that the code names.

use std::collections::HashMap;

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;
use tritboy_source::Diagnostic;

use super::BANK_SIZE;
use crate::bytecode::{Arithmetic, End, Label, Op, Shortcut, Slot, Test};
use crate::program::{Program, shorten};

// As in `runtime/main.yag`, `heap.yag` and `arithmetic.yag`.
const REGISTER_COUNT: usize = 512;
const SMALL: std::ops::RangeInclusive<i16> = -16384..=16383;
const CONSTANT_PAGES: usize = 6;
const PAGE_SIZE: usize = 0x2000;
const LONGEST_NUMBER: usize = 3072;

const BANK_ADDRESS: usize = 0x4000;
const FIRST_INSTRUCTION: u16 = 0x4003;
const LINE_ENTRY_SIZE: usize = 6;
const JUMP_SIZE: usize = 4;
/// Room for an instruction's opcode, operands, target, constants and line.
const INSTRUCTION_ROOM: usize = 1 + 3 * 2 + 3 + 2 * 2 + LINE_ENTRY_SIZE;
const TEXT_CHUNK: usize = 1024;

/// In the order of `Handlers` in `runtime/dispatch.yag`. The byte in the code is twice this.
#[derive(Clone, Copy)]
enum Opcode {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Bits,
    Equal,
    Unequal,
    Less,
    NotLess,
    WriteByte,
    WriteNumber,
    WriteText,
    Read,
    Entropy,
    Fail,
    Halt,
    Move,
    Jump,
    Call,
    CallSum,
    CallDifference,
    CallProduct,
    CallQuotient,
    CallRemainder,
    CallExactQuotient,
    Return,
    Load,
    Store,
    PushFront,
    PushBack,
    PopFront,
    PopBack,
    StepFront,
    StepBack,
}

/// Adds the program to a ROM that has only bank 0, and gives each instruction's bank and address.
pub(super) fn append_banks(
    program: &Program,
    registers: u16,
    rom: &mut Vec<u8>,
) -> Result<Vec<(u8, u16)>, Diagnostic> {
    let mut encoder = Encoder {
        program,
        registers,
        locations: HashMap::new(),
        big_constants: Vec::new(),
        bank: Bank::default(),
        banks: Vec::new(),
        starts: Vec::new(),
        targets: Vec::new(),
    };
    encoder.place_slots()?;
    encoder.open_bank(1);
    for text in program.fixed_texts() {
        encoder.text(text.as_bytes());
    }
    for index in 0..program.code.len() {
        encoder.instruction(index)?;
    }
    encoder.close_bank();

    let Encoder {
        mut banks,
        big_constants,
        starts,
        targets,
        ..
    } = encoder;
    banks.splice(1..1, big_constants.chunks(PAGE_SIZE).map(<[u8]>::to_vec));
    for mut bank in banks {
        bank.resize(BANK_SIZE, 0xFF);
        rom.extend(bank);
    }
    for (offset, target) in targets {
        rom[offset..offset + 3].copy_from_slice(&far_address(starts[target.index()]));
    }
    Ok(starts)
}

fn far_address((bank, address): (u8, u16)) -> [u8; 3] {
    let [low, high] = address.to_le_bytes();
    [low, high, bank]
}

#[derive(Clone, Copy)]
enum Location {
    /// Its address.
    Register(u16),
    /// Its value, as the runtime writes values.
    Constant(u16),
}

#[derive(Default)]
struct Bank {
    number: u8,
    bytes: Vec<u8>,
    /// The address at which each line's code ends.
    lines: Vec<(u16, u32)>,
    /// Each value's place, counted from the bank's end.
    constants: HashMap<u16, usize>,
}

impl Bank {
    fn here(&self) -> u16 {
        (BANK_ADDRESS + self.bytes.len()) as u16
    }

    fn room(&self) -> usize {
        BANK_SIZE - self.bytes.len() - self.lines.len() * LINE_ENTRY_SIZE - self.constants.len() * 2
    }
}

struct Encoder<'a> {
    program: &'a Program,
    registers: u16,
    locations: HashMap<Slot, Location>,
    big_constants: Vec<u8>,
    bank: Bank,
    banks: Vec<Vec<u8>>,
    starts: Vec<(u8, u16)>,
    /// Where in the ROM each target is to be written.
    targets: Vec<(usize, Label)>,
}

impl Encoder<'_> {
    fn place_slots(&mut self) -> Result<(), Diagnostic> {
        let mut registers = 0;
        for (slot, first_use) in self.program.slots_in_use() {
            let too_large = |cause| self.program.too_large(first_use, cause);
            let location = match &self.program.slots[slot.index()] {
                Some(value) => {
                    Location::Constant(constant(value, &mut self.big_constants).map_err(too_large)?)
                }
                None if registers == REGISTER_COUNT => {
                    return Err(too_large(
                        "the Game Boy has room for 512 variables and partial results",
                    ));
                }
                None => {
                    registers += 1;
                    Location::Register(self.registers + 2 * (registers as u16 - 1))
                }
            };
            self.locations.insert(slot, location);
        }
        Ok(())
    }

    fn open_bank(&mut self, number: u8) {
        self.bank = Bank {
            number,
            bytes: vec![number, 0, 0],
            ..Bank::default()
        };
    }

    fn close_bank(&mut self) {
        let table = self.bank.here();
        let Bank {
            mut bytes,
            lines,
            constants,
            ..
        } = std::mem::take(&mut self.bank);
        bytes[1..3].copy_from_slice(&table.to_le_bytes());
        for (end, line) in lines {
            bytes.extend(end.to_le_bytes().into_iter().chain(line.to_le_bytes()));
        }
        bytes.resize(BANK_SIZE, 0xFF);
        for (value, place) in constants {
            bytes[BANK_SIZE - 2 * place..][..2].copy_from_slice(&value.to_le_bytes());
        }
        self.banks.push(bytes);
    }

    /// Moves on to a new bank unless an instruction with this much text fits.
    fn make_room(&mut self, index: usize, text_length: usize) -> Result<(), Diagnostic> {
        if self.bank.room() > INSTRUCTION_ROOM + text_length + JUMP_SIZE {
            return Ok(());
        }
        let next =
            u8::try_from(self.banks.len() + self.big_constants.len().div_ceil(PAGE_SIZE) + 2)
                .map_err(|_| {
                    self.program
                        .too_large(index, "the program passes 4 MiB of Game Boy ROM here")
                })?;
        self.bank.bytes.push(Opcode::Jump as u8 * 2);
        self.bank
            .bytes
            .extend(far_address((next, FIRST_INSTRUCTION)));
        self.close_bank();
        self.open_bank(next);
        Ok(())
    }

    fn instruction(&mut self, index: usize) -> Result<(), Diagnostic> {
        let mut op = self.program.code[index];
        let texts: Vec<Option<&[u8]>> = match op {
            Op::WriteText(text) => self
                .program
                .text(text)
                .as_bytes()
                .chunks(TEXT_CHUNK)
                .map(Some)
                .collect(),
            Op::Fail(text) => vec![Some(shorten(self.program.text(text)).as_bytes())],
            _ => vec![None],
        };
        for text in texts {
            self.make_room(index, text.map_or(0, <[u8]>::len))?;
            if self.starts.len() == index {
                self.starts.push((self.bank.number, self.bank.here()));
            }
            self.bank.bytes.push(opcode(op) as u8 * 2);
            op.slots().for_each(|slot| self.operand(slot));
            if let Some(&mut target) = op.target_mut() {
                self.targets.push((
                    usize::from(self.bank.number) * BANK_SIZE + self.bank.bytes.len(),
                    target,
                ));
                self.bank.bytes.extend([0; 3]);
            }
            if let Some(text) = text {
                self.text(text);
            }
            let line = self.program.place(index).line as u32;
            self.bank.lines.pop_if(|last| last.1 == line);
            self.bank.lines.push((self.bank.here(), line));
        }
        Ok(())
    }

    fn operand(&mut self, slot: Slot) {
        let address = match self.locations[&slot] {
            Location::Register(address) => address,
            Location::Constant(value) => {
                let next_place = self.bank.constants.len() + 1;
                (BANK_ADDRESS + BANK_SIZE
                    - 2 * *self.bank.constants.entry(value).or_insert(next_place))
                    as u16
            }
        };
        self.bank.bytes.extend(address.to_le_bytes());
    }

    fn text(&mut self, text: &[u8]) {
        self.bank.bytes.extend(text);
        self.bank.bytes.push(0);
    }
}

/// Gives a constant's value, after adding it to `pages` if it is big.
fn constant(value: &BigInt, pages: &mut Vec<u8>) -> Result<u16, &'static str> {
    if let Some(small) = value.to_i16().filter(|small| SMALL.contains(small)) {
        return Ok((small * 2).cast_unsigned());
    }
    let (sign, bytes) = value.to_bytes_le();
    if bytes.len() > LONGEST_NUMBER {
        return Err("the Game Boy has room for numbers of about 7,390 digits");
    }
    let size = (2 + bytes.len()).next_multiple_of(4);
    if pages.len() % PAGE_SIZE + size > PAGE_SIZE {
        pages.resize(pages.len().next_multiple_of(PAGE_SIZE), 0);
    }
    let start = pages.len();
    if start >= CONSTANT_PAGES * PAGE_SIZE {
        return Err("the Game Boy has room for 48 KiB of big constants");
    }
    let header = bytes.len() as u16 | u16::from(sign == Sign::Minus) << 15;
    pages.extend(header.to_le_bytes().into_iter().chain(bytes));
    pages.resize(start + size, 0);
    Ok((start / 2) as u16 | 1)
}

fn opcode(op: Op) -> Opcode {
    match op {
        Op::Move(..) | Op::Truncate(_) => Opcode::Move,
        Op::Compute(Arithmetic::Add, ..) => Opcode::Add,
        Op::Compute(Arithmetic::Subtract, ..) => Opcode::Subtract,
        Op::Compute(Arithmetic::Multiply, ..) => Opcode::Multiply,
        Op::Compute(Arithmetic::Divide, ..) => Opcode::Divide,
        Op::Compute(Arithmetic::Remainder, ..) => Opcode::Remainder,
        Op::Compute(Arithmetic::ShiftLeft, ..) => Opcode::ShiftLeft,
        Op::Compute(Arithmetic::ShiftRight, ..) => Opcode::ShiftRight,
        Op::Bits(..) => Opcode::Bits,
        Op::Jump(_) => Opcode::Jump,
        Op::Branch(Test::Equal, ..) => Opcode::Equal,
        Op::Branch(Test::Unequal, ..) => Opcode::Unequal,
        Op::Branch(Test::Less, ..) => Opcode::Less,
        Op::Branch(Test::NotLess, ..) => Opcode::NotLess,
        Op::Call(Shortcut::None, ..) => Opcode::Call,
        Op::Call(Shortcut::Sum, ..) => Opcode::CallSum,
        Op::Call(Shortcut::Difference, ..) => Opcode::CallDifference,
        Op::Call(Shortcut::Product, ..) => Opcode::CallProduct,
        Op::Call(Shortcut::Quotient, ..) => Opcode::CallQuotient,
        Op::Call(Shortcut::Remainder, ..) => Opcode::CallRemainder,
        Op::Call(Shortcut::ExactQuotient, ..) => Opcode::CallExactQuotient,
        Op::Return(_) => Opcode::Return,
        Op::Load(..) => Opcode::Load,
        Op::Store(..) => Opcode::Store,
        Op::Push(End::Front, _) => Opcode::PushFront,
        Op::Push(End::Back, _) => Opcode::PushBack,
        Op::Pop(End::Front, _) => Opcode::PopFront,
        Op::Pop(End::Back, _) => Opcode::PopBack,
        Op::Step(End::Front) => Opcode::StepFront,
        Op::Step(End::Back) => Opcode::StepBack,
        Op::WriteByte(_) => Opcode::WriteByte,
        Op::WriteNumber(_) => Opcode::WriteNumber,
        Op::WriteText(_) => Opcode::WriteText,
        Op::Read(_) => Opcode::Read,
        Op::Entropy(_) => Opcode::Entropy,
        Op::Fail(_) => Opcode::Fail,
        Op::Halt => Opcode::Halt,
    }
}
