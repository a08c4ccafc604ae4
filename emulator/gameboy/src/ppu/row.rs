//! A line's pixels before they are mixed and coloured.
//!
//! A pixel is a byte: its colour number in bits 0 and 1, which of the sixteen palettes it uses in
//! bits 2 to 5, and its priority flag in bit 7. Eight of them make a `u64`, leftmost lowest.

use super::objects::Object;
use super::palettes::FIXED_SHADES;
use super::scene::{Lcdc, Scene, attribute};

pub(super) const COLOR: u8 = 3;
const PALETTE: u8 = 0x3C;
pub(super) const PALETTE_AND_COLOR: u8 = PALETTE | COLOR;
pub(super) const BACKGROUND_IN_FRONT: u8 = attribute::BACKGROUND_IN_FRONT;

/// Room before pixel 0, for the tile that fine scrolling pushes partly off the left.
const MARGIN: usize = 8;
/// Room for any `x` that fits a byte, and for a vector's overshoot.
const LENGTH: usize = MARGIN + 256 + 32;

const VISIBLE: std::ops::Range<usize> = 8..168;
const EVERY_BYTE: u64 = 0x0101_0101_0101_0101;

/// A plane's eight bits, one to a byte; then the same, mirrored.
static SPREAD: [[u64; 256]; 2] = {
    let mut table = [[0; 256]; 2];
    let mut bits = 0;
    while bits < 256 {
        let mut pixel = 0;
        while pixel < 8 {
            table[0][bits] |= ((bits as u64 >> (7 - pixel)) & 1) << (8 * pixel);
            pixel += 1;
        }
        table[1][bits] = table[0][bits].swap_bytes();
        bits += 1;
    }
    table
};

/// The colour numbers of one row of a tile.
#[inline(always)]
fn color_numbers([low, high]: [u8; 2], attributes: u8) -> u64 {
    let spread = &SPREAD[usize::from(attributes & attribute::FLIP_X != 0)];
    spread[usize::from(low)] | (spread[usize::from(high)] << 1)
}

/// One row of a background or window tile.
#[inline(always)]
pub(super) fn tile_pixels(planes: [u8; 2], attributes: u8) -> u64 {
    let shared = (attributes & BACKGROUND_IN_FRONT) | ((attributes & attribute::CGB_PALETTE) << 2);
    color_numbers(planes, attributes) | (u64::from(shared) * EVERY_BYTE)
}

/// Both layers, by the pipeline's pixel count, in which the screen's left edge is 8.
#[derive(Clone)]
pub(super) struct Row {
    background: [u8; LENGTH],
    objects: [u8; LENGTH],
    /// The rank of the object that owns each pixel, or 0. A higher rank takes it over.
    ranks: [u8; LENGTH],
    /// The pixel count after the last object, or 0 if there is none.
    objects_end: u8,
    pub(super) has_fixed_shades: bool,
}

impl Row {
    pub(super) fn new() -> Self {
        Self {
            background: [0; _],
            objects: [0; _],
            ranks: [0; _],
            objects_end: 0,
            has_fixed_shades: false,
        }
    }

    #[inline]
    pub(super) fn clear_objects(&mut self) {
        if std::mem::take(&mut self.objects_end) != 0 {
            self.objects[MARGIN..][..176].fill(0);
            self.ranks[MARGIN..][..176].fill(0);
        }
    }

    /// The background from `x` on.
    #[inline]
    pub(super) fn background_mut(&mut self, x: u8) -> &mut [u8] {
        &mut self.background[MARGIN + usize::from(x)..]
    }

    /// Stores eight pixels. Those that are not due yet are overwritten later.
    #[inline]
    pub(super) fn put_background(&mut self, x: u8, pixels: u64) {
        store(&mut self.background, x, pixels);
    }

    /// Gives each visible pixel of BGP, OBP0 or OBP1 the one shade that it has by its own entry of
    /// `values`, whatever the register holds later.
    pub(super) fn fix_shades(&mut self, palette: u8, values: &[u8]) {
        let layer = if palette == 0 {
            &mut self.background
        } else {
            &mut self.objects
        };
        let (own, fixed) = (palette << 2, FIXED_SHADES * (palette + 1));
        for (pixel, &shades) in layer[MARGIN..][VISIBLE].iter_mut().zip(&values[VISIBLE]) {
            let shades = if *pixel & 2 == 0 { shades } else { shades >> 4 };
            let shades = if *pixel & 1 == 0 { shades << 2 } else { shades };
            let moved = (*pixel ^ own) | fixed | (shades & 0xC);
            *pixel = if *pixel & PALETTE == own {
                moved
            } else {
                *pixel
            };
        }
        self.has_fixed_shades = true;
    }

