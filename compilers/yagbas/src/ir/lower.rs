//! From the statements of a checked function to blocks.

use tritboy_source::Span;

use super::{Access, BlockId, Exit, Function, Op, Region, Storage, Value};
use crate::arithmetic::{BinaryOp, Comparison};
use crate::hir::{self, Expr, ExprKind, FunctionId, Repetition, Statement, StatementKind};
use crate::types::Type;

/// An array or struct is passed by address, and the callee copies it. One that is returned is
/// written through an extra last parameter.
pub(crate) fn lower(
    program: &hir::Program,
    id: FunctionId,
    locals: &[hir::Local],
    body: &[Statement],
) -> Function {
    let source = &program.functions[id.0];
    let mut builder = Builder {
        program,
        function: Function::default(),
        block: 0,
        span: source.span,
        homes: Vec::new(),
        loops: Vec::new(),
        target: None,
        result: None,
        exit: 0,
    };
    builder.new_block();
    builder.exit = builder.new_block();
    for (index, local) in locals.iter().enumerate() {
        let storage = Storage {
            size: program.records.size(&local.ty),
            local: Some((id, index)),
        };
        let list = if local.in_memory {
            &mut builder.function.slots
        } else {
            &mut builder.function.variables
        };
        builder.homes.push((local.in_memory, list.len()));
        list.push(storage);
    }
    builder.enter(&source.signature);
    builder.statements(body);
    builder.span = source.end;
    builder.continue_at(builder.exit);
    let result = builder.result.filter(|_| builder.function.result > 0);
    let result = result.map(|variable| builder.get(variable));
    builder.finish(Exit::Return(result));
    builder.function
}

pub(super) struct Builder<'a> {
    pub(super) program: &'a hir::Program,
    pub(super) function: Function,
    pub(super) block: BlockId,
    /// The statement in hand.
    pub(super) span: Span,
    /// For each local: whether it is a slot rather than a variable, and which.
    homes: Vec<(bool, usize)>,
    /// Where `continue` and `break` go.
    loops: Vec<[BlockId; 2]>,
    /// What the assignment in hand changes.
    pub(super) target: Option<Place>,
    /// The variable that holds the result, or its address.
    result: Option<usize>,
    exit: BlockId,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Variable(usize),
    Memory(Value, Access),
    /// The value that a bit field had, when its byte has already been read.
    Read(Value),
}

