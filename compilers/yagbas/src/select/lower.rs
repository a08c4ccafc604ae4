//! Blocks, memory and calls as operations on bytes.

use tritboy_source::Span;

use super::{Byte, Convention, Function, Inst, Location, Op, Pointer};
use crate::hir::{FunctionId, Symbol};
use crate::ir::flow::Flow;
use crate::ir::{self, Access, BlockId, Exit, Value};

/// What selection needs to know of the rest of the program.
pub(crate) struct Surroundings<'a> {
    pub(crate) convention: &'a dyn Fn(FunctionId) -> &'a Convention,
    /// Whether a call may come back into this function.
    pub(crate) reenters: &'a dyn Fn(FunctionId) -> bool,
    /// This function's convention, if it had to be settled beforehand.
    pub(crate) fixed: Option<&'a Convention>,
    /// The address and size of each variable that stays in memory.
    pub(crate) variables: &'a [(u16, usize)],
}

pub(super) struct Selector<'a, 's> {
    pub(super) source: &'a ir::Function,
    surroundings: &'a Surroundings<'s>,
    pub(super) function: Function,
    bytes: Vec<Vec<Byte>>,
    homes: Vec<BlockId>,
    flow: Flow,
    block: BlockId,
    span: Span,
}

pub(super) fn lower(source: &mut ir::Function, surroundings: &Surroundings) -> Function {
    // A phi's moves go at the end of the block before it, which must then lead nowhere else.
    for block in 0..source.blocks.len() {
        if let Exit::Branch(_, targets) = source.blocks[block].exit {
            for target in targets {
                if !source.phis(target).is_empty() {
                    source.split_edge(block, target);
                }
            }
        }
    }
    let mut selector = Selector {
        source,
        surroundings,
        function: Function {
            blocks: vec![Vec::new(); source.blocks.len()],
            ..Function::default()
        },
        bytes: vec![Vec::new(); source.insts.len()],
        homes: source.homes(),
        flow: source.flow(),
        block: 0,
        span: source.blocks[0]
            .insts
            .first()
            .map_or(source.blocks[0].exit_span, |&first| source[first].span),
    };
    let order = selector.flow.order.clone();
    selector.entry();
    for &block in &order {
        selector.block = block;
        for &value in &source.blocks[block].insts {
            selector.span = source[value].span;
            selector.bytes[value.0] = selector.value(value);
        }
    }
    for &block in &order {
        (selector.block, selector.span) = (block, source.blocks[block].exit_span);
        selector.exit(block);
    }
    selector.function
}

impl Selector<'_, '_> {
    pub(super) fn bytes(&self, value: Value) -> Vec<Byte> {
        match self.source.as_constant(value) {
            Some(bits) => bits.to_le_bytes()[..self.source[value].width.into()]
                .iter()
                .map(|&byte| Byte::Imm(byte))
                .collect(),
            None => self.bytes[value.0].clone(),
        }
    }

    pub(super) fn fresh(&mut self, count: usize) -> Vec<Byte> {
        let mut bytes: Vec<Byte> = (0..count / 2)
            .flat_map(|_| self.function.new_pair())
            .map(Byte::Web)
            .collect();
        bytes.extend((count % 2 == 1).then(|| Byte::Web(self.function.new_web())));
        bytes
    }

    pub(super) fn push(&mut self, op: Op, results: Vec<Byte>, sources: Vec<Byte>) -> &mut Inst {
        let block = &mut self.function.blocks[self.block];
        block.push(Inst::new(op, results, sources, self.span));
        let last = block.len() - 1;
        &mut block[last]
    }

    /// Adds an operation with `count` new bytes of result.
    pub(super) fn compute(&mut self, op: Op, count: usize, sources: Vec<Byte>) -> Vec<Byte> {
        let results = self.fresh(count);
        self.push(op, results.clone(), sources);
        results
    }

    fn entry(&mut self) {
        let parameters: Vec<Vec<Byte>> = self
            .source
            .parameters
            .iter()
            .map(|&width| self.fresh(width.into()))
            .collect();
        for value in self.source.values() {
            if let ir::Op::Param(index) = self.source[value].op {
                self.bytes[value.0].clone_from(&parameters[index]);
            }
        }
        self.push(
            Op::Entry(self.surroundings.fixed.map(|it| it.parameters.clone())),
            parameters.concat(),
            Vec::new(),
        );
    }

    fn value(&mut self, value: Value) -> Vec<Byte> {
        let inst = &self.source[value];
        let width = usize::from(inst.width);
        let variable = |variable: usize| {
            let (address, size) = self.surroundings.variables[variable];
            (address..).take(size).map(Byte::Memory).collect::<Vec<_>>()
        };
        match inst.op {
            ir::Op::Param(_) => self.bytes(value),
            ir::Op::Phi => self.fresh(width),
            ir::Op::Address(Symbol::Function(function)) => {
                self.compute(Op::FunctionAddress(function), 2, Vec::new())
            }
            ir::Op::Stack(offset) => self.compute(Op::StackAddress(offset), 2, Vec::new()),
            ir::Op::Machine(instruction) => self.compute(Op::Machine(instruction), 0, Vec::new()),
            ir::Op::InPage(high) => self.in_page(inst.args[0], high),
            ir::Op::Get(index) => self.compute(Op::Move, width, variable(index)),
            ir::Op::Set(index) => {
                self.push(Op::Move, variable(index), self.bytes(inst.args[0]));
                Vec::new()
            }
            ir::Op::Load(access) => {
                let results = self.fresh(width);
                self.access(inst.args[0], access, &results, false);
                results
            }
            ir::Op::Store(access) => {
                self.access(inst.args[0], access, &self.bytes(inst.args[1]), true);
                Vec::new()
            }
            ir::Op::Call(function) | ir::Op::PureCall(function) => self.call(function, value),
            _ => self.operation(value),
        }
    }

