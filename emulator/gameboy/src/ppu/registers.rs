//! The PPU's registers, and when a write to each reaches the drawing.

use super::scene::Lcdc;
use super::screen::LEFT_EDGE;
use super::status::Source;
use super::{Dot, Ppu, Stage};
use crate::clock::{NEVER, TICKS_PER_DOT};

/// The dot that the beam is at when the LCD is switched on.
const SWITCH_ON_DOT: Dot = 4;

impl Ppu {
    /// Reads $FF40 to $FF4B but for DMA's register, or one of the CGB's palette registers.
    #[inline]
    pub(crate) fn read(&mut self, now: u64, address: u16) -> u8 {
        match address {
            0xFF40 => self.scene.control.bits(),
            0xFF41 => {
                self.advance(now);
                self.read_stat()
            }
            0xFF42 => self.scene.scy,
            0xFF43 => self.scene.scx,
            0xFF44 => {
                self.advance(now);
                self.read_ly()
            }
            0xFF45 => self.status.lyc,
            0xFF47..=0xFF49 => self.palettes.shades(address - 0xFF47),
            0xFF4A => self.scene.wy,
            0xFF4B => self.scene.wx,
            0xFF4F => self.vram_bank | 0xFE,
            0xFF68 | 0xFF6A => self.palettes.read_index(address == 0xFF6A),
            _ => {
                self.advance(now);
                if self.palettes_locked() {
                    0xFF
                } else {
                    self.palettes.read_color(address == 0xFF6B)
                }
            }
        }
    }

    /// The first tick at which a register that was just read might read differently by itself.
    pub(crate) fn stable_until(&mut self, address: u16) -> u64 {
        match address {
            _ if !self.is_on() => NEVER,
            0xFF41 => self.stat_stable_until(),
            0xFF44 => self.ly_stable_until(),
            0xFF69 | 0xFF6B => 0,
            _ => NEVER,
        }
    }

    /// Whether this write could bring an interrupt, or HBlank, sooner than was last foretold.
    #[inline]
    pub(crate) fn write_moves_deadline(&self, address: u16, value: u8) -> bool {
        match address {
            0xFF41 | 0xFF45 => true,
            0xFF40 if (self.scene.control.bits() ^ value) & Lcdc::ENABLE.bits() != 0 => true,
            _ => self.stage == Stage::Planned,
        }
    }

