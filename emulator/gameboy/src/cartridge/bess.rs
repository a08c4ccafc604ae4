//! The cartridge in the terms of BESS, for states that pass between emulators.

use super::{Cartridge, board::Chip};

impl Cartridge {
    /// The writes that bring the mapper from power-on to its present state.
    pub(crate) fn restoring_writes(&self) -> Vec<(u16, u8)> {
        self.mapper.restoring_writes()
    }

    pub(crate) fn is_huc3(&self) -> bool {
        self.board.chip == Chip::Huc3
    }

    pub(crate) fn clock_block(&self, timestamp: u64) -> Option<Vec<u8>> {
        Some(self.mapper.clock()?.brief_footer(timestamp))
    }

    /// Sets the clock to the time in the block, however long ago that was saved.
    pub(crate) fn load_clock_block(&mut self, block: &[u8]) {
        if let Some(clock) = self.mapper.clock_mut() {
            self.storage.changed |= clock.load_footer(block, 0);
        }
    }

    pub(crate) fn ram(&self) -> &[u8] {
        &self.storage.bytes
    }

    /// Loads as much of `ram` as fits.
    pub(crate) fn replace_ram(&mut self, ram: &[u8]) {
        for (offset, &byte) in ram.iter().enumerate().take(self.storage.bytes.len()) {
            self.storage.write(offset, byte);
        }
    }
}
