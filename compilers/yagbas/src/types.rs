//! The types of typed code.

use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Int {
    pub(crate) bytes: u8,
    pub(crate) signed: bool,
}

impl Int {
    pub(crate) const U8: Self = Self::new(1, false);
    pub(crate) const U16: Self = Self::new(2, false);
    pub(crate) const U32: Self = Self::new(4, false);
    /// In the order in which a literal with no context tries them.
    pub(crate) const ALL: [Self; 6] = [
        Self::U8,
        Self::new(1, true),
        Self::U16,
        Self::new(2, true),
        Self::U32,
        Self::new(4, true),
    ];

    pub(crate) const fn new(bytes: u8, signed: bool) -> Self {
        Self { bytes, signed }
    }

    pub(crate) fn bits(self) -> u32 {
        u32::from(self.bytes) * 8
    }

    pub(crate) fn min(self) -> i64 {
        if self.signed {
            -1 << (self.bits() - 1)
        } else {
            0
        }
    }

    pub(crate) fn max(self) -> i64 {
        (1 << (self.bits() - u32::from(self.signed))) - 1
    }

    pub(crate) fn holds(self, value: i64) -> bool {
        (self.min()..=self.max()).contains(&value)
    }

    /// The value of this type that has the low bits of `value`.
    pub(crate) fn wrap(self, value: i64) -> i64 {
        (value.wrapping_sub(self.min()) & ((1 << self.bits()) - 1)) + self.min()
    }

    pub(crate) fn name(self) -> String {
        format!("{}{}", if self.signed { 'i' } else { 'u' }, self.bits())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Int(Int),
    Bool,
    /// `ptr` is `*u8`.
    Pointer(Rc<Type>),
    /// `Tile` is `[u8; 16]`.
    Array(Rc<Type>, usize),
    /// These index [`Records`].
    Struct(usize),
    Bitbag(usize),
    /// The result of a function that has none.
    Unit,
    /// An exact constant that has yet to take a type from its context. One that came from `!`
    /// stands for a mask, and so fits an unsigned type although it is negative.
    Literal {
        mask: bool,
    },
    /// The type of a faulty expression, which fits everywhere.
    Error,
}

impl Type {
    pub(crate) const U8: Self = Self::Int(Int::U8);
    pub(crate) const U16: Self = Self::Int(Int::U16);
    pub(crate) const LITERAL: Self = Self::Literal { mask: false };

    pub(crate) fn pointer_to(target: Self) -> Self {
        Self::Pointer(Rc::new(target))
    }

    pub(crate) fn ptr() -> Self {
        Self::pointer_to(Self::U8)
    }

    pub(crate) fn array_of(element: Self, length: usize) -> Self {
        Self::Array(Rc::new(element), length)
    }

    pub(crate) fn tile() -> Self {
        Self::array_of(Self::U8, 16)
    }

    /// How a value that fits in registers is held there.
    pub(crate) fn scalar(&self) -> Option<Int> {
        match self {
            Self::Int(int) => Some(*int),
            Self::Bool | Self::Bitbag(_) => Some(Int::U8),
            Self::Pointer(_) => Some(Int::U16),
            _ => None,
        }
    }

    pub(crate) fn is_aggregate(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Struct(_))
    }

    pub(crate) fn is_literal(&self) -> bool {
        matches!(self, Self::Literal { .. })
    }

    pub(crate) fn depth(&self) -> usize {
        match self {
            Self::Pointer(inner) | Self::Array(inner, _) => 1 + inner.depth(),
            _ => 0,
        }
    }
}

/// A struct or a bitbag.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub(crate) name: Rc<str>,
    /// Its number among all items.
    pub(crate) entry: usize,
    pub(crate) fields: Vec<Field>,
    pub(crate) size: usize,
    by_name: HashMap<Rc<str>, usize>,
}

impl Record {
    pub(crate) fn new(name: Rc<str>, entry: usize) -> Self {
        Self {
            name,
            entry,
            ..Self::default()
        }
    }

    pub(crate) fn define(&mut self, fields: Vec<Field>, size: usize) {
        self.by_name = fields
            .iter()
            .map(|field| field.name.clone())
            .zip(0..)
            .collect();
        (self.fields, self.size) = (fields, size);
    }

    pub(crate) fn field(&self, name: &str) -> Option<&Field> {
        self.by_name.get(name).map(|&index| &self.fields[index])
    }
}

/// `offset` and `size` count bytes in a struct and bits in a bitbag.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) name: Rc<str>,
    pub(crate) ty: Type,
    pub(crate) offset: usize,
    pub(crate) size: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Records(pub(crate) Vec<Record>);

impl Records {
    pub(crate) fn size(&self, ty: &Type) -> usize {
        match ty {
            Type::Array(element, length) => self.size(element).saturating_mul(*length),
            Type::Struct(record) => self.0[*record].size,
            _ => ty.scalar().map_or(0, |int| int.bytes.into()),
        }
    }

    /// The type as a program would write it.
    pub(crate) fn name(&self, ty: &Type) -> String {
        match ty {
            Type::Int(int) => int.name(),
            Type::Bool => "bool".into(),
            Type::Pointer(target) if **target == Type::U8 => "ptr".into(),
            Type::Pointer(target) => format!("*{}", self.name(target)),
            Type::Array(element, length) => format!("[{}; {length}]", self.name(element)),
            Type::Struct(record) | Type::Bitbag(record) => self.0[*record].name.to_string(),
            Type::Unit => "()".into(),
            Type::Literal { .. } => "{number}".into(),
            Type::Error => "_".into(),
        }
    }
}
