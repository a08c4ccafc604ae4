//! The window's pixels: the scaled picture, and the overlay on top.

use font8x8::legacy::BASIC_LEGACY;

use super::Overlay;
use crate::Picture;

const GLYPH: usize = 8;
const LINE_HEIGHT: usize = 10;
const TEXT_COLOUR: u32 = 0xFF_FF_FF;
/// Text is scaled up as far as leaves room for this many columns and lines.
const LEAST_TEXT: (usize, usize) = (38, 24);

#[derive(Default)]
pub(super) struct Canvas {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) pixels: Vec<u32>,
    /// The size of the last picture, and the rectangle that it was drawn in.
    source: (usize, usize),
    origin: (usize, usize),
    size: (usize, usize),
}

impl Canvas {
    pub(super) fn draw(&mut self, size: (usize, usize), picture: Picture<'_>, overlay: &Overlay) {
        (self.width, self.height) = (size.0.max(1), size.1.max(1));
        self.pixels.clear();
        self.pixels.resize(self.width * self.height, 0);
        self.draw_picture(picture);

        let (columns, lines) = LEAST_TEXT;
        let scale = (self.width / (columns * GLYPH)).min(self.height / (lines * LINE_HEIGHT));
        let scale = scale.max(1);
        self.draw_panel(&overlay.help, scale, |room| room / 2);
        let columns = (self.width / (GLYPH * scale)).saturating_sub(1).max(1);
        self.draw_panel(&wrap(&overlay.message, columns), scale, |room| room);
    }

    /// The pixel of the picture that lies under a point of the window, or is nearest to it.
    pub(super) fn picture_position(&self, x: usize, y: usize) -> (usize, usize) {
        let along = |at: usize, origin: usize, size: usize, source: usize| {
            (at.saturating_sub(origin) * source / size.max(1)).min(source.saturating_sub(1))
        };
        (
            along(x, self.origin.0, self.size.0, self.source.0),
            along(y, self.origin.1, self.size.1, self.source.1),
        )
    }

    fn draw_picture(&mut self, picture: Picture<'_>) {
        let (width, height) = picture.fit(self.width, self.height);
        self.source = (picture.width, picture.height);
        self.size = (width, height);
        self.origin = ((self.width - width) / 2, (self.height - height) / 2);

        let shrunk;
        let (scale, pixels) = match (width / picture.width).min(height / picture.height) {
            0 => {
                shrunk = picture.resample(width, height);
                (1, &shrunk[..])
            }
            scale => (scale, picture.pixels),
        };
        for (y, row) in pixels.chunks(width / scale).enumerate() {
            let start = (self.origin.1 + y * scale) * self.width + self.origin.0;
            let blocks = self.pixels[start..start + width].chunks_mut(scale);
            blocks
                .zip(row)
                .for_each(|(block, &pixel)| block.fill(pixel));
            for repeat in 1..scale {
                (self.pixels).copy_within(start..start + width, start + repeat * self.width);
            }
        }
    }

    /// Draws lines on a dark band. `room_above` shares out the height that the band leaves free.
    fn draw_panel(&mut self, lines: &[String], scale: usize, room_above: fn(usize) -> usize) {
        let Some(longest) = lines.iter().map(|line| line.chars().count()).max() else {
            return;
        };
        let margin = GLYPH / 2 * scale;
        let height = (lines.len() * LINE_HEIGHT * scale + 2 * margin).min(self.height);
        let top = room_above(self.height - height);
        for pixel in &mut self.pixels[top * self.width..(top + height) * self.width] {
            *pixel = *pixel >> 3 & 0x1F_1F_1F;
        }
        let left = self.width.saturating_sub(longest * GLYPH * scale) / 2;
        for (row, line) in lines.iter().enumerate() {
            let y = top + margin + (row * LINE_HEIGHT + 1) * scale;
            for (column, character) in line.chars().enumerate() {
                self.draw_glyph(character, left + column * GLYPH * scale, y, scale);
            }
        }
    }

    fn draw_glyph(&mut self, character: char, left: usize, top: usize, scale: usize) {
        let glyph = BASIC_LEGACY.get(character as usize);
        let glyph = glyph.unwrap_or(&BASIC_LEGACY[usize::from(b'?')]);
        for y in top..(top + GLYPH * scale).min(self.height) {
            for x in left..(left + GLYPH * scale).min(self.width) {
                if glyph[(y - top) / scale] >> ((x - left) / scale) & 1 == 1 {
                    self.pixels[y * self.width + x] = TEXT_COLOUR;
                }
            }
        }
    }
}

/// Breaks text into lines, between words where it can.
fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        for piece in word.chars().collect::<Vec<_>>().chunks(columns) {
            match lines.last_mut() {
                Some(line) if line.chars().count() + piece.len() < columns => {
                    line.push(' ');
                    line.extend(piece);
                }
                _ => lines.push(piece.iter().collect()),
            }
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    const PICTURE: Picture<'_> = Picture {
        width: 2,
        height: 1,
        pixels: &[2, 4],
    };

    #[test]
    fn the_picture_grows_by_whole_numbers_and_is_centred() {
        let mut canvas = Canvas::default();
        canvas.draw((7, 2), PICTURE, &Overlay::default());
        assert_eq!(canvas.pixels, [[0, 2, 2, 4, 4, 0, 0]; 2].concat());
        let under = [0, 2, 3, 6].map(|x| canvas.picture_position(x, 1));
        assert_eq!(under, [(0, 0), (0, 0), (1, 0), (1, 0)]);
        canvas.draw((1, 1), PICTURE, &Overlay::default());
        assert_eq!(canvas.pixels, [3]);
    }

    #[test]
    fn any_window_takes_any_overlay() {
        let overlay = Overlay {
            help: vec!["A rather long line of help".into(); 30],
            message: "/a/long/path/to/ポケモン.sav: cannot write".into(),
        };
        for size in [(0, 0), (1, 500), (500, 1), (33, 17), (641, 577)] {
            let mut canvas = Canvas::default();
            canvas.draw(size, PICTURE, &overlay);
            assert_eq!(canvas.pixels.len(), size.0.max(1) * size.1.max(1));
        }
    }
}
