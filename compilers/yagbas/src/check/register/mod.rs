//! Register code. Checking a statement is choosing its instructions, so both happen here.

mod assignments;
mod builtins;
mod calls;
mod conditions;
mod inline;
mod loops;
mod operands;
mod signature;

use tritboy_source::Span;

use super::Checker;
use crate::hir::{Body, FunctionId, Step};
use crate::sm83::{Instr, Label, Pair};
use crate::syntax::ast::{self, StatementKind};
use crate::types::Type;
pub(super) use builtins::builtin_names;
pub(super) use inline::inline_register_code;
use operands::Term;

/// The error has been reported.
struct Refused;
type Outcome<T = ()> = Result<T, Refused>;

struct Assembler<'c, 'a> {
    checker: &'c mut Checker<'a>,
    function: FunctionId,
    /// What made this function register code.
    first_register: Span,
    steps: Vec<(Step, Span)>,
    /// The statement in hand.
    span: Span,
    labels: u32,
    /// Where `continue` and `break` go in each enclosing loop.
    loops: Vec<(Label, Label)>,
    /// The frame bytes that count enclosing loops.
    counters: usize,
}

impl Checker<'_> {
    pub(super) fn register_function(
        &mut self,
        function: FunctionId,
        body: &ast::Block,
        first_register: Span,
    ) -> Body {
        let mut assembler = Assembler {
            checker: self,
            function,
            first_register,
            steps: Vec::new(),
            span: body.end,
            labels: 0,
            loops: Vec::new(),
            counters: 0,
        };
        assembler.block(body);
        assembler.emit(Instr::Ret(None));
        Body::Register(assembler.steps)
    }
}

impl Assembler<'_, '_> {
    fn emit(&mut self, instr: Instr) {
        self.steps.push((Step::Instr(instr), self.span));
    }

    fn emit_all(&mut self, instrs: impl IntoIterator<Item = Instr>) {
        instrs.into_iter().for_each(|instr| self.emit(instr));
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    fn refuse<T>(
        &mut self,
        span: Span,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Outcome<T> {
        self.checker.error(span, message, hint);
        Err(Refused)
    }

    /// Refuses a statement that no instruction fits, and says which forms exist.
    fn no_form<T>(&mut self, span: Span, forms: &str) -> Outcome<T> {
        self.refuse(
            span,
            "the CPU has no instruction for this",
            format!("the forms are {forms}"),
        )
    }

    fn block(&mut self, block: &ast::Block) {
        for statement in &block.statements {
            self.span = statement.span;
            self.statement(statement).ok();
        }
        self.span = block.end;
    }

    fn statement(&mut self, statement: &ast::Statement) -> Outcome {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Let(..) => {
                let hint = "keep the value in a register or a static";
                self.checker.not_register_code(
                    span,
                    "register code has no `let`".into(),
                    self.first_register,
                    hint,
                );
            }
            StatementKind::Assign(target, operator, value) => {
                let target = self.term(target)?;
                match operator {
                    Some(operator) => self.modify(&target, *operator, value)?,
                    None => self.assign(&target, value)?,
                }
            }
            StatementKind::Expr(expr) => match &expr.kind {
                ast::ExprKind::Step(operator, target) => {
                    let target = self.term(target)?;
                    self.step(
                        &target,
                        if *operator == ast::Operator::Add {
                            1
                        } else {
                            -1
                        },
                    )?;
                }
                ast::ExprKind::Call(name, arguments) => self.call(name, arguments, Vec::new())?,
                ast::ExprKind::Builtin(name, arguments) => self.builtin(name, arguments)?,
                _ => {
                    return self.no_form(
                        span,
                        "assignments, `r++`, `r--`, calls and built-ins; `cp!(x)` only compares",
                    );
                }
            },
            StatementKind::If(chain) => self.if_chain(chain),
            StatementKind::Loop(name, repetition, body) => {
                self.repeat(name.as_ref(), repetition, body)
            }
            StatementKind::Block(block) => self.block(block),
            StatementKind::Break(name) => {
                let depth = self
                    .checker
                    .loop_target("break", name.as_ref(), span)
                    .ok_or(Refused)?;
                self.emit(Instr::Jump(None, self.loops[depth].1));
            }
            StatementKind::Continue(name) => {
                let depth = self
                    .checker
                    .loop_target("continue", name.as_ref(), span)
                    .ok_or(Refused)?;
                self.emit(Instr::Jump(None, self.loops[depth].0));
            }
            StatementKind::Return(value) => {
                if let Some(value) = value {
                    self.return_value(value)?;
                }
                self.emit(Instr::Ret(None));
            }
        }
        Ok(())
    }

    fn return_value(&mut self, value: &ast::Expr) -> Outcome {
        let signature = self.checker.program.functions[self.function.0]
            .signature
            .clone();
        let target = match signature
            .registers
            .as_ref()
            .map(|registers| &registers.1[..])
        {
            _ if signature.result == Type::Error => return Err(Refused),
            Some(&[reg]) => Some(Term::Reg(reg)),
            Some(&[low, high]) => Pair::of(low, high).map(Term::Pair),
            _ => None,
        };
        match (target, &value.kind) {
            (Some(Term::Reg(reg)), ast::ExprKind::Register(name)) if reg.name() == *name => Ok(()),
            (Some(target), _) => self.assign(&target, value),
            (None, _) => self.refuse(
                value.span,
                "this function has no register for a result",
                "declare one, such as `-> a` or `-> hl`",
            ),
        }
    }

    fn if_chain(&mut self, chain: &ast::If) {
        let end = self.label();
        for (condition, block) in &chain.arms {
            let next = self.label();
            self.span = condition.span;
            self.branch(condition, false, next).ok();
            self.block(block);
            self.emit_all([Instr::Jump(None, end), Instr::Label(next)]);
        }
        if let Some(block) = &chain.otherwise {
            self.block(block);
        }
        self.emit(Instr::Label(end));
    }
}
