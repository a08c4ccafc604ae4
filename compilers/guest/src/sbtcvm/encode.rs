//! Lays a program out in memory, in the form that the runtime reads.
//!
//! After the runtime comes the heap, whose cells also hold the list. Then come the registers, the
//! constants, the code, the table of lines and the texts.

use std::collections::HashMap;

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;
use tritboy_source::Diagnostic;
use tritboy_sstnpl::SymbolKind;
use tritboy_ternary::{Cell, Rom, Word};

use super::{RUNTIME, address_of};
use crate::bytecode::{Arithmetic, End, Op, Shortcut, Slot, Test};
use crate::program::{Program, shorten};

// As in `runtime.stnp` and `integers.stnp`.
const SMALL: i32 = 4920;
const LIMB_BASE: u32 = 64;
const SMALL_OPERANDS_SIZE: usize = 8;
const FIXED_REGISTERS: [&str; Slot::FIXED] = [
    "length",
    "cursor",
    "current",
    "argument1",
    "argument2",
    "discard",
];

/// References reach no further.
const LARGEST_HEAP: usize = 2 * SMALL as usize;
/// A large program takes its room from the heap, but leaves this much besides its constants.
const SMALLEST_HEAP: usize = 1500;
/// The runtime adds a step to a number below 1,000, and counts the thousands in one word.
const LONGEST_LINE_STEP: usize = 8000;
const LAST_LINE: usize = 9_000_000;

/// Half a cell of the program, whose place in memory is not yet known.
#[derive(Clone, Copy)]
enum Half {
    Number(i32),
    /// The address of this cell of the program.
    Own(usize),
    /// The address of this instruction.
    Instruction(usize),
    /// The address of this cell of the texts.
    Text(usize),
}

const ZERO: Half = Half::Number(0);

fn symbol(kind: SymbolKind, name: &str) -> Half {
    Half::Number(address_of(kind, name).get())
}

/// Gives the ROM and the address of each instruction.
pub(super) fn build_rom(program: &Program) -> Result<(Rom, Vec<Word>), Diagnostic> {
    let mut encoder = Encoder {
        program,
        heap_start: address_of(SymbolKind::Table, "heap").index(),
        cells: Vec::new(),
        texts: Vec::new(),
        limbs: vec![0; SMALL_OPERANDS_SIZE],
        addresses: HashMap::new(),
        starts: Vec::new(),
        lines: Vec::new(),
        line: 0,
    };
    let register_count = encoder.place_slots()?;
    let [file_name, no_such_cell, out_of_memory] =
        program.fixed_texts().map(|text| encoder.text(text));
    let directions = [-1, 1].map(|step| encoder.add_value(step));
    for index in 0..program.code.len() {
        encoder.instruction(index, directions);
        encoder.check_room(index)?;
    }
    let heap_size = (encoder.room_for_heap() & !1).min(LARGEST_HEAP);
    let number = |number: usize| Half::Number(number as i32);
    let settings = [
        ("entry", Half::Instruction(0)),
        ("registers", Half::Own(0)),
        ("register_count", number(register_count)),
        ("capacity", number(heap_size.min(SMALL as usize))),
        ("heap_size", number(heap_size)),
        ("constants_end", number(encoder.limbs.len())),
        ("free", number(encoder.limbs.len())),
        ("line_table", Half::Own(encoder.cells.len())),
        ("file_name", file_name),
        ("no_such_cell_text", no_such_cell),
        ("out_of_memory_text", out_of_memory),
    ];
    Ok(encoder.finish(heap_size, &settings))
}

struct Encoder<'a> {
    program: &'a Program,
    heap_start: usize,
    cells: Vec<[Half; 2]>,
    texts: Vec<[Half; 2]>,
    /// The start of the heap.
    limbs: Vec<i32>,
    addresses: HashMap<Slot, Half>,
    /// Each instruction's first cell.
    starts: Vec<usize>,
    lines: Vec<[Half; 2]>,
    /// The last line in `lines`.
    line: usize,
}

