//! The statements of typed code.

use std::collections::HashMap;
use std::rc::Rc;

use tritboy_source::{Span, closest};

use super::{Checker, constant};
use crate::hir::{Body, Expr, ExprKind, FunctionId, Local, Repetition, Statement, StatementKind};
use crate::syntax::ast::{self, Operator};
use crate::types::Type;

/// The function in hand.
#[derive(Default)]
pub(super) struct Context {
    pub(super) locals: Vec<Local>,
    /// For each name, the locals that it has meant, the visible one last.
    bindings: HashMap<Rc<str>, Vec<usize>>,
    /// The locals in scope, in order of declaration.
    in_scope: Vec<usize>,
    /// The enclosing loops: each one's name, and whether a `break` leaves it.
    pub(super) loops: Vec<(Option<Rc<str>>, bool)>,
    result: Option<Type>,
    /// Counts the calls checked so far.
    pub(super) calls: usize,
    /// Whether control can be seen not to get here.
    diverged: bool,
}

impl Context {
    pub(super) fn local(&self, name: &str) -> Option<usize> {
        self.bindings.get(name)?.last().copied()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &Rc<str>> {
        self.in_scope.iter().map(|&local| &self.locals[local].name)
    }

    /// `span` is where the local comes into scope.
    fn declare(&mut self, name: Rc<str>, ty: Type, span: Span) -> Expr {
        let local = self.locals.len();
        self.bindings.entry(name.clone()).or_default().push(local);
        self.in_scope.push(local);
        self.locals.push(Local {
            name,
            in_memory: ty.is_aggregate(),
            ty: ty.clone(),
            scope: span,
        });
        Expr {
            kind: ExprKind::Local(local),
            ty,
            span,
        }
    }

    fn leave(&mut self, outer: usize, end: Span) {
        for local in self.in_scope.drain(outer..) {
            let local = &mut self.locals[local];
            local.scope = local.scope.to(end);
            self.bindings.get_mut(&local.name).and_then(Vec::pop);
        }
    }
}

impl Checker<'_> {
    pub(super) fn typed_function(
        &mut self,
        id: FunctionId,
        function: &ast::Function,
        body: &ast::Block,
    ) -> Body {
        let signature = self.program.functions[id.0].signature.clone();
        for (parameter, ty) in function.parameters.iter().zip(&signature.parameters) {
            self.size_of(ty);
            self.context
                .declare(parameter.name.text.clone(), ty.clone(), parameter.name.span);
        }
        let has_result = signature.result != Type::Unit;
        self.size_of(&signature.result);
        self.context.result = has_result.then(|| signature.result.clone());
        let statements = self.block(body, has_result);
        if has_result && !self.context.diverged && signature.result != Type::Error {
            let (name, ty) = (
                &self.program.functions[id.0].name,
                self.type_name(&signature.result),
            );
            self.error(
                body.end,
                format!("`{name}` can reach its end without returning a `{ty}`"),
                "add `return` with a value",
            );
        }
        self.context.leave(0, body.end);
        Body::Typed(std::mem::take(&mut self.context.locals), statements)
    }

    /// If the block `returns`, an expression at its end is the function's result, as in Rust.
    fn block(&mut self, block: &ast::Block, returns: bool) -> Vec<Statement> {
        let outer = self.context.in_scope.len();
        let mut statements = Vec::new();
        for (index, statement) in block.statements.iter().enumerate() {
            self.statement(
                statement,
                returns && index + 1 == block.statements.len(),
                &mut statements,
            );
        }
        self.context.leave(outer, block.end);
        statements
    }

    fn statement(&mut self, statement: &ast::Statement, returns: bool, out: &mut Vec<Statement>) {
        let span = statement.span;
        let kind = match &statement.kind {
            ast::StatementKind::Let(name, ty, value) => {
                self.let_statement(name, ty.as_ref(), value.as_ref(), span)
            }
            ast::StatementKind::Assign(target, operator, value) => {
                self.assignment(target, *operator, Some(value), out)
            }
            ast::StatementKind::Expr(ast::Expr {
                kind: ast::ExprKind::Step(operator, target),
                ..
            }) => self.assignment(target, Some(*operator), None, out),
            ast::StatementKind::Expr(value) => self.expression_statement(value, returns),
            ast::StatementKind::If(chain) => self.if_statement(chain, returns),
            ast::StatementKind::Loop(name, repetition, body) => {
                self.loop_statement(name.as_ref(), repetition, body)
            }
            ast::StatementKind::Block(block) => return out.append(&mut self.block(block, returns)),
            ast::StatementKind::Break(name) => {
                let Some(depth) = self.loop_target("break", name.as_ref(), span) else {
                    return;
                };
                self.context.loops[depth].1 = true;
                StatementKind::Break(depth)
            }
            ast::StatementKind::Continue(name) => {
                let Some(depth) = self.loop_target("continue", name.as_ref(), span) else {
                    return;
                };
                StatementKind::Continue(depth)
            }
            ast::StatementKind::Return(value) => self.return_statement(value.as_ref(), span),
        };
        self.context.diverged |= matches!(
            kind,
            StatementKind::Break(_) | StatementKind::Continue(_) | StatementKind::Return(_)
        );
        out.push(Statement { kind, span });
    }

