//! The colours that a CGB gives a game made for the DMG, and the time that it takes to choose them.
//!
//! The console knows Nintendo's own games by the sum of the bytes of their titles. The tables are
//! what it is known to choose; the times are from docboy's `boot_div_title` measurements.

use crate::cartridge::Header;

/// A palette is any four colours in a row, mostly from a multiple of four.
#[rustfmt::skip]
const COLORS: [u16; 120] = [
    0x7FFF, 0x32BF, 0x00D0, 0x0000, 0x639F, 0x4279, 0x15B0, 0x04CB,
    0x7FFF, 0x6E31, 0x454A, 0x0000, 0x7FFF, 0x1BEF, 0x0200, 0x0000,
    0x7FFF, 0x421F, 0x1CF2, 0x0000, 0x7FFF, 0x5294, 0x294A, 0x0000,
    0x7FFF, 0x03FF, 0x012F, 0x0000, 0x7FFF, 0x03EF, 0x01D6, 0x0000,
    0x7FFF, 0x42B5, 0x3DC8, 0x0000, 0x7E74, 0x03FF, 0x0180, 0x0000,
    0x67FF, 0x77AC, 0x1A13, 0x2D6B, 0x7ED6, 0x4BFF, 0x2175, 0x0000,
    0x53FF, 0x4A5F, 0x7E52, 0x0000, 0x4FFF, 0x7ED2, 0x3A4C, 0x1CE0,
    0x03ED, 0x7FFF, 0x255F, 0x0000, 0x036A, 0x021F, 0x03FF, 0x7FFF,
    0x7FFF, 0x01DF, 0x0112, 0x0000, 0x231F, 0x035F, 0x00F2, 0x0009,
    0x7FFF, 0x03EA, 0x011F, 0x0000, 0x299F, 0x001A, 0x000C, 0x0000,
    0x7FFF, 0x027F, 0x001F, 0x0000, 0x7FFF, 0x03E0, 0x0206, 0x0120,
    0x7FFF, 0x7EEB, 0x001F, 0x7C00, 0x7FFF, 0x3FFF, 0x7E00, 0x001F,
    0x7FFF, 0x03FF, 0x001F, 0x0000, 0x03FF, 0x001F, 0x000C, 0x0000,
    0x7FFF, 0x033F, 0x0193, 0x0000, 0x0000, 0x4200, 0x037F, 0x7FFF,
    0x7FFF, 0x7E8C, 0x7C00, 0x0000, 0x7FFF, 0x1BEF, 0x6180, 0x0000,
];

#[derive(Clone, Copy)]
struct Scheme {
    /// Where in [`COLORS`] the palettes for the background, OBP0 and OBP1 start.
    starts: [u8; 3],
    /// The machine cycles that loading it takes, beyond those of the quickest.
    cycles: u16,
}

const fn scheme(starts: [u8; 3], cycles: u16) -> Scheme {
    Scheme { starts, cycles }
}

/// The first is for games that the console does not know.
#[rustfmt::skip]
const SCHEMES: [Scheme; 45] = [
    scheme([116, 16, 16], 224), scheme([80, 80, 80], 408), scheme([96, 96, 96], 416),
    scheme([36, 36, 36], 424), scheme([0, 0, 0], 504), scheme([108, 108, 108], 512),
    scheme([20, 20, 20], 526), scheme([104, 104, 104], 576), scheme([32, 64, 32], 180),
    scheme([112, 16, 112], 268), scheme([8, 16, 8], 284), scheme([16, 12, 16], 308),
    scheme([116, 16, 116], 404), scheme([112, 112, 16], 268), scheme([8, 8, 68], 276),
    scheme([32, 64, 64], 0), scheme([28, 16, 16], 32), scheme([72, 16, 16], 40),
    scheme([80, 16, 16], 48), scheme([36, 76, 76], 64), scheme([44, 15, 15], 80),
    scheme([8, 68, 68], 96), scheme([8, 16, 16], 104), scheme([12, 16, 16], 112),
    scheme([0, 112, 112], 120), scheme([0, 12, 12], 144), scheme([72, 72, 88], 670),
    scheme([80, 80, 88], 678), scheme([96, 96, 88], 686), scheme([32, 64, 88], 450),
    scheme([52, 68, 16], 458), scheme([56, 111, 0], 466), scheme([60, 111, 16], 474),
    scheme([36, 76, 91], 514), scheme([40, 64, 112], 522), scheme([112, 16, 92], 538),
    scheme([8, 68, 88], 546), scheme([8, 16, 0], 554), scheme([12, 16, 112], 562),
    scheme([0, 112, 12], 570), scheme([16, 84, 112], 586), scheme([0, 12, 112], 594),
    scheme([112, 100, 12], 610), scheme([32, 0, 112], 618), scheme([116, 16, 112], 674),
];

