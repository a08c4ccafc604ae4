//! What each operation costs under a placement, remembered so that the emitter is asked once.

use super::{ENTRY_WEIGHT, Placement};
use crate::emit::{BYTE_COST, Emitter};
use crate::frame::HRAM;
use crate::hash::Map;
use crate::select::{Location, Op};

#[derive(Default)]
pub(super) struct Prices {
    emitter: Emitter,
    places: Vec<Location>,
    /// By operation, and by the homes of its webs and the busy registers, three bits to a web.
    known: Map<(u32, u64), Option<u64>>,
    /// The effort spent on operations too wide to remember, such as a call with dozens of arguments.
    effort: usize,
}

impl Prices {
    /// Whether the search had better stop, since wide operations are making it slow.
    pub(super) fn are_too_dear(&self, placement: &Placement) -> bool {
        const FOR_ANY_FUNCTION: usize = 30_000_000;
        const FOR_EACH_OPERATION: usize = 20_000;
        self.effort > FOR_ANY_FUNCTION + FOR_EACH_OPERATION * placement.insts.len()
    }

    /// `None` if the operation cannot be done with its webs where they are.
    pub(super) fn of(&mut self, placement: &Placement, point: usize) -> Option<u64> {
        const MOST_WEBS: usize = 18;
        let inst = placement.insts[point];
        let width = inst.results.len() + inst.sources.len();
        if width > MOST_WEBS {
            self.effort = self.effort.saturating_add(width * width);
            return self.ask(placement, point);
        }
        let homes = inst
            .defines()
            .chain(inst.reads())
            .map(|web| placement.homes[web].map_or(6, |reg| reg as u64));
        let key = (
            point as u32,
            homes.fold(placement.busy(point).0.into(), |key: u64, home| {
                key << 3 | home
            }),
        );
        if let Some(&price) = self.known.get(&key) {
            return price;
        }
        let price = self.ask(placement, point);
        self.known.insert(key, price);
        price
    }

    fn ask(&mut self, placement: &Placement, point: usize) -> Option<u64> {
        // Frames start in high RAM.
        let placed = placement.place(
            point,
            &|web| (web as u32 + 1) << 16 | HRAM as u32,
            &mut self.places,
        );
        let mut price = self.emitter.emit(&placed)?;
        if matches!(placed.inst.op, Op::Entry(None) | Op::Return(None)) {
            // The callers pay for these.
            let in_memory = placed
                .results
                .iter()
                .chain(placed.sources)
                .filter(|place| matches!(place, Location::Memory(_)));
            price += in_memory.count() as u64 * (4 * ENTRY_WEIGHT + 3 * BYTE_COST);
        }
        Some(price)
    }
}
