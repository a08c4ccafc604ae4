//! The code that the compiler adds: start-up, and the ways in from interrupts.

use tritboy_source::Span;

use super::data::{SAVE_MARK, used};
use super::{Image, Linker};
use crate::frame::{Frame, HRAM, WRAM, WRAM_END};
use crate::generate::Routine;
use crate::hir::{FIRST_INTERRUPT_VECTOR, FunctionId, Static, StaticId, Storage, Symbol};
use crate::sm83::{Address, Alu, Bare, Condition, Instr, Label, Line, Operand, Pair, Reg, Target};

const IF: u16 = 0xFF0F;
const IE: u16 = 0xFFFF;
const RAM_ENABLE: u16 = 0x0000;
const ROM_BANK: u16 = 0x2000;
const RAM_BANK: u16 = 0x4000;
const CLEAR_A: Instr = Instr::Alu(Alu::Xor, Operand::A);
/// Bytes from the start of `__run` to its `ld b,b`: the call of `main`.
pub(super) const EXIT_OFFSET: u16 = 3;

fn store(address: u16) -> Instr {
    Instr::StoreA(Address::Fixed(address))
}

fn set(address: u16, byte: u8) -> [Instr; 2] {
    [
        if byte == 0 {
            CLEAR_A
        } else {
            Instr::Ld(Operand::A, Operand::Imm(byte))
        },
        store(address),
    ]
}

fn call(function: FunctionId) -> Instr {
    Instr::Call(None, Target::Function(function))
}

