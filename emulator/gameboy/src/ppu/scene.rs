//! Everything that drawing reads. Drawing must be settled before any of it changes.

use super::kernels::Kernels;
use crate::model::Model;

bitflags::bitflags! {
    /// LCDC, $FF40.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Lcdc: u8 {
        /// In CGB mode, instead: whether the background can ever cover objects.
        const BACKGROUND = 1;
        const OBJECTS = 2;
        const TALL_OBJECTS = 4;
        const BACKGROUND_MAP = 8;
        /// Tiles 0 to 127 are at $8000 rather than $9000.
        const UNSIGNED_TILES = 0x10;
        const WINDOW = 0x20;
        const WINDOW_MAP = 0x40;
        const ENABLE = 0x80;
    }
}

/// The attribute byte of an object or, in CGB mode, of a map cell.
pub(super) mod attribute {
    pub(in crate::ppu) const CGB_PALETTE: u8 = 7;
    pub(in crate::ppu) const BANK: u8 = 8;
    pub(in crate::ppu) const DMG_PALETTE: u8 = 0x10;
    pub(in crate::ppu) const FLIP_X: u8 = 0x20;
    pub(in crate::ppu) const FLIP_Y: u8 = 0x40;
    pub(in crate::ppu) const BACKGROUND_IN_FRONT: u8 = 0x80;
}

pub(super) const VRAM_BANK_SIZE: usize = 0x2000;
pub(super) type Vram = [u8; 2 * VRAM_BANK_SIZE];
/// The 160 bytes of OAM, and after them what a CGB has at $FEA0 and up.
pub(super) type Oam = [u8; 256];

#[derive(Clone)]
pub(super) struct Scene {
    pub(super) model: Model,
    pub(super) kernels: Kernels,
    pub(super) cgb_mode: bool,
    /// Overlapping objects are ranked by their place in OAM, not by X.
    pub(super) index_priority: bool,
    pub(super) control: Lcdc,
    pub(super) scy: u8,
    pub(super) scx: u8,
    pub(super) wy: u8,
    pub(super) wx: u8,
    pub(super) line: u8,
    /// LY has equalled WY in this frame.
    pub(super) window_armed: bool,
    /// While OAM DMA runs, the address that it is writing, which the PPU's reads of OAM go to.
    pub(super) dma_address: Option<u8>,
    pub(super) oam: Oam,
    pub(super) vram: Vram,
}

impl Scene {
    pub(super) fn new(model: Model, vectors: bool) -> Self {
        Self {
            model,
            kernels: if vectors {
                Kernels::best()
            } else {
                Kernels::Portable
            },
            cgb_mode: model.is_color(),
            index_priority: model.is_color(),
            control: Lcdc::empty(),
            scy: 0,
            scx: 0,
            wy: 0,
            wx: 0,
            line: 0,
            window_armed: false,
            dma_address: None,
            oam: [0; _],
            vram: [0; _],
        }
    }

    pub(super) fn object_height(&self) -> u8 {
        if self.control.contains(Lcdc::TALL_OBJECTS) {
            16
        } else {
            8
        }
    }

    /// A CGB fetches objects even while they are disabled, and only hides them.
    pub(super) fn fetches_objects(&self) -> bool {
        self.control.contains(Lcdc::OBJECTS) || self.model.is_color()
    }

    pub(super) fn background_y(&self) -> u8 {
        self.line.wrapping_add(self.scy)
    }

    /// Where the 32 cells that cover pixel row `y` start, in the map that LCDC's bit `map` picks.
    pub(super) fn map_row(&self, map: Lcdc, y: u8) -> usize {
        let base = if self.control.contains(map) {
            0x1C00
        } else {
            0x1800
        };
        base + usize::from(y / 8) * 32
    }

    pub(super) fn cell_attributes(&self, cell: usize) -> u8 {
        if self.cgb_mode {
            self.vram_at(VRAM_BANK_SIZE + cell)
        } else {
            0
        }
    }

    #[inline]
    pub(super) fn vram_at(&self, address: usize) -> u8 {
        self.vram[address % self.vram.len()]
    }
}

/// Where the low plane of row `y % 8` of a background or window tile is; the high plane follows.
#[inline(always)]
pub(super) fn tile_row_address(control: Lcdc, tile: u8, attributes: u8, y: u8) -> u16 {
    let upper_block = !control.contains(Lcdc::UNSIGNED_TILES) && tile < 0x80;
    let flip = if attributes & attribute::FLIP_Y != 0 {
        7
    } else {
        0
    };
    (u16::from(attributes & attribute::BANK) << 10)
        | (u16::from(upper_block) << 12)
        | (u16::from(tile) << 4)
        | (u16::from((y ^ flip) & 7) << 1)
}
