//! MBC2: up to 256 KiB of ROM, and 512 nibbles of RAM inside the chip.

use super::mapper::{Mapper, Mapping, OPEN_BUS, Storage, enables_ram, ram_gate};
use crate::archive::Archive;

/// One nibble to a byte.
pub(super) const RAM_SIZE: usize = 512;
/// The data lines that the RAM lacks, which read high.
pub(super) const MISSING_BITS: u8 = 0xF0;

#[derive(Clone, Default)]
pub(super) struct Mbc2 {
    ram_enabled: bool,
    rom_bank: u8,
}

impl Mapper for Mbc2 {
    fn mapping(&self) -> Mapping {
        Mapping::banked(self.rom_bank.max(1), 0, false)
    }

    fn write_control(&mut self, address: u16, value: u8) {
        // Address line 8 chooses between the two registers.
        match address & 0x4100 {
            0x0000 => self.ram_enabled = enables_ram(value),
            0x0100 => self.rom_bank = value & 0x0F,
            _ => {}
        }
    }

    fn read_device(&self, address: u16, storage: &Storage) -> u8 {
        if self.ram_enabled {
            storage.read(address.into()) | MISSING_BITS
        } else {
            OPEN_BUS
        }
    }

    fn write_device(&mut self, address: u16, value: u8, storage: &mut Storage) {
        if self.ram_enabled {
            storage.write(address.into(), value | MISSING_BITS);
        }
    }

    fn power_cycle(&mut self) {
        *self = Self::default();
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.field("ram_enabled", &mut self.ram_enabled);
        archive.field("rom_bank", &mut self.rom_bank);
    }

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        vec![
            (0x0000, ram_gate(self.ram_enabled)),
            (0x0100, self.rom_bank),
        ]
    }
}
