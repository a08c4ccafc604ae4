//! The border: a SNES background layer of 32 by 28 tiles, drawn around and over the screen.

use super::{HEIGHT, TRANSFER_SIZE, WIDTH, to_pixel, word_at};
use crate::archive::Archive;

/// The width of a Super Game Boy's picture, with its border.
pub(crate) const BORDER_WIDTH: usize = 256;
/// The height of that picture.
pub(crate) const BORDER_HEIGHT: usize = 224;

const TILE_SIZE: usize = 32;
pub(super) const MAP_SIZE: usize = 0x800;
/// The map is followed by SNES palettes 4 to 7, of 16 colours each.
const COLORS: usize = 64;

const FLIP_X: u16 = 0x4000;
const FLIP_Y: u16 = 0x8000;

#[derive(Clone)]
pub(super) struct Border {
    /// The backdrop of the last drawing, if the border has not changed since.
    pub(super) drawn_over: Option<u32>,
    pub(super) tiles: [u8; 2 * TRANSFER_SIZE],
    pub(super) map_and_palettes: [u8; MAP_SIZE + 2 * COLORS],
}

impl Border {
    /// With no tiles the border is transparent. The built-in ones are in the SNES's ROM.
    pub(super) fn new() -> Self {
        Self {
            drawn_over: None,
            tiles: [0; _],
            map_and_palettes: [0; _],
        }
    }

    pub(super) fn draw(
        &mut self,
        screen: &[u32; WIDTH * HEIGHT],
        backdrop: u32,
        out: &mut [u32; BORDER_WIDTH * BORDER_HEIGHT],
    ) {
        let (left, top) = ((BORDER_WIDTH - WIDTH) / 2, (BORDER_HEIGHT - HEIGHT) / 2);
        // Mostly, only the part over the screen has to be drawn again.
        let (columns, lines) = if self.drawn_over.replace(backdrop) == Some(backdrop) {
            (left / 8..(left + WIDTH) / 8, top..top + HEIGHT)
        } else {
            out.fill(backdrop);
            (0..BORDER_WIDTH / 8, 0..BORDER_HEIGHT)
        };
        for (line, row) in out
            .chunks_exact_mut(BORDER_WIDTH)
            .skip(top)
            .zip(screen.chunks_exact(WIDTH))
        {
            line[left..left + WIDTH].copy_from_slice(row);
        }
        let (map, palettes) = self.map_and_palettes.split_at(MAP_SIZE);
        let colors: [u32; COLORS] = std::array::from_fn(|i| to_pixel(word_at(palettes, i)));
        for y in lines {
            for column in columns.clone() {
                let pixels = &mut out[y * BORDER_WIDTH + column * 8..][..8];
                self.draw_tile_row(word_at(map, y / 8 * 32 + column), y % 8, &colors, pixels);
            }
        }
    }

    fn draw_tile_row(&self, entry: u16, y: usize, colors: &[u32; COLORS], pixels: &mut [u32]) {
        let Some(tile) = self
            .tiles
            .as_chunks::<TILE_SIZE>()
            .0
            .get(usize::from(entry & 0x3FF))
        else {
            return;
        };
        let row = 2 * if entry & FLIP_Y != 0 { 7 - y } else { y };
        let planes = [17, 16, 1, 0].map(|offset| tile[row + offset]);
        if planes == [0; 4] {
            return;
        }
        let palette = &colors[usize::from(entry >> 10 & 3) * 16..];
        for (x, pixel) in pixels.iter_mut().enumerate() {
            let bit = if entry & FLIP_X != 0 { x } else { 7 - x };
            let color = planes
                .iter()
                .fold(0, |color, plane| color << 1 | usize::from(plane >> bit & 1));
            if color != 0 {
                *pixel = palette[color];
            }
        }
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        self.drawn_over = None;
        archive.field("tiles", &mut self.tiles);
        archive.field("map_and_palettes", &mut self.map_and_palettes);
    }
}
