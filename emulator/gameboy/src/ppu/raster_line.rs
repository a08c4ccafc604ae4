//! The shortcut for a line with a raster effect: registers changed during it, but its schedule holds.

use std::ops::RangeInclusive;

use super::changes::{Change, MIXING, Register};
use super::fetcher::{Fetcher, WindowCell};
use super::pipeline::LINE_END;
use super::scene::Lcdc;
use super::schedule::{FETCH_DOTS, Walk};
use super::screen::LEFT_EDGE;
use super::{Dot, Ppu};

/// The pixels that one vector store fills.
const SPAN: usize = 32;

/// A fetcher that sees each change in its dot.
#[derive(Default)]
struct Replay {
    fetcher: Fetcher,
    /// How many of the changes have been made.
    made: usize,
}

impl Replay {
    #[inline(always)]
    fn change_before(&mut self, ppu: &mut Ppu, dot: Dot) {
        while let Some(change) = ppu
            .changes
            .list()
            .get(self.made)
            .filter(|change| change.dot < dot)
        {
            match change.register {
                Register::Lcdc => ppu.scene.control = Lcdc::from_bits_retain(change.value),
                Register::Scy => ppu.scene.scy = change.value,
                Register::Scx => ppu.scene.scx = change.value,
                Register::Wx => ppu.scene.wx = change.value,
                Register::Bgp | Register::Obp0 | Register::Obp1 => {}
            }
            self.made += 1;
        }
    }

    #[inline(always)]
    fn fetch(&mut self, ppu: &mut Ppu, dot: Dot, x: u8, window: Option<WindowCell>) -> u64 {
        self.change_before(ppu, dot);
        self.fetcher.read_map(&ppu.scene, x, window);
        self.change_before(ppu, dot + 2);
        self.fetcher.read_plane(&ppu.scene, 0);
        self.change_before(ppu, dot + 4);
        self.fetcher.read_plane(&ppu.scene, 1);
        self.fetcher.pixels()
    }
}

impl Ppu {
    /// Draws a planned line that has noted changes.
    pub(super) fn draw_raster_line(&mut self) {
        let shades = [0, 1, 2].map(|palette| self.palettes.shades(palette));
        if self.screen.is_painting() {
            match self.dots_that_move_tiles() {
                Some(dots) => self.fetch_tiles_by_schedule(dots),
                None => self.draw_tiles(self.schedule.window),
            }
            self.paint_by_schedule();
        }
        for ((palette, shades), register) in (0..).zip(shades).zip(Register::PALETTES) {
            if self.changes.touched(register) != 0 {
                self.palettes.set_shades(palette, shades);
            }
        }
        self.changes.clear();
    }

    /// Mixes and colours each pixel by the registers as they were in its dot.
    fn paint_by_schedule(&mut self) {
        let control = self.scene.control;
        let is_touched = Register::PALETTES.map(|register| self.changes.touched(register) != 0);
        let hides_layers = self.changes.touched(Register::Lcdc) & MIXING.bits() != 0
            || (is_touched[0] && !control.contains(Lcdc::BACKGROUND));
        if hides_layers {
            self.scene.control |= MIXING;
        }
        self.draw_objects();
        if hides_layers {
            let controls = self.values_by_pixel(Register::Lcdc, |old, _| old);
            self.row.hide_layers(&controls, self.scene.cgb_mode);
        }
        for (palette, register) in (0..).zip(Register::PALETTES) {
            if is_touched[usize::from(palette)] && (palette == 0 || self.row.has_objects()) {
                let values = self.values_by_pixel(register, |old, new| old | new);
                self.row.fix_shades(palette, &values);
            }
        }
        self.paint(LINE_END);
        (self.scene.control, self.row.has_fixed_shades) = (control, false);
    }

    /// Whether LCDC's choice of maps or tiles changes.
    fn switches_tiles(&self) -> bool {
        self.changes.touched(Register::Lcdc) & !MIXING.bits() != 0
    }

