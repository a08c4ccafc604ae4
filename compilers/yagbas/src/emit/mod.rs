//! Instructions for one operation, given where its bytes are.
//!
//! Each operation has a few ways of being written. The emitter tries them all, while it watches
//! that none changes a register that is in use or reads one that has been overwritten, and keeps
//! the cheapest. If none works, the allocator learns that the placement is impossible. With every
//! byte in memory, some way always works.

mod arithmetic;
mod calls;
mod comparisons;
mod moves;
mod pointers;
mod shifts;

use crate::select::{Inst, Location, Op, regs_of};
use crate::sm83::{Address, Alu, Bare, Condition, Instr, Label, Operand, Pair, Reg, Regs};

const A: Location = Location::Reg(Reg::A);

/// A byte of code costs as much as this many cycles at a weight of one.
pub(crate) const BYTE_COST: u64 = 24;

/// An operation and the places of its bytes.
pub(crate) struct Placed<'a> {
    pub(crate) inst: &'a Inst,
    /// A pointee is `At(SP)` until a pair is chosen for it.
    pub(crate) results: &'a [Location],
    pub(crate) sources: &'a [Location],
    pub(crate) pointer: [Location; 2],
    /// The registers that hold something else, or a source that is needed again.
    pub(crate) busy: Regs,
    /// How often it runs.
    pub(crate) weight: u64,
}

pub(crate) const POINTEE: Location = Location::At(Pair::SP);

/// Fails when the way being tried cannot work.
type Attempt<T = ()> = Option<T>;

#[derive(Clone, Copy, Default)]
struct State {
    busy: Regs,
    /// The registers that already hold results.
    done: Regs,
    /// The registers that held sources at the start, and those that have been written since.
    sources: Regs,
    stale: Regs,
    /// The same for frame bytes.
    stale_memory: [Option<u32>; 3],
    /// What `a` holds a copy of.
    in_a: Option<Location>,
    /// Reach memory with `[hl]` rather than through `a`.
    through_hl: bool,
    /// A pair that is on the stack, and so free.
    borrowed: Option<Pair>,
    /// The condition under which a branch's test holds.
    outcome: Option<Condition>,
}

#[derive(Default)]
pub(crate) struct Emitter {
    pub(crate) code: Vec<Instr>,
    state: State,
    weight: u64,
}

impl Emitter {
    /// Leaves the best instructions in `code`, and gives their cost.
    pub(crate) fn emit(&mut self, placed: &Placed) -> Option<u64> {
        self.code.clear();
        self.weight = placed.weight;
        let sources = regs_of(placed.sources) | regs_of(&placed.pointer);
        self.state = State {
            busy: placed.busy,
            sources,
            ..State::default()
        };
        let borrowable = [Pair::HL, Pair::DE, Pair::BC, Pair::AF];
        self.attempt(|it| it.with_borrowed(placed, None))
            .or_else(|| {
                self.best(borrowable.len(), |it, way| {
                    it.with_borrowed(placed, Some(borrowable[way]))
                })
            })?;
        Some(self.cost_from(0))
    }

    fn with_borrowed(&mut self, placed: &Placed, borrowed: Option<Pair>) -> Attempt {
        if let Some(pair) = borrowed {
            let uses_stack = matches!(
                placed.inst.op,
                Op::Push | Op::Pop | Op::StackAddress(_) | Op::Return(_)
            );
            let needs_flags = pair == Pair::AF && matches!(placed.inst.op, Op::Branch(..));
            require(
                self.state.busy.has(pair)
                    && !regs_of(placed.results).has(pair)
                    && !uses_stack
                    && !needs_flags,
            )?;
            self.code.push(Instr::Push(pair));
            (self.state.busy, self.state.borrowed) = (self.state.busy - pair, borrowed);
        }
        let has_memory = placed
            .results
            .iter()
            .chain(placed.sources)
            .any(|it| matches!(it, Location::Memory(_)));
        let ways = if has_memory && placed.inst.pointer.is_none() && !self.state.busy.has(Pair::HL)
        {
            2
        } else {
            1
        };
        self.best(ways, |it, way| {
            it.state.through_hl = way == 1;
            match placed.inst.pointer {
                Some(pointer) => it.through_pointer(placed, pointer),
                None => it
                    .operate(placed.inst, placed.results, placed.sources)
                    .and_then(|()| it.give_back()),
            }
        })?;
        if let (Op::Branch(_, [yes, no]), Some(outcome)) = (&placed.inst.op, self.state.outcome) {
            self.code.extend([
                Instr::Jump(Some(outcome), Label(*yes as u32)),
                Instr::Jump(None, Label(*no as u32)),
            ]);
        }
        Some(())
    }

