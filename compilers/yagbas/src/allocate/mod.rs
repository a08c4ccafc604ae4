//! Stage 8: register allocation.
//!
//! The SM83's registers are too few and too unlike for colouring to do well. So the allocator
//! searches among placements, and prices each by the instructions that the emitter would really
//! write for it, weighted by how often they run.

mod prices;
mod search;

use tritboy_source::Span;

use crate::emit::{Emitter, POINTEE, Placed};
use crate::frame::Frame;
use crate::ir::BlockId;
use crate::ir::flow::Flow;
use crate::select::liveness::Liveness;
use crate::select::{Byte, Function, Inst, Location, Op, Web};
use crate::sm83::{Instr, Label, Line, Reg, Regs};

/// How often a function's first block runs.
const ENTRY_WEIGHT: u64 = 16;
const NO_WEB: u32 = u32::MAX;

pub(crate) struct Allocated {
    pub(crate) code: Vec<Line>,
    /// Where the function ended up wanting its parameters, and leaving its result.
    pub(crate) parameters: Vec<Location>,
    pub(crate) result: Vec<Location>,
}

/// The function as one list of operations, and a placement of its webs.
struct Placement<'a> {
    insts: Vec<&'a Inst>,
    weights: Vec<u64>,
    /// For each web: the operations after which it needs a place, and those that name it.
    ranges: Vec<Vec<u32>>,
    mentions: Vec<Vec<u32>>,
    /// Webs that always hold one constant, and so need no memory.
    constants: Vec<Option<u8>>,
    homes: Vec<Option<Reg>>,
    /// After each operation, the web in each register.
    occupants: Vec<[u32; 8]>,
}

/// Fails, with its span, at an operation for which no instructions were found.
pub(crate) fn allocate(
    function: &Function,
    frame: &mut Frame,
    thorough: bool,
) -> Result<Allocated, Span> {
    let flow = function.flow();
    let layout = flow.layout(|block| function.successors(block));
    let mut placement = Placement::new(function, &flow, &layout);
    search::improve(&mut placement, &function.pairs, thorough);
    let addresses = placement.assign_memory(frame);
    let mut allocated = Allocated {
        code: Vec::new(),
        parameters: Vec::new(),
        result: Vec::new(),
    };
    let (mut emitter, mut places, mut point) = (Emitter::default(), Vec::new(), 0);
    for &block in &layout {
        allocated.code.push(Line {
            instr: Instr::Label(Label(block as u32)),
            span: placement.insts[point].span,
        });
        for inst in &function.blocks[block] {
            let placed = placement.place(point, &|web| addresses[web].into(), &mut places);
            match inst.op {
                Op::Entry(None) => allocated.parameters = placed.results.to_vec(),
                Op::Return(None) => allocated.result = placed.sources.to_vec(),
                _ => {}
            }
            emitter.emit(&placed).ok_or(inst.span)?;
            allocated
                .code
                .extend(emitter.code.iter().map(|&instr| Line {
                    instr,
                    span: inst.span,
                }));
            point += 1;
        }
    }
    Ok(allocated)
}

/// Takes each loop to go round eight times, and each other branch to go either way as often.
fn block_weights(function: &Function, flow: &Flow) -> Vec<u64> {
    const HEAVIEST: u64 = 1 << 22;
    let mut weights = vec![0; function.blocks.len()];
    weights[0] = ENTRY_WEIGHT;
    for &block in &flow.order {
        if flow.is_header(block) {
            weights[block] *= 8;
        }
        let floor = (ENTRY_WEIGHT / 4) << (3 * flow.depth[block].min(6));
        weights[block] = weights[block].clamp(floor, (floor * 4).min(HEAVIEST));
        let targets = function.successors(block);
        let leaves = |&target: &BlockId| flow.depth[target] < flow.depth[block];
        let staying = targets.iter().filter(|target| !leaves(target)).count() as u64;
        for target in targets
            .iter()
            .filter(|&&target| !flow.is_back_edge(block, target))
        {
            weights[*target] += weights[block] / if leaves(target) { 8 } else { staying };
        }
    }
    weights
}

