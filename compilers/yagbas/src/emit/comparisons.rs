//! Tests, as branches and as values.

use super::{Attempt, Emitter, require};
use crate::select::{Location, Test};
use crate::sm83::{Alu, Bare, BitOp, Condition, Instr, Label, Operand};

const ZERO: Location = Location::Imm(0);

impl Emitter {
    /// Sets the flags and the outcome. Only early jumps are written here.
    pub(super) fn branch(
        &mut self,
        test: Test,
        no: Label,
        results: &[Location],
        sources: &[Location],
    ) -> Attempt {
        let (x, y) = sources.split_at(sources.len() / 2);
        self.best(3, |it, way| {
            it.state.outcome = Some(match (test, way) {
                (Test::Equal, 0) => it.equal_bytewise(x, y, no)?,
                (Test::Equal, 1) => it.all_zero(x, y)?,
                (Test::Less, 0) => it.less(x, y)?,
                (Test::Less, 1) => it.not_less(x, y)?,
                (Test::Less, _) if x.len() == 1 => {
                    it.alu(Alu::Cp, false, y[0], x[0])?;
                    it.jump_early(Condition::Carry, no)?;
                    Condition::NotZero
                }
                (Test::BitClear(bit), 0) => {
                    let operand = it
                        .source(sources[0])
                        .filter(|operand| !matches!(operand, Operand::Imm(_)))?;
                    it.put(Instr::Bit(BitOp::Bit, bit, operand))?;
                    Condition::Zero
                }
                (Test::BitClear(bit), 1) => it.bit_through_a(bit, sources[0])?,
                (Test::StepsToZero(step), 0) => {
                    it.modify(
                        results[0],
                        sources[0],
                        1,
                        if step < 0 { Instr::Dec } else { Instr::Inc },
                    )?;
                    Condition::Zero
                }
                _ => return None,
            });
            Some(())
        })
    }

    /// Not while a pair waits on the stack.
    fn jump_early(&mut self, condition: Condition, target: Label) -> Attempt {
        require(self.state.borrowed.is_none())?;
        self.put(Instr::Jump(Some(condition), target))
    }

    fn equal_bytewise(
        &mut self,
        x: &[Location],
        y: &[Location],
        differs: Label,
    ) -> Attempt<Condition> {
        // The byte in `a` goes first, before anything overwrites it.
        let first = (0..x.len())
            .find(|&index| self.is_in_a(x[index]) || self.is_in_a(y[index]))
            .unwrap_or(0);
        for step in 0..x.len() {
            if step > 0 {
                self.jump_early(Condition::NotZero, differs)?;
            }
            let (x, y) = (x[(first + step) % x.len()], y[(first + step) % x.len()]);
            self.best(3, |it, way| match (way, x, y) {
                (0, _, ZERO) => it
                    .load_a(x)
                    .and_then(|()| it.put(Instr::Alu(Alu::Or, Operand::A))),
                (0, ..) => it.alu(Alu::Cp, true, x, y),
                (1, _, Location::Imm(1)) => {
                    it.load_a(x).and_then(|()| it.put(Instr::Dec(Operand::A)))
                }
                (1, _, Location::Imm(0xFF)) => {
                    it.load_a(x).and_then(|()| it.put(Instr::Inc(Operand::A)))
                }
                (2, Location::Reg(reg), ZERO) if it.is_intact(x) => {
                    it.code
                        .extend([Instr::Inc(Operand::Reg(reg)), Instr::Dec(Operand::Reg(reg))]);
                    Some(())
                }
                _ => None,
            })?;
        }
        Some(Condition::Zero)
    }

    fn all_zero(&mut self, x: &[Location], y: &[Location]) -> Attempt<Condition> {
        require(x.len() > 1 && y.iter().all(|&byte| byte == ZERO))?;
        let first = x
            .iter()
            .position(|&byte| self.is_in_a(byte) || !self.is_direct(byte))
            .unwrap_or(0);
        self.load_a(x[first])?;
        for index in (0..x.len()).filter(|&index| index != first) {
            let operand = self.source(x[index])?;
            self.put(Instr::Alu(Alu::Or, operand))?;
        }
        Some(Condition::Zero)
    }

    fn less(&mut self, x: &[Location], y: &[Location]) -> Attempt<Condition> {
        (0..x.len()).try_for_each(|index| {
            self.alu(
                if index == 0 { Alu::Cp } else { Alu::Sbc },
                false,
                x[index],
                y[index],
            )
        })?;
        Some(Condition::Carry)
    }

    /// `y - x - 1` borrows unless `x < y`.
    fn not_less(&mut self, x: &[Location], y: &[Location]) -> Attempt<Condition> {
        self.put(Instr::Bare(Bare::Scf))?;
        (0..x.len()).try_for_each(|index| self.alu(Alu::Sbc, false, y[index], x[index]))?;
        Some(Condition::NoCarry)
    }

    /// The condition under which the bit is clear.
    fn bit_through_a(&mut self, bit: u8, source: Location) -> Attempt<Condition> {
        self.load_a(source)?;
        match bit {
            0 => self
                .put(Instr::Bare(Bare::Rrca))
                .map(|()| Condition::NoCarry),
            7 => self
                .put(Instr::Bare(Bare::Rlca))
                .map(|()| Condition::NoCarry),
            _ => self
                .put(Instr::Bit(BitOp::Bit, bit, Operand::A))
                .map(|()| Condition::Zero),
        }
    }

    /// Brings the test's answer to the carry, and from there to a byte.
    pub(super) fn truth(
        &mut self,
        test: Test,
        sense: bool,
        result: Location,
        sources: &[Location],
    ) -> Attempt {
        let (x, y) = sources.split_at(sources.len() / 2);
        self.best(2, |it, way| {
            let holds = match (test, way) {
                (Test::Less, 0) => it.less(x, y)?,
                (Test::Less, _) => it.not_less(x, y)?,
                (Test::Equal, 0) => {
                    if y[0] == ZERO {
                        it.load_a(x[0])?
                    } else {
                        it.alu(Alu::Xor, true, x[0], y[0])?
                    }
                    it.put(Instr::Alu(Alu::Cp, Operand::Imm(1)))?;
                    Condition::Carry
                }
                (Test::BitClear(bit @ (0 | 7)), 0) => it.bit_through_a(bit, sources[0])?,
                (Test::BitClear(bit), _) => {
                    it.load_a(sources[0])?;
                    it.put_all([
                        Instr::Alu(Alu::And, Operand::Imm(1 << bit)),
                        Instr::Alu(Alu::Cp, Operand::Imm(1)),
                    ])?;
                    Condition::Carry
                }
                _ => return None,
            };
            let last = if (holds == Condition::Carry) == sense {
                Instr::Alu(Alu::And, Operand::Imm(1))
            } else {
                Instr::Inc(Operand::A)
            };
            it.put_all([Instr::Alu(Alu::Sbc, Operand::A), last])?;
            it.store_a(result)
        })
    }
}
