//! Catching the drawing up with the beam, by the pipeline or by a shortcut.

use super::{Dot, EARLIEST_HBLANK, FIRST_SHIFT_DOT, LAST_DOT, Ppu, Stage};

impl Ppu {
    pub(super) fn first_shift_dot(&self) -> Dot {
        FIRST_SHIFT_DOT
            + if self.first_line {
                self.timing.first_line_lag
            } else {
                0
            }
    }

    /// Brings the drawing up to the beam.
    #[inline]
    pub(super) fn settle(&mut self) {
        if self.stage != Stage::Done {
            self.draw_through(self.dot);
        }
    }

    /// As [`Self::settle`], and gives the pixels so far their colours.
    #[inline]
    pub(super) fn settle_and_paint(&mut self) {
        if self.stage != Stage::Done {
            self.draw_and_paint_through(self.dot);
        }
    }

    pub(super) fn draw_and_paint_through(&mut self, dot: Dot) {
        self.draw_through(dot);
        if self.stage == Stage::Drawing {
            self.paint(self.pipeline.x);
        }
    }

    /// For a line that is not done.
    pub(super) fn draw_through(&mut self, dot: Dot) {
        if self.stage != Stage::Drawing && !self.start_drawing(dot) {
            return;
        }
        let over = self.pipeline.run_through(
            dot,
            &self.scene,
            &self.objects,
            &mut self.row,
            self.shortcuts,
        );
        if let Some(dot) = self.pipeline.false_hblank.take() {
            self.false_hblank = dot;
        }
        if over {
            self.hblank = self.pipeline.dot;
            self.end_pipeline();
        }
    }

    /// Does all that can be done up to `dot` without the pipeline. Returns whether that is to run.
    #[inline(never)]
    fn start_drawing(&mut self, dot: Dot) -> bool {
        if dot < self.first_shift_dot() {
            self.objects
                .scan_through(dot + self.timing.scan_lag, &self.scene);
        } else if dot >= EARLIEST_HBLANK && self.plan() && self.hblank <= dot {
            self.draw_plain_line();
        } else {
            self.start_pipeline();
        }
        self.stage == Stage::Drawing
    }

    fn start_pipeline(&mut self) {
        if !self.changes.is_empty() {
            self.undo_noted_changes();
        }
        self.objects.scan_through(LAST_DOT, &self.scene);
        self.row.clear_objects();
        self.pipeline.begin(self.first_shift_dot(), &self.scene);
        (self.stage, self.calm_ticks) = (Stage::Drawing, 0);
        self.replay_noted_changes();
    }

    fn end_pipeline(&mut self) {
        self.paint(self.pipeline.x);
        self.pipeline.end();
        self.stage = Stage::Done;
    }

    pub(super) fn paint(&mut self, x: u8) {
        self.screen.paint(x, &self.row, &self.scene, &self.palettes);
    }

    /// Draws whatever is left of a line that is over.
    #[inline]
    pub(super) fn finish_drawing(&mut self) {
        match self.stage {
            Stage::Done => {}
            Stage::Planned => self.draw_plain_line(),
            Stage::Scanning if self.line_is_plain() => self.draw_plain_line(),
            _ => {
                self.settle();
                // Writes to SCX can keep a line from ever finding its fine scroll.
                if self.stage != Stage::Done {
                    self.end_pipeline();
                    self.screen
                        .blank_rest_of_line(self.scene.line, &self.palettes);
                }
            }
        }
    }
}
