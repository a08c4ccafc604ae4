//! Parses the expressions of both forms, which differ only in their operands.

use super::constant::Constant;
use crate::piece::{Checked, MAX_NESTING, Piece, syntax_error, too_deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// Longest first, each with how tightly it binds.
const OPERATORS: [(&str, Operator, u8); 14] = [
    ("||", Operator::Or, 0),
    ("&&", Operator::And, 1),
    ("==", Operator::Equal, 2),
    ("!=", Operator::Unequal, 2),
    ("<=", Operator::AtMost, 2),
    (">=", Operator::AtLeast, 2),
    ("<<", Operator::ShiftLeft, 3),
    (">>", Operator::ShiftRight, 3),
    ("<", Operator::Less, 2),
    (">", Operator::Greater, 2),
    ("+", Operator::Add, 4),
    ("-", Operator::Subtract, 4),
    ("*", Operator::Multiply, 5),
    ("/", Operator::Divide, 5),
];

#[derive(Debug)]
pub(super) enum Expression<'a> {
    Constant(Constant),
    Variable(&'a str),
    Indexed(&'a str, Box<Self>),
    Negated(Box<Self>),
    Not(Box<Self>),
    /// One or more operators of one precedence, which group to the left.
    Chain(Box<Self>, Vec<(Operator, Self)>),
}

impl Expression<'_> {
    fn has_variable(&self) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Variable(_) | Self::Indexed(..) => true,
            Self::Negated(operand) | Self::Not(operand) => operand.has_variable(),
            Self::Chain(first, rest) => {
                first.has_variable() || rest.iter().any(|(_, operand)| operand.has_variable())
            }
        }
    }

    /// Works the operator out now if it can be, and says whether it was.
    fn fold(&mut self, operator: Operator, right: &Self) -> bool {
        let Self::Constant(left) = self else {
            return false;
        };
        let decided = matches!(
            (operator, left.truth()),
            (Operator::And, Some(false)) | (Operator::Or, Some(true))
        );
        if decided && !right.has_variable() {
            *left = Constant::of_truth(operator == Operator::Or);
            return true;
        }
        matches!(right, Self::Constant(right) if left.apply(operator, right))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Source,
    Punctuation,
}

