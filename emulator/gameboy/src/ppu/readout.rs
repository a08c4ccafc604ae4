//! What LY and STAT read as, and for how long they will.

use super::status::{LAST_EDGE, OAM_PULSE_END};
use super::{Dot, LAST_DOT, LAST_LINE, Ppu, VBLANK_LINE};

impl Ppu {
    #[inline]
    pub(super) fn read_ly(&self) -> u8 {
        let (line, dot, changes) = (self.scene.line, self.dot, self.timing.ly_changes);
        match line {
            _ if !self.is_on() => 0,
            LAST_LINE if dot >= self.timing.ly_wraps => 0,
            _ if dot == LAST_DOT + 1 + changes => line & (line + 1),
            _ if dot > LAST_DOT + 1 + changes => line + 1,
            _ => line,
        }
    }

    /// The first tick at which LY might read differently.
    pub(super) fn ly_stable_until(&self) -> u64 {
        let changes = self.timing.ly_changes;
        match self.scene.line {
            LAST_LINE if self.dot < self.timing.ly_wraps => self.time_of(self.timing.ly_wraps),
            _ => self.time_of((LAST_DOT + 1 + changes).max(self.dot + 1)),
        }
    }

    #[inline(always)]
    pub(super) fn read_stat(&mut self) -> u8 {
        let (mode, matches) = if self.is_on() {
            (self.mode(), self.lyc_flag())
        } else {
            (0, self.status.lyc_matches)
        };
        0x80 | self.status.enabled.bits() | (u8::from(matches) << 2) | mode
    }

    fn lyc_flag(&self) -> bool {
        let (line, age) = self.compared_line();
        if age >= self.timing.lyc_flag_returns {
            line == self.status.lyc
        } else {
            age < self.timing.lyc_flag_drops
                && line.checked_sub(1).unwrap_or(LAST_LINE) == self.status.lyc
        }
    }

    /// The dot of this line from which STAT shows mode 3.
    #[inline(always)]
    fn mode_3_dot(&self) -> Dot {
        if self.first_line {
            self.timing.first_line_mode_3
        } else {
            self.timing.mode_3
        }
    }

    #[inline(always)]
    fn mode(&mut self) -> u8 {
        let (line, dot, timing) = (self.scene.line, self.dot, self.timing);
        if line >= VBLANK_LINE {
            return u8::from(line > VBLANK_LINE || dot >= timing.mode_1);
        }
        if dot >= self.mode_3_dot() {
            return if self.hblank_lasted(timing.mode_0_lag) {
                0
            } else {
                3
            };
        }
        match line {
            0 if self.first_line => 0,
            0 if dot < timing.mode_1_ends => 1,
            0 if dot < timing.line_0_mode_2 => 0,
            // Mode 2 is the PPU holding OAM, which it cannot while DMA does.
            _ if dot < timing.mode_2 || self.scene.dma_address.is_some() => 0,
            _ => 2,
        }
    }

    /// The first tick at which STAT might read differently.
    pub(super) fn stat_stable_until(&mut self) -> u64 {
        let (dot, timing) = (self.dot, self.timing);
        let mode_3 = self.mode_3_dot();
        let until = match self.scene.line {
            LAST_LINE if dot <= LAST_EDGE + 2 => dot + 1,
            _ if dot < OAM_PULSE_END => dot + 1,
            VBLANK_LINE.. => LAST_DOT + 1,
            _ if dot < mode_3 => mode_3,
            _ => match self.earliest_hblank() + timing.mode_0_lag {
                mode_0 if mode_0 > dot => mode_0.min(LAST_DOT + 1),
                _ => LAST_DOT + 1,
            },
        };
        self.time_of(until)
    }
}
