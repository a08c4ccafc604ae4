//! The PPU in a saved state.

use super::pipeline::LINE_END;
use super::{LAST_DOT, LAST_LINE, Ppu, Stage, VBLANK_LINE};
use crate::archive::Archive;
use crate::clock::NEVER;

impl Ppu {
    /// Makes up for everything that the shortcuts put off, so that a state does not show them.
    fn normalize(&mut self) {
        self.settle_and_paint();
        self.refresh_mode_sources();
        self.calm_ticks = 0;
        if self.in_visible_line() {
            self.objects
                .scan_through(self.dot + self.timing.scan_lag, &self.scene);
        }
        if self.stage != Stage::Done || !self.in_visible_line() {
            self.hblank = 0;
        }
        if self.stage != Stage::Drawing {
            self.row.clear_objects();
        }
    }

    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        self.normalize();
        let scene = &mut self.scene;
        archive.field("cgb_mode", &mut scene.cgb_mode);
        archive.field("index_priority", &mut scene.index_priority);
        archive.flags("lcdc", &mut scene.control);
        archive.field("scy", &mut scene.scy);
        archive.field("scx", &mut scene.scx);
        archive.field("wy", &mut scene.wy);
        archive.field("wx", &mut scene.wx);
        archive.field("vbk", &mut self.vram_bank);
        archive.field("oam", &mut scene.oam);
        archive.field("vram", &mut scene.vram);
        archive.field("window_armed", &mut scene.window_armed);
        let mut dma_address = scene.dma_address.unwrap_or(u8::MAX);
        archive.field("dma_address", &mut dma_address);
        scene.dma_address = (dma_address != u8::MAX).then_some(dma_address);

        archive.field("line", &mut scene.line);
        archive.time("line_start", &mut self.line_start);
        archive.field("dot", &mut self.dot);
        archive.field("first_line", &mut self.first_line);
        archive.choice(
            "stage",
            &mut self.stage,
            &[Stage::Scanning, Stage::Drawing, Stage::Done],
        );
        archive.field("hblank", &mut self.hblank);
        archive.field("false_hblank", &mut self.false_hblank);
        archive.time("switch_off_hblank", &mut self.switch_off_hblank);

        let status = &mut self.status;
        archive.flags("stat", &mut status.enabled);
        archive.field("lyc", &mut status.lyc);
        archive.field("compared_lyc", &mut status.compared_lyc);
        archive.time("lyc_due", &mut status.lyc_due);
        archive.field("lyc_matches", &mut status.lyc_matches);
        archive.flags("stat_sources", &mut status.modes);
        archive.field("stat_line", &mut status.line_high);

        archive.group("objects", |archive| self.objects.transfer(archive));
        archive.group("pipeline", |archive| self.pipeline.transfer(archive));
        self.row.transfer(archive, self.pipeline.x);
        archive.group("palettes", |archive| {
            self.palettes.transfer(archive, self.scene.cgb_mode)
        });
        let x = if self.stage == Stage::Done {
            LINE_END
        } else {
            self.pipeline.x
        };
        let under_way = self.in_visible_line()
            || (self.scene.line, self.dot) < (VBLANK_LINE, super::VBLANK_DOT) && self.is_on();
        let progress = under_way.then_some((self.scene.line, x));
        archive.group("screen", |archive| self.screen.transfer(archive, progress));

        let possible = self.scene.line <= LAST_LINE
            && (0..=LAST_DOT).contains(&self.dot)
            && (0..=LAST_DOT).contains(&self.hblank)
            && (0..=super::NO_DOT).contains(&self.false_hblank)
            && (self.stage == Stage::Done || self.in_visible_line())
            && self.is_on() == (self.line_start != NEVER)
            && self.is_on() == (self.screen.next_blank() == NEVER);
        if !possible {
            archive.reject("ppu");
        }
    }

    /// The tick that the beam has reached, unless it stands still.
    pub(crate) fn beam_time(&self) -> Option<u64> {
        self.is_on().then(|| self.time_of(self.dot))
    }
}
