//! Random @yBASIC programs, in both forms, against Rust's `f64` and `i32`.

use std::collections::VecDeque;

use fastrand::Rng;
use tritboy_guest::{Header, Language, translate};
use tritboy_source::Sources;

use crate::doubles::printed;
use crate::machines::{Outcome, check};
use crate::{pick, rounds};

/// An expression's text and what is known of it. The value is missing after a division by zero.
struct Expression {
    text: String,
    value: Option<f64>,
    is_integer: bool,
    has_variable: bool,
}

impl Expression {
    fn integer(self, exact: Option<i64>) -> Self {
        let wrapped = exact.map(|exact| {
            if self.has_variable {
                (exact as i32).into()
            } else {
                exact
            }
        });
        let is_integer = wrapped.is_none_or(|value| i32::try_from(value).is_ok());
        Self {
            value: wrapped.map(|value| value as f64),
            is_integer,
            ..self
        }
    }
}

fn expression(rng: &mut Rng, variables: &[f64; 4], depth: u8) -> Expression {
    match rng.u8(..10) {
        0..5 if depth > 0 => {
            let (a, b) = (
                expression(rng, variables, depth - 1),
                expression(rng, variables, depth - 1),
            );
            let operators = [
                "+", "-", "*", "/", "+", "-", "*", "/", "<<", ">>", "<", "<=", ">", ">=", "==",
                "!=", "&&", "||",
            ];
            binary(a, pick(rng, &operators), b)
        }
        5 if depth > 0 => {
            let a = expression(rng, variables, depth - 1);
            match (rng.bool(), a.value) {
                (true, value) => Expression {
                    text: format!("!{}", a.text),
                    ..a
                }
                .integer(value.map(|a| (a == 0.0).into())),
                (_, value) if a.is_integer => Expression {
                    text: format!("-{}", a.text),
                    ..a
                }
                .integer(value.map(|a| -a as i64)),
                (_, value) => Expression {
                    text: format!("-{}", a.text),
                    value: value.map(|a| -a),
                    ..a
                },
            }
        }
        0..3 | 6 => {
            let choices = [
                0,
                0,
                1,
                2,
                3,
                7,
                30,
                31,
                32,
                4920,
                16383,
                100_000,
                i32::MAX,
                rng.i32(0..),
            ];
            let number = pick(rng, &choices);
            Expression {
                text: number.to_string(),
                value: Some(number.into()),
                is_integer: number != 0,
                has_variable: false,
            }
        }
        _ => {
            let index = rng.usize(..4);
            Expression {
                text: "ABCD"[index..=index].into(),
                value: Some(variables[index]),
                is_integer: false,
                has_variable: true,
            }
        }
    }
}

fn binary(left: Expression, operator: &str, right: Expression) -> Expression {
    let result = Expression {
        text: format!("({}{operator}{})", left.text, right.text),
        value: None,
        is_integer: false,
        has_variable: left.has_variable || right.has_variable,
    };
    let (a, b) = match (left.value, operator, right.value) {
        (Some(0.0), "&&", _) => return result.integer(Some(0)),
        (Some(a), "||", _) if a != 0.0 => return result.integer(Some(1)),
        (Some(a), _, Some(b)) if operator != "/" || b != 0.0 => (a, b),
        _ => return result,
    };
    let integers = left.is_integer && right.is_integer;
    let real = |value| Expression {
        value: Some(value),
        text: result.text.clone(),
        ..result
    };
    let exact = match operator {
        "+" if integers => a as i64 + b as i64,
        "-" if integers => a as i64 - b as i64,
        "*" if integers => a as i64 * b as i64,
        "+" => return real(a + b),
        "-" => return real(a - b),
        "*" => return real(a * b),
        "/" => return real(a / b),
        "<<" | ">>" if (b as i32) < 0 => 0,
        "<<" => ((i64::from(a as i32) << (b as i32).min(32)) as i32).into(),
        ">>" => (a as i32 >> (b as i32).min(31)).into(),
        "<" => (a < b).into(),
        "<=" => (a <= b).into(),
        ">" => (a > b).into(),
        ">=" => (a >= b).into(),
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        _ => (b != 0.0).into(),
    };
    result.integer(Some(exact))
}

#[derive(Clone, Default)]
struct Model {
    variables: [f64; 4],
    tape: VecDeque<bool>,
    output: String,
    skips: bool,
}

/// Makes up an instruction and runs it.
fn instruction(rng: &mut Rng, model: &mut Model) -> (String, Result<(), &'static str>) {
    let index = rng.usize(..4);
    let (name, value, bit) = (
        &"ABCD"[index..=index],
        model.variables[index],
        model.variables[0] != 0.0,
    );
    let cell = (value > -1.0 && value < model.tape.len() as f64).then_some(value as usize);
    let mut read = |bit: Option<bool>| bit.map(|bit| model.variables[0] = bit.into());
    let (text, done) = match rng.u8(..20) {
        0 => ("POP".into(), read(model.tape.pop_back())),
        1 => ("SHIFT".into(), read(model.tape.pop_front())),
        2 => (
            format!("GET {name}"),
            read(cell.map(|cell| model.tape[cell])),
        ),
        3 => (
            format!("SET {name}"),
            cell.map(|cell| model.tape[cell] = bit),
        ),
        4 | 5 => {
            let front = rng.bool();
            model
                .tape
                .insert(if front { 0 } else { model.tape.len() }, bit);
            (if front { "UNSHIFT" } else { "PUSH" }.into(), Some(()))
        }
        6 => {
            model.skips = value == 0.0;
            (format!("IF {name}"), Some(()))
        }
        7..13 => {
            model.output += &printed(value);
            (format!("PRINT {name}"), Some(()))
        }
        _ => {
            let Expression { text, value, .. } = expression(rng, &model.variables, 3);
            return (
                format!("MOV {name},{text}"),
                value
                    .map(|value| model.variables[index] = value)
                    .ok_or("divide by zero"),
            );
        }
    };
    (text, done.ok_or("subscript out of range"))
}

#[test]
fn random_programs_match_the_model_in_both_forms() {
    for mut rng in rounds(80) {
        let (mut model, mut lines, mut error) = (Model::default(), Vec::new(), None);
        while lines.len() < 60 && error.is_none() {
            let mut after = model.clone();
            let (text, result) = instruction(&mut rng, &mut after);
            match result {
                _ if model.skips => model.skips = false,
                Ok(()) => model = after,
                Err(cause) if rng.u8(..30) == 0 => error = Some(cause.to_owned()),
                Err(_) => continue,
            }
            lines.push(text);
        }
        let text = lines.join("\n");
        let expected = |line| Outcome {
            output: model.output.clone(),
            error: error.clone().map(|cause| (line, cause)),
        };
        check(Language::Snail, &text, &expected(lines.len()));

        let mut sources = Sources::new();
        let file = sources.add_bytes("test", &text).unwrap();
        check(
            Language::Punctuation,
            &translate(&sources, file, Header::Included).unwrap(),
            &expected(1),
        );
    }
}
