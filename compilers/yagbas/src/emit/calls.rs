//! Calls, and keeping bytes on the stack.

use super::{Attempt, Emitter, require};
use crate::hir::FunctionId;
use crate::select::{Location, regs_of};
use crate::sm83::{Instr, Pair, Reg, Regs, Target};

const PAIRS: [Pair; 4] = [Pair::AF, Pair::BC, Pair::DE, Pair::HL];

/// The registers through which one or two bytes reach the stack. One byte is the high half.
fn stack_registers(pair: Pair, count: usize) -> Attempt<Vec<Reg>> {
    match pair.halves() {
        Some(halves) => Some(halves[2 - count..].to_vec()),
        None => (count == 1).then(|| vec![Reg::A]),
    }
}

impl Emitter {
    /// `arguments` and `results` each hold where bytes go, and where they come from.
    pub(super) fn call(
        &mut self,
        function: FunctionId,
        arguments: (&[Location], &[Location]),
        results: (&[Location], &[Location]),
        clobbers: Regs,
    ) -> Attempt {
        let overwritten = arguments
            .0
            .iter()
            .zip(arguments.1)
            .filter(|pair| pair.0 != pair.1)
            .map(|pair| pair.0);
        let changed = (clobbers | regs_of(overwritten)) & self.state.busy;
        let saved = || PAIRS.into_iter().filter(|&pair| changed.has(pair));
        let busy = self.state.busy;
        for pair in saved() {
            require(!regs_of(results.0).has(pair))?;
            self.code.push(Instr::Push(pair));
            self.state.busy = self.state.busy - pair;
        }
        self.move_all(arguments.0, arguments.1)?;
        self.code
            .push(Instr::Call(None, Target::Function(function)));
        self.state.done = Regs::NONE;
        self.receive(results.0, results.1)?;
        self.code.extend(saved().rev().map(Instr::Pop));
        self.state.busy = busy;
        Some(())
    }

    pub(super) fn push(&mut self, sources: &[Location]) -> Attempt {
        self.best(PAIRS.len(), |it, way| {
            it.gather(&stack_registers(PAIRS[way], sources.len())?, sources)?;
            it.put(Instr::Push(PAIRS[way]))
        })
    }

    pub(super) fn pop(&mut self, results: &[Location]) -> Attempt {
        self.best(PAIRS.len(), |it, way| {
            it.put(Instr::Pop(PAIRS[way]))?;
            it.scatter(results, &stack_registers(PAIRS[way], results.len())?)
        })
    }
}
