//! VRAM and OAM as the CPU and the DMA units reach them, and the locks that keep the CPU out.

use super::scene::VRAM_BANK_SIZE;
use super::timing::Lock;
use super::{FIRST_SHIFT_DOT, Ppu, Stage, TICKS_PER_LINE};
use crate::clock::{NEVER, TICKS_PER_DOT};
use crate::model::Model;

pub(crate) const OAM_SIZE: u8 = 160;
/// HDMA takes two dots a byte, at either speed.
pub(crate) const DMA_BYTE_TICKS: u64 = 2 * TICKS_PER_DOT;

impl Ppu {
    #[inline(always)]
    fn is_locked(&mut self, lock: Lock) -> bool {
        if self.stage == Stage::Done && self.hblank + lock.lag <= self.dot {
            return false;
        }
        let from = if self.first_line {
            lock.first_line_from
        } else {
            lock.from
        };
        self.in_visible_line() && self.dot >= from && !self.hblank_lasted(lock.lag)
    }

    #[inline(always)]
    pub(super) fn palettes_locked(&mut self) -> bool {
        self.is_locked(self.timing.palette_lock)
    }

    /// Whether the CPU is kept from an address by the PPU, at the beam.
    pub(crate) fn keeps_out(&mut self, address: u16, writing: bool) -> bool {
        let timing = self.timing;
        match address {
            0x8000..=0x9FFF => self.is_locked(if writing {
                timing.vram_write_lock
            } else {
                timing.vram_read_lock
            }),
            0xFE00..=0xFEFF if writing => self.oam_locked_for_writing(),
            0xFE00..=0xFEFF => self.is_locked(timing.oam_read_lock),
            0xFF69 | 0xFF6B => self.scene.cgb_mode && self.palettes_locked(),
            _ => false,
        }
    }

    /// A DMG lets go of OAM for a moment between searching it and drawing (mooneye
    /// `lcdon_write_timing`).
    fn oam_locked_for_writing(&mut self) -> bool {
        let between_modes = self.dot == self.timing.mode_3 - 1 && !self.scene.model.is_color();
        !between_modes && self.is_locked(self.timing.oam_write_lock)
    }

    pub(crate) fn vram_bank(&self) -> usize {
        usize::from(self.vram_bank & 1)
    }

    fn vram_index(&self, address: u16) -> usize {
        self.vram_bank() * VRAM_BANK_SIZE + usize::from(address) % VRAM_BANK_SIZE
    }

    /// VRAM in the selected bank, whatever the PPU is doing.
    pub(crate) fn peek_vram(&self, address: u16) -> u8 {
        self.scene.vram[self.vram_index(address)]
    }

    /// Writes VRAM in the selected bank, at the beam, whatever the PPU is doing.
    #[inline]
    pub(crate) fn poke_vram(&mut self, address: u16, value: u8) {
        self.settle();
        self.scene.vram[self.vram_index(address)] = value;
    }

    pub(crate) fn read_vram(&mut self, now: u64, address: u16) -> u8 {
        self.advance(now);
        if self.is_locked(self.timing.vram_read_lock) {
            0xFF
        } else {
            self.peek_vram(address)
        }
    }

    #[inline]
    pub(crate) fn write_vram(&mut self, now: u64, address: u16, value: u8) {
        self.advance(now);
        if !self.is_locked(self.timing.vram_write_lock) {
            self.poke_vram(address, value);
        }
    }

    /// HDMA ignores the lock, and loses a byte only if the PPU reads VRAM in one of the two dots
    /// that the write takes (docboy `gdma_ppu_on_pixel_transfer_conflict_*`).
    pub(crate) fn write_vram_by_dma(&mut self, now: u64, address: u16, value: u8) {
        let collides = [-2, -1].into_iter().any(|dots| {
            self.advance_with_delay(now, self.timing.hdma_delay + dots);
            self.settle();
            match self.stage {
                Stage::Drawing => self.pipeline.reads_vram_next(),
                _ => self.in_visible_line() && self.dot + 1 == self.first_shift_dot(),
            }
        });
        if !collides {
            self.poke_vram(address, value);
        }
    }

    /// Both banks of VRAM.
    pub(crate) fn vram(&self) -> &[u8] {
        &self.scene.vram
    }

    pub(crate) fn vram_mut(&mut self) -> &mut [u8] {
        self.settle();
        &mut self.scene.vram
    }

    /// Which byte answers at an offset from $FE00. Past OAM's end, a CGB has a little RAM, mirrored.
    fn oam_index(&self, offset: u8) -> Option<usize> {
        let index = match self.scene.model {
            _ if offset < OAM_SIZE => offset,
            Model::CgbC => offset & !0x18,
            _ => return None,
        };
        Some(usize::from(index))
    }