impl Encoder<'_> {
    fn room_for_heap(&self) -> usize {
        Word::COUNT.saturating_sub(
            self.heap_start + self.cells.len() + self.lines.len() + self.texts.len(),
        )
    }

    fn check_room(&self, index: usize) -> Result<(), Diagnostic> {
        if self.limbs.len() + SMALLEST_HEAP > self.room_for_heap().min(LARGEST_HEAP)
            || self.line > LAST_LINE
        {
            return Err(self
                .program
                .too_large(index, "the program is too large for SBTCVM from here on"));
        }
        Ok(())
    }

    /// Gives the number of registers, which come first.
    fn place_slots(&mut self) -> Result<usize, Diagnostic> {
        let program = self.program;
        let (constants, registers): (Vec<_>, _) = program
            .slots_in_use()
            .partition(|(slot, _)| program.slots[slot.index()].is_some());
        let register_count = registers.len() - Slot::FIXED;
        for (slot, first_use) in registers.into_iter().chain(constants) {
            let address = match (
                FIXED_REGISTERS.get(slot.index()),
                &program.slots[slot.index()],
            ) {
                (Some(name), _) => symbol(SymbolKind::Variable, name),
                (_, None) => self.add_value(0),
                (_, Some(constant)) => {
                    let value = self.constant(constant);
                    self.add_value(value)
                }
            };
            self.addresses.insert(slot, address);
            self.check_room(first_use)?;
        }
        Ok(register_count)
    }

    fn add_value(&mut self, value: i32) -> Half {
        self.cells.push([ZERO, Half::Number(value)]);
        Half::Own(self.cells.len() - 1)
    }

    fn constant(&mut self, value: &BigInt) -> i32 {
        if let Some(small) = value
            .to_i32()
            .filter(|small| (-SMALL..=SMALL).contains(small))
        {
            return small;
        }
        let reference = SMALL + 1 + self.limbs.len() as i32 / 2;
        let (sign, limbs) = value.to_radix_le(LIMB_BASE);
        self.limbs.push(limbs.len() as i32);
        self.limbs.extend(limbs.into_iter().map(i32::from));
        self.limbs.resize(self.limbs.len().next_multiple_of(2), 0);
        if sign == Sign::Minus {
            -reference
        } else {
            reference
        }
    }

    fn text(&mut self, text: &str) -> Half {
        let start = Half::Text(self.texts.len());
        let byte = |index| Half::Number(text.as_bytes().get(index).copied().unwrap_or(0).into());
        self.texts.extend(
            (0..=text.len())
                .step_by(2)
                .map(|index| [byte(index), byte(index + 1)]),
        );
        start
    }

    fn instruction(&mut self, index: usize, [to_front, to_back]: [Half; 2]) {
        let op = self.program.code[index];
        let address = |slot: Option<Slot>| self.addresses[&slot.unwrap_or(Slot::DISCARD)];
        let ([mut x, y], mut last) = (op.reads().map(address), address(op.writes()));
        match op {
            Op::Jump(target) | Op::Branch(.., target) => last = Half::Instruction(target.index()),
            Op::Step(end) => {
                (x, last) = (
                    if end == End::Front { to_front } else { to_back },
                    address(Some(Slot::CURRENT)),
                )
            }
            Op::WriteText(text) => last = self.text(self.program.text(text)),
            Op::Fail(text) => last = self.text(shorten(self.program.text(text))),
            _ => {}
        }
        self.starts.push(self.cells.len());
        self.cells
            .extend([[symbol(SymbolKind::Label, handler(op)), x], [y, last]]);
        if let Op::Call(.., routine) = op {
            self.cells.push([Half::Instruction(routine.index()), ZERO]);
        }
        self.note_line(self.program.place(index).line, self.starts[index]);
    }

    /// Says that the cells from `start` to the last are on this line.
    fn note_line(&mut self, line: usize, start: usize) {
        while self.line < line {
            let step = (line - self.line).min(LONGEST_LINE_STEP);
            self.lines
                .push([Half::Own(start), Half::Number(step as i32)]);
            self.line += step;
        }
        if let Some([end, _]) = self.lines.last_mut() {
            *end = Half::Own(self.cells.len());
        }
    }

    fn finish(self, heap_size: usize, settings: &[(&str, Half)]) -> (Rom, Vec<Word>) {
        let own = |cell: usize| {
            Word::wrapping(Word::MIN.get() + (self.heap_start + heap_size + cell) as i32)
        };
        let word = |half| match half {
            Half::Number(number) => Word::wrapping(number),
            Half::Own(cell) => own(cell),
            Half::Instruction(index) => own(self.starts[index]),
            Half::Text(cell) => own(self.cells.len() + self.lines.len() + cell),
        };
        let cell = |[inst, data]: [Half; 2]| Cell {
            inst: word(inst),
            data: word(data),
        };

        let mut memory = RUNTIME.rom().cells()[..self.heap_start].to_vec();
        for &(name, value) in settings {
            memory[address_of(SymbolKind::Variable, name).index()].data = word(value);
        }
        memory.extend(
            self.limbs
                .iter()
                .map(|&limb| cell([Half::Number(limb), ZERO])),
        );
        memory.resize(self.heap_start + heap_size, cell([ZERO; 2]));
        memory.extend(
            self.cells
                .iter()
                .chain(&self.lines)
                .chain(&self.texts)
                .copied()
                .map(cell),
        );
        (
            Rom::new(memory).unwrap_or_default(),
            self.starts.iter().copied().map(own).collect(),
        )
    }
}

