//! Statics that hold pointers, here called tables.
//!
//! A table that may point into a switchable bank gets a shadow: a second static of the same size,
//! which has each pointer's bank at that pointer's offset.

use std::rc::Rc;

use crate::arithmetic::BinaryOp;
use crate::hash::Set;
use crate::hir::{Data, Expr, ExprKind, Program, Static, StaticId, Storage, Symbol};
use crate::ir::{Function, Op, Value};
use crate::types::{Records, Type};

/// Where a table's pointers are.
pub(super) struct Layout {
    /// The size of an element.
    stride: i64,
    /// The offsets within an element of both bytes of each pointer.
    pointer_bytes: Set<i64>,
}

impl Layout {
    /// `None` unless the static has pointers, and is one that can have a shadow.
    pub(super) fn of(it: &Static, records: &Records) -> Option<Self> {
        let element = match &it.ty {
            Type::Array(element, _) => element,
            whole => whole,
        };
        let mut starts: Vec<usize> = entries(it).iter().map(|entry| entry.0).collect();
        match it.storage {
            Storage::Rom => {}
            Storage::Ram | Storage::Hram => starts.extend(pointer_offsets(element, records)),
            Storage::Sram | Storage::Mmio => return None,
        }
        let stride = records.size(element).max(1) as i64;
        let bytes = starts.into_iter().flat_map(|start| [start, start + 1]);
        let pointer_bytes: Set<i64> = bytes.map(|byte| byte as i64 % stride).collect();
        (!pointer_bytes.is_empty()).then_some(Self {
            stride,
            pointer_bytes,
        })
    }

    /// Whether a load or a store is seen to reach only fields that hold no pointer.
    pub(super) fn misses_pointers(&self, body: &Function, access: Value) -> bool {
        let inst = &body[access];
        let offset = inst.op.access().map_or(0, |access| access.offset as i16);
        fixed_part(body, inst.args[0], self.stride, 8).is_some_and(|start| {
            let mut bytes = (start + i64::from(offset)..).take(inst.width.into());
            bytes.all(|byte| !self.pointer_bytes.contains(&byte.rem_euclid(self.stride)))
        })
    }
}

fn pointer_offsets(whole: &Type, records: &Records) -> Vec<usize> {
    let (mut offsets, mut pending) = (Vec::new(), vec![(0, whole)]);
    while let Some((start, ty)) = pending.pop() {
        match ty {
            Type::Pointer(_) => offsets.push(start),
            Type::Array(element, length) => {
                let size = records.size(element);
                pending.extend((0..*length).map(|index| (start + index * size, &**element)));
            }
            Type::Struct(record) => {
                let fields = records.0[*record].fields.iter();
                pending.extend(fields.map(|field| (start + field.offset, &field.ty)));
            }
            _ => {}
        }
    }
    offsets
}

/// The parts of a static's initial value that depend on addresses, each with its offset.
pub(super) fn entries(it: &Static) -> &[(usize, Expr)] {
    it.value.as_ref().map_or(&[], |data| &data.late)
}

/// The static that a constant pointer points into.
pub(super) fn target(entry: &Expr) -> Option<StaticId> {
    match &entry.kind {
        _ if entry.width() != 2 => None,
        ExprKind::Address(Symbol::Static(id)) => Some(*id),
        ExprKind::Convert(base) => target(base),
        ExprKind::Element(base, offset, _) | ExprKind::Binary(BinaryOp::Add, base, offset) => {
            offset.int().and_then(|_| target(base))
        }
        _ => None,
    }
}

/// How far `address` is past its static's start, but for some multiple of `stride`.
fn fixed_part(body: &Function, address: Value, stride: i64, depth: usize) -> Option<i64> {
    let inst = &body[address];
    let part = |index: usize| fixed_part(body, inst.args[index], stride, depth.checked_sub(1)?);
    let factor = match inst.op {
        Op::Address(_) => return Some(0),
        Op::Const(bits) => return Some((bits as i16).into()),
        Op::ADD => return Some(part(0)? + part(1)?),
        Op::Binary(BinaryOp::Multiply) => body.as_constant(inst.args[1])?,
        Op::Binary(BinaryOp::ShiftLeft) => 1u32.checked_shl(body.as_constant(inst.args[1])?)?,
        _ => return None,
    };
    (i64::from(factor) % stride == 0).then_some(0)
}

/// `far` says which statics are in switchable banks.
pub(super) fn add_shadow(program: &mut Program, table: StaticId, far: &[bool]) -> StaticId {
    let table = &program.statics[table.0];
    let bank_of = |(offset, entry): &(usize, Expr)| {
        let id = target(entry).filter(|id| far[id.0])?;
        let bank = Expr {
            kind: ExprKind::BankOf(id),
            ty: Type::U8,
            span: entry.span,
        };
        Some((*offset, bank))
    };
    let shadow = Static {
        name: format!("{}.banks", table.name).into(),
        storage: match table.storage {
            Storage::Rom => Storage::Rom,
            _ => Storage::Ram,
        },
        ty: Type::array_of(Type::U8, table.size),
        value: Some(Rc::new(Data {
            bytes: vec![0; table.size],
            late: entries(table).iter().filter_map(bank_of).collect(),
        })),
        align: 1,
        ..*table
    };
    program.statics.push(shadow);
    StaticId(program.statics.len() - 1)
}
