//! The cartridge: its ROM, its RAM, and the mapper chip that banks them.

mod battery;
mod bess;
mod board;
mod camera;
mod eeprom;
mod header;
mod huc1;
mod huc3;
mod mapper;
mod mbc1;
mod mbc2;
mod mbc3;
mod mbc5;
mod mbc7;
mod mmm01;
mod plain;
mod rtc;
#[cfg(test)]
mod tests;

use std::{fmt, sync::Arc};

pub use battery::BatteryWarning;
use board::{Board, Chip, Fittings};
pub use camera::{CAMERA_HEIGHT, CAMERA_WIDTH};
pub use header::{Checksum, Header};
use mapper::{Mapper, Mapping, Storage};

use crate::archive::Archive;

/// The largest ROM that any mapper can address, in bytes.
pub const MAX_ROM_SIZE: usize = 8 << 20;

const ROM_BANK_SIZE: usize = 0x4000;
const RAM_BANK_SIZE: usize = 0x2000;
const ENTRY_POINT: usize = 0x100;

/// Why a file cannot be a cartridge.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CartridgeError {
    /// The file has no bytes.
    #[error("the ROM is empty")]
    Empty,
    /// The file, of this many bytes, ends before the first instruction.
    #[error("the ROM has only {0} bytes, and ends before its entry point at $0100")]
    TooSmall(usize),
    /// The file, of this many bytes, is past [`MAX_ROM_SIZE`].
    #[error("the ROM has {0} bytes, but no Game Boy cartridge holds more than 8 MiB")]
    TooLarge(usize),
}

/// Something wrong with a ROM that runs all the same.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CartridgeWarning {
    /// The header's checksum is wrong.
    #[error("the header's checksum is wrong, so a console would not start this ROM")]
    BadHeaderChecksum,
    /// The file, of this many bytes, is not the size that its header gives.
    #[error("the ROM has {0} bytes, which is not the size that its header gives")]
    RomSizeMismatch(usize),
    /// The header names a mapper that is not modelled.
    #[error("cartridge type ${0:02X} is not supported; trying it as an MBC5")]
    UnknownMapper(u8),
    /// The header names no mapper, though the ROM needs one.
    #[error("the header names no mapper, but the ROM is over 32 KiB; trying it as an MBC3")]
    MapperMissing,
    /// The header's cartridge type and RAM size disagree.
    #[error("the header is unclear about the cartridge's RAM; giving it {} KiB", assumed / 1024)]
    RamSizeUnclear {
        /// The bytes of RAM that the cartridge was given.
        assumed: usize,
    },
}

/// A Game Boy cartridge. Clones share the ROM.
#[derive(Clone)]
pub struct Cartridge {
    rom: Arc<[u8]>,
    header: Header,
    warnings: Vec<CartridgeWarning>,
    board: Board,
    mapper: Box<dyn Mapper>,
    /// The mapper's outputs, kept here so that plain accesses need not ask it.
    mapping: Mapping,
    storage: Storage,
    /// The tick up to which the mapper has run.
    synced_at: u64,
    /// The ticks since the last [`Self::take_rumble`], and those of them with the motor on.
    rumble_ticks: u64,
    motor_ticks: u64,
}