/// Reads tokens from one line.
pub(super) struct Parser<'a> {
    pub(super) rest: Piece<'a>,
    /// The inside of each string read so far.
    pub(super) strings: Vec<Piece<'a>>,
    form: Form,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: Piece<'a>, form: Form) -> Self {
        Self {
            rest: text,
            strings: Vec::new(),
            form,
            depth: 0,
        }
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        self.rest.skip_blanks();
        self.rest.eat(token)
    }

    pub(super) fn expect(&mut self, token: &str) -> Checked<()> {
        if self.eat(token) {
            Ok(())
        } else {
            self.expected(&format!("`{token}`"))
        }
    }

    pub(super) fn expected<T>(&self, wanted: &str) -> Checked<T> {
        Err(syntax_error(
            self.rest.first(),
            &format!("expected {wanted}"),
        ))
    }

    /// Takes as many tokens as it can.
    pub(super) fn expression(&mut self) -> Checked<Expression<'a>> {
        self.operators_from(0)
    }

    fn next_operator(&mut self) -> Option<(&'static str, Operator, u8)> {
        self.rest.skip_blanks();
        OPERATORS
            .into_iter()
            .find(|entry| self.rest.text.starts_with(entry.0))
    }

    fn operators_from(&mut self, loosest: u8) -> Checked<Expression<'a>> {
        let mut left = self.operand()?;
        while let Some((.., level)) = self.next_operator().filter(|entry| entry.2 >= loosest) {
            let mut rest = Vec::new();
            while let Some((token, operator, _)) =
                self.next_operator().filter(|entry| entry.2 == level)
            {
                self.rest.eat(token);
                let right = self.operators_from(level + 1)?;
                if !(rest.is_empty() && left.fold(operator, &right)) {
                    rest.push((operator, right));
                }
            }
            if !rest.is_empty() {
                left = Expression::Chain(Box::new(left), rest);
            }
        }
        Ok(left)
    }

    fn nested(
        &mut self,
        parse: fn(&mut Self) -> Checked<Expression<'a>>,
    ) -> Checked<Expression<'a>> {
        // A number's translation has three more brackets and a `!` than its digits.
        let allowance = if self.form == Form::Punctuation { 4 } else { 0 };
        if self.depth == MAX_NESTING + allowance {
            return Err(too_deep(self.rest.first()));
        }
        self.depth += 1;
        let expression = parse(self)?;
        self.depth -= 1;
        Ok(expression)
    }

    fn operand(&mut self) -> Checked<Expression<'a>> {
        if self.eat("-") {
            self.prefix(Constant::negated, Expression::Negated)
        } else if self.eat("!") {
            self.prefix(
                |constant| Some(Constant::of_truth(!constant.truth()?)),
                Expression::Not,
            )
        } else if self.eat("(") {
            let inner = self.nested(Self::expression)?;
            self.expect(")").map(|()| inner)
        } else if self.eat(".") {
            Ok(Expression::Constant(Constant::Real(0.0)))
        } else if self.form == Form::Source {
            self.letter_or_number()
        } else if self.rest.text.starts_with('"') {
            self.string()
        } else if let Some(name) = self.name() {
            Ok(match self.index()? {
                Some(index) => Expression::Indexed(name, Box::new(index)),
                None => Expression::Variable(name),
            })
        } else {
            self.expected("a name, a string, `.` or `(`")
        }
    }

    fn prefix(
        &mut self,
        fold: fn(&Constant) -> Option<Constant>,
        node: fn(Box<Expression<'a>>) -> Expression<'a>,
    ) -> Checked<Expression<'a>> {
        let operand = self.nested(Self::operand)?;
        let folded = match &operand {
            Expression::Constant(constant) => fold(constant),
            _ => None,
        };
        Ok(folded.map_or_else(|| node(Box::new(operand)), Expression::Constant))
    }

    /// A variable of the source form.
    pub(super) fn letter(&mut self) -> Option<&'a str> {
        self.rest
            .text
            .starts_with(|c: char| c.is_ascii_uppercase())
            .then(|| self.rest.take(1).text)
    }

    fn letter_or_number(&mut self) -> Checked<Expression<'a>> {
        if let Some(name) = self.letter() {
            return Ok(Expression::Variable(name));
        }
        let digits = self.rest.take_while(|c| c.is_ascii_digit());
        match digits.text.parse() {
            Ok(0) => Ok(Expression::Constant(Constant::Real(0.0))),
            Ok(number) => Ok(Expression::Constant(Constant::Integer(number))),
            Err(_) if digits.is_empty() => self.expected("a variable `A` to `Z`, a number or `(`"),
            Err(_) => Err(digits.error(format!("number too large: the largest is {}", i32::MAX))),
        }
    }

    /// A variable of the punctuation form.
    pub(super) fn name(&mut self) -> Option<&'a str> {
        let start = self.rest;
        if self.rest.take_while(|c| c == '_').is_empty() {
            return None;
        }
        if !self.rest.eat("%") {
            self.rest.eat("$");
        }
        Some(start.before(self.rest).text)
    }

    pub(super) fn index(&mut self) -> Checked<Option<Expression<'a>>> {
        if !self.eat("[") {
            return Ok(None);
        }
        let index = self.nested(Self::expression)?;
        self.expect("]").map(|()| Some(index))
    }

    fn string(&mut self) -> Checked<Expression<'a>> {
        let quote = self.rest.take(1);
        let inside = self.rest.take_while(|c| c != '"');
        if !self.rest.eat("\"") {
            return Err(syntax_error(quote, "this string is not closed on its line"));
        }
        self.strings.push(inside);
        Ok(Expression::Constant(Constant::Text(inside.text.to_owned())))
    }
}
