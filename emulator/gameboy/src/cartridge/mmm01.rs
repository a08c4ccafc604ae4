//! MMM01: a multicart mapper. Its menu, in the last 32 KiB, picks a game's share of the ROM and RAM
//! and then locks that choice, after which the chip acts as an MBC1 within the share.

use super::mapper::{Mapper, Mapping, enables_ram};
use crate::archive::Archive;

// The four registers, by address.
const GATE: usize = 0;
const ROM_BANK: usize = 1;
const RAM_BANK: usize = 2;
const MODE: usize = 3;

/// In [`GATE`]: the game is mapped, and only an MBC1's bits can still be written.
const LOCKED: u8 = 0x40;
/// In [`RAM_BANK`]: the banking mode cannot be changed.
const MODE_FROZEN: u8 = 0x40;
/// In [`MODE`]: the game's two upper bank bits go to the ROM, and the menu's to the RAM.
const MULTIPLEXED: u8 = 0x40;

#[derive(Clone, Default)]
pub(super) struct Mmm01 {
    registers: [u8; 4],
}

impl Mmm01 {
    fn is_locked(&self) -> bool {
        self.registers[GATE] & LOCKED != 0
    }

    /// The low ROM bank bits that select the game, rather than a bank of it.
    fn fixed_rom_bits(&self) -> u8 {
        self.registers[MODE] >> 1 & 0x1E
    }

    fn fixed_ram_bits(&self) -> u8 {
        self.registers[GATE] >> 4 & 3
    }
}

impl Mapper for Mmm01 {
    fn mapping(&self) -> Mapping {
        let [gate, rom, ram, mode] = self.registers;
        let (low, menu_bits, game_bits) = (rom & 0x1F, rom >> 5 & 3, ram & 3);
        // As on an MBC1, mode 0 keeps the game's upper bits from $0000 and from the RAM.
        let moded_game_bits = if mode & 1 != 0 {
            game_bits
        } else {
            game_bits & self.fixed_ram_bits()
        };
        let (middles, ram_low) = match mode & MULTIPLEXED {
            0 => ([menu_bits; 2], moded_game_bits),
            _ => ([moded_game_bits, game_bits], menu_bits),
        };
        let lows = [
            low & self.fixed_rom_bits(),
            low | u8::from(low & !self.fixed_rom_bits() == 0),
        ];
        let bank =
            |i: usize| usize::from(ram >> 4 & 3) << 7 | usize::from(middles[i] << 5 | lows[i]);
        Mapping {
            rom_banks: if self.is_locked() {
                [0, 1].map(bank)
            } else {
                [0x1FE, 0x1FF]
            },
            ..Mapping::banked(0u8, ram & 0x0C | ram_low, enables_ram(gate))
        }
    }

    fn write_control(&mut self, address: u16, value: u8) {
        let register = usize::from(address >> 13 & 3);
        let (mbc1_bits, frozen) = match register {
            GATE => (0x0F, 0),
            ROM_BANK => (0x1F, self.fixed_rom_bits()),
            RAM_BANK => (0x03, self.fixed_ram_bits()),
            _ => (0x01, u8::from(self.registers[RAM_BANK] & MODE_FROZEN != 0)),
        };
        let writable = if self.is_locked() { mbc1_bits } else { 0x7F } & !frozen;
        self.registers[register] = self.registers[register] & !writable | value & writable;
    }

    fn power_cycle(&mut self) {
        *self = Self::default();
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.field("registers", &mut self.registers);
    }

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        // In this order, no register is frozen before it is written.
        [ROM_BANK, MODE, RAM_BANK, GATE]
            .map(|i| ((i as u16) << 13, self.registers[i]))
            .to_vec()
    }
}
