//! Names, calls and the dispatch over all expressions.

use tritboy_source::{Diagnostic, Span};

use super::{Checker, Meaning, constant, faulty};
use crate::hir::{Expr, ExprKind, FunctionId, Symbol};
use crate::syntax::ast;
use crate::types::Type;

impl Checker<'_> {
    /// `hint` is the type that the context would like; the caller still has to convert.
    pub(super) fn expr(&mut self, expr: &ast::Expr, hint: Option<&Type>) -> Expr {
        let span = expr.span;
        match &expr.kind {
            &ast::ExprKind::Number(value) => constant(value, Type::LITERAL, span),
            &ast::ExprKind::Byte(value) => constant(value.into(), Type::U8, span),
            &ast::ExprKind::Bool(value) => constant(value.into(), Type::Bool, span),
            ast::ExprKind::Text(bytes) => self.bytes(bytes.to_vec(), span),
            ast::ExprKind::TileRow(planes) => self.tile_row(*planes, hint, span),
            ast::ExprKind::Name(name) => self.name(name, span),
            ast::ExprKind::Register(_) => self.stray_register(span),
            ast::ExprKind::Negate(operand) => self.negate(operand, hint, span),
            ast::ExprKind::Not(operand) => self.not(operand, hint, span),
            ast::ExprKind::Deref(pointer) => self.deref(pointer, span),
            ast::ExprKind::AddressOf(place) => self.address_of(place, span),
            ast::ExprKind::Binary(operator, left, right) => {
                self.binary(*operator, left, right, hint, span)
            }
            ast::ExprKind::Cast(value, ty) => self.cast(value, ty, span),
            ast::ExprKind::Step(..) => self.stray_step(span),
            ast::ExprKind::Index(base, index) => self.index(base, index, false, span),
            ast::ExprKind::Field(base, field) => self.field(base, field, span),
            ast::ExprKind::Bit(base, bit) => self.bit(base, *bit, span),
            ast::ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ast::ExprKind::Builtin(name, arguments) => self.builtin(name, arguments, span),
            ast::ExprKind::List(_) | ast::ExprKind::Repeat(..) => self.array(expr, hint),
            ast::ExprKind::Record(name, fields) => self.record(name, fields, span),
            ast::ExprKind::If(chain) => self.choose(chain, hint, span),
        }
    }

    pub(super) fn expect(&mut self, expr: &ast::Expr, ty: &Type) -> Expr {
        let value = self.expr(expr, Some(ty));
        self.coerce(value, ty)
    }

    /// A value that running code will copy.
    pub(super) fn runtime_value(&mut self, expr: &ast::Expr, ty: &Type) -> Expr {
        let value = self.expect(expr, ty);
        self.stored(value)
    }

    /// An expression of any integer type.
    pub(super) fn integer(&mut self, expr: &ast::Expr, what: &str) -> Expr {
        let value = self.expr(expr, None);
        let value = self.settle(value);
        match value.ty {
            Type::Int(_) | Type::Error => value,
            _ => self.mismatch(&value, what),
        }
    }

    fn stray_register(&mut self, span: Span) -> Expr {
        let message = format!(
            "`{}` is a register, not a value that can go here",
            self.sources.slice(span)
        );
        self.error(
            span,
            message,
            "registers and conditions belong in the statements of register code",
        )
    }

    fn stray_step(&mut self, span: Span) -> Expr {
        self.error(
            span,
            "`++` and `--` have no value",
            "write the step as a statement of its own",
        )
    }

    pub(super) fn name(&mut self, name: &str, span: Span) -> Expr {
        if let Some(local) = self.context.local(name) {
            return Expr {
                kind: ExprKind::Local(local),
                ty: self.context.locals[local].ty.clone(),
                span,
            };
        }
        match self.look_up(name, span, "name") {
            Meaning::Const(value) => Expr { span, ..value },
            Meaning::Static(id) => {
                let ty = self.limit_depth(
                    Type::pointer_to(self.program.statics[id.0].ty.clone()),
                    span,
                );
                Expr {
                    kind: ExprKind::Address(Symbol::Static(id)),
                    ty,
                    span,
                }
            }
            Meaning::Function(id) => Expr {
                kind: ExprKind::Address(Symbol::Function(id)),
                ty: Type::ptr(),
                span,
            },
            Meaning::Record(..) => self.error(
                span,
                format!("`{name}` is a type, not a value"),
                format!("write `{name} {{ ... }}`; in a condition, put that in parentheses"),
            ),
            Meaning::Unknown => faulty(span),
        }
    }

    fn call(&mut self, name: &ast::Name, arguments: &[ast::Expr], span: Span) -> Expr {
        let function = match self.look_up(&name.text, name.span, "function") {
            Meaning::Function(function) => function,
            Meaning::Record(ty @ Type::Bitbag(_), _) if arguments.len() == 1 => {
                let byte = self.expect(&arguments[0], &Type::U8);
                return Expr {
                    span,
                    ..self.convert(byte, ty)
                };
            }
            meaning => {
                if !matches!(meaning, Meaning::Unknown) {
                    self.not_a_function(name);
                }
                return self.check_all_of(arguments, span);
            }
        };
        if !self.argument_count_fits(function, arguments.len(), span) {
            return self.check_all_of(arguments, span);
        }
        let signature = self.program.functions[function.0].signature.clone();
        let arguments = arguments
            .iter()
            .zip(&signature.parameters)
            .map(|(argument, ty)| self.runtime_value(argument, ty))
            .collect();
        self.context.calls += 1;
        self.size_of(&signature.result);
        Expr {
            kind: ExprKind::Call(function, arguments),
            ty: signature.result.clone(),
            span,
        }
    }

    pub(super) fn not_a_function(&mut self, name: &ast::Name) {
        let hint = "only a function, or a bitbag with one byte, can be called; `call!(address)` calls through a pointer";
        self.error(
            name.span,
            format!("`{}` is not a function", name.text),
            hint,
        );
    }

    /// Finds the errors in the parts of an expression that is itself faulty.
    fn check_all_of(&mut self, parts: &[ast::Expr], span: Span) -> Expr {
        for part in parts {
            self.expr(part, None);
        }
        faulty(span)
    }

    pub(super) fn argument_count_fits(
        &mut self,
        function: FunctionId,
        given: usize,
        span: Span,
    ) -> bool {
        let function = &self.program.functions[function.0];
        let parameters = &function.signature.parameters;
        if parameters.len() != given {
            let types: Vec<String> = parameters.iter().map(|ty| self.type_name(ty)).collect();
            let plural = if parameters.len() == 1 { "" } else { "s" };
            self.diagnostics.push(
                Diagnostic::error(format!(
                    "`{}` takes {} argument{plural}, not {given}",
                    function.name,
                    parameters.len()
                ))
                .at(span)
                .label(function.span, "defined here")
                .hint(format!(
                    "call it as `{}({})`",
                    function.name,
                    types.join(", ")
                )),
            );
        }
        parameters.len() == given
    }

    /// `if` as a value.
    fn choose(&mut self, chain: &ast::If, hint: Option<&Type>, span: Span) -> Expr {
        let Some(otherwise) = &chain.otherwise else {
            return self.error(
                span,
                "this `if` has no value when its condition is false",
                "add an `else`",
            );
        };
        let conditions: Vec<Expr> = chain
            .arms
            .iter()
            .map(|arm| self.expect(&arm.0, &Type::Bool))
            .collect();
        let blocks = chain.arms.iter().map(|arm| &arm.1).chain([otherwise]);
        let values: Vec<Expr> = blocks.map(|block| self.block_value(block, hint)).collect();
        let ty = self.common_type(&values, hint, span);
        let mut values: Vec<Expr> = values
            .into_iter()
            .map(|value| self.coerce(value, &ty))
            .collect();
        let mut otherwise = values.pop().unwrap_or(faulty(span));
        let mut arms = Vec::new();
        for (condition, value) in conditions.into_iter().zip(values) {
            match condition.int() {
                Some(0) => {}
                Some(_) => {
                    otherwise = value;
                    break;
                }
                None => arms.push((condition, value)),
            }
        }
        if arms.is_empty() {
            return Expr { span, ..otherwise };
        }
        let arms = arms
            .into_iter()
            .map(|(condition, value)| (condition, self.stored(value)))
            .collect();
        Expr {
            kind: ExprKind::Choose(arms, Box::new(self.stored(otherwise))),
            ty,
            span,
        }
    }

    fn block_value(&mut self, block: &ast::Block, hint: Option<&Type>) -> Expr {
        match &block.statements[..] {
            [
                ast::Statement {
                    kind: ast::StatementKind::Expr(value),
                    ..
                },
            ] => self.expr(value, hint),
            [
                ast::Statement {
                    kind: ast::StatementKind::If(chain),
                    span,
                },
            ] => self.choose(chain, hint, *span),
            statements => {
                let span = statements.first().map_or(block.end, |first| first.span);
                self.error(
                    span,
                    "an `if` that gives a value has one expression in each block",
                    "assign a variable in each block instead",
                )
            }
        }
    }
}
