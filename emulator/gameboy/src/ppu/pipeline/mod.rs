//! Mode 3, dot by dot: the definition of what a line looks like and how long it takes.
//!
//! The fetcher fills a FIFO with eight pixels whenever it runs empty, and each dot shifts one out.
//! A line is 168 pixels, of which the first eight are junk that falls off the left of the screen.
//! Three things hold the shifting up: fine scrolling, the start of the window, and objects.

mod shortcuts;

use super::Dot;
use super::fetcher::{Fetcher, READY, WindowCell};
use super::objects::{LineObjects, OFF_RIGHT, Object};
use super::row::Row;
use super::scene::{Lcdc, Scene};
use crate::archive::Archive;

/// The pixel count at which the line is over.
pub(super) const LINE_END: u8 = OFF_RIGHT;
/// With this WX, a DMG's window starts too late for its line, and covers all of the next.
pub(super) const LAST_WX: u8 = 166;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Window {
    #[default]
    Off,
    /// The pixel count has matched WX. The FIFO is dropped in the next dot.
    Matched,
    /// Shifting waits for the window's first tile.
    Starting,
    On,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Pipeline {
    /// The last dot that has been run.
    pub(super) dot: Dot,
    /// Pixels shifted out, not counting those that fine scrolling dropped.
    pub(super) x: u8,
    /// Until it matches SCX's low bits, this counts instead of `x`.
    fine_count: Option<u8>,
    /// Pixel bytes, the next one lowest.
    fifo: u64,
    fifo_length: u8,
    /// The FIFO is loaded again in the next dot, with so many pixels.
    reload: Option<u8>,
    fetcher: Fetcher,
    /// LCDC's tile addressing was switched in this line. Only then is the byte that spoils such a
    /// switch kept for the next line; hardware keeps it always, but plain lines do not track it.
    addressing_switched: bool,

    window: Window,
    window_column: u8,
    /// How many times the window has started in this frame.
    pub(super) window_line: u8,
    /// The window is on from the very start of the next line.
    pub(super) window_carried: bool,
    /// The window was enabled in the last dot.
    window_just_enabled: bool,

    /// The dot that the HBlank interrupt takes for the last pixel's, if it is misled.
    pub(super) false_hblank: Option<Dot>,

    next_object: u8,
    /// Dots into an object's fetch, or 0.
    object_step: u8,
    object_tile: [u8; 2],
    object_low_plane: u8,
}

impl Pipeline {
    pub(super) fn begin(&mut self, first_dot: Dot, scene: &Scene) {
        let carried = self.window_carried && scene.control.contains(Lcdc::WINDOW);
        *self = Self {
            dot: first_dot - 1,
            fine_count: Some(0),
            fifo_length: 8,
            fetcher: std::mem::take(&mut self.fetcher),
            window: if carried { Window::On } else { Window::Off },
            window_column: u8::from(carried),
            window_line: self.window_line.wrapping_add(u8::from(carried)),
            ..Self::default()
        };
        if scene.scx & 7 != 0 && self.window_matches(scene, 0) {
            // The window catches pixel 0 before fine scrolling does, at the cost of a dot
            // (mealybug `m3_window_timing_wx_0`).
            self.match_window();
            self.dot += 1;
        }
    }

    pub(super) fn end(&mut self) {
        let mut fetcher = Fetcher::default();
        if self.addressing_switched {
            fetcher.last_unsigned = self.fetcher.last_unsigned;
        }
        *self = Self {
            window_line: self.window_line,
            window_carried: self.window_carried,
            fetcher,
            ..Self::default()
        };
    }

    /// The dot of the last pixel, if nothing more holds it up.
    pub(super) fn earliest_end(&self) -> Dot {
        self.dot + Dot::from(LINE_END - self.x)
    }

    pub(super) fn is_scrolling_finely(&self) -> bool {
        self.fine_count.is_some()
    }

    pub(super) fn reads_vram_next(&self) -> bool {
        match self.object_step {
            0 => self.window == Window::Matched || matches!(self.fetcher.step, 0 | 2 | 4),
            step => matches!(step, 3 | 5),
        }
    }

    /// Lines have been drawn without the pipeline.
    #[inline]
    pub(super) fn skip_lines(&mut self, with_window: u8) {
        self.window_line = self.window_line.wrapping_add(with_window);
        self.fetcher.last_unsigned = 0;
    }

    pub(super) fn objects_passed(&self) -> usize {
        self.next_object.into()
    }

    /// Runs up to and including `dot`, or to the end of the line. Returns whether that came.
    pub(super) fn run_through(
        &mut self,
        dot: Dot,
        scene: &Scene,
        objects: &LineObjects,
        row: &mut Row,
        shortcuts: bool,
    ) -> bool {
        while self.dot < dot {
            let object = self.next_object(objects);
            if !(shortcuts && self.is_steady() && self.hurry(dot, scene, object, row)) {
                self.run_dot(scene, object, row);
                if self.x >= LINE_END {
                    return true;
                }
            }
        }
        false
    }

    #[inline(never)]
    fn run_dot(&mut self, scene: &Scene, object: Option<Object>, row: &mut Row) {
        self.dot += 1;
        if self.window == Window::Matched {
            (self.window, self.window_column) = (Window::Starting, 0);
            (self.fifo, self.fifo_length, self.fetcher.step) = (0, 0, 0);
        }
        let x = self.x;
        let reload = self.reload.take();
        let object = object.filter(|&object| self.is_due(object, scene));
        if let (Some(object), 1..) = (object, self.object_step) {
            return self.fetch_object(object, scene, row);
        }
        if self.fifo_length > 0 && object.is_none() {
            self.shift(scene, row);
        }
        self.window_just_enabled = false;
        self.fetch(scene, x);
        if let Some(length) = reload {
            (self.fifo, self.fifo_length) = (self.fetcher.pixels(), length);
        }
        if self.window == Window::Matched {
            return;
        }
        if self.fetcher.step == READY {
            if self.fifo_length == 0 {
                self.refill(scene, x);
            } else if object.is_some() {
                // The object's first dot overlaps the background's last.
                self.object_step = 1;
            }
        }
    }

    /// The first object that has not been passed.
    #[inline(always)]
    fn next_object(&mut self, objects: &LineObjects) -> Option<Object> {
        loop {
            let object = *objects.found().get(usize::from(self.next_object))?;
            if object.x >= self.x {
                return Some(object);
            }
            self.next_object += 1;
        }
    }

    /// Whether an object holds up shifting at this pixel.
    #[inline(always)]
    fn is_due(&self, object: Object, scene: &Scene) -> bool {
        object.x == self.x && (self.object_step > 0 || scene.fetches_objects())
    }

    #[inline(always)]
    fn fetch_object(&mut self, object: Object, scene: &Scene, row: &mut Row) {
        match self.object_step {
            1 => self.object_tile = object.read_tile(scene),
            3 => self.object_low_plane = scene.vram_at(object.row_address(scene, self.object_tile)),
            5.. => {
                let high_plane = scene.vram_at(object.row_address(scene, self.object_tile) + 1);
                row.put_object(
                    object,
                    [self.object_low_plane, high_plane],
                    self.object_tile[1],
                    scene,
                );
                self.fetcher.last_unsigned = high_plane;
                self.next_object += 1;
                self.object_step = 0;
                return;
            }
            _ => {}
        }
        self.object_step += 1;
    }

    fn shift(&mut self, scene: &Scene, row: &mut Row) {
        row.put_background(self.x, self.fifo);
        self.fifo >>= 8;
        self.fifo_length -= 1;
        match self.fine_count {
            Some(count) if count != scene.scx & 7 => self.fine_count = Some((count + 1) & 7),
            _ => {
                self.fine_count = None;
                // A DMG holds a match for one more dot (mealybug `m3_lcdc_win_en_change_multiple_wx`).
                let late = self.window_just_enabled
                    && self.x > 0
                    && self.window_matches(scene, self.x - 1);
                let matches = late || self.window_matches(scene, self.x);
                if self.x == LAST_WX && scene.wx == LAST_WX && scene.window_armed {
                    self.match_last_wx(scene, matches);
                } else if matches {
                    self.match_window();
                }
                self.x += 1;
            }
        }
    }

    fn window_matches(&self, scene: &Scene, x: u8) -> bool {
        scene.wx == x
            && scene.window_armed
            && self.window == Window::Off
            && scene.control.contains(Lcdc::WINDOW)
            && x <= LAST_WX
    }

    /// A DMG has no time left to start the window, but the match lasts into the next line (gambatte
    /// `window/on_screen/wxA6*`). On every model, the match hides an object at the last pixel, and
    /// the wait for the window, from the HBlank interrupt.
    fn match_last_wx(&mut self, scene: &Scene, starts: bool) {
        if starts {
            self.false_hblank = Some(self.dot + 1);
        }
        if !scene.model.is_color() {
            self.window_carried = true;
            self.window_line = self.window_line.wrapping_add(u8::from(starts));
        } else if starts {
            self.match_window();
        }
    }

    fn match_window(&mut self) {
        self.window = Window::Matched;
        self.window_line = self.window_line.wrapping_add(1);
    }

    /// One step of the background fetcher, in a dot that began with the pixel count at `x`.
    #[inline(always)]
    fn fetch(&mut self, scene: &Scene, x: u8) {
        // On a CGB, a match of WX takes the bus from the fetcher for that dot, even inside the
        // window (mealybug `m3_wx_4_change`).
        let disturbed = scene.model.is_color()
            && self.window != Window::Off
            && (self.window != Window::Starting || x == 0)
            && scene.wx == x
            && scene.control.contains(Lcdc::WINDOW);
        match self.fetcher.step {
            0 if disturbed && self.window == Window::Matched => {}
            0 if disturbed => {
                let cell = self.next_window_cell();
                self.fetcher.skip_map(cell);
            }
            0 if self.window == Window::Matched => {}
            0 => self.read_map(scene, x, self.x),
            step @ (2 | 4) if disturbed => self
                .fetcher
                .skip_plane(usize::from(step == 4), self.window == Window::Matched),
            step @ (2 | 4) => self.fetcher.read_plane(scene, usize::from(step == 4)),
            _ => {}
        }
        self.fetcher.step = READY.min(self.fetcher.step + 1);
    }

    /// The background's column comes from SCX plus the pixel count, which a CGB takes from before
    /// this dot's shift and a DMG from after it.
    #[inline(always)]
    fn read_map(&mut self, scene: &Scene, x_before: u8, x_after: u8) {
        if !scene.control.contains(Lcdc::WINDOW) {
            self.window = Window::Off;
        }
        let window = (self.window != Window::Off).then(|| self.next_window_cell());
        let x = if scene.model.is_color() || x_before == 0 {
            x_before
        } else {
            x_after
        };
        self.fetcher.read_map(scene, x, window);
    }

    #[inline(always)]
    fn next_window_cell(&mut self) -> WindowCell {
        let column = self.window_column;
        self.window_column = column.wrapping_add(1);
        WindowCell {
            column,
            y: self.window_line.wrapping_sub(1),
        }
    }

    fn refill(&mut self, scene: &Scene, x: u8) {
        // A match of WX that does not start the window still holds the refill back for a dot, and
        // a blank pixel goes out instead (Star Trek 25th Anniversary, mealybug `m3_wx_5_change`).
        let sensitive = match self.window {
            Window::Off => !scene.model.is_color(),
            window => window == Window::On,
        };
        if sensitive && scene.window_armed && scene.wx == x {
            (self.fifo, self.fifo_length) = (0, 1);
            return;
        }
        if self.window == Window::Starting {
            self.window = Window::On;
        }
        self.take_tile();
    }

    #[inline(always)]
    fn take_tile(&mut self) {
        (self.fifo, self.fifo_length, self.fetcher.step) = (self.fetcher.pixels(), 8, 0);
    }

    /// LCDC has been written in the middle of the line.
    pub(super) fn control_changed(&mut self, old: Lcdc, scene: &Scene) {
        let changed = old ^ scene.control;
        if scene.model.is_color() {
            if changed.contains(Lcdc::UNSIGNED_TILES) {
                self.fetcher.addressing_changed(scene);
                self.addressing_switched = true;
            }
            if (changed & old).contains(Lcdc::WINDOW) {
                self.abandon_window_start();
            }
        } else {
            self.window_just_enabled = (changed & scene.control).contains(Lcdc::WINDOW);
        }
    }

    /// A CGB that loses the window before its first tile is in stops waiting at once, and shifts out
    /// whatever the fetcher has (mealybug `m3_lcdc_win_en_change_multiple_wx`).
    fn abandon_window_start(&mut self) {
        match self.window {
            Window::Matched if self.fifo_length == 0 => {
                (self.fifo, self.fifo_length) = (self.fetcher.abandon(), 8);
                self.reload = Some(8);
                self.fetcher.step = 0;
            }
            Window::Matched => {
                self.fetcher.abandon();
                self.reload = Some(self.fifo_length);
            }
            Window::Starting => (self.fifo, self.fifo_length) = (self.fetcher.abandon(), 8),
            Window::Off | Window::On => return,
        }
        self.window = Window::Off;
    }

    /// While a match is carried over, enabling the window counts as starting it.
    pub(super) fn control_changed_between_lines(&mut self, old: Lcdc, scene: &Scene) {
        let enabled = (scene.control - old).contains(Lcdc::WINDOW);
        self.window_line = self
            .window_line
            .wrapping_add(u8::from(enabled && self.window_carried));
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        use Window::{Matched, Off, On, Starting};
        let mut fine_count = self.fine_count.unwrap_or(u8::MAX);
        archive.field("dot", &mut self.dot);
        archive.field("x", &mut self.x);
        archive.field("fine_count", &mut fine_count);
        archive.field("fifo", &mut self.fifo);
        archive.field("fifo_length", &mut self.fifo_length);
        archive.group("fetcher", |archive| self.fetcher.transfer(archive));
        archive.choice("window", &mut self.window, &[Off, Matched, Starting, On]);
        archive.field("window_column", &mut self.window_column);
        archive.field("window_line", &mut self.window_line);
        archive.field("window_carried", &mut self.window_carried);
        archive.field("window_just_enabled", &mut self.window_just_enabled);
        archive.field("addressing_switched", &mut self.addressing_switched);
        let mut reload = self.reload.unwrap_or(0);
        archive.field("reload", &mut reload);
        self.reload = (1..=8).contains(&reload).then_some(reload);
        archive.field("next_object", &mut self.next_object);
        archive.field("object_step", &mut self.object_step);
        archive.field("object_tile", &mut self.object_tile);
        archive.field("object_low_plane", &mut self.object_low_plane);
        self.fine_count = (fine_count < 8).then_some(fine_count);
        if self.x >= LINE_END || self.fifo_length > 8 || !(0..=super::LAST_DOT).contains(&self.dot)
        {
            archive.reject("pipeline");
        }
    }
}
