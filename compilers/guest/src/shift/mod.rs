//! shift to bytecode.

mod parser;

use parser::{Labels, Operator, Printed, Reference, Statement, Value};
use tritboy_source::{FileId, Sources};

use crate::builder::Builder;
use crate::bytecode::{Arithmetic, Label, Op, Shortcut, Slot, Test};
use crate::piece::{Checked, Piece};
use crate::program::Program;

pub(crate) fn compile(sources: &Sources, file: FileId) -> Checked<Program> {
    let whole = Piece::whole(sources, file);
    let lines = || (1..).zip(whole.lines().map(parser::split_label));
    let mut labels = Labels::new();
    for (number, label) in lines().filter_map(|(number, (label, _))| Some((number, label?))) {
        labels.entry(label.text).or_insert((number, label));
    }

    let mut builder = Builder::new(sources, file, "address out of range: memory is 0 to 255");
    if whole.text.contains('@') {
        builder.run("clear_memory", &[]);
    }
    let mut lowering = Lowering {
        lines: builder.labels(whole.lines().count()),
        end: builder.label(),
        computed_jump: None,
        builder,
    };
    for (number, (label, text)) in lines() {
        if let Some(label) = label.filter(|label| labels[label.text].0 != number) {
            let error = label.error(format!("duplicate label `{}`", label.text));
            return Err(error.label(labels[label.text].1.span(), "first used here"));
        }
        let statement = parser::parse_line(sources, &labels, text)?;
        lowering.builder.bind(lowering.lines[number as usize - 1]);
        lowering.builder.at(text.span());
        lowering.statement(&statement);
    }
    Ok(lowering.finish())
}

struct Lowering<'a> {
    builder: Builder<'a>,
    lines: Vec<Label>,
    end: Label,
    /// The code that jumps to the line whose number is in the first temporary.
    computed_jump: Option<Label>,
}

