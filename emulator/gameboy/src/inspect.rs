//! Looking inside a console, as a debugger or a test runner does.

use crate::cpu::{Cpu, Registers};
use crate::gameboy::{GameBoy, tick_of};
use crate::system::{Access, Events, Sleep};

impl GameBoy {
    /// The CPU's registers, between two instructions.
    pub fn registers(&self) -> Registers {
        self.cpu.registers()
    }

    /// Changes the CPU's registers.
    pub fn set_registers(&mut self, registers: Registers) {
        self.cpu = Cpu::new(registers);
    }

    /// Reads any address. No time passes, and VRAM and OAM are never locked.
    pub fn peek(&mut self, address: u16) -> u8 {
        self.system.peek(address)
    }

    /// Writes any address as the CPU would, but no time passes and nothing is locked.
    pub fn poke(&mut self, address: u16, value: u8) {
        self.system.poke(address, value);
    }

    /// Does the next single thing: an instruction, an interrupt's dispatch, a block of HDMA, or one
    /// machine cycle of sleep. Returns what happened in it.
    pub fn step(&mut self) -> Events {
        self.step_watching(&mut |_| {})
    }

    /// As [`Self::step`], and shows `watch` each of the CPU's accesses.
    pub fn step_watching(&mut self, watch: &mut dyn FnMut(Access)) -> Events {
        self.step_or_sleep(0, watch)
    }

    /// As [`Self::step_watching`], but a sleep in which nothing happens may last to the cycle `until`.
    pub fn step_or_sleep(&mut self, until: u64, watch: &mut dyn FnMut(Access)) -> Events {
        self.system.watch_step(&mut self.cpu, tick_of(until), watch)
    }

    /// Whether the next step is an instruction, rather than a dispatch, HDMA or sleep.
    pub fn is_at_instruction(&self) -> bool {
        self.system.is_at_instruction()
    }

    /// Whether OAM DMA is moving bytes.
    pub fn is_in_oam_dma(&self) -> bool {
        self.system.oam_dma_is_copying()
    }

    /// As [`Self::peek`], in a bank that need not be mapped. `None` if there is no such bank.
    pub fn peek_in_bank(&mut self, bank: usize, address: u16) -> Option<u8> {
        let system = &self.system;
        let (memory, bank_size) = match address {
            _ if bank == self.bank_at(address) => return Some(self.peek(address)),
            ..0x8000 => (system.cartridge.rom(), 0x4000),
            0x8000..0xA000 => (system.ppu.vram(), 0x2000),
            0xA000..0xC000 => (system.cartridge.ram(), 0x2000),
            0xD000..0xE000 => (&system.memory.work_ram[..], 0x1000),
            _ => return None,
        };
        let bank = memory.chunks(bank_size).nth(bank)?;
        bank.get(usize::from(address) % bank_size).copied()
    }

    /// Whether the CPU is halted, stopped or locked.
    pub fn is_asleep(&self) -> bool {
        self.system.sleep != Sleep::Awake
    }

    /// The illegal opcode that has locked the CPU, if one has.
    pub fn locked_opcode(&self) -> Option<u8> {
        match self.system.sleep {
            Sleep::Locked(opcode) => Some(opcode),
            _ => None,
        }
    }

    /// IME: whether the CPU takes interrupts.
    pub fn interrupts_enabled(&self) -> bool {
        self.system.interrupts.master_enable
    }

    /// The bank of ROM or RAM that is at an address now, numbered as in `.sym` files.
    pub fn bank_at(&self, address: u16) -> usize {
        let system = &self.system;
        match address {
            ..0x8000 => system.cartridge.rom_offsets()[usize::from(address >> 14)] >> 14,
            0x8000..0xA000 => system.ppu.vram_bank(),
            0xA000..0xC000 => system.cartridge.ram_bank(),
            0xD000..0xE000 => system.memory.upper_bank(),
            _ => 0,
        }
    }

    /// Both banks of VRAM, 8 KiB each.
    pub fn vram(&self) -> &[u8] {
        self.system.ppu.vram()
    }

    /// The CGB's palette memory: eight palettes for the background, then eight for objects.
    pub fn palette_ram(&self) -> &[u8] {
        self.system.ppu.palette_ram()
    }

    /// Whether this is a CGB with all its own features, rather than a DMG or an imitation of one.
    pub fn is_in_cgb_mode(&self) -> bool {
        self.system.cgb_mode
    }
}
