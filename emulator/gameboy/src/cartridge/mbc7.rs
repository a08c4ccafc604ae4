//! MBC7: a two-axis accelerometer and a serial EEPROM, in place of RAM.

use super::{
    eeprom::Eeprom,
    mapper::{Mapper, Mapping, OPEN_BUS, Storage, ram_gate},
};
use crate::archive::Archive;

pub(super) const EEPROM_SIZE: usize = 256;

const ERASED: u16 = 0x8000;
const LEVEL: f32 = 0x81D0 as f32;
const ONE_GRAVITY: f32 = 0x70 as f32;
const SECOND_GATE_KEY: u8 = 0x40;

#[derive(Clone)]
pub(super) struct Mbc7 {
    /// The registers answer only while both gates are open.
    gates: [bool; 2],
    rom_bank: u8,
    /// What the accelerometer would report now, along x and y.
    tilt: [u16; 2],
    latched: [u16; 2],
    eeprom: Eeprom,
}

impl Mbc7 {
    pub(super) fn new() -> Self {
        Self {
            gates: [false; 2],
            rom_bank: 1,
            tilt: [LEVEL as u16; 2],
            latched: [ERASED; 2],
            eeprom: Eeprom::default(),
        }
    }

    /// 0 erases the latch and 1 fills it, 2 to 5 are its bytes, and 8 is the EEPROM's pins.
    fn register(&self, address: u16) -> Option<u16> {
        (self.gates == [true; 2] && address < 0xB000).then_some(address >> 4 & 0x0F)
    }
}

impl Mapper for Mbc7 {
    fn mapping(&self) -> Mapping {
        Mapping::banked(self.rom_bank, 0, false)
    }

    fn write_control(&mut self, address: u16, value: u8) {
        match address {
            0x0000..0x2000 => self.gates[0] = value == 0x0A,
            0x2000..0x4000 => self.rom_bank = value,
            0x4000..0x6000 => self.gates[1] = value == SECOND_GATE_KEY,
            _ => {}
        }
    }

    fn read_device(&self, address: u16, _storage: &Storage) -> u8 {
        match self.register(address).map(usize::from) {
            Some(register @ 2..=5) => self.latched[register / 2 - 1].to_le_bytes()[register % 2],
            Some(6) => 0,
            Some(8) => self.eeprom.pins(),
            _ => OPEN_BUS,
        }
    }

    fn write_device(&mut self, address: u16, value: u8, storage: &mut Storage) {
        match (self.register(address), value) {
            (Some(0), 0x55) => self.latched = [ERASED; 2],
            (Some(1), 0xAA) if self.latched == [ERASED; 2] => self.latched = self.tilt,
            (Some(8), _) => self.eeprom.set_pins(value, storage),
            _ => {}
        }
    }

    fn set_tilt(&mut self, x: f32, y: f32) {
        // Readings fall towards the right and towards the bottom.
        let reading = |pull: f32| {
            if pull.is_nan() {
                LEVEL
            } else {
                LEVEL - pull.clamp(-4.0, 4.0) * ONE_GRAVITY
            }
        };
        self.tilt = [x, y].map(|pull| reading(pull) as u16);
    }

    fn power_cycle(&mut self) {
        *self = Self {
            tilt: self.tilt,
            ..Self::new()
        };
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.field("gates", &mut self.gates);
        archive.field("rom_bank", &mut self.rom_bank);
        archive.field("tilt", &mut self.tilt);
        archive.field("latched", &mut self.latched);
        archive.group("eeprom", |archive| self.eeprom.transfer(archive));
    }

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        let second_gate = if self.gates[1] { SECOND_GATE_KEY } else { 0 };
        vec![
            (0x0000, ram_gate(self.gates[0])),
            (0x2000, self.rom_bank),
            (0x4000, second_gate),
        ]
    }
}