impl Builder<'_> {
    pub(super) fn emit(&mut self, op: Op, args: &[Value], width: u8) -> Value {
        self.function.append(self.block, op, args, width, self.span)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Value, right: u32) -> Value {
        let width = self.function[left].width;
        let right = self.function.right_operand(op, left, right);
        self.emit(Op::Binary(op), &[left, right], width)
    }

    pub(super) fn new_block(&mut self) -> BlockId {
        self.function.add_block(Exit::Return(None), self.span)
    }

    pub(super) fn finish(&mut self, exit: Exit) {
        let block = &mut self.function.blocks[self.block];
        (block.exit, block.exit_span) = (exit, self.span);
    }

    pub(super) fn continue_at(&mut self, block: BlockId) {
        self.finish(Exit::Jump(block));
        self.block = block;
    }

    /// Jumps away. Whatever follows goes in a block that nothing reaches.
    fn leave_for(&mut self, block: BlockId) {
        self.finish(Exit::Jump(block));
        self.block = self.new_block();
    }

    pub(super) fn new_variable(&mut self, width: u8) -> usize {
        self.function.variables.push(Storage {
            size: width.into(),
            local: None,
        });
        self.function.variables.len() - 1
    }

    pub(super) fn get(&mut self, variable: usize) -> Value {
        self.emit(
            Op::Get(variable),
            &[],
            self.function.variables[variable].size as u8,
        )
    }

    pub(super) fn set(&mut self, variable: usize, value: Value) {
        self.emit(Op::Set(variable), &[value], 0);
    }

    pub(super) fn slot(&mut self, slot: usize) -> (Value, Access) {
        (
            self.emit(Op::Slot(slot), &[], 2),
            Access::plain(Region::Slot(slot)),
        )
    }

    pub(super) fn local(&mut self, local: usize) -> Place {
        match self.homes[local] {
            (false, variable) => Place::Variable(variable),
            (true, slot) => {
                let (address, access) = self.slot(slot);
                Place::Memory(address, access)
            }
        }
    }

    pub(super) fn slot_of(&self, local: usize) -> usize {
        self.homes[local].1
    }

    pub(super) fn read(&mut self, place: Place, width: u8) -> Value {
        match place {
            Place::Variable(variable) => self.get(variable),
            Place::Memory(address, access) => self.emit(Op::Load(access), &[address], width),
            Place::Read(value) => value,
        }
    }

    pub(super) fn write(&mut self, place: Place, value: Value) {
        match place {
            Place::Variable(variable) => self.set(variable, value),
            Place::Memory(address, access) => drop(self.emit(
                Op::Store(access),
                &[address, value],
                self.function[value].width,
            )),
            Place::Read(_) => {}
        }
    }

    fn enter(&mut self, signature: &hir::Signature) {
        let width = |ty: &Type| ty.scalar().map_or(2, |int| int.bytes);
        let result_address = signature.result.is_aggregate().then_some(2);
        let widths: Vec<u8> = signature
            .parameters
            .iter()
            .map(width)
            .chain(result_address)
            .collect();
        let values: Vec<Value> = widths
            .iter()
            .enumerate()
            .map(|(index, &width)| self.emit(Op::Param(index), &[], width))
            .collect();
        self.function.parameters = widths;
        self.function.result = signature.result.scalar().map_or(0, |int| int.bytes);
        if signature.result != Type::Unit {
            self.result = Some(self.new_variable(width(&signature.result)));
        }
        if let (Some(variable), Some(&address)) =
            (self.result, values.get(signature.parameters.len()))
        {
            self.set(variable, address);
        }
        for (index, ty) in signature.parameters.iter().enumerate() {
            match self.local(index) {
                Place::Memory(address, access) if ty.is_aggregate() => {
                    self.copy(
                        (address, access),
                        (values[index], Access::plain(Region::Unknown)),
                        ty,
                    );
                }
                place => self.write(place, values[index]),
            }
        }
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.span = statement.span;
            match &statement.kind {
                StatementKind::Assign(place, value) => self.assign(place, value),
                StatementKind::Clear(place) => {
                    let target = self.memory(place);
                    self.fill(target, 0, self.program.records.size(&place.ty));
                }
                StatementKind::Expr(value) if value.ty.is_aggregate() => drop(self.memory(value)),
                StatementKind::Expr(value) => drop(self.value(value)),
                StatementKind::If(arms, otherwise) => self.if_chain(arms, otherwise),
                StatementKind::Loop(repetition, body) => self.repeat(repetition, body),
                StatementKind::Continue(depth) => self.leave_for(self.loops[*depth][0]),
                StatementKind::Break(depth) => self.leave_for(self.loops[*depth][1]),
                StatementKind::Return(value) => self.return_value(value.as_ref()),
            }
        }
    }

    fn return_value(&mut self, value: Option<&Expr>) {
        match (value, self.result) {
            (Some(value), Some(variable)) if value.ty.is_aggregate() => {
                let address = self.get(variable);
                self.store_aggregate((address, Access::plain(Region::Unknown)), value);
            }
            (Some(value), Some(variable)) => {
                let value = self.value(value);
                self.set(variable, value);
            }
            _ => {}
        }
        self.leave_for(self.exit);
    }

    /// A plain assignment evaluates its right side first, as in Rust.
    fn assign(&mut self, place: &Expr, value: &Expr) {
        if value.ty.is_aggregate() {
            let target = self.memory(place);
            return self.store_aggregate(target, value);
        }
        let early = (!reads_target(value)).then(|| self.value(value));
        let ExprKind::Bits(whole, lowest, count) = &place.kind else {
            let place = self.place(place);
            self.target = Some(place);
            let value = early.unwrap_or_else(|| self.value(value));
            return self.write(place, value);
        };
        let place = self.place(whole);
        let old = self.read(place, 1);
        self.target = Some(Place::Read(self.extract(old, *lowest, *count)));
        let value = early.unwrap_or_else(|| self.value(value));
        let field = ((1 << count) - 1) << lowest;
        let value = self.binary(BinaryOp::ShiftLeft, value, (*lowest).into());
        let value = self.binary(BinaryOp::And, value, field);
        let rest = if self.function.as_constant(early.unwrap_or(old)) == Some((1 << count) - 1) {
            old
        } else {
            self.binary(BinaryOp::And, old, !field)
        };
        let new = self.emit(Op::Binary(BinaryOp::Or), &[rest, value], 1);
        self.write(place, new);
    }

    fn if_chain(&mut self, arms: &[(Expr, Vec<Statement>)], otherwise: &[Statement]) {
        let end = self.new_block();
        for (condition, body) in arms {
            let targets = [self.new_block(), self.new_block()];
            self.span = condition.span;
            self.branch(condition, targets);
            self.block = targets[0];
            self.statements(body);
            self.finish(Exit::Jump(end));
            self.block = targets[1];
        }
        self.statements(otherwise);
        self.continue_at(end);
    }

    /// A loop is tested once before it starts and then at its foot, which saves a jump each time round.
    fn repeat(&mut self, repetition: &Repetition, body: &[Statement]) {
        let [top, foot, end] = [(); 3].map(|()| self.new_block());
        let span = self.span;
        let mut counter = None;
        match repetition {
            Repetition::Forever => self.finish(Exit::Jump(top)),
            Repetition::While(condition) => self.branch(condition, [top, end]),
            Repetition::Times(count) => {
                let value = self.value(count);
                counter = Some(self.start_count(
                    value,
                    count.ty.scalar().is_some_and(|int| int.signed),
                    [top, end],
                ));
            }
        }
        self.block = top;
        self.loops.push([foot, end]);
        self.statements(body);
        self.loops.pop();
        self.continue_at(foot);
        self.span = span;
        match (repetition, counter) {
            (Repetition::While(condition), _) => self.branch(condition, [top, end]),
            (_, Some(counter)) => self.count_down(counter, [top, end]),
            _ => self.finish(Exit::Jump(top)),
        }
        self.block = end;
    }

    /// Goes to the first block if `count` is above zero.
    pub(super) fn start_count(
        &mut self,
        count: Value,
        signed: bool,
        targets: [BlockId; 2],
    ) -> usize {
        let width = self.function[count].width;
        let (counter, zero) = (self.new_variable(width), self.function.constant(0, width));
        self.set(counter, count);
        let any = self.emit(Op::Compare(Comparison::Less { signed }), &[zero, count], 1);
        self.finish(Exit::Branch(any, targets));
        counter
    }

    pub(super) fn count_down(&mut self, counter: usize, targets: [BlockId; 2]) {
        let left = self.get(counter);
        let left = self.binary(BinaryOp::Add, left, u32::MAX);
        self.set(counter, left);
        let zero = self.function.constant(0, self.function[left].width);
        let more = self.emit(Op::Compare(Comparison::NotEqual), &[left, zero], 1);
        self.finish(Exit::Branch(more, targets));
    }
}

impl Access {
    pub(crate) fn plain(region: Region) -> Self {
        Self {
            offset: 0,
            region,
            volatile: false,
            page: None,
        }
    }
}

/// The checker puts the old value leftmost, or second in `number + pointer`.
fn reads_target(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Target => true,
        ExprKind::Convert(operand) | ExprKind::Swap(operand) => reads_target(operand),
        ExprKind::Binary(_, left, right) => reads_target(left) || reads_target(right),
        _ => false,
    }
}