    pub(crate) fn peek_oam(&self, offset: u8) -> u8 {
        match self.oam_index(offset) {
            Some(index) => self.scene.oam[index],
            None if self.scene.model.is_color() => (offset >> 4) * 0x11,
            None => 0,
        }
    }

    /// Writes OAM, at the beam, whatever the PPU is doing.
    pub(crate) fn poke_oam(&mut self, offset: u8, value: u8) {
        self.settle();
        if let Some(index) = self.oam_index(offset) {
            self.scene.oam[index] = value;
        }
    }

    pub(crate) fn oam_mut(&mut self) -> &mut [u8] {
        self.settle();
        &mut self.scene.oam[..usize::from(OAM_SIZE)]
    }

    pub(crate) fn read_oam(&mut self, now: u64, offset: u8) -> u8 {
        self.advance(now);
        if self.is_locked(self.timing.oam_read_lock) {
            self.corrupt_oam_by_reading(offset);
            return 0xFF;
        }
        self.peek_oam(offset)
    }

    pub(crate) fn write_oam(&mut self, now: u64, offset: u8, value: u8) {
        self.advance(now);
        let value = (!self.oam_locked_for_writing()).then_some(value);
        self.write_and_corrupt_oam(offset, value);
    }

    /// Sixteen bytes by HDMA, the first of which is written at the tick `first`.
    pub(crate) fn write_vram_block_by_dma(&mut self, first: u64, address: u16, bytes: [u8; 16]) {
        let time = |index: u16| first + u64::from(index) * DMA_BYTE_TICKS;
        if self.leaves_vram_alone_until(time(16)) {
            let index = self.vram_index(address & !15);
            return self.scene.vram[index..][..16].copy_from_slice(&bytes);
        }
        let mut lost_until = 0;
        for (index, byte) in (0..).zip(bytes) {
            if time(index) > lost_until {
                self.write_vram_by_dma(time(index), address + index, byte);
                if self.stage == Stage::Drawing
                    && let Some(dot) = self.pipeline.last_dot_of_fetch()
                {
                    lost_until = self.time_of(dot + 2 - self.timing.hdma_delay);
                }
            }
        }
    }

    fn leaves_vram_alone_until(&mut self, until: u64) -> bool {
        self.settle();
        let line = match self.stage {
            _ if !self.is_on() => return true,
            Stage::Done => self.next_visible_line(),
            Stage::Scanning if self.dot < FIRST_SHIFT_DOT - 1 => self.scene.line,
            _ => return false,
        };
        until < self.next_time_of(line, FIRST_SHIFT_DOT - 1)
    }

    /// While OAM DMA runs, a tick before which no object is fetched. The search sees only the held
    /// word then, so on most lines it finds none.
    pub(crate) fn leaves_oam_alone_until(&mut self) -> u64 {
        self.settle();
        if !self.is_on() {
            return NEVER;
        }
        if self.stage != Stage::Done {
            let fetched = if self.stage == Stage::Drawing {
                self.pipeline.objects_passed()
            } else {
                0
            };
            let searching = self.stage != Stage::Drawing
                && self.objects.holds_one_on(self.scene.line, &self.scene);
            if searching || fetched < self.objects.found().len() {
                return 0;
            }
        }
        let line = self.next_visible_line();
        let lines_without = u64::from(!self.objects.holds_one_on(line, &self.scene));
        self.next_time_of(line, 0) + lines_without * TICKS_PER_LINE
    }

    /// Moves the beam to where a step of OAM DMA at `now` is felt.
    pub(crate) fn advance_for_dma(&mut self, now: u64) {
        self.advance_with_delay(now, self.timing.dma_delay);
    }

    /// Says, at the beam, which byte of OAM the DMA unit is writing, if any.
    pub(crate) fn set_dma_address(&mut self, address: Option<u8>) {
        self.settle();
        if self.scene.dma_address.is_none() {
            let fetched = match self.stage {
                Stage::Drawing => self.pipeline.objects_passed(),
                Stage::Done if self.in_visible_line() => usize::MAX,
                _ => 0,
            };
            self.objects.hold_last_read(fetched, &self.scene);
        }
        self.scene.dma_address = address;
    }

    /// The CGB's palette memory: eight background palettes, then eight for objects.
    pub(crate) fn palette_ram(&self) -> &[u8; 128] {
        self.palettes.ram()
    }

    pub(crate) fn set_palette_ram(&mut self, ram: [u8; 128]) {
        self.settle_and_paint();
        self.palettes.set_ram(ram);
    }
}
