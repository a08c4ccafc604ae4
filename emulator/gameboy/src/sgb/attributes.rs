//! Which of the four palettes colours each tile of the screen, and the commands that say so.

use std::cmp::Ordering;

pub(super) const COLUMNS: usize = 20;
pub(super) const ROWS: usize = 18;
/// An attribute file has the whole map, at two bits a tile.
pub(super) const FILE_SIZE: usize = COLUMNS * ROWS / 4;

#[derive(Clone)]
pub(super) struct Attributes(pub(super) [[u8; COLUMNS]; ROWS]);

/// The palette numbers packed in `bytes`, highest bits first.
fn unpack(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes
        .iter()
        .flat_map(|byte| [6, 4, 2, 0].map(|shift| byte >> shift & 3))
}

impl Attributes {
    fn paint(&mut self, palette_at: impl Fn(u8, u8) -> Option<u8>) {
        for (y, row) in (0..).zip(&mut self.0) {
            for (x, tile) in (0..).zip(row) {
                *tile = palette_at(x, y).map_or(*tile, |palette| palette & 3);
            }
        }
    }

    /// ATTR_BLK: rectangles, each with an inside, an outline and an outside.
    pub(super) fn paint_blocks(&mut self, data: &[u8]) {
        for &[control, palettes, left, top, right, bottom] in
            data[1..].as_chunks().0.iter().take(data[0].into())
        {
            let [inside, outline, outside] =
                [0, 1, 2].map(|i| (control >> i & 1 != 0).then_some(palettes >> (2 * i)));
            // The outline goes with the inside or the outside when that alone is painted.
            let outline = outline.or(inside.xor(outside));
            let [left, top, right, bottom] = [left, top, right, bottom].map(|edge| edge & 0x1F);
            self.paint(|x, y| {
                if x < left || x > right || y < top || y > bottom {
                    outside
                } else if x > left && x < right && y > top && y < bottom {
                    inside
                } else {
                    outline
                }
            });
        }
    }

    /// ATTR_LIN: whole rows and columns.
    pub(super) fn paint_lines(&mut self, data: &[u8]) {
        for &line in data[1..].iter().take(data[0].into()) {
            self.paint(|x, y| {
                (if line & 0x80 != 0 { y } else { x } == line & 0x1F).then_some(line >> 5)
            });
        }
    }

    /// ATTR_DIV: two sides, and the line between them.
    pub(super) fn paint_halves(&mut self, data: &[u8]) {
        let (palettes, boundary) = (data[0], data[1] & 0x1F);
        self.paint(|x, y| {
            Some(
                match if palettes & 0x40 != 0 { y } else { x }.cmp(&boundary) {
                    Ordering::Greater => palettes,
                    Ordering::Less => palettes >> 2,
                    Ordering::Equal => palettes >> 4,
                },
            )
        });
    }

    /// ATTR_CHR: a run of tiles, along rows or down columns.
    pub(super) fn paint_tiles(&mut self, data: &[u8]) {
        let (x, y) = (usize::from(data[0]), usize::from(data[1]));
        if x >= COLUMNS || y >= ROWS {
            return;
        }
        let (count, downwards) = (u16::from_le_bytes([data[2], data[3]]), data[4] & 1 != 0);
        let start = if downwards {
            x * ROWS + y
        } else {
            y * COLUMNS + x
        };
        for (i, palette) in (start..COLUMNS * ROWS)
            .zip(unpack(&data[5..]))
            .take(count.into())
        {
            let (x, y) = if downwards {
                (i / ROWS, i % ROWS)
            } else {
                (i % COLUMNS, i / COLUMNS)
            };
            self.0[y][x] = palette;
        }
    }

    pub(super) fn load_file(&mut self, file: &[u8]) {
        for (tile, palette) in self.0.as_flattened_mut().iter_mut().zip(unpack(file)) {
            *tile = palette;
        }
    }
}
