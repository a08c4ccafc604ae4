//! Random shift programs against a plain evaluator of their text.

use fastrand::Rng;
use tritboy_guest::Language;

use crate::machines::{Outcome, check};
use crate::{pick, rounds};

const OPERATORS: [&str; 11] = [
    "_EQ_", "_NEQ_", "_LT_", "_GT_", "_AND_", "_OR_", "*", "|", "%", "+", "-",
];
const LARGEST: i128 = (1 << 53) - 1;

fn operand(rng: &mut Rng) -> String {
    match rng.u8(..20) {
        0..5 => format!("#{}", rng.u8(1..10)),
        5..7 => format!(
            "#{}",
            pick(
                rng,
                &[
                    0,
                    64,
                    70,
                    127,
                    128,
                    256,
                    2460,
                    4920,
                    4921,
                    8192,
                    16383,
                    16384,
                    32768,
                    1 << 31,
                    LARGEST
                ]
            )
        ),
        7..9 => format!("#{}", rng.u64(..) >> rng.u32(11..64)),
        9 => format!("#{}", rng.u32(..17000)),
        10..13 => format!("~{}", operand(rng)),
        13 => format!("@{}", pick(rng, &["0", "1", "255", "#1", "@2"])),
        _ => format!("${}", rng.char('A'..='D')),
    }
}

fn value(rng: &mut Rng) -> String {
    let mut text = operand(rng);
    for _ in 0..rng.u8(..4) {
        let lowest = pick(rng, &[0, 6, 6]);
        let level = rng.usize(lowest..OPERATORS.len());
        let not = if level < 6 && rng.u8(..4) == 0 {
            "_NOT_"
        } else {
            ""
        };
        text += &format!("{}{not}{}", OPERATORS[level], operand(rng));
    }
    text
}

fn statement(rng: &mut Rng, line: usize, assigns: bool) -> String {
    match rng.u8(..10) {
        0..5 if assigns => format!(
            "{}>{}",
            value(rng),
            pick(rng, &["$A", "$B", "$C", "$D", "@1", "@255"])
        ),
        5 => pick(
            rng,
            &[
                format!("^{}", line + 2),
                format!("^$Z+#{}", line + 2),
                String::new(),
            ],
        ),
        _ => format!("_PRINT_ {} is {}", value(rng), value(rng)),
    }
}

struct Model {
    variables: [i128; 26],
    memory: [i128; 256],
    output: String,
    next: usize,
}

type Step<T> = Result<T, &'static str>;

impl Model {
    fn place(&mut self, text: &str) -> Step<&mut i128> {
        if let [b'$', letter] = text.as_bytes() {
            return Ok(&mut self.variables[usize::from(letter - b'A')]);
        }
        let address = text[1..].parse().or_else(|_| self.value(&text[1..]))?;
        self.memory
            .get_mut(address as usize)
            .ok_or("address out of range")
    }

    /// Splitting at the first of the loosest operators gives both precedence and grouping.
    fn value(&mut self, text: &str) -> Step<i128> {
        if let Some((value, place)) = text.split_once('>') {
            let value = self.value(value)?;
            *self.place(place)? = value;
            return Ok(value);
        }
        for operator in OPERATORS {
            if let ("*", Some(rest)) = (operator, text.strip_prefix("_NOT_")) {
                return Ok((self.value(rest)? == 0).into());
            }
            if let Some((left, right)) = text.split_once(operator) {
                let a = self.value(left)?;
                if (operator == "_AND_" && a == 0) || (operator == "_OR_" && a != 0) {
                    return Ok((a != 0).into());
                }
                return operate(operator, a, self.value(right)?);
            }
        }
        match text.split_at(1) {
            ("#", digits) => Ok(digits.parse().unwrap()),
            ("~", rest) => Ok(-self.value(rest)?),
            _ => Ok(*self.place(text)?),
        }
    }

    fn statement(&mut self, text: &str) -> Step<()> {
        if let Some((condition, arms)) = text.split_once('?') {
            let (then, otherwise) = arms.split_once(':').unwrap();
            let chosen = if self.value(condition)? != 0 {
                then
            } else {
                otherwise
            };
            self.statement(chosen)?;
        } else if let Some((first, second)) = text
            .strip_prefix("_PRINT_ ")
            .and_then(|rest| rest.split_once(" is "))
        {
            let first = self.value(first)?;
            self.output += &format!("{first} is");
            let second = self.value(second)?;
            self.output += &format!(" {second}\n");
        } else if let Some(target) = text.strip_prefix('^') {
            self.next = target.parse().or_else(|_| self.value(target))? as usize - 1;
        } else if !text.is_empty() {
            self.value(text)?;
        }
        Ok(())
    }
}

fn operate(operator: &str, a: i128, b: i128) -> Step<i128> {
    let result = match operator {
        "_EQ_" => (a == b).into(),
        "_NEQ_" => (a != b).into(),
        "_LT_" => (a < b).into(),
        "_GT_" => (a > b).into(),
        "_AND_" | "_OR_" => (b != 0).into(),
        "|" | "%" if b == 0 => return Err("division by zero"),
        "|" => (a * b.signum()).div_euclid(b.abs()),
        "%" => a % b,
        "*" => a * b,
        "+" => a + b,
        _ => a - b,
    };
    if result.abs() > LARGEST {
        Err("overflow")
    } else {
        Ok(result)
    }
}

#[test]
fn random_programs_match_the_model() {
    for mut rng in rounds(100) {
        let mut model = Model {
            variables: [0; 26],
            memory: [0; 256],
            output: String::new(),
            next: 0,
        };
        let (mut lines, mut error) = (Vec::new(), None);
        while lines.len() < 40 && error.is_none() {
            let number = lines.len() + 1;
            let line = match rng.u8(..4) {
                0 => format!(
                    "{}?{}:{}",
                    value(&mut rng),
                    statement(&mut rng, number, true),
                    statement(&mut rng, number, false)
                ),
                _ => statement(&mut rng, number, true),
            };
            if model.next < number {
                let printed = model.output.len();
                // Most lines that fail are dropped, so that programs get somewhere.
                match model.statement(&line) {
                    Err(cause) if rng.u8(..12) == 0 => error = Some((number, cause.to_owned())),
                    Err(_) => {
                        model.output.truncate(printed);
                        continue;
                    }
                    Ok(()) => {}
                }
            }
            lines.push(line);
        }
        check(
            Language::Shift,
            &lines.join("\n"),
            &Outcome {
                output: model.output,
                error,
            },
        );
    }
}
