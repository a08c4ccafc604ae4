//! Where the address of each ROM static can go.

use crate::arithmetic::BinaryOp;
use crate::calls::{Bodies, CallGraph, visit_references};
use crate::hash::{Map, Set};
use crate::hir::{Expr, ExprKind, FunctionId, Program, StaticId, Storage, Symbol};
use crate::ir::{Exit, Function, Op, Region, Value};
use crate::types::Type;

/// Bank 0 is read fastest, so the smallest statics stay there until they come to this many bytes.
const NEAR_BYTES: usize = 2048;
/// Each read of a table of pointers tests its entries in turn to find the bank.
const TABLE_ENTRIES: usize = 64;
/// Which argument of the runtime's `copy` is read from.
pub(super) const COPY_SOURCE: usize = 1;

/// Something that may hold an address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Static(StaticId),
    /// The pointers in a ROM table.
    Entries(StaticId),
    Value(FunctionId, Value),
    Variable(FunctionId, usize),
    Parameter(FunctionId, usize),
    Result(FunctionId),
}

pub(super) struct Routes {
    pub(super) far: Vec<bool>,
    /// What may hold the address of a far static.
    pub(super) carriers: Set<Node>,
}

#[derive(Default)]
struct Tracer {
    forward: Map<Node, Vec<Node>>,
    backward: Map<Node, Vec<Node>>,
    /// Addresses that go where no bank can follow.
    lost: Vec<Node>,
    /// Addresses that are read from, other than for a whole entry of a known table.
    read: Vec<Node>,
    sums: Vec<[Node; 2]>,
}

fn reach(edges: &Map<Node, Vec<Node>>, from: impl IntoIterator<Item = Node>) -> Set<Node> {
    let (mut seen, mut pending) = (Set::default(), Vec::from_iter(from));
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(edges.get(&node).into_iter().flatten());
        }
    }
    seen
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

