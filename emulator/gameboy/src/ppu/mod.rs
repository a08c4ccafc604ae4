//! The picture processing unit.
//!
//! A line has 456 dots, counted here from the change of LY. The PPU does nothing until it is asked
//! about a time, and then as little as it can:
//!
//! - [`Ppu::advance`] moves the *beam*: the line and dot, and with them the interrupts.
//! - [`Ppu::settle`] brings the *drawing* up to the beam. It is needed only before a change to
//!   something that drawing reads, so most lines are drawn in one go when they are over.
//!
//! What the drawing must look like is defined, dot by dot, by [`pipeline`]. [`plain_line`] is the
//! shortcut for a line that nothing disturbed.

mod changes;
mod fetcher;
mod kernels;
mod memory;
mod oam_bug;
mod objects;
mod palettes;
mod pipeline;
mod plain_line;
mod raster_line;
mod registers;
mod row;
mod scene;
mod schedule;
mod screen;
mod status;
mod timing;
mod transfer;

pub(crate) use memory::OAM_SIZE;
pub use palettes::Colors;
pub(crate) use screen::{HEIGHT, WIDTH};

use crate::clock::{CYCLES_PER_FRAME, NEVER, TICKS_PER_DOT};
use crate::interrupts::Interrupt;
use crate::model::Model;
use changes::Changes;
use objects::LineObjects;
use palettes::Palettes;
use pipeline::Pipeline;
use row::Row;
use scene::{Lcdc, Scene};
use schedule::Schedule;
use screen::Screen;
use status::Status;
use timing::Timing;

/// A position within a line.
type Dot = i16;

const LAST_DOT: Dot = 455;
/// A dot that never comes.
const NO_DOT: Dot = 1000;
const LINE_TICKS: u64 = 456 * TICKS_PER_DOT;
const FRAME_TICKS: u64 = CYCLES_PER_FRAME * TICKS_PER_DOT;
const VBLANK_LINE: u8 = 144;
const LAST_LINE: u8 = 153;
/// The dot of line 144 at which VBlank is requested.
const VBLANK_DOT: Dot = 2;
/// The dot in which the first of a line's 168 pixels is shifted out.
const FIRST_SHIFT_DOT: Dot = 86;
/// The dot of the last pixel, when nothing holds the pipeline up.
const EARLIEST_HBLANK: Dot = FIRST_SHIFT_DOT + 167;

/// How far the drawing of the current line has come. It may lag behind the beam.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// At most some of OAM has been searched.
    Scanning,
    /// Nothing is drawn yet, but the line is plain and `hblank` is known.
    Planned,
    /// The pipeline is part of the way through.
    Drawing,
    Done,
}

#[derive(Clone)]
pub(crate) struct Ppu {
    timing: &'static Timing,
    shortcuts: bool,
    /// The tick of dot 0 of the current line, or [`NEVER`] while the beam stands still.
    line_start: u64,
    /// Everything up to and including this dot has happened.
    dot: Dot,
    /// For so many ticks from `line_start`, moving the beam has no other effect.
    calm_ticks: u64,
    /// The first line after the LCD is switched on searches no OAM, and its timing differs.
    first_line: bool,
    stage: Stage,
    /// The dot of the line's last pixel, once the stage is `Planned` or `Done`.
    hblank: Dot,
    /// A deadline may rest on the line's plan.
    hblank_foretold: bool,
    /// As `hblank`, but for the interrupt, which can be misled into coming early.
    false_hblank: Dot,
    /// What [`Self::hblank_for_hdma`] calls the time with the LCD off.
    switch_off_hblank: u64,
    status: Status,

    objects: LineObjects,
    pipeline: Pipeline,
    schedule: Schedule,
    changes: Changes,

    /// Interrupts that the system has not collected yet.
    pub(crate) requested: Interrupt,
    /// VBK, $FF4F.
    vram_bank: u8,
    scene: Scene,
    row: Row,
    palettes: Palettes,
    pub(crate) screen: Screen,
}

impl Ppu {
    /// The PPU at power-on, with the LCD off.
    pub(crate) fn new(model: Model, shortcuts: bool, now: u64) -> Self {
        Self {
            timing: Timing::of(model, false),
            shortcuts,
            line_start: NEVER,
            dot: 0,
            calm_ticks: 0,
            first_line: false,
            stage: Stage::Done,
            hblank: 0,
            hblank_foretold: false,
            false_hblank: NO_DOT,
            switch_off_hblank: 0,
            status: Status::new(),
            objects: LineObjects::default(),
            pipeline: Pipeline::default(),
            schedule: Schedule::default(),
            changes: Changes::new(),
            requested: Interrupt::empty(),
            vram_bank: 0,
            scene: Scene::new(model, shortcuts),
            row: Row::new(),
            palettes: Palettes::new(model),
            screen: Screen::new(model, now),
        }
    }