impl Linker<'_> {
    pub(super) fn add_routine(&mut self, name: String, code: Vec<Instr>) -> FunctionId {
        let code = code
            .into_iter()
            .map(|instr| Line {
                instr,
                span: Span::default(),
            })
            .collect();
        self.code.routines.push(Some(Routine {
            name,
            code,
            ..Routine::default()
        }));
        FunctionId(self.code.routines.len() - 1)
    }

    fn helper(&mut self, name: &str) -> Instr {
        call(self.code.require(self.code.program.helper(name)))
    }

    fn runtime_static(&self, name: &str) -> Option<u16> {
        let id = self.code.program.runtime_static(name);
        self.code.graph.used_statics[id.0].then(|| self.code.memory.address(id))
    }

    /// Gives the routine that the CPU starts in, and the one that calls `main`.
    pub(super) fn add_startup(&mut self, frames_end: Frame) -> (FunctionId, FunctionId) {
        let (program, graph, memory) = (self.code.program, self.code.graph, self.code.memory);
        let mut code = vec![
            Instr::Bare(Bare::Di),
            Instr::LdPair(Pair::SP, WRAM_END as u16),
            Instr::copy(Reg::E, Reg::A),
        ];
        code.extend([CLEAR_A, store(IE)]);
        for (start, end) in [(WRAM, frames_end.wram), (HRAM, frames_end.hram)]
            .into_iter()
            .filter(|range| range.1 > range.0)
        {
            code.extend(self.fill(start as u16, end - start, 0));
        }
        code.extend(
            self.runtime_static("BootA")
                .into_iter()
                .flat_map(|address| [Instr::copy(Reg::A, Reg::E), store(address)]),
        );
        if self.has_mapper() {
            code.extend(
                [ROM_BANK]
                    .into_iter()
                    .chain(self.runtime_static("RomBank"))
                    .flat_map(|address| set(address, 1)),
            );
        }
        for (id, it) in
            used(program, graph, Storage::Ram).chain(used(program, graph, Storage::Hram))
        {
            if it
                .value
                .as_ref()
                .is_some_and(|data| data.uniform() != Some(0))
            {
                code.extend(self.initialize(id, it));
            }
        }
        for &(id, address) in &memory.hram_code {
            let size = self.code.routines[id.0]
                .as_ref()
                .map_or(0, |routine| super::assemble::size(&routine.code));
            code.extend(self.copy(Symbol::Function(id), address, size));
        }
        if self.ram_banks() > 0 {
            code.extend([set(RAM_BANK, 0), set(RAM_ENABLE, 0x0A)].concat());
            code.extend(self.initialize_battery_ram());
        }
        code.extend(set(IF, 0));
        let main = self.add_exit();
        code.push(Instr::Goto(None, Target::Function(main)));
        (self.add_routine("__start".into(), code), main)
    }

    /// With no interrupt enabled, `halt` lasts for good, and the picture stays.
    fn add_exit(&mut self) -> FunctionId {
        let mut code = vec![
            call(FunctionId(self.code.program.main)),
            Instr::Bare(Bare::Breakpoint),
            Instr::Bare(Bare::Di),
        ];
        code.extend([
            Instr::Push(Pair::AF),
            CLEAR_A,
            store(IE),
            Instr::Pop(Pair::AF),
        ]);
        code.extend([
            Instr::Label(Label(0)),
            Instr::Bare(Bare::Halt),
            Instr::Jump(None, Label(0)),
        ]);
        self.add_routine("__run".into(), code)
    }

    fn fill(&mut self, address: u16, size: usize, byte: u8) -> Vec<Instr> {
        let value = set(address, byte)[0];
        if size <= 4 {
            return std::iter::once(value)
                .chain((address..=u16::MAX).take(size).map(store))
                .collect();
        }
        vec![
            Instr::LdPair(Pair::HL, address),
            Instr::LdPair(Pair::BC, size as u16),
            value,
            self.helper("fill"),
        ]
    }

    fn copy(&mut self, of: Symbol, address: u16, size: usize) -> Vec<Instr> {
        let image = self.add_routine(String::new(), Vec::new());
        self.images.push(Image {
            routine: image,
            of,
            size,
        });
        vec![
            Instr::LdFunction(Pair::HL, image),
            Instr::LdPair(Pair::DE, address),
            Instr::LdPair(Pair::BC, size as u16),
            self.helper("copy"),
        ]
    }

    fn initialize(&mut self, id: StaticId, it: &Static) -> Vec<Instr> {
        let address = self.code.memory.address(id);
        match &it.value {
            Some(data) if data.late.is_empty() && data.uniform().is_none() && it.size <= 2 => {
                (address..=u16::MAX)
                    .zip(&data.bytes)
                    .flat_map(|(address, &byte)| set(address, byte))
                    .collect()
            }
            Some(data) if data.uniform().is_none() => {
                self.copy(Symbol::Static(id), address, it.size)
            }
            value => self.fill(
                address,
                it.size,
                value.as_ref().and_then(|data| data.uniform()).unwrap_or(0),
            ),
        }
    }

    /// The mark ends with the address after the last static saved. Only statics past that are given their values.
    fn initialize_battery_ram(&mut self) -> Vec<Instr> {
        let mut code = Vec::new();
        for (label, (id, it)) in
            (0..)
                .map(Label)
                .zip(used(self.code.program, self.code.graph, Storage::Sram))
        {
            let end = self.code.memory.address(id) + it.size as u16;
            code.extend([
                Instr::LdPair(Pair::DE, end),
                self.helper("is_saved"),
                Instr::Jump(Some(Condition::NoCarry), label),
            ]);
            code.extend(self.initialize(id, it));
            code.extend([
                Instr::LdPair(Pair::DE, end),
                self.helper("mark_saved"),
                Instr::Label(label),
            ]);
        }
        debug_assert_eq!(SAVE_MARK, 0xBFFA, "the runtime spells this address out");
        code
    }

    /// The jump at each vector that has somewhere to go.
    pub(super) fn add_vectors(&mut self) -> Vec<(u16, FunctionId)> {
        let mut vectors = self.code.program.vectors.clone();
        for (vector, function) in &mut vectors {
            if *vector >= FIRST_INTERRUPT_VECTOR {
                *function = self.add_handler(*function);
            }
        }
        let doze = self.code.program.helper("doze");
        if let Some(&(_, opcode)) = self.code.memory.hram_code.iter().find(|it| it.0 == doze) {
            let handler = vectors
                .iter()
                .position(|it| it.0 == FIRST_INTERRUPT_VECTOR)
                .map(|index| vectors.remove(index).1);
            let onward = handler.map_or(Instr::Bare(Bare::Reti), |handler| {
                Instr::Goto(None, Target::Function(handler))
            });
            let code = [
                &[Instr::Push(Pair::AF)][..],
                &set(opcode, Bare::Nop as u8),
                &[Instr::Pop(Pair::AF), onward],
            ]
            .concat();
            vectors.push((
                FIRST_INTERRUPT_VECTOR,
                self.add_routine("__vblank".into(), code),
            ));
        }
        vectors
    }

    /// A handler saves the registers that it changes, and the frame bytes that it and its callees
    /// use. So it may call a function that it has interrupted.
    fn add_handler(&mut self, id: FunctionId) -> FunctionId {
        let clobbers = self.code.conventions[id.0].clobbers;
        let pairs = [Pair::AF]
            .into_iter()
            .chain(Pair::GENERAL.into_iter().filter(|&pair| clobbers.has(pair)));
        let frame = self.code.frames[id.0].addresses_above(self.code.memory.frames);
        let saves = frame
            .clone()
            .flat_map(|address| [Instr::LoadA(Address::Fixed(address)), Instr::Push(Pair::AF)]);
        let before: Vec<Instr> = pairs.clone().map(Instr::Push).chain(saves).collect();
        let restores = frame
            .rev()
            .flat_map(|address| [Instr::Pop(Pair::AF), store(address)]);
        let after: Vec<Instr> = restores
            .chain(pairs.rev().map(Instr::Pop))
            .chain([Instr::Bare(Bare::Reti)])
            .collect();
        let function = &self.code.program.functions[id.0];
        let has_other_callers = self.code.graph.call_sites[id.0] > 0
            || self.code.graph.address_taken[id.0]
            || function.in_hram;
        let is_shared = self
            .code
            .program
            .vectors
            .iter()
            .filter(|it| it.1 == id)
            .count()
            > 1;
        let leaves_oddly = |line: &Line| {
            matches!(
                line.instr,
                Instr::Goto(..) | Instr::Bare(Bare::JumpHl | Bare::Reti)
            )
        };
        match &mut self.code.routines[id.0] {
            Some(routine)
                if !has_other_callers && !is_shared && !routine.code.iter().any(leaves_oddly) =>
            {
                let end = Label(u32::MAX);
                let body = routine.code.drain(..).map(|line| match line.instr {
                    Instr::Ret(condition) => Line {
                        instr: Instr::Jump(condition, end),
                        ..line
                    },
                    _ => line,
                });
                let before = before.into_iter().map(|instr| Line {
                    instr,
                    span: function.span,
                });
                let after = [Instr::Label(end)]
                    .into_iter()
                    .chain(after)
                    .map(|instr| Line {
                        instr,
                        span: function.end,
                    });
                routine.code = before.chain(body).chain(after).collect();
                crate::peephole::straighten(&mut routine.code);
                id
            }
            _ => {
                self.pinned.push(id);
                self.add_routine(
                    format!("__enter_{}", function.name),
                    [before, vec![call(id)], after].concat(),
                )
            }
        }
    }
}
