//! Parses the source form.

use std::collections::HashMap;

use super::expression::{Expression, Form, Parser};
use crate::bytecode::End;
use crate::piece::{Checked, Piece, is_blank, syntax_error};

const LAST_LABEL: usize = 9999;
const NAMES: [&str; 10] = [
    "MOV", "PRINT", "GOTO", "IF", "PUSH", "UNSHIFT", "POP", "SHIFT", "SET", "GET",
];

/// Each `&str` but an expression's text is a variable's letter.
pub(super) enum Item<'a> {
    Label(usize),
    Mov {
        variable: &'a str,
        value: Expression<'a>,
        text: &'a str,
    },
    Print(&'a str),
    Goto(usize),
    If(&'a str),
    Push(End),
    Pop(End),
    Set(&'a str),
    Get(&'a str),
}

/// Gives each label and instruction with its text. Every `Goto` has its label.
pub(super) fn parse(text: Piece<'_>) -> Checked<Vec<(Item<'_>, Piece<'_>)>> {
    let mut items = Vec::new();
    let mut labels = HashMap::new();
    for mut line in text.lines() {
        let in_column_1 = !line.text.starts_with(is_blank);
        let line = line.take_while(|c| c != '\'' && c != ';').trimmed();
        let item = match line.text.chars().next() {
            None => continue,
            Some('@') if !in_column_1 => {
                return Err(syntax_error(line, "a label starts in column 1"));
            }
            Some('@') => Item::Label(label(line)?),
            Some(_) => instruction(line)?,
        };
        if let Item::Label(number) = item
            && let Some(first) = labels.insert(number, line)
        {
            return Err(line
                .error(format!("duplicate label `@{number}`"))
                .label(first.span(), "first used here"));
        }
        items.push((item, line));
    }
    for (item, line) in &items {
        if let Item::Goto(number) = item
            && !labels.contains_key(number)
        {
            return Err(line.error(format!("undefined label `@{number}`")));
        }
    }
    Ok(items)
}

fn label(text: Piece) -> Checked<usize> {
    let mut digits = text;
    if !digits.eat("@") || !digits.is_digits() {
        return Err(syntax_error(
            text,
            "a label is `@` and digits, such as `@0`",
        ));
    }
    let number = digits
        .text
        .parse()
        .ok()
        .filter(|&number| number <= LAST_LABEL);
    number.ok_or_else(|| {
        text.error(format!(
            "number too large: the last label is `@{LAST_LABEL}`"
        ))
    })
}

fn instruction(mut line: Piece<'_>) -> Checked<Item<'_>> {
    let name = line.take_while(|c| !is_blank(c));
    let mut parser = Parser::new(line.trimmed(), Form::Source);
    let mut variable = || {
        parser
            .letter()
            .map_or_else(|| parser.expected("a variable, `A` to `Z`"), Ok)
    };
    let item = match name.text.to_ascii_uppercase().as_str() {
        "GOTO" => return label(line.trimmed()).map(Item::Goto),
        "PRINT" => Item::Print(variable()?),
        "IF" => Item::If(variable()?),
        "SET" => Item::Set(variable()?),
        "GET" => Item::Get(variable()?),
        "PUSH" => Item::Push(End::Back),
        "UNSHIFT" => Item::Push(End::Front),
        "POP" => Item::Pop(End::Back),
        "SHIFT" => Item::Pop(End::Front),
        "MOV" => {
            let variable = variable()?;
            parser.expect(",")?;
            Item::Mov {
                variable,
                text: parser.rest.text,
                value: parser.expression()?,
            }
        }
        _ => return Err(name.unknown("syntax error: unknown instruction", NAMES)),
    };
    match parser.rest.trimmed() {
        extra if extra.is_empty() => Ok(item),
        extra => Err(syntax_error(extra, "expected the end of the line")),
    }
}
