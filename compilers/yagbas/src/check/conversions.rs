//! Conversions: those that happen by themselves, and `as`.

use tritboy_source::Span;

use super::{Checker, constant, faulty};
use crate::hir::{Expr, ExprKind, Symbol};
use crate::syntax::ast;
use crate::types::{Int, Type};

/// Whether a literal can take the type `int`.
pub(super) fn literal_fits(literal: &Expr, int: Int) -> bool {
    let value = literal.int().unwrap_or(0);
    let is_mask = literal.ty == Type::Literal { mask: true };
    int.holds(value) || (is_mask && value < 0 && int.holds(!value))
}

impl Checker<'_> {
    /// Gives a literal the first type that holds it, and refuses what is not a value.
    pub(super) fn settle(&mut self, value: Expr) -> Expr {
        match value.ty {
            Type::Unit => self.mismatch(&value, "a value"),
            Type::Literal { .. } => {
                let int = Int::ALL.into_iter().find(|&int| literal_fits(&value, int));
                let widest = Int::new(4, value.int() < Some(0));
                self.coerce(value, &Type::Int(int.unwrap_or(widest)))
            }
            _ => value,
        }
    }

    /// The type that all of `values` can take.
    pub(super) fn common_type(&mut self, values: &[Expr], hint: Option<&Type>, span: Span) -> Type {
        let mut typed = values.iter().filter(|value| !value.ty.is_literal());
        if let Some(unit) = values.iter().find(|value| value.ty == Type::Unit) {
            return self.mismatch(unit, "a value").ty;
        }
        let holds_literals = |int: &Int| {
            values
                .iter()
                .all(|value| !value.ty.is_literal() || literal_fits(value, *int))
        };
        let widest = typed
            .clone()
            .rev()
            .max_by_key(|value| value.width())
            .map(|value| &value.ty);
        let same_type = typed.clone().all(|value| Some(&value.ty) == widest);
        match (widest, hint) {
            (_, Some(hint @ Type::Pointer(_))) => hint.clone(),
            (Some(Type::Int(int)), _) if same_type && holds_literals(int) => Type::Int(*int),
            (Some(Type::Int(widest)), Some(Type::Int(hint))) if hint.bytes >= widest.bytes => {
                Type::Int(*hint)
            }
            (None, Some(hint)) if hint.scalar().filter(holds_literals).is_some() => hint.clone(),
            (Some(Type::Pointer(_)), _) if typed.any(|value| Some(&value.ty) != widest) => {
                Type::ptr()
            }
            (Some(ty), _) => ty.clone(),
            (None, _) => match Int::ALL.into_iter().find(holds_literals) {
                Some(int) => Type::Int(int),
                None => {
                    self.error(
                        span,
                        "no type holds all of these numbers",
                        "convert them with `as`",
                    )
                    .ty
                }
            },
        }
    }

    /// Converts where the language does so by itself.
    pub(super) fn coerce(&mut self, value: Expr, to: &Type) -> Expr {
        let span = value.span;
        match (&value.ty, to) {
            (Type::Error, _) => Expr {
                ty: to.clone(),
                ..faulty(span)
            },
            (_, Type::Error) => faulty(span),
            (from, to) if from == to => value,
            (Type::Literal { .. }, Type::Int(_) | Type::Pointer(_) | Type::Bitbag(_)) => {
                let int = to.scalar().unwrap_or(Int::U8);
                if literal_fits(&value, int) {
                    return self.convert(value, to.clone());
                }
                let (number, name) = (value.int().unwrap_or(0), self.type_name(to));
                let hint = format!(
                    "`{name}` holds {} to {}; `as {name}` keeps the low bits",
                    int.min(),
                    int.max()
                );
                self.error(span, format!("{number} is out of range for `{name}`"), hint)
            }
            (Type::Int(from), Type::Int(int)) if from.bytes < int.bytes => {
                self.convert(value, to.clone())
            }
            (Type::Int(from), Type::Int(int))
                if from.bytes == int.bytes && value.int().is_some_and(|it| int.holds(it)) =>
            {
                self.convert(value, to.clone())
            }
            (Type::Int(Int { bytes: ..=2, .. }), Type::Pointer(_))
                if *to == Type::ptr() && value.width() == 2 =>
            {
                self.convert(value, to.clone())
            }
            (Type::Pointer(from), Type::Pointer(target)) if points_into(from, target) => Expr {
                ty: to.clone(),
                ..value
            },
            (Type::Pointer(_), &Type::U16) => {
                self.suspect_missing_star(&value);
                self.convert(value, to.clone())
            }
            (Type::Bitbag(_), Type::Int(int)) if int.holds(255) => self.convert(value, to.clone()),
            (Type::Array(..), Type::Pointer(target)) if points_into(&value.ty, target) => {
                let address = self.address(value);
                self.coerce(address, to)
            }
            (Type::Array(..), Type::Array(..)) if self.reshapes(&value, to) => Expr {
                ty: to.clone(),
                ..value
            },
            _ => self.mismatch(&value, &format!("`{}`", self.type_name(to))),
        }
    }

    /// Constant bytes can be read as any array of bytes of the same size, such as tiles.
    fn reshapes(&mut self, value: &Expr, to: &Type) -> bool {
        matches!(value.kind, ExprKind::Data(_))
            && super::aggregates::is_bytes(&value.ty)
            && super::aggregates::is_bytes(to)
            && self.size_of(&value.ty) == self.size_of(to)
    }

    /// The name of a static that holds a scalar, where `value` is its address.
    pub(super) fn scalar_static(&self, value: &Expr) -> Option<String> {
        let ExprKind::Address(Symbol::Static(id)) = value.kind else {
            return None;
        };
        let it = &self.program.statics[id.0];
        (it.ty.scalar().is_some() && self.sources.slice(value.span) == &*it.name)
            .then(|| it.name.to_string())
    }

    pub(super) fn suspect_missing_star(&mut self, value: &Expr) {
        if let Some(name) = self.scalar_static(value) {
            let hint =
                format!("write `*{name}` for its value, or `&{name}` if the address is meant");
            self.warn(
                value.span,
                format!("this uses the address of `{name}` as a number"),
                hint,
            );
        }
    }

    pub(super) fn mismatch(&mut self, value: &Expr, wanted: &str) -> Expr {
        let is_number = matches!(value.ty, Type::Int(_) | Type::Literal { .. });
        let wants_number = Int::ALL
            .iter()
            .any(|int| wanted.trim_matches('`') == int.name());
        let found = match &value.ty {
            Type::Unit => "a call that has no result".to_owned(),
            Type::Literal { .. } => "a number".to_owned(),
            ty => format!("`{}`", self.type_name(ty)),
        };
        let hint = match self.scalar_static(value) {
            Some(name) => format!("a static's name is its address; its value is `*{name}`"),
            None if is_number && wanted == "`bool`" => "compare it: `x != 0`".to_owned(),
            None if value.ty == Type::Unit => {
                "declare a result on the function: `fn name() -> u8`".to_owned()
            }
            None if value.ty.scalar().is_some()
                && (wants_number || wanted.starts_with("`*") || wanted == "`ptr`") =>
            {
                format!("convert it with `as {}`", wanted.trim_matches('`'))
            }
            None if value.ty.is_aggregate() && wanted.starts_with("`*") => {
                "take its address with `&`".to_owned()
            }
            None => format!("give {wanted} here"),
        };
        self.error(
            value.span,
            format!("expected {wanted}, found {found}"),
            hint,
        )
    }

    /// Converts one scalar to another, keeping the low bits.
    pub(super) fn convert(&mut self, value: Expr, to: Type) -> Expr {
        let span = value.span;
        match (value.int(), to.scalar()) {
            _ if value.ty == to => value,
            _ if matches!(value.kind, ExprKind::Error) => Expr { ty: to, ..value },
            (Some(number), Some(int)) => constant(int.wrap(number), to, span),
            _ => Expr {
                kind: ExprKind::Convert(Box::new(value)),
                ty: to,
                span,
            },
        }
    }

    pub(super) fn cast(&mut self, value: &ast::Expr, ty: &ast::Type, span: Span) -> Expr {
        let to = self.ty(ty);
        let value = self.expr(value, Some(&to).filter(|to| matches!(to, Type::Int(_))));
        let value = Expr { span, ..value };
        match (&value.ty, &to) {
            (Type::Error, _) | (_, Type::Error) => faulty(span),
            (from, to) if from == to => value,
            (_, Type::Bool) => {
                self.error(span, "nothing converts to `bool`", "compare it: `x != 0`")
            }
            (from, _)
                if (from.scalar().is_some() || from.is_literal()) && to.scalar().is_some() =>
            {
                self.convert(value, to)
            }
            (Type::Array(..), Type::Pointer(_)) => {
                let address = self.address(value);
                self.convert(address, to)
            }
            (from, _) => {
                let message = format!(
                    "cannot convert `{}` to `{}`",
                    self.type_name(from),
                    self.type_name(&to)
                );
                self.error(
                    span,
                    message,
                    "`as` converts among numbers, pointers and bitbags, and from `bool`",
                )
            }
        }
    }
}

/// Whether a pointer to `from` serves as a pointer to `target`.
fn points_into(from: &Type, target: &Type) -> bool {
    from == target
        || *target == Type::U8
        || matches!(from, Type::Array(element, _) if **element == *target)
}
