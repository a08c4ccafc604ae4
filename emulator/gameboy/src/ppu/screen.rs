//! The LCD: the frame being painted, and the last one finished.

use super::TICKS_PER_LINE;
use super::kernels::Mixing;
use super::palettes::Palettes;
use super::row::Row;
use super::scene::{Lcdc, Scene};
use crate::archive::Archive;
use crate::clock::{NEVER, TICKS_PER_FRAME};
use crate::model::Model;

pub(crate) const WIDTH: usize = 160;
pub(crate) const HEIGHT: usize = 144;
const PIXELS: usize = WIDTH * HEIGHT;
/// The pipeline's pixel count at the left edge.
pub(super) const LEFT_EDGE: u8 = 8;
/// A CGB's panel waits for the PPU's next frame from this line of its own.
const PANEL_WAITS_FROM: u8 = 148;

/// A frame, and room for the last vector to overshoot.
#[derive(Clone)]
#[repr(align(64))]
struct Frame([u32; PIXELS + 32]);

#[derive(Clone)]
pub(crate) struct Screen {
    model: Model,
    /// Off, everything but the pixels is as usual.
    pub(crate) enabled: bool,
    /// A frame has been finished since this was cleared.
    pub(crate) frame_finished: bool,
    /// For one dot after a write, a DMG mixes by the old LCDC.
    pub(super) stale_control: Option<Lcdc>,
    /// The pixel count up to which the current line is painted.
    painted: u8,
    /// The first frame after switching on is never shown (`firstwhite`).
    warming_up: bool,
    /// If the LCD is back on before this tick, the old picture stays up in that frame's place, and
    /// this becomes [`NEVER`].
    holds_until: u64,
    /// The tick at which the last frame was finished, blank ones included.
    last_frame: u64,
    /// With the LCD off, blank frames come at the usual rate.
    next_blank: u64,
    painting: Box<Frame>,
    finished: Box<Frame>,
}

impl Screen {
    pub(super) fn new(model: Model, now: u64) -> Self {
        let frame = Box::new(Frame([0xFF_FFFF; _]));
        Self {
            model,
            enabled: true,
            frame_finished: false,
            stale_control: None,
            painted: LEFT_EDGE,
            warming_up: false,
            holds_until: 0,
            last_frame: now,
            next_blank: now + TICKS_PER_FRAME,
            painting: frame.clone(),
            finished: frame,
        }
    }

    pub(crate) fn picture(&self) -> &[u32] {
        &self.finished.0[..PIXELS]
    }

    #[inline]
    pub(super) fn is_painting(&self) -> bool {
        self.enabled
    }

    /// As a boot ROM leaves the LCD: on, and with no frame to skip.
    pub(super) fn start_switched_on(&mut self) {
        self.next_blank = NEVER;
    }

    pub(super) fn switch_on(&mut self, now: u64) {
        (self.warming_up, self.next_blank) = (true, NEVER);
        self.holds_until = if now < self.holds_until { NEVER } else { 0 };
    }

    /// A CGB's panel counts its own lines. Left alone, it finishes the frame with blank ones, and
    /// then blanks the next frame unless the PPU is back (docboy `turn_off_y42_*`).
    pub(super) fn switch_off(&mut self, now: u64, line: u8, palettes: &Palettes) {
        self.next_blank = now.max(self.last_frame + TICKS_PER_FRAME);
        if !self.model.is_color() || self.warming_up {
            self.holds_until = 0;
            return;
        }
        let lines_left = PANEL_WAITS_FROM
            .checked_sub(line)
            .unwrap_or(PANEL_WAITS_FROM - HEIGHT as u8);
        self.holds_until = now + u64::from(lines_left) * TICKS_PER_LINE;
        if usize::from(line) < HEIGHT {
            let cursor = self.cursor(line);
            if self.enabled {
                self.painting.0[cursor..].fill(palettes.blank());
            }
            self.finish_frame(self.next_blank, palettes);
            self.next_blank += TICKS_PER_FRAME;
        }
    }

    pub(super) fn next_blank(&self) -> u64 {
        self.next_blank
    }

    /// Lets time pass with the LCD off.
    pub(super) fn blank_until(&mut self, now: u64, palettes: &Palettes) {
        if self.next_blank <= now {
            self.last_frame = now - (now - self.next_blank) % TICKS_PER_FRAME;
            self.next_blank = self.last_frame + TICKS_PER_FRAME;
            self.show_blank(palettes);
        }
    }

    pub(super) fn show_blank(&mut self, palettes: &Palettes) {
        self.frame_finished = true;
        // A Super Game Boy goes on showing the last frame that it was sent.
        if self.enabled && !self.model.is_super() {
            self.finished.0.fill(palettes.blank());
        }
    }

    pub(super) fn finish_frame(&mut self, now: u64, palettes: &Palettes) {
        self.last_frame = now;
        self.frame_finished = true;
        if !std::mem::take(&mut self.warming_up) {
            if self.enabled {
                std::mem::swap(&mut self.painting, &mut self.finished);
            }
        } else if self.holds_until != NEVER {
            self.show_blank(palettes);
        }
    }

    #[inline]
    pub(super) fn begin_line(&mut self) {
        self.painted = LEFT_EDGE;
    }

    pub(super) fn has_painted(&self, x: u8) -> bool {
        x <= self.painted
    }

    fn cursor(&self, line: u8) -> usize {
        usize::from(line) * WIDTH + usize::from(self.painted - LEFT_EDGE)
    }

    /// Mixes and colours the current line up to the pixel count `x`.
    #[inline]
    pub(super) fn paint(&mut self, x: u8, row: &Row, scene: &Scene, palettes: &Palettes) {
        if x <= self.painted {
            return;
        }
        if self.enabled {
            let control = self.stale_control.unwrap_or(scene.control);
            let (background, objects) = row.layers(self.painted);
            let mixing = Mixing {
                background,
                objects: objects.filter(|_| control.contains(Lcdc::OBJECTS)),
                background_shown: scene.cgb_mode || control.contains(Lcdc::BACKGROUND),
                background_can_cover: control.contains(Lcdc::BACKGROUND),
                many_palettes: scene.cgb_mode || row.has_fixed_shades,
            };
            let cursor = self.cursor(scene.line);
            let count = usize::from(x - self.painted);
            scene.kernels.paint(
                &mixing,
                palettes.table(),
                count,
                &mut self.painting.0[cursor..],
            );
        }
        self.painted = x;
    }

    pub(super) fn blank_rest_of_line(&mut self, line: u8, palettes: &Palettes) {
        let cursor = self.cursor(line);
        self.painting.0[cursor..(usize::from(line) + 1) * WIDTH].fill(palettes.blank());
    }

    /// `progress` is the line being painted and its pixel count, unless no frame is under way.
    pub(super) fn transfer(&mut self, archive: &mut Archive, progress: Option<(u8, u8)>) {
        archive.field("warming_up", &mut self.warming_up);
        archive.time("holds_until", &mut self.holds_until);
        archive.time("last_frame", &mut self.last_frame);
        archive.time("next_blank", &mut self.next_blank);
        archive.field("finished", &mut self.finished.0[..PIXELS]);
        self.painted = progress.map_or(0, |(_, x)| x).max(LEFT_EDGE);
        let painted = progress
            .map_or(0, |(line, _)| self.cursor(line))
            .min(PIXELS);
        archive.field("painting", &mut self.painting.0[..painted]);
    }
}