impl Cartridge {
    /// Builds the cartridge that `rom` was made for. Odd sizes and wrong headers give
    /// [`Self::warnings`], not errors.
    pub fn new(mut rom: Vec<u8>) -> Result<Self, CartridgeError> {
        let file_size = rom.len();
        match file_size {
            0 => return Err(CartridgeError::Empty),
            1..=ENTRY_POINT => return Err(CartridgeError::TooSmall(file_size)),
            _ if file_size > MAX_ROM_SIZE => return Err(CartridgeError::TooLarge(file_size)),
            _ => {}
        }
        let boot_program = board::locate_boot_program(&mut rom);
        let header = Header::parse(&rom[boot_program..]);
        let mut warnings = Vec::new();
        if !header.header_checksum.is_valid() {
            warnings.push(CartridgeWarning::BadHeaderChecksum);
        }
        if header.rom_size != Some(file_size) {
            warnings.push(CartridgeWarning::RomSizeMismatch(file_size));
        }
        rom.resize(file_size.next_power_of_two().max(2 * ROM_BANK_SIZE), 0xFF);

        let board = Board::infer(&header, file_size, &mut warnings);
        let ram_size = board.ram_size(&header, &mut warnings);
        let mapper = board.mapper(&rom, ram_size);
        Ok(Self {
            rom: rom.into(),
            header,
            warnings,
            board,
            mapping: mapper.mapping(),
            mapper,
            storage: Storage {
                bytes: vec![0xFF; ram_size],
                changed: false,
            },
            synced_at: 0,
            rumble_ticks: 0,
            motor_ticks: 0,
        })
    }

    /// What the cartridge says about itself.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// What was found wrong with the ROM.
    pub fn warnings(&self) -> &[CartridgeWarning] {
        &self.warnings
    }

    /// Whether the cartridge has a motor, for [`Self::take_rumble`].
    pub fn has_rumble(&self) -> bool {
        self.board.fittings.contains(Fittings::RUMBLE)
    }

    /// Whether the cartridge has an accelerometer, for [`Self::set_tilt`].
    pub fn has_tilt(&self) -> bool {
        self.board.chip == Chip::Mbc7
    }

    /// Whether the cartridge has an image sensor, for [`Self::set_camera_picture`].
    pub fn has_camera(&self) -> bool {
        self.board.chip == Chip::Camera
    }

    /// The share of the time since the last call, from 0 to 1, for which the motor ran.
    pub fn take_rumble(&mut self) -> f32 {
        let (on, total) = (
            std::mem::take(&mut self.motor_ticks),
            std::mem::take(&mut self.rumble_ticks),
        );
        on as f32 / total.max(1) as f32
    }

    /// Tilts the cartridge: 1 is a full gravity towards the screen's right (`x`) or bottom (`y`).
    pub fn set_tilt(&mut self, x: f32, y: f32) {
        self.mapper.set_tilt(x, y);
    }

    /// Shows the camera [`CAMERA_HEIGHT`] rows of [`CAMERA_WIDTH`] greys, from 0 for black.
    /// Missing pixels are black.
    pub fn set_camera_picture(&mut self, greys: &[u8]) {
        let picture = std::array::from_fn(|i| greys.get(i).copied().unwrap_or(0));
        self.mapper.set_picture(Arc::new(picture));
    }

    /// Makes `address` read as `value` as a Game Genie does: in bank 0 or, from $4000, in all
    /// the other banks. With `compare`, only the banks that hold that byte are changed.
    pub fn patch_rom(&mut self, address: u16, value: u8, compare: Option<u8>) {
        let rom = Arc::make_mut(&mut self.rom);
        let banks = match address {
            0x0000..0x4000 => &mut rom[..ROM_BANK_SIZE],
            0x4000..0x8000 => &mut rom[ROM_BANK_SIZE..],
            _ => return,
        };
        for bank in banks.chunks_exact_mut(ROM_BANK_SIZE) {
            let byte = &mut bank[usize::from(address) % ROM_BANK_SIZE];
            if compare.is_none_or(|expected| *byte == expected) {
                *byte = value;
            }
        }
    }

    /// The ROM, padded to a power of two of at least 32 KiB.
    #[inline]
    pub(crate) fn rom(&self) -> &[u8] {
        &self.rom
    }

    /// The ROM, to be held while the cartridge is changed.
    pub(crate) fn shared_rom(&self) -> &Arc<[u8]> {
        &self.rom
    }

    /// The bank at $A000, if that is a whole bank of plain RAM which can be read and written. That
    /// changes only with [`Self::write_control`].
    pub(crate) fn plain_ram(&self) -> Option<&[u8]> {
        let plain = self.mapping.ram_readable
            && self.mapping.ram_writable
            && self.board.chip != Chip::Camera;
        let mut banks = self.storage.bytes.chunks_exact(RAM_BANK_SIZE);
        banks.nth(self.ram_bank()).filter(|_| plain)
    }

