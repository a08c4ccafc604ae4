//! The shortcut for a line during which nothing changed: its length by formula, its pixels at once.

use super::kernels::TileRun;
use super::objects::OFF_RIGHT;
use super::pipeline::{LAST_WX, LINE_END};
use super::scene::Lcdc;
use super::{Dot, EARLIEST_HBLANK, FIRST_SHIFT_DOT, LAST_DOT, Ppu, Stage};

/// The dots that the first tile of the window takes to fetch, and an object too.
const FETCH_DOTS: Dot = 6;

impl Ppu {
    /// Whether the registers stay clear of the window's corner cases, which only the pipeline knows.
    #[inline]
    pub(super) fn line_is_plain(&self) -> bool {
        let scene = &self.scene;
        let cornered = || match scene.wx {
            LAST_WX => true,
            wx if scene.control.contains(Lcdc::WINDOW) => wx == 0,
            wx => !scene.model.is_color() && wx < LAST_WX && wx.wrapping_add(scene.scx) & 7 == 7,
        };
        self.shortcuts && !self.pipeline.window_carried && !(scene.window_armed && cornered())
    }

    /// The pixel count at which the window starts on a plain line, if it does.
    #[inline]
    fn window_start(&self) -> Option<u8> {
        let scene = &self.scene;
        (scene.window_armed && scene.control.contains(Lcdc::WINDOW) && scene.wx < LAST_WX)
            .then(|| scene.wx + 1)
    }

    /// Works out when the line's HBlank begins, if the line is plain. Returns whether it is.
    pub(super) fn plan(&mut self) -> bool {
        if self.stage == Stage::Planned {
            return true;
        }
        if !self.line_is_plain() || self.window_waits_for_this_line() {
            return false;
        }
        self.objects.scan_through(LAST_DOT, &self.scene);
        let (fine, window) = (self.scene.scx & 7, self.window_start());
        let mut delay = Dot::from(fine) + window.map_or(0, |_| FETCH_DOTS);
        if self.scene.fetches_objects() {
            // An object waits for the fetch that began with the tile that it lies on.
            let mut waited_for = None;
            for object in self
                .objects
                .found()
                .iter()
                .take_while(|object| object.x < OFF_RIGHT)
            {
                let offset = match window {
                    Some(start) if object.x >= start => 256 + Dot::from(object.x - start),
                    _ if object.x == 0 => 0,
                    _ => Dot::from(object.x + fine),
                };
                if waited_for.replace(offset / 8) != Some(offset / 8) {
                    delay += (5 - offset % 8).max(0);
                }
                delay += FETCH_DOTS;
            }
        }
        self.hblank = EARLIEST_HBLANK + (self.first_shift_dot() - FIRST_SHIFT_DOT) + delay;
        self.stage = Stage::Planned;
        true
    }

    #[inline]
    pub(super) fn draw_plain_line(&mut self) {
        let window = self.window_start();
        if self.screen.is_painting() {
            self.draw_layers(window);
            self.paint(LINE_END);
        }
        self.pipeline.skip_line(window.is_some());
        self.stage = Stage::Done;
    }

    fn draw_layers(&mut self, window: Option<u8>) {
        let scene = &self.scene;
        let (fine, end) = (scene.scx & 7, window.unwrap_or(LINE_END));
        if end > 8 {
            let y = scene.background_y();
            let run = TileRun {
                map_row: scene.map_row(Lcdc::BACKGROUND_MAP, y),
                first_column: scene.scx / 8,
                tiles: (end - 8 + fine).div_ceil(8),
                y,
            };
            scene
                .kernels
                .decode_tiles(scene, run, self.row.background_mut(8, fine));
        }
        if let Some(start) = window {
            let y = self.pipeline.window_line;
            let map_row = scene.map_row(Lcdc::WINDOW_MAP, y);
            let run = TileRun {
                map_row,
                first_column: 0,
                tiles: (LINE_END - start).div_ceil(8),
                y,
            };
            scene
                .kernels
                .decode_tiles(scene, run, self.row.background_mut(start, 0));
        }

        self.row.clear_objects();
        if scene.control.contains(Lcdc::OBJECTS) {
            self.objects.scan_through(LAST_DOT, scene);
            for &object in self
                .objects
                .found()
                .iter()
                .take_while(|object| object.x < OFF_RIGHT)
            {
                let tile = object.read_tile(scene);
                let address = object.row_address(scene, tile);
                let planes = [scene.vram_at(address), scene.vram_at(address + 1)];
                self.row.put_object(object, planes, tile[1], scene);
            }
        }
    }
}
