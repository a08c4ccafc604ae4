//! Working out what is on a cartridge's circuit board, from a header that may be wrong.

use std::fmt;

use super::{
    CartridgeWarning, Header, RAM_BANK_SIZE, ROM_BANK_SIZE, camera::Camera, header, huc1::Huc1,
    huc3::Huc3, mapper::Mapper, mbc1::Mbc1, mbc2, mbc2::Mbc2, mbc3::Mbc3, mbc5::Mbc5, mbc7,
    mbc7::Mbc7, mmm01::Mmm01, plain::Plain,
};

const UNBANKED_ROM_SIZE: usize = 2 * ROM_BANK_SIZE;

/// A family of mapper chips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Chip {
    None,
    Mbc1,
    Mbc2,
    Mbc3,
    Mbc5,
    Mbc7,
    Mmm01,
    Huc1,
    Huc3,
    Camera,
}

bitflags::bitflags! {
    /// What a board has beside its ROM and mapper.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Fittings: u8 {
        const TIMER = 1;
        const RUMBLE = 2;
        const RAM = 4;
        const BATTERY = 8;
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Board {
    pub(super) chip: Chip,
    pub(super) fittings: Fittings,
}

impl Board {
    /// The board that the header's type byte names, if it is one that is modelled.
    pub(super) fn declared(cartridge_type: u8) -> Option<Self> {
        const BARE: Fittings = Fittings::empty();
        const SAVES: Fittings = Fittings::RAM.union(Fittings::BATTERY);
        let (chip, fittings) = match cartridge_type {
            0x00 => (Chip::None, BARE),
            0x01 => (Chip::Mbc1, BARE),
            0x02 => (Chip::Mbc1, Fittings::RAM),
            0x03 => (Chip::Mbc1, SAVES),
            0x05 => (Chip::Mbc2, BARE),
            0x06 => (Chip::Mbc2, Fittings::BATTERY),
            0x08 => (Chip::None, Fittings::RAM),
            0x09 => (Chip::None, SAVES),
            0x0B => (Chip::Mmm01, BARE),
            0x0C => (Chip::Mmm01, Fittings::RAM),
            0x0D => (Chip::Mmm01, SAVES),
            0x0F => (Chip::Mbc3, Fittings::TIMER | Fittings::BATTERY),
            0x10 => (Chip::Mbc3, Fittings::TIMER | SAVES),
            0x11 => (Chip::Mbc3, BARE),
            0x12 => (Chip::Mbc3, Fittings::RAM),
            0x13 => (Chip::Mbc3, SAVES),
            0x19 => (Chip::Mbc5, BARE),
            0x1A => (Chip::Mbc5, Fittings::RAM),
            0x1B => (Chip::Mbc5, SAVES),
            0x1C => (Chip::Mbc5, Fittings::RUMBLE),
            0x1D => (Chip::Mbc5, Fittings::RUMBLE | Fittings::RAM),
            0x1E => (Chip::Mbc5, Fittings::RUMBLE | SAVES),
            0x22 => (Chip::Mbc7, SAVES),
            0xFC => (Chip::Camera, SAVES),
            0xFE => (Chip::Huc3, Fittings::TIMER | SAVES),
            0xFF => (Chip::Huc1, SAVES),
            _ => return None,
        };
        Some(Self { chip, fittings })
    }

    /// The board that a ROM of `rom_size` bytes with this header most likely runs on.
    pub(super) fn infer(
        header: &Header,
        rom_size: usize,
        warnings: &mut Vec<CartridgeWarning>,
    ) -> Self {
        let mut board = Self::declared(header.cartridge_type).unwrap_or_else(|| {
            warnings.push(CartridgeWarning::UnknownMapper(header.cartridge_type));
            Self {
                chip: Chip::Mbc5,
                fittings: Fittings::RAM | Fittings::BATTERY,
            }
        });
        if board.chip == Chip::None && rom_size > UNBANKED_ROM_SIZE {
            // Such ROMs were tried on flash cartridges. MBC3 is the mapper that serves both code
            // written for an MBC1, where bank 0 means bank 1, and more than 32 banks.
            warnings.push(CartridgeWarning::MapperMissing);
            board.chip = Chip::Mbc3;
        }
        board
    }

    pub(super) fn ram_size(&self, header: &Header, warnings: &mut Vec<CartridgeWarning>) -> usize {
        let fitted = self.fittings.contains(Fittings::RAM);
        match (self.chip, header.ram_size) {
            (Chip::Mbc2, _) => mbc2::RAM_SIZE,
            (Chip::Mbc7, _) => mbc7::EEPROM_SIZE,
            (Chip::Camera, _) => 16 * RAM_BANK_SIZE,
            (_, Some(0) | None) if !fitted => 0,
            (_, Some(size @ 1..)) if fitted => size,
            (_, declared) => {
                let size = declared.map_or(4 * RAM_BANK_SIZE, |size| size.max(RAM_BANK_SIZE));
                warnings.push(CartridgeWarning::RamSizeUnclear { assumed: size });
                size
            }
        }
    }

    pub(super) fn mapper(&self, rom: &[u8], ram_size: usize) -> Box<dyn Mapper> {
        match self.chip {
            Chip::None => Box::new(Plain),
            Chip::Mbc1 => Box::new(Mbc1::new(is_mbc1_multicart(rom))),
            Chip::Mbc2 => Box::new(Mbc2::default()),
            Chip::Mbc3 => {
                // The MBC30 has no type code of its own; only the sizes give it away.
                let mbc30 = rom.len() > 128 * ROM_BANK_SIZE || ram_size > 4 * RAM_BANK_SIZE;
                Box::new(Mbc3::new(mbc30, self.fittings.contains(Fittings::TIMER)))
            }
            Chip::Mbc5 => Box::new(Mbc5::new(self.fittings.contains(Fittings::RUMBLE))),
            Chip::Mbc7 => Box::new(Mbc7::new()),
            Chip::Mmm01 => Box::new(Mmm01::default()),
            Chip::Huc1 => Box::new(Huc1::new()),
            Chip::Huc3 => Box::new(Huc3::new()),
            Chip::Camera => Box::new(Camera::new()),
        }
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.chip {
            Chip::None => "ROM",
            Chip::Mbc1 => "MBC1",
            Chip::Mbc2 => "MBC2",
            Chip::Mbc3 => "MBC3",
            Chip::Mbc5 => "MBC5",
            Chip::Mbc7 => "MBC7",
            Chip::Mmm01 => "MMM01",
            Chip::Huc1 => "HuC1",
            Chip::Huc3 => "HuC3",
            Chip::Camera => "CAMERA",
        })?;
        self.fittings
            .iter_names()
            .try_for_each(|(name, _)| write!(f, "+{name}"))
    }
}

