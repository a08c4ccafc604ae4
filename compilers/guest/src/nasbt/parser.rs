//! NASBT source to instructions, one for each line.

use num_bigint::BigInt;
use tritboy_source::Sources;

use crate::bytecode::{End, Test};
use crate::piece::{Checked, Piece, is_blank};

#[derive(Clone, Debug)]
pub(super) enum Instruction<'a> {
    Nothing,
    Push(BigInt),
    Dup,
    Swap,
    Pop,
    Remove,
    Clear,
    Add(i8),
    Rand(Box<[BigInt; 2]>),
    InputAscii,
    InputNumeric,
    Output,
    Message(&'a str),
    Peek,
    Stack,
    Dump,
    Move(End),
    Top,
    Bottom,
    Teleport,
    /// The target is a line's index, from 0.
    Jump(usize, Option<(Test, BigInt)>),
    Error(&'a str),
    Halt,
}

const WITHOUT_ARGUMENTS: [(&str, Instruction); 17] = [
    ("DUP", Instruction::Dup),
    ("SWAP", Instruction::Swap),
    ("POP", Instruction::Pop),
    ("REMOVE", Instruction::Remove),
    ("CLEAR", Instruction::Clear),
    ("INCREMENT", Instruction::Add(1)),
    ("DECREMENT", Instruction::Add(-1)),
    ("OUTPUT", Instruction::Output),
    ("PEEK", Instruction::Peek),
    ("STACK", Instruction::Stack),
    ("DUMP", Instruction::Dump),
    ("TOP", Instruction::Top),
    ("BOTTOM", Instruction::Bottom),
    ("TELEPORT", Instruction::Teleport),
    ("HALT", Instruction::Halt),
    ("INSTRUCTION", Instruction::Nothing),
    ("LENGTH", Instruction::Nothing),
];

/// How each of the others is written.
const USAGES: [(&str, &str); 7] = [
    ("PUSH", "`PUSH n`"),
    ("RAND", "`RAND min max`"),
    ("INPUT", "`INPUT ASCII` or `INPUT NUMERIC`"),
    ("MOVE", "`MOVE LEFT` or `MOVE RIGHT`"),
    (
        "JUMP",
        "`JUMP line`, `JUMP line IF n` or `JUMP line IFNOT n`",
    ),
    ("MESSAGE", "`MESSAGE`, one space and the text"),
    ("ERROR", "`ERROR`, one space and the text"),
];

pub(super) fn parse_line<'a>(
    sources: &Sources,
    line: Piece<'a>,
    line_count: usize,
) -> Checked<Instruction<'a>> {
    let content = line.trimmed();
    if content.is_empty() || content.text.starts_with(';') {
        return Ok(Instruction::Nothing);
    }
    let mut rest = line;
    let name = rest.take_while(|c| !is_blank(c) && c != ';');
    if name.is_empty() {
        return Err(content
            .error("unknown instruction: the line starts with a blank")
            .hint("an instruction starts in column 1"));
    }
    if let Some((_, instruction)) = WITHOUT_ARGUMENTS.iter().find(|entry| entry.0 == name.text) {
        return Ok(instruction.clone());
    }
    let Some((_, usage)) = USAGES.iter().find(|entry| entry.0 == name.text) else {
        let names = WITHOUT_ARGUMENTS
            .map(|entry| entry.0)
            .into_iter()
            .chain(USAGES.map(|entry| entry.0));
        return Err(name.unknown("unknown instruction", names));
    };
    let instruction = match name.text {
        "MESSAGE" | "ERROR" if rest.eat(" ") => {
            sources.check_encoding(rest.span())?;
            Ok(if name.text == "ERROR" {
                Instruction::Error(rest.text)
            } else {
                Instruction::Message(rest.text)
            })
        }
        "MESSAGE" | "ERROR" => Err(rest.first().error("bad argument: expected a space")),
        _ => with_arguments(
            name.text,
            Arguments(rest.take_while(|c| c != ';')),
            line_count,
        ),
    };
    instruction.map_err(|error| error.hint(format!("write {usage}")))
}

fn with_arguments(
    name: &str,
    mut arguments: Arguments,
    line_count: usize,
) -> Checked<Instruction<'static>> {
    let instruction = match name {
        "PUSH" => Instruction::Push(arguments.integer()?),
        "RAND" => Instruction::Rand(Box::new([arguments.integer()?, arguments.integer()?])),
        "INPUT" => arguments.choice([
            ("ASCII", Instruction::InputAscii),
            ("NUMERIC", Instruction::InputNumeric),
        ])?,
        "MOVE" => {
            Instruction::Move(arguments.choice([("LEFT", End::Front), ("RIGHT", End::Back)])?)
        }
        _ => {
            let line = arguments.integer()?.max(BigInt::from(1));
            let target = usize::try_from(line).map_or(line_count, |line| line.min(line_count)) - 1;
            if arguments.0.trimmed().is_empty() {
                return Ok(Instruction::Jump(target, None));
            }
            let test = arguments.choice([("IF", Test::Equal), ("IFNOT", Test::Unequal)])?;
            // Whatever follows the third argument is ignored.
            return Ok(Instruction::Jump(
                target,
                Some((test, arguments.integer()?)),
            ));
        }
    };
    match arguments.0.trimmed() {
        extra if extra.is_empty() => Ok(instruction),
        extra => Err(extra.error("bad argument: there are too many")),
    }
}

struct Arguments<'a>(Piece<'a>);

impl<'a> Arguments<'a> {
    fn word(&mut self) -> Piece<'a> {
        self.0.skip_blanks();
        self.0.take_while(|c| !is_blank(c))
    }

    fn integer(&mut self) -> Checked<BigInt> {
        let word = self.word();
        let mut digits = word;
        let negative = !digits.eat("+") && digits.eat("-");
        if !digits.is_digits() {
            return Err(word.error("bad argument: expected an integer"));
        }
        digits
            .natural()
            .map(|size| if negative { -size } else { size })
    }

    fn choice<T>(&mut self, choices: [(&str, T); 2]) -> Checked<T> {
        let word = self.word();
        let [(first, _), (second, _)] = choices;
        let chosen = choices.into_iter().find(|choice| choice.0 == word.text);
        chosen
            .map(|choice| choice.1)
            .ok_or_else(|| word.error(format!("bad argument: expected `{first}` or `{second}`")))
    }
}
