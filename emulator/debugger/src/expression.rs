//! The syntax of expressions.

use crate::Result;
use crate::symbols::parse_banked;
use crate::target::Address;

/// The most operators and brackets in an expression, and so the deepest that it can nest.
const MOST_OPERATORS: usize = 64;

/// Each with how tightly it binds, as in Rust. Of two that start alike, the longer is first.
const BINARY: [(&str, u8); 18] = [
    ("||", 1),
    ("&&", 2),
    ("<<", 7),
    (">>", 7),
    ("==", 3),
    ("!=", 3),
    ("<=", 3),
    (">=", 3),
    ("<", 3),
    (">", 3),
    ("|", 4),
    ("^", 5),
    ("&", 6),
    ("+", 8),
    ("-", 8),
    ("*", 9),
    ("/", 9),
    ("%", 9),
];

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Number(i64),
    Banked(Address),
    /// With its dots, which may be part of a label or pick fields.
    Name(String),
    Register(String),
    Unary(char, Box<Self>),
    Binary(&'static str, Box<Self>, Box<Self>),
    Index(Box<Self>, Box<Self>),
    Fields(Box<Self>, String),
}

impl Expression {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let mut parser = Parser {
            rest: text.trim(),
            operators: 0,
        };
        let expression = parser.binary(0)?;
        match parser.rest {
            "" => Ok(expression),
            _ => Err(parser.expected("an operator")),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    operators: usize,
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> String {
        match self.rest.chars().take(20).collect::<String>() {
            rest if rest.is_empty() => format!("expected {what} at the end"),
            rest => format!("expected {what} at `{rest}`"),
        }
    }

    fn skip(&mut self, token: &str) -> bool {
        self.rest
            .strip_prefix(token)
            .map(|rest| self.rest = rest.trim_start())
            .is_some()
    }

    fn operator(&mut self, token: &str) -> Result<bool> {
        let found = self.skip(token);
        self.operators += usize::from(found);
        match self.operators > MOST_OPERATORS {
            true => Err(format!(
                "an expression may have at most {MOST_OPERATORS} operators and brackets"
            )),
            false => Ok(found),
        }
    }

    fn closed_by(&mut self, bracket: &str) -> Result<Expression> {
        let inside = self.binary(0)?;
        self.skip(bracket)
            .then_some(inside)
            .ok_or_else(|| self.expected(&format!("`{bracket}`")))
    }

    fn binary(&mut self, above: u8) -> Result<Expression> {
        let mut left = self.unary()?;
        while let Some(&(token, power)) = BINARY
            .iter()
            .find(|(token, _)| self.rest.starts_with(token))
            && power > above
        {
            self.operator(token)?;
            left = Expression::Binary(token, left.into(), self.binary(power)?.into());
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expression> {
        for sign in ['-', '!', '~', '*', '&'] {
            if self.operator(&sign.to_string())? {
                return Ok(Expression::Unary(sign, self.unary()?.into()));
            }
        }
        let mut operand = self.operand()?;
        loop {
            operand = if self.operator("[")? {
                Expression::Index(operand.into(), self.closed_by("]")?.into())
            } else if self.operator(".")? {
                Expression::Fields(operand.into(), self.word()?.to_owned())
            } else {
                return Ok(operand);
            };
        }
    }

    fn operand(&mut self) -> Result<Expression> {
        if self.operator("(")? {
            return self.closed_by(")");
        }
        if self.operator("[")? {
            // Adding 0 makes a plain address of a pointer, so that one cell is read.
            let address = Expression::Binary(
                "+",
                self.closed_by("]")?.into(),
                Expression::Number(0).into(),
            );
            return Ok(Expression::Unary('*', address.into()));
        }
        if self.skip("%") {
            return Ok(Expression::Register(self.word()?.to_owned()));
        }
        let word = self.word()?;
        if let Some((bank, offset)) = parse_banked(word) {
            return Ok(Expression::Banked(Address {
                bank: Some(bank),
                offset: offset.into(),
            }));
        }
        if !word.starts_with(|first: char| first.is_ascii_digit() || first == '$') {
            return Ok(Expression::Name(word.to_owned()));
        }
        let prefixed = |(prefix, radix)| Some((word.strip_prefix(prefix)?, radix));
        let (digits, radix) = [("$", 16), ("0x", 16), ("0b", 2)]
            .into_iter()
            .find_map(prefixed)
            .unwrap_or((word, 10));
        let number = i64::from_str_radix(digits, radix);
        number
            .map(Expression::Number)
            .map_err(|_| format!("`{word}` is not a number; hexadecimal is written like $C000"))
    }

    fn word(&mut self) -> Result<&'a str> {
        let is_outside = |c: char| !c.is_alphanumeric() && !"_.$:@#".contains(c);
        let word = self
            .rest
            .split(is_outside)
            .next()
            .filter(|word| !word.is_empty());
        let word = word.ok_or_else(|| self.expected("a name or a number"))?;
        self.skip(word);
        Ok(word)
    }
}
