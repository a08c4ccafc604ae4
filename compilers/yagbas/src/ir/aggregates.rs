//! Arrays and structs, which always live in memory.

use super::lower::{Builder, Place};
use super::{Access, Op, Storage, Value};
use crate::arithmetic::BinaryOp;
use crate::hir::{Data, Expr, ExprKind};
use crate::types::Type;

type Memory = (Value, Access);

/// Up to this many bytes are moved one by one, and more by a call.
const INLINE_BYTES: usize = 6;
/// A literal of up to this many scalars is evaluated into registers.
const INLINE_PARTS: usize = 8;

fn at((address, access): Memory, offset: usize) -> Memory {
    (
        address,
        Access {
            offset: access.offset.wrapping_add(offset as u16),
            ..access
        },
    )
}

impl Builder<'_> {
    /// Where a value is, after putting it in a temporary if it is not a place.
    pub(super) fn memory(&mut self, expr: &Expr) -> Memory {
        match &expr.kind {
            ExprKind::Local(local) => self.slot(self.slot_of(*local)),
            ExprKind::Deref(address) => (self.value(address), self.access_through(address)),
            _ => self.temporary(expr),
        }
    }

    pub(super) fn temporary(&mut self, value: &Expr) -> Memory {
        self.function.slots.push(Storage {
            size: self.program.records.size(&value.ty),
            local: None,
        });
        let temporary = self.slot(self.function.slots.len() - 1);
        self.build(temporary, value);
        temporary
    }

    /// Assigns a value that may read the very memory that it replaces.
    pub(super) fn store_aggregate(&mut self, target: Memory, value: &Expr) {
        match &value.kind {
            ExprKind::Aggregate(parts)
                if parts.len() <= INLINE_PARTS && parts.iter().all(|part| part.1.width() > 0) =>
            {
                let values: Vec<Value> = parts.iter().map(|part| self.value(&part.1)).collect();
                parts
                    .iter()
                    .zip(values)
                    .for_each(|(part, value)| self.store(at(target, part.0), value));
            }
            ExprKind::Aggregate(_) | ExprKind::Choose(..) => {
                let temporary = self.temporary(value);
                self.copy(target, temporary, &value.ty);
            }
            _ => self.build(target, value),
        }
    }

    /// Evaluates a value straight into memory.
    fn build(&mut self, target: Memory, value: &Expr) {
        match &value.kind {
            _ if !value.ty.is_aggregate() => {
                let value = self.value(value);
                self.store(target, value);
            }
            ExprKind::Data(data) => self.store_data(target, data),
            ExprKind::Aggregate(parts) => parts
                .iter()
                .for_each(|(offset, part)| self.build(at(target, *offset), part)),
            ExprKind::Repeat(element, count) => self.store_repeated(target, element, *count),
            ExprKind::Choose(arms, otherwise) => self.choose(arms, otherwise, |builder, value| {
                builder.build(target, value)
            }),
            ExprKind::Call(function, arguments) => {
                let address = self.pointer(target);
                self.call(*function, arguments, Some(address), 0);
            }
            _ => {
                let source = self.memory(value);
                self.copy(target, source, &value.ty);
            }
        }
    }

    fn store(&mut self, (address, access): Memory, value: Value) {
        self.write(Place::Memory(address, access), value);
    }

    fn pointer(&mut self, (address, access): Memory) -> Value {
        if access.offset == 0 {
            address
        } else {
            self.binary(BinaryOp::Add, address, access.offset.into())
        }
    }

    fn store_data(&mut self, target: Memory, data: &Data) {
        if let Some(byte) = data.uniform().filter(|_| data.bytes.len() > INLINE_BYTES) {
            return self.fill(target, byte, data.bytes.len());
        }
        let (mut offset, mut late) = (0, data.late.iter().peekable());
        while offset < data.bytes.len() {
            let value = match late.next_if(|late| late.0 == offset) {
                Some((_, value)) => self.value(value),
                None => self.function.constant(data.bytes[offset].into(), 1),
            };
            self.store(at(target, offset), value);
            offset += usize::from(self.function[value].width);
        }
    }

    /// Builds the first element, and copies forward over the rest.
    fn store_repeated(&mut self, target: Memory, element: &Expr, count: usize) {
        let size = self.program.records.size(&element.ty);
        if element.ty.is_aggregate() {
            self.store_aggregate(target, element)
        } else {
            self.build(target, element)
        }
        self.call_copy(at(target, size), target, size * (count - 1));
    }

    pub(super) fn fill(&mut self, target: Memory, byte: u8, size: usize) {
        let byte = self.function.constant(byte.into(), 1);
        if size <= INLINE_BYTES {
            return (0..size).for_each(|offset| self.store(at(target, offset), byte));
        }
        let args = [
            self.pointer(target),
            byte,
            self.function.constant(size as u32, 2),
        ];
        self.emit(Op::Call(self.program.helper("fill")), &args, 0);
    }

    pub(super) fn copy(&mut self, target: Memory, source: Memory, ty: &Type) {
        let size = self.program.records.size(ty);
        if size > INLINE_BYTES {
            return self.call_copy(target, source, size);
        }
        for offset in 0..size {
            let (address, access) = at(source, offset);
            let byte = self.emit(Op::Load(access), &[address], 1);
            self.store(at(target, offset), byte);
        }
    }

    fn call_copy(&mut self, target: Memory, source: Memory, size: usize) {
        let args = [
            self.pointer(target),
            self.pointer(source),
            self.function.constant(size as u32, 2),
        ];
        self.emit(Op::Call(self.program.helper("copy")), &args, 0);
    }
}
