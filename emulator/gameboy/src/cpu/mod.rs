//! The SM83, the processor inside the LR35902.
//!
//! It sees the machine only through [`Bus`], whose `read`, `write` and `idle` calls each take one
//! machine cycle, so an instruction's timing can be read off the order of its calls.

mod alu;
mod instructions;
#[cfg(test)]
mod single_step_tests;

use crate::archive::Archive;
use alu::Flags;

/// What the CPU is wired to.
pub(crate) trait Bus {
    /// A cycle that reads a byte of an instruction.
    fn fetch(&mut self, address: u16) -> u8;
    /// A cycle that reads data.
    fn read(&mut self, address: u16) -> u8;
    /// A cycle that writes data.
    fn write(&mut self, address: u16, value: u8);
    /// As `read`, in the page from $FF00.
    fn read_high(&mut self, offset: u8) -> u8 {
        self.read(0xFF00 | u16::from(offset))
    }
    /// As `write`, in the page from $FF00.
    fn write_high(&mut self, offset: u8, value: u8) {
        self.write(0xFF00 | u16::from(offset), value);
    }
    /// A cycle with nothing on the bus.
    fn idle(&mut self);
    /// A cycle in which a register pair is counted up or down. Nothing is accessed, but the old
    /// value shows on the address lines, which is enough to corrupt OAM.
    fn idle_showing(&mut self, address: u16);
    /// Takes no time: an instruction has an effect beyond registers and memory.
    fn signal(&mut self, signal: Signal);
    /// Takes no time: a jump has gone a short way back, to `target`, as a loop that waits would.
    fn looped(&mut self, _target: u16) {}
}

/// An effect that the machine around the CPU carries out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    Halt,
    Stop,
    DisableInterrupts,
    /// `ei`, which takes effect after the next instruction.
    EnableInterruptsSoon,
    /// `reti`, which takes effect at once.
    EnableInterrupts,
    /// `ld b,b`, by convention.
    Breakpoint,
    /// `ld d,d`, by convention.
    DebugMessage,
    IllegalOpcode(u8),
}

/// The CPU's registers, as a program sees them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are the registers'")]
pub struct Registers {
    pub a: u8,
    pub f: u8,
    pub b: u8,
    pub c: u8,
    pub d: u8,
    pub e: u8,
    pub h: u8,
    pub l: u8,
    pub sp: u16,
    pub pc: u16,
}

/// The registers, in the form that is quickest to execute with.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cpu {
    a: u8,
    flags: Flags,
    bc: u16,
    de: u16,
    hl: u16,
    pub(crate) sp: u16,
    pub(crate) pc: u16,
}

impl Cpu {
    pub(crate) fn new(registers: Registers) -> Self {
        Self {
            a: registers.a,
            flags: Flags::from_byte(registers.f),
            bc: u16::from_be_bytes([registers.b, registers.c]),
            de: u16::from_be_bytes([registers.d, registers.e]),
            hl: u16::from_be_bytes([registers.h, registers.l]),
            sp: registers.sp,
            pc: registers.pc,
        }
    }

    pub(crate) fn registers(&self) -> Registers {
        let [b, c] = self.bc.to_be_bytes();
        let [d, e] = self.de.to_be_bytes();
        let [h, l] = self.hl.to_be_bytes();
        let (a, f, sp, pc) = (self.a, self.flags.to_byte(), self.sp, self.pc);
        Registers {
            a,
            f,
            b,
            c,
            d,
            e,
            h,
            l,
            sp,
            pc,
        }
    }

    /// Fetches and executes one instruction.
    #[inline(always)]
    pub(crate) fn step(&mut self, bus: &mut impl Bus) {
        let opcode = self.fetch(bus);
        self.execute(bus, opcode);
    }

    #[inline(always)]
    pub(crate) fn fetch(&mut self, bus: &mut impl Bus) -> u8 {
        let byte = bus.fetch(self.pc);
        self.pc = self.pc.wrapping_add(1);
        byte
    }

    /// The first four cycles of interrupt dispatch. Which interrupt is taken is decided only after
    /// them, so pushing the high byte onto IE can redirect or cancel it (mooneye `ie_push`).
    #[inline(always)]
    pub(crate) fn begin_dispatch(&mut self, bus: &mut impl Bus) {
        bus.idle();
        bus.idle_showing(self.pc.wrapping_add(1));
        bus.idle_showing(self.sp);
        self.push_byte(bus, (self.pc >> 8) as u8);
    }

    /// The fifth and last cycle of interrupt dispatch.
    #[inline(always)]
    pub(crate) fn finish_dispatch(&mut self, bus: &mut impl Bus, vector: u16) {
        self.push_byte(bus, self.pc as u8);
        self.pc = vector;
    }

    #[inline(always)]
    fn push_byte(&mut self, bus: &mut impl Bus, byte: u8) {
        self.sp = self.sp.wrapping_sub(1);
        bus.write(self.sp, byte);
    }

    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        let mut f = self.flags.to_byte();
        archive.field("a", &mut self.a);
        archive.field("f", &mut f);
        archive.field("bc", &mut self.bc);
        archive.field("de", &mut self.de);
        archive.field("hl", &mut self.hl);
        archive.field("sp", &mut self.sp);
        archive.field("pc", &mut self.pc);
        self.flags = Flags::from_byte(f);
    }
}
