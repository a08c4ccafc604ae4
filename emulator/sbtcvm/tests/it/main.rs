//! The machine, driven by small programs.

mod coprocessor;
mod cpu;
mod devices;
mod shell;
mod states;

use tritboy_sbtcvm::{Config, Cpu, Machine, Pause, Picture, Processor};
use tritboy_ternary::{Cell, Opcode, Rom, Word, mnemonics, text};

/// Cells from `name operand` pairs between semicolons. `@n` is the address of cell n, `out p v`
/// writes v to port p, `show p` prints what port p reads, and `say p text` sends a line to it.
fn rom(program: &str) -> Rom {
    let number = |word: &str| match word.strip_prefix('@') {
        Some(index) => Word::from_index(index.parse().unwrap()).unwrap(),
        None => Word::new(word.parse().unwrap()).unwrap(),
    };
    let cell = |opcode: Opcode, data| Cell {
        inst: opcode.encode(),
        data,
    };
    let cells = program.split(';').flat_map(|statement| {
        match statement.split_whitespace().collect::<Vec<_>>()[..] {
            [] => Vec::new(),
            ["out", port, value] => vec![
                cell(Opcode::SetReg1, number(value)),
                cell(Opcode::IoWrite1, number(port)),
            ],
            ["show", port] => vec![
                cell(Opcode::IoRead1, number(port)),
                cell(Opcode::IoWrite1, Word::from(3)),
            ],
            ["say", port, ref words @ ..] => {
                let line = words.join(" ") + "\n";
                let codes = line
                    .chars()
                    .map(|c| cell(Opcode::FopWri3, text::encode(c).unwrap()));
                [cell(Opcode::FopSet3, number(port))]
                    .into_iter()
                    .chain(codes)
                    .collect()
            }
            [name, ref operand @ ..] => {
                let (_, opcode, fixed) = mnemonics().find(|(known, ..)| known == name).expect(name);
                vec![cell(
                    opcode,
                    fixed
                        .or(operand.first().copied().map(number))
                        .unwrap_or_default(),
                )]
            }
        }
    });
    Rom::new(cells.collect()).unwrap()
}

fn machine(program: &str) -> Machine {
    Machine::new(Config::new(rom(program)))
}

fn main_cpu(machine: &Machine) -> &Cpu {
    machine.cpu(Processor::Main)
}

/// Runs to the halt, and returns the exception's code.
fn finish(machine: &mut Machine) -> i32 {
    machine.end_input();
    match machine.run(1_000_000) {
        Pause::Halted(halt) => halt.exception.code(),
        other => panic!("{other:?}"),
    }
}

/// The numbers that a machine prints before it stops.
fn numbers_from(mut machine: Machine) -> Vec<i32> {
    assert_eq!(finish(&mut machine), -1);
    machine
        .take_text()
        .split_whitespace()
        .map(|number| number.parse().unwrap())
        .collect()
}

fn numbers(program: &str) -> Vec<i32> {
    numbers_from(machine(&format!("{program}; stop")))
}

fn picture(machine: &Machine) -> Picture {
    let mut picture = Picture::default();
    machine.draw(&mut picture);
    picture
}
