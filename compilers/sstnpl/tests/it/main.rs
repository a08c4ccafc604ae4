//! The compiler and the assembler, checked by running what they build.

mod assembly;
mod diagnostics;
mod language;
mod optimizer;
mod robustness;

use tritboy_sbtcvm::{Config, Machine, Pause};
use tritboy_source::{MemoryLoader, Sources, render};
use tritboy_sstnpl::{Options, Program};

/// Builds the first file, with the rest to include. Returns the messages as a user sees them.
fn build_with(files: &[(&str, &str)], options: &Options) -> (Option<Program>, String) {
    let (name, text) = files[0];
    let loader = files
        .iter()
        .fold(MemoryLoader::new(), |loader, (name, text)| {
            loader.with(name, *text)
        });
    let mut sources = Sources::new();
    let file = sources.add_bytes(name, text).unwrap();
    let build = match name.ends_with(".tasm") {
        true => tritboy_sstnpl::assemble(&mut sources, file, &loader),
        false => tritboy_sstnpl::compile(&mut sources, file, &loader, options),
    };
    (build.program, render(&sources, &build.diagnostics, false))
}

fn build(files: &[(&str, &str)], options: &Options) -> Program {
    let (program, messages) = build_with(files, options);
    program.unwrap_or_else(|| panic!("{messages}\nin:\n{}", files[0].1))
}

fn messages(files: &[(&str, &str)]) -> String {
    build_with(files, &Options::default()).1
}

struct Run {
    text: String,
    /// The exception's code, if the program halted.
    end: Option<i32>,
    cycles: u64,
}

fn run(program: &Program, cycles: u64) -> Run {
    let mut machine = Machine::new(Config::new(program.rom().clone()));
    machine.type_text("keys");
    machine.end_input();
    let end = match machine.run(cycles) {
        Pause::Halted(halt) => Some(halt.exception.code()),
        _ => None,
    };
    Run {
        text: machine.take_text(),
        end,
        cycles: machine.cycles(),
    }
}

/// What a program prints, with runs of spaces made one. It must stop, and `-O` must agree.
fn prints_with(files: &[(&str, &str)]) -> String {
    let [plain, optimized] = [Options::default(), Options::optimized()]
        .map(|options| run(&build(files, &options), 1_000_000));
    assert_eq!((plain.end, optimized.end), (Some(-1), Some(-1)));
    assert_eq!(plain.text, optimized.text);
    plain.text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn prints(source: &str) -> String {
    prints_with(&[("main.stnp", source)])
}

/// A small seeded generator for the property tests.
struct Dice(u64);

impl Dice {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % end
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }
}
