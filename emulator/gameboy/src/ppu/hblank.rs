//! When mode 3 ends, worked out with as little drawing as will do.

use super::{Dot, EARLIEST_HBLANK, LAST_DOT, Ppu, Stage, TICKS_PER_LINE, VBLANK_LINE};
use crate::clock::NEVER;

impl Ppu {
    /// A bound on the dot of the line's last pixel, which is exact if the beam has reached it.
    #[inline]
    pub(super) fn earliest_hblank(&mut self) -> Dot {
        match self.stage {
            Stage::Planned | Stage::Done => self.hblank,
            _ => self.work_out_hblank(self.dot),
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

    /// If HDMA sees mode 0 at the beam, a number that tells this HBlank from others. To HDMA the
    /// time from switching the LCD off until the first mode 3 is one long HBlank.
    #[inline]
    pub(crate) fn hblank_for_hdma(&mut self) -> Option<u64> {
        match self.scene.line {
            _ if !self.is_on() || (self.first_line && self.dot < self.timing.first_line_mode_3) => {
                Some(self.switch_off_hblank)
            }
            1..=VBLANK_LINE if self.dot < self.timing.mode_2 => {
                Some(self.line_start - TICKS_PER_LINE)
            }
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
    pub(super) fn hblank_deadline(&mut self, lag: Dot) -> u64 {
        if !self.is_on() {
            return NEVER;
        }
        if self.scene.line < VBLANK_LINE {
            let earliest = self.earliest_hblank() + lag;
            if earliest > self.dot {
                return self.time_of(earliest.min(LAST_DOT + 1));
            }
        }
        self.next_time_of(self.next_visible_line(), EARLIEST_HBLANK + lag)
    }

    /// Whether the line's last pixel was at least `dots` ago. For visible lines only.
    #[inline(always)]
    pub(super) fn hblank_lasted(&mut self, dots: Dot) -> bool {
        self.dot >= EARLIEST_HBLANK && self.earliest_hblank() + dots <= self.dot
    }
}
