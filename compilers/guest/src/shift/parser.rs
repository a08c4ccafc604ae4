//! shift source to a tree, one line at a time.

use std::collections::HashMap;

use tritboy_source::Sources;

use crate::piece::{Checked, MAX_NESTING, Piece, is_blank, syntax_error, too_deep};

const LARGEST: i64 = (1 << 53) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Equal,
    Unequal,
    Less,
    Greater,
    And,
    Or,
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
}

/// From loosest to tightest. `_NOT_` comes just before `*`.
const OPERATORS: [(&str, Operator); 11] = [
    ("_EQ_", Operator::Equal),
    ("_NEQ_", Operator::Unequal),
    ("_LT_", Operator::Less),
    ("_GT_", Operator::Greater),
    ("_AND_", Operator::And),
    ("_OR_", Operator::Or),
    ("*", Operator::Multiply),
    ("|", Operator::Divide),
    ("%", Operator::Remainder),
    ("+", Operator::Add),
    ("-", Operator::Subtract),
];

#[derive(Debug)]
pub(super) enum Value<'a> {
    Number(i64),
    Reference(Reference<'a>),
    Negated(Box<Self>),
    Not(Box<Self>),
    /// Two or more operands, which group to the right.
    Chain(Operator, Vec<Self>),
    Assigned(Box<Self>, Reference<'a>),
}

#[derive(Debug)]
pub(super) enum Reference<'a> {
    /// With its `$`.
    Variable(&'a str),
    Cell(Box<Value<'a>>),
}

#[derive(Debug)]
pub(super) enum Printed<'a> {
    Word(&'a str),
    Value(Value<'a>),
}

#[derive(Debug)]
pub(super) enum Statement<'a> {
    Remark,
    Print(Vec<Printed<'a>>),
    Stop,
    Jump(Value<'a>),
    Evaluate(Value<'a>),
    Ternary(Value<'a>, Box<[Self; 2]>),
}

/// Each label's first line, from 1, and its text there.
pub(super) type Labels<'a> = HashMap<&'a str, (i64, Piece<'a>)>;

/// Splits off the label that a line starts with.
pub(super) fn split_label(line: Piece<'_>) -> (Option<Piece<'_>>, Piece<'_>) {
    let mut rest = line;
    let label = rest.take_while(|c| c.is_ascii_uppercase());
    if !label.is_empty() && rest.eat(":") {
        (Some(label), rest.trimmed())
    } else {
        (None, line.trimmed())
    }
}

/// Parses a line whose label is gone.
pub(super) fn parse_line<'a>(
    sources: &Sources,
    labels: &Labels,
    line: Piece<'a>,
) -> Checked<Statement<'a>> {
    let mut parser = Parser {
        sources,
        labels,
        rest: line,
        assigned: false,
        depth: 0,
    };
    if line.text.starts_with("_PRINT_") || !line.text.contains(['?', ':']) {
        return parser.statement(line);
    }
    let mut rest = line;
    let mut part = |separator| {
        let part = rest.take_while(|c| c != '?' && c != ':');
        let complete = if str::is_empty(separator) {
            rest.is_empty()
        } else {
            rest.eat(separator)
        };
        complete.then_some(part.trimmed()).ok_or_else(|| {
            syntax_error(rest.first(), "a ternary has one `?` and then one `:`")
                .note("any line with `?` or `:` is a ternary, unless it starts with `_PRINT_`")
        })
    };
    let (condition, then, otherwise) = (part("?")?, part(":")?, part("")?);
    let condition = parser.whole_value(condition)?;
    Ok(Statement::Ternary(
        condition,
        Box::new([parser.statement(then)?, parser.statement(otherwise)?]),
    ))
}

fn number(digits: Piece) -> Checked<Value> {
    let value = digits.text.parse().ok().filter(|&value| value <= LARGEST);
    value
        .map(Value::Number)
        .ok_or_else(|| digits.error(format!("overflow: the largest number is {LARGEST}")))
}

struct Parser<'a, 'context> {
    sources: &'context Sources,
    labels: &'context Labels<'context>,
    rest: Piece<'a>,
    assigned: bool,
    depth: usize,
}

impl<'a> Parser<'a, '_> {
    fn statement(&mut self, mut text: Piece<'a>) -> Checked<Statement<'a>> {
        if text.eat("_PRINT_") {
            if !text.is_empty() && !text.text.starts_with(is_blank) {
                return Err(syntax_error(
                    text.first(),
                    "expected a blank after `_PRINT_`",
                ));
            }
            let arguments = text.words().map(|word| self.printed(word));
            arguments.collect::<Checked<_>>().map(Statement::Print)
        } else if text.text == "!" {
            Ok(Statement::Stop)
        } else if text.eat("^") {
            self.jump_target(text.trimmed()).map(Statement::Jump)
        } else if text.text.contains(['#', '$', '@', '^', '!']) {
            self.whole_value(text).map(Statement::Evaluate)
        } else {
            Ok(Statement::Remark)
        }
    }

    fn printed(&mut self, word: Piece<'a>) -> Checked<Printed<'a>> {
        if word.text.contains(['#', '$', '@']) {
            return self.whole_value(word).map(Printed::Value);
        }
        self.sources.check_encoding(word.span())?;
        Ok(Printed::Word(word.text))
    }

    fn jump_target(&mut self, target: Piece<'a>) -> Checked<Value<'a>> {
        if target.is_digits() {
            return number(target);
        }
        if target.is_empty() || !target.text.bytes().all(|byte| byte.is_ascii_uppercase()) {
            return self.whole_value(target);
        }
        self.labels
            .get(target.text)
            .map(|&(line, _)| Value::Number(line))
            .ok_or_else(|| target.unknown("undefined label", self.labels.keys().copied()))
    }

    fn whole_value(&mut self, text: Piece<'a>) -> Checked<Value<'a>> {
        self.rest = text;
        let mut value = self.chain(0)?;
        while let Some(arrow) = self.token(">") {
            if std::mem::replace(&mut self.assigned, true) {
                return Err(syntax_error(arrow, "a line may have only one assignment"));
            }
            value = Value::Assigned(Box::new(value), self.reference("`$` or `@`")?);
        }
        if self.rest.is_empty() {
            Ok(value)
        } else {
            Err(syntax_error(self.rest.first(), "expected an operator"))
        }
    }

    fn token(&mut self, token: &str) -> Option<Piece<'a>> {
        self.rest.skip_blanks();
        self.rest
            .text
            .starts_with(token)
            .then(|| self.rest.take(token.len()))
    }

    fn nested(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Checked<Value<'a>>,
    ) -> Checked<Box<Value<'a>>> {
        if self.depth == MAX_NESTING {
            return Err(too_deep(self.rest.first()));
        }
        self.depth += 1;
        let value = parse(self)?;
        self.depth -= 1;
        Ok(Box::new(value))
    }

    fn chain(&mut self, level: usize) -> Checked<Value<'a>> {
        let Some(&(token, operator)) = OPERATORS.get(level) else {
            return self.unary();
        };
        if operator == Operator::Multiply && self.token("_NOT_").is_some() {
            return self.nested(|parser| parser.chain(level)).map(Value::Not);
        }
        let first = self.chain(level + 1)?;
        if self.token(token).is_none() {
            return Ok(first);
        }
        let mut operands = vec![first, self.chain(level + 1)?];
        while self.token(token).is_some() {
            operands.push(self.chain(level + 1)?);
        }
        Ok(Value::Chain(operator, operands))
    }

    fn unary(&mut self) -> Checked<Value<'a>> {
        if self.token("~").is_some() {
            self.nested(Self::unary).map(|operand| match *operand {
                Value::Number(number) => Value::Number(-number),
                _ => Value::Negated(operand),
            })
        } else if self.token("#").is_some() {
            self.digits().unwrap_or_else(|| {
                Err(syntax_error(self.rest.first(), "expected digits after `#`"))
            })
        } else {
            self.reference("a value, such as `#1`, `$A` or `@0`")
                .map(Value::Reference)
        }
    }

    fn digits(&mut self) -> Option<Checked<Value<'a>>> {
        let digits = self.rest.take_while(|c| c.is_ascii_digit());
        (!digits.is_empty()).then(|| number(digits))
    }

    fn reference(&mut self, expected: &str) -> Checked<Reference<'a>> {
        if self.token("@").is_some() {
            self.rest.skip_blanks();
            return self
                .nested(|parser| parser.digits().unwrap_or_else(|| parser.unary()))
                .map(Reference::Cell);
        }
        match self.rest.text.as_bytes() {
            [b'$', b'A'..=b'Z', ..] => Ok(Reference::Variable(self.rest.take(2).text)),
            [b'$', ..] => Err(syntax_error(
                self.rest.first(),
                "the variables are `$A` to `$Z`",
            )),
            _ => Err(syntax_error(
                self.rest.first(),
                &format!("expected {expected}"),
            )),
        }
    }
}