    /// Puts the beam in VBlank, where every boot ROM leaves it, with the LCD on.
    pub(crate) fn place_beam(&mut self, now: u64, line: u8, dot: u16) {
        self.scene.control = Lcdc::ENABLE | Lcdc::UNSIGNED_TILES | Lcdc::BACKGROUND;
        self.scene.line = line;
        self.line_start = now - u64::from(dot) * TICKS_PER_DOT;
        self.dot = dot as Dot;
        self.screen.start_warm();
        self.update_status();
    }

    /// Chooses between the CGB's own features and its imitation of a DMG.
    pub(crate) fn set_cgb_mode(&mut self, cgb_mode: bool, index_priority: bool) {
        self.settle();
        self.scene.cgb_mode = cgb_mode;
        self.scene.index_priority = index_priority;
        self.palettes.set_cgb_mode(cgb_mode);
    }

    pub(crate) fn set_colors(&mut self, colors: Colors) {
        self.settle_and_paint();
        self.palettes.set_colors(colors);
    }

    /// Off, no pixels are made, and nothing else changes.
    pub(crate) fn set_video(&mut self, on: bool) {
        self.screen.enabled = on;
    }

    /// The CPU's speed decides where in a dot its accesses land.
    pub(crate) fn set_double_speed(&mut self, double_speed: bool) {
        self.timing = Timing::of(self.scene.model, double_speed);
    }

    /// Moves the beam's whole schedule, as when the PPU's clock misses some ticks.
    pub(crate) fn shift_schedule(&mut self, ticks: i64) {
        if self.line_start != NEVER {
            self.line_start = self.line_start.saturating_add_signed(ticks);
        }
    }

    /// On a CGB, STOP leaves the PPU running, but cuts it off from the memories that it was not
    /// using at that moment, so that it draws black unless it was in mode 3 (daid `stop_instr`).
    pub(crate) fn set_cut_off(&mut self, cut_off: bool) {
        let drawing = self.is_drawing();
        self.settle_and_paint();
        self.palettes.set_dark(cut_off && !drawing);
    }

    pub(crate) fn show_blank(&mut self) {
        self.screen.show_blank(&self.palettes);
    }

    pub(crate) fn is_on(&self) -> bool {
        self.scene.control.contains(Lcdc::ENABLE)
    }

    fn time_of(&self, dot: Dot) -> u64 {
        self.line_start
            .wrapping_add_signed(i64::from(dot) * TICKS_PER_DOT as i64)
    }

    /// The tick at which the beam next reaches a dot of a line.
    fn next_time_of(&self, line: u8, dot: Dot) -> u64 {
        let lines_ahead = if (line, dot) > (self.scene.line, self.dot) {
            0
        } else {
            154
        };
        self.time_of(dot)
            + (lines_ahead + u64::from(line) - u64::from(self.scene.line)) * LINE_TICKS
    }

    /// The tick at which the next picture is finished, blank ones included.
    pub(crate) fn frame_deadline(&self) -> u64 {
        if self.is_on() {
            self.next_time_of(VBLANK_LINE, VBLANK_DOT)
        } else {
            self.screen.next_blank()
        }
    }

    /// Moves the beam to `now`. An earlier time than it has reached is ignored.
    #[inline(always)]
    pub(crate) fn advance(&mut self, now: u64) {
        let elapsed = now.wrapping_sub(self.line_start);
        if elapsed < self.calm_ticks {
            self.dot = self.dot.max((elapsed / TICKS_PER_DOT) as Dot);
        } else {
            self.advance_through_events(now);
        }
    }

    #[inline(never)]
    fn advance_through_events(&mut self, now: u64) {
        let Some(elapsed) = now.checked_sub(self.line_start) else {
            return self.screen.blank_until(now, &self.palettes);
        };
        if elapsed >= LINE_TICKS {
            self.finish_lines(now);
        }
        let dot = ((now - self.line_start) / TICKS_PER_DOT) as Dot;
        if dot > self.dot {
            self.run_to(dot);
        }
        let calm = self.shortcuts && !self.window_waits_for_this_line();
        self.calm_ticks = if calm {
            self.next_status_edge() as u64 * TICKS_PER_DOT
        } else {
            0
        };
    }

