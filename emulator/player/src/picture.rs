//! A machine's frame, and the ways of resizing and storing it.

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

/// A frame of `0RGB` pixels, row by row. Its size may change from frame to frame.
#[derive(Clone, Copy, Debug)]
pub struct Picture<'a> {
    /// Pixels in a row.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// `width * height` pixels.
    pub pixels: &'a [u32],
}

impl Picture<'_> {
    /// The picture as a PNG file.
    pub fn to_png(self) -> Vec<u8> {
        let mut png = Vec::new();
        let (width, height) = (self.width as u32, self.height as u32);
        let bytes = rgb_bytes(self.pixels);
        PngEncoder::new(&mut png)
            .write_image(&bytes, width, height, ExtendedColorType::Rgb8)
            .expect("a picture has at least one pixel, and memory cannot fail to be written");
        png
    }

    /// The largest size of the picture's shape that fits: a whole multiple, unless it must shrink.
    pub(crate) fn fit(self, width: usize, height: usize) -> (usize, usize) {
        match (width / self.width).min(height / self.height) {
            0 => (
                (self.width * height / self.height).min(width).max(1),
                (self.height * width / self.width).min(height).max(1),
            ),
            scale => (self.width * scale, self.height * scale),
        }
    }

    /// The picture at another size, each pixel the average of those that it covers.
    pub(crate) fn resample(self, width: usize, height: usize) -> Vec<u32> {
        if (width, height) == (self.width, self.height) {
            return self.pixels.to_vec();
        }
        let covered = |index: usize, from: usize, to: usize| {
            let start = index * from / to;
            start..((index + 1) * from / to).max(start + 1)
        };
        let average = |index: usize| {
            let (mut sums, mut count) = ([0_u32; 4], 0);
            for row in covered(index / width, self.height, height) {
                let row = &self.pixels[row * self.width..];
                for pixel in &row[covered(index % width, self.width, width)] {
                    for (sum, channel) in sums.iter_mut().zip(pixel.to_be_bytes()) {
                        *sum += u32::from(channel);
                    }
                    count += 1;
                }
            }
            u32::from_be_bytes(sums.map(|sum| (sum / count) as u8))
        };
        (0..width * height).map(average).collect()
    }
}

pub(crate) fn rgb_bytes(pixels: &[u32]) -> Vec<u8> {
    let channels = |&pixel: &u32| {
        let [_, rgb @ ..] = pixel.to_be_bytes();
        rgb
    };
    pixels.iter().flat_map(channels).collect()
}
