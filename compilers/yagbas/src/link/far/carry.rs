//! Gives each value that may point into a switchable bank a second value: that bank, or 0 for an
//! address that needs none. It travels in an extra variable or parameter,
//! above a result, or in a table's shadow.

use tritboy_source::Span;

use super::trace::{Node, Routes};
use crate::arithmetic::{BinaryOp, Comparison};
use crate::hash::Map;
use crate::hir::{FunctionId, Program, StaticId, Symbol};
use crate::ir::{Access, BlockId, Exit, Function, Op, Region, Storage, Value};

/// Which argument of the runtime's `copy` is read from.
const COPY_SOURCE: usize = 1;
const OR: Op = Op::Binary(BinaryOp::Or);
const XOR: Op = Op::Binary(BinaryOp::Xor);

struct Carrier<'a> {
    program: &'a Program,
    routes: &'a Routes,
    /// By table.
    shadows: &'a Map<StaticId, StaticId>,
    id: FunctionId,
    body: &'a mut Function,
    banks: Map<Value, Value>,
    /// For a variable or a parameter, the one that holds its bank.
    variables: Map<usize, usize>,
    parameters: Map<usize, usize>,
    block: BlockId,
    span: Span,
}

pub(super) fn carry_banks(
    program: &Program,
    routes: &Routes,
    shadows: &Map<StaticId, StaticId>,
    id: FunctionId,
    body: &mut Function,
) {
    let mut carrier = Carrier {
        program,
        routes,
        shadows,
        id,
        body,
        banks: Map::default(),
        variables: Map::default(),
        parameters: Map::default(),
        block: 0,
        span: program.functions[id.0].span,
    };
    carrier.declare();
    for block in 0..carrier.body.blocks.len() {
        carrier.block = block;
        for value in std::mem::take(&mut carrier.body.blocks[block].insts) {
            carrier.span = carrier.body[value].span;
            carrier.rewrite(value);
        }
        carrier.leave();
    }
    body.forward_copies();
}

