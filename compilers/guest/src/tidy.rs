//! Removes needless jumps and unreachable code, so that the front ends can stay plain.

use crate::bytecode::{Label, Op};
use crate::program::Program;

pub(crate) fn tidy(program: &mut Program) {
    thread_jumps(&mut program.code);
    let reachable = reachable(&program.code);
    retain(program, &reachable);
    let needed = straighten(&mut program.code);
    retain(program, &needed);
}

/// Sends whatever leads to a jump straight to where that goes.
fn thread_jumps(code: &mut [Op]) {
    // A chain of jumps may be a loop.
    const LONGEST_CHAIN: usize = 8;
    for index in 0..code.len() {
        let mut op = code[index];
        if let Some(target) = op.target_mut() {
            for _ in 0..LONGEST_CHAIN {
                if let Op::Jump(next) = code[target.index()] {
                    *target = next;
                }
            }
        }
        code[index] = op;
    }
}

fn reachable(code: &[Op]) -> Vec<bool> {
    let mut reached = vec![false; code.len()];
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        if std::mem::replace(&mut reached[index], true) {
            continue;
        }
        let mut op = code[index];
        pending.extend(op.target_mut().map(|target| target.index()));
        if !matches!(op, Op::Jump(_) | Op::Return(_) | Op::Fail(_) | Op::Halt) {
            pending.push(index + 1);
        }
    }
    reached
}

/// Turns a branch over a jump into one branch, and says which instructions are still needed.
fn straighten(code: &mut [Op]) -> Vec<bool> {
    let mut is_target = vec![false; code.len()];
    for target in code.iter_mut().filter_map(Op::target_mut) {
        is_target[target.index()] = true;
    }
    let mut needed = vec![true; code.len()];
    for index in 1..code.len() {
        match (code[index - 1], code[index]) {
            (_, Op::Jump(target)) if target.index() == index + 1 => needed[index] = false,
            (Op::Branch(test, a, b, over), Op::Jump(target))
                if over.index() == index + 1 && !is_target[index] =>
            {
                code[index - 1] = Op::Branch(test.opposite(), a, b, target);
                needed[index] = false;
            }
            _ => {}
        }
    }
    needed
}

fn retain(program: &mut Program, keep: &[bool]) {
    let mut new_index = vec![0];
    for &kept in keep {
        new_index.push(new_index[new_index.len() - 1] + usize::from(kept));
    }
    let mut kept = keep.iter();
    program.code.retain(|_| kept.next() == Some(&true));
    for target in program.code.iter_mut().filter_map(Op::target_mut) {
        *target = Label(new_index[target.index()] as u32);
    }
    for place in &mut program.places {
        place.start = new_index[place.start];
    }
}
