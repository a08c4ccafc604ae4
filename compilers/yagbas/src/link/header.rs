//! The cartridge header.

use super::BANK_SIZE;
use crate::hir::Cartridge;

/// A console compares these bytes with its own copy, and starts only if they match.
const LOGO: [u8; 48] = [
    0xCE, 0xED, 0x66, 0x66, 0xCC, 0x0D, 0x00, 0x0B, 0x03, 0x73, 0x00, 0x83, 0x00, 0x0C, 0x00, 0x0D,
    0x00, 0x08, 0x11, 0x1F, 0x88, 0x89, 0x00, 0x0E, 0xDC, 0xCC, 0x6E, 0xE6, 0xDD, 0xDD, 0xD9, 0x99,
    0xBB, 0xBB, 0x67, 0x63, 0x6E, 0x0E, 0xEC, 0xCC, 0xDD, 0xDC, 0x99, 0x9F, 0xBB, 0xB9, 0x33, 0x3E,
];
const LOGO_AT: usize = 0x104;
const TITLE_AT: usize = 0x134;
const COLOUR_FLAG_AT: usize = 0x143;
const MAPPER_AT: usize = 0x147;
const ROM_SIZE_AT: usize = 0x148;
const RAM_SIZE_AT: usize = 0x149;
const OVERSEAS_AT: usize = 0x14A;
const HEADER_CHECKSUM_AT: usize = 0x14D;
const ROM_CHECKSUM_AT: usize = 0x14E;

/// Any mapper is an MBC5.
pub(super) fn write_header(
    rom: &mut [u8],
    cartridge: &Cartridge,
    has_mapper: bool,
    ram_banks: usize,
    battery: bool,
) {
    rom[LOGO_AT..=ROM_CHECKSUM_AT].fill(0);
    rom[LOGO_AT..][..LOGO.len()].copy_from_slice(&LOGO);
    rom[TITLE_AT..][..cartridge.title.len()].copy_from_slice(&cartridge.title);
    rom[COLOUR_FLAG_AT] = cartridge.colour_flag;
    rom[MAPPER_AT] = if has_mapper {
        0x19 + u8::from(ram_banks > 0) + u8::from(battery)
    } else {
        0
    };
    rom[RAM_SIZE_AT] = match ram_banks {
        0 => 0,
        1 => 2,
        2..=4 => 3,
        5..=8 => 5,
        _ => 4,
    };
    rom[OVERSEAS_AT] = 1;
}

/// Pads a ROM to a size that cartridges come in, and sets its size byte and both checksums.
///
/// [`compile`](crate::compile) has done this. Do it again after patching a ROM or adding banks to it.
pub fn finish_header(rom: &mut Vec<u8>) {
    let size = rom.len().next_power_of_two().max(2 * BANK_SIZE);
    rom.resize(size, 0xFF);
    rom[ROM_SIZE_AT] = (size / (2 * BANK_SIZE)).ilog2() as u8;
    rom[HEADER_CHECKSUM_AT] = rom[TITLE_AT..HEADER_CHECKSUM_AT]
        .iter()
        .fold(0, |sum, &byte| sum.wrapping_sub(byte).wrapping_sub(1));
    rom[ROM_CHECKSUM_AT..][..2].fill(0);
    let sum = rom
        .iter()
        .fold(0u16, |sum, &byte| sum.wrapping_add(byte.into()));
    rom[ROM_CHECKSUM_AT..][..2].copy_from_slice(&sum.to_be_bytes());
}
