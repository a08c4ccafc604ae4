//! The checked program: names are resolved, conversions explicit, and constants folded.

use std::rc::Rc;

use tritboy_source::Span;

use crate::arithmetic::{BinaryOp, Comparison, mask};
use crate::sm83::{Bare, Instr, Reg};
pub(crate) use crate::syntax::ast::Storage;
use crate::types::{Records, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FunctionId(pub(crate) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StaticId(pub(crate) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Symbol {
    Function(FunctionId),
    Static(StaticId),
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    pub(crate) functions: Vec<Function>,
    pub(crate) statics: Vec<Static>,
    pub(crate) records: Records,
    pub(crate) cartridge: Cartridge,
    pub(crate) main: usize,
    /// Functions that the CPU enters through a vector, by its address.
    pub(crate) vectors: Vec<(u16, FunctionId)>,
    /// The runtime's items, by name.
    pub(crate) runtime: std::collections::BTreeMap<Rc<str>, Symbol>,
}

impl Program {
    /// One of the functions in `library/runtime.yag`.
    pub(crate) fn helper(&self, name: &str) -> FunctionId {
        match self.runtime.get(name) {
            Some(&Symbol::Function(function)) => function,
            _ => unreachable!("the runtime has no function `{name}`"),
        }
    }

    /// One of the statics in `library/runtime.yag`.
    pub(crate) fn runtime_static(&self, name: &str) -> StaticId {
        match self.runtime.get(name) {
            Some(&Symbol::Static(id)) => id,
            _ => unreachable!("the runtime has no static `{name}`"),
        }
    }

    pub(crate) fn is_handler(&self, function: FunctionId) -> bool {
        self.vectors
            .iter()
            .any(|&(vector, id)| id == function && vector >= FIRST_INTERRUPT_VECTOR)
    }
}

pub(crate) const FIRST_INTERRUPT_VECTOR: u16 = 0x40;

/// What `#[cart(...)]` says.
#[derive(Debug, Default)]
pub(crate) struct Cartridge {
    pub(crate) title: Vec<u8>,
    /// The header's byte at $0143.
    pub(crate) colour_flag: u8,
    pub(crate) battery: bool,
    pub(crate) ram_banks: usize,
    pub(crate) rom_banks: usize,
}

/// Whose item it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Scope {
    #[default]
    Program,
    Library,
    Runtime,
}

#[derive(Debug)]
pub(crate) struct Static {
    pub(crate) name: Rc<str>,
    pub(crate) span: Span,
    pub(crate) scope: Scope,
    pub(crate) storage: Storage,
    pub(crate) ty: Type,
    pub(crate) size: usize,
    pub(crate) value: Option<Rc<Data>>,
    /// From `#[location]`.
    pub(crate) location: u16,
    pub(crate) align: usize,
    /// From `#[bank]`: the program maps this bank itself.
    pub(crate) bank: Option<usize>,
}

/// The bytes of a constant, with the parts that depend on addresses still to be filled in.
#[derive(Clone, Debug, Default)]
pub(crate) struct Data {
    pub(crate) bytes: Vec<u8>,
    pub(crate) late: Vec<(usize, Expr)>,
}

impl Data {
    /// The byte that it repeats, if it is one byte throughout.
    pub(crate) fn uniform(&self) -> Option<u8> {
        let first = *self.bytes.first()?;
        (self.late.is_empty() && self.bytes.iter().all(|&byte| byte == first)).then_some(first)
    }

    pub(crate) fn resolve(
        &self,
        address_of: &dyn Fn(Symbol) -> u16,
        bank_of: &dyn Fn(StaticId) -> u32,
    ) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        for (offset, expr) in &self.late {
            let width = usize::from(expr.width());
            let value = match expr.kind {
                ExprKind::BankOf(id) => bank_of(id),
                _ => expr.evaluate(address_of),
            };
            bytes[*offset..][..width].copy_from_slice(&value.to_le_bytes()[..width]);
        }
        bytes
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Inline {
    #[default]
    Auto,
    Always,
    Never,
}

#[derive(Debug, Default)]
pub(crate) struct Function {
    pub(crate) name: Rc<str>,
    pub(crate) span: Span,
    /// The closing brace.
    pub(crate) end: Span,
    pub(crate) scope: Scope,
    pub(crate) signature: Rc<Signature>,
    pub(crate) inline: Inline,
    /// It runs from high RAM.
    pub(crate) in_hram: bool,
    pub(crate) body: Body,
}

#[derive(Debug)]
pub(crate) struct Signature {
    pub(crate) parameters: Vec<Type>,
    pub(crate) result: Type,
    /// For register code: each parameter's registers, and the result's, low byte first.
    pub(crate) registers: Option<(Vec<Vec<Reg>>, Vec<Reg>)>,
}

impl Default for Signature {
    fn default() -> Self {
        Self {
            parameters: Vec::new(),
            result: Type::Unit,
            registers: None,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) enum Body {
    /// A library function that nothing uses.
    #[default]
    Unchecked,
    /// The parameters are the first locals.
    Typed(Vec<Local>, Vec<Statement>),
    Register(Vec<(Step, Span)>),
}

#[derive(Debug)]
pub(crate) struct Local {
    pub(crate) name: Rc<str>,
    pub(crate) ty: Type,
    /// An array, a struct, or a variable whose address is taken.
    pub(crate) in_memory: bool,
    /// The source in which the name is visible.
    pub(crate) scope: Span,
}

/// A piece of register code.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Instr(Instr),
    /// The instruction's immediate operand depends on an address.
    Late(Instr, Expr),
    /// A call that moves bytes to the callee's parameters, and its result to registers.
    Call(FunctionId, Vec<Argument>, Vec<Reg>),
    /// Points `hl` at a byte of the function's frame.
    FrameAddress(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Argument {
    Register(Reg),
    /// One byte of a constant.
    Constant(Expr, usize),
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    /// In the value, [`ExprKind::Target`] reads the place.
    Assign(Expr, Expr),
    /// Fills an array or struct with zeros.
    Clear(Expr),
    Expr(Expr),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Loop(Repetition, Vec<Statement>),
    /// These count loops from the outermost.
    Break(usize),
    Continue(usize),
    Return(Option<Expr>),
}

#[derive(Debug)]
pub(crate) enum Repetition {
    Forever,
    While(Expr),
    Times(Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) ty: Type,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// In the range of its type.
    Int(i64),
    Address(Symbol),
    Data(Rc<Data>),
    Local(usize),
    /// What a pointer points to.
    Deref(Box<Expr>),
    /// The place that a compound assignment is changing.
    Target,
    /// The address of an array, a struct or a local; of a copy, if it is not a place.
    AddressOf(Box<Expr>),
    /// The address of an element or field: a pointer, plus a `u16` times a size.
    Element(Box<Expr>, Box<Expr>, usize),
    /// The lowest bit and the number of bits, within a byte.
    Bits(Box<Expr>, u8, u8),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// The flag exchanges the operands once they are evaluated.
    Compare(Comparison, Box<Expr>, Box<Expr>, bool),
    Not(Box<Expr>),
    AndAlso(Box<Expr>, Box<Expr>),
    OrElse(Box<Expr>, Box<Expr>),
    /// To this expression's type, extending by the operand's sign.
    Convert(Box<Expr>),
    Swap(Box<Expr>),
    /// The ROM bank of a static.
    BankOf(StaticId),
    Call(FunctionId, Vec<Expr>),
    Machine(Bare),
    /// An array or struct made of values at offsets.
    Aggregate(Vec<(usize, Expr)>),
    Repeat(Box<Expr>, usize),
    Choose(Vec<(Expr, Expr)>, Box<Expr>),
    Error,
}

impl Expr {
    pub(crate) fn int(&self) -> Option<i64> {
        match self.kind {
            ExprKind::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The bytes of a scalar; zero for anything else.
    pub(crate) fn width(&self) -> u8 {
        self.ty.scalar().map_or(0, |int| int.bytes)
    }

    /// Whether evaluating it may call a function.
    pub(crate) fn calls(&self) -> bool {
        use ExprKind as Kind;
        match &self.kind {
            Kind::Call(..) | Kind::Aggregate(_) | Kind::Choose(..) => true,
            Kind::Deref(it) | Kind::AddressOf(it) | Kind::Bits(it, ..) | Kind::Not(it) => {
                it.calls()
            }
            Kind::Convert(it) | Kind::Swap(it) | Kind::Repeat(it, _) => it.calls(),
            Kind::Element(x, y, _) | Kind::Binary(_, x, y) | Kind::Compare(_, x, y, _) => {
                x.calls() || y.calls()
            }
            Kind::AndAlso(x, y) | Kind::OrElse(x, y) => x.calls() || y.calls(),
            _ => false,
        }
    }

    /// The static that an address is known to lie in.
    pub(crate) fn root(&self) -> Option<StaticId> {
        match &self.kind {
            ExprKind::Address(Symbol::Static(id)) => Some(*id),
            ExprKind::Element(base, ..) => base.root(),
            _ => None,
        }
    }

    /// If a scalar is known once addresses are, its number of nodes. `visit` sees its symbols.
    pub(crate) fn late_size(&self, visit: &mut dyn FnMut(Symbol)) -> Option<usize> {
        match &self.kind {
            ExprKind::Int(_) | ExprKind::Error => Some(1),
            ExprKind::Address(symbol) => {
                visit(*symbol);
                Some(1)
            }
            ExprKind::Convert(operand) => Some(1 + operand.late_size(visit)?),
            ExprKind::Binary(_, left, right) | ExprKind::Element(left, right, _) => {
                Some(1 + left.late_size(visit)? + right.late_size(visit)?)
            }
            _ => None,
        }
    }

    /// The bits of an expression that has a [`late_size`](Self::late_size).
    pub(crate) fn evaluate(&self, address_of: &dyn Fn(Symbol) -> u16) -> u32 {
        let bits = match &self.kind {
            ExprKind::Int(value) => *value as u32,
            ExprKind::Address(symbol) => address_of(*symbol).into(),
            ExprKind::Convert(operand) => {
                let bits = operand.evaluate(address_of);
                operand
                    .ty
                    .scalar()
                    .map_or(bits, |int| int.wrap(bits.into()) as u32)
            }
            ExprKind::Binary(op, left, right) => op.apply(
                left.evaluate(address_of),
                right.evaluate(address_of),
                self.width(),
            ),
            ExprKind::Element(base, index, size) => base
                .evaluate(address_of)
                .wrapping_add(index.evaluate(address_of).wrapping_mul(*size as u32)),
            _ => 0,
        };
        bits & mask(self.width())
    }
}
