//! Blocks and statements.

use super::ast::{Block, Expr, If, Name, Operator, Repetition, Statement, StatementKind};
use super::{Parsed, Parser};
use crate::limits;
use crate::token::Kind;

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Block> {
        self.inside('{', "a body goes in braces", |parser| {
            parser.nested(Self::statements)
        })
    }

    fn statements(&mut self) -> Parsed<Block> {
        let mut statements = Vec::new();
        let earlier_diagnostics = self.diagnostics.len();
        while !self.at_end() {
            if self.eat(";") {
                continue;
            }
            let start = self.span();
            if let Ok(kind) = self.statement() {
                statements.push(Statement {
                    kind,
                    span: self.span_from(start),
                });
                continue;
            }
            self.function.broken = true;
            if self.span() == start {
                self.advance();
            }
            let give_up = self.diagnostics.len() > earlier_diagnostics + limits::ERRORS;
            while !self.at_end() && (give_up || !self.at_statement_end()) {
                self.advance();
            }
        }
        Ok(Block {
            statements,
            end: self.level.end,
        })
    }

    fn statement(&mut self) -> Parsed<StatementKind> {
        let label = self.loop_name();
        if label.is_some() {
            self.expect(":", "name a loop like this: `'name: loop { }`")?;
        }
        if self.eat("loop") {
            let mut repetition = Repetition::Forever;
            if !self.at_group('{') {
                repetition = Repetition::Times(self.condition()?);
                self.expect("times", "write `loop { }` or `loop count times { }`")?;
            }
            Ok(StatementKind::Loop(label, repetition, self.block()?))
        } else if self.eat("while") {
            let repetition = Repetition::While(self.condition()?);
            Ok(StatementKind::Loop(label, repetition, self.block()?))
        } else if label.is_some() {
            Err(self.expected("`loop` or `while`", "only a loop can have a name"))
        } else if self.eat("if") {
            self.if_chain().map(StatementKind::If)
        } else if self.at_group('{') {
            self.block().map(StatementKind::Block)
        } else {
            let kind = self.simple_statement()?;
            self.end_statement()?;
            Ok(kind)
        }
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        let target = |parser: &mut Self| {
            if parser.on_new_line() {
                None
            } else {
                parser.loop_name()
            }
        };
        if self.eat("let") {
            if self.at("mut") && matches!(self.second_kind(), Some(Kind::Name)) {
                let span = self.span();
                return Err(self.error(
                    span,
                    "Yagbas has no `mut`",
                    "remove it: every variable can be assigned",
                ));
            }
            let name = self.name("a variable")?;
            Ok(StatementKind::Let(
                name,
                self.annotation()?,
                self.initializer()?,
            ))
        } else if self.eat("break") {
            Ok(StatementKind::Break(target(self)))
        } else if self.eat("continue") {
            Ok(StatementKind::Continue(target(self)))
        } else if self.eat("return") {
            let value = (!self.at_statement_end()).then(|| self.expression());
            Ok(StatementKind::Return(value.transpose()?))
        } else if ["fn", "const", "static"].iter().any(|word| self.at(word)) {
            let span = self.span();
            Err(self.error(
                span,
                "an item cannot be inside a function",
                "move it to the top level of the file",
            ))
        } else if self.at("for") && matches!(self.second_kind(), Some(Kind::Name)) {
            let span = self.span();
            Err(self.error(
                span,
                "Yagbas has no `for`",
                "use `while` or `loop count times`",
            ))
        } else {
            self.assignment()
        }
    }

    fn assignment(&mut self) -> Parsed<StatementKind> {
        let target = self.expression()?;
        let symbol = match self.kind() {
            Some(Kind::Symbol(symbol)) if !self.on_new_line() => symbol.strip_suffix('='),
            _ => None,
        };
        let Some(symbol) = symbol else {
            return Ok(StatementKind::Expr(target));
        };
        self.advance();
        Ok(StatementKind::Assign(
            target,
            Operator::parse(symbol),
            self.expression()?,
        ))
    }

    fn loop_name(&mut self) -> Option<Name> {
        (self.kind() == Some(&Kind::LoopName)).then(|| self.take_name())
    }

    /// What follows `if`.
    pub(super) fn if_chain(&mut self) -> Parsed<If> {
        let mut arms = Vec::new();
        loop {
            let condition = self.condition()?;
            if self.at("=") {
                return Err(self.expected("`{`", "`==` compares, and `=` assigns"));
            }
            arms.push((condition, self.block()?));
            if !self.eat("else") {
                return Ok(If {
                    arms,
                    otherwise: None,
                });
            }
            if !self.eat("if") {
                return Ok(If {
                    arms,
                    otherwise: Some(self.block()?),
                });
            }
        }
    }

    fn condition(&mut self) -> Parsed<Expr> {
        let allowed = std::mem::replace(&mut self.level.records_allowed, false);
        let condition = self.expression();
        self.level.records_allowed = allowed;
        condition
    }
}
