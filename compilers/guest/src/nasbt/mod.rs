//! NASBT to bytecode. `library/nasbt.routines` says how the stack is kept.

mod parser;

use num_traits::Signed;
use parser::Instruction;
use tritboy_source::{FileId, Sources};

use crate::builder::Builder;
use crate::bytecode::{Arithmetic, End, Label, Op, Slot, Test};
use crate::piece::{Checked, Piece};
use crate::program::Program;

pub(crate) fn compile(sources: &Sources, file: FileId, seed: Option<u64>) -> Checked<Program> {
    let lines = || Piece::whole(sources, file).lines();
    let line_count = lines().count();
    let instructions = lines()
        .map(|line| parser::parse_line(sources, line, line_count))
        .collect::<Checked<Vec<_>>>()?;

    let mut builder = Builder::new(sources, file, "empty stack");
    if let Some(seed) = seed.filter(|_| {
        instructions
            .iter()
            .any(|i| matches!(i, Instruction::Rand(_)))
    }) {
        let register = builder.register("Seed");
        builder.set(register, generator_state(seed));
    }
    let mut lowering = Lowering {
        lines: builder.labels(line_count),
        builder,
        may_be_empty: true,
    };
    let fewest_cells = fewest_cells(&instructions);
    for (index, (line, instruction)) in lines().zip(instructions).enumerate() {
        lowering.builder.bind(lowering.lines[index]);
        lowering.builder.at(line.trimmed().span());
        lowering.may_be_empty = fewest_cells[index] == 0;
        lowering.instruction(instruction);
    }
    Ok(lowering.builder.finish())
}

/// Spreads a seed over the generator's state, so that seeds 1 and 2 give unrelated draws.
fn generator_state(seed: u64) -> u64 {
    let mix = |x: u64| {
        (x ^ x >> 31)
            .wrapping_add(1)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    // Above zero, and below the generator's modulus.
    (mix(mix(mix(seed))) >> 5) + 1
}

/// A number of cells that the stack is sure to have at each line, which saves testing for none.
fn fewest_cells(instructions: &[Instruction]) -> Vec<u8> {
    // Counting no higher bounds how often a line is revisited.
    const PLENTY: u8 = 16;
    let mut fewest = vec![u8::MAX; instructions.len()];
    let mut pending = vec![(0, 0)];
    while let Some((index, cells)) = pending.pop() {
        if fewest.get(index).is_none_or(|&known| known <= cells) {
            continue;
        }
        fewest[index] = cells;
        let after = match &instructions[index] {
            Instruction::Halt | Instruction::Error(_) => continue,
            Instruction::Jump(target, None) => {
                pending.push((*target, cells));
                continue;
            }
            Instruction::Jump(target, Some(_)) => {
                pending.push((*target, cells.max(1)));
                cells.max(1)
            }
            Instruction::Push(_) | Instruction::Rand(_) => cells + 1,
            Instruction::Dup => cells.max(1) + 1,
            Instruction::Pop | Instruction::Remove => cells.saturating_sub(1),
            Instruction::Clear => 0,
            Instruction::Move(_) | Instruction::Output | Instruction::Peek => cells.max(1),
            _ => cells,
        };
        pending.push((index + 1, after.min(PLENTY)));
    }
    fewest
}

struct Lowering<'a> {
    builder: Builder<'a>,
    lines: Vec<Label>,
    may_be_empty: bool,
}

impl Lowering<'_> {
    fn instruction(&mut self, instruction: Instruction) {
        if matches!(
            instruction,
            Instruction::Dup
                | Instruction::Output
                | Instruction::Peek
                | Instruction::Jump(_, Some(_))
        ) {
            self.if_empty(|builder| builder.run("empty_stack", &[]));
        }
        let builder = &mut self.builder;
        match instruction {
            Instruction::Nothing => {}
            Instruction::Push(value) => {
                let value = builder.constant(value);
                self.push(value);
            }
            Instruction::Rand(bounds) => {
                let [a, b] = *bounds;
                let count = builder.constant((&a - &b).abs() + 1);
                let (lowest, drawn) = (builder.constant(a.min(b)), builder.temporary(0));
                builder.call(drawn, "random", &[lowest, count]);
                self.push(drawn);
            }
            Instruction::Dup => builder.emit(Op::Push(End::Back, Slot::CURRENT)),
            Instruction::Pop => {
                let done = builder.label();
                builder.emit(Op::Pop(End::Back, Slot::DISCARD));
                builder.emit(Op::Branch(Test::Less, Slot::CURSOR, Slot::LENGTH, done));
                builder.run("reload", &[]);
                builder.bind(done);
            }
            Instruction::Clear => {
                let zero = builder.constant(0);
                builder.emit(Op::Truncate(zero));
                builder.copy(Slot::CURSOR, zero);
            }
            Instruction::Add(amount) => {
                let amount = builder.constant(amount);
                builder.emit(Op::Compute(
                    Arithmetic::Add,
                    Slot::CURRENT,
                    Slot::CURRENT,
                    amount,
                ));
            }
            Instruction::Move(toward) => builder.emit(Op::Step(toward)),
            Instruction::Top => self.go_to(End::Back),
            Instruction::Bottom => self.go_to(End::Front),
            Instruction::Swap => builder.run("swap", &[]),
            Instruction::Remove => builder.run("remove", &[]),
            Instruction::Teleport => builder.run("teleport", &[]),
            Instruction::InputAscii => builder.run("input_ascii", &[]),
            Instruction::InputNumeric => builder.run("input_numeric", &[]),
            Instruction::Output => builder.run("write_character", &[Slot::CURRENT]),
            Instruction::Message(text) => builder.write(text),
            Instruction::Peek => builder.emit(Op::WriteNumber(Slot::CURRENT)),
            Instruction::Stack => builder.run("write_stack", &[]),
            Instruction::Dump => builder.run("dump", &[]),
            Instruction::Jump(target, None) => builder.emit(Op::Jump(self.lines[target])),
            Instruction::Jump(target, Some((test, value))) => {
                builder.branch(test, Slot::CURRENT, value, self.lines[target])
            }
            Instruction::Error(text) => builder.fail(text),
            Instruction::Halt => builder.emit(Op::Halt),
        }
    }

    fn if_empty(&mut self, then: impl FnOnce(&mut Builder)) {
        if self.may_be_empty {
            let not_empty = self.builder.label();
            self.builder
                .branch(Test::Unequal, Slot::LENGTH, 0, not_empty);
            then(&mut self.builder);
            self.builder.bind(not_empty);
        }
    }

    fn push(&mut self, value: Slot) {
        self.if_empty(|builder| builder.copy(Slot::CURRENT, value));
        self.builder.emit(Op::Push(End::Back, value));
    }

    fn go_to(&mut self, end: End) {
        let done = self.builder.label();
        self.if_empty(|builder| builder.emit(Op::Jump(done)));
        self.builder.emit(Op::Store(Slot::CURSOR, Slot::CURRENT));
        if end == End::Front {
            self.builder.set(Slot::CURSOR, 0);
        } else {
            let one = self.builder.constant(1);
            self.builder.emit(Op::Compute(
                Arithmetic::Subtract,
                Slot::CURSOR,
                Slot::LENGTH,
                one,
            ));
        }
        self.builder.emit(Op::Load(Slot::CURRENT, Slot::CURSOR));
        self.builder.bind(done);
    }
}
