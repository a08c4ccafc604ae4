//! `--camera`: a picture for the Game Boy Camera's sensor.

use std::io::Cursor;
use std::path::Path;

use image::imageops::{FilterType, resize};
use image::{ImageError, ImageFormat, ImageReader, Limits};
use tritboy_gameboy::{CAMERA_HEIGHT, CAMERA_WIDTH};

use crate::error::{Error, Result};
use crate::files;

/// Room for a photograph of 60 million pixels.
const DECODED_LIMIT: u64 = 256 << 20;

/// A PNG file's greys, at the sensor's size.
pub(super) fn picture(path: &Path) -> Result<Vec<u8>> {
    let png = files::read(path, files::TEXT_LIMIT)?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(DECODED_LIMIT);
    let mut reader = ImageReader::with_format(Cursor::new(png), ImageFormat::Png);
    reader.limits(limits);
    let picture = reader.decode().map_err(|cause| {
        let cause = match cause {
            ImageError::Limits(_) => format!(
                "too large: the limit is {} MiB of pixels",
                DECODED_LIMIT >> 20
            ),
            _ => format!("expected a PNG picture: {cause}"),
        };
        Error::file(path, cause)
    })?;
    let (width, height) = (CAMERA_WIDTH as u32, CAMERA_HEIGHT as u32);
    Ok(resize(&picture.into_luma8(), width, height, FilterType::Triangle).into_raw())
}
