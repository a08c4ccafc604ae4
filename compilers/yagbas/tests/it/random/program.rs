//! A typed program, which shares nothing with the compiler's own forms, and its source text.

use std::fmt::{Display, Formatter, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Int {
    pub(super) bytes: usize,
    pub(super) signed: bool,
}

impl Int {
    pub(super) const U8: Self = Self {
        bytes: 1,
        signed: false,
    };

    pub(super) fn wrap(self, value: i64) -> i64 {
        let spare = 64 - 8 * self.bytes;
        if self.signed {
            value << spare >> spare
        } else {
            ((value as u64) << spare >> spare) as i64
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Int(Int),
    /// The program's one struct, `Rec`.
    Record,
    /// Of integers, or else of records.
    Array(Option<Int>, usize),
    Pointer(Option<Int>),
}

#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) ty: Type,
    pub(super) is_static: bool,
}

/// A variable, or what it points to; then perhaps an element; then perhaps a field.
#[derive(Clone)]
pub(super) struct Place {
    pub(super) variable: Variable,
    pub(super) index: Option<Box<Expr>>,
    pub(super) field: Option<usize>,
}

#[derive(Clone)]
pub(super) enum Expr {
    Literal(i64, Int),
    Read(Place),
    Address(Place),
    Unary(char, Int, Box<Expr>),
    /// The operands widen to the type by themselves.
    Binary(&'static str, Int, Box<Expr>, Box<Expr>),
    Logical(&'static str, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    Cast(Int, Box<Expr>),
    Choose(Box<[Expr; 3]>),
    Call(usize, Vec<Expr>),
    Record(Vec<Expr>),
}

pub(super) enum Statement {
    Let(Variable, Option<Expr>),
    /// An empty operator assigns.
    Assign(Place, &'static str, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Times(Expr, Vec<Statement>),
    While(Expr, Vec<Statement>),
    /// `break` or `continue`, and the depth of the loop.
    Leave(&'static str, usize),
    Return(Expr),
    /// Moves a pointer on by one element.
    Advance(Variable),
}

pub(super) struct Function {
    pub(super) parameters: Vec<Variable>,
    pub(super) result: Type,
    pub(super) attribute: &'static str,
    pub(super) body: Vec<Statement>,
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) fields: Vec<Int>,
    /// Each with its storage and its integers in order.
    pub(super) statics: Vec<(Variable, &'static str, Vec<i64>)>,
    pub(super) functions: Vec<Function>,
    pub(super) main: Vec<Statement>,
}

impl Program {
    /// The integers that make up a value, in order.
    pub(super) fn parts(&self, ty: Type) -> Vec<Int> {
        match ty {
            Type::Int(int) => vec![int],
            Type::Record => self.fields.clone(),
            Type::Array(element, length) => self.parts(element_type(element)).repeat(length),
            Type::Pointer(_) => vec![Int {
                bytes: 4,
                signed: false,
            }],
        }
    }
}

pub(super) fn element_type(element: Option<Int>) -> Type {
    element.map_or(Type::Record, Type::Int)
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(", ")
}

fn record<T: Display>(values: &[T]) -> String {
    format!(
        "Rec {{ {} }}",
        list(
            values
                .iter()
                .enumerate()
                .map(|(index, value)| format!("m{index} = {value}"))
        )
    )
}

impl Display for Int {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(
            f,
            "{}{}",
            if self.signed { 'i' } else { 'u' },
            self.bytes * 8
        )
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match *self {
            Self::Int(int) => int.fmt(f),
            Self::Record => f.write_str("Rec"),
            Self::Array(element, length) => write!(f, "[{}; {length}]", element_type(element)),
            Self::Pointer(target) => write!(f, "*{}", element_type(target)),
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let is_address = self.variable.is_static || matches!(self.variable.ty, Type::Pointer(_));
        let star = if is_address && self.index.is_none() && self.field.is_none() {
            "*"
        } else {
            ""
        };
        write!(f, "{star}{}", self.variable.name)?;
        self.index
            .iter()
            .try_for_each(|index| write!(f, "[{index}]"))?;
        self.field
            .iter()
            .try_for_each(|field| write!(f, ".m{field}"))
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Literal(value, int) => write!(f, "({value} as {int})"),
            Self::Read(place) => place.fmt(f),
            Self::Address(place) => write!(f, "&{place}"),
            Self::Unary(op, _, operand) => write!(f, "({op}{operand})"),
            Self::Binary(op, _, left, right) | Self::Logical(op, left, right) => {
                write!(f, "({left} {op} {right})")
            }
            Self::Not(operand) => write!(f, "!{operand}"),
            Self::Cast(int, operand) => write!(f, "({operand} as {int})"),
            Self::Choose(parts) => write!(
                f,
                "(if {} {{ {} }} else {{ {} }})",
                parts[0], parts[1], parts[2]
            ),
            Self::Call(function, arguments) => write!(f, "f{function}({})", list(arguments)),
            Self::Record(values) => write!(f, "({})", record(values)),
        }
    }
}

fn block(f: &mut Formatter, statements: &[Statement], indent: usize, depth: usize) -> Result {
    f.write_str("{\n")?;
    for statement in statements {
        write!(f, "{:1$}", "", 2 * indent + 2)?;
        match statement {
            Statement::Let(it, Some(value)) => write!(f, "let {}: {} = {value}", it.name, it.ty)?,
            Statement::Let(it, None) => write!(f, "let {}: {}", it.name, it.ty)?,
            Statement::Assign(place, op, value) => write!(f, "{place} {op}= {value}")?,
            Statement::If(condition, then, otherwise) => {
                write!(f, "if {condition} ")?;
                block(f, then, indent + 1, depth)?;
                f.write_str(" else ")?;
                block(f, otherwise, indent + 1, depth)?;
            }
            Statement::Times(count, body) => write!(f, "'l{depth}: loop {count} times ")
                .and_then(|()| block(f, body, indent + 1, depth + 1))?,
            Statement::While(condition, body) => write!(f, "'l{depth}: while {condition} ")
                .and_then(|()| block(f, body, indent + 1, depth + 1))?,
            Statement::Leave(keyword, depth) => write!(f, "{keyword} 'l{depth}")?,
            Statement::Return(value) => write!(f, "return {value}")?,
            Statement::Advance(pointer) => write!(f, "{}++", pointer.name)?,
        }
        f.write_str("\n")?;
    }
    write!(f, "{:1$}}}", "", 2 * indent)
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        writeln!(
            f,
            "struct Rec {{ {} }}",
            list(
                self.fields
                    .iter()
                    .enumerate()
                    .map(|(index, int)| format!("m{index}: {int}"))
            )
        )?;
        for (it, storage, values) in &self.statics {
            let value = match it.ty {
                Type::Array(None, _) => {
                    format!("[{}]", list(values.chunks(self.fields.len()).map(record)))
                }
                Type::Array(..) => format!("[{}]", list(values)),
                Type::Record => record(values),
                _ => list(values),
            };
            writeln!(f, "static {storage} {}: {} = {value}", it.name, it.ty)?;
        }
        for (index, function) in self.functions.iter().enumerate() {
            let parameters = list(
                function
                    .parameters
                    .iter()
                    .map(|it| format!("{}: {}", it.name, it.ty)),
            );
            write!(
                f,
                "{}fn f{index}({parameters}) -> {} ",
                function.attribute, function.result
            )?;
            block(f, &function.body, 0, 0)?;
            f.write_str("\n")?;
        }
        f.write_str("#[no_std]\nfn main() ")?;
        block(f, &self.main, 0, 0)
    }
}
