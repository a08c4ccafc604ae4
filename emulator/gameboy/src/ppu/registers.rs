//! The PPU's registers, and when a write to each reaches the drawing.

use super::changes::Register;
use super::scene::Lcdc;
use super::status::Source;
use super::{Dot, Ppu, Stage};
use crate::clock::{NEVER, TICKS_PER_DOT};

/// The dot that the beam is at when the LCD is switched on.
const SWITCH_ON_DOT: Dot = 4;

impl Ppu {
    /// Reads $FF40 to $FF4B but for DMA's register, or one of the CGB's palette registers.
    #[inline(always)]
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

    /// Returns whether an interrupt, or HBlank, could now come sooner than was last foretold.
    #[inline(always)]
    pub(crate) fn write(&mut self, now: u64, address: u16, value: u8) -> bool {
        let was_on = self.is_on();
        self.write_register(now, address, value);
        if matches!(address, 0xFF41 | 0xFF45 | 0xFF4A)
            || (address == 0xFF40 && self.window_waits_for_this_line())
            || (address == 0xFF4B && self.calm_ticks == 0)
        {
            self.calm_ticks = 0;
            return true;
        }
        (self.stage == Stage::Drawing && std::mem::take(&mut self.hblank_foretold))
            || (address == 0xFF40 && self.is_on() != was_on)
    }

    #[inline(always)]
    fn write_register(&mut self, now: u64, address: u16, value: u8) {
        let timing = self.timing;
        match address {
            0xFF40 => self.write_lcdc(now, value),
            0xFF41 => self.write_stat(now, Source::from_bits_truncate(value)),
            0xFF42 => {
                self.advance_with_delay(now, timing.scy_delay);
                self.change(Register::Scy, value);
            }
            0xFF43 => {
                self.advance_with_delay(now, timing.scx_delay);
                self.change(Register::Scx, value);
            }
            0xFF45 => {
                self.advance(now);
                self.write_lyc(now, value);
            }
            0xFF47..=0xFF49 if self.scene.cgb_mode => {
                self.palettes.set_shades(address - 0xFF47, value)
            }
            0xFF47..=0xFF49 => {
                self.advance_with_delay(now, timing.palette_delay);
                self.change(Register::PALETTES[usize::from(address - 0xFF47)], value);
            }
            0xFF4A => {
                self.advance_with_delay(now, timing.wy_delay);
                self.scene.wy = value;
            }
            0xFF4B => {
                self.advance_with_delay(now, timing.wx_delay);
                if value != self.scene.wx {
                    self.change(Register::Wx, value);
                }
            }
            _ => {}
        }
    }

    /// Writes VBK or one of the CGB's palette registers.
    #[inline(always)]
    pub(crate) fn write_color_register(&mut self, now: u64, address: u16, value: u8) {
        match address {
            0xFF4F => self.vram_bank = value & 1,
            0xFF68 | 0xFF6A => self.palettes.write_index(address == 0xFF6A, value),
            _ => {
                self.advance(now);
                let color = (!self.palettes_locked()).then_some(value);
                if color.is_some() {
                    self.settle_and_paint();
                }
                self.palettes.write_color(address == 0xFF6B, color);
            }
        }
    }

    /// Moves the beam to `dots` after `now`, or before it if that is negative.
    #[inline(always)]
    pub(super) fn advance_with_delay(&mut self, now: u64, dots: Dot) {
        self.advance(now.wrapping_add_signed(i64::from(dots) * TICKS_PER_DOT as i64));
    }

    /// On a DMG, every source is enabled for a moment during the write (Road Rash and Zerd no
    /// Densetsu depend on the stray interrupt).
    fn write_stat(&mut self, now: u64, sources: Source) {
        self.advance_with_delay(now, self.timing.stat_delay);
        if !self.scene.model.is_color() {
            self.enable_sources(Source::all());
        }
        self.enable_sources(sources);
    }

    #[inline(always)]
    fn write_lcdc(&mut self, now: u64, value: u8) {
        let control = Lcdc::from_bits_retain(value);
        if control.contains(Lcdc::ENABLE) == self.is_on() {
            self.advance_with_delay(now, self.timing.lcdc_delay);
            self.change(Register::Lcdc, value);
        } else {
            self.switch(now, control);
        }
    }

    /// Switches the LCD on or off.
    #[cold]
    fn switch(&mut self, now: u64, control: Lcdc) {
        // The last two pixels never reach the panel.
        self.advance_with_delay(now, -2);
        self.settle_and_paint();
        self.advance(now);
        self.settle();
        self.calm_ticks = 0;
        self.switch_off_hblank = self.hblank_for_hdma().unwrap_or(now);
        self.scene.control = control;
        if self.is_on() {
            self.switch_on(now)
        } else {
            self.switch_off(now)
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
