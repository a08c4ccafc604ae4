//! Writes to the registers that drawing reads, and what each does to a line that is under way.
//!
//! Raster effects write up to a hundred times a line. Most such writes cannot change how long the
//! line takes, so they are only noted, and the line is still drawn in one go when it is over.

use super::scene::Lcdc;
use super::screen::LEFT_EDGE;
use super::{Dot, FIRST_SHIFT_DOT, Ppu, Stage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Register {
    Lcdc,
    Scy,
    Scx,
    Wx,
    Bgp,
    Obp0,
    Obp1,
}

impl Register {
    pub(super) const PALETTES: [Self; 3] = [Self::Bgp, Self::Obp0, Self::Obp1];

    /// For one of [`Self::PALETTES`], its place among them.
    fn palette(self) -> u16 {
        self as u16 - Self::Bgp as u16
    }
}

/// The bits of LCDC that act only where the layers are mixed.
pub(super) const MIXING: Lcdc = Lcdc::BACKGROUND.union(Lcdc::OBJECTS);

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
    originals: [u8; 7],
    /// For each, the bits that any of them has changed.
    touched: [u8; 7],
    list: [Change; MOST_CHANGES],
    count: usize,
}

impl Changes {
    pub(super) fn new() -> Self {
        Self {
            originals: [0; _],
            touched: [0; _],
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
    pub(super) fn touched(&self, register: Register) -> u8 {
        self.touched[register as usize]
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
        if self.stage == Stage::Done || self.is_too_early_to_matter(change) {
            self.store(register, value);
        } else if self.can_note(change) {
            self.note(change);
        } else {
            self.settle_and_apply(change);
        }
    }

    /// Before mode 3, only the objects' height is in use.
    #[inline(always)]
    fn is_too_early_to_matter(&self, change: Change) -> bool {
        let control_changes = self.scene.control ^ Lcdc::from_bits_retain(change.value);
        change.dot < FIRST_SHIFT_DOT
            && !(change.register == Register::Lcdc && control_changes.contains(Lcdc::TALL_OBJECTS))
    }

    #[inline(always)]
    fn note(&mut self, change: Change) {
        let (
            changes,
            scene,
            Change {
                register, value, ..
            },
        ) = (&mut self.changes, &self.scene, change);
        if changes.is_empty() {
            let [bgp, obp0, obp1] = [0, 1, 2].map(|palette| self.palettes.shades(palette));
            changes.originals = [
                scene.control.bits(),
                scene.scy,
                scene.scx,
                scene.wx,
                bgp,
                obp0,
                obp1,
            ];
            changes.touched = [0; _];
        }
        changes.touched[register as usize] |= value ^ changes.original(register);
        changes.list[changes.count % MOST_CHANGES] = change;
        changes.count += 1;
        match register {
            Register::Bgp | Register::Obp0 | Register::Obp1 => {
                self.palettes.set_register_only(register.palette(), value)
            }
            _ => self.store(register, value),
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
                Register::Scy | Register::Bgp | Register::Obp0 | Register::Obp1 => true,
                Register::Scx => {
                    (change.value ^ scene.scx) & 7 == 0
                        || change.dot >= self.schedule.first_pixel_dot()
                }
                Register::Lcdc => self
                    .harmless_control_bits()
                    .contains(scene.control ^ Lcdc::from_bits_retain(change.value)),
                Register::Wx => self.plan_for_wx(change.dot, change.value),
            }
    }

    /// The bits of LCDC that cannot change the timing of this planned line, nor spoil a fetch.
    #[inline(always)]
    fn harmless_control_bits(&self) -> Lcdc {
        let (scene, color) = (&self.scene, self.scene.model.is_color());
        let mut bits = Lcdc::BACKGROUND | Lcdc::BACKGROUND_MAP | Lcdc::WINDOW_MAP;
        bits.set(Lcdc::UNSIGNED_TILES, !color);
        bits.set(Lcdc::OBJECTS, color || self.objects.found().is_empty());
        bits.set(Lcdc::WINDOW, !scene.window_armed && scene.wy != scene.line);
        bits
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
            Register::Wx => self.scene.wx = value,
            Register::Bgp | Register::Obp0 | Register::Obp1 => {
                self.palettes.set_shades(register.palette(), value)
            }
        }
    }

    /// Puts back the registers as they were before the noted changes.
    pub(super) fn undo_noted_changes(&mut self) {
        let [control, scy, scx, wx, shades @ ..] = self.changes.originals;
        let scene = &mut self.scene;
        (scene.control, scene.scy, scene.scx, scene.wx) =
            (Lcdc::from_bits_retain(control), scy, scx, wx);
        // In CGB mode the palette registers do nothing, and are written without a note.
        if !scene.cgb_mode {
            for (palette, shades) in (0..).zip(shades) {
                self.palettes.set_register_only(palette, shades);
            }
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
            Register::Scy | Register::Wx => self.store(register, value),
            Register::Scx => self.apply_scx(dot, value),
            Register::Bgp | Register::Obp0 | Register::Obp1 => {
                self.apply_shades(dot, register.palette(), value)
            }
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
    fn apply_shades(&mut self, dot: Dot, palette: u16, value: u8) {
        self.paint(self.pipeline.x);
        let blend = self.palettes.shades(palette) | value;
        if blend != value && self.pipeline.x != LEFT_EDGE && !self.scene.model.is_color() {
            self.palettes.set_shades(palette, blend);
            self.draw_and_paint_through(dot + 1);
        }
        self.palettes.set_shades(palette, value);
    }

    /// Some bits arrive a dot after the others: on a CGB the objects' height (mealybug
    /// `m3_lcdc_obj_size_change_scx`), on a DMG the two that act where the layers are mixed
    /// (`m3_lcdc_bg_en_change`).
    fn apply_lcdc(&mut self, dot: Dot, control: Lcdc) {
        let old = self.scene.control;
        // Showing or hiding objects does nothing to pixels that have none.
        let is_bare = self.shortcuts && self.screen.has_painted(self.row.objects_end());
        let mixing_changes =
            (old ^ control).intersects(if is_bare { Lcdc::BACKGROUND } else { MIXING });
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
