//! Runs bytecode directly.

mod value;

use std::collections::VecDeque;
use std::sync::Arc;

use value::Value;
pub(crate) use value::compute_constant;

use crate::bytecode::{End, Fault, Op, Program, Slot, Test};
use crate::{Input, State};

/// A program that only grows stops here, before it has taken the whole computer.
const MAX_CELLS: usize = 1 << 25;
const MAX_BIG_NUMBER_BYTES: usize = 1 << 29;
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
    /// The instruction that made each call, and the slot for its result.
    calls: Vec<(usize, Slot)>,
    /// Bytes of big numbers made since the list was last weighed.
    unweighed_bytes: usize,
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

impl<'a> Interpreter<'a> {
    /// The program, at its start.
    pub fn new(program: &'a Program) -> Self {
        let slots = program
            .slots
            .iter()
            .map(|constant| constant.clone().unwrap_or_default().into());
        Self {
            program,
            next: 0,
            steps: 0,
            slots: slots.collect(),
            list: VecDeque::new(),
            calls: Vec::new(),
            unweighed_bytes: 0,
            input: VecDeque::new(),
            output: Vec::new(),
        }
    }

    /// Runs at most `steps` bytecode instructions; fewer if much output is waiting.
    pub fn run(&mut self, steps: u64) -> State {
        let code = &self.program.code[..];
        let mut next = self.next;
        let mut remaining = 0..steps;
        let stop = remaining.try_for_each(|_| {
            next = self.execute(&code[next], next)?;
            Ok(())
        });
        self.next = next;
        self.steps += remaining.start - u64::from(stop.is_err());
        match stop {
            Ok(()) | Err(Stop::Pause) => State::Running,
            Err(Stop::NeedsInput) => State::NeedsInput,
            Err(Stop::Halt) => State::Finished,
            Err(Stop::Fault(fault)) => {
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

    #[inline]
    fn get(&self, slot: Slot) -> &Value {
        &self.slots[slot.index()]
    }

    #[inline]
    fn set(&mut self, slot: Slot, value: Value) {
        self.slots[slot.index()] = value;
    }

    #[inline]
    fn set_small(&mut self, slot: Slot, value: i64) {
        self.set(slot, Value::Small(value));
    }

    #[inline]
    fn cell(&mut self, index: Slot) -> Result<&mut Value, Stop> {
        let index = self.get(index).index();
        self.list.get_mut(index).ok_or(NO_SUCH_CELL)
    }

    /// Executes the instruction at index `at`, and gives the index of the next.
    #[inline(always)]
    fn execute(&mut self, op: &Op, at: usize) -> Result<usize, Stop> {
        match *op {
            Op::Move(to, from) => self.set(to, self.get(from).clone()),
            Op::Compute(arithmetic, to, a, b) => {
                let (a, b) = (self.get(a), self.get(b));
                match a.compute_small(arithmetic, b) {
                    Some(result) => self.set_small(to, result),
                    None => self.set_big(to, a.compute_big(arithmetic, b))?,
                }
            }
            Op::Bits(to, of) => self.set_small(to, self.get(of).bits() as i64),
            Op::Jump(target) => return Ok(target.index()),
            Op::Branch(test, a, b, target) => {
                let (a, b) = (self.get(a), self.get(b));
                let holds = match test {
                    Test::Equal => a == b,
                    Test::Unequal => a != b,
                    Test::Less => a.is_less(b),
                    Test::NotLess => !a.is_less(b),
                };
                if holds {
                    return Ok(target.index());
                }
            }
            Op::Call(shortcut, to, [a, b], routine) => {
                if let Some(result) = self.get(a).shortcut(shortcut, self.get(b)) {
                    self.set_small(to, result.into());
                } else {
                    let (a, b) = (self.get(a).clone(), self.get(b).clone());
                    self.set(Slot::ARGUMENTS[0], a);
                    self.set(Slot::ARGUMENTS[1], b);
                    self.calls.push((at, to));
                    return Ok(routine.index());
                }
            }
            Op::Return(result) => {
                let (call, to) = self.calls.pop().ok_or(Stop::Halt)?;
                self.set(to, self.get(result).clone());
                return Ok(call + 1);
            }
            Op::Load(to, index) => {
                let value = self.cell(index)?.clone();
                self.set(to, value);
            }
            Op::Store(index, from) => *self.cell(index)? = self.get(from).clone(),
            Op::Push(end, from) => self.push(end, from)?,
            Op::Pop(end, to) => self.pop(end, to)?,
            Op::Truncate(length) => {
                self.list.truncate(self.get(length).index());
                self.count_cells();
            }
            Op::Step(toward) => self.step(toward)?,
            Op::WriteByte(_) | Op::WriteNumber(_) | Op::WriteText(_) => self.write(op)?,
            Op::Read(to) => {
                let byte = self.input.pop_front().ok_or(Stop::NeedsInput)?;
                self.set_small(to, byte.into());
            }
            // The caller has the entropy here, and passes it as a seed.
            Op::Entropy(to) => self.set_small(to, 0),
            Op::Fail(cause) => return Err(Stop::Fault(Fault::Raised(cause))),
            Op::Halt => return Err(Stop::Halt),
        }
        Ok(at + 1)
    }

    #[cold]
    fn set_big(&mut self, to: Slot, result: Option<Value>) -> Result<(), Stop> {
        let result = result.ok_or(OUT_OF_MEMORY)?;
        self.unweighed_bytes += result.heap_bytes();
        if self.unweighed_bytes > MAX_BIG_NUMBER_BYTES / 4 {
            let share = |value: &Value| match value {
                Value::Big(big) => value.heap_bytes() / Arc::strong_count(big),
                Value::Small(_) => 0,
            };
            if self
                .list
                .iter()
                .chain(&self.slots)
                .map(share)
                .sum::<usize>()
                > MAX_BIG_NUMBER_BYTES
            {
                return Err(OUT_OF_MEMORY);
            }
            self.unweighed_bytes = 0;
        }
        self.set(to, result);
        Ok(())
    }

    #[inline]
    fn count_cells(&mut self) {
        self.set_small(Slot::LENGTH, self.list.len() as i64);
    }

    #[inline]
    fn push(&mut self, end: End, from: Slot) -> Result<(), Stop> {
        if self.list.len() == MAX_CELLS {
            return Err(OUT_OF_MEMORY);
        }
        let value = self.get(from).clone();
        match end {
            End::Front => self.list.push_front(value),
            End::Back => self.list.push_back(value),
        }
        self.count_cells();
        Ok(())
    }

    #[inline]
    fn pop(&mut self, end: End, to: Slot) -> Result<(), Stop> {
        let value = match end {
            End::Front => self.list.pop_front(),
            End::Back => self.list.pop_back(),
        };
        self.set(to, value.ok_or(NO_SUCH_CELL)?);
        self.count_cells();
        Ok(())
    }

    #[inline]
    fn step(&mut self, toward: End) -> Result<(), Stop> {
        *self.cell(Slot::CURSOR)? = self.get(Slot::CURRENT).clone();
        let (cursor, last) = (self.get(Slot::CURSOR).index(), self.list.len() - 1);
        let cursor = match toward {
            End::Front => cursor.checked_sub(1).unwrap_or(last),
            End::Back if cursor == last => 0,
            End::Back => cursor + 1,
        };
        self.set_small(Slot::CURSOR, cursor as i64);
        self.set(Slot::CURRENT, self.list[cursor].clone());
        Ok(())
    }

    fn write(&mut self, op: &Op) -> Result<(), Stop> {
        if self.output.len() >= OUTPUT_CHUNK {
            return Err(Stop::Pause);
        }
        match *op {
            Op::WriteByte(byte) => self.output.push(self.get(byte).index() as u8),
            Op::WriteNumber(number) => self.output.extend(self.get(number).to_string().as_bytes()),
            Op::WriteText(text) => self.output.extend(self.program.text(text).as_bytes()),
            _ => {}
        }
        Ok(())
    }
}
