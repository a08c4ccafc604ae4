//! Shifts by one to seven bits.

use super::{Attempt, Emitter, require};
use crate::select::{Direction, Location, regs_of};
use crate::sm83::{Alu, Bare, Instr, Operand, Pair, Reg, Regs, Shift};

/// One bit's shift of one byte: of the `first` in a chain, or of one that takes the carry.
fn shift_once(direction: Direction, first: bool, operand: Operand) -> Instr {
    match (direction, first, operand) {
        (Direction::Left, true, Operand::A) => Instr::Alu(Alu::Add, operand),
        (Direction::Left, false, Operand::A) => Instr::Bare(Bare::Rla),
        (_, false, Operand::A) => Instr::Bare(Bare::Rra),
        (Direction::Left, true, _) => Instr::Shift(Shift::Sla, operand),
        (Direction::Left, false, _) => Instr::Shift(Shift::Rl, operand),
        (Direction::Right, true, _) => Instr::Shift(Shift::Srl, operand),
        (Direction::SignedRight, true, _) => Instr::Shift(Shift::Sra, operand),
        (_, false, _) => Instr::Shift(Shift::Rr, operand),
    }
}

/// The indices of a value's bytes, in the order that the carry passes through them.
fn chain(direction: Direction, width: usize) -> impl Iterator<Item = usize> {
    (0..width).map(move |step| {
        if direction == Direction::Left {
            step
        } else {
            width - 1 - step
        }
    })
}

impl Emitter {
    pub(super) fn swap(&mut self, result: Location, source: Location) -> Attempt {
        self.modify(result, source, 1, |operand| {
            Instr::Shift(Shift::Swap, operand)
        })
    }

    pub(super) fn shift(
        &mut self,
        direction: Direction,
        count: u8,
        results: &[Location],
        sources: &[Location],
    ) -> Attempt {
        if let (&[result], &[source]) = (results, sources) {
            return self.best(2, |it, way| match way {
                0 => it.modify(result, source, count.into(), |operand| {
                    shift_once(direction, true, operand)
                }),
                _ => it.rotate_and_mask(direction, count, result, source),
            });
        }
        let top = results.len() - 1;
        self.best(7, |it, way| {
            let forced: &[(usize, Reg)] = match way {
                0 | 1 => &[],
                2 => &[(0, Reg::L), (1, Reg::H)],
                3 => &[(0, Reg::A)],
                4 => &[(top, Reg::A)],
                5 if top == 2 => &[(0, Reg::L), (1, Reg::H), (2, Reg::A)],
                6 if count == 1 => return it.shift_through_a(direction, results, sources),
                _ => return None,
            };
            let regs = it.work_registers(
                forced,
                if way == 1 {
                    [sources, results]
                } else {
                    [results, sources]
                },
            )?;
            it.gather(&regs, sources)?;
            for _ in 0..count {
                let in_hl = direction == Direction::Left && regs[..2] == [Reg::L, Reg::H];
                it.put_all(in_hl.then_some(Instr::AddHl(Pair::HL)))?;
                let steps =
                    chain(direction, regs.len())
                        .enumerate()
                        .skip(if in_hl { 2 } else { 0 });
                it.put_all(steps.map(|(step, index)| {
                    shift_once(direction, step == 0, Operand::Reg(regs[index]))
                }))?;
            }
            it.scatter(results, &regs)
        })
    }

    /// A register for each byte: the one forced on it, or that of a preferred place, or a spare.
    fn work_registers(
        &self,
        forced: &[(usize, Reg)],
        preferred: [&[Location]; 2],
    ) -> Attempt<Vec<Reg>> {
        let mut taken = forced
            .iter()
            .fold(self.state.busy, |taken, it| taken | it.1);
        let choose = |index: usize| {
            let own = preferred
                .iter()
                .flat_map(|places| (places[index].regs() - taken).iter());
            let spare = (Regs::ALL - taken - regs_of(preferred[0]) - Reg::A).iter();
            let reg = forced
                .iter()
                .filter(|it| it.0 == index)
                .map(|it| it.1)
                .chain(own)
                .chain(spare)
                .next()?;
            taken |= reg;
            Some(reg)
        };
        (0..preferred[0].len()).map(choose).collect()
    }

    fn shift_through_a(
        &mut self,
        direction: Direction,
        results: &[Location],
        sources: &[Location],
    ) -> Attempt {
        for (step, index) in chain(direction, results.len()).enumerate() {
            self.load_a(sources[index])?;
            self.put(shift_once(direction, step == 0, Operand::A))?;
            self.store_a(results[index])?;
        }
        Some(())
    }

    fn rotate_and_mask(
        &mut self,
        direction: Direction,
        count: u8,
        result: Location,
        source: Location,
    ) -> Attempt {
        require(direction != Direction::SignedRight)?;
        let (leftward, mask) = if direction == Direction::Left {
            (count, 0xFF << count)
        } else {
            (8 - count, 0xFF >> count)
        };
        self.load_a(source)?;
        match leftward {
            4 => self.put(Instr::Shift(Shift::Swap, Operand::A))?,
            ..4 => self.put_all(std::iter::repeat_n(
                Instr::Bare(Bare::Rlca),
                leftward.into(),
            ))?,
            _ => self.put_all(std::iter::repeat_n(
                Instr::Bare(Bare::Rrca),
                (8 - leftward).into(),
            ))?,
        }
        self.put(Instr::Alu(Alu::And, Operand::Imm(mask)))?;
        self.store_a(result)
    }
}
