//! MBC3: up to 2 MiB of ROM, 32 KiB of RAM and a clock. The MBC30 doubles both sizes.

use super::{
    mapper::{BatteryClock, Mapper, Mapping, OPEN_BUS, Storage, enables_ram, ram_gate},
    rtc::Rtc,
};
use crate::archive::Archive;

/// The bank numbers from here up select the clock's registers.
const FIRST_CLOCK_BANK: u8 = 8;

#[derive(Clone, Default)]
pub(super) struct Mbc3 {
    mbc30: bool,
    ram_enabled: bool,
    rom_bank: u8,
    ram_bank: u8,
    rtc: Option<Rtc>,
}

impl Mbc3 {
    pub(super) fn new(mbc30: bool, has_clock: bool) -> Self {
        Self {
            mbc30,
            rtc: has_clock.then(Rtc::default),
            ..Self::default()
        }
    }

    fn clock_register(&self) -> Option<usize> {
        let register = self.ram_bank.checked_sub(FIRST_CLOCK_BANK)?;
        self.ram_enabled.then_some(register.into())
    }
}

impl Mapper for Mbc3 {
    fn mapping(&self) -> Mapping {
        // On a board with a clock, a plain MBC3 selects nothing for banks 4 to 7
        // (rtc-invalid-banks-test).
        let ram_banks = if self.mbc30 || self.rtc.is_none() {
            FIRST_CLOCK_BANK
        } else {
            4
        };
        let ram_open = self.ram_enabled && self.ram_bank < ram_banks;
        Mapping::banked(self.rom_bank.max(1), self.ram_bank, ram_open)
    }

    fn write_control(&mut self, address: u16, value: u8) {
        match address {
            0x0000..0x2000 => self.ram_enabled = enables_ram(value),
            0x2000..0x4000 => self.rom_bank = if self.mbc30 { value } else { value & 0x7F },
            0x4000..0x6000 => self.ram_bank = value & 0x0F,
            // Any write latches, not only the documented 0 then 1 (latch-rtc-test).
            _ => self.rtc.iter_mut().for_each(Rtc::latch),
        }
    }

    fn read_device(&self, _address: u16, _storage: &Storage) -> u8 {
        let selected = self.rtc.as_ref().zip(self.clock_register());
        selected
            .and_then(|(rtc, register)| rtc.read(register))
            .unwrap_or(OPEN_BUS)
    }

    fn write_device(&mut self, _address: u16, value: u8, storage: &mut Storage) {
        if let (Some(register), Some(rtc)) = (self.clock_register(), &mut self.rtc) {
            rtc.write(register, value);
            storage.changed = true;
        }
    }

    fn advance(&mut self, ticks: u64, _storage: &mut Storage) {
        if let Some(rtc) = &mut self.rtc {
            rtc.advance(ticks);
        }
    }

    fn clock(&self) -> Option<&dyn BatteryClock> {
        Some(self.rtc.as_ref()?)
    }

    fn clock_mut(&mut self) -> Option<&mut dyn BatteryClock> {
        Some(self.rtc.as_mut()?)
    }

    fn power_cycle(&mut self) {
        *self = Self {
            mbc30: self.mbc30,
            rtc: self.rtc.take(),
            ..Self::default()
        };
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.field("ram_enabled", &mut self.ram_enabled);
        archive.field("rom_bank", &mut self.rom_bank);
        archive.field("ram_bank", &mut self.ram_bank);
        if let Some(rtc) = &mut self.rtc {
            archive.group("clock", |archive| rtc.transfer(archive));
        }
    }

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        vec![
            (0x0000, ram_gate(self.ram_enabled)),
            (0x2000, self.rom_bank),
            (0x4000, self.ram_bank),
        ]
    }
}
