//! The punctuation form to bytecode. `library/strings.routines` says how strings are kept.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use tritboy_source::{FileId, Sources};

use super::constant::Constant;
use super::expression::{Expression, Operator};
use super::lower_expression::{Kind, Lowering, TAPE};
use super::punctuation::{self, Statement};
use crate::builder::Builder;
use crate::bytecode::{End, Label, Op, Shortcut, Slot};
use crate::piece::{Checked, Piece};
use crate::program::Program;

const UNDEFINED_LABEL: &str = "undefined label";

pub(crate) fn compile(sources: &Sources, file: FileId) -> Checked<Program> {
    let mut parsed = punctuation::parse(sources, Piece::whole(sources, file))?;
    parsed.letters.extend(['@', '_']);
    let mut builder = Builder::new(sources, file, super::NO_SUCH_CELL);
    let mut statements = Statements {
        labels: parsed
            .labels
            .keys()
            .map(|&length| (length, builder.label()))
            .collect(),
        computed_goto: None,
        lowering: Lowering {
            builder,
            letters: parsed.letters.into_iter().collect(),
        },
    };
    statements.describe_letters();
    for (statement, span) in &parsed.statements {
        statements.lowering.builder.at(*span);
        statements.statement(statement);
    }
    statements.lowering.builder.emit(Op::Halt);
    statements.define_computed_goto();
    statements.define_write_letter();
    Ok(statements.lowering.builder.finish())
}

struct Statements<'a> {
    lowering: Lowering<'a>,
    /// By number of underscores.
    labels: BTreeMap<usize, Label>,
    /// The code that jumps to the label whose length is in the first temporary.
    computed_goto: Option<Label>,
}

