//! A CPU and its memory.

use tritboy_ternary::{Cell, Opcode, Rom, StackAction, Word};

use crate::Exception;
use crate::archive::{Reader, StateError, Writer};

/// The words that a stack holds.
const STACK_WORDS: usize = 9842;

/// One of the machine's two identical CPUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Processor {
    /// The CPU that has the TTY, the plotter, the mouse and the disks.
    Main,
    /// The CPU that runs at half the rate, once it is started.
    Coprocessor,
}

/// A cell as the interpreter fetches it. The inst half is decoded when it is written, which is
/// rare; the data half is stored as it is, since programs rewrite operands all the time.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(align(4))]
struct Decoded {
    opcode: Opcode,
    data: Word,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Register {
    R1,
    R2,
}

/// Why [`Cpu::run`] returned.
pub(crate) enum Exit {
    /// There is nothing for the bus to do.
    Quiet,
    /// The last instruction that was counted writes to a port.
    Write { port: Word, value: Word },
    /// The instruction at `pc` reads a port. It is not counted; [`Cpu::finish_read`] ends it.
    Read { port: Word, into: Register },
    /// The last cycle that was counted halts the CPU, because of the instruction at `address`.
    Halt { exception: Exception, address: Word },
}

/// The registers, stacks and memory of one CPU.
#[derive(Clone, PartialEq, Eq)]
pub struct Cpu {
    /// As an index into memory; one past the end when execution has overrun.
    pc: usize,
    r1: Word,
    r2: Word,
    fast_ports: [Word; 3],
    last_exception: Word,
    /// What the last instruction raised, which the next must catch.
    pending: Option<Exception>,
    stacks: [Vec<Word>; 6],
    cells: Box<[Decoded; Word::COUNT]>,
    /// The inst halves as they were written, since many numbers decode to `null`.
    insts: Vec<Word>,
}

impl Cpu {
    pub(crate) fn new(rom: &Rom) -> Self {
        let empty = Decoded {
            opcode: Opcode::Null,
            data: Word::ZERO,
        };
        let mut cpu = Self {
            pc: 0,
            r1: Word::ZERO,
            r2: Word::ZERO,
            fast_ports: [Word::ZERO; 3],
            last_exception: Word::ZERO,
            pending: None,
            stacks: Default::default(),
            cells: Box::new([empty; Word::COUNT]),
            insts: vec![Word::ZERO; Word::COUNT],
        };
        for (index, &cell) in rom.cells().iter().enumerate() {
            cpu.store(index, cell);
        }
        cpu
    }

    /// The address of the next instruction; `None` once execution has run past the last cell.
    pub fn pc(&self) -> Option<Word> {
        Word::from_index(self.pc)
    }

    /// Jumps.
    pub fn set_pc(&mut self, address: Word) {
        self.pc = address.index();
    }

    /// `r1` and `r2`.
    pub fn registers(&self) -> [Word; 2] {
        [self.r1, self.r2]
    }

    /// Sets `r1` and `r2`.
    pub fn set_registers(&mut self, registers: [Word; 2]) {
        [self.r1, self.r2] = registers;
    }

    /// `f1`, `f2` and `f3`: the ports that the `fopwri` instructions write to.
    pub fn fast_ports(&self) -> [Word; 3] {
        self.fast_ports
    }

    /// Stacks 1 to 6, each from the bottom up. SSTNPL keeps return addresses on the first.
    pub fn stacks(&self) -> [&[Word]; 6] {
        self.stacks.each_ref().map(Vec::as_slice)
    }

    /// Reads memory.
    pub fn cell(&self, address: Word) -> Cell {
        Cell {
            inst: self.insts[address.index()],
            data: self.cells[address.index()].data,
        }
    }

    /// Writes memory.
    pub fn set_cell(&mut self, address: Word, cell: Cell) {
        self.store(address.index(), cell);
    }

    fn store(&mut self, index: usize, Cell { inst, data }: Cell) {
        self.insts[index] = inst;
        self.cells[index] = Decoded {
            opcode: Opcode::decode(inst),
            data,
        };
    }

    /// All of memory, less the empty cells at its end.
    pub(crate) fn memory(&self) -> Rom {
        let halves = self.insts.iter().zip(self.cells.iter());
        let cells = halves.map(|(&inst, cell)| Cell {
            inst,
            data: cell.data,
        });
        Rom::new(cells.collect()).unwrap_or_default().trimmed()
    }

    /// A soft reset, which keeps memory.
    pub(crate) fn reset(&mut self) {
        self.pc = 0;
        [self.r1, self.r2, self.last_exception] = [Word::ZERO; 3];
        self.fast_ports = [Word::ZERO; 3];
        self.pending = None;
        self.stacks.iter_mut().for_each(Vec::clear);
    }

    pub(crate) fn finish_read(&mut self, into: Register, value: Word) {
        match into {
            Register::R1 => self.r1 = value,
            Register::R2 => self.r2 = value,
        }
        self.pc += 1;
    }

