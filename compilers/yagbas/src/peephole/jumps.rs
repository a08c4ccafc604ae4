//! Jumps: shortcuts, conditional returns and calls, and code that cannot be reached.

use crate::hash::{Map, Set};
use crate::sm83::{Instr, Label, Line};

/// For each label, the index of the first real instruction after it.
pub(super) fn landing_places(code: &[Line]) -> Map<Label, usize> {
    let (mut places, mut next) = (Map::default(), code.len());
    for (index, line) in code.iter().enumerate().rev() {
        match line.instr {
            Instr::Label(label) => drop(places.insert(label, next)),
            _ => next = index,
        }
    }
    places
}

pub(crate) fn straighten(code: &mut Vec<Line>) {
    const ROUNDS: usize = 6;
    for _ in 0..ROUNDS {
        let length = code.len();
        drop_unreachable(code);
        join_skips(code);
        drop_unreachable(code);
        shortcut(code);
        if code.len() == length {
            break;
        }
    }
    drop_unreachable(code);
}

fn shortcut(code: &mut [Line]) {
    const LONGEST_CHAIN: usize = 8;
    let places = landing_places(code);
    for index in 0..code.len() {
        for _ in 0..LONGEST_CHAIN {
            let Instr::Jump(condition, label) = code[index].instr else {
                break;
            };
            code[index].instr = match code.get(places[&label]).map(|line| line.instr) {
                Some(Instr::Jump(None, onward)) => Instr::Jump(condition, onward),
                Some(Instr::Ret(None)) => Instr::Ret(condition),
                _ => break,
            };
        }
    }
}

fn drop_unreachable(code: &mut Vec<Line>) {
    let used: Set<Label> = code
        .iter()
        .filter_map(|line| {
            if let Instr::Jump(_, label) = line.instr {
                Some(label)
            } else {
                None
            }
        })
        .collect();
    let mut reachable = true;
    code.retain(|line| match line.instr {
        Instr::Label(label) => {
            reachable |= used.contains(&label);
            used.contains(&label)
        }
        instr => {
            std::mem::replace(&mut reachable, false) && {
                reachable = !instr.ends_flow();
                true
            }
        }
    });
}

/// Drops a jump to the next instruction, and turns a jump over one transfer into a condition on it.
fn join_skips(code: &mut Vec<Line>) {
    let places = landing_places(code);
    let lands_after = |label: Label, index: usize| {
        places[&label] > index
            && code[index + 1..places[&label]]
                .iter()
                .all(|line| matches!(line.instr, Instr::Label(_)))
    };
    let mut joined = Vec::with_capacity(code.len());
    let mut index = 0;
    while let Some(&line) = code.get(index) {
        let next = code.get(index + 1).copied().unwrap_or(line);
        let instr = match (line.instr, next.instr) {
            (Instr::Jump(_, label), _) if lands_after(label, index) => None,
            (Instr::Ret(Some(_)), Instr::Ret(None)) => None,
            (Instr::Jump(Some(condition), label), transfer) if lands_after(label, index + 1) => {
                let condition = Some(condition.negated());
                let joined = match transfer {
                    Instr::Jump(None, target) => Some(Instr::Jump(condition, target)),
                    Instr::Goto(None, target) => Some(Instr::Goto(condition, target)),
                    Instr::Call(None, target) => Some(Instr::Call(condition, target)),
                    Instr::Ret(None) => Some(Instr::Ret(condition)),
                    _ => None,
                };
                index += usize::from(joined.is_some());
                joined.or(Some(line.instr))
            }
            // A loop's own jump is quicker than a return that is seldom taken.
            (Instr::Ret(Some(condition)), Instr::Jump(None, label)) if places[&label] < index => {
                joined.push(Line {
                    instr: Instr::Jump(Some(condition.negated()), label),
                    ..line
                });
                index += 1;
                Some(Instr::Ret(None))
            }
            (instr, _) => Some(instr),
        };
        let span = if matches!(instr, Some(Instr::Call(Some(_), _))) {
            code[index].span
        } else {
            line.span
        };
        joined.extend(instr.map(|instr| Line { instr, span }));
        index += 1;
    }
    *code = joined;
}

/// Replaces the jump at the foot of a loop with a copy of the short test at its head.
pub(super) fn rotate_loops(code: &mut Vec<Line>) {
    const LONGEST_TEST: usize = 4;
    let places = landing_places(code);
    let first_free = places.keys().map(|label| label.0 + 1).max().unwrap_or(0);
    let label_at = |index: usize| Label(first_free + index as u32);
    let is_plain = |line: &&Line| {
        !matches!(
            line.instr,
            Instr::Label(_) | Instr::Jump(..) | Instr::Call(..) | Instr::Ret(_)
        )
    };
    let mut rotated = Vec::with_capacity(code.len());
    for (index, &line) in code.iter().enumerate() {
        if let Instr::Jump(None, head) = line.instr
            && let head = places[&head]
            && let test = head
                + code[head..]
                    .iter()
                    .take(LONGEST_TEST)
                    .take_while(is_plain)
                    .count()
            && test + 1 < index
            && code[head..test]
                .iter()
                .map(|line| line.instr.size())
                .sum::<usize>()
                <= LONGEST_TEST
            && let Instr::Jump(Some(condition), exit) = code[test].instr
            && places[&exit] > index
        {
            rotated.extend(&code[head..test]);
            let jumps = [
                Instr::Jump(Some(condition.negated()), label_at(test)),
                Instr::Jump(None, exit),
            ];
            rotated.extend(jumps.map(|instr| Line {
                instr,
                ..code[test]
            }));
            continue;
        }
        rotated.push(line);
        if let Instr::Jump(Some(_), _) = line.instr {
            rotated.push(Line {
                instr: Instr::Label(label_at(index)),
                ..line
            });
        }
    }
    *code = rotated;
}
