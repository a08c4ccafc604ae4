//! Where the address of each ROM static can go.

use super::tables::{Layout, entries, target};
use crate::arithmetic::BinaryOp;
use crate::calls::{Bodies, CallGraph, visit_references};
use crate::hash::{Map, Set};
use crate::hir::{FunctionId, Program, StaticId, Storage, Symbol};
use crate::ir::{Exit, Function, Op, Region, Value};

/// Bank 0 is read fastest, so the smallest statics stay there until they come to this many bytes.
const NEAR_BYTES: usize = 2048;

/// Something that may hold an address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Static(StaticId),
    /// The pointers in a table.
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
    tables: Map<StaticId, Layout>,
    forward: Map<Node, Vec<Node>>,
    backward: Map<Node, Vec<Node>>,
    /// Addresses that go where no bank can follow.
    lost: Vec<Node>,
    /// Addresses that are read or written through, other than for a whole entry of a named table.
    followed: Vec<Node>,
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

pub(super) fn trace(program: &Program, graph: &CallGraph, bodies: &Bodies) -> Routes {
    let used = || {
        let ids = (0..program.statics.len()).filter(|&id| graph.used_statics[id]);
        ids.map(|id| (StaticId(id), &program.statics[id]))
    };
    let layouts = used().filter_map(|(id, it)| Some((id, Layout::of(it, &program.records)?)));
    let mut tracer = Tracer {
        tables: layouts.collect(),
        ..Tracer::default()
    };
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
        for (_, entry) in entries(it) {
            if let Some(target) = target(entry).filter(|_| tracer.tables.contains_key(&id)) {
                tracer.enter(Node::Static(target), id);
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
    let seen = tracer.lost.iter().chain(&tracer.followed).copied();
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

    /// Puts an address in a table. If it is that of another table, that one's entries are lost.
    fn enter(&mut self, address: Node, table: StaticId) {
        self.edge(address, Node::Entries(table));
        self.followed.push(address);
    }

    /// The table of which an access may reach one whole pointer.
    fn access(
        &mut self,
        id: FunctionId,
        body: &Function,
        access: Value,
        region: Region,
    ) -> Option<StaticId> {
        if let Region::Static(table) = region {
            if self.tables.get(&table)?.misses_pointers(body, access) {
                return None;
            }
            if body[access].width == 2 {
                return Some(table);
            }
        }
        self.followed.push(Node::Value(id, body[access].args[0]));
        None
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
                Op::Load(access) => {
                    if let Some(table) = self.access(id, body, value, access.region) {
                        self.edge(Node::Entries(table), this);
                    }
                }
                Op::Store(access) => match self.access(id, body, value, access.region) {
                    Some(table) => self.enter(args[1], table),
                    None => self.lost.push(args[1]),
                },
                Op::Call(callee) if callee == program.helper("copy") => {
                    self.followed.extend(&args[..2])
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