    fn give_back(&mut self) -> Attempt {
        if let Some(pair) = self.state.borrowed.take() {
            self.code.push(Instr::Pop(pair));
            self.state.busy |= pair;
            (self.state.stale, self.state.in_a) = (self.state.stale - pair, None);
        }
        Some(())
    }

    fn operate(&mut self, inst: &Inst, results: &[Location], sources: &[Location]) -> Attempt {
        match &inst.op {
            Op::Move if inst.volatile && results == [Location::Nowhere] => self.load_a(sources[0]),
            Op::Move if results.len() == 1 => self.transfer(results[0], sources[0]),
            Op::Move => self.move_all(results, sources),
            Op::Entry(places) => places
                .as_ref()
                .map_or(Some(()), |places| self.receive(results, places)),
            Op::Return(places) => {
                places
                    .as_ref()
                    .map_or(Some(()), |places| self.move_all(places, sources))?;
                self.put(Instr::Ret(None))
            }
            Op::Add | Op::Subtract => self.add(inst.op == Op::Subtract, results, sources),
            Op::Logic(op) => self.logic(*op, results[0], sources[0], sources[1]),
            Op::Shift(direction, count) => self.shift(*direction, *count, results, sources),
            Op::Swap => self.swap(results[0], sources[0]),
            Op::SignFill => {
                self.load_a(sources[0])?;
                self.put_all([
                    Instr::Alu(Alu::Add, Operand::A),
                    Instr::Alu(Alu::Sbc, Operand::A),
                ])?;
                self.store_a(results[0])
            }
            Op::Truth(test, sense) => self.truth(*test, *sense, results[0], sources),
            Op::Branch(test, [_, no]) => self.branch(*test, Label(*no as u32), results, sources),
            Op::Call(function, arguments, returned, clobbers) => self.call(
                *function,
                (arguments, sources),
                (results, returned),
                *clobbers,
            ),
            Op::FunctionAddress(function) => self.best(3, |it, way| {
                let pair = Pair::GENERAL[way];
                it.put(Instr::LdFunction(pair, *function))?;
                it.scatter(results, &pair.halves()?)
            }),
            Op::StackAddress(offset) => self.stack_address(*offset, results),
            Op::Push => self.push(sources),
            Op::Pop => self.pop(results),
            // With interrupts off and one pending, the CPU reads the byte after `halt` twice.
            Op::Machine(Bare::Halt) => self.put_all([Bare::Halt, Bare::Nop].map(Instr::Bare)),
            Op::Machine(instruction) => self.put(Instr::Bare(*instruction)),
            Op::Jump([target]) => self.put(Instr::Jump(None, Label(*target as u32))),
            Op::Step => Some(()),
        }
    }

    fn cost_from(&self, start: usize) -> u64 {
        self.code[start..]
            .iter()
            .map(|instr| {
                u64::from(instr.cycles(false).1) * self.weight + instr.size() as u64 * BYTE_COST
            })
            .sum()
    }

    /// Runs `way`, and undoes it if it fails.
    fn attempt(&mut self, way: impl FnOnce(&mut Self) -> Attempt) -> Attempt {
        let (state, start) = (self.state, self.code.len());
        way(self).or_else(|| {
            self.state = state;
            self.code.truncate(start);
            None
        })
    }

    /// Tries `count` ways and keeps the cheapest.
    fn best(&mut self, count: usize, way: impl Fn(&mut Self, usize) -> Attempt) -> Attempt {
        let (state, start) = (self.state, self.code.len());
        let mut best: Option<(u64, State)> = None;
        for index in 0..count {
            let end = self.code.len();
            self.state = state;
            match way(self, index).map(|()| self.cost_from(end)) {
                Some(cost) if best.is_none_or(|best| cost < best.0) => {
                    self.code.drain(start..end);
                    best = Some((cost, self.state));
                }
                _ => self.code.truncate(end),
            }
        }
        self.state = best.map_or(state, |best| best.1);
        best.map(|_| ())
    }

