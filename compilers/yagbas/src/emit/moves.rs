//! Moves: one at a time, and many at once.

use super::{A, Attempt, Emitter, require};
use crate::hash::Set;
use crate::select::{Location, regs_of};
use crate::sm83::{Instr, Pair, Reg, Regs};

type Move = (Location, Location);

impl Emitter {
    fn goes_through_a(&self, (to, from): Move) -> bool {
        let is_memory = |place| matches!(place, Location::Memory(_) | Location::At(_));
        to != A
            && from != A
            && (!self.is_direct(to) || !self.is_direct(from) || (is_memory(to) && is_memory(from)))
    }

    pub(super) fn transfer(&mut self, to: Location, from: Location) -> Attempt {
        if to == Location::Nowhere {
            return Some(());
        }
        if to == from && !matches!(to, Location::At(_)) {
            require(self.is_intact(from))?;
        } else if to == A || self.is_in_a(from) || self.goes_through_a((to, from)) {
            self.load_a(from)?;
            return self.store_a(to);
        } else {
            let (to, operand) = (self.operand(to)?, self.source(from)?);
            self.put(Instr::Ld(to, operand))?;
        }
        self.finish(to);
        Some(())
    }

    /// Moves every source to its result as if at one moment.
    pub(super) fn move_all(&mut self, results: &[Location], sources: &[Location]) -> Attempt {
        let mut pending: Vec<Move> = Vec::with_capacity(results.len());
        for (&to, &from) in results
            .iter()
            .zip(sources)
            .filter(|pair| *pair.0 != Location::Nowhere)
        {
            require(self.is_intact(from))?;
            if to == from {
                self.finish(to)
            } else {
                pending.push((to, from))
            }
        }
        self.state.stale_memory = Default::default();
        let mut detours = pending.len() + 1;
        while !pending.is_empty() {
            if let Some(index) = self.next_move(&pending) {
                let (to, from) = pending.remove(index);
                self.move_one(to, from, &mut pending)?;
            } else {
                detours = detours.checked_sub(1)?;
                self.set_aside(&mut pending)?;
            }
        }
        Some(())
    }

    /// A move that overwrites nothing still needed. `a` is emptied first and filled last.
    fn next_move(&self, pending: &[Move]) -> Option<usize> {
        const MOST_SCANNED: usize = 16;
        let sources = || pending.iter().map(|other| other.1);
        let many: Option<Set<Location>> =
            (pending.len() > MOST_SCANNED).then(|| sources().collect());
        let is_needed = |place: Location| match &many {
            Some(sources) => sources.contains(&place),
            None => sources().any(|source| source == place),
        };
        let a_has_work = pending.iter().any(|&other| self.goes_through_a(other));
        let is_ready = |&(to, from): &Move| {
            !(is_needed(to)
                || (is_needed(A) && self.goes_through_a((to, from)))
                || (to == A && a_has_work))
        };
        let rank = |&(to, from): &Move| {
            (
                from != A,
                !matches!(to, Location::Memory(_)),
                matches!(from, Location::Imm(_)),
            )
        };
        (0..pending.len())
            .filter(|&index| is_ready(&pending[index]))
            .min_by_key(|&index| rank(&pending[index]))
    }

    /// Loads a whole pair where both halves are constants.
    fn move_one(&mut self, to: Location, from: Location, pending: &mut Vec<Move>) -> Attempt {
        if let (Location::Reg(reg), Location::Imm(byte)) = (to, from)
            && let Some(halves) = reg.pair().halves()
            && let Some(index) = pending.iter().position(|other| {
                other.0.regs().has(reg.pair()) && matches!(other.1, Location::Imm(_))
            })
            && !pending.iter().any(|other| other.1.regs().has(reg.pair()))
            && let (_, Location::Imm(other)) = pending.remove(index)
        {
            self.put(Instr::LdPair(
                reg.pair(),
                u16::from_le_bytes(if reg == halves[0] {
                    [byte, other]
                } else {
                    [other, byte]
                }),
            ))?;
            self.state.done |= reg.pair();
            return Some(());
        }
        self.transfer(to, from)
    }

    /// Breaks a deadlock by copying one source to a spare register.
    fn set_aside(&mut self, pending: &mut [Move]) -> Attempt {
        let needed = regs_of(pending.iter().map(|it| &it.1));
        let blocking = pending
            .iter()
            .map(|it| it.1)
            .find(|&from| pending.iter().any(|other| other.0 == from));
        let source = if needed.has(Reg::A) { A } else { blocking? };
        let mut spare = Regs::ALL - self.state.busy - self.state.done - needed;
        if pending.iter().any(|&it| self.goes_through_a(it)) {
            spare = spare - Reg::A;
        }
        let unwanted = spare - regs_of(pending.iter().map(|it| &it.0));
        let reg = unwanted.iter().chain(spare.iter()).next()?;
        self.transfer(Location::Reg(reg), source)?;
        (self.state.done, self.state.stale, self.state.in_a) =
            (self.state.done - reg, self.state.stale - reg, None);
        pending
            .iter_mut()
            .filter(|it| it.1 == source)
            .for_each(|it| it.1 = Location::Reg(reg));
        Some(())
    }

    /// Brings sources to registers in which they can then be changed.
    pub(super) fn gather(&mut self, regs: &[Reg], sources: &[Location]) -> Attempt {
        let (places, done) = (locations(regs), self.state.done);
        self.move_all(&places[..regs.len()], sources)?;
        self.state.done = done;
        Some(())
    }

    /// Takes results from the registers in which they were made.
    pub(super) fn scatter(&mut self, results: &[Location], regs: &[Reg]) -> Attempt {
        self.receive(results, &locations(regs)[..regs.len()])
    }

    /// Takes results from places that have just been written.
    pub(super) fn receive(&mut self, results: &[Location], places: &[Location]) -> Attempt {
        (self.state.stale, self.state.stale_memory, self.state.in_a) =
            (self.state.stale - regs_of(places), Default::default(), None);
        self.move_all(results, places)
    }

    pub(super) fn stack_address(&mut self, offset: u16, results: &[Location]) -> Attempt {
        let saved = self.state.busy.has(Pair::HL);
        if saved {
            require(!regs_of(results).has(Pair::HL))?;
            self.code.push(Instr::Push(Pair::HL));
            (self.state.busy, self.state.borrowed) = (self.state.busy - Pair::HL, Some(Pair::HL));
        }
        let offset = offset.wrapping_add(if saved { 2 } else { 0 });
        match i8::try_from(offset) {
            Ok(offset) => self.put(Instr::HlFromSp(offset))?,
            Err(_) => self.put_all([Instr::LdPair(Pair::HL, offset), Instr::AddHl(Pair::SP)])?,
        }
        self.scatter(results, &[Reg::L, Reg::H])
    }
}

fn locations(regs: &[Reg]) -> [Location; 7] {
    std::array::from_fn(|index| {
        regs.get(index)
            .map_or(Location::Nowhere, |&reg| Location::Reg(reg))
    })
}