    /// Runs for up to `budget` cycles, at least one, and says how many it used.
    #[inline]
    pub(crate) fn run(&mut self, budget: u64) -> (u64, Exit) {
        if let Some(exception) = self.pending.take()
            && let Some(exit) = self.handle(exception)
        {
            return (1, exit);
        }
        self.execute(budget)
    }

    /// The start of the cycle after an exception. A caught one costs no cycle of its own: the
    /// handler's first instruction runs in place of the `excatch`.
    #[cold]
    fn handle(&mut self, exception: Exception) -> Option<Exit> {
        let next = *self.cells.get(self.pc)?;
        match next.opcode {
            Opcode::ExPass => self.last_exception = Word::ZERO,
            Opcode::ExCatch if self.pc == Word::MAX.index() => self.pc += 1,
            Opcode::ExCatch => self.pc = next.data.index(),
            _ => {
                let address = Word::from_index(self.pc.saturating_sub(1)).unwrap_or(Word::MAX);
                return Some(Exit::Halt { exception, address });
            }
        }
        None
    }

    #[cold]
    fn raise(&mut self, exception: Exception) -> Exit {
        self.pending = Some(exception);
        self.last_exception = Word::wrapping(exception.code());
        Exit::Quiet
    }

    fn execute(&mut self, budget: u64) -> (u64, Exit) {
        let (mut pc, mut r1, mut r2) = (self.pc, self.r1, self.r2);
        let mut left = budget;
        let cells = &mut *self.cells;

        let exit = loop {
            if left == 0 {
                break Exit::Quiet;
            }
            left -= 1;
            let Some(&Decoded { opcode, data }) = cells.get(pc) else {
                break Exit::Halt {
                    exception: Exception::Overrun,
                    address: Word::MAX,
                };
            };
            pc += 1;

            macro_rules! divide {
                ($destination:ident = $dividend:ident / $divisor:ident) => {
                    match $dividend.div_mod($divisor) {
                        Some((quotient, _)) => $destination = quotient,
                        None => {
                            $destination = Word::ZERO;
                            break self.raise(Exception::ZeroDivision);
                        }
                    }
                };
            }
            macro_rules! jump_if {
                ($condition:expr) => {
                    if $condition {
                        pc = data.index();
                        keep_branch();
                    }
                };
            }

            match opcode {
                Opcode::SetReg1 => r1 = data,
                Opcode::SetReg2 => r2 = data,
                Opcode::Copy2To1 => r1 = r2,
                Opcode::Copy1To2 => r2 = r1,
                Opcode::RegSwap => (r1, r2) = (r2, r1),
                Opcode::Invert1 => r1 = -r1,
                Opcode::Invert2 => r2 = -r2,
                Opcode::Abs1 => r1 = r1.abs(),
                Opcode::Abs2 => r2 = r2.abs(),
                Opcode::Nabs1 => r1 = -r1.abs(),
                Opcode::Nabs2 => r2 = -r2.abs(),

                Opcode::Add => r1 = Word::wrapping(r1.get() + r2.get()),
                Opcode::Add2 => r2 = wrap_for_r2(r1.get() + r2.get()),
                Opcode::AddData1 => r1 = Word::wrapping(r1.get() + data.get()),
                Opcode::AddData2 => r2 = wrap_for_r2(r2.get() + data.get()),
                Opcode::Sub => r1 = Word::wrapping(r1.get() - r2.get()),
                Opcode::Sub2 => r2 = wrap_for_r2(r1.get() - r2.get()),
                Opcode::SubData1 => r1 = Word::wrapping(r1.get() - data.get()),
                Opcode::SubData2 => r2 = wrap_for_r2(r2.get() - data.get()),
                Opcode::Mul => r1 = Word::wrapping(r1.get() * r2.get()),
                Opcode::Mul2 => r2 = wrap_for_r2(r1.get() * r2.get()),
                Opcode::MulData1 => r1 = Word::wrapping(r1.get() * data.get()),
                Opcode::MulData2 => r2 = wrap_for_r2(r2.get() * data.get()),
                Opcode::Div => divide!(r1 = r1 / r2),
                Opcode::Div2 => divide!(r2 = r1 / r2),
                Opcode::DivData1 => divide!(r1 = r1 / data),
                Opcode::DivData2 => divide!(r2 = r2 / data),
                Opcode::DivMod => match r1.div_mod(r2) {
                    Some(results) => (r2, r1) = results,
                    None => break self.raise(Exception::ZeroDivision),
                },

                Opcode::Goto => pc = data.index(),
                Opcode::GotoIf => jump_if!(r1 == r2),
                Opcode::GotoIfLess => jump_if!(r1 < r2),
                Opcode::GotoIfMore => jump_if!(r1 > r2),
                Opcode::GotoReg1 => pc = r1.index(),
                Opcode::GotoReg2 => pc = r2.index(),

                Opcode::DataRead1 => r1 = cells[data.index()].data,
                Opcode::DataRead2 => r2 = cells[data.index()].data,
                Opcode::InstRead1 => r1 = self.insts[data.index()],
                Opcode::InstRead2 => r2 = self.insts[data.index()],
                Opcode::DataWrite1 => cells[data.index()].data = r1,
                Opcode::DataWrite2 => cells[data.index()].data = r2,
                Opcode::InstWrite1 | Opcode::InstWrite2 => {
                    let inst = if opcode == Opcode::InstWrite1 { r1 } else { r2 };
                    self.insts[data.index()] = inst;
                    cells[data.index()].opcode = Opcode::decode(inst);
                }

                Opcode::IoWrite1 => {
                    break Exit::Write {
                        port: data,
                        value: r1,
                    };
                }
                Opcode::IoWrite2 => {
                    break Exit::Write {
                        port: data,
                        value: r2,
                    };
                }
                Opcode::IoRead1 | Opcode::IoRead2 => {
                    (pc, left) = (pc - 1, left + 1);
                    let into = if opcode == Opcode::IoRead1 {
                        Register::R1
                    } else {
                        Register::R2
                    };
                    break Exit::Read { port: data, into };
                }
                Opcode::FopWri1 => {
                    break Exit::Write {
                        port: self.fast_ports[0],
                        value: data,
                    };
                }
                Opcode::FopWri2 => {
                    break Exit::Write {
                        port: self.fast_ports[1],
                        value: data,
                    };
                }
                Opcode::FopWri3 => {
                    break Exit::Write {
                        port: self.fast_ports[2],
                        value: data,
                    };
                }
                Opcode::FopSet1 => self.fast_ports[0] = data,
                Opcode::FopSet2 => self.fast_ports[1] = data,
                Opcode::FopSet3 => self.fast_ports[2] = data,

                Opcode::Stack1
                | Opcode::Stack2
                | Opcode::Stack3
                | Opcode::Stack4
                | Opcode::Stack5
                | Opcode::Stack6 => {
                    let index = opcode as usize - Opcode::Stack1 as usize;
                    if let Err(fault) = use_stack(&mut self.stacks[index], data, &mut r1, &mut r2) {
                        break self.raise(fault(index as u8 + 1));
                    }
                }

                Opcode::Stop => {
                    pc -= 1;
                    let address = Word::from_index(pc).unwrap_or(Word::MAX);
                    break Exit::Halt {
                        exception: Exception::Stop,
                        address,
                    };
                }
                Opcode::ExceptCode => r1 = self.last_exception,
                // Upstream's `exreturn` and `exclear` do nothing, so its handlers fall through.
                Opcode::Null
                | Opcode::ExCatch
                | Opcode::ExPass
                | Opcode::ExReturn
                | Opcode::ExClear => {}
            }
        };
        (self.pc, self.r1, self.r2) = (pc, r1, r2);
        (budget - left, exit)
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        out.u16(self.pc as u16);
        out.each_word([self.r1, self.r2].into_iter().chain(self.fast_ports));
        out.word(self.last_exception);
        out.word(Word::wrapping(self.pending.map_or(0, Exception::code)));
        self.stacks
            .iter()
            .for_each(|stack| out.words(stack.iter().copied()));
        out.rom(&self.memory());
    }

