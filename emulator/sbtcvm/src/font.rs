//! The TTY's glyphs, from the public-domain X11 10x20 font.

use std::sync::LazyLock;

use embedded_graphics::geometry::{OriginDimensions, Point};
use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::ascii::FONT_10X20;

pub(crate) const CELL_WIDTH: usize = 10;
/// Upstream's cell height. The font's top row, which no ASCII glyph uses, is left out.
pub(crate) const CELL_HEIGHT: usize = 19;

/// A row of bits for each line of a glyph; bit 0 is the leftmost pixel.
type Glyph = [u16; CELL_HEIGHT];

static GLYPHS: LazyLock<[Glyph; 128]> = LazyLock::new(|| {
    let sheet = FONT_10X20.image;
    let per_row = sheet.size().width as usize / CELL_WIDTH;
    std::array::from_fn(|code| {
        let index = FONT_10X20.glyph_mapping.index(char::from(code as u8));
        let (left, top) = (index % per_row * CELL_WIDTH, index / per_row * 20 + 1);
        std::array::from_fn(|y| {
            let lit = |&x: &usize| {
                let pixel = sheet.pixel(Point::new((left + x) as i32, (top + y) as i32));
                pixel.is_some_and(|pixel| pixel.is_on())
            };
            (0..CELL_WIDTH).filter(lit).fold(0, |bits, x| bits | 1 << x)
        })
    })
});

pub(crate) fn glyph(ascii: u8) -> &'static Glyph {
    &GLYPHS[usize::from(ascii & 0x7F)]
}