    fn let_statement(
        &mut self,
        name: &ast::Name,
        ty: Option<&ast::Type>,
        value: Option<&ast::Expr>,
        span: Span,
    ) -> StatementKind {
        let visible_from = Span {
            start: span.end,
            ..span
        };
        let value = match (ty, value) {
            (ty, Some(value)) => {
                let value = self.annotated(ty, value);
                self.settle(value)
            }
            (Some(ty), None) => {
                let ty = self.ty(ty);
                if ty.is_aggregate() && self.size_of(&ty) > 0 {
                    return StatementKind::Clear(self.context.declare(
                        name.text.clone(),
                        ty,
                        visible_from,
                    ));
                }
                constant(0, ty, span)
            }
            (None, None) => {
                let hint = format!("write `let {0} = 0` or `let {0}: u8`", name.text);
                self.error(span, "this variable needs a value or a type", hint)
            }
        };
        let value = self.stored(value);
        StatementKind::Assign(
            self.context
                .declare(name.text.clone(), value.ty.clone(), visible_from),
            value,
        )
    }

    /// `value` is `None` for `++` and `--`.
    fn assignment(
        &mut self,
        target: &ast::Expr,
        operator: Option<Operator>,
        value: Option<&ast::Expr>,
        out: &mut Vec<Statement>,
    ) -> StatementKind {
        let place = self.assignable(target);
        let earlier_calls = self.context.calls;
        let (operator, mut right) = match (operator, value) {
            (None, Some(value)) if place.ty != Type::Error => {
                let value = self.assigned_value(&place, value);
                return StatementKind::Assign(place, value);
            }
            (operator, Some(value)) => (operator, self.expr(value, Some(&place.ty))),
            (operator, None) => (operator, constant(1, Type::LITERAL, target.span)),
        };
        if self.context.calls > earlier_calls && right.ty.scalar().is_some() {
            // As in Rust, the place is read after a call on the right has had its effects.
            let span = right.span;
            let temporary = self.context.declare("".into(), right.ty.clone(), span);
            let value = std::mem::replace(&mut right, temporary.clone());
            out.push(Statement {
                kind: StatementKind::Assign(temporary, value),
                span,
            });
        }
        let span = target.span.to(right.span);
        let old = Expr {
            kind: ExprKind::Target,
            ty: place.ty.clone(),
            span: target.span,
        };
        let new = self.operate(operator.unwrap_or(Operator::Add), old, right, None, span);
        let new = match (&place.ty, &new.ty) {
            (Type::Int(to), Type::Int(from)) if to.bytes == from.bytes => {
                self.convert(new, place.ty.clone())
            }
            (Type::Bitbag(_), &Type::U8) => self.convert(new, place.ty.clone()),
            _ => self.coerce(new, &place.ty),
        };
        StatementKind::Assign(place, new)
    }

    fn assigned_value(&mut self, place: &Expr, value: &ast::Expr) -> Expr {
        match place.kind {
            ExprKind::Bits(_, _, count) => self.bit_field_value(value, count.into()),
            _ => self.runtime_value(value, &place.ty),
        }
    }

