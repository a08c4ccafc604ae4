//! Pictures of the Game Boy's screen, and the ways of comparing them.

use std::collections::HashMap;
use std::io::Cursor;

use image::{ImageFormat, ImageReader, Limits, Rgb, RgbImage};

pub(crate) const WIDTH: usize = 160;
pub(crate) const HEIGHT: usize = 144;
/// GBEmulatorShootout's tolerance, in 8-bit luma.
const LUMA_TOLERANCE: u32 = 50;

/// How closely a frame must follow its reference picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Likeness {
    Exact,
    /// Each pixel's luma is within the tolerance.
    Loose,
    /// As `Loose`, and each colour stands for exactly one colour of the reference: the same
    /// picture through another emulator's palette.
    Recoloured,
}

/// `0RGB` pixels, row by row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Screen(pub(crate) Vec<u32>);

impl Screen {
    pub(crate) fn from_png(bytes: &[u8]) -> Result<Self, String> {
        let mut limits = Limits::default();
        limits.max_alloc = Some(16 << 20);
        let mut reader = ImageReader::with_format(Cursor::new(bytes), ImageFormat::Png);
        reader.limits(limits);
        let image = reader.decode().map_err(|error| error.to_string())?;
        let (width, height) = (image.width(), image.height());
        if (width as usize, height as usize) != (WIDTH, HEIGHT) {
            return Err(format!(
                "the picture is {width}x{height}, not {WIDTH}x{HEIGHT}"
            ));
        }
        let pack = |&Rgb([r, g, b]): &Rgb<u8>| u32::from_be_bytes([0, r, g, b]);
        Ok(Self(image.into_rgb8().pixels().map(pack).collect()))
    }

    pub(crate) fn to_png(&self) -> Vec<u8> {
        let image = RgbImage::from_fn(WIDTH as u32, HEIGHT as u32, |x, y| {
            let [_, r, g, b] = self.0[y as usize * WIDTH + x as usize].to_be_bytes();
            Rgb([r, g, b])
        });
        let mut png = Cursor::new(Vec::new());
        image
            .write_to(&mut png, ImageFormat::Png)
            .expect("writing to memory cannot fail");
        png.into_inner()
    }

    /// Whether `frame` passes for this reference.
    pub(crate) fn accepts(&self, frame: &[u32], likeness: Likeness) -> bool {
        match likeness {
            Likeness::Exact => self.0 == frame,
            Likeness::Loose => self.0.iter().zip(frame).all(|(&a, &b)| near(a, b)),
            Likeness::Recoloured => {
                self.accepts(frame, Likeness::Loose)
                    && self.differences(frame, likeness).next().is_none()
            }
        }
    }

    /// The index of each pixel of `frame` that is wrong.
    pub(crate) fn differences<'a>(
        &'a self,
        frame: &'a [u32],
        likeness: Likeness,
    ) -> impl Iterator<Item = usize> + 'a {
        let (mut forwards, mut backwards) = (HashMap::new(), HashMap::new());
        let mut agrees = move |expected: u32, actual: u32| match likeness {
            Likeness::Exact => expected == actual,
            Likeness::Loose => near(expected, actual),
            Likeness::Recoloured => {
                near(expected, actual)
                    && *forwards.entry(expected).or_insert(actual) == actual
                    && *backwards.entry(actual).or_insert(expected) == expected
            }
        };
        let pairs = self.0.iter().zip(frame).enumerate();
        pairs.filter_map(move |(index, (&a, &b))| (!agrees(a, b)).then_some(index))
    }

    /// A faded copy of `frame`, with the pixels at `wrong` in red.
    pub(crate) fn marked(frame: &[u32], wrong: &[usize]) -> Self {
        let fade = |&pixel: &u32| (0xC0 + luma(pixel) / 4) * 0x01_01_01;
        let mut pixels: Vec<u32> = frame.iter().map(fade).collect();
        for &index in wrong {
            pixels[index] = 0xFF_00_00;
        }
        Self(pixels)
    }
}

/// ITU-R BT.601 luma.
fn luma(pixel: u32) -> u32 {
    let [_, r, g, b] = pixel.to_be_bytes().map(u32::from);
    (r * 299 + g * 587 + b * 114 + 500) / 1000
}

fn near(a: u32, b: u32) -> bool {
    a == b || luma(a).abs_diff(luma(b)) <= LUMA_TOLERANCE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_likeness_draws_its_own_line() {
        let reference = Screen(vec![0xFFFFFF, 0xAAAAAA, 0xAAAAAA, 0]);
        let verdicts = |frame: [u32; 4]| {
            [Likeness::Exact, Likeness::Recoloured, Likeness::Loose]
                .map(|likeness| reference.accepts(&frame, likeness))
        };
        assert_eq!(verdicts([0xFFFFFF, 0xAAAAAA, 0xAAAAAA, 0]), [true; 3]);
        assert_eq!(
            verdicts([0xF8F8F8, 0xA0A0A0, 0xA0A0A0, 0]),
            [false, true, true]
        );
        assert_eq!(
            verdicts([0xFFFFFF, 0xAAAAAA, 0xA0A0A0, 0x323232]),
            [false, false, true]
        );
        assert_eq!(
            verdicts([0xFFFFFF, 0xAAAAAA, 0xAAAAAA, 0x333333]),
            [false; 3]
        );
    }
}