impl Statements<'_> {
    /// Sets the registers through which the library knows the program's letters.
    fn describe_letters(&mut self) {
        let lowering = &mut self.lowering;
        let letter_bits = lowering.builder.constant(lowering.letter_bits());
        for (name, value) in [
            ("LetterBits", letter_bits),
            (
                "TwoLetters",
                lowering.builder.constant(1_u64 << lowering.letter_bits()),
            ),
            ("AtSign", lowering.string("@")),
            ("Underscore", lowering.string("_")),
        ] {
            let register = lowering.builder.register(name);
            lowering.builder.copy(register, value);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Label(length) => self.lowering.builder.bind(self.labels[length]),
            Statement::Goto(length) => self.goto(*length),
            Statement::GotoComputed(target) => self.goto_computed(target),
            Statement::Print(value) => self.print(value),
            Statement::Assign {
                name: TAPE,
                index: None,
                value,
            } => self.assign_tape(value),
            Statement::Assign {
                name,
                index: None,
                value,
            } => self.assign(name, value),
            Statement::Assign {
                name,
                index: Some(index),
                value,
            } => self.replace(name, index, value),
        }
    }

    /// The value, which must be a string.
    fn text(&mut self, expression: &Expression, depth: usize) -> Slot {
        match self.lowering.value(expression, depth) {
            (text, Kind::Text) => text,
            _ => self.lowering.mismatch().0,
        }
    }

    fn goto(&mut self, length: usize) {
        match self.labels.get(&length) {
            Some(&label) => self.lowering.builder.emit(Op::Jump(label)),
            None => self.lowering.builder.fail(UNDEFINED_LABEL),
        }
    }

    fn goto_spelled(&mut self, spelling: &str) {
        let underscores = spelling
            .strip_prefix('@')
            .filter(|rest| rest.bytes().all(|byte| byte == b'_'));
        self.goto(underscores.map_or(0, str::len));
    }

    fn goto_computed(&mut self, target: &Expression) {
        if let Some((stem, ending, condition)) = conditional_label(target) {
            let if_true = self.lowering.builder.label();
            self.lowering.branch(condition, true, if_true, 0);
            self.goto_spelled(stem);
            self.lowering.builder.bind(if_true);
            return self.goto_spelled(&format!("{stem}{ending}"));
        }
        let spelling = self.text(target, 0);
        let builder = &mut self.lowering.builder;
        let length = builder.temporary(0);
        builder.call(length, "label_length", &[spelling]);
        builder.run("check_label", &[length]);
        let computed_goto = *self.computed_goto.get_or_insert_with(|| builder.label());
        builder.emit(Op::Jump(computed_goto));
    }

    fn print(&mut self, value: &Expression) {
        match value {
            Expression::Constant(Constant::Text(text)) => self.lowering.builder.write(text),
            Expression::Variable(TAPE) => {
                let start = self.lowering.builder.constant(0);
                self.lowering.builder.run("write_tape", &[start]);
            }
            _ => match self.lowering.value(value, 0) {
                (value, Kind::Integer) => self.lowering.builder.emit(Op::WriteNumber(value)),
                (value, Kind::Real) => self.lowering.builder.run("write_real", &[value]),
                (value, Kind::Text) => self.lowering.builder.run("write_string", &[value]),
            },
        }
        self.lowering.builder.write("\n");
    }

    fn assign(&mut self, name: &str, value: &Expression) {
        let variable = self.lowering.builder.register(name);
        let (value, kind) = self.lowering.value_in(variable, value, 0);
        let builder = &mut self.lowering.builder;
        match (Kind::of(name), kind) {
            (Kind::Integer, Kind::Real) => {
                let zero = builder.constant(0);
                builder.call_with_shortcut(Shortcut::Sum, variable, "to_integer", [value, zero]);
            }
            (wanted, kind) if (wanted == Kind::Text) == (kind == Kind::Text) => {
                builder.copy(variable, value)
            }
            _ => {
                self.lowering.mismatch();
            }
        }
    }

    fn assign_tape(&mut self, value: &Expression) {
        if let Expression::Chain(left, links) = value
            && let [(Operator::Add, right)] = &links[..]
        {
            match (&**left, right) {
                (Expression::Variable(TAPE), added) => return self.extend_tape(End::Back, added),
                (added, Expression::Variable(TAPE)) => return self.extend_tape(End::Front, added),
                _ => {}
            }
        }
        let (parts, zero) = (self.parts(value), self.lowering.builder.constant(0));
        self.lowering.builder.emit(Op::Truncate(zero));
        self.add_to_tape(End::Back, &parts);
    }

    fn extend_tape(&mut self, end: End, added: &Expression) {
        match self.parts(added)[..] {
            [letter] if is_one_letter(added) => self.lowering.builder.emit(Op::Push(end, letter)),
            ref parts => self.add_to_tape(end, parts),
        }
    }

    /// A string for the tape. A literal comes in parts, so that it may be as long as the tape.
    fn parts(&mut self, expression: &Expression) -> Vec<Slot> {
        /// At 21 bits each, so many letters are within SBTCVM's limit for one string.
        const LONGEST_PART: usize = 200;
        let Expression::Constant(Constant::Text(text)) = expression else {
            return vec![self.text(expression, 0)];
        };
        let letters: Vec<char> = text.chars().collect();
        let parts = letters.chunks(LONGEST_PART).map(String::from_iter);
        parts.map(|part| self.lowering.string(&part)).collect()
    }

    fn add_to_tape(&mut self, end: End, parts: &[Slot]) {
        let builder = &mut self.lowering.builder;
        match end {
            End::Front => parts
                .iter()
                .rev()
                .for_each(|&part| builder.run("prepend_to_tape", &[part])),
            End::Back => parts
                .iter()
                .for_each(|&part| builder.run("append_to_tape", &[part])),
        }
    }

    fn replace(&mut self, name: &str, index: &Expression, replacement: &Expression) {
        let (index, text) = (self.lowering.index(index, 0), self.text(replacement, 1));
        let builder = &mut self.lowering.builder;
        match name {
            TAPE if is_one_letter(replacement) => builder.emit(Op::Store(index, text)),
            TAPE => builder.run("replace_on_tape", &[index, text]),
            _ if Kind::of(name) == Kind::Text => {
                let (string, index_register) = (builder.register(name), builder.register("Index"));
                builder.copy(index_register, index);
                builder.call(string, "replace_letter", &[string, text]);
            }
            _ => {
                self.lowering.mismatch();
            }
        }
    }

    /// The label is checked in a routine of its own, so that an error names the `GOTO`'s line.
    fn define_computed_goto(&mut self) {
        let Some(computed_goto) = self.computed_goto else {
            return;
        };
        let builder = &mut self.lowering.builder;
        let (length, defined, undefined) = (builder.temporary(0), builder.label(), builder.label());
        let mut cases: Vec<_> = self
            .labels
            .iter()
            .map(|(&length, &label)| (BigInt::from(length), label))
            .collect();
        builder.bind(computed_goto);
        builder.switch(length, &cases, undefined);

        builder.begin_routine("check_label");
        cases.iter_mut().for_each(|case| case.1 = defined);
        builder.switch(Slot::ARGUMENTS[0], &cases, undefined);
        builder.bind(defined);
        builder.emit(Op::Return(Slot::DISCARD));
        builder.bind(undefined);
        builder.fail(UNDEFINED_LABEL);
    }

    fn define_write_letter(&mut self) {
        let Lowering { builder, letters } = &mut self.lowering;
        builder.begin_routine("write_letter");
        let cases: Vec<_> = (1..=letters.len())
            .map(|digit| (BigInt::from(digit), builder.label()))
            .collect();
        builder.switch(Slot::ARGUMENTS[0], &cases, cases[0].1);
        for (letter, (_, label)) in letters.iter().zip(cases) {
            builder.bind(label);
            builder.write(&letter.to_string());
            builder.emit(Op::Return(Slot::DISCARD));
        }
    }
}

fn is_one_letter(expression: &Expression) -> bool {
    matches!(expression, Expression::Constant(Constant::Text(text)) if text.chars().count() == 1)
}

/// Recognises `"stem"+"ending"*!condition`, the language's only way to branch.
fn conditional_label<'a>(
    target: &'a Expression<'a>,
) -> Option<(&'a str, &'a str, &'a Expression<'a>)> {
    let split = |expression: &'a Expression<'a>, wanted| match expression {
        Expression::Chain(first, links) => match (&**first, &links[..]) {
            (Expression::Constant(Constant::Text(text)), [(operator, right)])
                if *operator == wanted =>
            {
                Some((text.as_str(), right))
            }
            _ => None,
        },
        _ => None,
    };
    let (stem, product) = split(target, Operator::Add)?;
    let (ending, condition) = split(product, Operator::Multiply)?;
    matches!(condition, Expression::Not(_)).then_some((stem, ending, condition))
}
