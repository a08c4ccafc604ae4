//! Declares items, and resolves the types written in them.

use std::collections::HashMap;
use std::rc::Rc;

use tritboy_source::Span;

use super::{Checker, Meaning, faulty};
use crate::hir::{Data, Expr, ExprKind, FunctionId, Signature, StaticId, Storage};
use crate::limits;
use crate::syntax::ast::{self, ItemKind, TypeKind};
use crate::types::{Field, Int, Type};

pub(super) const TYPE_NAMES: [&str; 9] = [
    "u8", "i8", "u16", "i16", "u32", "i32", "bool", "ptr", "Tile",
];

/// A constant that depends on addresses is copied to each use, so it must stay small.
const LATE_NODES: usize = 32;

pub(super) fn built_in_type(name: &str) -> Option<Type> {
    match TYPE_NAMES.iter().position(|&it| it == name)? {
        6 => Some(Type::Bool),
        7 => Some(Type::ptr()),
        8 => Some(Type::tile()),
        index => Some(Type::Int(Int::ALL[index])),
    }
}

impl Checker<'_> {
    pub(super) fn declare(&mut self, entry: usize) {
        let item = self.entries[entry].item;
        match (&item.kind, self.entries[entry].meaning.clone()) {
            (ItemKind::Const(ty, value), _) => {
                let value = self.annotated(ty.as_ref(), value);
                self.entries[entry].meaning = Meaning::Const(self.require_constant(value));
            }
            (ItemKind::Static(it), Meaning::Static(id)) => self.declare_static(it, id),
            (ItemKind::Struct(fields), Meaning::Record(_, record)) => {
                self.declare_struct(&item.name, fields, record)
            }
            (ItemKind::Bitbag(fields), Meaning::Record(_, record)) => {
                self.declare_bitbag(fields, record)
            }
            (ItemKind::Function(it), Meaning::Function(id)) => self.declare_function(it, id),
            _ => {}
        }
    }

    pub(super) fn check_body(&mut self, entry: usize) {
        let item = self.entries[entry].item;
        let meaning = self.entries[entry].meaning.clone();
        self.attributes(item, &meaning);
        match (&item.kind, meaning) {
            (
                ItemKind::Static(ast::Static {
                    value: Some(value), ..
                }),
                Meaning::Static(id),
            ) => {
                let it = &self.program.statics[id.0];
                if it.storage == Storage::Mmio {
                    self.error(
                        value.span,
                        "an `mmio` static has no initial value",
                        "assign it in a function",
                    );
                } else if it.value.is_none() && it.ty != Type::Error {
                    let value = self.expect(value, &it.ty.clone());
                    self.initialize(id, value);
                }
            }
            (
                ItemKind::Static(ast::Static {
                    storage: Storage::Rom,
                    ..
                }),
                _,
            ) => {
                self.error(
                    item.name.span,
                    "a static in ROM needs a value",
                    "add `= value`, or write `static ram` for a variable",
                );
            }
            (ItemKind::Function(function), Meaning::Function(id)) => {
                let Some(body) = &function.body else { return };
                self.program.functions[id.0].end = body.end;
                self.program.functions[id.0].body = match self.first_register(function) {
                    Some(register) => self.register_function(id, body, register),
                    None => self.typed_function(id, function, body),
                };
            }
            _ => {}
        }
    }

    fn declare_static(&mut self, it: &ast::Static, id: StaticId) {
        let ty = match (&it.ty, &it.value) {
            (Some(ty), Some(_)) if !open_ended(ty) => self.ty(ty),
            (Some(ty), None) => self.ty(ty),
            (ty, Some(value)) => {
                let value = match ty {
                    None if matches!(
                        value.kind,
                        ast::ExprKind::List(_) | ast::ExprKind::Repeat(..)
                    ) =>
                    {
                        self.sequence(value, &Type::U8)
                    }
                    _ => self.annotated(ty.as_ref(), value),
                };
                let value = self.settle(value);
                let ty = value.ty.clone();
                self.initialize(id, value);
                ty
            }
            (None, None) => Type::Error,
        };
        self.program.statics[id.0].size = self.size_of(&ty);
        self.program.statics[id.0].ty = ty;
    }

    fn initialize(&mut self, id: StaticId, value: Expr) {
        let value = self.require_constant(value);
        self.program.statics[id.0].value = Some(match value.kind {
            ExprKind::Data(data) => data,
            _ => {
                let mut data = Data::default();
                super::aggregates::append(&mut data, value);
                Rc::new(data)
            }
        });
    }

    pub(super) fn require_constant(&mut self, value: Expr) -> Expr {
        match value.late_size(&mut |_| {}) {
            _ if matches!(value.kind, ExprKind::Data(_)) => value,
            Some(..=LATE_NODES) => value,
            Some(_) => self.error(
                value.span,
                "this constant does too much with addresses",
                "do the arithmetic in a function",
            ),
            None => self.error(
                value.span,
                "this value is not known at compile time",
                "use only literals, constants, addresses and operators here",
            ),
        }
    }

    /// A constant number in `range`.
    pub(super) fn number(
        &mut self,
        expr: &ast::Expr,
        range: std::ops::RangeInclusive<i64>,
        what: &str,
    ) -> Option<i64> {
        let value = self.expr(expr, None);
        let hint = format!(
            "{what} is a constant from {} to {}",
            range.start(),
            range.end()
        );
        match value.int().filter(|_| value.ty != Type::Bool) {
            Some(number) if range.contains(&number) => return Some(number),
            Some(number) => self.error(
                expr.span,
                format!("{number} is out of range for {what}"),
                hint,
            ),
            None if value.ty == Type::Error => value,
            None => self.error(expr.span, "this is not a constant number", hint),
        };
        None
    }

    fn declare_struct(
        &mut self,
        name: &ast::Name,
        written: &[(ast::Name, ast::Type)],
        record: usize,
    ) {
        self.distinct(written.iter().map(|field| &field.0));
        let (mut fields, mut offset) = (Vec::new(), 0);
        for (name, ty) in written {
            let ty = self.ty(ty);
            let size = self.size_of(&ty);
            fields.push(Field {
                name: name.text.clone(),
                ty,
                offset,
                size,
            });
            offset += size;
        }
        if written.is_empty() {
            self.error(
                name.span,
                "a struct needs at least one field",
                "add a field, such as `x: u8`",
            );
        } else if offset > limits::VALUE_BYTES {
            self.too_large(name.span, offset);
            (fields, offset) = (Vec::new(), 0);
        }
        self.program.records.0[record].define(fields, offset);
    }

    fn declare_bitbag(&mut self, written: &[(ast::Name, i64, i64, Span)], record: usize) {
        self.distinct(written.iter().map(|field| &field.0));
        let mut fields: Vec<Field> = Vec::new();
        for &(ref name, first, last, span) in written {
            if last > 7 {
                self.error(
                    span,
                    format!("a byte has no bit {last}"),
                    "bits are numbered 0 to 7",
                );
            }
            let (offset, size) = (
                first.min(7) as usize,
                (last.min(7) - first.min(7)) as usize + 1,
            );
            let overlaps =
                |other: &&Field| other.offset < offset + size && offset < other.offset + other.size;
            if let Some(other) = fields.iter().find(overlaps).filter(|_| last <= 7) {
                self.error(
                    span,
                    format!("`{}` overlaps `{}`", name.text, other.name),
                    "give each bit to one field",
                );
            }
            let ty = if size == 1 { Type::Bool } else { Type::U8 };
            fields.push(Field {
                name: name.text.clone(),
                ty,
                offset,
                size,
            });
            if fields.len() > limits::ERRORS {
                break;
            }
        }
        self.program.records.0[record].define(fields, 1);
    }

    pub(super) fn distinct<'n>(&mut self, names: impl Iterator<Item = &'n ast::Name>) {
        let mut seen = HashMap::new();
        for name in names.filter(|name| &*name.text != "_") {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.duplicate(name, first, "rename or remove one");
            }
        }
    }

    /// What makes a function register code.
    fn first_register(&self, function: &ast::Function) -> Option<Span> {
        let sp = function
            .first_sp
            .filter(|&span| self.find(self.sources.slice(span)).is_none());
        function.first_register.or(sp)
    }

    fn declare_function(&mut self, function: &ast::Function, id: FunctionId) {
        self.distinct(function.parameters.iter().map(|it| &it.name));
        if let Some(extra) = function.parameters.get(limits::PARAMETERS) {
            let message = format!("a function has at most {} parameters", limits::PARAMETERS);
            self.error(extra.name.span, message, "pass a pointer to a struct");
        }
        let parameters = function
            .parameters
            .iter()
            .map(|it| self.ty(&it.ty))
            .collect();
        let signature = match (self.first_register(function), &function.result) {
            (Some(register), _) if function.body.is_some() => {
                self.register_signature(function, parameters, register)
            }
            (_, None) => Signature {
                parameters,
                ..Signature::default()
            },
            (_, Some(ast::Output::Type(result))) => Signature {
                parameters,
                result: self.ty(result),
                registers: None,
            },
            (_, Some(_)) => Signature {
                parameters,
                result: Type::Error,
                registers: None,
            },
        };
        self.program.functions[id.0].signature = Rc::new(signature);
    }

    /// Checks a value against the type written for it, if any.
    pub(super) fn annotated(&mut self, ty: Option<&ast::Type>, value: &ast::Expr) -> Expr {
        match ty {
            None => self.expr(value, None),
            Some(ast::Type {
                kind: TypeKind::Array(element, None),
                ..
            }) => match self.ty(element) {
                Type::Error => faulty(value.span),
                element => self.sequence(value, &element),
            },
            Some(ty) => {
                let ty = self.ty(ty);
                self.expect(value, &ty)
            }
        }
    }

    pub(super) fn ty(&mut self, ty: &ast::Type) -> Type {
        match &ty.kind {
            TypeKind::Named(name) => self.named_type(name, ty.span),
            TypeKind::Pointer(target) => {
                let target = self.ty(target);
                self.limit_depth(Type::pointer_to(target), ty.span)
            }
            TypeKind::Array(element, Some(length)) => {
                let element = self.ty(element);
                let length =
                    self.number(length, 1..=limits::VALUE_BYTES as i64, "an array's length");
                length.map_or(Type::Error, |length| {
                    self.array_type(element, length as usize, ty.span)
                })
            }
            TypeKind::Array(_, None) => {
                self.error(
                    ty.span,
                    "this array has no value to take its length from",
                    "write the length in place of `_`",
                )
                .ty
            }
        }
    }

    /// A struct's layout is not demanded here, so that it can hold a pointer to itself.
    pub(super) fn named_type(&mut self, name: &str, span: Span) -> Type {
        let entry = self.find(name).map(|entry| &self.entries[entry]);
        match (
            entry.map(|entry| (&entry.meaning, &entry.item.kind)),
            built_in_type(name),
        ) {
            (Some((Meaning::Record(ty, _), _)), _) => ty.clone(),
            (_, Some(ty)) => ty,
            (Some((_, ItemKind::Broken)), _) => Type::Error,
            (Some(_), _) => {
                self.error(
                    span,
                    format!("`{name}` is not a type"),
                    "name a built-in type, a struct or a bitbag",
                )
                .ty
            }
            (None, _) => {
                self.look_up(name, span, "type");
                Type::Error
            }
        }
    }

    pub(super) fn array_type(&mut self, element: Type, length: usize, span: Span) -> Type {
        match self.size_of(&element).saturating_mul(length) {
            0 => Type::Error,
            1..=limits::VALUE_BYTES => self.limit_depth(Type::array_of(element, length), span),
            size => self.too_large(span, size).ty,
        }
    }

    pub(super) fn too_large(&mut self, span: Span, size: usize) -> Expr {
        let message = format!(
            "this is {size} bytes, and the CPU can address {}",
            limits::VALUE_BYTES
        );
        self.error(
            span,
            message,
            "split it into parts that each fit a ROM bank of 16384 bytes",
        )
    }

    /// Refuses a pointer or array type that is too deep, or is made of a faulty one.
    pub(super) fn limit_depth(&mut self, ty: Type, span: Span) -> Type {
        match &ty {
            Type::Pointer(inner) | Type::Array(inner, _) if **inner == Type::Error => Type::Error,
            _ if ty.depth() <= limits::NESTING => ty,
            _ => {
                self.error(
                    span,
                    format!("this type nests more than {} deep", limits::NESTING),
                    "use a struct",
                )
                .ty
            }
        }
    }

    /// The size of a value that has to take up room, which `""` does not. Zero after an error.
    pub(super) fn room_for(&mut self, ty: &Type, span: Span) -> usize {
        if let Type::Array(_, 0) = ty {
            self.error(
                span,
                "empty text has no bytes to use here",
                "pass it as a `ptr`, or write \"\\0\"",
            );
        }
        self.size_of(ty)
    }

    /// Zero for empty text, and for a type that is faulty or not yet known.
    pub(super) fn size_of(&mut self, ty: &Type) -> usize {
        match ty {
            Type::Array(element, length) => self.size_of(element) * length,
            Type::Struct(record) | Type::Bitbag(record) => {
                match self.demand(self.program.records.0[*record].entry) {
                    Meaning::Unknown => 0,
                    _ => self.program.records.0[*record].size,
                }
            }
            _ => self.program.records.size(ty),
        }
    }
}

fn open_ended(ty: &ast::Type) -> bool {
    matches!(ty.kind, TypeKind::Array(_, None))
}
