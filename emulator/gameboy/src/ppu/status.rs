//! The PPU's interrupts.
//!
//! The four sources of the STAT interrupt are ORed into one line, and only its rise requests the
//! interrupt. So a source that rises while another is high is lost (mooneye `stat_irq_blocking`),
//! and the exact dots at which each rises and falls decide which block which.

use super::{Dot, LAST_DOT, LAST_LINE, Ppu, VBLANK_DOT, VBLANK_LINE};
use crate::clock::{NEVER, TICKS_PER_DOT};
use crate::interrupts::Interrupt;

bitflags::bitflags! {
    /// The sources of the STAT interrupt, as STAT enables them.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Source: u8 {
        const HBLANK = 8;
        const VBLANK = 0x10;
        const OAM = 0x20;
        const LYC = 0x40;
    }
}

/// The comparison with LYC is suspended for so many dots while LY changes.
const LY_SETTLING: Dot = 2;
/// In line 153, LY's change to 0 reaches the comparison here.
const LY_WRAP_DOT: Dot = 8;
/// The OAM source is only a pulse, which ends here; it does not last through mode 2.
pub(super) const OAM_PULSE_END: Dot = 4;
/// Apart from HBlank, sources rise and fall only in the first dots of a line.
pub(super) const LAST_EDGE: Dot = LY_WRAP_DOT + LY_SETTLING;

#[derive(Clone, Debug)]
pub(super) struct Status {
    pub(super) enabled: Source,
    /// LYC as the CPU reads it.
    pub(super) lyc: u8,
    /// LYC as the comparison sees it, and the tick at which it catches up with `lyc`.
    pub(super) compared_lyc: u8,
    pub(super) lyc_due: u64,
    /// The comparison's result, which holds while the LCD is off (mooneye `stat_lyc_onoff`).
    pub(super) lyc_matches: bool,
    /// The sources that are high, enabled or not, apart from LYC.
    pub(super) modes: Source,
    /// The OR of the sources that are both high and enabled.
    pub(super) line_high: bool,
}

impl Status {
    pub(super) fn new() -> Self {
        Self {
            enabled: Source::empty(),
            lyc: 0,
            compared_lyc: 0,
            lyc_due: NEVER,
            lyc_matches: false,
            modes: Source::empty(),
            line_high: false,
        }
    }

    /// Passes lines from `first` on, none of which matches LYC or begins VBlank, if no source that
    /// is enabled can rise in them. Returns whether it did.
    pub(super) fn pass_quiet_lines(&mut self, first: u8) -> bool {
        let visible = first < VBLANK_LINE;
        let quiet = self.lyc_due == NEVER
            && !(visible && self.enabled.intersects(Source::HBLANK | Source::OAM));
        if quiet {
            self.modes = if visible {
                Source::empty()
            } else {
                Source::VBLANK
            };
            self.lyc_matches = false;
            self.update_line();
        }
        quiet
    }

    /// Returns whether the interrupt line rose.
    fn update_line(&mut self) -> bool {
        let lyc = if self.lyc_matches {
            Source::LYC
        } else {
            Source::empty()
        };
        let high = self.enabled.intersects(self.modes | lyc);
        !std::mem::replace(&mut self.line_high, high) && high
    }
}

impl Ppu {
    /// What LYC is compared with at the beam, and for how many dots LY has had that value.
    pub(super) fn compared_line(&self) -> (u8, Dot) {
        match self.scene.line {
            LAST_LINE if self.dot >= LY_WRAP_DOT => (0, self.dot - LY_WRAP_DOT),
            0 => (0, LAST_DOT),
            line => (line, self.dot),
        }
    }

    #[inline]
    fn hblank_source_is_high(&mut self) -> bool {
        let lag = self.timing.hblank_source_lag;
        self.hblank_lasted(lag) || self.false_hblank + lag <= self.dot
    }

