//! Follows what each register holds, to drop loads and tests that change nothing.

use super::Knowledge;
use crate::hash::Map;
use crate::sm83::{Address, Alu, Instr, Label, Line, Operand, Pair, Reg, Regs};

/// Values below 256 are constants; the others are only known to equal themselves.
type Value = u32;

#[derive(Clone, Default)]
struct Contents {
    regs: [Value; 8],
    /// A few bytes of the frame.
    memory: Vec<(u16, Value)>,
    /// The value that the zero flag tells about.
    tested: Option<Value>,
}

struct Tracker<'a> {
    knowledge: &'a Knowledge<'a>,
    now: Contents,
    unknowns: Value,
}

pub(super) fn reuse_values(code: &mut Vec<Line>, knowledge: &Knowledge) {
    let mut references: Map<Label, usize> = Map::default();
    for line in code.iter() {
        if let Instr::Jump(_, label) = line.instr {
            *references.entry(label).or_default() += 1;
        }
    }
    let mut tracker = Tracker {
        knowledge,
        now: Contents::default(),
        unknowns: 255,
    };
    tracker.forget_everything();
    let mut at_jumps: Map<Label, Vec<Contents>> = Map::default();
    let (mut improved, mut falls_through) = (Vec::with_capacity(code.len()), true);
    for (index, &line) in code.iter().enumerate() {
        match line.instr {
            Instr::Label(label) => {
                let mut arrivals = at_jumps.remove(&label).unwrap_or_default();
                let all_seen = references.get(&label) == Some(&arrivals.len());
                arrivals.extend(falls_through.then(|| tracker.now.clone()));
                tracker.merge(if all_seen { &arrivals } else { &[] });
            }
            Instr::Jump(_, label) => at_jumps.entry(label).or_default().push(tracker.now.clone()),
            _ => {}
        }
        falls_through = !line.instr.ends_flow();
        let only_zero_is_read = code
            .get(index + 1)
            .is_some_and(|next| next.instr.reads() & Regs::FLAGS == Regs::ZERO);
        if let Some(instr) = tracker.cheapest(line.instr, only_zero_is_read) {
            tracker.run(line.instr);
            improved.push(Line { instr, ..line });
        }
    }
    *code = improved;
}