    /// From the first change that the fetcher sees to the last, if there are any.
    fn dots_that_move_tiles(&self) -> Option<RangeInclusive<Dot>> {
        let scrolls =
            self.changes.touched(Register::Scx) | self.changes.touched(Register::Scy) != 0;
        if !scrolls && !self.switches_tiles() {
            return None;
        }
        let is_seen = |change: &&Change| {
            matches!(
                change.register,
                Register::Lcdc | Register::Scy | Register::Scx
            )
        };
        let changes = self.changes.list();
        Some(changes.iter().find(is_seen)?.dot..=changes.iter().rfind(is_seen)?.dot)
    }

    /// During `dots`, makes each of the fetcher's reads with the registers as they were in its dot.
    /// The tiles before and after that are drawn as on a plain line.
    fn fetch_tiles_by_schedule(&mut self, dots: RangeInclusive<Dot>) {
        const FEWEST_PLAIN_DOTS: Dot = 24;
        let (schedule, color) = (self.schedule.clone(), self.scene.model.is_color());
        let (mut left, end) = (8 - schedule.fine, schedule.window.unwrap_or(LINE_END));
        let (mut walk, mut replay) = (schedule.walk(), Replay::default());
        self.undo_noted_changes();

        // Each tile is fetched while the one before it is shifted out.
        if *dots.start() >= schedule.first_dot + FEWEST_PLAIN_DOTS {
            self.draw_background(left, end);
            while left + 8 < end && walk.arrival_dot(left) + FETCH_DOTS <= *dots.start() {
                left += 8;
            }
        } else if end > LEFT_EDGE {
            // A window that covers the whole line may start its fetch before this one would be over.
            let pixels = replay.fetch(self, schedule.first_dot, 0, None);
            self.row.put_background(left, pixels);
        }
        while left + 8 < end {
            let dot = walk.arrival_dot(left);
            if dot > *dots.end() {
                replay.change_before(self, dot);
                // Otherwise, on a DMG, the column depends on where objects stall.
                if color || self.scene.scx.wrapping_add(left) & 7 != 7 {
                    self.draw_background(left + 8, end);
                    break;
                }
            }
            let shifted = !color && !walk.stalls_at(left);
            let pixels = replay.fetch(self, dot, left + u8::from(shifted), None);
            left += 8;
            self.row.put_background(left, pixels);
        }

        match schedule.window {
            Some(start) if self.switches_tiles() => {
                self.fetch_window(start, &mut walk, &mut replay)
            }
            Some(start) => self.draw_window(start),
            None => {}
        }
        replay.change_before(self, Dot::MAX);
    }

    #[inline(always)]
    fn fetch_window(&mut self, start: u8, walk: &mut Walk, replay: &mut Replay) {
        let y = self.pipeline.window_line;
        for (column, left) in (0..).zip((start..LINE_END).step_by(8)) {
            let dot = if column == 0 {
                walk.arrival_dot(start) - FETCH_DOTS
            } else {
                walk.arrival_dot(left - 8)
            };
            let pixels = replay.fetch(self, dot, 0, Some(WindowCell { column, y }));
            self.row.put_background(left, pixels);
        }
    }

    /// What a register held as each pixel was shifted out. On a DMG, the pixel just after a write
    /// sees `blend` of the old and the new value.
    #[inline(always)]
    fn values_by_pixel(&self, register: Register, blend: fn(u8, u8) -> u8) -> [u8; 256 + SPAN] {
        let mut values = [0; _];
        let (mut walk, mut from, mut held) =
            (self.schedule.walk(), 0, self.changes.original(register));
        // Whole spans are stored; what is too much is overwritten by the next fill.
        let fill = |values: &mut [u8; 256 + SPAN], mut from: usize, to: u8, held: u8| loop {
            values[from % 256..][..SPAN].copy_from_slice(&[held; SPAN]);
            from += SPAN;
            if from >= usize::from(to) {
                break;
            }
        };
        for change in self
            .changes
            .list()
            .iter()
            .filter(|change| change.register == register)
        {
            let (x, shifts_next) = walk.count_after(change.dot);
            fill(&mut values, from, x, held);
            from = from.max(x.into());
            if shifts_next && x != LEFT_EDGE && !self.scene.model.is_color() {
                values[from] = blend(held, change.value);
                from += 1;
            }
            held = change.value;
        }
        fill(&mut values, from, LINE_END, held);
        values
    }
}
