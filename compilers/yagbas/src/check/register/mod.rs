//! Register code. Checking a statement is choosing its instructions, so both happen here.

mod assignments;
mod builtins;
mod conditions;
mod inline;
mod operands;

use tritboy_source::{Diagnostic, Span};

use super::{Checker, Meaning};
use crate::hir::{Argument, Body, ExprKind, FunctionId, Signature, Step};
use crate::sm83::{Condition, Instr, Label, Operand, Pair, Reg, Regs, Target};
use crate::syntax::ast::{self, Repetition, StatementKind};
use crate::types::{Int, Type};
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

/// The registers of a parameter or result, low byte first.
fn registers_of(name: &str) -> Option<Vec<Reg>> {
    Reg::parse(name)
        .map(|reg| vec![reg])
        .or_else(|| Some(Pair::parse(name)?.halves()?.to_vec()))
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

    pub(super) fn register_signature(
        &mut self,
        function: &ast::Function,
        parameters: Vec<Type>,
        first_register: Span,
    ) -> Signature {
        let mut taken = Regs::NONE;
        let mut homes = Vec::new();
        for (parameter, ty) in function.parameters.iter().zip(&parameters) {
            let name = &parameter.name;
            let registers = parameter
                .register
                .and_then(registers_of)
                .unwrap_or_default();
            if registers.is_empty() {
                let message = format!("`{}` cannot be a parameter of register code", name.text);
                self.not_register_code(
                    name.span,
                    message,
                    first_register,
                    "name the parameter after a register, such as `a` or `hl`",
                );
            } else if registers.iter().any(|&reg| taken.has(reg)) {
                self.error(
                    name.span,
                    "two parameters share a register",
                    "give each its own",
                );
            } else if *ty != Type::Error
                && ty.scalar().map(|int| usize::from(int.bytes)) != Some(registers.len())
            {
                let message = format!("`{}` does not fit `{}`", self.type_name(ty), name.text);
                self.error(
                    parameter.ty.span,
                    message,
                    "a register holds a one-byte type, and a pair a two-byte type",
                );
            }
            taken = registers.iter().fold(taken, |taken, &reg| taken | reg);
            homes.push(registers);
        }
        let (result, registers) = match &function.result {
            None => (Type::Unit, Vec::new()),
            Some(ast::Output::Type(ty)) => {
                let hint = "name the register that holds it, such as `-> a` or `-> hl`";
                self.not_register_code(
                    ty.span,
                    "register code returns its result in a register".into(),
                    first_register,
                    hint,
                );
                (Type::Error, Vec::new())
            }
            Some(ast::Output::Registers(names, span)) => {
                let parts: Option<Vec<_>> =
                    names.iter().rev().map(|name| registers_of(name)).collect();
                let registers = parts.unwrap_or_default().concat();
                let distinct = registers
                    .iter()
                    .fold(Regs::NONE, |set, &reg| set | reg)
                    .iter()
                    .count();
                if matches!(distinct, 1 | 2 | 4) && distinct == registers.len() {
                    (Type::Int(Int::new(distinct as u8, false)), registers)
                } else {
                    (
                        self.error(
                            *span,
                            "a result cannot go here",
                            "name one, two or four different bytes: `a`, `hl` or `(de, hl)`",
                        )
                        .ty,
                        Vec::new(),
                    )
                }
            }
        };
        Signature {
            parameters,
            result,
            registers: Some((homes, registers)),
        }
    }

    fn not_register_code(&mut self, span: Span, message: String, first_register: Span, hint: &str) {
        let mut diagnostic = Diagnostic::error(message).at(span).hint(hint);
        if span != first_register {
            let name = self.sources.slice(first_register);
            diagnostic = diagnostic
                .label(first_register, "this makes the function register code")
                .hint(format!(
                    "or, if `{name}` was meant as a variable, choose another name"
                ));
        }
        self.diagnostics.push(diagnostic);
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

    fn repeat(&mut self, name: Option<&ast::Name>, repetition: &Repetition, body: &ast::Block) {
        let [top, next, test, end] = [(); 4].map(|()| self.label());
        let (span, outer_counters) = (self.span, self.counters);
        let mut counters = Vec::new();
        match repetition {
            Repetition::Forever => {}
            Repetition::While(_) => self.emit(Instr::Jump(None, test)),
            Repetition::Times(count) => {
                counters = self.start_count(count).unwrap_or_default();
                self.emit(Instr::Jump(None, test));
            }
        }
        self.emit(Instr::Label(top));
        self.checker
            .context
            .loops
            .push((name.map(|name| name.text.clone()), false));
        self.loops.push((next, end));
        self.block(body);
        self.loops.pop();
        self.checker.context.loops.pop();
        (self.span, self.counters) = (span, outer_counters);
        self.emit_all([Instr::Label(next), Instr::Label(test)]);
        match repetition {
            Repetition::Forever => self.emit(Instr::Jump(None, top)),
            Repetition::While(condition) => drop(self.branch(condition, true, top)),
            Repetition::Times(_) => {}
        }
        for counter in counters {
            self.on_counter(counter, Instr::Dec);
            self.emit(Instr::Jump(Some(Condition::NotZero), top));
        }
        self.emit(Instr::Label(end));
    }

    /// Adds one to each byte of a loop's count. Counting each byte down to zero in turn then
    /// goes round the right number of times, none included, and needs no other register.
    fn start_count(&mut self, count: &ast::Expr) -> Outcome<Vec<Result<Reg, usize>>> {
        let registers = match self.term(count)? {
            Term::Reg(reg) => vec![reg],
            Term::Pair(pair) if pair.halves().is_some() => {
                pair.halves().into_iter().flatten().collect()
            }
            Term::Constant(_) => {
                let count = self
                    .checker
                    .number(count, 0..=0xFFFF, "a number of times")
                    .ok_or(Refused)?;
                let bytes = &count.to_le_bytes()[..if count > 0xFF { 2 } else { 1 }];
                let counters: Vec<_> = (self.counters..).map(Err).take(bytes.len()).collect();
                self.counters += bytes.len();
                for (&counter, byte) in counters.iter().zip(bytes) {
                    self.on_counter(counter, |it| {
                        Instr::Ld(it, Operand::Imm(byte.wrapping_add(1)))
                    });
                }
                return Ok(counters);
            }
            _ => {
                return self.no_form(
                    count.span,
                    "`loop r times`, `loop rr times` and `loop 8 times`",
                );
            }
        };
        self.emit_all(registers.iter().map(|&reg| Instr::Inc(Operand::Reg(reg))));
        Ok(registers.into_iter().map(Ok).collect())
    }

    /// A counter is a register or a byte of the frame.
    fn on_counter(&mut self, counter: Result<Reg, usize>, instr: impl Fn(Operand) -> Instr) {
        match counter {
            Ok(reg) => self.emit(instr(Operand::Reg(reg))),
            Err(offset) => {
                self.emit(Instr::Push(Pair::HL));
                self.steps.push((Step::FrameAddress(offset), self.span));
                self.emit_all([instr(Operand::AtHl), Instr::Pop(Pair::HL)]);
            }
        }
    }

    /// With no arguments, register code is called with the registers as they are.
    fn call(&mut self, name: &ast::Name, arguments: &[ast::Expr], result: Vec<Reg>) -> Outcome {
        let function = match self.checker.look_up(&name.text, name.span, "function") {
            Meaning::Function(function) => function,
            Meaning::Unknown => return Err(Refused),
            _ => {
                self.checker.not_a_function(name);
                return Err(Refused);
            }
        };
        let signature = self.checker.program.functions[function.0].signature.clone();
        if signature.result.is_aggregate() || signature.parameters.iter().any(Type::is_aggregate) {
            return self.refuse(
                name.span,
                "register code cannot pass or receive an array or a struct",
                "use a pointer",
            );
        }
        let result_bytes = signature
            .result
            .scalar()
            .map_or(0, |int| usize::from(int.bytes));
        if !result.is_empty() && result.len() != result_bytes && signature.result != Type::Error {
            let message = format!("the result of `{}` does not fit here", name.text);
            return self.refuse(self.span, message, format!("it is {result_bytes} bytes"));
        }
        let bare = arguments.is_empty() && signature.registers.is_some();
        if !bare
            && !self
                .checker
                .argument_count_fits(function, arguments.len(), self.span)
        {
            return Err(Refused);
        }
        let mut bytes = Vec::new();
        for (argument, ty) in arguments.iter().zip(&signature.parameters) {
            self.argument(argument, ty, &mut bytes)?;
        }
        let step = if bytes.is_empty() && result.is_empty() {
            Step::Instr(Instr::Call(None, Target::Function(function)))
        } else {
            Step::Call(function, bytes, result)
        };
        self.steps.push((step, self.span));
        Ok(())
    }

    fn argument(&mut self, argument: &ast::Expr, ty: &Type, bytes: &mut Vec<Argument>) -> Outcome {
        let width = usize::from(ty.scalar().ok_or(Refused)?.bytes);
        let registers = match self.term(argument)? {
            Term::Reg(reg) => vec![reg],
            Term::Pair(pair) => pair.halves().into_iter().flatten().collect(),
            Term::Constant(value) => {
                let value = self.checker.coerce(value, ty);
                let value = self.checker.require_constant(value);
                self.fixed_once_laid_out(&value)?;
                bytes.extend((0..width).map(|index| Argument::Constant(value.clone(), index)));
                return Ok(());
            }
            _ => Vec::new(),
        };
        if registers.is_empty() || registers.len() > width {
            let hint = format!(
                "pass a register or a constant that fits `{}`",
                self.checker.type_name(ty)
            );
            return self.refuse(argument.span, "register code cannot pass this", hint);
        }
        let zero = crate::hir::Expr {
            kind: ExprKind::Int(0),
            ty: Type::U8,
            span: argument.span,
        };
        let padding = std::iter::repeat_with(|| Argument::Constant(zero.clone(), 0));
        bytes.extend(
            registers
                .into_iter()
                .map(Argument::Register)
                .chain(padding)
                .take(width),
        );
        Ok(())
    }
}
