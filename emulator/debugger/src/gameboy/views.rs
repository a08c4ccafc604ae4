//! Pictures of video memory.

use tritboy_gameboy::GameBoy;

use super::LCDC;
use crate::Result;
use crate::target::Image;

const BANK: usize = 0x2000;
const TILE_BYTES: usize = 16;
const TILES_IN_BANK: usize = 384;
const GRAYS: Palette = [0xFFFFFF, 0xAAAAAA, 0x555555, 0x000000];
/// Stands where there is nothing, or where a sprite is transparent.
const BACKDROP: u32 = 0x406080;

/// Bits of a CGB map's attributes and of a sprite's.
const SECOND_BANK: u8 = 0x08;
const FLIP_X: u8 = 0x20;
const FLIP_Y: u8 = 0x40;

type Palette = [u32; 4];

pub(super) fn draw(gameboy: &mut GameBoy, name: &str) -> Result<Image> {
    let video = Video {
        lcdc: gameboy.peek(LCDC),
        palettes: palettes(gameboy),
        oam: std::array::from_fn(|index| gameboy.peek(0xFE00 + index as u16)),
        is_color: gameboy.is_in_cgb_mode(),
        vram: gameboy.vram(),
    };
    Ok(match name {
        "tiles" => video.tiles(),
        "map" => video.map(video.lcdc & 0x08 != 0),
        "window" => video.map(video.lcdc & 0x40 != 0),
        "sprites" => video.sprites(),
        "palettes" => video.swatches(),
        _ => return Err("the views are tiles, map, window, sprites, palettes and screen".into()),
    })
}

/// The background's palettes, and the sprites'.
fn palettes(gameboy: &mut GameBoy) -> [Vec<Palette>; 2] {
    if gameboy.is_in_cgb_mode() {
        let color = |bytes: &[u8]| {
            let color = u32::from(u16::from_le_bytes([bytes[0], bytes[1]]));
            [0, 5, 10].iter().fold(0, |rgb, shift| {
                (rgb << 8) | ((color >> shift & 31) * 255 / 31)
            })
        };
        let palette = |bytes: &[u8]| [0, 2, 4, 6].map(|start| color(&bytes[start..]));
        return [0, 64].map(|start| {
            gameboy.palette_ram()[start..][..64]
                .chunks(8)
                .map(palette)
                .collect()
        });
    }
    let shades = |register: u8| [0, 2, 4, 6].map(|shift| GRAYS[usize::from(register >> shift & 3)]);
    let [bgp, obp0, obp1] = [0xFF47, 0xFF48, 0xFF49].map(|address| shades(gameboy.peek(address)));
    [vec![bgp], vec![obp0, obp1]]
}

fn image(width: usize, height: usize, pixel: impl Fn(usize, usize) -> Option<u32>) -> Image {
    let pixels =
        (0..width * height).map(|index| pixel(index % width, index / width).unwrap_or(BACKDROP));
    Image {
        width,
        height,
        pixels: pixels.collect(),
    }
}

struct Video<'a> {
    vram: &'a [u8],
    oam: [u8; 160],
    palettes: [Vec<Palette>; 2],
    lcdc: u8,
    is_color: bool,
}

impl Video<'_> {
    /// The colour number at a pixel of a tile that is `height` rows tall.
    fn dot(&self, tile: usize, attributes: u8, (x, y): (usize, usize), height: usize) -> usize {
        let bank = usize::from(self.is_color && attributes & SECOND_BANK != 0);
        let bit = if attributes & FLIP_X != 0 { x } else { 7 - x };
        let y = if attributes & FLIP_Y != 0 {
            height - 1 - y
        } else {
            y
        };
        let row = &self.vram[bank * BANK + tile * TILE_BYTES + y * 2..];
        usize::from((row[0] >> bit & 1) | (row[1] >> bit & 1) << 1)
    }

    /// Sixteen tiles to a row, and a CGB's second bank beside the first.
    fn tiles(&self) -> Image {
        let width = if self.is_color { 256 } else { 128 };
        image(width, TILES_IN_BANK / 16 * 8, |x, y| {
            let attributes = if x < 128 { 0 } else { SECOND_BANK };
            Some(GRAYS[self.dot(y / 8 * 16 + x / 8 % 16, attributes, (x % 8, y % 8), 8)])
        })
    }

    fn map(&self, is_second: bool) -> Image {
        image(256, 256, |x, y| {
            let entry = 0x1800 + 0x400 * usize::from(is_second) + y / 8 * 32 + x / 8;
            let attributes = if self.is_color {
                self.vram[BANK + entry]
            } else {
                0
            };
            let tile = match usize::from(self.vram[entry]) {
                tile @ ..128 if self.lcdc & 0x10 == 0 => tile + 256,
                tile => tile,
            };
            let palette = self.palettes[0][usize::from(attributes & 7)];
            Some(palette[self.dot(tile, attributes, (x % 8, y % 8), 8)])
        })
    }

    /// Eight sprites to a row, each in the middle of a box of 16 by 24.
    fn sprites(&self) -> Image {
        let height = if self.lcdc & 0x04 != 0 { 16 } else { 8 };
        image(8 * 16, 5 * 24, |x, y| {
            let sprite = &self.oam[(y / 24 * 8 + x / 16) * 4..];
            let x = (x % 16).checked_sub(4).filter(|&x| x < 8)?;
            let y = (y % 24).checked_sub(4).filter(|&y| y < height)?;
            let (tile, attributes) = (sprite[2] & !u8::from(height == 16), sprite[3]);
            let palette = if self.is_color {
                attributes & 7
            } else {
                attributes >> 4 & 1
            };
            let dot = self.dot(tile.into(), attributes, (x, y), height);
            (dot != 0).then(|| self.palettes[1][usize::from(palette)][dot])
        })
    }

    /// A palette to a row: the background's on the left, the sprites' on the right.
    fn swatches(&self) -> Image {
        image(9 * 16, 8 * 16, |x, y| {
            let (side, color) = (x / 16 / 5, x / 16 % 5);
            self.palettes[side].get(y / 16)?.get(color).copied()
        })
    }
}