    #[inline(always)]
    fn finish_lines(&mut self, now: u64) {
        while now - self.line_start >= LINE_TICKS {
            if self.calm_ticks < LINE_TICKS {
                self.run_to(LAST_DOT);
            }
            (self.dot, self.calm_ticks) = (LAST_DOT, 0);
            self.finish_drawing();
            self.line_start += LINE_TICKS;
            self.first_line = false;
            let line = if self.scene.line >= LAST_LINE {
                0
            } else {
                self.scene.line + 1
            };
            self.begin_line(line);
            if now - self.line_start >= LINE_TICKS {
                self.pass_quiet_lines((now - self.line_start) / LINE_TICKS);
            }
        }
    }

    /// The shortcut for up to `most` whole lines that are plain and request no interrupt.
    fn pass_quiet_lines(&mut self, most: u64) {
        let first = self.scene.line;
        let before = |line: u8| if line >= first { line } else { LAST_LINE };
        let end = before(VBLANK_LINE)
            .min(before(self.scene.wy))
            .min(before(self.status.compared_lyc))
            .min(LAST_LINE);
        let lines = most.min(u64::from(end - first)) as u8;
        if lines == 0 || !self.line_is_plain() || !self.status.pass_quiet_lines(first) {
            return;
        }
        if first < VBLANK_LINE {
            self.draw_plain_lines(lines);
        }
        self.line_start += u64::from(lines) * LINE_TICKS;
        self.begin_line(first + lines);
    }

    fn begin_line(&mut self, line: u8) {
        self.scene.line = line;
        (self.dot, self.false_hblank) = (-1, NO_DOT);
        self.objects.clear();
        if line < VBLANK_LINE {
            self.stage = Stage::Scanning;
            self.screen.begin_line();
        } else {
            self.scene.window_armed = false;
            self.pipeline.window_line = 0;
        }
    }

    /// Moves the beam within its line.
    #[inline(always)]
    fn run_to(&mut self, dot: Dot) {
        if !self.shortcuts {
            return self.run_every_dot_to(dot);
        }
        if self.window_waits_for_this_line() {
            self.run_to_window_check(dot);
        }
        self.run_status_to(dot);
    }

    #[cold]
    fn run_every_dot_to(&mut self, dot: Dot) {
        while self.dot < dot {
            let checks = self.next_window_check() == self.dot + 1;
            self.dot += 1;
            self.settle();
            self.update_status();
            if checks && self.window_waits_for_this_line() {
                self.arm_window();
            }
        }
    }

    /// Once LY has equalled WY with the window enabled, the window may start on any later line of
    /// the frame, whatever happens to WY.
    fn window_waits_for_this_line(&self) -> bool {
        let scene = &self.scene;
        scene.wy == scene.line
            && !scene.window_armed
            && scene.control.contains(Lcdc::WINDOW)
            && scene.line < VBLANK_LINE
    }

    /// The comparison is sampled every fourth dot. On a CGB, line 0 misses its first sample, VBlank being
    /// not quite over.
    fn next_window_check(&self) -> Dot {
        let misses_first = self.scene.line == 0 && self.scene.model.is_color();
        (self.dot.max(if misses_first { 0 } else { -1 }) | 3) + 1
    }

    #[cold]
    fn run_to_window_check(&mut self, limit: Dot) {
        let check = self.next_window_check();
        if check <= limit {
            self.run_status_to(check);
            self.arm_window();
        }
    }

    fn arm_window(&mut self) {
        self.settle();
        self.scene.window_armed = true;
    }

    fn first_shift_dot(&self) -> Dot {
        FIRST_SHIFT_DOT
            + if self.first_line {
                self.timing.first_line_lag
            } else {
                0
            }
    }

    /// Brings the drawing up to the beam.
    #[inline]
    fn settle(&mut self) {
        if self.stage != Stage::Done {
            self.draw_through(self.dot);
        }
    }

    /// As [`Self::settle`], and gives the pixels so far their colours.
    #[inline]
    fn settle_and_paint(&mut self) {
        if self.stage != Stage::Done {
            self.draw_and_paint_through(self.dot);
        }
    }

    fn draw_and_paint_through(&mut self, dot: Dot) {
        self.draw_through(dot);
        if self.stage == Stage::Drawing {
            self.paint(self.pipeline.x);
        }
    }

    /// For a line that is not done.
    fn draw_through(&mut self, dot: Dot) {
        if self.stage != Stage::Drawing {
            if dot < self.first_shift_dot() {
                return self
                    .objects
                    .scan_through(dot + self.timing.scan_lag, &self.scene);
            }
            if dot >= EARLIEST_HBLANK && self.plan() && self.hblank <= dot {
                return self.draw_plain_line();
            }
            self.start_pipeline();
            if self.stage == Stage::Done {
                return;
            }
        }
        let over = self.pipeline.run_through(
            dot,
            &self.scene,
            &self.objects,
            &mut self.row,
            self.shortcuts,
        );
        if let Some(dot) = self.pipeline.false_hblank.take() {
            self.false_hblank = dot;
        }
        if over {
            self.hblank = self.pipeline.dot;
            self.end_pipeline();
        }
    }

