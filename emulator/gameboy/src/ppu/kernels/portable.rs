//! The drawing loops in plain Rust. They say what the vector versions must do.

use super::{Mixing, TileRun};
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

pub(super) fn paint(mixing: &Mixing, table: &ColorTable, count: usize, out: &mut [u32]) {
    for (x, color) in out[..count].iter_mut().enumerate() {
        let background = if mixing.background_shown {
            mixing.background[x]
        } else {
            0
        };
        let object = mixing.objects.map_or(0, |objects| objects[x]);
        let covered = mixing.background_can_cover
            && background & COLOR != 0
            && (background | object) & BACKGROUND_IN_FRONT != 0;
        let pixel = if object & COLOR == 0 || covered {
            background
        } else {
            object
        };
        let [blue, green, red] = table
            .each_ref()
            .map(|channel| channel[usize::from(pixel & PALETTE_AND_COLOR)]);
        *color = u32::from_le_bytes([blue, green, red, 0]);
    }
}