impl<'a> Placement<'a> {
    /// Starts with everything in memory.
    fn new(function: &'a Function, flow: &Flow, layout: &[BlockId]) -> Self {
        let block_weights = block_weights(function, flow);
        let (insts, weights): (Vec<&Inst>, Vec<u64>) = layout
            .iter()
            .flat_map(|&block| {
                function.blocks[block]
                    .iter()
                    .zip(std::iter::repeat(block_weights[block]))
            })
            .unzip();
        let mut mentions = vec![Vec::new(); function.webs];
        let mut constants = vec![None; function.webs];
        let mut varies = vec![false; function.webs];
        for (point, inst) in insts.iter().enumerate() {
            inst.reads()
                .chain(inst.defines())
                .for_each(|web| mentions[web].push(point as u32));
            for (index, web) in inst
                .results
                .iter()
                .enumerate()
                .filter_map(|(index, byte)| Some((index, byte.web()?)))
            {
                match inst.sources.get(index) {
                    Some(&Byte::Imm(byte)) if inst.op == Op::Move => {
                        varies[web] |= constants[web].replace(byte).is_some_and(|old| old != byte)
                    }
                    _ => varies[web] = true,
                }
            }
            let stepped = inst
                .pointer
                .filter(|it| it.step != 0)
                .into_iter()
                .flat_map(|it| [it.low, it.page.map_or(it.high, |_| it.low)]);
            stepped
                .chain(inst.reads().filter(|_| inst.op == Op::Return(None)))
                .for_each(|web| varies[web] = true);
        }
        Self {
            ranges: Liveness::new(function, flow).ranges(function, layout),
            constants: constants
                .into_iter()
                .zip(varies)
                .map(|(constant, varies)| constant.filter(|_| !varies))
                .collect(),
            homes: vec![None; function.webs],
            occupants: vec![[NO_WEB; 8]; insts.len()],
            insts,
            weights,
            mentions,
        }
    }

    /// The registers whose contents must outlast an operation.
    fn busy(&self, point: usize) -> Regs {
        let mut busy = Regs::NONE;
        for (index, &occupant) in self.occupants[point].iter().enumerate() {
            busy.0 |= u16::from(occupant != NO_WEB) << index;
        }
        self.insts[point]
            .defines()
            .filter_map(|web| self.homes[web])
            .fold(busy, |busy, reg| busy - reg)
    }

    /// `places` is the buffer that the answer borrows.
    fn place<'p>(
        &'p self,
        point: usize,
        address: &dyn Fn(Web) -> u32,
        places: &'p mut Vec<Location>,
    ) -> Placed<'p> {
        let inst = self.insts[point];
        let locate = |byte: Byte, is_result: bool| match byte {
            Byte::Web(web) => match (self.homes[web], self.constants[web]) {
                (Some(reg), _) => Location::Reg(reg),
                (None, Some(_)) if is_result => Location::Nowhere,
                (None, Some(byte)) => Location::Imm(byte),
                (None, None) => Location::Memory(address(web)),
            },
            Byte::Imm(byte) => Location::Imm(byte),
            Byte::Memory(address) => Location::Memory(address.into()),
            Byte::Pointee => POINTEE,
            Byte::Discard => Location::Nowhere,
        };
        places.clear();
        places.extend(
            inst.results
                .iter()
                .map(|&byte| locate(byte, true))
                .chain(inst.sources.iter().map(|&byte| locate(byte, false))),
        );
        let (results, sources) = places.split_at(inst.results.len());
        let mut pointer = inst.pointer.map_or([Location::Nowhere; 2], |it| {
            [it.low, it.high].map(|web| locate(Byte::Web(web), false))
        });
        if inst.op == Op::Step && inst.pointer.is_some_and(|it| it.page.is_some()) {
            pointer[1] = Location::Nowhere;
        }
        Placed {
            inst,
            results,
            sources,
            pointer,
            busy: self.busy(point),
            weight: self.weights[point],
        }
    }

    /// Webs that are never needed at the same time share a byte of the frame.
    fn assign_memory(&self, frame: &mut Frame) -> Vec<u16> {
        let extent = |web: Web| {
            let points = self.ranges[web].iter().chain(&self.mentions[web]);
            Some((*points.clone().min()?, *points.max()?, web))
        };
        let in_memory = (0..self.homes.len())
            .filter(|&web| self.homes[web].is_none() && self.constants[web].is_none());
        let mut extents: Vec<(u32, u32, Web)> = in_memory.filter_map(extent).collect();
        extents.sort_unstable();
        let mut addresses = vec![0; self.homes.len()];
        let mut in_use = std::collections::BinaryHeap::new();
        for (first, last, web) in extents {
            let reused = in_use
                .peek()
                .is_some_and(|&std::cmp::Reverse((end, _))| end < first)
                .then(|| in_use.pop())
                .flatten();
            addresses[web] = reused.map_or_else(|| frame.scalar(1), |it| it.0.1);
            in_use.push(std::cmp::Reverse((last, addresses[web])));
        }
        addresses
    }
}
