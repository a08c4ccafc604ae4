//! One walk down the dominator tree that folds operations, shares equal ones, and reuses loads.

use tritboy_source::Span;

use crate::arithmetic::BinaryOp;
use crate::hash::Map;
use crate::ir::flow::Flow;
use crate::ir::{Access, BlockId, Exit, Function, Op, Region, Value};

pub(super) fn simplify(function: &mut Function) {
    walk(function, true);
}

/// Shares equal operations, and folds only constants: the forms are final.
pub(super) fn share(function: &mut Function) {
    walk(function, false);
}

/// What memory is known to hold.
#[derive(Clone, Copy)]
struct Fact {
    address: Value,
    access: Access,
    value: Value,
}

/// More would only keep values alive for longer than a load costs.
const MOST_FACTS: usize = 12;

type Key = (Op, u8, [Option<Value>; 2]);

pub(super) struct Simplifier<'a> {
    pub(super) function: &'a mut Function,
    pub(super) rewrites: bool,
    flow: &'a Flow,
    block: BlockId,
    span: Span,
    /// Operations already done, each with the block from which it is available.
    done: Map<Key, (Value, BlockId)>,
    facts: Vec<Fact>,
}

fn walk(function: &mut Function, rewrites: bool) {
    let flow = function.flow();
    let mut facts_at_exit = vec![Vec::new(); function.blocks.len()];
    let mut simplifier = Simplifier {
        function,
        rewrites,
        flow: &flow,
        block: 0,
        span: Span::default(),
        done: Map::default(),
        facts: Vec::new(),
    };
    for &block in &flow.dominator_order {
        simplifier.block = block;
        if let [from] = flow.predecessors[block][..] {
            simplifier.facts.clone_from(&facts_at_exit[from]);
            simplifier.learn_from_branch(from);
        }
        for value in std::mem::take(&mut simplifier.function.blocks[block].insts) {
            simplifier.visit(value);
        }
        facts_at_exit[block] = std::mem::take(&mut simplifier.facts);
    }
    function.forward_copies();
}

fn key(op: Op, args: &[Value], width: u8) -> Key {
    let mut args = [args.first().copied(), args.get(1).copied()];
    if matches!(op, Op::Binary(op) if op.commutes()) {
        args.sort();
    }
    (op, width, args)
}

impl Simplifier<'_> {
    fn learn_from_branch(&mut self, from: BlockId) {
        let Exit::Branch(condition, [yes, _]) = self.function.blocks[from].exit else {
            return;
        };
        let inst = self.function[self.function.resolve(condition)].clone();
        if let Op::Compare(comparison) = inst.op {
            for (comparison, holds) in [
                (comparison, self.block == yes),
                (comparison.negated(), self.block != yes),
            ] {
                let truth = self.function.constant(holds.into(), 1);
                self.done.insert(
                    key(Op::Compare(comparison), &inst.args, 1),
                    (truth, self.block),
                );
            }
        }
    }

    fn visit(&mut self, value: Value) {
        for index in 0..self.function[value].args.len() {
            self.function[value].args[index] =
                self.function.resolve(self.function[value].args[index]);
        }
        let (op, width) = (self.function[value].op, self.function[value].width);
        self.span = self.function[value].span;
        let same = match op {
            Op::Copy => return,
            Op::Load(_) | Op::Store(_) if self.rewrites => self.memory(value),
            Op::Call(_) | Op::Machine(_) => {
                self.facts.clear();
                None
            }
            _ if op.is_pure() && self.function[value].args.len() <= 2 => {
                let args = self.function[value].args.clone();
                self.existing(op, &args, width).or_else(|| {
                    self.done.insert(key(op, &args, width), (value, self.block));
                    None
                })
            }
            _ => None,
        };
        match same {
            Some(same) => self.function.replace(value, same),
            None => self.function.blocks[self.block].insts.push(value),
        }
    }

    /// A simpler or earlier value that equals this operation.
    fn existing(&mut self, op: Op, args: &[Value], width: u8) -> Option<Value> {
        self.rewrite(op, args, width).or_else(|| {
            let &(value, block) = self.done.get(&key(op, args, width))?;
            self.flow.dominates(block, self.block).then_some(value)
        })
    }

    /// The value of a pure operation, adding it here if nothing simpler will do.
    pub(super) fn make(&mut self, op: Op, args: &[Value], width: u8) -> Value {
        self.existing(op, args, width).unwrap_or_else(|| {
            let value = self.function.append(self.block, op, args, width, self.span);
            self.done.insert(key(op, args, width), (value, self.block));
            value
        })
    }

    /// Moves the constant part of an address into the access, and finds a load's value if it is known.
    fn memory(&mut self, value: Value) -> Option<Value> {
        let (op, width) = (self.function[value].op, self.function[value].width);
        let mut access = op.access()?;
        let mut address = self.function[value].args[0];
        let zero = self.function.constant(0, 2);
        let constant = self
            .function
            .as_constant(address)
            .map(|constant| (zero, constant));
        if let Some((base, constant)) =
            constant.or(self.function.with_constant(address, BinaryOp::Add))
        {
            (address, access.offset) = (base, access.offset.wrapping_add(constant as u16));
        }
        if let Some(page) = access.page.filter(|_| address == zero) {
            access.offset = u16::from_le_bytes([access.offset as u8, page.high]);
        }
        if access.region == Region::Unknown {
            match self.function[address].op {
                Op::Slot(slot) => (access.region, access.volatile) = (Region::Slot(slot), false),
                Op::Const(_) => access.volatile = true,
                _ => {}
            }
        }
        self.function[value].args[0] = address;
        *self.function[value].op.access_mut()? = access;
        let mut fact = Fact {
            address,
            access,
            value,
        };
        if let Op::Store(_) = op {
            fact.value = self.function[value].args[1];
            let function = &*self.function;
            self.facts.retain(|old| {
                !access.volatile
                    && !may_overlap(
                        (old.address, old.access, function[old.value].width),
                        (address, access, width),
                    )
            });
        } else if !access.volatile {
            let same = |old: &&Fact| {
                (old.address, old.access, self.function[old.value].width)
                    == (address, access, width)
            };
            if let Some(old) = self.facts.iter().find(same) {
                return Some(old.value);
            }
        }
        if !access.volatile {
            self.facts.push(fact);
            self.facts
                .drain(..self.facts.len().saturating_sub(MOST_FACTS));
        }
        None
    }
}

/// Each is an address, how it is accessed, and a width.
pub(super) fn may_overlap(x: (Value, Access, u8), y: (Value, Access, u8)) -> bool {
    if x.1.region != y.1.region && x.1.region != Region::Unknown && y.1.region != Region::Unknown {
        return false;
    }
    if x.0 == y.0 {
        // Only the low byte of an address in a known page has to be right.
        let bits = if x.1.page.or(y.1.page).is_some() {
            0xFF
        } else {
            0xFFFF
        };
        return y.1.offset.wrapping_sub(x.1.offset) & bits < x.2.into()
            || x.1.offset.wrapping_sub(y.1.offset) & bits < y.2.into();
    }
    true
}
