//! Work RAM, high RAM, and the page tables through which plain memory is reached without waking
//! any chip.

use super::System;
use crate::random::Random;

const BANK_SIZE: usize = 0x1000;
const ROM_BANK_SIZE: usize = 0x4000;
/// An offset that takes any address out of bounds, so that one comparison serves as both the
/// bounds check and the test for a page that needs more than a look-up.
const UNMAPPED: u32 = 1 << 31;

pub(super) const HIGH_RAM: u16 = 0xFF80;

#[derive(Clone)]
pub(crate) struct Memory {
    /// For each 16 KiB of addresses, what to add to get an index into the ROM.
    rom_pages: [u32; 4],
    /// For each 4 KiB of addresses, what to add to get an index into work RAM.
    ram_pages: [u32; 16],
    /// SVBK, $FF70.
    pub(crate) bank: u8,
    pub(crate) high_ram: [u8; 127],
    pub(crate) work_ram: [u8; 8 * BANK_SIZE],
}

impl Memory {
    pub(super) fn new(random: &mut Random) -> Self {
        let mut memory = Self {
            rom_pages: [UNMAPPED; _],
            ram_pages: [UNMAPPED; _],
            bank: 0,
            high_ram: [0; _],
            work_ram: [0; _],
        };
        random.fill(&mut memory.high_ram);
        random.fill(&mut memory.work_ram);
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
        let index = self.ram_index(address);
        self.work_ram.get_mut(index)
    }

    /// The bank of ROM that is mapped at an address, or nothing; and the address at which it starts.
    #[inline(always)]
    pub(super) fn rom_bank_at<'a>(&self, rom: &'a [u8], address: u16) -> (&'a [u8], usize) {
        let start = address & 0xC000;
        let index = self.rom_index(start);
        (
            rom.get(index..index + ROM_BANK_SIZE).unwrap_or_default(),
            start.into(),
        )
    }

    /// The plain RAM from an address to the end of its bank.
    #[inline(always)]
    pub(super) fn plain_ram_from(&self, address: u16) -> Option<&[u8]> {
        match address.checked_sub(HIGH_RAM) {
            Some(offset) => self.high_ram.get(usize::from(offset)..),
            None => self
                .work_ram
                .get(self.ram_index(address)..(self.ram_index(address) | (BANK_SIZE - 1)) + 1),
        }
    }

    #[inline(always)]
    fn ram_index(&self, address: u16) -> usize {
        self.ram_pages[usize::from(address >> 12)].wrapping_add(address.into()) as usize
    }

    #[inline(always)]
    fn rom_index(&self, address: u16) -> usize {
        self.rom_pages[usize::from(address >> 14)].wrapping_add(address.into()) as usize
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
        self.cartridge
            .rom()
            .get(self.memory.rom_index(address))
            .copied()
    }

    /// The cartridge's RAM from an address to the end of its bank, if it is plain.
    pub(super) fn cartridge_code_from(&self, address: u16) -> Option<&[u8]> {
        let ram = self
            .cartridge
            .plain_ram()
            .filter(|_| !self.oam_dma.is_busy())?;
        ram.get(usize::from(address - 0xA000)..)
    }

    /// For the DMA units: ROM or work RAM from an address on, or nothing if it is in neither.
    pub(super) fn plain_bytes_from(&self, address: u16) -> &[u8] {
        let offset = usize::from(address);
        match address {
            ..0x8000 if !self.is_booting() => {
                let index = self.cartridge.rom_offsets()[offset >> 14] + offset % ROM_BANK_SIZE;
                self.cartridge.rom().get(index..).unwrap_or_default()
            }
            0xC000..0xE000 => &self.memory.work_ram[self.memory.work_index(address)..],
            _ => &[],
        }
    }

    /// Rebuilds the page tables. What OAM DMA reads, or shares a bus with, is not plain meanwhile.
    pub(crate) fn remap(&mut self) {
        self.remap_rom();
        for page in 0xC..=0xE {
            let address = page * BANK_SIZE;
            let offset = self.memory.work_index(address as u16).wrapping_sub(address) as u32;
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
        let busy = self.oam_dma.is_busy() && self.oam_dma_reads_cartridge_bus();
        self.memory.rom_pages[0] = if busy || self.is_booting() {
            UNMAPPED
        } else {
            lower as u32
        };
        self.memory.rom_pages[1] = if busy {
            UNMAPPED
        } else {
            upper.wrapping_sub(ROM_BANK_SIZE) as u32
        };
    }
}
