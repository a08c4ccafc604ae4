//! Writes to the registers that drawing reads, and what each does to a line that is under way.
//!
//! Raster effects write up to a hundred times a line. Most such writes cannot change how long the
//! line takes, so they are only noted, and the line is still drawn in one go when it is over.

use super::scene::Lcdc;
use super::screen::LEFT_EDGE;
use super::{Dot, Ppu, Stage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Register {
    Lcdc,
    Scy,
    Scx,
    Bgp,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    /// The last dot that sees the old value.
    pub(super) dot: Dot,
    pub(super) register: Register,
    pub(super) value: u8,
}

/// More than the CPU can make in the longest plain line.
const MOST_CHANGES: usize = 128;

/// The changes noted in a line that is planned, but not drawn.
#[derive(Clone)]
pub(super) struct Changes {
    /// What each [`Register`] held before the first of them.
    originals: [u8; 4],
    list: [Change; MOST_CHANGES],
    count: usize,
}

impl Changes {
    pub(super) fn new() -> Self {
        Self {
            originals: [0; _],
            list: [Change {
                dot: 0,
                register: Register::Scy,
                value: 0,
            }; _],
            count: 0,
        }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline]
    pub(super) fn list(&self) -> &[Change] {
        &self.list[..self.count]
    }

    pub(super) fn original(&self, register: Register) -> u8 {
        self.originals[register as usize]
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.count = 0;
    }
}

impl Ppu {
    /// Changes a register at the beam.
    #[inline(always)]
    pub(super) fn change(&mut self, register: Register, value: u8) {
        let change = Change {
            dot: self.dot,
            register,
            value,
        };
        if self.stage == Stage::Done {
            self.store(register, value);
        } else if self.can_note(change) {
            if self.changes.is_empty() {
                let scene = &self.scene;
                self.changes.originals = [
                    scene.control.bits(),
                    scene.scy,
                    scene.scx,
                    self.palettes.shades(0),
                ];
            }
            self.changes.list[self.changes.count % MOST_CHANGES] = change;
            self.changes.count += 1;
            match register {
                Register::Bgp => self.palettes.set_bgp_register_only(value),
                _ => self.store(register, value),
            }
        } else {
            self.settle_and_apply(change);
        }
    }

    #[inline(never)]
    fn settle_and_apply(&mut self, change: Change) {
        self.settle();
        self.apply(change);
    }

    #[inline(always)]
    fn can_note(&mut self, change: Change) -> bool {
        let planned = self.stage == Stage::Planned
            || (self.stage == Stage::Scanning
                && change.dot >= self.first_shift_dot()
                && self.plan());
        let scene = &self.scene;
        planned
            && change.dot < self.hblank
            && self.changes.count < MOST_CHANGES
            && match change.register {
                Register::Scy => true,
                Register::Scx => {
                    (change.value ^ scene.scx) & 7 == 0
                        || change.dot >= self.schedule.first_pixel_dot()
                }
                Register::Bgp => scene.control.contains(Lcdc::BACKGROUND),
                Register::Lcdc => {
                    let addressing = if scene.model.is_color() {
                        Lcdc::empty()
                    } else {
                        Lcdc::UNSIGNED_TILES
                    };
                    (Lcdc::BACKGROUND_MAP | Lcdc::WINDOW_MAP | addressing)
                        .contains(scene.control ^ Lcdc::from_bits_retain(change.value))
                }
            }
    }

    #[inline(always)]
    fn store(&mut self, register: Register, value: u8) {
        match register {
            Register::Lcdc => {
                let old = std::mem::replace(&mut self.scene.control, Lcdc::from_bits_retain(value));
                self.pipeline
                    .control_changed_between_lines(old, &self.scene);
            }
            Register::Scy => self.scene.scy = value,
            Register::Scx => self.scene.scx = value,
            Register::Bgp => self.palettes.set_shades(0, value),
        }
    }

    /// Puts back the registers as they were before the noted changes.
    pub(super) fn undo_noted_changes(&mut self) {
        let [control, scy, scx, bgp] = self.changes.originals;
        (self.scene.control, self.scene.scy, self.scene.scx) =
            (Lcdc::from_bits_retain(control), scy, scx);
        // In CGB mode BGP does nothing, and is written without a note.
        if !self.scene.cgb_mode {
            self.palettes.set_bgp_register_only(bgp);
        }
    }

    /// The line has to go through the pipeline after all, which now makes the noted changes.
    pub(super) fn replay_noted_changes(&mut self) {
        for index in 0..std::mem::take(&mut self.changes.count) {
            let change = self.changes.list[index];
            self.draw_through(change.dot);
            self.apply(change);
        }
    }

    /// Makes a change, with the drawing settled at its dot.
    fn apply(
        &mut self,
        Change {
            dot,
            register,
            value,
        }: Change,
    ) {
        match register {
            _ if self.stage != Stage::Drawing => self.store(register, value),
            Register::Lcdc => self.apply_lcdc(dot, Lcdc::from_bits_retain(value)),
            Register::Scy => self.scene.scy = value,
            Register::Scx => self.apply_scx(dot, value),
            Register::Bgp => self.apply_shades(dot, 0, value),
        }
    }

    /// On a DMG, fine scrolling sees the low bits a dot after the fetcher sees the rest (gambatte
    /// `scx_m3_extend`).
    fn apply_scx(&mut self, dot: Dot, value: u8) {
        if self.pipeline.is_scrolling_finely() && !self.scene.model.is_color() {
            self.scene.scx = (value & !7) | (self.scene.scx & 7);
            self.draw_through(dot + 1);
        }
        self.scene.scx = value;
    }

    /// BGP, OBP0 or OBP1. On a DMG, the next pixel is drawn with the old and new values ORed,
    /// unless it is the line's first (mealybug `m3_bgp_change`).
    pub(super) fn apply_shades(&mut self, dot: Dot, palette: u16, value: u8) {
        if self.stage == Stage::Drawing {
            self.paint(self.pipeline.x);
            let blend = self.palettes.shades(palette) | value;
            if blend != value && self.pipeline.x != LEFT_EDGE && !self.scene.model.is_color() {
                self.palettes.set_shades(palette, blend);
                self.draw_and_paint_through(dot + 1);
            }
        }
        self.palettes.set_shades(palette, value);
    }

    /// Some bits arrive a dot after the others: on a CGB the objects' height (mealybug
    /// `m3_lcdc_obj_size_change_scx`), on a DMG the two that act where the layers are mixed
    /// (`m3_lcdc_bg_en_change`).
    fn apply_lcdc(&mut self, dot: Dot, control: Lcdc) {
        let old = self.scene.control;
        let mixing_changes = (old ^ control).intersects(Lcdc::BACKGROUND | Lcdc::OBJECTS);
        if mixing_changes {
            self.paint(self.pipeline.x);
        }
        self.scene.control = control;
        self.pipeline.control_changed(old, &self.scene);
        if self.scene.model.is_color() {
            if (old ^ control).contains(Lcdc::TALL_OBJECTS) {
                self.scene.control.toggle(Lcdc::TALL_OBJECTS);
                self.draw_through(dot + 1);
                self.scene.control = control;
            }
        } else if mixing_changes && self.pipeline.x != LEFT_EDGE {
            self.screen.stale_control = Some(old);
            self.draw_and_paint_through(dot + 1);
            self.screen.stale_control = None;
        }
    }
}