    /// The page's number gets a web, set before the loop if the pointer walks, so that it can stay in a register.
    fn in_page(&mut self, pointer: Value, high: u8) -> Vec<Byte> {
        let Byte::Web(low) = self.bytes(pointer)[0] else {
            return vec![self.bytes(pointer)[0], Byte::Imm(high)];
        };
        let (here, home) = (self.block, self.homes[pointer.0]);
        if self.source[pointer].op == ir::Op::Phi
            && self.flow.is_header(home)
            && self.flow.depth[home] == self.flow.depth[here]
        {
            self.block = self.flow.dominator[home];
        }
        let high = self.compute(Op::Move, 1, vec![Byte::Imm(high)])[0];
        self.block = here;
        self.function
            .pairs
            .extend(high.web().map(|high| [low, high]));
        vec![Byte::Web(low), high]
    }

    fn access(&mut self, address: Value, access: Access, bytes: &[Byte], stores: bool) {
        let page = access
            .page
            .filter(|_| matches!(self.source[address].op, ir::Op::InPage(_)));
        let base = match self.bytes(address)[..] {
            [Byte::Imm(low), Byte::Imm(high)] => {
                let [low, high] = u16::from_le_bytes([low, high])
                    .wrapping_add(access.offset)
                    .to_le_bytes();
                Err(u16::from_le_bytes([
                    low,
                    access.page.map_or(high, |page| page.high),
                ]))
            }
            [Byte::Web(low), Byte::Web(high)] if low != high => Ok([low, high]),
            ref other => {
                let pair = self.function.new_pair();
                self.push(Op::Move, pair.map(Byte::Web).to_vec(), other.to_vec());
                Ok(pair)
            }
        };
        self.function.pairs.extend(base);
        for (index, &byte) in (0u16..).zip(bytes) {
            let memory = base.map_or_else(
                |address| Byte::Memory(address.wrapping_add(index)),
                |_| Byte::Pointee,
            );
            let (result, source) = if stores {
                (memory, byte)
            } else {
                (byte, memory)
            };
            let inst = self.push(Op::Move, vec![result], vec![source]);
            let offset = access.offset.wrapping_add(index) as i16;
            inst.pointer = base.ok().map(|[low, high]| Pointer {
                low,
                high,
                offset,
                step: 0,
                page,
            });
            inst.volatile = access.volatile;
        }
    }

    fn call(&mut self, function: FunctionId, value: Value) -> Vec<Byte> {
        let (inst, convention) = (
            &self.source[value],
            (self.surroundings.convention)(function),
        );
        let arguments = inst.args.iter().flat_map(|&arg| self.bytes(arg));
        let (places, sources) = convention
            .parameters
            .iter()
            .copied()
            .zip(arguments)
            .filter(|pair| pair.0 != Location::Nowhere)
            .unzip();
        let results = self.fresh(convention.result.len());
        let op = Op::Call(
            function,
            places,
            convention.result.clone(),
            convention.clobbers,
        );
        self.push(op, results.clone(), sources).volatile = inst.op.has_effect();
        // A function that never returns has no place for its result.
        results
            .into_iter()
            .chain(std::iter::repeat(Byte::Imm(0)))
            .take(inst.width.into())
            .collect()
    }

    fn exit(&mut self, block: BlockId) {
        match self.source.blocks[block].exit {
            Exit::Jump(target) => {
                if let Some(value) = self.returned_at_once(block, target) {
                    return self.return_value(Some(value));
                }
                let (mut results, mut sources) = (Vec::new(), Vec::new());
                for phi in self.source.phis(target) {
                    results.extend(self.bytes(phi));
                    sources.extend(
                        self.source[phi]
                            .incoming(block)
                            .into_iter()
                            .flat_map(|value| self.bytes(value)),
                    );
                }
                self.push(Op::Move, results, sources);
                self.push(Op::Jump([target]), Vec::new(), Vec::new());
            }
            Exit::Branch(condition, [yes, no]) => {
                let (test, sources, sense) = match self.source[condition].op {
                    ir::Op::Compare(_) => self.test(condition),
                    _ => (
                        super::Test::Equal,
                        vec![self.bytes(condition)[0], Byte::Imm(0)],
                        false,
                    ),
                };
                self.push(
                    Op::Branch(test, if sense { [yes, no] } else { [no, yes] }),
                    Vec::new(),
                    sources,
                );
            }
            Exit::Return(value) => self.return_value(value),
        }
    }

    /// Where the result's place is already settled, each way to the end can return by itself.
    fn returned_at_once(&self, from: BlockId, to: BlockId) -> Option<Value> {
        self.surroundings.fixed?;
        let block = &self.source.blocks[to];
        match block.insts[..] {
            [phi] if block.exit == Exit::Return(Some(phi)) => self.source[phi].incoming(from),
            _ => None,
        }
    }

    fn return_value(&mut self, value: Option<Value>) {
        let mut sources = value.map_or_else(Vec::new, |value| self.bytes(value));
        let fixed = self.surroundings.fixed.map(|it| it.result.clone());
        if fixed.is_none() {
            sources = self.compute(Op::Move, sources.len(), sources);
        }
        self.push(Op::Return(fixed), Vec::new(), sources);
    }
}