/// Whether another program starts at `offset`: one with the same logo as the first.
fn has_header_at(rom: &[u8], offset: usize) -> bool {
    let logo_at = |start: usize| rom.get(start..)?.get(header::LOGO);
    logo_at(0).is_some_and(|logo| {
        logo.iter().any(|&byte| byte != logo[0]) && logo_at(offset) == Some(logo)
    })
}

/// MBC1 multicarts are 1 MiB, with a game every 256 KiB.
fn is_mbc1_multicart(rom: &[u8]) -> bool {
    rom.len() == 64 * ROM_BANK_SIZE && has_header_at(rom, 16 * ROM_BANK_SIZE)
}

/// The offset of the program that the console starts. An MMM01 starts from its last 32 KiB; a dump
/// that has that menu first is put back in the chip's order.
pub(super) fn locate_boot_program(rom: &mut [u8]) -> usize {
    let Some(last @ 1..) = rom.len().checked_sub(UNBANKED_ROM_SIZE) else {
        return 0;
    };
    let is_menu = |start: usize| matches!(rom[start + header::CARTRIDGE_TYPE], 0x0B..=0x0D);
    if is_menu(last) && has_header_at(rom, last) {
        last
    } else if is_menu(0) {
        rom.rotate_left(UNBANKED_ROM_SIZE);
        last
    } else {
        0
    }
}