    fn expression_statement(&mut self, value: &ast::Expr, returns: bool) -> StatementKind {
        let result = self.context.result.clone().filter(|_| returns);
        let checked = self.expr(value, result.as_ref());
        if let Some(result) = result.filter(|_| checked.ty != Type::Unit) {
            let value = self.coerce(checked, &result);
            return StatementKind::Return(Some(self.stored(value)));
        }
        match (&value.kind, &checked.kind) {
            (_, ExprKind::Swap(_)) => {
                if let ast::ExprKind::Builtin(_, arguments) = &value.kind {
                    // On its own, `swap!(x)` changes `x`, as it changes a register.
                    let place = self.assignable(&arguments[0]);
                    let old = Box::new(Expr {
                        kind: ExprKind::Target,
                        ..place.clone()
                    });
                    return StatementKind::Assign(
                        place,
                        Expr {
                            kind: ExprKind::Swap(old),
                            ..checked
                        },
                    );
                }
            }
            (
                _,
                ExprKind::Call(..) | ExprKind::Machine(_) | ExprKind::Deref(_) | ExprKind::Error,
            ) => {}
            (ast::ExprKind::Name(name), ExprKind::Address(crate::hir::Symbol::Function(_))) => {
                self.error(
                    value.span,
                    "this function is named but not called",
                    format!("write `{name}()`"),
                );
            }
            (ast::ExprKind::Binary(Operator::AndAlso | Operator::OrElse, ..), _) => {}
            _ => {
                let hint =
                    "assign it; to continue an expression, end the line before with the operator";
                self.error(value.span, "this value is not used", hint);
            }
        }
        StatementKind::Expr(self.settle_unless_unit(checked))
    }

    fn settle_unless_unit(&mut self, value: Expr) -> Expr {
        if value.ty == Type::Unit {
            value
        } else {
            self.settle(value)
        }
    }

    fn return_statement(&mut self, value: Option<&ast::Expr>, span: Span) -> StatementKind {
        StatementKind::Return(match (value, self.context.result.clone()) {
            (None, None) => None,
            (Some(value), Some(result)) => Some(self.runtime_value(value, &result)),
            (None, Some(result)) => Some(self.error(
                span,
                "this `return` needs a value",
                format!("the function returns a `{}`", self.type_name(&result)),
            )),
            (Some(value), None) => Some(self.error(
                value.span,
                "this function has no result",
                "remove the value, or declare the result: `fn name() -> u8`",
            )),
        })
    }

    fn if_statement(&mut self, chain: &ast::If, returns: bool) -> StatementKind {
        let before = self.context.diverged;
        let mut all_diverge = true;
        let mut arm = |checker: &mut Self, block: Option<&ast::Block>| {
            let statements = block.map_or_else(Vec::new, |block| checker.block(block, returns));
            all_diverge &= std::mem::replace(&mut checker.context.diverged, before);
            statements
        };
        let mut arms = Vec::new();
        for (condition, block) in &chain.arms {
            arms.push((self.expect(condition, &Type::Bool), arm(self, Some(block))));
        }
        let otherwise = arm(self, chain.otherwise.as_ref());
        self.context.diverged = all_diverge;
        StatementKind::If(arms, otherwise)
    }

    fn loop_statement(
        &mut self,
        name: Option<&ast::Name>,
        repetition: &ast::Repetition,
        body: &ast::Block,
    ) -> StatementKind {
        let repetition = match repetition {
            ast::Repetition::Forever => Repetition::Forever,
            ast::Repetition::While(condition) => match self.expect(condition, &Type::Bool) {
                condition if condition.int() == Some(1) => Repetition::Forever,
                condition => Repetition::While(condition),
            },
            ast::Repetition::Times(count) => {
                Repetition::Times(self.integer(count, "a number of times"))
            }
        };
        let before = self.context.diverged;
        self.context
            .loops
            .push((name.map(|name| name.text.clone()), false));
        let body = self.block(body, false);
        let left = self.context.loops.pop().is_some_and(|it| it.1);
        self.context.diverged = before || (matches!(repetition, Repetition::Forever) && !left);
        StatementKind::Loop(repetition, body)
    }

    /// The loop that `break` or `continue` means, counted from the outermost.
    pub(super) fn loop_target(
        &mut self,
        keyword: &str,
        name: Option<&ast::Name>,
        span: Span,
    ) -> Option<usize> {
        let loops = &self.context.loops;
        if loops.is_empty() {
            let hint = "put it inside `loop` or `while`, or use `return` to leave the function";
            self.error(span, format!("`{keyword}` outside a loop"), hint);
            return None;
        }
        let Some(name) = name else {
            return Some(loops.len() - 1);
        };
        let found = loops
            .iter()
            .rposition(|it| it.0.as_ref() == Some(&name.text));
        if found.is_none() {
            let hint = match closest(&name.text, loops.iter().filter_map(|it| it.0.as_deref())) {
                Some(other) => format!("did you mean `{other}`?"),
                None => format!("name an enclosing loop: `{}: loop {{ }}`", name.text),
            };
            self.error(
                name.span,
                format!("no enclosing loop is named `{}`", name.text),
                hint,
            );
        }
        found
    }
}
