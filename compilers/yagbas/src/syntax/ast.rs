//! The syntax tree.

use std::rc::Rc;

use tritboy_source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: Rc<str>,
    pub(crate) span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct File {
    pub(crate) items: Vec<Item>,
    /// The paths after `use`.
    pub(crate) uses: Vec<Name>,
}

#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) name: Name,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) kind: ItemKind,
}

#[derive(Debug)]
pub(crate) enum ItemKind {
    Const(Option<Type>, Expr),
    Static(Static),
    Struct(Vec<(Name, Type)>),
    /// Each field's first and last bit.
    Bitbag(Vec<(Name, i64, i64, Span)>),
    Function(Function),
    /// Only the name could be read. Its uses raise no further errors.
    Broken,
}

/// `#[name(argument, key = value)]`
#[derive(Debug)]
pub(crate) struct Attribute {
    pub(crate) name: Name,
    pub(crate) arguments: Vec<(Expr, Option<Expr>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    Rom,
    Ram,
    Hram,
    Sram,
    Mmio,
}

#[derive(Debug)]
pub(crate) struct Static {
    pub(crate) storage: Storage,
    pub(crate) ty: Option<Type>,
    pub(crate) value: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) result: Option<Output>,
    /// `None` after a syntax error in it.
    pub(crate) body: Option<Block>,
    /// The first register or condition that the function names.
    pub(crate) first_register: Option<Span>,
    /// The first use of `sp`, which is the stack pointer unless the program defines the name.
    pub(crate) first_sp: Option<Span>,
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub(crate) name: Name,
    pub(crate) register: Option<&'static str>,
    pub(crate) ty: Type,
}

#[derive(Debug)]
pub(crate) enum Output {
    Type(Type),
    /// The most significant first.
    Registers(Vec<&'static str>, Span),
}

#[derive(Debug)]
pub(crate) struct Type {
    pub(crate) kind: TypeKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Named(Rc<str>),
    Pointer(Box<Type>),
    /// No length for `[T; _]`.
    Array(Box<Type>, Option<Box<Expr>>),
}

#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) statements: Vec<Statement>,
    /// The closing brace.
    pub(crate) end: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Let(Name, Option<Type>, Option<Expr>),
    Assign(Expr, Option<Operator>, Expr),
    Expr(Expr),
    If(If),
    Loop(Option<Name>, Repetition, Block),
    Block(Block),
    Break(Option<Name>),
    Continue(Option<Name>),
    Return(Option<Expr>),
}

#[derive(Debug)]
pub(crate) struct If {
    pub(crate) arms: Vec<(Expr, Block)>,
    pub(crate) otherwise: Option<Block>,
}

#[derive(Debug)]
pub(crate) enum Repetition {
    Forever,
    While(Expr),
    Times(Expr),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(i64),
    Byte(u8),
    Bool(bool),
    Text(Rc<[u8]>),
    TileRow([u8; 2]),
    Name(Rc<str>),
    Register(&'static str),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Deref(Box<Expr>),
    AddressOf(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Cast(Box<Expr>, Box<Type>),
    /// `x++` with `Add`, `x--` with `Subtract`.
    Step(Operator, Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    /// `x.7`
    Bit(Box<Expr>, i64),
    Call(Name, Vec<Expr>),
    Builtin(Name, Vec<Expr>),
    /// An array, or with one element, perhaps the byte at an address.
    List(Vec<Expr>),
    /// `[value; count]`
    Repeat(Box<Expr>, Box<Expr>),
    /// A struct or bitbag literal.
    Record(Name, Vec<(Name, Option<Expr>)>),
    If(Box<If>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    And,
    Xor,
    Or,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    AndAlso,
    OrElse,
}

impl Operator {
    /// Spellings and binding strengths, which are Rust's.
    const TABLE: [(Self, &str, u8); 18] = [
        (Self::Multiply, "*", 9),
        (Self::Divide, "/", 9),
        (Self::Remainder, "%", 9),
        (Self::Add, "+", 8),
        (Self::Subtract, "-", 8),
        (Self::ShiftLeft, "<<", 7),
        (Self::ShiftRight, ">>", 7),
        (Self::And, "&", 6),
        (Self::Xor, "^", 5),
        (Self::Or, "|", 4),
        (Self::Equal, "==", 3),
        (Self::NotEqual, "!=", 3),
        (Self::Less, "<", 3),
        (Self::LessOrEqual, "<=", 3),
        (Self::Greater, ">", 3),
        (Self::GreaterOrEqual, ">=", 3),
        (Self::AndAlso, "&&", 2),
        (Self::OrElse, "||", 1),
    ];

    pub(crate) fn parse(symbol: &str) -> Option<Self> {
        let row = Self::TABLE.iter().find(|row| row.1 == symbol)?;
        Some(row.0)
    }

    pub(crate) fn symbol(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub(crate) fn strength(self) -> u8 {
        Self::TABLE[self as usize].2
    }

    pub(crate) fn is_comparison(self) -> bool {
        self.strength() == Self::Equal.strength()
    }

    /// The comparison that gives the same answer with its operands exchanged.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::GreaterOrEqual => Self::LessOrEqual,
            other => other,
        }
    }
}
