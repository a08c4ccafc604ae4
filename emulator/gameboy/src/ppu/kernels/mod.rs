//! The three loops that drawing spends its time in, each written twice: portably, and with AVX2.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;
#[cfg(all(test, target_arch = "x86_64"))]
mod tests;

use super::palettes::ColorTable;
use super::scene::{Oam, Scene};

/// Neighbouring cells of a map, which wrap round at its right edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct TileRun {
    pub(super) map_row: usize,
    pub(super) first_column: u8,
    /// At most 21.
    pub(super) tiles: u8,
    pub(super) y: u8,
}

/// The layers of part of a line, and the rules for mixing them.
pub(super) struct Mixing<'a> {
    pub(super) background: &'a [u8],
    pub(super) objects: Option<&'a [u8]>,
    pub(super) background_shown: bool,
    pub(super) background_can_cover: bool,
    /// Whether a pixel may use any but the first four palettes.
    pub(super) many_palettes: bool,
}

/// Which version of the loops runs. Each may write up to 31 pixels more than it is asked for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kernels {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Available),
}

impl Kernels {
    pub(super) fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(available) = avx2::Available::detect() {
            return Self::Avx2(available);
        }
        Self::Portable
    }

    /// A bit for each OAM entry whose Y is less than `height` above `top`.
    #[inline]
    pub(super) fn objects_on_line(self, oam: &Oam, top: u8, height: u8) -> u64 {
        match self {
            Self::Portable => portable::objects_on_line(oam, top, height),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.objects_on_line(oam, top, height),
        }
    }

    /// Turns one row of each tile of a run into pixel bytes.
    #[inline]
    pub(super) fn decode_tiles(self, scene: &Scene, run: TileRun, out: &mut [u8]) {
        match self {
            Self::Portable => portable::decode_tiles(scene, run, out),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.decode_tiles(scene, run, out),
        }
    }

    /// Mixes `count` pixels and looks up their colours.
    #[inline]
    pub(super) fn paint(self, mixing: &Mixing, table: &ColorTable, count: usize, out: &mut [u32]) {
        match self {
            Self::Portable => portable::paint(mixing, table, count, out),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.paint(mixing, table, count, out),
        }
    }
}
