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
//! shortcut for a line that nothing disturbed, and [`raster_line`] for one whose changes leave its
//! timing to a formula.

mod beam;
mod changes;
mod drawing;
mod fetcher;
mod hblank;
mod kernels;
mod memory;
mod oam_bug;
mod objects;
mod palettes;
mod pipeline;
mod plain_line;
mod raster_line;
mod readout;
mod registers;
mod row;
mod scene;
mod schedule;
mod screen;
mod status;
mod timing;
mod transfer;

pub(crate) use memory::{DMA_BYTE_TICKS, OAM_SIZE};
pub use palettes::Colors;
pub(crate) use screen::{HEIGHT, WIDTH};

use crate::clock::{NEVER, TICKS_PER_DOT};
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
const TICKS_PER_LINE: u64 = 456 * TICKS_PER_DOT;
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

    /// Switches the LCD on with the beam at a place in VBlank, as every boot ROM leaves it.
    pub(crate) fn place_beam(&mut self, now: u64, line: u8, dot: u16) {
        self.scene.control = Lcdc::ENABLE | Lcdc::UNSIGNED_TILES | Lcdc::BACKGROUND;
        self.scene.line = line;
        self.line_start = now - u64::from(dot) * TICKS_PER_DOT;
        self.dot = dot as Dot;
        self.screen.start_switched_on();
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
        let drawing =
            self.in_visible_line() && self.dot >= self.timing.mode_3 && !self.hblank_lasted(0);
        self.settle_and_paint();
        self.palettes.set_dark(cut_off && !drawing);
    }

    pub(crate) fn show_blank(&mut self) {
        self.screen.show_blank(&self.palettes);
    }

    pub(crate) fn is_on(&self) -> bool {
        self.scene.control.contains(Lcdc::ENABLE)
    }

    fn in_visible_line(&self) -> bool {
        self.scene.line < VBLANK_LINE && self.is_on()
    }
}
