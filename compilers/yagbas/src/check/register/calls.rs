//! Calls from register code.

use super::operands::Term;
use super::{Assembler, Outcome, Refused};
use crate::check::Meaning;
use crate::hir::{Argument, ExprKind, Step};
use crate::sm83::{Instr, Reg, Target};
use crate::syntax::ast;
use crate::types::Type;

impl Assembler<'_, '_> {
    /// With no arguments, register code is called with the registers as they are.
    pub(super) fn call(
        &mut self,
        name: &ast::Name,
        arguments: &[ast::Expr],
        result: Vec<Reg>,
    ) -> Outcome {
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
            let hint = match result_bytes {
                0 => "it has none",
                1 => "it is one byte: name a register",
                2 => "it is two bytes: name a pair",
                _ => "it is four bytes: receive it in typed code",
            };
            return self.refuse(self.span, message, hint);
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
