//! The source form to bytecode. The tape is the list, a bit to a cell.

use std::collections::HashMap;

use tritboy_source::{FileId, Sources};

use super::expression::Expression;
use super::lower_expression::Lowering;
use super::source::{self, Item};
use crate::builder::Builder;
use crate::bytecode::{Op, Slot};
use crate::piece::{Checked, Piece};
use crate::program::Program;

pub(crate) fn compile(sources: &Sources, file: FileId) -> Checked<Program> {
    let builder = Builder::new(sources, file, super::NO_SUCH_CELL);
    let mut lowering = Lowering {
        builder,
        letters: Vec::new(),
    };
    let mut labels = HashMap::new();
    let mut label =
        |builder: &mut Builder, number| *labels.entry(number).or_insert_with(|| builder.label());
    let a = lowering.builder.register("A");
    // Where an `IF` skips to, which is after the next instruction.
    let mut skip = None;
    for (item, line) in source::parse(Piece::whole(sources, file))? {
        lowering.builder.at(line.span());
        let mut next_skip = None;
        match item {
            Item::Label(number) => {
                let label = label(&mut lowering.builder, number);
                lowering.builder.bind(label);
                continue;
            }
            Item::Goto(number) => {
                let label = label(&mut lowering.builder, number);
                lowering.builder.emit(Op::Jump(label));
            }
            Item::If(variable) => {
                let target = *next_skip.insert(lowering.builder.label());
                lowering.branch(&Expression::Variable(variable), false, target, 0);
            }
            Item::Mov {
                variable, value, ..
            } => {
                let variable = lowering.builder.register(variable);
                let (value, _) = lowering.value_in(variable, &value, 0);
                lowering.builder.copy(variable, value);
            }
            Item::Print(variable) => {
                let variable = lowering.builder.register(variable);
                lowering.builder.run("write_real", &[variable]);
                lowering.builder.write("\n");
            }
            Item::Push(end) => with_bit_of_a(&mut lowering, |bit| Op::Push(end, bit)),
            Item::Pop(end) => lowering.builder.emit(Op::Pop(end, a)),
            Item::Set(variable) => {
                let index = lowering.index(&Expression::Variable(variable), 0);
                with_bit_of_a(&mut lowering, |bit| Op::Store(index, bit));
            }
            Item::Get(variable) => {
                let index = lowering.index(&Expression::Variable(variable), 0);
                lowering.builder.emit(Op::Load(a, index));
            }
        }
        if let Some(target) = std::mem::replace(&mut skip, next_skip) {
            lowering.builder.bind(target);
        }
    }
    if let Some(target) = skip {
        lowering.builder.bind(target);
    }
    Ok(lowering.builder.finish())
}

fn with_bit_of_a(lowering: &mut Lowering, op: impl Fn(Slot) -> Op) {
    let (if_false, done) = (lowering.builder.label(), lowering.builder.label());
    lowering.branch(&Expression::Variable("A"), false, if_false, 1);
    let builder = &mut lowering.builder;
    let [zero, one] = [0, 1].map(|bit| builder.constant(bit));
    builder.emit(op(one));
    builder.emit(Op::Jump(done));
    builder.bind(if_false);
    builder.emit(op(zero));
    builder.bind(done);
}
