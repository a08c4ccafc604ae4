//! The shortcut for a line with a raster effect: registers changed during it, but not its timing.

use super::changes::{Change, Register};
use super::fetcher::{Fetcher, WindowCell};
use super::pipeline::LINE_END;
use super::scene::{Lcdc, Scene};
use super::schedule::FETCH_DOTS;
use super::screen::LEFT_EDGE;
use super::{Dot, Ppu};

/// A fetcher that sees each change in its dot.
struct Replay<'a> {
    fetcher: Fetcher,
    scene: &'a mut Scene,
    changes: &'a [Change],
}

impl Replay<'_> {
    #[inline(always)]
    fn change_before(&mut self, dot: Dot) {
        while let Some((change, rest)) = self
            .changes
            .split_first()
            .filter(|(change, _)| change.dot < dot)
        {
            match change.register {
                Register::Lcdc => self.scene.control = Lcdc::from_bits_retain(change.value),
                Register::Scy => self.scene.scy = change.value,
                Register::Scx => self.scene.scx = change.value,
                Register::Bgp => {}
            }
            self.changes = rest;
        }
    }

    #[inline(always)]
    fn fetch(&mut self, dot: Dot, x: u8, window: Option<WindowCell>) -> u64 {
        self.change_before(dot);
        self.fetcher.read_map(self.scene, x, window);
        self.change_before(dot + 2);
        self.fetcher.read_plane(self.scene, 0);
        self.change_before(dot + 4);
        self.fetcher.read_plane(self.scene, 1);
        self.fetcher.pixels()
    }
}

impl Ppu {
    /// Draws a planned line that has noted changes.
    pub(super) fn draw_raster_line(&mut self) {
        let bgp = self.palettes.shades(0);
        if self.screen.is_painting() {
            let shade_changes = self
                .changes
                .list()
                .iter()
                .filter(|change| change.register == Register::Bgp)
                .count();
            if shade_changes == self.changes.list().len() {
                self.draw_tiles(self.schedule.window);
            } else {
                self.undo_noted_changes();
                self.fetch_tiles_by_schedule();
            }
            if shade_changes > 0 {
                self.shade_by_schedule();
            }
            self.draw_objects();
            self.paint(LINE_END);
            self.row.has_fixed_shades = false;
        }
        self.palettes.set_shades(0, bgp);
        self.changes.clear();
    }

    /// Makes each of the fetcher's reads with the registers as they were in its dot.
    fn fetch_tiles_by_schedule(&mut self) {
        let (schedule, color) = (&self.schedule, self.scene.model.is_color());
        let mut walk = schedule.walk();
        let mut replay = Replay {
            fetcher: Fetcher::default(),
            scene: &mut self.scene,
            changes: self.changes.list(),
        };

        // Each tile is fetched while the one before it is shifted out.
        let mut left = 8 - schedule.fine;
        self.row
            .put_background(left, replay.fetch(schedule.first_dot, 0, None));
        while left + 8 < schedule.window.unwrap_or(LINE_END) {
            let dot = walk.arrival_dot(left);
            let shifted = !color && !walk.stalls_at(left);
            self.row
                .put_background(left + 8, replay.fetch(dot, left + u8::from(shifted), None));
            left += 8;
        }
        if let Some(start) = schedule.window {
            let y = self.pipeline.window_line;
            for (column, left) in (0..).zip((start..LINE_END).step_by(8)) {
                let dot = if column == 0 {
                    walk.arrival_dot(start) - FETCH_DOTS
                } else {
                    walk.arrival_dot(left - 8)
                };
                self.row
                    .put_background(left, replay.fetch(dot, 0, Some(WindowCell { column, y })));
            }
        }
        replay.change_before(Dot::MAX);
    }

    /// Gives each background pixel the shade that BGP gave it in its dot.
    fn shade_by_schedule(&mut self) {
        const SPAN: usize = 32;
        let mut palettes = [0; 256 + SPAN];
        let (mut walk, mut from, mut bgp) = (
            self.schedule.walk(),
            0,
            self.changes.original(Register::Bgp),
        );
        // Whole spans are stored; what is too much is overwritten by the next fill.
        let fill = |palettes: &mut [u8; 256 + SPAN], mut from: usize, to: u8, bgp: u8| loop {
            palettes[from % 256..][..SPAN].copy_from_slice(&[bgp; SPAN]);
            from += SPAN;
            if from >= usize::from(to) {
                break;
            }
        };
        for change in self
            .changes
            .list()
            .iter()
            .filter(|change| change.register == Register::Bgp)
        {
            let (x, shifts_next) = walk.count_after(change.dot);
            fill(&mut palettes, from, x, bgp);
            from = from.max(x.into());
            if shifts_next && x != LEFT_EDGE && !self.scene.model.is_color() {
                palettes[from] = bgp | change.value;
                from += 1;
            }
            bgp = change.value;
        }
        fill(&mut palettes, from, LINE_END, bgp);
        self.row.fix_shades(&palettes);
    }
}
