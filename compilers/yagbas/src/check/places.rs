//! Places: what can be read, assigned and pointed to.

use std::rc::Rc;

use tritboy_source::{Span, closest};

use super::operators::arithmetic;
use super::{Checker, constant, faulty};
use crate::arithmetic::BinaryOp;
use crate::hir::{Data, Expr, ExprKind, Storage, Symbol};
use crate::syntax::ast;
use crate::types::{Field, Int, Type};

impl Checker<'_> {
    pub(super) fn deref(&mut self, pointer: &ast::Expr, span: Span) -> Expr {
        let pointer = self.expr(pointer, None);
        match pointer.ty {
            Type::Pointer(_) | Type::Error => self.pointee(pointer, span),
            Type::Literal { .. } | Type::Int(Int { bytes: 2, .. }) => self.byte_at(pointer, span),
            _ => self.mismatch(&pointer, "a pointer"),
        }
    }

    /// `[address]`
    pub(super) fn byte_at(&mut self, address: Expr, span: Span) -> Expr {
        let address = self.coerce(address, &Type::ptr());
        self.pointee(address, span)
    }

    fn pointee(&mut self, pointer: Expr, span: Span) -> Expr {
        match pointer.ty.clone() {
            Type::Pointer(target)
                if self.room_for(&target, span) > 0 && !matches!(pointer.kind, ExprKind::Error) =>
            {
                Expr {
                    kind: ExprKind::Deref(Box::new(pointer)),
                    ty: (*target).clone(),
                    span,
                }
            }
            _ => faulty(span),
        }
    }

    /// `&place`
    pub(super) fn address_of(&mut self, place: &ast::Expr, span: Span) -> Expr {
        let value = match &place.kind {
            ast::ExprKind::Index(base, index) => self.index(base, index, true, place.span),
            _ => self.expr(place, None),
        };
        let address = match value.kind {
            ExprKind::Address(_) | ExprKind::Error => value,
            ExprKind::Local(_) | ExprKind::Deref(_) => self.address(value),
            _ if value.ty.is_aggregate() => self.address(value),
            _ => self.error(
                place.span,
                "this has no address",
                "`&` works on statics, variables, and their elements and fields",
            ),
        };
        Expr { span, ..address }
    }

    /// The address of a place, or of a copy of an array or struct.
    pub(super) fn address(&mut self, value: Expr) -> Expr {
        let span = value.span;
        let ty = self.limit_depth(Type::pointer_to(value.ty.clone()), span);
        let kind = match value.kind {
            ExprKind::Deref(pointer) => pointer.kind,
            ExprKind::Error => ExprKind::Error,
            ExprKind::Data(data) => {
                ExprKind::Address(Symbol::Static(self.anonymous_static(data, value.ty, span)))
            }
            ExprKind::Local(local) => {
                self.context.locals[local].in_memory = true;
                ExprKind::AddressOf(Box::new(value))
            }
            _ => ExprKind::AddressOf(Box::new(value)),
        };
        Expr { kind, ty, span }
    }

    /// Puts a constant in ROM. A zero follows text, so that `print("text")` can find its end.
    fn anonymous_static(&mut self, data: Rc<Data>, ty: Type, span: Span) -> crate::hir::StaticId {
        if let Some(&(id, _)) = self.anonymous.get(&Rc::as_ptr(&data)) {
            return id;
        }
        let name = format!("__data_{}", self.anonymous.len());
        let id = self.add_static(name.into(), span, self.scope, Storage::Rom);
        let mut stored = Data::clone(&data);
        if matches!(&ty, Type::Array(element, _) if **element == Type::U8) {
            stored.bytes.push(0);
        }
        let it = &mut self.program.statics[id.0];
        (it.ty, it.size, it.value) = (ty, stored.bytes.len(), Some(Rc::new(stored)));
        self.anonymous.insert(Rc::as_ptr(&data), (id, data));
        id
    }

    /// Follows a static's name to the pointer that it holds.
    fn through_static(&mut self, base: Expr) -> Expr {
        match (&base.kind, &base.ty) {
            (ExprKind::Address(_), Type::Pointer(target))
                if matches!(**target, Type::Pointer(_)) =>
            {
                let span = base.span;
                self.pointee(base, span)
            }
            _ => base,
        }
    }

    /// With `may_be_end`, a constant index may be one past the last element.
    pub(super) fn index(
        &mut self,
        base: &ast::Expr,
        index: &ast::Expr,
        may_be_end: bool,
        span: Span,
    ) -> Expr {
        let base = self.expr(base, None);
        let base = self.through_static(base);
        let index = self.integer(index, "a number");
        let (element, length) = match &base.ty {
            _ if index.ty == Type::Error => return faulty(span),
            Type::Error => return faulty(span),
            Type::Array(element, length) => (element.clone(), Some(*length)),
            Type::Pointer(target) => match &**target {
                Type::Array(element, length) => (element.clone(), Some(*length)),
                _ if matches!(base.kind, ExprKind::Address(_)) => {
                    return self.mismatch(&base, "an array");
                }
                _ => (target.clone(), None),
            },
            _ => return self.mismatch(&base, "an array or a pointer"),
        };
        if let (Some(index_value), Some(length)) = (index.int(), length)
            && !(0..length as i64 + i64::from(may_be_end)).contains(&index_value)
        {
            let message = format!("index {index_value} is out of range for an array of {length}");
            return self.error(
                index.span,
                message,
                match length {
                    0 => "empty text has no bytes".to_owned(),
                    _ => format!("the indices are 0 to {}", length - 1),
                },
            );
        }
        let size = self.size_of(&element);
        let known_offset = index
            .int()
            .filter(|_| !may_be_end)
            .and_then(|index| usize::try_from(index).ok()?.checked_mul(size));
        if let Some(part) =
            known_offset.and_then(|offset| self.part_of_constant(&base, offset, &element, span))
        {
            return part;
        }
        let index = self.convert(index, Type::U16);
        self.element(base, index, size, (*element).clone(), span)
    }

    fn element(&mut self, base: Expr, index: Expr, size: usize, ty: Type, span: Span) -> Expr {
        let base = if base.ty.is_aggregate() {
            self.address(base)
        } else {
            base
        };
        let kind = ExprKind::Element(Box::new(base), Box::new(index), size);
        self.pointee(
            Expr {
                kind,
                ty: Type::pointer_to(ty),
                span,
            },
            span,
        )
    }

    fn part_of_constant(
        &mut self,
        base: &Expr,
        offset: usize,
        ty: &Type,
        span: Span,
    ) -> Option<Expr> {
        let ExprKind::Data(data) = &base.kind else {
            return None;
        };
        let range = offset..offset + self.size_of(ty);
        let first_late = data.late.partition_point(|late| late.0 < offset);
        let mut late = data.late[first_late..]
            .iter()
            .take_while(|late| range.contains(&late.0));
        let bytes = data.bytes.get(range.clone())?;
        let Some(int) = ty.scalar() else {
            let late = late
                .map(|(at, value)| (at - offset, value.clone()))
                .collect();
            return Some(self.data(
                Data {
                    bytes: bytes.to_vec(),
                    late,
                },
                ty.clone(),
                span,
            ));
        };
        let number = bytes
            .iter()
            .rev()
            .fold(0, |number, &byte| number << 8 | i64::from(byte));
        Some(
            late.next()
                .map_or(constant(int.wrap(number), ty.clone(), span), |late| Expr {
                    span,
                    ..late.1.clone()
                }),
        )
    }

    pub(super) fn field(&mut self, base: &ast::Expr, name: &ast::Name, span: Span) -> Expr {
        let base = self.expr(base, None);
        let mut base = self.through_static(base);
        if matches!(base.ty, Type::Pointer(_)) {
            let span = base.span;
            base = self.pointee(base, span);
        }
        let Some(field) = self.find_field(&base.ty, name) else {
            return faulty(span);
        };
        if let Type::Bitbag(_) = base.ty {
            return bits(base, field.offset as u8, field.size as u8, span);
        }
        if let Some(part) = self.part_of_constant(&base, field.offset, &field.ty, span) {
            return part;
        }
        self.element(
            base,
            constant(field.offset as i64, Type::U16, span),
            1,
            field.ty,
            span,
        )
    }

    pub(super) fn find_field(&mut self, ty: &Type, name: &ast::Name) -> Option<Field> {
        let hint = match ty {
            _ if self.room_for(ty, name.span) == 0
                && !matches!(ty, Type::Literal { .. } | Type::Unit) =>
            {
                return None;
            }
            Type::Struct(record) | Type::Bitbag(record) => {
                let record = &self.program.records.0[*record];
                if let Some(field) = record.field(&name.text) {
                    return Some(field.clone());
                }
                let names = record.fields.iter().take(100).map(|field| &*field.name);
                match closest(&name.text, names.clone()) {
                    Some(other) => format!("did you mean `{other}`?"),
                    None => format!("its fields are {}", names.collect::<Vec<_>>().join(", ")),
                }
            }
            Type::Array(..) => "index the array first; `size_of!` gives its size".to_owned(),
            _ => "only structs and bitbags have fields".to_owned(),
        };
        self.error(
            name.span,
            format!("`{}` has no field `{}`", self.type_name(ty), name.text),
            hint,
        );
        None
    }

    /// `x.7`
    pub(super) fn bit(&mut self, base: &ast::Expr, bit: i64, span: Span) -> Expr {
        let mut base = self.expr(base, None);
        if matches!(base.ty, Type::Pointer(_)) {
            base = self.pointee(base, span);
        }
        let base = self.settle(base);
        match base.ty {
            Type::Error => base,
            Type::Int(Int { bytes: 1, .. }) | Type::Bitbag(_) if bit < 8 => {
                bits(base, bit as u8, 1, span)
            }
            _ => self.error(
                span,
                format!("`{}` has no bit field {bit}", self.type_name(&base.ty)),
                "`.0` to `.7` are the bits of a byte",
            ),
        }
    }

    /// The left side of an assignment.
    pub(super) fn assignable(&mut self, target: &ast::Expr) -> Expr {
        let place = match &target.kind {
            ast::ExprKind::List(_) => self.expr(target, Some(&Type::U8)),
            _ => self.expr(target, None),
        };
        let whole = match &place.kind {
            ExprKind::Bits(whole, ..) => whole,
            _ => &place,
        };
        match (&whole.kind, self.sources.slice(target.span)) {
            (ExprKind::Deref(address), _) => {
                match address.root().map(|id| &self.program.statics[id.0]) {
                    Some(it) if it.storage == Storage::Rom => self.error(
                        target.span,
                        "this is in ROM, and cannot be assigned",
                        "declare it as `static ram`",
                    ),
                    _ => place,
                }
            }
            (ExprKind::Local(_) | ExprKind::Error, _) => place,
            (ExprKind::Address(Symbol::Static(_)), name) => self.error(
                target.span,
                "a static's name is its address, which cannot be assigned",
                format!("write `*{name}` for its value"),
            ),
            _ => self.error(
                target.span,
                "this cannot be assigned",
                "assign to a variable, `*pointer`, an element or a field",
            ),
        }
    }

    /// A value for a field of `count` bits. One bit takes a `bool`, or a constant 0 or 1.
    pub(super) fn bit_field_value(&mut self, value: &ast::Expr, count: usize) -> Expr {
        let value = self.expr(value, Some(&Type::U8));
        self.fit_bit_field(value, count)
    }

    pub(super) fn fit_bit_field(&mut self, value: Expr, count: usize) -> Expr {
        let ty = if count == 1 { Type::Bool } else { Type::U8 };
        match value.int() {
            Some(number) if number >> count == 0 => constant(number, ty, value.span),
            Some(number) => {
                let hint = format!("it holds 0 to {}", (1 << count) - 1);
                self.error(
                    value.span,
                    format!("{number} is out of range for a field of {count} bits"),
                    hint,
                )
            }
            None => self.coerce(value, &ty),
        }
    }
}

fn bits(whole: Expr, lowest: u8, count: u8, span: Span) -> Expr {
    let ty = if count == 1 { Type::Bool } else { Type::U8 };
    if let Some(byte) = whole.int() {
        let field = constant((1 << count) - 1, ty.clone(), span);
        return arithmetic(
            BinaryOp::And,
            constant(byte >> lowest, Type::U8, span),
            field,
            ty,
            span,
        );
    }
    Expr {
        kind: ExprKind::Bits(Box::new(whole), lowest, count),
        ty,
        span,
    }
}
