//! MBC5: up to 8 MiB of ROM and 128 KiB of RAM, and on some boards a rumble motor.

use super::mapper::{Mapper, Mapping, ram_gate};
use crate::archive::Archive;

/// The RAM bank line that drives the motor, where there is one.
const MOTOR: u8 = 8;

#[derive(Clone)]
pub(super) struct Mbc5 {
    has_motor: bool,
    ram_enabled: bool,
    rom_bank: u16,
    ram_bank: u8,
}

impl Mbc5 {
    pub(super) fn new(has_motor: bool) -> Self {
        Self {
            has_motor,
            ram_enabled: false,
            rom_bank: 1,
            ram_bank: 0,
        }
    }
}

impl Mapper for Mbc5 {
    fn mapping(&self) -> Mapping {
        let motor_line = if self.has_motor { MOTOR } else { 0 };
        Mapping {
            motor_on: self.ram_bank & motor_line != 0,
            ..Mapping::banked(self.rom_bank, self.ram_bank & !motor_line, self.ram_enabled)
        }
    }

    fn write_control(&mut self, address: u16, value: u8) {
        match address {
            // Unlike the earlier chips, the MBC5 compares all eight bits.
            0x0000..0x2000 => self.ram_enabled = value == 0x0A,
            0x2000..0x3000 => self.rom_bank = self.rom_bank & 0x100 | u16::from(value),
            0x3000..0x4000 => self.rom_bank = self.rom_bank & 0xFF | u16::from(value & 1) << 8,
            0x4000..0x6000 => self.ram_bank = value & 0x0F,
            _ => {}
        }
    }

    fn power_cycle(&mut self) {
        *self = Self::new(self.has_motor);
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.field("ram_enabled", &mut self.ram_enabled);
        archive.field("rom_bank", &mut self.rom_bank);
        archive.field("ram_bank", &mut self.ram_bank);
    }

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        let [low, high] = self.rom_bank.to_le_bytes();
        vec![
            (0x0000, ram_gate(self.ram_enabled)),
            (0x2000, low),
            (0x3000, high),
            (0x4000, self.ram_bank),
        ]
    }
}