impl Tracker<'_> {
    fn unknown(&mut self) -> Value {
        self.unknowns += 1;
        self.unknowns
    }

    fn forget_everything(&mut self) {
        self.now = Contents {
            regs: [(); 8].map(|()| self.unknown()),
            ..Contents::default()
        };
    }

    /// Keeps what is the same on every way in.
    fn merge(&mut self, arrivals: &[Contents]) {
        self.forget_everything();
        let Some((first, others)) = arrivals.split_first() else {
            return;
        };
        for index in (0..8).filter(|&index| {
            others
                .iter()
                .all(|other| other.regs[index] == first.regs[index])
        }) {
            self.now.regs[index] = first.regs[index];
        }
        self.now.memory = first
            .memory
            .iter()
            .copied()
            .filter(|byte| others.iter().all(|other| other.memory.contains(byte)))
            .collect();
    }

    fn value(&self, operand: Operand) -> Option<Value> {
        match operand {
            Operand::Reg(reg) => Some(self.now.regs[reg as usize]),
            Operand::Imm(byte) => Some(byte.into()),
            Operand::AtHl => None,
        }
    }

    fn stored(&self, address: u16) -> Option<Value> {
        self.now
            .memory
            .iter()
            .find(|byte| byte.0 == address)
            .map(|byte| byte.1)
    }

    fn holder(&self, value: Value) -> Option<Operand> {
        Reg::ALL
            .into_iter()
            .find(|&reg| self.now.regs[reg as usize] == value)
            .map(Operand::Reg)
    }

    /// An instruction with the same effect, or none if it has none.
    fn cheapest(&self, instr: Instr, only_zero_is_read: bool) -> Option<Instr> {
        let a = self.now.regs[Reg::A as usize];
        Some(match instr {
            Instr::Ld(to @ Operand::Reg(_), from) if self.value(to) == self.value(from) => {
                return None;
            }
            Instr::Ld(to, Operand::Imm(byte)) => self
                .holder(byte.into())
                .map_or(instr, |from| Instr::Ld(to, from)),
            Instr::Alu(op, Operand::Imm(byte)) => self
                .holder(byte.into())
                .filter(|&from| from != Operand::A)
                .map_or(instr, |from| Instr::Alu(op, from)),
            Instr::LoadA(Address::Fixed(address)) | Instr::StoreA(Address::Fixed(address))
                if self.stored(address) == Some(a) =>
            {
                return None;
            }
            Instr::LoadA(Address::Fixed(address)) => self
                .stored(address)
                .and_then(|value| self.holder(value))
                .map_or(instr, |from| Instr::Ld(Operand::A, from)),
            Instr::Alu(Alu::Or, Operand::A) if only_zero_is_read && self.now.tested == Some(a) => {
                return None;
            }
            Instr::LdPair(pair, word) => return self.cheapest_pair_load(pair, word),
            _ => instr,
        })
    }

    fn cheapest_pair_load(&self, pair: Pair, word: u16) -> Option<Instr> {
        let Some(halves) = pair.halves() else {
            return Some(Instr::LdPair(pair, word));
        };
        let (held, wanted) = (
            halves.map(|reg| self.now.regs[reg as usize]),
            word.to_le_bytes(),
        );
        let holds = |word: u16| held == word.to_le_bytes().map(Value::from);
        let load = |half: usize| Instr::Ld(Operand::Reg(halves[half]), Operand::Imm(wanted[half]));
        Some(match () {
            () if holds(word) => return None,
            () if holds(word.wrapping_sub(1)) => Instr::IncPair(pair),
            () if holds(word.wrapping_add(1)) => Instr::DecPair(pair),
            () if held[1] == wanted[1].into() => load(0),
            () if held[0] == wanted[0].into() => load(1),
            () => Instr::LdPair(pair, word),
        })
    }

    fn run(&mut self, instr: Instr) {
        const MOST_BYTES: usize = 16;
        let mut written = instr.writes();
        if let Instr::Call(_, target) = instr {
            written |= (self.knowledge.callee)(target).1 | Regs::FLAGS;
        }
        let loaded = match instr {
            Instr::Ld(_, from) => self.value(from),
            Instr::Alu(Alu::Xor, Operand::A) => Some(0),
            _ => None,
        };
        for reg in written.iter() {
            self.now.regs[reg as usize] = loaded.unwrap_or_else(|| self.unknown());
        }
        if written.has(Regs::ZERO) {
            self.now.tested = match instr {
                Instr::Alu(op, _) if op != Alu::Cp => self.value(Operand::A),
                Instr::Inc(operand) | Instr::Dec(operand) | Instr::Shift(_, operand) => {
                    self.value(operand)
                }
                _ => None,
            };
        }
        match instr {
            Instr::LdPair(pair, word) => {
                pair.halves()
                    .into_iter()
                    .flatten()
                    .zip(word.to_le_bytes())
                    .for_each(|(reg, byte)| self.now.regs[reg as usize] = byte.into());
            }
            Instr::LoadA(Address::Fixed(address)) | Instr::StoreA(Address::Fixed(address))
                if (self.knowledge.is_private)(address) =>
            {
                self.now.memory.retain(|byte| byte.0 != address);
                self.now.memory.truncate(MOST_BYTES);
                self.now
                    .memory
                    .insert(0, (address, self.now.regs[Reg::A as usize]));
            }
            Instr::Call(..)
            | Instr::StoreA(Address::HlUp | Address::HlDown)
            | Instr::Ld(Operand::AtHl, _) => self.now.memory.clear(),
            Instr::Inc(Operand::AtHl)
            | Instr::Dec(Operand::AtHl)
            | Instr::Shift(_, Operand::AtHl)
            | Instr::Bit(_, _, Operand::AtHl) => {
                self.now.memory.clear();
            }
            _ => {}
        }
    }
}