    fn start_pipeline(&mut self) {
        if !self.changes.is_empty() {
            self.undo_noted_changes();
        }
        self.objects.scan_through(LAST_DOT, &self.scene);
        self.row.clear_objects();
        self.pipeline.begin(self.first_shift_dot(), &self.scene);
        (self.stage, self.calm_ticks) = (Stage::Drawing, 0);
        self.replay_noted_changes();
    }

    fn end_pipeline(&mut self) {
        self.paint(self.pipeline.x);
        self.pipeline.end();
        self.stage = Stage::Done;
    }

    fn paint(&mut self, x: u8) {
        self.screen.paint(x, &self.row, &self.scene, &self.palettes);
    }

    /// Draws whatever is left of a line that is over.
    #[inline]
    fn finish_drawing(&mut self) {
        match self.stage {
            Stage::Done => {}
            Stage::Planned => self.draw_plain_line(),
            Stage::Scanning if self.line_is_plain() => self.draw_plain_line(),
            _ => {
                self.settle();
                // Writes to SCX can keep a line from ever finding its fine scroll.
                if self.stage != Stage::Done {
                    self.end_pipeline();
                    self.screen
                        .blank_rest_of_line(self.scene.line, &self.palettes);
                }
            }
        }
    }

    /// The dot of the line's last pixel, if that is `dot` or earlier. For visible lines only.
    #[inline]
    fn hblank_by(&mut self, dot: Dot) -> Option<Dot> {
        (dot >= EARLIEST_HBLANK && self.earliest_hblank(dot) <= dot).then_some(self.hblank)
    }

    /// A bound on the dot of the line's last pixel, which is exact if it is `dot` or earlier.
    /// Nothing may have changed between `dot` and the beam.
    #[inline]
    fn earliest_hblank(&mut self, dot: Dot) -> Dot {
        match self.stage {
            Stage::Planned | Stage::Done => self.hblank,
            _ => self.work_out_hblank(dot),
        }
    }

    fn work_out_hblank(&mut self, dot: Dot) -> Dot {
        if self.stage == Stage::Scanning {
            if dot < self.first_shift_dot() {
                return EARLIEST_HBLANK;
            }
            if self.plan() {
                return self.hblank;
            }
        }
        if self.stage == Stage::Scanning || self.pipeline.earliest_end() <= dot {
            self.draw_through(dot);
        }
        if self.stage == Stage::Done {
            self.hblank
        } else {
            self.pipeline.earliest_end()
        }
    }

    fn is_drawing(&mut self) -> bool {
        self.in_visible_line()
            && self.dot >= self.timing.mode_3
            && self.hblank_by(self.dot).is_none()
    }

    fn in_visible_line(&self) -> bool {
        self.scene.line < VBLANK_LINE && self.is_on()
    }

    /// If HDMA sees mode 0 at the beam, a number that tells this HBlank from others. To HDMA the
    /// time from switching the LCD off until the first mode 3 is one long HBlank.
    #[inline]
    pub(crate) fn hblank_for_hdma(&mut self) -> Option<u64> {
        match self.scene.line {
            _ if !self.is_on() || (self.first_line && self.dot < self.timing.first_line_mode_3) => {
                Some(self.switch_off_hblank)
            }
            1..=VBLANK_LINE if self.dot < self.timing.mode_2 => Some(self.line_start - LINE_TICKS),
            ..VBLANK_LINE => self
                .hblank_lasted(self.timing.hdma_lag)
                .then_some(self.line_start),
            _ => None,
        }
    }

    pub(crate) fn hdma_deadline(&mut self) -> u64 {
        self.hblank_deadline(self.timing.hdma_lag)
    }

    /// The earliest tick at which an HBlank could next have lasted `lag` dots.
    fn hblank_deadline(&mut self, lag: Dot) -> u64 {
        if !self.is_on() {
            return NEVER;
        }
        let line = self.scene.line;
        if line < VBLANK_LINE {
            let earliest = self.earliest_hblank(self.dot) + lag;
            if earliest > self.dot {
                return self.time_of(earliest.min(LAST_DOT + 1));
            }
        }
        self.next_time_of(
            if line + 1 < VBLANK_LINE { line + 1 } else { 0 },
            EARLIEST_HBLANK + lag,
        )
    }
}
