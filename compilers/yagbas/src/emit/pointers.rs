//! Operations on the byte at a pointer, and the step that may follow.

use super::{A, Attempt, Emitter, POINTEE, Placed, require};
use crate::select::{Location, Op, Pointer, regs_of};
use crate::sm83::{Address, Instr, Operand, Pair, Reg, Regs};

impl Emitter {
    pub(super) fn through_pointer(&mut self, placed: &Placed, pointer: Pointer) -> Attempt {
        if placed.inst.op == Op::Step {
            return self
                .step(placed, pointer, pointer.step)
                .and_then(|()| self.give_back());
        }
        let in_place = Pair::GENERAL.into_iter().find(|pair| {
            pair.halves()
                .is_some_and(|halves| halves.map(Location::Reg) == placed.pointer)
        });
        let may_read_first = placed.inst.op != Op::Move && !placed.results.contains(&POINTEE);
        self.best(if in_place.is_some() { 1 } else { 3 }, |it, way| {
            let pair = in_place.unwrap_or(Pair::GENERAL[way]);
            it.point(pair, placed)?;
            it.best(if may_read_first { 3 } else { 1 }, |it, way| match way {
                0 => it.operate_on_pointee(placed, pointer, pair),
                1 => it.read_then_operate(placed, pointer, pair, Reg::A),
                _ => it.read_then_operate(placed, pointer, pair, it.scratch(Regs::NONE)?),
            })
        })
    }

    /// Brings the pointer to a pair.
    fn point(&mut self, pair: Pair, placed: &Placed) -> Attempt {
        let (busy, stale) = (self.state.busy, self.state.stale);
        self.state.busy |= regs_of(placed.sources);
        self.gather(&pair.halves()?, &placed.pointer)?;
        (self.state.busy, self.state.stale, self.state.in_a) =
            (busy, (self.state.stale - pair) | stale, None);
        self.state.sources |= pair;
        Some(())
    }

    fn operate_on_pointee(&mut self, placed: &Placed, pointer: Pointer, pair: Pair) -> Attempt {
        let start = self.code.len();
        let (results, sources) = (
            replaced(placed.results, Location::At(pair)),
            replaced(placed.sources, Location::At(pair)),
        );
        self.operate(
            placed.inst,
            &results[..placed.results.len()],
            &sources[..placed.sources.len()],
        )?;
        let end = self.code.len();
        self.step_after(start, placed, pointer, pair)?;
        let jumps_early = self.code[start..end]
            .iter()
            .any(|instr| matches!(instr, Instr::Jump(..)));
        let keeps_flags = self.code[end..]
            .iter()
            .all(|instr| !instr.writes().has(Regs::FLAGS));
        require(
            self.state.outcome.is_none() || pointer.step == 0 || (keeps_flags && !jumps_early),
        )?;
        self.give_back()
    }

    fn read_then_operate(
        &mut self,
        placed: &Placed,
        pointer: Pointer,
        pair: Pair,
        reg: Reg,
    ) -> Attempt {
        let start = self.code.len();
        require(
            !regs_of(placed.sources).has(reg)
                && (Location::Reg(reg) == A
                    || !regs_of(placed.sources).has(Reg::A)
                    || pair == Pair::HL),
        )?;
        self.transfer(Location::Reg(reg), Location::At(pair))?;
        self.step_after(start, placed, pointer, pair)?;
        (self.state.done, self.state.stale, self.state.in_a) =
            (self.state.done - reg, self.state.stale - reg, None);
        self.state.sources = regs_of(placed.sources) | reg;
        self.operate(
            placed.inst,
            placed.results,
            &replaced(placed.sources, Location::Reg(reg))[..placed.sources.len()],
        )?;
        self.give_back()
    }

    /// Steps the pointer, by making the last access since `start` an `[hl++]` or `[hl--]` if it can.
    fn step_after(
        &mut self,
        start: usize,
        placed: &Placed,
        pointer: Pointer,
        pair: Pair,
    ) -> Attempt {
        if pointer.step == 0 {
            return Some(());
        }
        let (up, is_whole) = (pointer.step > 0, placed.pointer[1] == Location::Reg(Reg::H));
        let fits =
            pointer.page.map_or(
                is_whole,
                |page| if up { page.room_above } else { page.room_below },
            );
        let last = self.code[start..]
            .iter()
            .rposition(|instr| instr.reads().has(Pair::HL))
            .map(|index| start + index);
        let address = if up { Address::HlUp } else { Address::HlDown };
        let fused = last.and_then(|last| match self.code[last] {
            Instr::Ld(Operand::A, Operand::AtHl) => Some((last, Instr::LoadA(address))),
            Instr::Ld(Operand::AtHl, Operand::A) => Some((last, Instr::StoreA(address))),
            _ => None,
        });
        let is_in_hl = pair == Pair::HL
            && placed.pointer[0] == Location::Reg(Reg::L)
            && self.is_intact(Location::At(pair));
        match fused.filter(|_| {
            fits && is_in_hl
                && self.state.borrowed != Some(pair)
                && !regs_of(placed.sources).has(pair)
        }) {
            Some((last, instr)) => {
                self.code[last] = instr;
                self.step(placed, pointer, pointer.step - pointer.step.signum())
            }
            None => self.step(placed, pointer, pointer.step),
        }
    }

    fn step(&mut self, placed: &Placed, pointer: Pointer, distance: i16) -> Attempt {
        if distance == 0 {
            return Some(());
        }
        let width = if pointer.page.is_some() { 1 } else { 2 };
        let places = &placed.pointer[..width];
        require(
            !self
                .state
                .borrowed
                .is_some_and(|pair| regs_of(places).has(pair))
                && !self.state.done.has(regs_of(places)),
        )?;
        let [low, high] = distance.to_le_bytes().map(Location::Imm);
        let sources: &[Location] = if width == 1 {
            &[places[0], low]
        } else {
            &[places[0], places[1], low, high]
        };
        let busy = self.state.busy;
        self.state.busy = busy - regs_of(places);
        self.add(false, places, sources)?;
        self.state.busy = busy;
        Some(())
    }
}

/// An operation with a pointer has at most two sources.
fn replaced(places: &[Location], pointee: Location) -> [Location; 2] {
    std::array::from_fn(|index| {
        places.get(index).map_or(Location::Nowhere, |&place| {
            if place == POINTEE { pointee } else { place }
        })
    })
}
