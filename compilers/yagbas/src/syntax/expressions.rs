//! Expressions, by precedence climbing.

use super::ast::{Expr, ExprKind, Operator};
use super::{Parsed, Parser};
use crate::limits;
use crate::token::Kind;

/// Built-ins that work on a register without naming it, and so make a function register code.
const INSTRUCTIONS: [&str; 14] = [
    "daa", "cpl", "scf", "ccf", "rla", "rra", "rlca", "rrca", "adc", "sbc", "cp", "jump", "rst",
    "reti",
];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.binary(0)
    }

    /// Runs a rule one level further down the tree. Later stages recurse on the tree, so its
    /// depth is limited here.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let siblings = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let result = self.deepen().and_then(|()| rule(self));
        self.depth -= 1;
        self.deepest = self.deepest.max(siblings);
        result
    }

    /// Notes that all that the current rule has read moves one level down.
    fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest <= limits::EXPRESSION_DEPTH {
            return Ok(());
        }
        let message = format!("this is nested more than {} deep", limits::EXPRESSION_DEPTH);
        Err(self.error(
            self.span(),
            message,
            "split it up with variables or constants",
        ))
    }

    fn binary(&mut self, weakest: u8) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left = parser.cast()?;
            let mut compared = false;
            while let Some(operator) = parser.operator().filter(|op| op.strength() >= weakest) {
                let span = parser.advance();
                if std::mem::replace(&mut compared, operator.is_comparison()) && compared {
                    return Err(parser.error(
                        span,
                        "comparisons cannot be chained",
                        "write `x < y && y < w`",
                    ));
                }
                parser.deepen()?;
                let right = parser.binary(operator.strength() + 1)?;
                let span = left.span.to(right.span);
                left = Expr {
                    kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)),
                    span,
                };
            }
            Ok(left)
        })
    }

    fn operator(&self) -> Option<Operator> {
        match self.kind()? {
            Kind::Symbol(symbol) if !self.on_new_line() => Operator::parse(symbol),
            _ => None,
        }
    }

    fn cast(&mut self) -> Parsed<Expr> {
        let mut value = self.unary()?;
        while !self.on_new_line() && self.eat("as") {
            self.deepen()?;
            let span = value.span;
            let kind = ExprKind::Cast(Box::new(value), Box::new(self.ty()?));
            value = Expr {
                kind,
                span: self.span_from(span),
            };
        }
        Ok(value)
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let build = match self.kind() {
            Some(Kind::Symbol("-")) => ExprKind::Negate,
            Some(Kind::Symbol("!")) => ExprKind::Not,
            Some(Kind::Symbol("*")) => ExprKind::Deref,
            Some(Kind::Symbol("&")) => ExprKind::AddressOf,
            _ => return self.postfix(),
        };
        let start = self.advance();
        let operand = self.nested(Self::unary)?;
        let span = self.span_from(start);
        // `*Count++` adds one to `*Count`, as `*Count += 1` would.
        let kind = match operand.kind {
            ExprKind::Step(operator, inner) => {
                let span = start.to(inner.span);
                ExprKind::Step(
                    operator,
                    Box::new(Expr {
                        kind: build(inner),
                        span,
                    }),
                )
            }
            _ => build(Box::new(operand)),
        };
        Ok(Expr { kind, span })
    }

    fn postfix(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let mut value = Expr {
            kind: self.primary()?,
            span: self.span_from(start),
        };
        while !self.on_new_line() {
            let kind = if self.at_group('[') {
                self.deepen()?;
                let index = self.inside('[', "an index is one expression", Self::expression)?;
                ExprKind::Index(Box::new(value), Box::new(index))
            } else if self.eat(".") {
                self.deepen()?;
                if let Some(&Kind::Number(bit)) = self.kind() {
                    self.advance();
                    ExprKind::Bit(Box::new(value), bit)
                } else {
                    ExprKind::Field(Box::new(value), self.field_name()?)
                }
            } else if self.at("++") || self.at("--") {
                self.deepen()?;
                let operator = if self.at("++") {
                    Operator::Add
                } else {
                    Operator::Subtract
                };
                self.advance();
                ExprKind::Step(operator, Box::new(value))
            } else {
                break;
            };
            value = Expr {
                kind,
                span: self.span_from(start),
            };
        }
        Ok(value)
    }

    fn primary(&mut self) -> Parsed<ExprKind> {
        let kind = match self.kind() {
            Some(Kind::Name) => return self.named(),
            Some(Kind::Open('(')) => {
                let inner =
                    self.inside('(', "parentheses hold one expression", Self::expression)?;
                return Ok(inner.kind);
            }
            Some(Kind::Open('[')) => {
                return self.inside('[', "write `[1, 2, 3]` or `[value; count]`", Self::array);
            }
            Some(Kind::Keyword("if")) => {
                self.advance();
                return Ok(ExprKind::If(Box::new(self.if_chain()?)));
            }
            Some(&Kind::Number(value)) => ExprKind::Number(value),
            Some(&Kind::Byte(value)) => ExprKind::Byte(value),
            Some(Kind::Text(bytes)) => ExprKind::Text(bytes.clone()),
            Some(&Kind::TileRow(planes)) => ExprKind::TileRow(planes),
            Some(Kind::Keyword("true")) => ExprKind::Bool(true),
            Some(Kind::Keyword("false")) => ExprKind::Bool(false),
            Some(&Kind::Register(register)) => {
                self.function.register.get_or_insert(self.span());
                ExprKind::Register(register)
            }
            _ => {
                let starts_statement =
                    self.level.lines_matter && matches!(self.kind(), Some(Kind::Symbol(_)));
                let hint = if self.on_new_line() && starts_statement {
                    "to continue an expression, end the line before with the operator"
                } else {
                    "a number, a name or a call could go here"
                };
                let lines_matter = std::mem::replace(&mut self.level.lines_matter, false);
                let failed = self.expected("an expression", hint);
                self.level.lines_matter = lines_matter;
                return Err(failed);
            }
        };
        self.advance();
        Ok(kind)
    }

    /// A name, and the arguments or fields that may follow it.
    fn named(&mut self) -> Parsed<ExprKind> {
        let hint = "put commas between the arguments";
        let name = self.take_name();
        if self.on_new_line() {
            // The name stands alone.
        } else if self.at_group('(') {
            return Ok(ExprKind::Call(
                name,
                self.list('(', hint, Self::expression)?,
            ));
        } else if self.second_kind() == Some(&Kind::Open('(')) && self.eat("!") {
            if INSTRUCTIONS.contains(&&*name.text) {
                self.function.register.get_or_insert(name.span);
            }
            return Ok(ExprKind::Builtin(
                name,
                self.list('(', hint, Self::expression)?,
            ));
        } else if self.at_group('{') && self.level.records_allowed {
            let hint = "write `Name { field = value, other = value }`";
            let fields = self.list('{', hint, |parser| {
                Ok((parser.field_name()?, parser.initializer()?))
            })?;
            return Ok(ExprKind::Record(name, fields));
        }
        if matches!(&*name.text, "sp" | "SP") {
            self.function.sp.get_or_insert(name.span);
        }
        Ok(ExprKind::Name(name.text))
    }

    fn array(&mut self) -> Parsed<ExprKind> {
        let mut elements = Vec::new();
        while !self.at_end() {
            let element = self.expression()?;
            if elements.is_empty() && self.eat(";") {
                return Ok(ExprKind::Repeat(
                    Box::new(element),
                    Box::new(self.expression()?),
                ));
            }
            elements.push(element);
            if !self.at_end() {
                self.expect(",", "put commas between the elements")?;
            }
        }
        Ok(ExprKind::List(elements))
    }
}
