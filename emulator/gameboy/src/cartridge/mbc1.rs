//! MBC1: up to 2 MiB of ROM or 32 KiB of RAM, which share two bank lines.

use super::mapper::{Mapper, Mapping, enables_ram, ram_gate};
use crate::archive::Archive;

#[derive(Clone, Default)]
pub(super) struct Mbc1 {
    /// Multicarts (MBC1M) leave the top line of `low_bank` unconnected.
    multicart: bool,
    ram_enabled: bool,
    low_bank: u8,
    high_bank: u8,
    /// Mode 1: `high_bank` also applies to $0000 and to RAM.
    high_bank_everywhere: bool,
}

impl Mbc1 {
    pub(super) fn new(multicart: bool) -> Self {
        Self {
            multicart,
            ..Self::default()
        }
    }
}

impl Mapper for Mbc1 {
    fn mapping(&self) -> Mapping {
        let low_lines = if self.multicart { 4 } else { 5 };
        // Zero is detected on all five bits, wired or not.
        let low = usize::from(self.low_bank.max(1)) & ((1 << low_lines) - 1);
        let shared = if self.high_bank_everywhere {
            self.high_bank
        } else {
            0
        };
        Mapping {
            rom_banks: [
                usize::from(shared) << low_lines,
                usize::from(self.high_bank) << low_lines | low,
            ],
            ..Mapping::banked(0u8, shared, self.ram_enabled)
        }
    }

    fn write_control(&mut self, address: u16, value: u8) {
        match address {
            0x0000..0x2000 => self.ram_enabled = enables_ram(value),
            0x2000..0x4000 => self.low_bank = value & 0x1F,
            0x4000..0x6000 => self.high_bank = value & 3,
            _ => self.high_bank_everywhere = value & 1 != 0,
        }
    }

    fn power_cycle(&mut self) {
        *self = Self::new(self.multicart);
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.field("ram_enabled", &mut self.ram_enabled);
        archive.field("low_bank", &mut self.low_bank);
        archive.field("high_bank", &mut self.high_bank);
        archive.field("mode", &mut self.high_bank_everywhere);
    }

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        vec![
            (0x0000, ram_gate(self.ram_enabled)),
            (0x2000, self.low_bank),
            (0x4000, self.high_bank),
            (0x6000, self.high_bank_everywhere.into()),
        ]
    }
}
