//! The hex digits that Gambatte's test ROMs draw in the top left corner.

use crate::screen::{HEIGHT, Screen, WIDTH};

const GLYPH_SIZE: usize = 8;
pub(crate) const MOST_DIGITS: usize = WIDTH / GLYPH_SIZE;
const COMPARED_BITS: u32 = 0xF8_F8_F8;

/// A byte per row, top first; the high bit is the leftmost pixel, and a set bit is black.
const GLYPHS: [u64; 16] = [
    0x007F_4141_4141_417F,
    0x0008_0808_0808_0808,
    0x007F_0101_7F40_407F,
    0x007F_0101_3F01_017F,
    0x0041_4141_7F01_0101,
    0x007F_4040_7E01_017E,
    0x007F_4040_7F41_417F,
    0x007F_0102_0408_1010,
    0x003E_4141_3E41_413E,
    0x007F_4141_7F01_017F,
    0x0008_2241_7F41_4141,
    0x007E_4141_7E41_417E,
    0x003E_4140_4040_413E,
    0x007E_4141_4141_417E,
    0x007F_4040_7F40_407F,
    0x007F_4040_7F40_4040,
];

/// The index and colour of each pixel of `digit`, drawn in `column`.
fn glyph_pixels(column: usize, digit: u32) -> impl Iterator<Item = (usize, u32)> {
    (0..GLYPH_SIZE * GLYPH_SIZE).map(move |bit| {
        let black = GLYPHS[digit as usize] << bit >> 63 == 1;
        let index = bit / GLYPH_SIZE * WIDTH + column * GLYPH_SIZE + bit % GLYPH_SIZE;
        (index, if black { 0 } else { 0xFF_FF_FF })
    })
}

/// The first `count` digits of a frame, with `?` for a tile that is none.
pub(crate) fn read(frame: &[u32], count: usize) -> String {
    let shows = |column, digit| {
        glyph_pixels(column, digit).all(|(at, colour)| (frame[at] ^ colour) & COMPARED_BITS == 0)
    };
    (0..count)
        .map(|column| (0..16).find(|&digit| shows(column, digit)))
        .map(|digit| digit.and_then(|digit| char::from_digit(digit, 16)))
        .map(|digit| digit.unwrap_or('?').to_ascii_uppercase())
        .collect()
}

/// `frame` as it would be with `digits` drawn on it.
pub(crate) fn draw(frame: &[u32], digits: &str) -> Screen {
    let mut pixels = frame.to_vec();
    pixels.resize(WIDTH * HEIGHT, 0xFF_FF_FF);
    for (column, digit) in digits.chars().filter_map(|c| c.to_digit(16)).enumerate() {
        for (at, colour) in glyph_pixels(column, digit) {
            pixels[at] = colour;
        }
    }
    Screen(pixels)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_told_apart_and_one_wrong_pixel_spoils_one() {
        let mut screen = draw(&[], "0123456789ABCDEF");
        assert_eq!(read(&screen.0, 17), "0123456789ABCDEF?");
        screen.0[8] = 0xF0_F8_F8;
        screen.0[16] = 0xF8_F8_F8;
        assert_eq!(read(&screen.0, 3), "0?2");
    }
}
