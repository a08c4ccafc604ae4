//! Stage 3: token trees to a syntax tree.
//!
//! Each parsing function is named for the rule that it reads. One that fails has reported why;
//! the parser then skips to the next statement or item, so that one run finds several errors.

pub(crate) mod ast;
mod expressions;
mod items;
mod statements;

use tritboy_source::{Diagnostic, FileId, Sources, Span};

use crate::token::{Gap, Kind, Token};
use crate::tree::Tree;
use ast::Name;

pub(crate) fn parse(
    sources: &Sources,
    file: FileId,
    trees: &[Tree],
    diagnostics: &mut Vec<Diagnostic>,
) -> ast::File {
    let text = sources.text(file);
    let end = text.trim_end().len();
    let mut parser = Parser {
        text,
        diagnostics,
        level: Level {
            trees,
            previous: Span::new(file, 0..0),
            end: Span::new(file, end..end),
            lines_matter: true,
            records_allowed: true,
        },
        depth: 0,
        deepest: 0,
        function: Mentions::default(),
    };
    parser.file()
}

/// The error has been reported.
struct Failed;
type Parsed<T> = Result<T, Failed>;

struct Parser<'a> {
    text: &'a str,
    diagnostics: &'a mut Vec<Diagnostic>,
    level: Level<'a>,
    /// How many rules enclose this one, and the depth of the deepest leaf below the current operand.
    depth: usize,
    deepest: usize,
    function: Mentions,
}

/// What is left to read inside one pair of brackets.
#[derive(Clone, Copy)]
struct Level<'a> {
    trees: &'a [Tree],
    previous: Span,
    end: Span,
    lines_matter: bool,
    /// False in a condition, where `Name {` starts the block.
    records_allowed: bool,
}

/// What has been seen in the current function.
#[derive(Default)]
struct Mentions {
    register: Option<Span>,
    sp: Option<Span>,
    declares_sp: bool,
    /// A register was declared as a variable, or a statement could not be read.
    broken: bool,
}

