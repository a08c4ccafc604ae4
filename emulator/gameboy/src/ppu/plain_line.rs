//! The shortcut for a line during which nothing changed: its length by formula, its pixels at once.

use super::kernels::TileRun;
use super::objects::OFF_RIGHT;
use super::pipeline::{LAST_WX, LINE_END};
use super::scene::Lcdc;
use super::screen::LEFT_EDGE;
use super::{Dot, LAST_DOT, Ppu, Stage};

impl Ppu {
    /// Whether the registers stay clear of the window's corner cases, which only the pipeline knows.
    #[inline]
    pub(super) fn line_is_plain(&self) -> bool {
        let scene = &self.scene;
        self.shortcuts
            && !self.pipeline.window_carried
            && !(scene.window_armed && self.is_corner_case(scene.wx, scene.scx))
    }

    /// WX = 166 ends the line oddly, WX = 0 meets fine scrolling, and on a DMG a match at a refill
    /// adds a pixel even with the window disabled.
    #[inline]
    fn is_corner_case(&self, wx: u8, scx: u8) -> bool {
        match wx {
            LAST_WX => true,
            _ if self.scene.control.contains(Lcdc::WINDOW) => wx == 0,
            _ => !self.scene.model.is_color() && wx < LAST_WX && wx.wrapping_add(scx) & 7 == 7,
        }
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
        self.work_out_schedule(self.scene.scx & 7, self.window_start());
        (self.stage, self.hblank_foretold) = (Stage::Planned, true);
        true
    }

    #[inline(always)]
    fn work_out_schedule(&mut self, fine: u8, window: Option<u8>) {
        let objects = if self.scene.fetches_objects() {
            self.objects.found()
        } else {
            &[]
        };
        self.hblank = self
            .schedule
            .work_out(self.first_shift_dot(), fine, window, objects);
    }

    /// Moves the window of a planned line, for a write to WX after `dot`. Returns false if the
    /// write is one that only the pipeline can follow.
    pub(super) fn plan_for_wx(&mut self, dot: Dot, wx: u8) -> bool {
        if !self.scene.window_armed {
            return true;
        }
        let (x, _) = self.schedule.walk().count_after(dot);
        let will_match = (x..=LAST_WX).contains(&wx);
        if self.schedule.window.is_some_and(|start| start <= x) {
            return !will_match;
        }
        if will_match && self.is_corner_case(wx, self.schedule.fine) {
            return false;
        }
        let starts = will_match && self.scene.control.contains(Lcdc::WINDOW);
        let window = starts.then(|| wx + 1);
        if window != self.schedule.window {
            let old_hblank = self.hblank;
            self.work_out_schedule(self.schedule.fine, window);
            if self.hblank != old_hblank {
                // This also has `write` ask for new deadlines.
                self.calm_ticks = 0;
            }
        }
        true
    }

    #[inline]
    pub(super) fn draw_plain_line(&mut self) {
        let mut window = self.window_start();
        if !self.changes.is_empty() {
            window = self.schedule.window;
            self.draw_raster_line();
        } else if self.screen.is_painting() {
            self.draw_tiles(window);
            self.draw_objects();
            self.paint(LINE_END);
        }
        self.pipeline.skip_lines(u8::from(window.is_some()));
        self.stage = Stage::Done;
    }

    /// Draws the current line, which has only just begun, and those that follow it.
    pub(super) fn draw_plain_lines(&mut self, lines: u8) {
        if !self.screen.is_painting() {
            return self
                .pipeline
                .skip_lines(self.window_start().map_or(0, |_| lines));
        }
        for _ in 0..lines {
            self.draw_plain_line();
            self.begin_line(self.scene.line + 1);
        }
    }

    #[inline]
    pub(super) fn draw_tiles(&mut self, window: Option<u8>) {
        self.draw_background(8 - (self.scene.scx & 7), window.unwrap_or(LINE_END));
        if let Some(start) = window {
            self.draw_window(start);
        }
    }

    /// Draws whole tiles from the pixel count `left`, at least as far as `end`.
    #[inline(always)]
    pub(super) fn draw_background(&mut self, left: u8, end: u8) {
        let (scene, y) = (&self.scene, self.scene.background_y());
        if end > left.max(LEFT_EDGE) {
            let run = TileRun {
                map_row: scene.map_row(Lcdc::BACKGROUND_MAP, y),
                first_column: scene.scx.wrapping_add(left).wrapping_sub(8) / 8,
                tiles: (end - left).div_ceil(8),
                y,
            };
            scene
                .kernels
                .decode_tiles(scene, run, self.row.background_mut(left));
        }
    }

    #[inline(always)]
    pub(super) fn draw_window(&mut self, start: u8) {
        let (scene, y) = (&self.scene, self.pipeline.window_line);
        let run = TileRun {
            map_row: scene.map_row(Lcdc::WINDOW_MAP, y),
            first_column: 0,
            tiles: (LINE_END - start).div_ceil(8),
            y,
        };
        scene
            .kernels
            .decode_tiles(scene, run, self.row.background_mut(start));
    }

    #[inline]
    pub(super) fn draw_objects(&mut self) {
        let scene = &self.scene;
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
