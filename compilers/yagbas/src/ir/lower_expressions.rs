//! From checked expressions to operations.

use super::lower::{Builder, Place};
use super::{Access, BlockId, Exit, Op, Region, Value};
use crate::arithmetic::{BinaryOp, Comparison};
use crate::hir::{Expr, ExprKind, FunctionId, Storage};

impl Builder<'_> {
    /// Evaluates a scalar, or a call that has no result.
    pub(super) fn value(&mut self, expr: &Expr) -> Value {
        let width = expr.width();
        match &expr.kind {
            ExprKind::Int(number) => self.function.constant(*number as u32, width),
            ExprKind::Address(symbol) => self.emit(Op::Address(*symbol), &[], 2),
            ExprKind::BankOf(id) => self.emit(Op::BankOf(*id), &[], 1),
            ExprKind::Local(_) | ExprKind::Deref(_) | ExprKind::Target => {
                let place = self.place(expr);
                self.read(place, width)
            }
            ExprKind::AddressOf(place) => self.memory(place).0,
            ExprKind::Element(base, index, size) => {
                let (base, index) = (self.value(base), self.value(index));
                let offset = if *size == 1 {
                    index
                } else {
                    self.binary(BinaryOp::Multiply, index, *size as u32)
                };
                self.emit(Op::ADD, &[base, offset], 2)
            }
            ExprKind::Bits(whole, lowest, count) => {
                let whole = self.value(whole);
                self.extract(whole, *lowest, *count)
            }
            ExprKind::Binary(op, left, right) => self.operation(*op, left, right, width),
            ExprKind::Compare(comparison, left, right, exchanged) => {
                let (left, right) = (self.value(left), self.value(right));
                self.emit(
                    Op::Compare(*comparison),
                    &if *exchanged {
                        [right, left]
                    } else {
                        [left, right]
                    },
                    1,
                )
            }
            ExprKind::Not(operand) => {
                let args = [self.value(operand), self.function.constant(0, 1)];
                self.emit(Op::Compare(Comparison::Equal), &args, 1)
            }
            ExprKind::AndAlso(..) | ExprKind::OrElse(..) => self.truth(expr),
            ExprKind::Convert(operand) => {
                let value = self.value(operand);
                self.resize(
                    value,
                    width,
                    operand.ty.scalar().is_some_and(|int| int.signed),
                )
            }
            ExprKind::Swap(operand) => {
                let value = self.value(operand);
                self.emit(Op::Swap, &[value], 1)
            }
            ExprKind::Call(function, arguments) => self.call(*function, arguments, None, width),
            ExprKind::Machine(instruction) => self.emit(Op::Machine(*instruction), &[], 0),
            ExprKind::Choose(arms, otherwise) => {
                let result = self.new_variable(width);
                self.choose(arms, otherwise, |builder, value| {
                    let value = builder.value(value);
                    builder.set(result, value);
                });
                self.get(result)
            }
            ExprKind::Data(_) | ExprKind::Aggregate(_) | ExprKind::Repeat(..) | ExprKind::Error => {
                unreachable!("the checker passes only scalars here")
            }
        }
    }

    fn operation(&mut self, op: BinaryOp, left: &Expr, right: &Expr, width: u8) -> Value {
        let (left, mut right) = (self.value(left), self.value(right));
        let count_width = self.function[right].width;
        if op.is_shift() && count_width > 1 {
            // A count that does not fit a byte shifts everything out, as 32 does.
            let limit = self.function.constant(256, count_width);
            let large = self.emit(
                Op::Compare(Comparison::AtLeast { signed: false }),
                &[right, limit],
                1,
            );
            let args = [
                self.resize(right, 1, false),
                self.binary(BinaryOp::ShiftLeft, large, 5),
            ];
            right = self.emit(Op::Binary(BinaryOp::Or), &args, 1);
        }
        self.emit(Op::Binary(op), &[left, right], width)
    }

    fn resize(&mut self, value: Value, width: u8, signed: bool) -> Value {
        self.function
            .resize(self.block, value, width, signed, self.span)
    }

    pub(super) fn extract(&mut self, byte: Value, lowest: u8, count: u8) -> Value {
        let shifted = self.binary(BinaryOp::ShiftRight { signed: false }, byte, lowest.into());
        self.binary(BinaryOp::And, shifted, (1 << count) - 1)
    }

    pub(super) fn place(&mut self, expr: &Expr) -> Place {
        match (&expr.kind, self.target) {
            (ExprKind::Local(local), _) => self.local(*local),
            (ExprKind::Target, Some(target)) => target,
            _ => {
                let (address, access) = self.memory(expr);
                Place::Memory(address, access)
            }
        }
    }

    /// `*pointer` may reach a device, so it is volatile unless it is seen to be in ordinary memory.
    /// An element or a field behind a pointer is taken to be ordinary memory.
    pub(super) fn access_through(&self, address: &Expr) -> Access {
        match &address.kind {
            ExprKind::Element(base, ..) => match self.access_through(base) {
                access if access.region == Region::Unknown => Access::plain(Region::Unknown),
                access => access,
            },
            ExprKind::AddressOf(place) => match place.kind {
                ExprKind::Local(local) => Access::plain(Region::Slot(self.slot_of(local))),
                _ => Access::plain(Region::Unknown),
            },
            _ => match address.root() {
                Some(id) => {
                    // The program may map another bank of cartridge memory at any time.
                    let it = &self.program.statics[id.0];
                    Access {
                        volatile: it.storage == Storage::Mmio || it.bank.is_some(),
                        ..Access::plain(Region::Static(id))
                    }
                }
                None => Access {
                    volatile: true,
                    ..Access::plain(Region::Unknown)
                },
            },
        }
    }

    pub(super) fn call(
        &mut self,
        function: FunctionId,
        arguments: &[Expr],
        result: Option<Value>,
        width: u8,
    ) -> Value {
        let mut values = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            values.push(if !argument.ty.is_aggregate() {
                self.value(argument)
            } else if arguments[index + 1..].iter().any(Expr::calls) {
                self.temporary(argument).0
            } else {
                self.memory(argument).0
            });
        }
        values.extend(result);
        self.emit(Op::Call(function), &values, width)
    }

    pub(super) fn choose(
        &mut self,
        arms: &[(Expr, Expr)],
        otherwise: &Expr,
        mut take: impl FnMut(&mut Self, &Expr),
    ) {
        let end = self.new_block();
        for (condition, value) in arms {
            let targets = [self.new_block(), self.new_block()];
            self.branch(condition, targets);
            self.block = targets[0];
            take(self, value);
            self.finish(Exit::Jump(end));
            self.block = targets[1];
        }
        take(self, otherwise);
        self.continue_at(end);
    }

    /// The value of `&&` or `||`.
    fn truth(&mut self, condition: &Expr) -> Value {
        let (result, end) = (self.new_variable(1), self.new_block());
        let targets = [self.new_block(), self.new_block()];
        self.branch(condition, targets);
        for (block, truth) in targets.into_iter().zip([1, 0]) {
            self.block = block;
            let truth = self.function.constant(truth, 1);
            self.set(result, truth);
            self.finish(Exit::Jump(end));
        }
        self.block = end;
        self.get(result)
    }

    pub(super) fn branch(&mut self, condition: &Expr, [yes, no]: [BlockId; 2]) {
        match &condition.kind {
            ExprKind::Int(truth) => self.finish(Exit::Jump(if *truth == 0 { no } else { yes })),
            ExprKind::Not(operand) => self.branch(operand, [no, yes]),
            ExprKind::AndAlso(left, right) | ExprKind::OrElse(left, right) => {
                let second = self.new_block();
                self.branch(
                    left,
                    if matches!(condition.kind, ExprKind::AndAlso(..)) {
                        [second, no]
                    } else {
                        [yes, second]
                    },
                );
                self.block = second;
                self.branch(right, [yes, no]);
            }
            _ => {
                let mut value = self.value(condition);
                if !matches!(self.function[value].op, Op::Compare(_)) {
                    let zero = self.function.constant(0, 1);
                    value = self.emit(Op::Compare(Comparison::NotEqual), &[value, zero], 1);
                }
                self.finish(Exit::Branch(value, [yes, no]));
            }
        }
    }
}