    /// The mode sources that are high at the beam.
    fn mode_sources(&mut self) -> Source {
        let (line, dot) = (self.scene.line, self.dot);
        let between = |sources, from, to| {
            if (from..to).contains(&dot) {
                sources
            } else {
                Source::empty()
            }
        };
        match line {
            ..VBLANK_LINE if dot >= OAM_PULSE_END || self.first_line => {
                if self.hblank_source_is_high() {
                    Source::HBLANK
                } else {
                    Source::empty()
                }
            }
            0 if dot < VBLANK_DOT => Source::VBLANK,
            0 => Source::OAM,
            1..VBLANK_LINE => Source::OAM | between(Source::HBLANK, 0, 1),
            VBLANK_LINE if dot < VBLANK_DOT => Source::OAM | Source::HBLANK,
            _ => Source::VBLANK,
        }
    }

    /// Everything that happens to the interrupts in the beam's dot. This is their definition:
    /// the shortcuts only leave out dots in which it would change nothing that can be seen.
    pub(super) fn update_status(&mut self) {
        if (self.scene.line, self.dot) == (VBLANK_LINE, VBLANK_DOT) {
            self.requested.insert(Interrupt::VBLANK);
            self.screen
                .finish_frame(self.time_of(VBLANK_DOT), &self.palettes);
        }
        if self.status.lyc_due <= self.time_of(self.dot) {
            (self.status.compared_lyc, self.status.lyc_due) = (self.status.lyc, NEVER);
        }
        self.compare_lyc();
        self.status.modes = self.mode_sources();
        self.update_interrupt_line();
    }

    /// The comparison moves slightly ahead of the modes, so a match on line 143 does not block
    /// the VBlank source (gambatte `m1/lycint143_m1irq`).
    pub(super) fn compare_lyc(&mut self) {
        let (line, age) = self.compared_line();
        if age >= LY_SETTLING {
            self.status.lyc_matches = line == self.status.compared_lyc;
            self.update_interrupt_line();
        }
    }

    fn update_interrupt_line(&mut self) {
        if self.status.update_line() {
            self.requested.insert(Interrupt::STAT);
        }
    }

    /// Changes which sources are enabled, at the beam.
    pub(super) fn enable_sources(&mut self, sources: Source) {
        self.refresh_mode_sources();
        self.status.enabled = sources;
        self.update_interrupt_line();
    }

    /// The shortcuts do not keep track of sources that are not enabled.
    pub(super) fn refresh_mode_sources(&mut self) {
        self.status.modes = if self.is_on() {
            self.mode_sources()
        } else {
            Source::empty()
        };
    }

    /// Moves the beam within its line, stopping only where an enabled source may change.
    #[inline(always)]
    pub(super) fn run_status_to(&mut self, dot: Dot) {
        if self.status.lyc_due != NEVER {
            self.run_status_while_lyc_changes(dot);
        }
        if self.dot < LAST_EDGE {
            self.run_line_start_to(dot);
        }
        self.dot = dot;
        if self.awaits_hblank() && self.hblank_source_is_high() {
            self.status.modes = Source::HBLANK;
            self.update_interrupt_line();
        }
    }

    /// The first dot of this line, or the 456th, at which [`Self::run_status_to`] may have work.
    #[inline(always)]
    pub(super) fn next_status_edge(&mut self) -> Dot {
        if self.dot < self.last_edge() || self.status.lyc_due != NEVER {
            0
        } else if self.awaits_hblank() {
            let hblank = self.earliest_hblank().min(self.false_hblank);
            (hblank + self.timing.hblank_source_lag).min(LAST_DOT + 1)
        } else {
            LAST_DOT + 1
        }
    }

    /// The last dot of this line at which a source other than HBlank rises or falls.
    #[inline(always)]
    fn last_edge(&self) -> Dot {
        if self.scene.line == LAST_LINE {
            LAST_EDGE
        } else {
            OAM_PULSE_END
        }
    }

    #[inline(always)]
    fn awaits_hblank(&self) -> bool {
        (self.status.enabled - self.status.modes).contains(Source::HBLANK)
            && self.scene.line < VBLANK_LINE
    }

