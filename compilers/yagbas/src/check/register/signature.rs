//! Parameters and results that are named after registers.

use tritboy_source::{Diagnostic, Span};

use crate::check::Checker;
use crate::hir::Signature;
use crate::sm83::{Pair, Reg, Regs};
use crate::syntax::ast;
use crate::types::{Int, Type};

/// The registers of a parameter or result, low byte first.
fn registers_of(name: &str) -> Option<Vec<Reg>> {
    Reg::parse(name)
        .map(|reg| vec![reg])
        .or_else(|| Some(Pair::parse(name)?.halves()?.to_vec()))
}

impl Checker<'_> {
    pub(in crate::check) fn register_signature(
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

    pub(super) fn not_register_code(
        &mut self,
        span: Span,
        message: String,
        first_register: Span,
        hint: &str,
    ) {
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
