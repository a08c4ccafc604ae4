//! SBTCVM's main CPU as a target.

use std::fmt::Write;

use tritboy_sbtcvm::{Exception, Machine, Pause, Processor::Main};
use tritboy_ternary::{Cell, Opcode, StackAction, Word, disassemble};

use crate::target::{Address, Flow, Image, Signal, Step, Target, Touch};
use crate::{Result, Symbols};

fn word(value: i64) -> Result<Word> {
    value
        .try_into()
        .ok()
        .and_then(Word::new)
        .ok_or_else(|| format!("{value} does not fit in nine trits"))
}

fn cell(machine: &Machine, address: Address) -> Option<Cell> {
    Some(machine.cpu(Main).cell(Word::new(address.offset)?))
}

/// There is no call instruction: a call is a jump just after a push on the first stack.
fn pushes_return_address(cell: Cell) -> bool {
    Opcode::decode(cell.inst) == Opcode::Stack1
        && matches!(
            StackAction::decode(cell.data),
            Some(StackAction::Push1 | StackAction::Push2)
        )
}

impl Target for Machine {
    fn cycles(&self) -> u64 {
        self.cycles()
    }

    fn pc(&self) -> Address {
        let halt = self.halt().filter(|halt| halt.processor == Main);
        let pc = halt.map(|halt| halt.address).or(self.cpu(Main).pc());
        // A counter that has run off the end of memory is no word.
        Address::mapped(pc.map_or(Word::MAX.get() + 1, Word::get))
    }

    fn is_at_instruction(&self) -> bool {
        self.halt().is_none()
    }

    fn stack_depth(&self) -> i64 {
        self.cpu(Main).stacks()[0].len() as i64
    }

    fn ending(&self) -> Option<String> {
        Some(match self.halt()?.exception {
            Exception::Stop => "The program has ended".into(),
            exception => format!(
                "The program has failed: {exception} (exception {})",
                exception.code()
            ),
        })
    }

    fn step(&mut self, _until: u64, step: &mut Step) {
        use Opcode::*;
        let pc = self.pc();
        let instruction = cell(self, pc);
        match self.run(1) {
            // Keys come between steps or not at all, so the program is not held up for one.
            Pause::NeedsKey => {
                self.end_input();
                return self.step(0, step);
            }
            Pause::Idle => {
                step.signal = Some(Signal::Idle);
                // Typing nothing makes the machine report the wait again.
                self.type_text("");
            }
            Pause::Limit | Pause::Halted(_) => {}
        }
        let Some(Cell { inst, data }) = instruction else {
            return;
        };
        match Opcode::decode(inst) {
            Goto if cell(self, pc.plus(-1)).is_some_and(pushes_return_address) => {
                step.flow = Flow::Call
            }
            GotoReg1 | GotoReg2 => step.flow = Flow::Return,
            opcode @ (DataRead1 | DataRead2 | DataWrite1 | DataWrite2) => {
                step.touches.push(Touch {
                    address: Address::mapped(data.get()),
                    value: self.cpu(Main).cell(data).data.get().into(),
                    is_write: matches!(opcode, DataWrite1 | DataWrite2),
                })
            }
            _ => {}
        }
    }

    fn discard_output(&mut self) {
        self.take_printed();
        self.take_samples();
    }

    fn register(&self, name: &str) -> Option<i64> {
        let ([r1, r2], [f1, f2, f3]) = (self.cpu(Main).registers(), self.cpu(Main).fast_ports());
        let word = match name {
            "pc" => return Some(self.pc().offset.into()),
            "cycles" => return Some(self.cycles() as i64),
            "r1" => r1,
            "r2" => r2,
            "f1" => f1,
            "f2" => f2,
            "f3" => f3,
            _ => return None,
        };
        Some(word.get().into())
    }

    fn set_register(&mut self, name: &str, value: i64) -> Result {
        let (cpu, value) = (self.cpu_mut(Main), word(value)?);
        let [r1, r2] = cpu.registers();
        match name {
            "pc" => cpu.set_pc(value),
            "r1" => cpu.set_registers([value, r2]),
            "r2" => cpu.set_registers([r1, value]),
            _ => return Err(format!("`{name}` cannot be set")),
        }
        Ok(())
    }

    fn describe_registers(&mut self) -> String {
        let named = |name| format!("{name}={}", self.register(name).unwrap_or_default());
        let mut text = ["pc", "r1", "r2", "f1", "f2", "f3", "cycles"]
            .map(named)
            .join(" ");
        for (number, stack) in (1..).zip(self.cpu(Main).stacks()) {
            let top: Vec<_> = stack.iter().rev().take(16).map(|word| word.get()).collect();
            if !top.is_empty() {
                let depth = stack.len();
                write!(
                    text,
                    "\nstack {number}, {depth} deep, from the top: {top:?}"
                )
                .ok();
            }
        }
        text
    }

    fn resolve(&self, address: Address) -> Address {
        address
    }

    fn read(&mut self, address: Address) -> Option<i64> {
        let cell = cell(self, address).filter(|_| address.bank.is_none())?;
        Some(cell.data.get().into())
    }

    fn write(&mut self, address: Address, value: i64) -> Result {
        let (address, data) = (word(address.offset.into())?, word(value)?);
        let inst = self.cpu(Main).cell(address).inst;
        self.cpu_mut(Main).set_cell(address, Cell { inst, data });
        Ok(())
    }

    fn disassemble(&mut self, address: Address, symbols: &Symbols) -> Option<(String, i64)> {
        let label = |word: Word| {
            symbols
                .label_at(Address::mapped(word.get()))
                .map(str::to_owned)
        };
        Some((disassemble(cell(self, address)?, label), 1))
    }

    fn view(&mut self, _name: &str) -> Result<Image> {
        Err("SBTCVM has one view: screen".into())
    }

    fn format_address(address: Address) -> String {
        address.offset.to_string()
    }

    fn format_cell(value: i64) -> String {
        format!("{value:5}")
    }

    fn format_number(value: i64) -> String {
        word(value).map_or(value.to_string(), |word| {
            format!("{value} ({})", word.to_trit_string())
        })
    }
}
