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
    /// The row that the search opens in this machine cycle, if that can go wrong. Row 20 stands
    /// for the cycle in which it lets go of the last.
    fn vulnerable_row(&mut self) -> Option<usize> {
        let searching =
            self.in_visible_line() && !self.first_line && self.scene.dma_address.is_none();
        let row = (self.dot / 4) as usize;
        (searching && row <= ROWS && !self.scene.model.is_color()).then(|| {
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
        if let Some(row @ 1..ROWS) = self.vulnerable_row() {
            self.smear(row);
        }
    }

    /// What a write or a count does: the row becomes a copy of the one before, but for its first
    /// word, in which the old value has a vote.
    fn smear(&mut self, row: usize) {
        let first = majority(
            self.word(row, 0),
            self.word(row - 1, 0),
            self.word(row - 1, 2),
        );
        self.copy_row(row - 1, row);
        self.set_word(row, 0, first);
    }

    /// A write by the CPU, `value` if the lock lets it through.
    pub(super) fn write_and_corrupt_oam(&mut self, offset: u8, value: Option<u8>) {
        let (target, word) = (usize::from(offset / 8), usize::from(offset % 8 / 2));
        let row = self.vulnerable_row();
        match row {
            Some(row @ 1..ROWS) => self.smear(row),
            // The search's last row bleeds into the one that the CPU opens.
            Some(ROWS) if target < ROWS => {
                let (mut words, old) = (self.words(ROWS - 1), self.words(target));
                match word {
                    0 => words[0] = majority(old[0], words[0], words[2]),
                    1 => words[1] &= words[2],
                    2 => {}
                    _ => {
                        (words[2], words[3]) = (
                            words[2] & (old[2] | words[3]),
                            majority(old[3], words[2], words[3]),
                        )
                    }
                }
                self.set_words(target, words);
            }
            _ => {}
        }
        if let Some(value) = value {
            self.poke_oam(offset, value);
        }
        // The CPU's row bleeds into the search's first.
        if row == Some(0) && target < ROWS {
            let mut words = self.words(target);
            words[0] = majority(self.word(0, 0), words[0], words[word]);
            self.set_words(0, words);
        }
    }

    /// A read by the CPU, which the lock has kept out.
    pub(super) fn corrupt_oam_by_reading(&mut self, offset: u8) {
        let (target, word) = (usize::from(offset / 8), usize::from(offset % 8 / 2));
        match self.vulnerable_row() {
            Some(row @ 1..ROWS) => self.smear_both_ways(row),
            Some(0) if target < ROWS => self.copy_row(target, 0),
            Some(ROWS) if target < ROWS => {
                let (mut words, old) = (self.words(ROWS - 1), self.words(target));
                match word {
                    1 => words[1] = majority(old[1], words[1], words[2]),
                    3 => words[3] |= old[0] & words[2],
                    _ => words[0] = majority(old[0], words[0], words[2]),
                }
                self.set_words(ROWS - 1, words);
                self.set_words(target, words);
            }
            _ => {}
        }
    }

    fn words(&self, row: usize) -> [u16; 4] {
        std::array::from_fn(|word| self.word(row, word))
    }

    fn set_words(&mut self, row: usize, words: [u16; 4]) {
        self.scene.oam[row * 8..][..8].copy_from_slice(words.map(u16::to_le_bytes).as_flattened());
    }

    /// What a read does: the opened row first bleeds back into the one before, and is then
    /// overwritten by it.
    fn smear_both_ways(&mut self, row: usize) {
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
            if row.is_multiple_of(4) {
                self.copy_row(row - 1, row - 4);
            }
            if row.is_multiple_of(8) {
                self.copy_row(row - 1, 0);
            }
        }
        self.copy_row(row - 1, row);
    }
}
