//! The background fetcher: three reads of VRAM, two dots each, that make one row of a tile.
//!
//! Each read works out its address afresh from the registers, so a write between two of them mixes
//! two tiles (mealybug `m3_scy_change`, `m3_lcdc_tile_sel_change`).

use super::row::tile_pixels;
use super::scene::{Lcdc, Scene, tile_row_address};
use crate::archive::Archive;
use crate::model::Model;

/// The step at which the fetcher has a row, and waits for the FIFO to take it.
pub(super) const READY: u8 = 6;

/// Where in the window a fetch is.
#[derive(Clone, Copy, Debug)]
pub(super) struct WindowCell {
    pub(super) column: u8,
    pub(super) y: u8,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Fetcher {
    /// Dots into the fetch. The reads are made in steps 0, 2 and 4.
    pub(super) step: u8,
    tile: u8,
    attributes: u8,
    planes: [u8; 2],
    /// The pixel row, as of the first read.
    y: u8,
    in_window: bool,
    /// The last byte read.
    bus: u8,
    /// A read was abandoned half way, and the next one gets its byte.
    bus_busy: bool,
    /// The last byte that was really read for each plane.
    last_planes: [u8; 2],
    /// The last byte read with unsigned tile numbers, which objects always have.
    pub(super) last_unsigned: u8,
}

impl Fetcher {
    /// Reads the map, for the window or for the background tile that follows pixel `x`.
    #[inline(always)]
    pub(super) fn read_map(&mut self, scene: &Scene, x: u8, window: Option<WindowCell>) {
        let (map, column, y) = match window {
            Some(cell) => (Lcdc::WINDOW_MAP, cell.column, cell.y),
            None => (
                Lcdc::BACKGROUND_MAP,
                scene.scx.wrapping_add(x) / 8,
                scene.background_y(),
            ),
        };
        let cell = scene.map_row(map, y) + usize::from(column % 32);
        if !std::mem::take(&mut self.bus_busy) {
            self.bus = scene.vram_at(cell);
            self.attributes = scene.cell_attributes(cell);
            // On a CGB, the tile number passes through the high plane's latch.
            self.planes[1] = self.bus;
        }
        self.tile = self.bus;
        (self.y, self.in_window) = (y, window.is_some());
    }

    /// The map is not read, but the fetch goes on with the last tile number.
    pub(super) fn skip_map(&mut self, window: WindowCell) {
        (self.y, self.in_window) = (window.y, true);
    }

    #[inline(always)]
    pub(super) fn read_plane(&mut self, scene: &Scene, plane: usize) {
        // From revision D on, a CGB keeps the row that it began with.
        let keeps_row = matches!(scene.model, Model::Cgb | Model::Agb);
        let in_window = self.in_window && scene.control.contains(Lcdc::WINDOW);
        let y = if keeps_row || in_window {
            self.y
        } else {
            scene.background_y()
        };
        let address = tile_row_address(scene.control, self.tile, self.attributes, y);
        self.planes[plane] = scene.vram_at(usize::from(address) + plane);
        self.bus = self.planes[plane];
        self.last_planes[plane] = self.bus;
        if scene.control.contains(Lcdc::UNSIGNED_TILES) {
            self.last_unsigned = self.bus;
        }
    }

    /// The read is not made. The latch takes the last byte of any read, or else that of the other
    /// plane.
    pub(super) fn skip_plane(&mut self, plane: usize, any_read: bool) {
        self.planes[plane] = if any_read {
            self.bus
        } else {
            self.last_planes[1 - plane]
        };
    }

    /// Starts again in the middle of a fetch, and returns what the latches hold.
    pub(super) fn abandon(&mut self) -> u64 {
        self.bus_busy = self.step % 2 == 1;
        self.step = 0;
        self.pixels()
    }

    /// On a CGB, switching the tile addressing in the middle of a plane's read spoils it (mealybug
    /// `m3_lcdc_tile_sel_change2`, `cgb-acid-hell`).
    pub(super) fn addressing_changed(&mut self, scene: &Scene) {
        let (3 | 5) = self.step else { return };
        let plane = usize::from(self.step == 5);
        if scene.control.contains(Lcdc::UNSIGNED_TILES) {
            if self.tile < 0x80 {
                self.planes[plane] = self.last_unsigned;
            }
        } else if self.tile < 0x80 {
            self.planes[plane] = self.tile;
        }
    }

    #[inline(always)]
    pub(super) fn pixels(&self) -> u64 {
        tile_pixels(self.planes, self.attributes)
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("step", &mut self.step);
        archive.field("tile", &mut self.tile);
        archive.field("attributes", &mut self.attributes);
        archive.field("planes", &mut self.planes);
        archive.field("y", &mut self.y);
        archive.field("in_window", &mut self.in_window);
        archive.field("bus", &mut self.bus);
        archive.field("bus_busy", &mut self.bus_busy);
        archive.field("last_planes", &mut self.last_planes);
        archive.field("last_unsigned", &mut self.last_unsigned);
        self.step = self.step.min(READY);
    }
}
