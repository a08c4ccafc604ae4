//! Addition, subtraction and bitwise operations.

use super::{A, Attempt, Emitter, require};
use crate::select::{Location, regs_of};
use crate::sm83::{Alu, Bare, BitOp, Instr, Operand, Pair, Reg, Regs};

const ZERO: Location = Location::Imm(0);
/// The most that is ever added by repeating `inc` or `dec`.
const LONGEST_STEP: u16 = 6;

impl Emitter {
    /// `a = x op y`. Nothing on the way changes the carry.
    pub(super) fn alu(&mut self, op: Alu, commutes: bool, x: Location, y: Location) -> Attempt {
        let is_memory = |place| matches!(place, Location::Memory(_) | Location::At(_));
        let prefers_y_first = self.is_in_a(y)
            || (!self.is_direct(y) && !self.is_in_a(x))
            || (matches!(x, Location::Imm(_)) && !is_memory(y));
        let (mut x, mut y) = if commutes && prefers_y_first {
            (y, x)
        } else {
            (x, y)
        };
        if commutes && self.is_in_a(x) && !self.is_direct(y) {
            (x, y) = (y, x);
        }
        if self.is_direct(y) && (y != A || x == A) {
            self.load_a(x)?;
            let operand = if x == y { Operand::A } else { self.source(y)? };
            return self.put(Instr::Alu(op, operand));
        }
        let spare = self.scratch(Regs::NONE)?;
        let mut first = None;
        if x == A {
            require(self.is_intact(A))?;
            first = Some(self.scratch(spare.into())?);
            self.put(Instr::copy(first?, Reg::A))?;
        }
        self.load_a(y)?;
        self.put(Instr::copy(spare, Reg::A))?;
        match first {
            Some(first) => self.put(Instr::copy(Reg::A, first))?,
            None => self.load_a(x)?,
        }
        self.put(Instr::Alu(op, Operand::Reg(spare)))
    }

    /// Changes a byte where it is, or where it is going.
    pub(super) fn modify(
        &mut self,
        result: Location,
        source: Location,
        count: usize,
        instr: impl Fn(Operand) -> Instr,
    ) -> Attempt {
        self.best(3, |it, way| {
            let place = match ([result, source, A][way], way) {
                (Location::Reg(reg), _) => {
                    it.gather(&[reg], &[source])?;
                    it.put_all(std::iter::repeat_n(instr(Operand::Reg(reg)), count))?;
                    return it.scatter(&[result], &[reg]);
                }
                (place, 0) if result == source => place,
                _ => return None,
            };
            let operand = it.source(place)?;
            it.put_all(std::iter::repeat_n(instr(operand), count))?;
            it.finish(result);
            // Each of these reads and writes the memory.
            require(count == 1)
        })
    }

    pub(super) fn add(
        &mut self,
        subtracts: bool,
        results: &[Location],
        sources: &[Location],
    ) -> Attempt {
        let (x, y) = sources.split_at(results.len());
        let constant = match *y {
            [Location::Imm(byte)] => Some(i16::from(byte as i8)),
            [Location::Imm(low), Location::Imm(high)] => Some(i16::from_le_bytes([low, high])),
            _ => None,
        };
        let step = constant.filter(|step| !subtracts && step.unsigned_abs() <= LONGEST_STEP);
        self.best(if results.len() == 2 { 8 } else { 3 }, |it, way| {
            match (way, results.len()) {
                (0, _) => it
                    .attempt(|it| it.add_bytewise(subtracts, results, x, y))
                    .or_else(|| it.add_aside(subtracts, results, x, y)),
                (1, 1) => it.modify(
                    results[0],
                    x[0],
                    step?.unsigned_abs().into(),
                    if step? < 0 { Instr::Dec } else { Instr::Inc },
                ),
                (2, 1) if subtracts => it.subtract_from(results[0], x[0], y[0]),
                (1..=3, 2) => {
                    let (pair, step) = (Pair::GENERAL[way - 1], step?);
                    it.gather(&pair.halves()?, x)?;
                    it.put_all(std::iter::repeat_n(
                        if step < 0 {
                            Instr::DecPair(pair)
                        } else {
                            Instr::IncPair(pair)
                        },
                        step.unsigned_abs().into(),
                    ))?;
                    it.scatter(results, &pair.halves()?)
                }
                (4.., 2) if !subtracts => {
                    let (pair, [x, y]) = (
                        Pair::GENERAL[1 + way % 2],
                        if way < 6 { [x, y] } else { [y, x] },
                    );
                    let [low, high] = pair.halves()?;
                    it.gather(&[Reg::L, Reg::H, low, high], &[x[0], x[1], y[0], y[1]])?;
                    it.put(Instr::AddHl(pair))?;
                    it.scatter(results, &[Reg::L, Reg::H])
                }
                _ => None,
            }
        })
    }

