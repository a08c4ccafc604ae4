//! `name!(...)` in typed code and in constants.

use tritboy_source::{Span, closest};

use super::items::built_in_type;
use super::operators::arithmetic;
use super::{Checker, Meaning, constant, faulty};
use crate::arithmetic::BinaryOp;
use crate::graphics;
use crate::hir::{Expr, ExprKind, Storage, Symbol};
use crate::sm83::Bare;
use crate::syntax::ast;
use crate::types::Type;

/// The built-ins that take one argument.
const FUNCTIONS: [&str; 10] = [
    "size_of",
    "size_of_static",
    "include_bytes",
    "include_tiles",
    "include_tilemap",
    "swap",
    "high",
    "low",
    "bank_of",
    "call",
];
pub(super) const INSTRUCTIONS: [(&str, Bare); 6] = [
    ("halt", Bare::Halt),
    ("stop", Bare::Stop),
    ("nop", Bare::Nop),
    ("enable_interrupts", Bare::Ei),
    ("disable_interrupts", Bare::Di),
    ("breakpoint", Bare::Breakpoint),
];

impl Checker<'_> {
    pub(super) fn builtin(
        &mut self,
        name: &ast::Name,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Expr {
        let text = &*name.text;
        if let Some(&(_, instruction)) = INSTRUCTIONS.iter().find(|it| it.0 == text) {
            self.builtin_arity(name, arguments, 0);
            return Expr {
                kind: ExprKind::Machine(instruction),
                ty: Type::Unit,
                span,
            };
        }
        if !FUNCTIONS.contains(&text) {
            return self.unknown_builtin(name);
        }
        if !self.builtin_arity(name, arguments, 1) {
            return faulty(span);
        }
        let argument = &arguments[0];
        match text {
            "size_of" | "size_of_static" => match self.measured_type(argument) {
                ty if self.size_of(&ty) == 0 && !matches!(ty, Type::Array(_, 0)) => faulty(span),
                ty => constant(self.size_of(&ty) as i64, Type::LITERAL, span),
            },
            "swap" => self.swap(argument, span),
            "high" | "low" => {
                let value = self.expr(argument, Some(&Type::U16));
                let value = if let Type::Pointer(_) = value.ty {
                    value
                } else {
                    self.coerce(value, &Type::ptr())
                };
                let value = self.convert(value, Type::U16);
                let count = constant(if text == "high" { 8 } else { 0 }, Type::U8, span);
                self.convert(
                    arithmetic(
                        BinaryOp::ShiftRight { signed: false },
                        value,
                        count,
                        Type::U16,
                        span,
                    ),
                    Type::U8,
                )
            }
            "bank_of" => match self.expr(argument, None).kind {
                ExprKind::Address(Symbol::Static(id))
                    if self.program.statics[id.0].storage == Storage::Rom =>
                {
                    Expr {
                        kind: ExprKind::BankOf(id),
                        ty: Type::U8,
                        span,
                    }
                }
                ExprKind::Error => faulty(span),
                _ => self.error(
                    argument.span,
                    "this is not a static in ROM",
                    "write `bank_of!(Name)`",
                ),
            },
            "call" => {
                let address = self.expect(argument, &Type::ptr());
                self.context.calls += 1;
                Expr {
                    kind: ExprKind::Call(self.program.helper("call_hl"), vec![address]),
                    ty: Type::Unit,
                    span,
                }
            }
            _ => {
                if !self.included.contains_key(&span) {
                    let value = self.include(text, argument, span);
                    if value.ty == Type::Error {
                        return value;
                    }
                    self.included.insert(span, value);
                }
                self.included[&span].clone()
            }
        }
    }

    pub(super) fn builtin_arity(
        &mut self,
        name: &ast::Name,
        arguments: &[ast::Expr],
        wanted: usize,
    ) -> bool {
        if arguments.len() != wanted {
            let count = ["no arguments", "one argument", "two arguments"][wanted];
            let example = ["", "x", "7, x"][wanted];
            self.error(
                name.span,
                format!("`{}!` takes {count}", name.text),
                format!("write `{}!({example})`", name.text),
            );
        }
        arguments.len() == wanted
    }

    fn unknown_builtin(&mut self, name: &ast::Name) -> Expr {
        let text = &*name.text;
        if super::register::builtin_names().any(|it| it == text) {
            return self.error(
                name.span,
                format!("`{text}!` is a statement of register code"),
                "use it in a function that names a register",
            );
        }
        let names = FUNCTIONS.into_iter().chain(INSTRUCTIONS.map(|it| it.0));
        let hint = match closest(text, names.clone().chain(super::register::builtin_names())) {
            Some(other) => format!("did you mean `{other}!`?"),
            None => format!("typed code has {}!", names.collect::<Vec<_>>().join("!, ")),
        };
        self.error(name.span, format!("unknown built-in `{text}!`"), hint)
    }

    /// What `size_of!` measures: a type, or that of a static or any other value.
    fn measured_type(&mut self, argument: &ast::Expr) -> Type {
        if let ast::ExprKind::Name(name) = &argument.kind
            && self.context.local(name).is_none()
        {
            match (
                self.find(name).map(|entry| self.demand(entry)),
                built_in_type(name),
            ) {
                (Some(Meaning::Record(ty, _)), _) | (None, Some(ty)) => return ty,
                (Some(Meaning::Static(id)), _) => return self.program.statics[id.0].ty.clone(),
                (Some(Meaning::Unknown), _) => return Type::Error,
                (Some(Meaning::Function(_)), _) => {
                    self.error(
                        argument.span,
                        "a function's size is not known yet",
                        "`size_of!` takes a static, a type or a value",
                    );
                    return Type::Error;
                }
                _ => {}
            }
        }
        let value = self.expr(argument, None);
        self.settle(value).ty
    }

    fn swap(&mut self, argument: &ast::Expr, span: Span) -> Expr {
        let value = self.expr(argument, Some(&Type::U8));
        let value = if value.width() == 1 && value.ty != Type::Bool {
            value
        } else {
            self.coerce(value, &Type::U8)
        };
        let ty = value.ty.clone();
        match (value.int(), ty.scalar()) {
            (Some(byte), Some(int)) => {
                constant(int.wrap((byte as u8).rotate_left(4).into()), ty, span)
            }
            _ if matches!(value.kind, ExprKind::Error) => faulty(span),
            _ => Expr {
                kind: ExprKind::Swap(Box::new(value)),
                ty,
                span,
            },
        }
    }

    fn include(&mut self, builtin: &str, argument: &ast::Expr, span: Span) -> Expr {
        let ast::ExprKind::Text(path) = &argument.kind else {
            return self.error(
                argument.span,
                "expected a path in quotes",
                format!("write `{builtin}!(\"file\")`"),
            );
        };
        if self.over_budget(span) {
            return faulty(span);
        }
        let path = String::from_utf8_lossy(path);
        let loaded = self.loader.load(self.sources.name(span.file), &path);
        let bytes = loaded
            .map_err(|error| (error.to_string(), "the path is relative to this file"))
            .and_then(|loaded| {
                self.constant_bytes += loaded.bytes.len();
                contents(builtin, &path, loaded.bytes)
            });
        match bytes {
            Ok(bytes) if builtin == "include_tiles" => {
                let ty = self.array_type(Type::tile(), bytes.len() / 16, span);
                self.data(
                    crate::hir::Data {
                        bytes,
                        late: Vec::new(),
                    },
                    ty,
                    span,
                )
            }
            Ok(bytes) => self.bytes(bytes, span),
            Err((cause, hint)) => self.error(
                argument.span,
                format!("cannot include \"{path}\": {cause}"),
                hint,
            ),
        }
    }
}

fn contents(builtin: &str, path: &str, file: Vec<u8>) -> Result<Vec<u8>, graphics::Refusal> {
    if file.is_empty() {
        return Err((
            "the file is empty".into(),
            "an array needs at least one element",
        ));
    }
    match builtin {
        "include_bytes" => Ok(file),
        "include_tiles" if graphics::is_png(&file) => Ok(graphics::convert(&file)?.tiles),
        _ if graphics::is_png(&file) => {
            let tiled = graphics::convert(&file)?;
            let numbers: Result<Vec<u8>, _> =
                tiled.map.iter().map(|&tile| u8::try_from(tile)).collect();
            numbers.map_err(|_| {
                (
                    format!("it has {} different tiles", tiled.tiles.len() / 16),
                    "a tile map can name 256",
                )
            })
        }
        _ if path.to_ascii_lowercase().ends_with(".png") => {
            Err(("this is not a PNG file".into(), "export the picture as PNG"))
        }
        "include_tiles" if !file.len().is_multiple_of(16) => Err((
            format!("{} bytes are not whole tiles", file.len()),
            "a raw tile is 16 bytes",
        )),
        _ => Ok(file),
    }
}