    pub(crate) fn write(&mut self, now: u64, address: u16, value: u8) {
        let timing = self.timing;
        match address {
            0xFF40 => self.write_lcdc(now, Lcdc::from_bits_retain(value)),
            0xFF41 => self.write_stat(now, Source::from_bits_truncate(value)),
            0xFF42 => {
                self.settle_at(now, timing.scy_delay);
                self.scene.scy = value;
            }
            0xFF43 => self.write_scx(now, value),
            0xFF45 => {
                self.advance(now);
                self.write_lyc(now, value);
            }
            0xFF47..=0xFF49 => self.write_shades(now, address - 0xFF47, value),
            0xFF4A => {
                self.advance_by(now, timing.wy_delay);
                self.scene.wy = value;
            }
            0xFF4B => {
                self.settle_at(now, timing.wx_delay);
                self.scene.wx = value;
            }
            0xFF4F => self.vram_bank = value & 1,
            0xFF68 | 0xFF6A => self.palettes.write_index(address == 0xFF6A, value),
            0xFF69 | 0xFF6B => {
                self.advance(now);
                let color = (!self.palettes_locked()).then_some(value);
                if color.is_some() {
                    self.settle_and_paint();
                }
                self.palettes.write_color(address == 0xFF6B, color);
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn advance_by(&mut self, now: u64, dots: Dot) {
        self.advance(now.wrapping_add_signed(i64::from(dots) * TICKS_PER_DOT as i64));
    }

    #[inline]
    fn settle_at(&mut self, now: u64, dots: Dot) {
        self.advance_by(now, dots);
        self.settle();
    }

    /// On a DMG, fine scrolling sees the low bits a dot after the fetcher sees the rest (gambatte
    /// `scx_m3_extend`).
    fn write_scx(&mut self, now: u64, value: u8) {
        self.settle_at(now, self.timing.scx_delay);
        if self.pipeline.is_scrolling_finely() && !self.scene.model.is_color() {
            self.scene.scx = (value & !7) | (self.scene.scx & 7);
            self.settle_at(now, self.timing.scx_delay + 1);
        }
        self.scene.scx = value;
    }

    /// On a DMG, every source is enabled for a moment during the write (Road Rash and Zerd no
    /// Densetsu depend on the stray interrupt).
    fn write_stat(&mut self, now: u64, sources: Source) {
        self.advance_by(now, self.timing.stat_delay);
        if !self.scene.model.is_color() {
            self.enable_sources(Source::all());
        }
        self.enable_sources(sources);
    }

    /// BGP, OBP0 or OBP1. On a DMG, one pixel is drawn with the old and new values ORed
    /// (mealybug `m3_bgp_change`).
    fn write_shades(&mut self, now: u64, palette: u16, value: u8) {
        let delay = self.timing.palette_delay;
        self.advance_by(now, delay);
        self.settle_and_paint();
        let blend = self.palettes.shades(palette) | value;
        if self.stage == Stage::Drawing
            && blend != value
            && self.pipeline.x != LEFT_EDGE
            && !self.scene.model.is_color()
        {
            self.palettes.set_shades(palette, blend);
            self.advance_by(now, delay + 1);
            self.settle_and_paint();
        }
        self.palettes.set_shades(palette, value);
    }

    fn write_lcdc(&mut self, now: u64, control: Lcdc) {
        let (old, delay) = (self.scene.control, self.timing.lcdc_delay);
        if (old ^ control).contains(Lcdc::ENABLE) {
            self.advance(now);
            self.settle_and_paint();
            self.switch_off_hblank = self.hblank_for_hdma().unwrap_or(now);
            self.scene.control = control;
            return if self.is_on() {
                self.switch_on(now)
            } else {
                self.switch_off(now)
            };
        }
        self.settle_at(now, delay);
        if self.stage != Stage::Drawing {
            self.scene.control = control;
            return self
                .pipeline
                .control_changed_between_lines(old, &self.scene);
        }
        self.write_lcdc_in_mid_line(now, control);
    }

    /// Some bits arrive a dot after the others: on a CGB the objects' height (mealybug
    /// `m3_lcdc_obj_size_change_scx`), on a DMG the two that act where the layers are mixed
    /// (`m3_lcdc_bg_en_change`).
    fn write_lcdc_in_mid_line(&mut self, now: u64, control: Lcdc) {
        let (old, a_dot_later) = (self.scene.control, self.timing.lcdc_delay + 1);
        let mixing_changes = (old ^ control).intersects(Lcdc::BACKGROUND | Lcdc::OBJECTS);
        if mixing_changes {
            self.paint(self.pipeline.x);
        }
        self.scene.control = control;
        self.pipeline.control_changed(old, &self.scene);
        if self.scene.model.is_color() {
            if (old ^ control).contains(Lcdc::TALL_OBJECTS) {
                self.scene.control.toggle(Lcdc::TALL_OBJECTS);
                self.settle_at(now, a_dot_later);
                self.scene.control = control;
            }
        } else if mixing_changes && self.pipeline.x != LEFT_EDGE {
            self.screen.stale_control = Some(old);
            self.advance_by(now, a_dot_later);
            self.settle_and_paint();
            self.screen.stale_control = None;
        }
    }

    fn switch_on(&mut self, now: u64) {
        self.line_start = now - SWITCH_ON_DOT as u64 * TICKS_PER_DOT;
        self.first_line = true;
        self.begin_line(0);
        self.objects.skip_scan();
        self.dot = SWITCH_ON_DOT;
        self.screen.switch_on(now);
        self.scene.window_armed = self.window_waits_for_this_line();
        self.update_status();
    }

    fn switch_off(&mut self, now: u64) {
        self.screen.switch_off(now, self.scene.line, &self.palettes);
        self.line_start = NEVER;
        self.first_line = false;
        self.begin_line(super::VBLANK_LINE);
        self.pipeline = Default::default();
        (self.scene.line, self.dot, self.stage) = (0, 0, Stage::Done);
        (self.status.compared_lyc, self.status.lyc_due) = (self.status.lyc, NEVER);
        self.enable_sources(self.status.enabled);
    }
}