/// Whether `load` is seen to read a field of `table`'s elements that holds no pointer.
fn misses_pointers(program: &Program, table: StaticId, body: &Function, load: Value) -> bool {
    let (table, load) = (&program.statics[table.0], &body[load]);
    let entries = table.value.as_ref().map_or(&[][..], |data| &data.late);
    let stride = match &table.ty {
        Type::Array(element, _) => program.records.size(element),
        _ => table.size,
    };
    let stride = stride.max(1) as i64;
    let offset = load.op.access().map_or(0, |access| access.offset as i16);
    let Some(start) = fixed_part(body, load.args[0], stride, 8) else {
        return false;
    };
    let start = start + i64::from(offset);
    entries.len() <= TABLE_ENTRIES
        && entries.iter().all(|&(at, _)| {
            let mut bytes = [at, at + 1].into_iter();
            bytes.all(|byte| (byte as i64 - start).rem_euclid(stride) >= load.width.into())
        })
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

pub(super) fn trace(program: &Program, graph: &CallGraph, bodies: &Bodies) -> Routes {
    let used = || {
        let ids = (0..program.statics.len()).filter(|&id| graph.used_statics[id]);
        ids.map(|id| (StaticId(id), &program.statics[id]))
    };
    let mut tracer = Tracer::default();
    for id in graph.functions() {
        match &bodies[id.0] {
            Some(body) => tracer.typed(program, bodies, id, body),
            None => visit_references(program, id, None, |symbol, _| tracer.lose(bodies, symbol)),
        }
        if graph.address_taken[id.0] {
            tracer.lose(bodies, Symbol::Function(id));
        }
    }
    for (id, it) in used() {
        let entries = it.value.as_ref().map_or(&[][..], |data| &data.late);
        let is_table = it.storage == Storage::Rom && entries.len() <= TABLE_ENTRIES;
        for (_, entry) in entries {
            if let Some(target) = target(entry).filter(|_| is_table) {
                tracer.edge(Node::Static(target), Node::Entries(id));
                tracer.read.push(Node::Static(target));
            } else {
                entry.late_size(&mut |symbol| tracer.lose(bodies, symbol));
            }
        }
    }
    let mut in_rom: Vec<_> = used().filter(|it| it.1.storage == Storage::Rom).collect();
    let addresses = reach(&tracer.forward, in_rom.iter().map(|it| Node::Static(it.0)));
    let sums = tracer.sums.iter();
    let ambiguous = sums.filter(|terms| terms.iter().all(|term| addresses.contains(term)));
    tracer.lost.extend(ambiguous.flatten());
    let seen = tracer.lost.iter().chain(&tracer.read).copied();
    let seen = reach(&tracer.backward, seen);
    let open_tables = used().filter(|it| seen.contains(&Node::Static(it.0)));
    tracer
        .lost
        .extend(open_tables.map(|it| Node::Entries(it.0)));
    let lost = reach(&tracer.backward, tracer.lost);

    let must_stay =
        |id: StaticId| lost.contains(&Node::Static(id)) || program.statics[id.0].bank.is_some();
    in_rom.sort_by_key(|(id, it)| (!must_stay(*id), it.size, it.name.clone()));
    let (mut far, mut near_bytes) = (vec![false; program.statics.len()], 0);
    for (id, it) in in_rom {
        near_bytes += it.size;
        far[id.0] = !must_stay(id) && near_bytes > NEAR_BYTES;
    }
    let sources = used().filter(|it| far[it.0.0]).map(|it| Node::Static(it.0));
    Routes {
        carriers: reach(&tracer.forward, sources),
        far,
    }
}

impl Tracer {
    fn edge(&mut self, from: Node, to: Node) {
        self.forward.entry(from).or_default().push(to);
        self.backward.entry(to).or_default().push(from);
    }

    /// Something that knows nothing of banks uses `symbol`.
    fn lose(&mut self, bodies: &Bodies, symbol: Symbol) {
        match symbol {
            Symbol::Static(id) => self.lost.push(Node::Static(id)),
            Symbol::Function(id) => {
                let count = bodies[id.0].as_ref().map_or(0, |it| it.parameters.len());
                let parameters = (0..count).map(|index| Node::Parameter(id, index));
                self.lost.extend(parameters.chain([Node::Result(id)]));
            }
        }
    }

    fn typed(&mut self, program: &Program, bodies: &Bodies, id: FunctionId, body: &Function) {
        for value in body.values() {
            let (inst, this) = (&body[value], Node::Value(id, value));
            let args: Vec<Node> = inst.args.iter().map(|&it| Node::Value(id, it)).collect();
            match inst.op {
                Op::Address(Symbol::Static(of)) => self.edge(Node::Static(of), this),
                Op::Param(index) => self.edge(Node::Parameter(id, index), this),
                Op::Get(variable) => self.edge(Node::Variable(id, variable), this),
                Op::Set(variable) => self.edge(args[0], Node::Variable(id, variable)),
                Op::Copy | Op::Phi => args.iter().for_each(|&arg| self.edge(arg, this)),
                Op::ADD => {
                    args.iter().for_each(|&arg| self.edge(arg, this));
                    self.sums.push([args[0], args[1]]);
                }
                Op::Binary(BinaryOp::Subtract) => {
                    self.edge(args[0], this);
                    self.lost.push(args[1]);
                }
                Op::Compare(_) => {}
                Op::Load(access) => match access.region {
                    Region::Static(table) if misses_pointers(program, table, body, value) => {}
                    Region::Static(table) if inst.width == 2 => {
                        self.edge(Node::Entries(table), this);
                    }
                    _ => self.read.push(args[0]),
                },
                Op::Store(_) => self.lost.push(args[1]),
                Op::Call(callee) if callee == program.helper("copy") => {
                    self.read.push(args[COPY_SOURCE]);
                }
                Op::Call(callee) if bodies[callee.0].is_some() => {
                    for (index, &arg) in args.iter().enumerate() {
                        self.edge(arg, Node::Parameter(callee, index));
                    }
                    self.edge(Node::Result(callee), this);
                }
                _ => self.lost.extend(args),
            }
        }
        for block in &body.blocks {
            if let Exit::Return(Some(value)) = block.exit {
                self.edge(Node::Value(id, value), Node::Result(id));
            }
        }
    }
}