impl Carrier<'_> {
    fn carries(&self, node: Node) -> bool {
        self.routes.carriers.contains(&node)
    }

    /// A bank starts as a placeholder, since a loop may use it before it is defined.
    fn declare(&mut self) {
        for value in self.body.values().collect::<Vec<_>>() {
            if self.carries(Node::Value(self.id, value)) {
                let bank = self.body.create(Op::Copy, &[], 1, self.span);
                self.banks.insert(value, bank);
            }
        }
        for variable in 0..self.body.variables.len() {
            if self.carries(Node::Variable(self.id, variable)) {
                self.variables.insert(variable, self.body.variables.len());
                self.body.variables.push(Storage {
                    size: 1,
                    local: None,
                });
            }
        }
        for index in 0..self.body.parameters.len() {
            if self.carries(Node::Parameter(self.id, index)) {
                self.parameters.insert(index, self.body.parameters.len());
                self.body.parameters.push(1);
            }
        }
        if self.carries(Node::Result(self.id)) {
            self.body.result = 4;
        }
    }

    fn bank(&mut self, value: Value) -> Value {
        let bank = self.banks.get(&value).copied();
        bank.unwrap_or_else(|| self.body.constant(0, 1))
    }

    fn emit(&mut self, op: Op, args: &[Value], width: u8) -> Value {
        self.body.append(self.block, op, args, width, self.span)
    }

    fn with_constant(&mut self, op: Op, value: Value, constant: u32) -> Value {
        if constant == 0 {
            return value;
        }
        let width = self.body[value].width;
        let constant_width = if op == Op::ADD { width } else { 1 };
        let constant = self.body.constant(constant, constant_width);
        self.emit(op, &[value, constant], width)
    }

    /// `value`, widened and moved up by `bytes`.
    fn raise(&mut self, value: Value, bytes: u8, width: u8) -> Value {
        let wide = self.body.resize(self.block, value, width, false, self.span);
        self.with_constant(Op::Binary(BinaryOp::ShiftLeft), wide, 8 * u32::from(bytes))
    }

    fn rewrite(&mut self, value: Value) {
        let inst = self.body[value].clone();
        let is_far = |index: usize| self.banks.contains_key(&inst.args[index]);
        let is_carrier = self.banks.contains_key(&value);
        let mut new = value;
        let bank = match inst.op {
            Op::Load(access) => {
                if is_far(0) {
                    let bank = self.bank(inst.args[0]);
                    new = self.read(inst.args[0], bank, access.offset, inst.width);
                }
                is_carrier
                    .then(|| self.load_bank(inst.args[0], access))
                    .flatten()
            }
            Op::Store(access) => {
                if inst.width == 2
                    && let Some((address, access, _)) = self.in_shadow(inst.args[0], access)
                {
                    let bank = self.bank(inst.args[1]);
                    self.emit(Op::Store(access), &[address, bank], 1);
                }
                None
            }
            // Statics in two banks may have one address.
            Op::Compare(Comparison::Equal | Comparison::NotEqual) if is_far(0) && is_far(1) => {
                let banks = [self.bank(inst.args[0]), self.bank(inst.args[1])];
                let banks = self.emit(XOR, &banks, 1);
                let differences = [self.emit(XOR, &inst.args, 2), self.raise(banks, 0, 2)];
                let args = [self.emit(OR, &differences, 2), self.body.constant(0, 2)];
                self.body[value].args = args.into();
                None
            }
            Op::Call(callee) if callee == self.program.helper("copy") => {
                if is_far(COPY_SOURCE) {
                    let bank = self.bank(inst.args[COPY_SOURCE]);
                    self.body[value].op = Op::Call(self.program.helper("far_copy"));
                    self.body[value].args.push(bank);
                }
                None
            }
            Op::Call(callee) => {
                let bank;
                (new, bank) = self.call(value, callee);
                bank
            }
            Op::Set(variable) => {
                if let Some(&beside) = self.variables.get(&variable) {
                    let bank = self.bank(inst.args[0]);
                    self.emit(Op::Set(beside), &[bank], 0);
                }
                None
            }
            _ if !is_carrier => None,
            Op::Address(Symbol::Static(id)) => Some(self.emit(Op::BankOf(id), &[], 1)),
            Op::Param(index) => Some(self.emit(Op::Param(self.parameters[&index]), &[], 1)),
            Op::Get(variable) => Some(self.emit(Op::Get(self.variables[&variable]), &[], 1)),
            Op::Phi => {
                let banks: Vec<Value> = inst.args.iter().map(|&arg| self.bank(arg)).collect();
                let phi = self.emit(Op::Phi, &banks, 1);
                self.body[phi].from = inst.from;
                Some(phi)
            }
            // A sum, a difference or a copy, of which just one operand is an address.
            _ => inst.args.iter().find_map(|it| self.banks.get(it).copied()),
        };
        if new == value {
            self.body.blocks[self.block].insts.push(value);
        } else {
            self.body.replace(value, new);
        }
        if let Some(bank) = bank {
            self.body.replace(self.banks[&value], bank);
        }
    }

    fn read(&mut self, address: Value, bank: Value, offset: u16, width: u8) -> Value {
        let far_read = self.program.helper("far_read");
        let mut whole = None;
        for index in 0..width {
            let address =
                self.with_constant(Op::ADD, address, u32::from(offset) + u32::from(index));
            let byte = self.emit(Op::Call(far_read), &[address, bank], 1);
            let part = self.raise(byte, index, width);
            whole = Some(whole.map_or(part, |whole| self.emit(OR, &[whole, part], width)));
        }
        whole.expect("a load has at least one byte")
    }

    /// The same place in a table's shadow, if it has one.
    fn in_shadow(&mut self, address: Value, access: Access) -> Option<(Value, Access, StaticId)> {
        let Region::Static(table) = access.region else {
            return None;
        };
        let shadow = *self.shadows.get(&table)?;
        let [from, to] =
            [table, shadow].map(|id| self.emit(Op::Address(Symbol::Static(id)), &[], 2));
        let distance = self.emit(Op::Binary(BinaryOp::Subtract), &[to, from], 2);
        let access = Access {
            region: Region::Static(shadow),
            ..access
        };
        Some((self.emit(Op::ADD, &[address, distance], 2), access, shadow))
    }

    /// The bank of the pointer that a load from a table gives.
    fn load_bank(&mut self, address: Value, access: Access) -> Option<Value> {
        let (address, access, shadow) = self.in_shadow(address, access)?;
        if !self.routes.far[shadow.0] {
            return Some(self.emit(Op::Load(access), &[address], 1));
        }
        let bank = self.emit(Op::BankOf(shadow), &[], 1);
        Some(self.read(address, bank, access.offset, 1))
    }

    /// Gives what stands for the call's result, and the result's bank.
    fn call(&mut self, call: Value, callee: FunctionId) -> (Value, Option<Value>) {
        for (index, arg) in self.body[call].args.clone().into_iter().enumerate() {
            if self.carries(Node::Parameter(callee, index)) {
                let bank = self.bank(arg);
                self.body[call].args.push(bank);
            }
        }
        if !self.carries(Node::Result(callee)) {
            return (call, None);
        }
        let args = self.body[call].args.clone();
        let both = self.emit(Op::Call(callee), &args, 4);
        let shift = Op::Binary(BinaryOp::ShiftRight { signed: false });
        let high = self.with_constant(shift, both, 16);
        let bank = self.emit(Op::Truncate, &[high], 1);
        (self.emit(Op::Truncate, &[both], 2), Some(bank))
    }

    fn leave(&mut self) {
        if let Exit::Return(Some(address)) = self.body.blocks[self.block].exit
            && self.carries(Node::Result(self.id))
        {
            self.span = self.body.blocks[self.block].exit_span;
            let bank = self.bank(address);
            let halves = [self.raise(address, 0, 4), self.raise(bank, 2, 4)];
            let both = self.emit(OR, &halves, 4);
            self.body.blocks[self.block].exit = Exit::Return(Some(both));
        }
    }
}
