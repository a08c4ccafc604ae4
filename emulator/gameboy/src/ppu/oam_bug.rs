//! The DMG's OAM corruption.
//!
//! OAM is a grid of 20 rows of four words. If the CPU shows an address in $FE00-$FEFF while the PPU
//! is searching it, the bit lines are not recharged between two rows, and the row that the PPU
//! read last bleeds into the next (blargg `oam_bug`). The CGB is not affected.

use super::Ppu;

const ROWS: usize = 20;

/// Each bit is what at least two of the three say.
fn majority(a: u16, b: u16, c: u16) -> u16 {
    (a & b) | (a & c) | (b & c)
}

impl Ppu {
    /// The row that the search opens in this machine cycle, if that can go wrong.
    fn vulnerable_row(&mut self) -> Option<usize> {
        let searching =
            self.in_visible_line() && !self.first_line && self.scene.dma_address.is_none();
        let row = (self.dot / 4) as usize;
        (searching && row < ROWS && !self.scene.model.is_color()).then(|| {
            self.settle();
            row
        })
    }

    fn word(&self, row: usize, word: usize) -> u16 {
        let at = row * 8 + word * 2;
        u16::from_le_bytes([self.scene.oam[at], self.scene.oam[at + 1]])
    }

    fn set_word(&mut self, row: usize, word: usize, value: u16) {
        self.scene.oam[row * 8 + word * 2..][..2].copy_from_slice(&value.to_le_bytes());
    }

    fn copy_row(&mut self, from: usize, to: usize) {
        self.scene.oam.copy_within(from * 8..from * 8 + 8, to * 8);
    }

    /// A register pair that points into OAM was counted up or down.
    pub(crate) fn show_oam_address(&mut self, now: u64) {
        self.advance(now);
        self.corrupt_oam_by_writing();
    }

    pub(super) fn corrupt_oam_by_writing(&mut self) {
        if let Some(row @ 1..) = self.vulnerable_row() {
            let first = majority(
                self.word(row, 0),
                self.word(row - 1, 0),
                self.word(row - 1, 2),
            );
            self.copy_row(row - 1, row);
            self.set_word(row, 0, first);
        }
    }

    pub(super) fn corrupt_oam_by_reading(&mut self, _offset: u8) {
        let Some(row @ 1..) = self.vulnerable_row() else {
            return;
        };
        let (opened, last, third) = (
            self.word(row, 0),
            self.word(row - 1, 0),
            self.word(row - 1, 2),
        );
        if row % 2 == 1 {
            self.set_word(row - 1, 0, last | (opened & third));
        } else {
            // More than one bit of the row number changes, and rows in between open on the way.
            let before = self.word(row - 2, 0);
            self.set_word(
                row - 1,
                0,
                (last & (before | opened | third)) | (before & opened & third),
            );
            self.copy_row(row - 1, row - 2);
            if row % 4 == 0 {
                self.copy_row(row - 1, row - 4);
            }
            if row % 8 == 0 {
                self.copy_row(row - 1, 0);
            }
        }
        self.copy_row(row - 1, row);
    }
}