/// In these methods `depth` counts the temporaries that are in use.
impl Lowering<'_> {
    fn finish(mut self) -> Program {
        self.builder.bind(self.end);
        self.builder.emit(Op::Halt);
        if let Some(computed_jump) = self.computed_jump {
            self.builder.bind(computed_jump);
            let cases: Vec<_> = (1_u64..).map(Into::into).zip(self.lines).collect();
            let number = self.builder.temporary(0);
            self.builder.switch(number, &cases, self.end);
        }
        self.builder.finish()
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Remark => {}
            Statement::Stop => self.builder.emit(Op::Halt),
            Statement::Evaluate(value) => {
                self.value(value, 0);
            }
            Statement::Print(arguments) => self.print(arguments),
            Statement::Jump(Value::Number(number)) => {
                let line = usize::try_from(*number)
                    .ok()
                    .and_then(|number| self.lines.get(number.checked_sub(1)?));
                self.builder.emit(Op::Jump(*line.unwrap_or(&self.end)));
            }
            Statement::Jump(value) => {
                let number = self.builder.temporary(0);
                self.assign(number, value, 0);
                let computed_jump = *self
                    .computed_jump
                    .get_or_insert_with(|| self.builder.label());
                self.builder.emit(Op::Jump(computed_jump));
            }
            Statement::Ternary(condition, arms) => {
                let (otherwise, done) = (self.builder.label(), self.builder.label());
                self.branch(condition, false, otherwise, 0);
                self.statement(&arms[0]);
                self.builder.emit(Op::Jump(done));
                self.builder.bind(otherwise);
                self.statement(&arms[1]);
                self.builder.bind(done);
            }
        }
    }

    fn print(&mut self, arguments: &[Printed]) {
        for (index, argument) in arguments.iter().enumerate() {
            let space = if index == 0 { "" } else { " " };
            match argument {
                Printed::Word(word) => self.builder.write(&format!("{space}{word}")),
                Printed::Value(value) => {
                    let value = self.value(value, 0);
                    self.builder.write(space);
                    self.builder.emit(Op::WriteNumber(value));
                }
            }
        }
        self.builder.write("\n");
    }

    /// Gives a slot that holds the value: the temporary at `depth`, unless there is one already.
    fn value(&mut self, value: &Value, depth: usize) -> Slot {
        match value {
            Value::Number(number) => self.builder.constant(*number),
            Value::Reference(Reference::Variable(name)) => self.builder.register(name),
            Value::Assigned(value, Reference::Variable(name)) => {
                let variable = self.builder.register(name);
                self.assign(variable, value, depth);
                variable
            }
            Value::Assigned(value, Reference::Cell(address)) => {
                let (value, address) = (self.value(value, depth), self.value(address, depth + 1));
                self.builder.emit(Op::Store(address, value));
                value
            }
            _ => {
                let temporary = self.builder.temporary(depth);
                self.assign(temporary, value, depth);
                temporary
            }
        }
    }

    /// Only the last instruction writes `to`, so the value may depend on it.
    fn assign(&mut self, to: Slot, value: &Value, depth: usize) {
        match value {
            Value::Reference(Reference::Cell(address)) => {
                let address = self.value(address, depth);
                self.builder.emit(Op::Load(to, address));
            }
            Value::Negated(operand) => {
                let (zero, operand) = (self.builder.constant(0), self.value(operand, depth));
                self.builder
                    .emit(Op::Compute(Arithmetic::Subtract, to, zero, operand));
            }
            Value::Not(_) | Value::Chain(Operator::And | Operator::Or, _) => {
                let if_false = self.builder.label();
                self.branch(value, false, if_false, depth);
                self.builder.set_truth(to, if_false);
            }
            Value::Chain(operator, operands) => {
                let [a, b] = self.outermost_operands(*operator, operands, depth);
                self.operate(*operator, to, a, b);
            }
            _ => {
                let from = self.value(value, depth);
                self.builder.copy(to, from);
            }
        }
    }

    /// Evaluates a chain from the left and combines it from the right, all but the last step.
    fn outermost_operands(
        &mut self,
        operator: Operator,
        operands: &[Value],
        mut depth: usize,
    ) -> [Slot; 2] {
        let mut slots = Vec::new();
        for operand in operands {
            let slot = self.value(operand, depth);
            depth += usize::from(slot == self.builder.temporary(depth));
            slots.push(slot);
        }
        let mut right = slots[slots.len() - 1];
        for &left in slots[1..slots.len() - 1].iter().rev() {
            let result = self.builder.temporary(depth);
            self.operate(operator, result, left, right);
            right = result;
        }
        [slots[0], right]
    }

    fn operate(&mut self, operator: Operator, to: Slot, a: Slot, b: Slot) {
        if let Some((test, a, b)) = comparison(operator, a, b) {
            let if_false = self.builder.label();
            self.builder
                .emit(Op::Branch(test.opposite(), a, b, if_false));
            return self.builder.set_truth(to, if_false);
        }
        let (shortcut, routine) = match operator {
            Operator::Multiply => (Shortcut::Product, "checked_multiply"),
            Operator::Divide => (Shortcut::Quotient, "divide_down"),
            Operator::Remainder => (Shortcut::Remainder, "checked_remainder"),
            Operator::Subtract => (Shortcut::Difference, "checked_subtract"),
            _ => (Shortcut::Sum, "checked_add"),
        };
        self.builder
            .call_with_shortcut(shortcut, to, routine, [a, b]);
    }

    /// Jumps to `target` if the truth of the value is `sense`.
    fn branch(&mut self, value: &Value, sense: bool, target: Label, depth: usize) {
        match value {
            Value::Not(operand) => self.branch(operand, !sense, target, depth),
            Value::Chain(operator @ (Operator::And | Operator::Or), operands) => {
                let decisive = *operator == Operator::Or;
                let done = self.builder.label();
                let (others, last) = operands.split_at(operands.len() - 1);
                for operand in others {
                    self.branch(
                        operand,
                        decisive,
                        if decisive == sense { target } else { done },
                        depth,
                    );
                }
                self.branch(&last[0], sense, target, depth);
                self.builder.bind(done);
            }
            Value::Chain(
                operator @ (Operator::Equal
                | Operator::Unequal
                | Operator::Less
                | Operator::Greater),
                operands,
            ) => {
                let [a, b] = self.outermost_operands(*operator, operands, depth);
                if let Some((test, a, b)) = comparison(*operator, a, b) {
                    self.builder
                        .emit(Op::Branch(test.when(sense), a, b, target));
                }
            }
            _ => {
                let value = self.value(value, depth);
                self.builder
                    .branch(Test::Unequal.when(sense), value, 0, target);
            }
        }
    }
}

fn comparison(operator: Operator, a: Slot, b: Slot) -> Option<(Test, Slot, Slot)> {
    match operator {
        Operator::Equal => Some((Test::Equal, a, b)),
        Operator::Unequal => Some((Test::Unequal, a, b)),
        Operator::Less => Some((Test::Less, a, b)),
        Operator::Greater => Some((Test::Less, b, a)),
        _ => None,
    }
}
