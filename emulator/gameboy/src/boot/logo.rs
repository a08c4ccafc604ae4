//! The logo, which every boot ROM unpacks from the cartridge's header and leaves in VRAM.

use crate::system::System;

const TILES: u16 = 0x8010;
const TILES_ACROSS: u8 = 12;
const MAP: u16 = 0x9904;
/// The tile after the logo's is a registered-trademark sign.
const SIGN: [u8; 8] = [0x3C, 0x42, 0xB9, 0xA5, 0xB9, 0xA5, 0x42, 0x3C];

/// The 48 bytes of the logo in the header.
pub(super) fn from_header(system: &mut System) -> [u8; 48] {
    std::array::from_fn(|i| system.peek(0x104 + i as u16))
}

/// Each nibble is a row of four pixels, and is doubled in both directions.
pub(super) fn load_tiles(system: &mut System, with_sign: bool) {
    let widen = |nibble: u8| {
        (0..4)
            .map(|bit| (nibble >> bit & 1) * (3 << (2 * bit)))
            .sum::<u8>()
    };
    let rows = from_header(system)
        .into_iter()
        .flat_map(|byte| [byte >> 4, byte >> 4, byte, byte].map(widen));
    let sign = SIGN.into_iter().filter(|_| with_sign);
    for (address, row) in (TILES..).step_by(2).zip(rows.chain(sign)) {
        system.poke(address, row);
    }
}

pub(super) fn load_map(system: &mut System, with_sign: bool) {
    for tile in 0..2 * TILES_ACROSS {
        system.poke(
            MAP + u16::from(tile / TILES_ACROSS * 32 + tile % TILES_ACROSS),
            tile + 1,
        );
    }
    if with_sign {
        system.poke(MAP + u16::from(TILES_ACROSS), 2 * TILES_ACROSS + 1);
    }
}
