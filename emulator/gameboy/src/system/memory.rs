//! Work RAM, high RAM, and the page tables through which plain memory is reached without waking
//! any chip.

use super::System;
use crate::noise::Noise;

const BANK_SIZE: usize = 0x1000;
/// An offset that takes any address out of bounds, so that one comparison serves as both the
/// bounds check and the test for a page that needs more than a look-up.
const UNMAPPED: usize = usize::MAX / 2;

pub(super) const HIGH_RAM: u16 = 0xFF80;

#[derive(Clone)]
pub(crate) struct Memory {
    /// For each 16 KiB of addresses, what to add to get an index into the ROM.
    rom_pages: [usize; 4],
    /// For each 4 KiB of addresses, what to add to get an index into work RAM.
    ram_pages: [usize; 16],
    /// SVBK, $FF70.
    pub(crate) bank: u8,
    pub(crate) high_ram: [u8; 127],
    pub(crate) work_ram: [u8; 8 * BANK_SIZE],
}

impl Memory {
    pub(super) fn new(noise: &mut Noise) -> Self {
        let mut memory = Self {
            rom_pages: [UNMAPPED; _],
            ram_pages: [UNMAPPED; _],
            bank: 0,
            high_ram: [0; _],
            work_ram: [0; _],
        };
        noise.fill(&mut memory.high_ram);
        noise.fill(&mut memory.work_ram);
        memory
    }

    /// The bank at $D000.
    pub(crate) fn upper_bank(&self) -> usize {
        usize::from(self.bank & 7).max(1)
    }

    /// Where an address from $C000 up is in work RAM. The address lines above 12 are not decoded.
    pub(super) fn work_index(&self, address: u16) -> usize {
        let bank = if address & 0x1000 == 0 {
            0
        } else {
            self.upper_bank()
        };
        bank * BANK_SIZE + usize::from(address) % BANK_SIZE
    }

    #[inline(always)]
    pub(super) fn mapped_ram(&mut self, address: u16) -> Option<&mut u8> {
        let address = usize::from(address);
        self.work_ram
            .get_mut(self.ram_pages[address >> 12].wrapping_add(address))
    }

    #[inline(always)]
    pub(super) fn high(&mut self, address: u16) -> Option<&mut u8> {
        self.high_ram
            .get_mut(usize::from(address.wrapping_sub(HIGH_RAM)))
    }
}

impl System {
    #[inline(always)]
    pub(super) fn mapped_rom(&self, address: u16) -> Option<u8> {
        let address = usize::from(address);
        self.cartridge
            .rom()
            .get(self.memory.rom_pages[address >> 14].wrapping_add(address))
            .copied()
    }

    /// Rebuilds the page tables. OAM DMA takes over the buses, so nothing is plain while it runs.
    pub(crate) fn remap(&mut self) {
        self.remap_rom();
        for page in 0xC..=0xE {
            let address = page * BANK_SIZE;
            let offset = self.memory.work_index(address as u16).wrapping_sub(address);
            self.memory.ram_pages[page] = if self.oam_dma.is_busy() {
                UNMAPPED
            } else {
                offset
            };
        }
    }

    #[inline]
    pub(super) fn remap_rom(&mut self) {
        let [lower, upper] = self.cartridge.rom_offsets();
        let busy = self.oam_dma.is_busy();
        self.memory.rom_pages[0] = if busy || self.is_booting() {
            UNMAPPED
        } else {
            lower
        };
        self.memory.rom_pages[1] = if busy {
            UNMAPPED
        } else {
            upper.wrapping_sub(0x4000)
        };
    }
}
