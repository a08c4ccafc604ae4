//! From instructions to bytes, with each jump as short as will reach.

use super::Place;
use crate::hash::Map;
use crate::sm83::{Instr, Label, Line, Target};

pub(crate) struct Offsets {
    /// Where each instruction starts, and then the end.
    pub(crate) starts: Vec<usize>,
    pub(crate) is_long: Vec<bool>,
    pub(crate) labels: Map<Label, usize>,
}

/// Jumps start long. Shortening one never lengthens another, so every round is safe to stop at.
pub(crate) fn offsets(code: &[Line]) -> Offsets {
    const ROUNDS: usize = 3;
    let mut is_long: Vec<bool> = code
        .iter()
        .map(|line| matches!(line.instr, Instr::Jump(..)))
        .collect();
    let mut round = 0;
    loop {
        let (mut starts, mut labels) = (vec![0], Map::default());
        for (index, line) in code.iter().enumerate() {
            if let Instr::Label(label) = line.instr {
                labels.insert(label, starts[index]);
            }
            starts.push(starts[index] + line.instr.size() + usize::from(is_long[index]));
        }
        let mut changed = false;
        for (index, line) in code.iter().enumerate().filter(|_| round < ROUNDS) {
            if let Instr::Jump(_, label) = line.instr
                && is_long[index]
                && i8::try_from(labels[&label] as isize - (starts[index] + 2) as isize).is_ok()
            {
                (is_long[index], changed) = (false, true);
            }
        }
        if !changed {
            return Offsets {
                starts,
                is_long,
                labels,
            };
        }
        round += 1;
    }
}

pub(crate) fn size(code: &[Line]) -> usize {
    offsets(code).starts[code.len()]
}

pub(crate) fn assemble(code: &[Line], start: u16, places: &[Place]) -> Vec<u8> {
    let offsets = offsets(code);
    let mut bytes = Vec::new();
    for (index, line) in code.iter().enumerate() {
        let link = match line.instr {
            Instr::Jump(_, label) if offsets.is_long[index] => {
                start.wrapping_add(offsets.labels[&label] as u16)
            }
            Instr::Jump(_, label) => {
                offsets.labels[&label].wrapping_sub(offsets.starts[index + 1]) as u16
            }
            Instr::LdFunction(_, id)
            | Instr::Call(_, Target::Function(id))
            | Instr::Goto(_, Target::Function(id)) => places[id.0].address,
            Instr::Call(_, Target::Fixed(address)) | Instr::Goto(_, Target::Fixed(address)) => {
                address
            }
            _ => 0,
        };
        let (encoded, length) = line.instr.encode(link, offsets.is_long[index]);
        bytes.extend(&encoded[..length]);
    }
    bytes
}