impl<'a> Parser<'a> {
    fn token(&self) -> Option<&'a Token> {
        self.level.trees.first().map(|tree| &tree.token)
    }

    fn kind(&self) -> Option<&'a Kind> {
        self.token().map(|token| &token.kind)
    }

    fn second_kind(&self) -> Option<&'a Kind> {
        self.level.trees.get(1).map(|tree| &tree.token.kind)
    }

    fn span(&self) -> Span {
        self.token().map_or(self.level.end, |token| token.span)
    }

    fn span_from(&self, start: Span) -> Span {
        start.to(self.level.previous)
    }

    fn at_end(&self) -> bool {
        self.level.trees.is_empty()
    }

    fn on_new_line(&self) -> bool {
        self.level.lines_matter
            && self
                .token()
                .is_some_and(|token| token.gap == Gap::LineBreak)
    }

    fn advance(&mut self) -> Span {
        self.level.previous = self.span();
        self.level.trees = self.level.trees.get(1..).unwrap_or_default();
        self.level.previous
    }

    /// Whether the next token is this symbol, keyword or contextual keyword.
    fn at(&self, spelling: &str) -> bool {
        match self.kind() {
            Some(Kind::Symbol(text) | Kind::Keyword(text)) => *text == spelling,
            Some(Kind::Name) => &self.text[self.span().range()] == spelling,
            _ => false,
        }
    }

    fn at_group(&self, bracket: char) -> bool {
        self.kind() == Some(&Kind::Open(bracket))
    }

    fn eat(&mut self, spelling: &str) -> bool {
        let found = self.at(spelling);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, spelling: &str, hint: &str) -> Parsed<()> {
        if self.eat(spelling) {
            return Ok(());
        }
        Err(self.expected(&format!("`{spelling}`"), hint))
    }

    fn error(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) -> Failed {
        self.diagnostics
            .push(Diagnostic::error(message).at(span).hint(hint));
        Failed
    }

    fn expected(&mut self, what: &str, hint: &str) -> Failed {
        let mut span = self.span();
        if matches!(self.kind(), Some(Kind::Open(_))) {
            span.end = span.start + 1;
        }
        let found = if self.on_new_line() && self.level.previous.end > 0 || span.start == span.end {
            span = Span {
                start: self.level.previous.end,
                ..self.level.previous
            };
            "the end of the line".to_owned()
        } else {
            format!("`{}`", &self.text[span.range()])
        };
        self.error(span, format!("expected {what}, found {found}"), hint)
    }

    /// Runs `rule` on the contents of the next group, all of which it must read.
    fn inside<T>(
        &mut self,
        bracket: char,
        hint: &str,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let Some(tree) = self.level.trees.first().filter(|_| self.at_group(bracket)) else {
            return Err(self.expected(&format!("`{bracket}`"), hint));
        };
        let span = self.advance();
        let inner = Level {
            trees: &tree.children,
            previous: Span {
                end: span.start + 1,
                ..span
            },
            end: Span {
                start: span.end - 1,
                ..span
            },
            lines_matter: bracket == '{',
            records_allowed: true,
        };
        let outer = std::mem::replace(&mut self.level, inner);
        let mut result = rule(self);
        if result.is_ok() && !self.at_end() {
            let closer = format!("`{}`", &self.text[inner.end.range()]);
            result = Err(self.expected(&closer, hint));
        }
        self.level = outer;
        result
    }

    /// Reads a group of elements that commas, or in braces line breaks, separate.
    fn list<T>(
        &mut self,
        bracket: char,
        hint: &str,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.inside(bracket, hint, |parser| {
            let mut elements = Vec::new();
            while !parser.at_end() {
                elements.push(element(parser)?);
                if !parser.at_end() && !parser.eat(",") && !parser.on_new_line() {
                    return Err(parser.expected("`,`", hint));
                }
            }
            Ok(elements)
        })
    }

    fn take_name(&mut self) -> Name {
        let span = self.advance();
        Name {
            text: self.text[span.range()].into(),
            span,
        }
    }

    /// The name in a definition.
    fn name(&mut self, what: &str) -> Parsed<Name> {
        let span = self.span();
        let text = &self.text[span.range()];
        match self.kind() {
            Some(Kind::Name) => self.function.declares_sp |= matches!(text, "sp" | "SP"),
            Some(Kind::Register(register)) => {
                let kind = if matches!(*register, "z" | "nz" | "nc") {
                    "condition"
                } else {
                    "register"
                };
                let message = format!("`{text}` is a {kind}, and cannot name {what}");
                self.error(
                    span,
                    message,
                    format!("choose another name, such as `{text}_`"),
                );
                self.function.broken = true;
            }
            Some(Kind::Keyword(_)) if !self.on_new_line() => {
                let message = format!("`{text}` is a keyword, and cannot name {what}");
                return Err(self.error(
                    span,
                    message,
                    format!("choose another name, such as `{text}_`"),
                ));
            }
            _ => {
                // `1st` has already been refused as a number, which it was not meant to be.
                self.diagnostics.retain(|it| it.span() != Some(span));
                let hint = "a name starts with a letter or `_`";
                return Err(self.expected(&format!("the name of {what}"), hint));
            }
        }
        Ok(self.take_name())
    }

    /// Unlike other things, a field may be named after a register.
    fn field_name(&mut self) -> Parsed<Name> {
        match self.kind() {
            Some(Kind::Name | Kind::Register(_)) => Ok(self.take_name()),
            _ => Err(self.expected("the name of a field", "a name starts with a letter or `_`")),
        }
    }

    fn at_statement_end(&self) -> bool {
        self.at(";") || self.token().is_none_or(|token| token.gap != Gap::Space)
    }

    fn end_statement(&mut self) -> Parsed<()> {
        if self.at_statement_end() {
            return Ok(());
        }
        Err(self.expected(
            "the end of the statement",
            "write one statement on a line, or put `;` between them",
        ))
    }
}
