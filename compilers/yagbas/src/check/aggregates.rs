//! Literals of arrays, structs and bitbags.

use std::collections::HashSet;
use std::rc::Rc;

use tritboy_source::Span;

use super::operators::arithmetic;
use super::{Checker, constant, faulty};
use crate::arithmetic::BinaryOp;
use crate::hir::{Data, Expr, ExprKind};
use crate::limits;
use crate::syntax::ast;
use crate::types::{Field, Type};

/// Whether a type is a byte, or arrays of them to any depth.
pub(super) fn is_bytes(ty: &Type) -> bool {
    match ty {
        Type::Array(element, _) => is_bytes(element),
        _ => *ty == Type::U8,
    }
}

fn is_constant(value: &Expr) -> bool {
    matches!(value.kind, ExprKind::Data(_)) || value.late_size(&mut |_| {}).is_some()
}

/// Adds a constant's bytes to the end of `data`.
pub(super) fn append(data: &mut Data, value: Expr) {
    let (offset, width) = (data.bytes.len(), usize::from(value.width()));
    match value.kind {
        ExprKind::Int(number) => data.bytes.extend(&number.to_le_bytes()[..width]),
        ExprKind::Data(part) => {
            data.bytes.extend(&part.bytes);
            data.late.extend(
                part.late
                    .iter()
                    .map(|(at, value)| (offset + at, value.clone())),
            );
        }
        _ => {
            data.bytes.resize(offset + width, 0);
            data.late.push((offset, value));
        }
    }
}

