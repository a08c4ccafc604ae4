//! Knows which registers will be read again, to drop dead instructions and join neighbours.

use super::Knowledge;
use crate::hash::Map;
use crate::sm83::{Address, Alu, Bare, BitOp, Instr, Label, Line, Operand, Pair, Reg, Regs};

/// What is live before an instruction, given what is live after it.
fn live_before(
    instr: Instr,
    after: Regs,
    labels: &Map<Label, Regs>,
    knowledge: &Knowledge,
) -> Regs {
    let onward = if instr.ends_flow() { Regs::NONE } else { after };
    instr.reads()
        | match instr {
            Instr::Jump(_, label) => onward | labels.get(&label).copied().unwrap_or_default(),
            Instr::Ret(_) => onward | knowledge.result,
            Instr::Call(condition, target) => {
                let (reads, changes) = (knowledge.callee)(target);
                reads
                    | if condition.is_some() {
                        after
                    } else {
                        after - changes - Regs::FLAGS
                    }
            }
            Instr::Bare(Bare::Breakpoint) => after,
            _ => after - instr.writes(),
        }
}

fn live_at_labels(code: &[Line], knowledge: &Knowledge) -> Map<Label, Regs> {
    let mut labels = Map::default();
    loop {
        let (mut live, mut changed) = (Regs::NONE, false);
        for line in code.iter().rev() {
            live = live_before(line.instr, live, &labels, knowledge);
            if let Instr::Label(label) = line.instr {
                changed |= labels.insert(label, live).unwrap_or_default() != live;
            }
        }
        if !changed {
            return labels;
        }
    }
}

pub(super) fn drop_and_join(code: &mut Vec<Line>, knowledge: &Knowledge) {
    let labels = live_at_labels(code, knowledge);
    let (mut kept, mut live) = (Vec::with_capacity(code.len()), Regs::NONE);
    while let Some(mut line) = code.pop() {
        if is_dead(line.instr, live, knowledge) {
            continue;
        }
        if let Some(previous) = code.last().copied()
            && let Some(joined) = join(previous.instr, line.instr, live)
        {
            code.pop();
            code.extend(joined.into_iter().map(|instr| Line { instr, ..previous }));
            continue;
        }
        line.instr = cheaper(line.instr, live);
        live = live_before(line.instr, live, &labels, knowledge);
        kept.push(line);
    }
    kept.reverse();
    *code = kept;
}

fn is_dead(instr: Instr, live: Regs, knowledge: &Knowledge) -> bool {
    let only_computes = match instr {
        Instr::Ld(to, from) => to != Operand::AtHl && from != Operand::AtHl,
        Instr::Alu(_, operand)
        | Instr::Inc(operand)
        | Instr::Dec(operand)
        | Instr::Shift(_, operand)
        | Instr::Bit(_, _, operand) => operand != Operand::AtHl,
        Instr::LdPair(pair, _) | Instr::IncPair(pair) | Instr::DecPair(pair) => pair != Pair::SP,
        Instr::LoadA(Address::Fixed(address)) => (knowledge.is_private)(address),
        _ => false,
    };
    only_computes && !instr.writes().has(live)
}

fn cheaper(instr: Instr, live: Regs) -> Instr {
    match instr {
        Instr::Ld(Operand::A, Operand::Imm(0)) if !live.has(Regs::FLAGS) => {
            Instr::Alu(Alu::Xor, Operand::A)
        }
        Instr::Alu(Alu::Add, Operand::Imm(1)) if !live.has(Regs::CARRY) => Instr::Inc(Operand::A),
        Instr::Alu(Alu::Add, Operand::Imm(0xFF)) if !live.has(Regs::CARRY) => {
            Instr::Dec(Operand::A)
        }
        _ => instr,
    }
}

/// Something better than two neighbours. `live` is what is live after both.
fn join(first: Instr, second: Instr, live: Regs) -> Option<Vec<Instr>> {
    use Operand::{AtHl, Imm};
    let hl_step = match second {
        Instr::IncPair(Pair::HL) => Some(Address::HlUp),
        Instr::DecPair(Pair::HL) => Some(Address::HlDown),
        _ => None,
    };
    Some(match (first, second) {
        (Instr::Ld(Operand::A, AtHl), _) if hl_step.is_some() => vec![Instr::LoadA(hl_step?)],
        (Instr::Ld(AtHl, Operand::A), _) if hl_step.is_some() => vec![Instr::StoreA(hl_step?)],
        (Instr::Ld(Operand::Reg(reg), AtHl), _)
            if hl_step.is_some() && !live.has(Reg::A) && reg.pair() != Pair::HL =>
        {
            vec![Instr::LoadA(hl_step?), Instr::copy(reg, Reg::A)]
        }
        (Instr::Ld(AtHl, from), _) if hl_step.is_some() && !live.has(Reg::A) => {
            vec![Instr::Ld(Operand::A, from), Instr::StoreA(hl_step?)]
        }
        (Instr::IncPair(x), Instr::DecPair(y)) | (Instr::DecPair(x), Instr::IncPair(y))
            if x == y =>
        {
            Vec::new()
        }
        (Instr::Pop(x), Instr::Push(y)) if x == y && !live.has(x) => Vec::new(),
        (Instr::Ld(Operand::Reg(x), Imm(first)), Instr::Ld(Operand::Reg(y), Imm(second)))
            if x != y && x.pair() == y.pair() =>
        {
            let bytes = if Pair::of(x, y).is_some() {
                [first, second]
            } else {
                [second, first]
            };
            vec![Instr::LdPair(x.pair(), u16::from_le_bytes(bytes))]
        }
        // A register that only passes a byte along.
        (Instr::Ld(middle @ Operand::Reg(reg), from), _) if !live.has(reg) => match second {
            Instr::Ld(to, read)
                if read == middle
                    && !(to == AtHl && (from == AtHl || reg.pair() == Pair::HL))
                    && to != from =>
            {
                vec![Instr::Ld(to, from)]
            }
            Instr::Alu(op, read) if read == middle && reg != Reg::A && from != Operand::A => {
                vec![Instr::Alu(op, from)]
            }
            Instr::Bit(BitOp::Bit, bit, read) if read == middle && !matches!(from, Imm(_)) => {
                vec![Instr::Bit(BitOp::Bit, bit, from)]
            }
            _ => return None,
        },
        _ => return None,
    })
}