    fn put(&mut self, instr: Instr) -> Attempt {
        let written = instr.writes() & Regs::ALL;
        require(!written.has(self.state.busy | self.state.done))?;
        self.state.stale |= written;
        if self
            .state
            .in_a
            .is_some_and(|held| written.has(held.regs() | Reg::A))
        {
            self.state.in_a = None;
        }
        self.code.push(instr);
        Some(())
    }

    fn put_all(&mut self, instrs: impl IntoIterator<Item = Instr>) -> Attempt {
        instrs.into_iter().try_for_each(|instr| self.put(instr))
    }

    /// Whether a source still holds what it did.
    fn is_intact(&self, source: Location) -> bool {
        match source {
            Location::Memory(address) => !self.state.stale_memory.contains(&Some(address)),
            _ => !self.state.stale.has(source.regs()),
        }
    }

    fn is_in_a(&self, source: Location) -> bool {
        self.state.in_a == Some(source) || (source == A && self.is_intact(A))
    }

    /// Registers that can be written without loss.
    fn free(&self) -> Regs {
        Regs::ALL - self.state.busy - self.state.done - self.state.sources
    }

    fn scratch(&self, avoiding: Regs) -> Attempt<Reg> {
        (self.free() - avoiding - Reg::A).iter().next()
    }

    /// Whether an instruction can name this place without the help of `a`.
    fn is_direct(&self, place: Location) -> bool {
        match place {
            Location::Memory(_) => self.state.through_hl,
            Location::At(pair) => pair == Pair::HL,
            _ => true,
        }
    }

    /// A place as an operand. `hl` is pointed at it first if need be.
    fn operand(&mut self, place: Location) -> Attempt<Operand> {
        match place {
            Location::Reg(reg) => Some(Operand::Reg(reg)),
            Location::Imm(byte) => Some(Operand::Imm(byte)),
            Location::At(Pair::HL) => self.is_intact(place).then_some(Operand::AtHl),
            Location::Memory(address) if self.state.through_hl => self
                .put(Instr::LdPair(Pair::HL, address as u16))
                .map(|()| Operand::AtHl),
            _ => None,
        }
    }

    fn source(&mut self, source: Location) -> Attempt<Operand> {
        require(self.is_intact(source))?;
        self.operand(source)
    }

    fn address(&self, place: Location) -> Attempt<Address> {
        match place {
            Location::Memory(address) => Some(Address::Fixed(address as u16)),
            Location::At(Pair::BC) if self.is_intact(place) => Some(Address::Bc),
            Location::At(Pair::DE) if self.is_intact(place) => Some(Address::De),
            _ => None,
        }
    }

    fn load_a(&mut self, source: Location) -> Attempt {
        if self.is_in_a(source) {
            return Some(());
        }
        require(self.is_intact(source))?;
        match self.address(source) {
            Some(address) => self.put(Instr::LoadA(address))?,
            None => self
                .operand(source)
                .and_then(|operand| self.put(Instr::Ld(Operand::A, operand)))?,
        }
        self.state.in_a = Some(source);
        Some(())
    }

    fn store_a(&mut self, result: Location) -> Attempt {
        match self.address(result) {
            _ if matches!(result, A | Location::Nowhere) => {}
            Some(address) => self.put(Instr::StoreA(address))?,
            None => self
                .operand(result)
                .and_then(|operand| self.put(Instr::Ld(operand, Operand::A)))?,
        }
        self.finish(result);
        Some(())
    }

    /// Notes that a result is in its place.
    fn finish(&mut self, result: Location) {
        match result {
            Location::Reg(reg) => self.state.done |= reg,
            Location::Memory(address) => {
                self.state.stale_memory.rotate_right(1);
                self.state.stale_memory[0] = Some(address);
                self.state.in_a = self.state.in_a.filter(|&held| held != result);
            }
            _ => {}
        }
    }
}

fn require(condition: bool) -> Attempt {
    condition.then_some(())
}
