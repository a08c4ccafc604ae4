//! The memory map: what happens for an access that the page tables do not serve.

use super::System;

impl System {
    /// A read by the CPU, at the tick `now`.
    pub(super) fn read(&mut self, now: u64, address: u16) -> u8 {
        match self.memory.high(address) {
            Some(byte) => *byte,
            None => self.read_chips(now, address),
        }
    }

    /// As [`Self::read`], for anything but high RAM.
    #[inline(always)]
    pub(super) fn read_chips(&mut self, now: u64, address: u16) -> u8 {
        if self.oam_dma.is_busy()
            && let Some(byte) = self.read_against_oam_dma(now, address)
        {
            return byte;
        }
        match address {
            0xFF00.. => self.read_register(now, address),
            0xFE00.. => self.ppu.read_oam(now, address as u8),
            0xA000..0xC000 => self.cartridge.read_ram(now, address),
            0x8000..0xA000 => self.ppu.read_vram(now, address),
            _ => self.peek_memory(address),
        }
    }

    /// A write by the CPU, at the tick `now`.
    pub(super) fn write(&mut self, now: u64, address: u16, value: u8) {
        match self.memory.high(address) {
            Some(byte) => *byte = value,
            None => self.write_chips(now, address, value),
        }
    }

    /// As [`Self::write`], for anything but high RAM.
    #[inline(always)]
    pub(super) fn write_chips(&mut self, now: u64, address: u16, value: u8) {
        if self.oam_dma.is_busy() && self.write_against_oam_dma(now, address, value) {
            return;
        }
        match address {
            0xFF00.. => self.write_register(now, address, value),
            0xFE00.. => self.ppu.write_oam(now, address as u8, value),
            0xC000.. => self.memory.work_ram[self.memory.work_index(address)] = value,
            0xA000.. => self.cartridge.write_ram(now, address, value),
            0x8000.. => self.ppu.write_vram(now, address, value),
            _ => {
                self.cartridge.write_control(now, address, value);
                self.remap_rom();
            }
        }
    }

    #[cold]
    pub(super) fn show_oam_address(&mut self, now: u64) {
        self.catch_up_oam_dma(now);
        self.ppu.show_oam_address(now);
    }

    /// A byte below $FE00, whoever has its bus.
    pub(super) fn peek_memory(&self, address: u16) -> u8 {
        let offset = usize::from(address);
        match address {
            0xC000.. => self.memory.work_ram[self.memory.work_index(address)],
            0xA000.. => self.cartridge.peek_ram(address),
            0x8000.. => self.ppu.peek_vram(address),
            _ => {
                // The cartridge's header shows through a hole in the CGB's boot ROM.
                let boot_rom = self.boot_rom.as_deref().filter(|_| address >> 8 != 1);
                let in_rom = self.cartridge.rom_offsets()[offset >> 14] + offset % 0x4000;
                let byte = boot_rom
                    .and_then(|rom| rom.get(offset))
                    .or(self.cartridge.rom().get(in_rom));
                byte.copied().unwrap_or(0xFF)
            }
        }
    }

    /// Any byte, as a debugger sees it: nothing is locked, and nothing changes.
    pub(crate) fn peek(&mut self, address: u16) -> u8 {
        match address {
            ..0xFE00 => self.peek_memory(address),
            0xFE00..0xFF00 => self.ppu.peek_oam(address as u8),
            _ => self.read(self.now, address),
        }
    }

    /// Writes as the CPU would, but past any lock.
    pub(crate) fn poke(&mut self, address: u16, value: u8) {
        match address {
            0x8000..0xA000 => self.ppu.poke_vram(address, value),
            0xC000..0xFE00 => self.memory.work_ram[self.memory.work_index(address)] = value,
            0xFE00..0xFF00 => self.ppu.poke_oam(address as u8, value),
            _ => self.write(self.now, address, value),
        }
    }

    /// Whether the PPU or OAM DMA keeps the CPU from an address at this moment.
    pub(super) fn is_blocked(&mut self, address: u16, writing: bool) -> bool {
        self.catch_up_oam_dma(self.now);
        let locked = matches!(address, 0x8000..0xA000 | 0xFE00..0xFF00 | 0xFF69 | 0xFF6B) && {
            self.ppu.advance(self.now);
            self.ppu.keeps_out(address, writing)
        };
        locked || self.oam_dma_has_bus_of(address)
    }
}
