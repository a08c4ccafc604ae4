//! The drawing loops in plain Rust. They say what the vector versions must do.

use super::{Mixing, TileRun};
use crate::ppu::WIDTH;
use crate::ppu::palettes::ColorTable;
use crate::ppu::row::{BACKGROUND_IN_FRONT, COLOR, PALETTE_AND_COLOR, tile_pixels};
use crate::ppu::scene::{Oam, Scene, tile_row_address};

pub(super) fn objects_on_line(oam: &Oam, top: u8, height: u8) -> u64 {
    (0..40).fold(0, |hits, index| {
        hits | (u64::from(top.wrapping_sub(oam[index * 4]) < height) << index)
    })
}

pub(super) fn decode_tiles(scene: &Scene, run: TileRun, out: &mut [u8]) {
    for (offset, pixels) in (0..run.tiles).zip(out.as_chunks_mut::<8>().0) {
        let cell = run.map_row + usize::from((run.first_column + offset) % 32);
        let attributes = scene.cell_attributes(cell);
        let address = usize::from(tile_row_address(
            scene.control,
            scene.vram_at(cell),
            attributes,
            run.y,
        ));
        *pixels = tile_pixels(
            [scene.vram_at(address), scene.vram_at(address + 1)],
            attributes,
        )
        .to_le_bytes();
    }
}

/// Mixing and colouring are separate loops, so that the compiler can make vectors of the first.
pub(super) fn paint(mixing: &Mixing, table: &ColorTable, count: usize, out: &mut [u32]) {
    let mut pixels = [0; WIDTH];
    let pixels = &mut pixels[..count];
    if mixing.background_shown {
        pixels.copy_from_slice(&mixing.background[..count]);
    }
    let covering_colors = if mixing.background_can_cover {
        COLOR
    } else {
        0
    };
    for (pixel, &object) in pixels.iter_mut().zip(mixing.objects.unwrap_or_default()) {
        let covered =
            (*pixel & covering_colors != 0) & ((*pixel | object) & BACKGROUND_IN_FRONT != 0);
        *pixel = if (object & COLOR == 0) | covered {
            *pixel
        } else {
            object
        };
    }
    let [blue, green, red] = table;
    let colors: [u32; 64] = std::array::from_fn(|entry| {
        u32::from(blue[entry]) | (u32::from(green[entry]) << 8) | (u32::from(red[entry]) << 16)
    });
    for (color, pixel) in out.iter_mut().zip(pixels) {
        *color = colors[usize::from(*pixel & PALETTE_AND_COLOR)];
    }
}
