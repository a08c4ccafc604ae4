//! The CPU wired to the system for speed, and the loop that runs it so. [`super::watched_bus`] is
//! the plain wiring that this must agree with.

use super::System;
use crate::cpu::{Bus, Cpu, Signal};

/// Tells the compiler that the path which calls this is the unusual one.
#[cold]
fn rarely() {}

/// Serves plain memory inline, and keeps the time as a count of cycles left to the deadline.
pub(super) struct FastBus<'a> {
    system: &'a mut System,
    /// Machine cycles from the next access to the tick in `system.now`.
    cycles_left: i64,
    /// The bytes at PC, lowest first, all read at once when the instruction began.
    code: u32,
    /// The bank of ROM that PC was last in, and its first address.
    bank: &'a [u8],
    bank_start: usize,
}

impl<'a> FastBus<'a> {
    #[inline(always)]
    fn new(system: &'a mut System, cycles: u64) -> Self {
        system.now += cycles * system.divider.cycle();
        Self {
            system,
            cycles_left: cycles as i64,
            code: 0,
            bank: &[],
            bank_start: 0,
        }
    }

    #[inline(always)]
    fn finish(self) {
        self.system.now = self.system.tick_before(self.cycles_left);
    }

    /// Reads the bytes of the instruction at `pc`. Returns false unless they are in plain memory.
    #[inline(always)]
    fn read_ahead(&mut self, rom: &'a [u8], pc: u16) -> bool {
        let offset = usize::from(pc).wrapping_sub(self.bank_start) as u32 as usize;
        if let Some(&[a, b, c, d]) = self.bank.get(offset..offset + 4) {
            self.code = u32::from_le_bytes([a, b, c, d]);
            return true;
        }
        rarely();
        (self.bank, self.bank_start) = self.system.memory.rom_bank_at(rom, pc);
        let bytes = match pc {
            ..0x8000 => self.bank.get(usize::from(pc) - self.bank_start..),
            0xA000..0xC000 => self.system.cartridge_code_from(pc),
            _ => self.system.memory.plain_ram_from(pc),
        };
        bytes
            .and_then(|bytes| bytes.first_chunk())
            .map(|&bytes| self.code = u32::from_le_bytes(bytes))
            .is_some()
    }

    /// Ends the run after this instruction, if a chip has asked for that.
    #[inline(always)]
    fn heed_chips(&mut self) {
        if self.system.deadline == 0 {
            self.system.now = self.system.tick_before(self.cycles_left);
            self.cycles_left = 0;
        }
    }
}

impl Bus for FastBus<'_> {
    #[inline(always)]
    fn fetch(&mut self, _address: u16) -> u8 {
        let byte = self.code as u8;
        self.code >>= 8;
        self.idle();
        byte
    }

    #[inline(always)]
    fn read(&mut self, address: u16) -> u8 {
        let byte = if let Some(byte) = self.system.memory.mapped_ram(address) {
            *byte
        } else if let Some(byte) = self.system.memory.high(address) {
            *byte
        } else if let Some(byte) = self.system.mapped_rom(address) {
            byte
        } else {
            rarely();
            self.system.read_unmapped(self.cycles_left, address)
        };
        self.idle();
        byte
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8) {
        if let Some(byte) = self.system.memory.mapped_ram(address) {
            *byte = value;
        } else if let Some(byte) = self.system.memory.high(address) {
            *byte = value;
        } else {
            rarely();
            self.system.write_unmapped(self.cycles_left, address, value);
            if address < 0x8000 {
                // The mapper may have switched the bank that PC is in.
                rarely();
                self.bank = &self.bank[..0];
            }
            self.heed_chips();
        }
        self.idle();
    }

    #[inline(always)]
    fn read_high(&mut self, offset: u8) -> u8 {
        let address = 0xFF00 | u16::from(offset);
        let byte = match self.system.memory.high(address) {
            Some(byte) => *byte,
            None => self.system.read_unmapped(self.cycles_left, address),
        };
        self.idle();
        byte
    }

    #[inline(always)]
    fn write_high(&mut self, offset: u8, value: u8) {
        let address = 0xFF00 | u16::from(offset);
        if let Some(byte) = self.system.memory.high(address) {
            *byte = value;
        } else {
            self.system.write_unmapped(self.cycles_left, address, value);
            self.heed_chips();
        }
        self.idle();
    }

    #[inline(always)]
    fn idle(&mut self) {
        self.cycles_left -= 1;
    }

    #[inline(always)]
    fn idle_showing(&mut self, address: u16) {
        if address >> 8 == 0xFE {
            self.system
                .show_oam_address(self.system.tick_before(self.cycles_left));
        }
        self.idle();
    }

    #[inline(always)]
    fn signal(&mut self, signal: Signal) {
        self.system
            .take_signal(self.system.tick_before(self.cycles_left), signal);
        self.heed_chips();
    }

    #[inline(always)]
    fn looped(&mut self, target: u16) {
        if self.system.loop_hints.is_worth_a_trial(target) {
            self.system.end_stretch();
            self.heed_chips();
        }
    }
}

impl System {
    /// Runs instructions, at least one, until the deadline.
    #[inline]
    pub(super) fn run_to_deadline(&mut self, cpu: &mut Cpu, rom: &[u8]) {
        while !self.run_plain_code(cpu, rom) {
            self.step_watched(cpu, &mut ());
            if self.now >= self.deadline {
                break;
            }
        }
    }

    /// This is where the time goes. Returns false if it stopped early, at code that is not in
    /// plain memory.
    #[inline(never)]
    fn run_plain_code(&mut self, cpu: &mut Cpu, rom: &[u8]) -> bool {
        let cycles =
            self.deadline.saturating_sub(self.now + 1) >> self.divider.cycle().trailing_zeros();
        let mut bus = FastBus::new(self, cycles + 1);
        let mut registers = *cpu;
        let reached_deadline = loop {
            if !bus.read_ahead(rom, registers.pc) {
                break false;
            }
            registers.step(&mut bus);
            if bus.cycles_left <= 0 {
                break true;
            }
        };
        bus.finish();
        *cpu = registers;
        reached_deadline
    }

    /// Lends the fast bus for a few cycles that fetch nothing.
    #[inline(always)]
    pub(super) fn with_fast_bus(&mut self, cycles: impl FnOnce(&mut FastBus)) {
        let mut bus = FastBus::new(self, 0);
        cycles(&mut bus);
        bus.finish();
    }

    /// While a [`FastBus`] runs, `now` is the end of its stretch, and this gives the true time.
    #[inline(always)]
    fn tick_before(&self, cycles: i64) -> u64 {
        self.now
            .wrapping_add_signed(-cycles * self.divider.cycle() as i64)
    }

    #[inline(never)]
    fn read_unmapped(&mut self, cycles_left: i64, address: u16) -> u8 {
        self.read_chips(self.tick_before(cycles_left), address)
    }

    #[inline(never)]
    fn write_unmapped(&mut self, cycles_left: i64, address: u16, value: u8) {
        self.write_chips(self.tick_before(cycles_left), address, value);
    }
}
