//! Runs bytecode directly.

mod value;

use std::cmp::Ordering;
use std::collections::VecDeque;

use value::{Heap, Value};

use crate::bytecode::{Arithmetic, End, Op, Slot, Test};
use crate::program::{Fault, Program};
use crate::{Input, State};

/// A program that only grows stops here, before it has taken the whole computer.
const MAX_CELLS: usize = 1 << 25;
/// `run` returns when this much output is waiting.
const OUTPUT_CHUNK: usize = 1 << 16;

/// A program running on the host.
#[derive(Clone, Debug)]
pub struct Interpreter<'a> {
    program: &'a Program,
    next: usize,
    steps: u64,
    slots: Vec<Value>,
    list: VecDeque<Value>,
    heap: Heap,
    /// The instruction that made each call, and the slot for its result.
    calls: Vec<(usize, Slot)>,
    input: VecDeque<u8>,
    output: Vec<u8>,
}

/// Why the loop stops at an instruction.
enum Stop {
    Pause,
    NeedsInput,
    Halt,
    Fault(Fault),
}

const NO_SUCH_CELL: Stop = Stop::Fault(Fault::NoSuchCell);
const OUT_OF_MEMORY: Stop = Stop::Fault(Fault::OutOfMemory);

const LENGTH: usize = Slot::LENGTH.0 as usize;
const CURSOR: usize = Slot::CURSOR.0 as usize;
const CURRENT: usize = Slot::CURRENT.0 as usize;

impl<'a> Interpreter<'a> {
    /// The program, at its start.
    pub fn new(program: &'a Program) -> Self {
        let mut heap = Heap::default();
        let slots = program
            .slots
            .iter()
            .map(|constant| heap.value(constant.clone().unwrap_or_default()));
        Self {
            program,
            next: 0,
            steps: 0,
            slots: slots.collect(),
            list: VecDeque::new(),
            heap,
            calls: Vec::new(),
            input: VecDeque::new(),
            output: Vec::new(),
        }
    }

    /// Runs at most `steps` bytecode instructions; fewer if much output is waiting.
    pub fn run(&mut self, steps: u64) -> State {
        // As locals, these stay in the processor's registers.
        let (code, mut slots) = (&self.program.code[..], std::mem::take(&mut self.slots));
        let (mut next, mut remaining) = (self.next, steps);
        let stop = loop {
            if remaining == 0 {
                break Stop::Pause;
            }
            match self.execute(&mut slots, &code[next], next) {
                Ok(following) => next = following,
                Err(stop) => break stop,
            }
            remaining -= 1;
        };
        (self.slots, self.next) = (slots, next);
        self.steps += steps - remaining;
        match stop {
            Stop::Pause => State::Running,
            Stop::NeedsInput => State::NeedsInput,
            Stop::Halt => State::Finished,
            Stop::Fault(fault) => {
                let site = self.calls.first().map_or(next, |call| call.0);
                let full =
                    "out of memory: the limits are 33,554,432 cells and 512 MiB of big numbers";
                State::Failed(self.program.diagnose(fault, site, full))
            }
        }
    }

    /// How many bytecode instructions have been executed.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Adds to what the program will read.
    pub fn give(&mut self, input: Input) {
        self.input.extend(input.bytes());
    }