    /// Takes from each visible pixel what its own entry of `controls`, a value of LCDC, hides.
    pub(super) fn hide_layers(&mut self, controls: &[u8], cgb_mode: bool) {
        let kept_when_off = if cgb_mode { !BACKGROUND_IN_FRONT } else { 0 };
        let layers = self.background[MARGIN..][VISIBLE]
            .iter_mut()
            .zip(&mut self.objects[MARGIN..][VISIBLE]);
        for ((background, object), &control) in layers.zip(&controls[VISIBLE]) {
            let is_on = |bit: Lcdc| control & bit.bits() != 0;
            *background &= if is_on(Lcdc::BACKGROUND) {
                !0
            } else {
                kept_when_off
            };
            *object &= if is_on(Lcdc::BACKGROUND) {
                !0
            } else {
                !BACKGROUND_IN_FRONT
            };
            *object &= if is_on(Lcdc::OBJECTS) { !0 } else { 0 };
        }
    }

    #[inline]
    pub(super) fn has_objects(&self) -> bool {
        self.objects_end != 0
    }

    pub(super) fn objects_end(&self) -> u8 {
        self.objects_end
    }

    /// The background and, if there are any, the objects, from `x` on.
    #[inline]
    pub(super) fn layers(&self, x: u8) -> (&[u8], Option<&[u8]>) {
        let from = MARGIN + usize::from(x);
        (
            &self.background[from..],
            self.has_objects().then(|| &self.objects[from..]),
        )
    }

    /// Lays an object's opaque pixels over those of lower rank.
    #[inline]
    pub(super) fn put_object(
        &mut self,
        object: Object,
        planes: [u8; 2],
        attributes: u8,
        scene: &Scene,
    ) {
        let palette = if scene.cgb_mode {
            8 + (attributes & attribute::CGB_PALETTE)
        } else {
            1 + u8::from(attributes & attribute::DMG_PALETTE != 0)
        };
        let shared = u64::from((attributes & BACKGROUND_IN_FRONT) | (palette << 2)) * EVERY_BYTE;
        // Objects arrive in order of X, so with equal ranks the leftmost wins.
        let rank = u64::from(if scene.index_priority {
            64 - object.index
        } else {
            1
        }) * EVERY_BYTE;

        let colors = color_numbers(planes, attributes);
        let owners = load(&self.ranks, object.x);
        // Eight comparisons at once: a byte's top bit is set if `rank` is above its owner's.
        let outranked = (rank + 0x7F * EVERY_BYTE).wrapping_sub(owners) >> 7;
        let wins = ((colors | (colors >> 1)) & outranked & EVERY_BYTE) * 0xFF;
        let under = load(&self.objects, object.x);
        store(
            &mut self.objects,
            object.x,
            (under & !wins) | ((colors | shared) & wins),
        );
        store(&mut self.ranks, object.x, (owners & !wins) | (rank & wins));
        self.objects_end = object.x.saturating_add(8);
    }

    /// Only the object pixels from `x` on matter: all before it has been painted.
    pub(super) fn transfer(&mut self, archive: &mut crate::archive::Archive, x: u8) {
        let mut ahead = [load(&self.objects, x), load(&self.ranks, x)];
        archive.field("object_fifo", &mut ahead);
        *self = Self::new();
        store(&mut self.objects, x, ahead[0]);
        store(&mut self.ranks, x, ahead[1]);
        self.objects_end = x.saturating_add(8);
    }
}

#[inline(always)]
fn load(layer: &[u8; LENGTH], x: u8) -> u64 {
    bytemuck::pod_read_unaligned::<u64>(&layer[MARGIN + usize::from(x)..][..8]).to_le()
}

#[inline(always)]
fn store(layer: &mut [u8; LENGTH], x: u8, pixels: u64) {
    layer[MARGIN + usize::from(x)..][..8].copy_from_slice(&pixels.to_le_bytes());
}