    pub(crate) fn load(input: &mut Reader) -> Result<Self, StateError> {
        let pc = input.index(Word::COUNT + 1)?;
        let [r1, r2, f1, f2, f3, last_exception, pending] = input.word_array()?;
        let mut stacks: [Vec<Word>; 6] = Default::default();
        for stack in &mut stacks {
            *stack = input.words(STACK_WORDS)?;
        }
        Ok(Self {
            pc,
            r1,
            r2,
            fast_ports: [f1, f2, f3],
            last_exception,
            pending: Exception::from_code(pending.get()),
            stacks,
            ..Self::new(&input.rom()?)
        })
    }
}

/// Stops the compiler from making a jump into a conditional move, which would hold up the next
/// fetch until the comparison is done instead of letting the host predict it.
#[inline(always)]
fn keep_branch() {
    std::hint::black_box(());
}

/// Upstream wraps results for `r2` only upwards: anything too low becomes the highest word.
#[inline]
fn wrap_for_r2(value: i32) -> Word {
    if value < Word::MIN.get() {
        Word::MAX
    } else {
        Word::wrapping(value)
    }
}

/// A failed operation changes neither the stack nor a register.
#[inline(always)]
fn use_stack(
    stack: &mut Vec<Word>,
    operand: Word,
    r1: &mut Word,
    r2: &mut Word,
) -> Result<(), fn(u8) -> Exception> {
    let underflow: fn(u8) -> Exception = Exception::StackUnderflow;
    match StackAction::decode(operand) {
        Some(StackAction::Push1 | StackAction::Push2) if stack.len() >= STACK_WORDS => {
            return Err(Exception::StackOverflow);
        }
        Some(StackAction::Push1) => stack.push(*r1),
        Some(StackAction::Push2) => stack.push(*r2),
        Some(StackAction::Pop1) => *r1 = stack.pop().ok_or(underflow)?,
        Some(StackAction::Pop2) => *r2 = stack.pop().ok_or(underflow)?,
        Some(StackAction::Peek1) => *r1 = *stack.last().ok_or(underflow)?,
        Some(StackAction::Peek2) => *r2 = *stack.last().ok_or(underflow)?,
        Some(StackAction::Reverse) => stack.reverse(),
        None => {}
    }
    Ok(())
}