fn handler(op: Op) -> &'static str {
    match op {
        Op::Move(..) | Op::Truncate(_) => "store",
        Op::Compute(Arithmetic::Add, ..) => "op_add",
        Op::Compute(Arithmetic::Subtract, ..) => "op_subtract",
        Op::Compute(Arithmetic::Multiply, ..) => "op_multiply",
        Op::Compute(Arithmetic::Divide, ..) => "op_divide",
        Op::Compute(Arithmetic::Remainder, ..) => "op_remainder",
        Op::Compute(Arithmetic::ShiftLeft, ..) => "op_shift_left",
        Op::Compute(Arithmetic::ShiftRight, ..) => "op_shift_right",
        Op::Bits(..) => "op_bits",
        Op::Jump(_) => "op_jump",
        Op::Branch(Test::Equal, ..) => "op_equal",
        Op::Branch(Test::Unequal, ..) => "op_unequal",
        Op::Branch(Test::Less, ..) => "op_less",
        Op::Branch(Test::NotLess, ..) => "op_not_less",
        Op::Call(Shortcut::None, ..) => "op_call",
        Op::Call(Shortcut::Sum, ..) => "op_call_sum",
        Op::Call(Shortcut::Difference, ..) => "op_call_difference",
        Op::Call(Shortcut::Product, ..) => "op_call_product",
        Op::Call(Shortcut::Quotient, ..) => "op_call_quotient",
        Op::Call(Shortcut::Remainder, ..) => "op_call_remainder",
        Op::Call(Shortcut::ExactQuotient, ..) => "op_call_exact_quotient",
        Op::Return(_) => "op_return",
        Op::Load(..) => "op_load",
        Op::Store(..) => "op_store",
        Op::Push(End::Front, _) => "op_push_front",
        Op::Push(End::Back, _) => "op_push_back",
        Op::Pop(End::Front, _) => "op_pop_front",
        Op::Pop(End::Back, _) => "op_pop_back",
        Op::Step(_) => "op_step",
        Op::WriteByte(_) => "op_write_byte",
        Op::WriteNumber(_) => "op_write_number",
        Op::WriteText(_) => "op_write_text",
        Op::Read(_) => "op_read",
        Op::Entropy(_) => "op_entropy",
        Op::Fail(_) => "op_fail",
        Op::Halt => "op_halt",
    }
}