    /// Where in [`Self::rom`] the windows at $0000 and $4000 start.
    #[inline]
    pub(crate) fn rom_offsets(&self) -> [usize; 2] {
        self.mapping
            .rom_banks
            .map(|bank| (bank * ROM_BANK_SIZE) & (self.rom.len() - 1))
    }

    pub(crate) fn ram_bank(&self) -> usize {
        self.mapping.ram_bank % self.storage.bytes.len().div_ceil(RAM_BANK_SIZE).max(1)
    }

    /// A write to $0000 to $7FFF.
    pub(crate) fn write_control(&mut self, now: u64, address: u16, value: u8) {
        self.advance(now);
        self.mapper.write_control(address, value);
        self.mapping = self.mapper.mapping();
    }

    #[inline]
    fn ram_offset(&self, address: u16) -> usize {
        self.mapping.ram_bank * RAM_BANK_SIZE + usize::from(address) % RAM_BANK_SIZE
    }

    /// A read of $A000 to $BFFF.
    #[inline]
    pub(crate) fn read_ram(&mut self, now: u64, address: u16) -> u8 {
        if !self.mapping.ram_readable {
            self.sync(now);
        }
        self.peek_ram(address)
    }

    /// What [`Self::read_ram`] gives as of the last [`Self::sync`].
    #[inline]
    pub(crate) fn peek_ram(&self, address: u16) -> u8 {
        if self.mapping.ram_readable {
            self.storage.read(self.ram_offset(address))
        } else {
            self.mapper.read_device(address, &self.storage)
        }
    }

    /// A write to $A000 to $BFFF.
    #[inline]
    pub(crate) fn write_ram(&mut self, now: u64, address: u16, value: u8) {
        if self.mapping.ram_writable {
            self.storage.write(self.ram_offset(address), value);
        } else {
            self.write_unmapped(now, address, value);
        }
    }

    fn write_unmapped(&mut self, now: u64, address: u16, value: u8) {
        // The time that has passed may have ended a camera's capture, and so freed the RAM.
        self.sync(now);
        if self.mapping.ram_writable {
            self.storage.write(self.ram_offset(address), value);
        } else {
            self.mapper.write_device(address, value, &mut self.storage);
            self.mapping = self.mapper.mapping();
        }
    }

    /// Runs the clock, the motor and the camera up to `now`.
    pub(crate) fn sync(&mut self, now: u64) {
        self.advance(now);
        self.mapping = self.mapper.mapping();
    }

    fn advance(&mut self, now: u64) {
        let ticks = now.saturating_sub(std::mem::replace(&mut self.synced_at, now));
        self.rumble_ticks = self.rumble_ticks.saturating_add(ticks);
        if self.mapping.motor_on {
            self.motor_ticks = self.motor_ticks.saturating_add(ticks);
        }
        self.mapper.advance(ticks, &mut self.storage);
    }

    /// Switches the console off and on: time restarts from 0, and the RAM and clock are kept.
    pub(crate) fn power_cycle(&mut self) {
        self.mapper.power_cycle();
        self.mapping = self.mapper.mapping();
        self.synced_at = 0;
    }

    /// Call [`Self::sync`] before saving, so that equal machines give equal states.
    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        let ram_before = archive.is_loading().then(|| self.storage.bytes.clone());
        archive.time("synced_at", &mut self.synced_at);
        archive.field("ram", self.storage.bytes.as_mut_slice());
        archive.group("mapper", |archive| self.mapper.transfer(archive));
        self.mapping = self.mapper.mapping();
        self.storage.changed |= ram_before.is_some_and(|before| before != self.storage.bytes);
    }
}

impl fmt::Debug for Cartridge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cartridge")
            .field("header", &self.header)
            .finish_non_exhaustive()
    }
}