    fn add_bytewise(
        &mut self,
        subtracts: bool,
        results: &[Location],
        x: &[Location],
        y: &[Location],
    ) -> Attempt {
        for (index, &result) in results.iter().enumerate() {
            let is_last = index > 0 && index + 1 == results.len();
            let other = match (x[index], y[index]) {
                (other, ZERO) => Some(other),
                (ZERO, other) if !subtracts => Some(other),
                _ => None,
            };
            let other = other.filter(|&other| is_last && other != A && self.is_direct(other));
            match (other, subtracts, results[index.saturating_sub(1)]) {
                // `a` still holds the byte below, so adding and then subtracting that leaves the carry and one operand.
                (Some(other), false, Location::Reg(below)) => {
                    let operand = self.source(other)?;
                    self.put_all([
                        Instr::Alu(Alu::Adc, operand),
                        Instr::Alu(Alu::Sub, Operand::Reg(below)),
                    ])?;
                }
                (Some(other), true, _) => {
                    let operand = self.source(other)?;
                    self.put(Instr::Alu(Alu::Sbc, Operand::A))?;
                    self.put_all((other != ZERO).then_some(Instr::Alu(Alu::Add, operand)))?;
                }
                _ => {
                    let op = [[Alu::Add, Alu::Adc], [Alu::Sub, Alu::Sbc]][usize::from(subtracts)]
                        [index.min(1)];
                    self.alu(op, !subtracts, x[index], y[index])?;
                }
            }
            self.store_a(result)?;
        }
        Some(())
    }

    /// For when a low byte of the result is a higher byte of an operand.
    fn add_aside(
        &mut self,
        subtracts: bool,
        results: &[Location],
        x: &[Location],
        y: &[Location],
    ) -> Attempt {
        let regs: Vec<Reg> = (self.free() - Reg::A - regs_of(results))
            .iter()
            .take(results.len())
            .collect();
        require(results.len() > 1 && regs.len() == results.len())?;
        let (places, done): (Vec<Location>, _) = (
            regs.iter().map(|&reg| Location::Reg(reg)).collect(),
            self.state.done,
        );
        self.add_bytewise(subtracts, &places, x, y)?;
        self.state.done = done;
        self.scatter(results, &regs)
    }

    /// `x - y` is `!y + x + 1`, which suits a `y` that only `a` can hold.
    fn subtract_from(&mut self, result: Location, x: Location, y: Location) -> Attempt {
        require(x != A)?;
        self.load_a(y)?;
        self.put(Instr::Bare(Bare::Cpl))?;
        match x {
            ZERO => self.put(Instr::Inc(Operand::A))?,
            Location::Imm(byte) => {
                self.put(Instr::Alu(Alu::Add, Operand::Imm(byte.wrapping_add(1))))?
            }
            _ => self.source(x).and_then(|operand| {
                self.put_all([Instr::Inc(Operand::A), Instr::Alu(Alu::Add, operand)])
            })?,
        }
        self.store_a(result)
    }

    pub(super) fn logic(&mut self, op: Alu, result: Location, x: Location, y: Location) -> Attempt {
        self.best(2, |it, way| {
            match (way, op, y) {
                (0, Alu::Xor, Location::Imm(0xFF)) => {
                    it.load_a(x).and_then(|()| it.put(Instr::Bare(Bare::Cpl)))?
                }
                (0, ..) => it.alu(op, true, x, y)?,
                (_, Alu::Or | Alu::And, Location::Imm(mask)) => {
                    let (op, bits) = if op == Alu::Or {
                        (BitOp::Set, mask)
                    } else {
                        (BitOp::Res, !mask)
                    };
                    require(bits.is_power_of_two())?;
                    return it.modify(result, x, 1, |operand| {
                        Instr::Bit(op, bits.trailing_zeros() as u8, operand)
                    });
                }
                _ => return None,
            }
            it.store_a(result)
        })
    }
}
