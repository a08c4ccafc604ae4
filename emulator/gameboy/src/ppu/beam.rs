//! The beam: which line and dot the PPU has reached.

use super::scene::Lcdc;
use super::{
    Dot, LAST_DOT, LAST_LINE, NO_DOT, Ppu, Stage, TICKS_PER_LINE, VBLANK_DOT, VBLANK_LINE,
};
use crate::clock::TICKS_PER_DOT;

impl Ppu {
    pub(super) fn time_of(&self, dot: Dot) -> u64 {
        self.line_start
            .wrapping_add_signed(i64::from(dot) * TICKS_PER_DOT as i64)
    }

    /// The tick at which the beam next reaches a dot of a line.
    pub(super) fn next_time_of(&self, line: u8, dot: Dot) -> u64 {
        let lines_ahead = if (line, dot) > (self.scene.line, self.dot) {
            0
        } else {
            154
        };
        self.time_of(dot)
            + (lines_ahead + u64::from(line) - u64::from(self.scene.line)) * TICKS_PER_LINE
    }

    #[inline]
    pub(super) fn next_visible_line(&self) -> u8 {
        let next = self.scene.line + 1;
        if next < VBLANK_LINE { next } else { 0 }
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
        if elapsed >= TICKS_PER_LINE {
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
        while now - self.line_start >= TICKS_PER_LINE {
            if self.calm_ticks < TICKS_PER_LINE {
                self.run_to(LAST_DOT);
            }
            (self.dot, self.calm_ticks) = (LAST_DOT, 0);
            self.finish_drawing();
            self.line_start += TICKS_PER_LINE;
            self.first_line = false;
            let line = if self.scene.line >= LAST_LINE {
                0
            } else {
                self.scene.line + 1
            };
            self.begin_line(line);
            if now - self.line_start >= TICKS_PER_LINE {
                self.pass_quiet_lines((now - self.line_start) / TICKS_PER_LINE);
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
        self.line_start += u64::from(lines) * TICKS_PER_LINE;
        self.begin_line(first + lines);
    }

    pub(super) fn begin_line(&mut self, line: u8) {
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
    pub(super) fn window_waits_for_this_line(&self) -> bool {
        let scene = &self.scene;
        scene.wy == scene.line
            && !scene.window_armed
            && scene.control.contains(Lcdc::WINDOW)
            && scene.line < VBLANK_LINE
    }

    /// The comparison is sampled every fourth dot. On a CGB, line 0 misses its first sample, VBlank
    /// being not quite over.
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
}