impl Checker<'_> {
    pub(super) fn data(&mut self, data: Data, ty: Type, span: Span) -> Expr {
        self.constant_bytes += data.bytes.len() + data.late.len() * size_of::<Expr>();
        if ty == Type::Error || self.over_budget(span) {
            return faulty(span);
        }
        Expr {
            kind: ExprKind::Data(Rc::new(data)),
            ty,
            span,
        }
    }

    pub(super) fn over_budget(&mut self, span: Span) -> bool {
        let over = self.constant_bytes > limits::CONSTANT_BYTES;
        if over {
            let message = format!(
                "the program's constants take over {} MiB",
                limits::CONSTANT_BYTES >> 20
            );
            self.error(span, message, "a cartridge holds at most 4 MiB");
        }
        over
    }

    pub(super) fn bytes(&mut self, bytes: Vec<u8>, span: Span) -> Expr {
        if bytes.len() > limits::VALUE_BYTES {
            return self.too_large(span, bytes.len());
        }
        let ty = Type::array_of(Type::U8, bytes.len());
        self.data(
            Data {
                bytes,
                late: Vec::new(),
            },
            ty,
            span,
        )
    }

    /// Two bytes, or one `u16` with the low plane in its low byte.
    pub(super) fn tile_row(&mut self, planes: [u8; 2], hint: Option<&Type>, span: Span) -> Expr {
        match hint {
            Some(hint) if is_bytes(hint) || matches!(hint, Type::Pointer(_)) => {
                self.bytes(planes.to_vec(), span)
            }
            _ => constant(u16::from_le_bytes(planes).into(), Type::U16, span),
        }
    }

    /// `[...]`, as the context would have it.
    pub(super) fn array(&mut self, expr: &ast::Expr, hint: Option<&Type>) -> Expr {
        match (&expr.kind, hint) {
            (ast::ExprKind::List(list), Some(Type::Int(_) | Type::Bitbag(_)))
                if list.len() == 1 =>
            {
                let address = self.expr(&list[0], None);
                self.byte_at(address, expr.span)
            }
            (_, Some(Type::Array(element, _))) => self.sequence(expr, element),
            (_, Some(Type::Pointer(target))) => match &**target {
                Type::Array(element, _) => self.sequence(expr, element),
                element => self.sequence(expr, element),
            },
            (ast::ExprKind::List(list), _) if !list.is_empty() => {
                let values: Vec<Expr> = list.iter().map(|value| self.expr(value, None)).collect();
                let element = self.common_type(&values, None, expr.span);
                let values = values
                    .into_iter()
                    .map(|value| self.coerce(value, &element))
                    .collect();
                self.join(values, &element, expr.span)
            }
            (ast::ExprKind::Repeat(value, count), _) => {
                let value = self.expr(value, None);
                let value = self.settle(value);
                let element = value.ty.clone();
                self.repeat(value, count, &element, expr.span)
            }
            _ => self.sequence(expr, &Type::U8),
        }
    }

    /// An array of `element` whose length comes from the value.
    pub(super) fn sequence(&mut self, expr: &ast::Expr, element: &Type) -> Expr {
        let span = expr.span;
        match &expr.kind {
            ast::ExprKind::List(list) => {
                let parts = list.iter().map(|part| self.part(part, element)).collect();
                self.join(parts, element, span)
            }
            ast::ExprKind::Repeat(value, count) => {
                let value = self.part(value, element);
                self.repeat(value, count, element, span)
            }
            _ => match self.expr(expr, Some(&Type::array_of(element.clone(), 1))) {
                value
                    if matches!(&value.ty, Type::Array(own, _) if **own == *element)
                        || value.ty == Type::Error =>
                {
                    value
                }
                value if matches!(value.kind, ExprKind::Data(_)) && is_bytes(&value.ty) => {
                    self.join(vec![value], element, span)
                }
                value => self.mismatch(&value, &format!("`[{}; _]`", self.type_name(element))),
            },
        }
    }

    /// One entry of a list. Among bytes or tiles, a byte, some text or a tile row adds its bytes.
    fn part(&mut self, part: &ast::Expr, element: &Type) -> Expr {
        if !is_bytes(element)
            || (element.is_aggregate()
                && matches!(
                    part.kind,
                    ast::ExprKind::List(_) | ast::ExprKind::Repeat(..)
                ))
        {
            return self.expect(part, element);
        }
        let value = match part.kind {
            ast::ExprKind::List(_) | ast::ExprKind::Repeat(..) => self.sequence(part, element),
            _ => self.expr(part, Some(element)),
        };
        match value.kind {
            ExprKind::Data(_) if is_bytes(&value.ty) => value,
            _ if value.ty.is_aggregate() => self.coerce(value, element),
            _ => self.coerce(value, &Type::U8),
        }
    }

    /// The type of an array of `element` that is `size` bytes long.
    fn array_of_size(&mut self, element: &Type, size: usize, span: Span) -> Type {
        match self.room_for(element, span) {
            0 => Type::Error,
            _ if size == 0 => {
                self.error(
                    span,
                    "an array needs at least one element",
                    "add an element",
                )
                .ty
            }
            step if size.is_multiple_of(step) => {
                self.array_type(element.clone(), size / step, span)
            }
            step => {
                let message = format!(
                    "{size} bytes do not make whole `{}` values",
                    self.type_name(element)
                );
                self.error(span, message, format!("each is {step} bytes"))
                    .ty
            }
        }
    }

    fn join(&mut self, parts: Vec<Expr>, element: &Type, span: Span) -> Expr {
        if parts
            .iter()
            .any(|part| matches!(part.kind, ExprKind::Error))
        {
            return faulty(span);
        }
        let size = parts.iter().map(|part| self.size_of(&part.ty)).sum();
        let ty = self.array_of_size(element, size, span);
        self.concatenate(parts, ty, span)
    }

    fn concatenate(&mut self, parts: Vec<Expr>, ty: Type, span: Span) -> Expr {
        if ty == Type::Error || self.over_budget(span) {
            return faulty(span);
        }
        if parts.iter().all(is_constant) {
            let mut data = Data::default();
            parts.into_iter().for_each(|part| append(&mut data, part));
            return self.data(data, ty, span);
        }
        let mut end = 0;
        let mut placed = Vec::new();
        for part in parts {
            let offset = end;
            end += self.size_of(&part.ty);
            placed.push((offset, self.stored(part)));
        }
        Expr {
            kind: ExprKind::Aggregate(placed),
            ty,
            span,
        }
    }

    fn repeat(&mut self, value: Expr, count: &ast::Expr, element: &Type, span: Span) -> Expr {
        let count = self.number(count, 1..=limits::VALUE_BYTES as i64, "an array's length");
        let Some(count) = count.filter(|_| !matches!(value.kind, ExprKind::Error)) else {
            return faulty(span);
        };
        let size = self.size_of(&value.ty) * count as usize;
        let ty = self.array_of_size(element, size, span);
        if ty == Type::Error || self.over_budget(span) {
            return faulty(span);
        }
        if !is_constant(&value) {
            return Expr {
                kind: ExprKind::Repeat(Box::new(value), count as usize),
                ty,
                span,
            };
        }
        let mut data = Data::default();
        (0..count).for_each(|_| append(&mut data, value.clone()));
        self.data(data, ty, span)
    }

    /// Makes a constant that running code will copy read from ROM, unless stores are shorter.
    pub(super) fn stored(&mut self, value: Expr) -> Expr {
        const INLINE_BYTES: usize = 6;
        match &value.kind {
            ExprKind::Data(data) if data.bytes.len() > INLINE_BYTES && data.uniform().is_none() => {
                let (ty, span) = (value.ty.clone(), value.span);
                Expr {
                    kind: ExprKind::Deref(Box::new(self.address(value))),
                    ty,
                    span,
                }
            }
            _ => value,
        }
    }

    /// `Name { field = value, ... }`
    pub(super) fn record(
        &mut self,
        name: &ast::Name,
        fields: &[(ast::Name, Option<ast::Expr>)],
        span: Span,
    ) -> Expr {
        let ty = self.named_type(&name.text, name.span);
        self.distinct(fields.iter().map(|field| &field.0));
        match ty {
            _ if self.size_of(&ty) == 0 => faulty(span),
            Type::Struct(record) => self.struct_literal(record, fields, span),
            Type::Bitbag(_) => self.bitbag_literal(ty, fields, span),
            _ => self.error(
                name.span,
                format!("`{}` is not a struct or a bitbag", name.text),
                "write an array as `[1, 2, 3]`",
            ),
        }
    }

    fn struct_literal(
        &mut self,
        record: usize,
        fields: &[(ast::Name, Option<ast::Expr>)],
        span: Span,
    ) -> Expr {
        let ty = Type::Struct(record);
        let mut parts = Vec::new();
        for (name, value) in fields {
            let Some(field) = self.find_field(&ty, name) else {
                return faulty(span);
            };
            let value = match value {
                Some(value) => self.expr(value, Some(&field.ty)),
                None => self.name(&name.text, name.span),
            };
            parts.push((field.offset, self.coerce(value, &field.ty)));
        }
        let given: HashSet<&str> = fields.iter().map(|field| &*field.0.text).collect();
        let missing = |field: &&Field| !given.contains(&*field.name);
        if let Some(field) = self.program.records.0[record].fields.iter().find(missing) {
            let message = format!(
                "this `{}` lacks the field `{}`",
                self.type_name(&ty),
                field.name
            );
            return self.error(span, message, format!("add `{} = value`", field.name));
        }
        if given.len() < parts.len()
            || parts
                .iter()
                .any(|part| matches!(part.1.kind, ExprKind::Error))
        {
            return faulty(span);
        }
        if !parts.iter().all(|part| is_constant(&part.1)) {
            // The fields are evaluated in the order written.
            let parts = parts
                .into_iter()
                .map(|(offset, part)| (offset, self.stored(part)))
                .collect();
            return Expr {
                kind: ExprKind::Aggregate(parts),
                ty,
                span,
            };
        }
        parts.sort_by_key(|part| part.0);
        self.concatenate(parts.into_iter().map(|part| part.1).collect(), ty, span)
    }

    fn bitbag_literal(
        &mut self,
        ty: Type,
        fields: &[(ast::Name, Option<ast::Expr>)],
        span: Span,
    ) -> Expr {
        let byte = |value: i64| constant(value, Type::U8, span);
        let mut whole = byte(0);
        for (name, value) in fields.iter().take(9) {
            let Some(field) = self.find_field(&ty, name) else {
                continue;
            };
            let value = match value {
                Some(value) => self.bit_field_value(value, field.size),
                None if field.size == 1 => byte(1),
                None => self.error(
                    name.span,
                    format!("`{}` has more than one bit", name.text),
                    format!("write `{} = value`", name.text),
                ),
            };
            let value = self.convert(value, Type::U8);
            let value = arithmetic(
                BinaryOp::And,
                value,
                byte((1 << field.size) - 1),
                Type::U8,
                span,
            );
            let value = arithmetic(
                BinaryOp::ShiftLeft,
                value,
                byte(field.offset as i64),
                Type::U8,
                span,
            );
            whole = arithmetic(BinaryOp::Or, whole, value, Type::U8, span);
        }
        self.convert(whole, ty)
    }
}