    /// What the program has printed since the last call, as UTF-8.
    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.output)
    }

    #[inline(always)]
    fn cell(&mut self, index: Value) -> Result<&mut Value, Stop> {
        self.list.get_mut(index.index()).ok_or(NO_SUCH_CELL)
    }

    /// Executes the instruction at index `at`, and gives the index of the next.
    #[inline(always)]
    fn execute(&mut self, slots: &mut [Value], op: &Op, at: usize) -> Result<usize, Stop> {
        match *op {
            Op::Move(to, from) => slots[to.index()] = slots[from.index()],
            Op::Compute(arithmetic, to, a, b) => {
                let (a, b) = (slots[a.index()], slots[b.index()]);
                // Testing for the commonest is quicker than a second table of jumps.
                let small = match arithmetic == Arithmetic::Add {
                    true => a.compute_small(Arithmetic::Add, b),
                    false => a.compute_small(arithmetic, b),
                };
                match small {
                    Some(result) => slots[to.index()] = result,
                    None => self.compute_big(slots, arithmetic, to, a, b)?,
                }
            }
            Op::Jump(target) => return Ok(target.index()),
            Op::Branch(test, a, b, target) => {
                let (a, b) = (slots[a.index()], slots[b.index()]);
                let order = match a.both_small(b) {
                    Some((a, b)) => a.cmp(&b),
                    None => self.heap.compare(a, b),
                };
                if holds(test, order) {
                    return Ok(jump(target.index()));
                }
            }
            Op::Call(shortcut, to, [a, b], routine) => {
                let (a, b) = (slots[a.index()], slots[b.index()]);
                if let Some(result) = a.shortcut(shortcut, b) {
                    slots[to.index()] = result;
                } else {
                    slots[Slot::ARGUMENTS[0].index()] = a;
                    slots[Slot::ARGUMENTS[1].index()] = b;
                    self.calls.push((at, to));
                    return Ok(routine.index());
                }
            }
            Op::Return(result) => {
                let (call, to) = self.calls.pop().ok_or(Stop::Halt)?;
                slots[to.index()] = slots[result.index()];
                return Ok(call + 1);
            }
            Op::Load(to, index) => slots[to.index()] = *self.cell(slots[index.index()])?,
            Op::Store(index, from) => *self.cell(slots[index.index()])? = slots[from.index()],
            Op::Push(_, _) if self.list.len() == MAX_CELLS => return Err(OUT_OF_MEMORY),
            Op::Push(end, from) => {
                match end {
                    End::Front => self.list.push_front(slots[from.index()]),
                    End::Back => self.list.push_back(slots[from.index()]),
                }
                slots[LENGTH] = Value::count(self.list.len());
            }
            Op::Pop(end, to) => {
                let value = match end {
                    End::Front => self.list.pop_front(),
                    End::Back => self.list.pop_back(),
                };
                slots[to.index()] = value.ok_or(NO_SUCH_CELL)?;
                slots[LENGTH] = Value::count(self.list.len());
            }
            Op::Step(toward) => {
                *self.cell(slots[CURSOR])? = slots[CURRENT];
                let (cursor, last) = (slots[CURSOR].index(), self.list.len() - 1);
                let cursor = match toward {
                    End::Front => cursor.checked_sub(1).unwrap_or(last),
                    End::Back if cursor == last => 0,
                    End::Back => cursor + 1,
                };
                (slots[CURSOR], slots[CURRENT]) = (Value::count(cursor), self.list[cursor]);
            }
            _ => self.execute_rare(slots, op)?,
        }
        Ok(at + 1)
    }

    #[inline(never)]
    fn execute_rare(&mut self, slots: &mut [Value], op: &Op) -> Result<(), Stop> {
        match *op {
            Op::WriteByte(_) | Op::WriteNumber(_) | Op::WriteText(_)
                if self.output.len() >= OUTPUT_CHUNK =>
            {
                return Err(Stop::Pause);
            }
            Op::Bits(to, of) => {
                slots[to.index()] =
                    Value::count(self.heap.number(slots[of.index()]).bits() as usize)
            }
            Op::Truncate(length) => {
                self.list.truncate(slots[length.index()].index());
                slots[LENGTH] = Value::count(self.list.len());
            }
            Op::WriteByte(byte) => self.output.push(slots[byte.index()].index() as u8),
            Op::WriteNumber(number) => self
                .output
                .extend(self.heap.decimal(slots[number.index()]).as_bytes()),
            Op::WriteText(text) => self.output.extend(self.program.text(text).as_bytes()),
            Op::Read(to) => {
                slots[to.index()] =
                    Value::count(self.input.pop_front().ok_or(Stop::NeedsInput)?.into())
            }
            // The caller has the entropy here, and passes it as a seed.
            Op::Entropy(to) => slots[to.index()] = Value::count(0),
            Op::Fail(cause) => return Err(Stop::Fault(Fault::Raised(cause))),
            _ => return Err(Stop::Halt),
        }
        Ok(())
    }

    #[cold]
    fn compute_big(
        &mut self,
        slots: &mut [Value],
        arithmetic: Arithmetic,
        to: Slot,
        a: Value,
        b: Value,
    ) -> Result<(), Stop> {
        slots[to.index()] = self.heap.compute(arithmetic, a, b).ok_or(OUT_OF_MEMORY)?;
        let fits = self.heap.collect(slots.iter_mut().chain(&mut self.list));
        fits.then_some(()).ok_or(OUT_OF_MEMORY)
    }
}

/// Looks the answer up in a mask of less, equal and greater, which needs no jump.
#[inline(always)]
fn holds(test: Test, order: Ordering) -> bool {
    let mask = match test {
        Test::Equal => 0b010,
        Test::Unequal => 0b101,
        Test::Less => 0b001,
        Test::NotLess => 0b110,
    };
    mask >> (order as i8 + 1) & 1 == 1
}

/// Keeps a branch a real one, which the processor predicts, instead of a conditional move.
#[inline(always)]
fn jump(target: usize) -> usize {
    std::hint::black_box(());
    target
}