/// Title sums and their schemes, in the order in which the console tries them.
#[rustfmt::skip]
const BY_SUM: [(u8, usize); 65] = [
    (0x00, 0), (0x88, 3), (0x16, 4), (0x36, 32), (0xD1, 31), (0xDB, 2), (0xF2, 28), (0x3C, 13),
    (0x8C, 8), (0x92, 4), (0x3D, 17), (0x5C, 33), (0x58, 6), (0xC9, 34), (0x3E, 27), (0x70, 40),
    (0x1D, 19), (0x59, 29), (0x69, 28), (0x19, 18), (0x35, 4), (0xA8, 30), (0x14, 11), (0xAA, 12),
    (0x75, 4), (0x95, 26), (0x99, 4), (0x34, 16), (0x6F, 7), (0x15, 2), (0xFF, 1), (0x97, 24),
    (0x4B, 23), (0x90, 23), (0x17, 38), (0x10, 39), (0x39, 24), (0xF7, 41), (0xF6, 39), (0xA2, 41),
    (0x49, 33), (0x4E, 35), (0x43, 24), (0x68, 39), (0xE0, 27), (0x8B, 38), (0xF0, 31), (0xCE, 31),
    (0x0C, 4), (0x29, 39), (0xE8, 5), (0xB7, 4), (0x86, 30), (0x9A, 23), (0x52, 39), (0x01, 39),
    (0x9D, 37), (0x71, 1), (0x9C, 14), (0xBD, 23), (0x5D, 39), (0x6D, 39), (0x67, 4), (0x3F, 0),
    (0x6B, 36),
];

/// The sums tried after those, which several games share. The title's fourth letter decides.
#[rustfmt::skip]
const BY_LETTER: [(u8, &[(u8, usize)]); 14] = [
    (0xB3, &[(b'B', 33), (b'U', 15), (b'R', 26)]), (0x46, &[(b'E', 20), (b'R', 42)]),
    (0x28, &[(b'F', 23), (b'A', 5)]), (0xA5, &[(b'A', 5), (b'R', 25)]),
    (0xC6, &[(b'A', 29), (b' ', 0)]), (0xD3, &[(b'R', 10), (b'I', 43)]),
    (0x27, &[(b'B', 33), (b'N', 38)]), (0x61, &[(b'E', 9), (b'A', 38)]),
    (0x18, &[(b'K', 36), (b'I', 0)]), (0x66, &[(b'E', 16), (b'L', 0)]),
    (0x6A, &[(b'K', 36), (b'I', 17)]), (0xBF, &[(b' ', 22), (b'C', 31)]),
    (0x0D, &[(b'R', 28), (b'E', 21)]), (0xF4, &[(b'-', 44), (b' ', 16)]),
];

const CYCLES_PER_SUM: usize = 12;
const CYCLES_PER_LETTER: usize = 23;

/// What the console decides about a cartridge.
pub(super) struct Choice {
    /// The sum of the title's bytes, or 0 for another publisher's game.
    pub(super) title_sum: u8,
    scheme: Scheme,
    search_cycles: usize,
}

impl Choice {
    pub(super) fn new(header: &Header) -> Self {
        let title = if header.is_by_nintendo() {
            header.title_bytes
        } else {
            [0; _]
        };
        let title_sum = title.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte));
        let (scheme, search_cycles) = search(title_sum, title[3]);
        Self {
            title_sum,
            scheme: SCHEMES[scheme],
            search_cycles,
        }
    }

    /// The palettes for the background, OBP0 and OBP1.
    pub(super) fn palettes(&self) -> [[u16; 4]; 3] {
        self.scheme
            .starts
            .map(|start| std::array::from_fn(|i| COLORS[usize::from(start) + i]))
    }

    /// Two games animate the DMG's logo, so the console puts it on the tile map for them.
    pub(super) fn wants_logo(&self) -> bool {
        matches!(self.title_sum, 0x43 | 0x58)
    }

    /// How many machine cycles longer the boot takes than it does for a title sum of 0.
    pub(super) fn extra_cycles(&self) -> u16 {
        let logo_cycles = if self.wants_logo() { 360 } else { 0 };
        (self.search_cycles as u16 + logo_cycles + self.scheme.cycles)
            .wrapping_sub(SCHEMES[0].cycles)
    }
}

/// The scheme for a title, and the machine cycles spent finding it.
fn search(sum: u8, letter: u8) -> (usize, usize) {
    if let Some(place) = BY_SUM.iter().position(|entry| entry.0 == sum) {
        return (BY_SUM[place].1, place * CYCLES_PER_SUM);
    }
    let Some(place) = BY_LETTER.iter().position(|entry| entry.0 == sum) else {
        return (0, (BY_SUM.len() + BY_LETTER.len()) * CYCLES_PER_SUM - 8);
    };
    let (letters, cycles) = (BY_LETTER[place].1, (BY_SUM.len() + place) * CYCLES_PER_SUM);
    match letters.iter().position(|entry| entry.0 == letter) {
        Some(row) => (letters[row].1, cycles + row * CYCLES_PER_LETTER + 18),
        None => (0, cycles + letters.len() * CYCLES_PER_LETTER + 8),
    }
}
