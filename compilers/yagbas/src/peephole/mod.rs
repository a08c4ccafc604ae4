//! Stage 9: improvements to the finished instructions.

mod backward;
mod forward;
mod jumps;

use crate::sm83::{Line, Regs, Target};
pub(crate) use jumps::straighten;

/// What the instructions alone do not show.
pub(crate) struct Knowledge<'a> {
    /// The registers that a callee reads, and those that it may change.
    pub(crate) callee: &'a dyn Fn(Target) -> (Regs, Regs),
    pub(crate) result: Regs,
    /// Whether an address is in the frame, which nothing else reads or writes.
    pub(crate) is_private: &'a dyn Fn(u16) -> bool,
}

/// For typed code. Register code only has its jumps straightened.
pub(crate) fn improve(code: &mut Vec<Line>, knowledge: &Knowledge) {
    for _ in 0..2 {
        straighten(code);
        forward::reuse_values(code, knowledge);
        backward::drop_and_join(code, knowledge);
    }
    jumps::rotate_loops(code);
    straighten(code);
}

/// A call just before a return becomes a jump.
pub(crate) fn make_tail_calls(code: &mut Vec<Line>) {
    use crate::sm83::Instr;
    for index in 0..code.len() {
        let next = code[index + 1..]
            .iter()
            .find(|line| !matches!(line.instr, Instr::Label(_)));
        if let (Instr::Call(condition, target), Some(Instr::Ret(None))) =
            (code[index].instr, next.map(|line| line.instr))
        {
            code[index].instr = Instr::Goto(condition, target);
        }
    }
    straighten(code);
}
