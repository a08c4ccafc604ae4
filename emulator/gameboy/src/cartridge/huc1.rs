//! HuC1: Hudson's mapper with an infrared port, which here never sees light.

use super::mapper::{Mapper, Mapping, Storage};
use crate::archive::Archive;

pub(super) const INFRARED_MODE: u8 = 0x0E;
pub(super) const NO_LIGHT: u8 = 0xC0;

#[derive(Clone)]
pub(super) struct Huc1 {
    /// The port takes the place of the RAM, which is otherwise always open.
    infrared: bool,
    rom_bank: u8,
    ram_bank: u8,
}

impl Huc1 {
    pub(super) fn new() -> Self {
        Self {
            infrared: false,
            rom_bank: 1,
            ram_bank: 0,
        }
    }
}

impl Mapper for Huc1 {
    fn mapping(&self) -> Mapping {
        Mapping::banked(self.rom_bank, self.ram_bank, !self.infrared)
    }

    fn write_control(&mut self, address: u16, value: u8) {
        match address {
            0x0000..0x2000 => self.infrared = value & 0x0F == INFRARED_MODE,
            0x2000..0x4000 => self.rom_bank = value & 0x3F,
            0x4000..0x6000 => self.ram_bank = value & 3,
            _ => {}
        }
    }

    fn read_device(&self, _address: u16, _storage: &Storage) -> u8 {
        NO_LIGHT
    }

    fn power_cycle(&mut self) {
        *self = Self::new();
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.field("infrared", &mut self.infrared);
        archive.field("rom_bank", &mut self.rom_bank);
        archive.field("ram_bank", &mut self.ram_bank);
    }

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        let mode = if self.infrared { INFRARED_MODE } else { 0 };
        vec![
            (0x0000, mode),
            (0x2000, self.rom_bank),
            (0x4000, self.ram_bank),
        ]
    }
}