    #[cold]
    fn run_status_while_lyc_changes(&mut self, dot: Dot) {
        while self.dot < dot && self.status.lyc_due != NEVER {
            self.dot += 1;
            self.update_status();
        }
    }

    #[inline]
    fn run_line_start_to(&mut self, dot: Dot) {
        let line = self.scene.line;
        if matches!(line, 0 | VBLANK_LINE | LAST_LINE) {
            return self.run_edges_to(dot);
        }
        if self.dot >= OAM_PULSE_END {
            return;
        }
        if self.dot >= 0 || dot < OAM_PULSE_END {
            return self.run_ordinary_edges_to(dot);
        }
        // The whole start of an ordinary line at once. The OAM pulse rises while the last line's
        // sources are still high, and covers the dot in which the comparison changes.
        let status = &mut self.status;
        let visible = line < VBLANK_LINE;
        let pulse = visible && status.enabled.contains(Source::OAM);
        let pulse_rose = pulse && !status.line_high;
        status.modes = if visible {
            Source::empty()
        } else {
            Source::VBLANK
        };
        status.update_line();
        status.lyc_matches = line == status.compared_lyc;
        if (status.update_line() && !pulse) || pulse_rose {
            self.requested.insert(Interrupt::STAT);
        }
    }

    /// As [`Self::run_edges_to`], for a line with no edges but its own.
    fn run_ordinary_edges_to(&mut self, dot: Dot) {
        let visible = self.scene.line < VBLANK_LINE;
        let edges = [
            (0, Source::OAM | Source::HBLANK),
            (1, Source::OAM),
            (LY_SETTLING, Source::OAM),
            (OAM_PULSE_END, Source::empty()),
        ];
        for (edge, modes) in edges {
            if self.dot < edge && edge <= dot {
                self.status.modes = if visible { modes } else { Source::VBLANK };
                if edge == LY_SETTLING {
                    self.status.lyc_matches = self.scene.line == self.status.compared_lyc;
                }
                self.update_interrupt_line();
            }
        }
    }

    /// Visits each dot up to `dot` that can have an edge: the first three, then the even ones.
    fn run_edges_to(&mut self, dot: Dot) {
        let end = dot.min(self.last_edge());
        while self.dot < end {
            self.dot += if self.dot < 2 { 1 } else { 2 - self.dot % 2 };
            self.dot = self.dot.min(dot);
            self.update_status();
        }
    }

    /// The earliest tick at which the STAT interrupt could be requested.
    pub(crate) fn stat_deadline(&mut self) -> u64 {
        let enabled = self.status.enabled;
        if enabled.is_empty() || !self.is_on() {
            return NEVER;
        }
        let mut deadline = self.status.lyc_due;
        if enabled.contains(Source::LYC) {
            deadline = deadline.min(match self.status.compared_lyc {
                0 => self.next_time_of(LAST_LINE, LAST_EDGE),
                line @ ..=LAST_LINE => self.next_time_of(line, LY_SETTLING),
                _ => NEVER,
            });
        }
        if enabled.contains(Source::OAM) {
            deadline = deadline.min(self.next_time_of(0, VBLANK_DOT));
            if self.scene.line < VBLANK_LINE {
                deadline = deadline.min(self.time_of(LAST_DOT + 1));
            }
        }
        if enabled.contains(Source::HBLANK) {
            let lag = self.timing.hblank_source_lag;
            deadline = deadline.min(self.hblank_deadline(lag));
            if self.false_hblank + lag > self.dot {
                deadline = deadline.min(self.time_of(self.false_hblank + lag));
            }
        }
        // The VBlank source rises at the frame's own deadline.
        deadline
    }

    /// LYC reaches the comparison some dots after it is written.
    pub(super) fn write_lyc(&mut self, now: u64, value: u8) {
        self.status.lyc = value;
        if !self.is_on() {
            self.status.compared_lyc = value;
        } else if self.timing.lyc_delay == 0 {
            self.status.compared_lyc = value;
            self.compare_lyc();
        } else {
            self.status.lyc_due = now + self.timing.lyc_delay as u64 * TICKS_PER_DOT;
        }
    }
}
