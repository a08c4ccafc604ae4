//! Fixed frames. A function's frame starts above those of everything that it calls, so functions
//! that are never active together share memory, and the innermost get high RAM.

pub(crate) const WRAM: usize = 0xC000;
/// The byte after the last of work RAM, where the stack starts.
pub(crate) const WRAM_END: usize = 0xE000;
pub(crate) const HRAM: usize = 0xFF80;
/// The byte after the last of high RAM.
pub(crate) const HRAM_END: usize = 0xFFFF;

/// The next free addresses. Work RAM may run over here; the linker reports that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    pub(crate) hram: usize,
    pub(crate) wram: usize,
}

impl Frame {
    pub(crate) fn above(self, other: Self) -> Self {
        Self {
            hram: self.hram.max(other.hram),
            wram: self.wram.max(other.wram),
        }
    }

    /// Room for a variable, in high RAM while that lasts.
    pub(crate) fn scalar(&mut self, size: usize) -> u16 {
        if self.hram + size > HRAM_END {
            return self.slot(size);
        }
        self.hram += size;
        (self.hram - size) as u16
    }

    /// Room in work RAM.
    pub(crate) fn slot(&mut self, size: usize) -> u16 {
        self.wram += size;
        (WRAM + (self.wram - size - WRAM) % (WRAM_END - WRAM)) as u16
    }

    /// The addresses from `base` up to this.
    pub(crate) fn addresses_above(
        self,
        base: Self,
    ) -> impl DoubleEndedIterator<Item = u16> + Clone {
        (base.hram..self.hram)
            .chain(base.wram..self.wram.min(WRAM_END))
            .map(|address| address as u16)
    }

    pub(crate) fn contains_above(self, base: Self, address: u16) -> bool {
        (base.hram..self.hram).contains(&address.into())
            || (base.wram..self.wram).contains(&address.into())
    }
}
