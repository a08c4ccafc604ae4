//! Turns a PNG into Game Boy tiles and a tile map.

use std::collections::{BTreeSet, HashMap};
use std::io::Cursor;

use image::{ImageFormat, ImageReader, Limits, RgbaImage};

use crate::limits;

pub(crate) struct Tiled {
    /// Sixteen bytes for each distinct tile, in order of first appearance.
    pub(crate) tiles: Vec<u8>,
    /// For each place in the picture, row by row, the number of its tile.
    pub(crate) map: Vec<usize>,
}

/// A cause and a hint.
pub(crate) type Refusal = (String, &'static str);

/// Colours sort lightest first, and transparency before them all.
type Colour = Option<(u8, [u8; 3])>;

pub(crate) fn is_png(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89PNG")
}

pub(crate) fn convert(png: &[u8]) -> Result<Tiled, Refusal> {
    let picture = decode(png)?;
    let (width, height) = picture.dimensions();
    if width % 8 != 0 || height % 8 != 0 {
        let cause = format!("it is {width} by {height} pixels, which is not whole tiles");
        return Err((cause, "make both sides multiples of 8"));
    }
    let mut all_colours = BTreeSet::new();
    for pixel in picture.pixels() {
        if all_colours.len() <= 4 {
            all_colours.insert(colour(pixel.0));
        }
    }
    let mut tiled = Tiled {
        tiles: Vec::new(),
        map: Vec::new(),
    };
    let mut numbers = HashMap::new();
    for (row, column) in
        (0..height / 8).flat_map(|row| (0..width / 8).map(move |column| (row, column)))
    {
        let (left, top) = (column * 8, row * 8);
        let pixels: Vec<Colour> = (0..64)
            .map(|at| colour(picture.get_pixel(left + at % 8, top + at / 8).0))
            .collect();
        let own_colours: BTreeSet<Colour> = pixels.iter().copied().collect();
        if own_colours.len() > 4 {
            let cause = format!(
                "tile {} (column {column}, row {row}, at pixel {left}, {top}) has {} colours",
                tiled.map.len(),
                own_colours.len()
            );
            return Err((
                cause,
                "a tile of 8 by 8 pixels has at most 4 colours; tiles count from 0",
            ));
        }
        let shades = shades(if all_colours.len() <= 4 {
            &all_colours
        } else {
            &own_colours
        });
        let tile = planes(&pixels, &shades);
        let next = numbers.len();
        let number = *numbers.entry(tile).or_insert(next);
        if number == next {
            tiled.tiles.extend(tile);
        }
        tiled.map.push(number);
    }
    Ok(tiled)
}

fn decode(png: &[u8]) -> Result<RgbaImage, Refusal> {
    let mut reader = ImageReader::with_format(Cursor::new(png), ImageFormat::Png);
    let mut bounds = Limits::default();
    bounds.max_image_width = Some(limits::PICTURE_SIDE);
    bounds.max_image_height = Some(limits::PICTURE_SIDE);
    reader.limits(bounds);
    match reader.decode() {
        Ok(picture) => Ok(picture.into_rgba8()),
        Err(image::ImageError::Limits(_)) => Err((
            format!("it is over {} pixels wide or high", limits::PICTURE_SIDE),
            "split it into smaller pictures",
        )),
        Err(error) => Err((
            format!("the PNG is damaged: {error}"),
            "save the picture again",
        )),
    }
}

fn colour([red, green, blue, alpha]: [u8; 4]) -> Colour {
    let luma = (299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue)) / 1000;
    (alpha >= 128).then_some((255 - luma as u8, [red, green, blue]))
}

/// Gives each of up to four colours the shade nearest its darkness, keeping them apart and in order.
fn shades(colours: &BTreeSet<Colour>) -> Vec<(Colour, u8)> {
    let mut lightest_free = 0;
    let assign = |(index, &colour): (usize, &Colour)| {
        let nearest = colour.map_or(0, |(darkness, _)| darkness / 64);
        let darkest_free = (4 + index - colours.len()) as u8;
        let shade = nearest.clamp(lightest_free, darkest_free);
        lightest_free = shade + 1;
        (colour, shade)
    };
    colours.iter().enumerate().map(assign).collect()
}

fn planes(pixels: &[Colour], shades: &[(Colour, u8)]) -> [u8; 16] {
    let mut tile = [0; 16];
    for (at, pixel) in pixels.iter().enumerate() {
        let shade = shades
            .iter()
            .find(|(colour, _)| colour == pixel)
            .map_or(0, |&(_, shade)| shade);
        tile[at / 8 * 2] |= (shade & 1) << (7 - at % 8);
        tile[at / 8 * 2 + 1] |= (shade >> 1) << (7 - at % 8);
    }
    tile
}
