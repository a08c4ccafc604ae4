//! Parses the punctuation form.

use std::collections::{BTreeMap, BTreeSet};

use tritboy_source::{Sources, Span};

use super::expression::{Expression, Form, Parser};
use crate::piece::{Checked, Piece};

/// A label is known by its number of underscores.
pub(super) enum Statement<'a> {
    Label(usize),
    Goto(usize),
    GotoComputed(Expression<'a>),
    Print(Expression<'a>),
    Assign {
        name: &'a str,
        index: Option<Expression<'a>>,
        value: Expression<'a>,
    },
}

#[derive(Default)]
pub(super) struct Parsed<'a> {
    pub(super) statements: Vec<(Statement<'a>, Span)>,
    pub(super) labels: BTreeMap<usize, Span>,
    /// Every character that occurs in a string.
    pub(super) letters: BTreeSet<char>,
}

pub(super) fn parse<'a>(sources: &Sources, text: Piece<'a>) -> Checked<Parsed<'a>> {
    let mut parsed = Parsed::default();
    for line in text.lines() {
        let mut parser = Parser::new(line, Form::Punctuation);
        loop {
            while parser.eat(":") {}
            let start = parser.rest;
            if start.is_empty() {
                break;
            }
            let statement = statement(&mut parser)?;
            let text = start.before(parser.rest).trimmed();
            if let Statement::Label(label) = statement
                && let Some(first) = parsed.labels.insert(label, text.span())
            {
                return Err(text
                    .error("duplicate label")
                    .label(first, "first used here"));
            }
            parsed.statements.push((statement, text.span()));
        }
        for string in parser.strings {
            sources.check_encoding(string.span())?;
            parsed.letters.extend(string.text.chars());
        }
    }
    Ok(parsed)
}

fn statement<'a>(parser: &mut Parser<'a>) -> Checked<Statement<'a>> {
    if parser.eat("@") {
        label(parser).map(Statement::Label)
    } else if parser.eat("GOTO") {
        if parser.eat("@") {
            label(parser).map(Statement::Goto)
        } else {
            parser.expression().map(Statement::GotoComputed)
        }
    } else if parser.eat("?") {
        let value = parser.expression()?;
        match parser.rest.text.chars().next() {
            None | Some(':' | '?') => Ok(Statement::Print(value)),
            Some(_) => parser.expected("`:`, `?` or the end of the line after what is printed"),
        }
    } else if let Some(name) = parser.name() {
        let index = parser.index()?;
        parser.expect("=")?;
        Ok(Statement::Assign {
            name,
            index,
            value: parser.expression()?,
        })
    } else {
        parser
            .expected("a label, a name, `?` or `GOTO`")
            .map_err(|error| {
                error.note(
                    "this is read as the punctuation form; the source form's files end in `.snail`",
                )
            })
    }
}

fn label(parser: &mut Parser) -> Checked<usize> {
    match parser.rest.take_while(|c| c == '_').text.len() {
        0 => parser.expected("`_` after `@`"),
        length => Ok(length),
    }
}
