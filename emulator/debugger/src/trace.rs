//! Following a program: its calls and its source lines.

use crate::symbols::{Line, Symbols};
use crate::target::{Address, Flow, Step, Target};

/// The most calls that are remembered; past it the outermost are forgotten.
const MOST_FRAMES: usize = 1024;

/// A call that has not returned.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) entry: Address,
    /// The call, or the instruction that was interrupted.
    pub(crate) caller: Address,
    pub(crate) is_interrupt: bool,
    depth: i64,
    /// The line that this call is in, and where it came into it.
    line: Option<(Line, Address)>,
}

/// The calls under way. They are noted as they happen, since a stack does not say what is an address.
#[derive(Clone)]
pub(crate) struct Trace {
    /// The outermost first; never empty.
    pub(crate) frames: Vec<Frame>,
    /// The source line that the next instruction begins, if it begins one.
    pub(crate) new_line: Option<Line>,
}

impl Trace {
    pub(crate) fn new(target: &impl Target, symbols: &Symbols) -> Self {
        let pc = target.pc();
        let root = Frame {
            entry: pc,
            caller: pc,
            is_interrupt: false,
            depth: i64::MIN,
            line: None,
        };
        let mut trace = Self {
            frames: vec![root],
            new_line: None,
        };
        trace.note_line(target, symbols);
        trace
    }

    pub(crate) fn step(
        &mut self,
        target: &mut impl Target,
        until: u64,
        symbols: &Symbols,
        step: &mut Step,
    ) {
        let caller = target.pc();
        (step.flow, step.signal) = (Flow::Onward, None);
        step.touches.clear();
        target.step(until, step);
        let depth = target.stack_depth();
        match step.flow {
            Flow::Call | Flow::Interrupt => {
                self.unwind_to(depth - 1);
                if self.frames.len() == MOST_FRAMES {
                    self.frames.remove(1);
                }
                let is_interrupt = step.flow == Flow::Interrupt;
                self.frames.push(Frame {
                    entry: target.pc(),
                    caller,
                    is_interrupt,
                    depth,
                    line: None,
                });
            }
            Flow::Return => self.unwind_to(depth),
            Flow::Onward | Flow::Sleep => {}
        }
        self.note_line(target, symbols);
    }

    fn unwind_to(&mut self, depth: i64) {
        while self.frames.pop_if(|frame| frame.depth > depth).is_some() {}
    }

    /// Coming back from a call begins no line; going round a loop within one line does.
    fn note_line(&mut self, target: &impl Target, symbols: &Symbols) {
        self.new_line = None;
        let pc = target.pc();
        if target.is_at_instruction()
            && let Some((line, frame)) = symbols.line_at(pc).zip(self.frames.last_mut())
            && !symbols.is_built_in(line)
            && frame
                .line
                .is_none_or(|(old, entry)| old != line || entry == pc)
        {
            frame.line = Some((line, pc));
            self.new_line = Some(line);
        }
    }

    /// Whether an interrupt has come since there were `frames` frames, and is still being served.
    pub(crate) fn is_interrupted_above(&self, frames: usize) -> bool {
        self.frames
            .iter()
            .skip(frames)
            .any(|frame| frame.is_interrupt)
    }
}
