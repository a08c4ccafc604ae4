//! OAM DMA: 160 bytes into OAM, one a machine cycle, while the CPU runs on.
//!
//! The DMA unit owns the bus that its source is on. If the CPU uses that bus too, it gets whatever
//! the DMA unit is moving (gambatte `oamdma`).

use super::System;
use crate::archive::Archive;
use crate::clock::NEVER;
use crate::model::Model;
use crate::ppu::OAM_SIZE;

/// The buses that a source can be on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Wires {
    Cartridge,
    Video,
    /// Only a CGB has work RAM on a bus of its own.
    WorkRam,
}

#[derive(Clone, Debug)]
pub(super) struct OamDma {
    /// DMA, $FF46: the high byte of the source.
    pub(super) source: u8,
    /// The byte that is being moved, or [`OAM_SIZE`] if none is.
    position: u8,
    /// Machine cycles until a transfer that was asked for begins, or 0.
    countdown: u8,
    /// The tick of the next step. The unit shares the CPU's clock, so it stands still in HALT.
    next_step: u64,
}

impl OamDma {
    pub(super) fn new(model: Model) -> Self {
        let source = if model.is_color() { 0 } else { 0xFF };
        Self {
            source,
            position: OAM_SIZE,
            countdown: 0,
            next_step: NEVER,
        }
    }

    #[inline]
    pub(super) fn is_busy(&self) -> bool {
        self.position < OAM_SIZE || self.countdown > 0
    }

    pub(super) fn has_caught_up(&self, now: u64) -> bool {
        self.next_step > now
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("source", &mut self.source);
        archive.field("position", &mut self.position);
        archive.field("countdown", &mut self.countdown);
        archive.time("next_step", &mut self.next_step);
        self.position = self.position.min(OAM_SIZE);
    }
}

impl System {
    /// A transfer that is under way goes on until the new one begins (mooneye `oam_dma_restart`).
    pub(super) fn start_oam_dma(&mut self, now: u64, source: u8) {
        let dma = &mut self.oam_dma;
        (dma.source, dma.countdown, dma.next_step) = (source, 2, now + self.divider.cycle());
        self.remap();
    }

    /// Sets what $FF46 reads, with no transfer, as a BESS state asks.
    pub(crate) fn set_oam_dma_register(&mut self, source: u8) {
        self.oam_dma.source = source;
    }

    pub(crate) fn oam_dma_is_copying(&self) -> bool {
        self.oam_dma.position < OAM_SIZE
    }

    pub(super) fn pause_oam_dma(&mut self, now: u64) {
        self.catch_up_oam_dma(now);
        self.oam_dma.next_step = NEVER;
    }

    pub(super) fn resume_oam_dma(&mut self) {
        if self.oam_dma.is_busy() {
            self.oam_dma.next_step = self.now + self.divider.cycle();
        }
    }

    #[inline]
    pub(super) fn catch_up_oam_dma(&mut self, now: u64) {
        if self.oam_dma.next_step <= now {
            self.run_oam_dma(now);
        }
    }

    #[inline(never)]
    fn run_oam_dma(&mut self, now: u64) {
        while self.oam_dma.next_step <= now {
            let time = self.oam_dma.next_step;
            if let Some(position) = self.step_oam_dma() {
                let byte = self.read_dma_source(time, position);
                self.ppu.poke_oam(position, byte);
                if self.shortcuts {
                    self.copy_to_oam_at_once(now);
                }
            }
        }
    }

    /// Takes one step, and returns the place in OAM that is written in it.
    fn step_oam_dma(&mut self) -> Option<u8> {
        let dma = &mut self.oam_dma;
        self.ppu.advance_for_dma(dma.next_step);
        dma.position = if dma.countdown == 1 {
            0
        } else {
            OAM_SIZE.min(dma.position + 1)
        };
        dma.countdown = dma.countdown.saturating_sub(1);
        dma.next_step += self.divider.cycle();
        let position = (dma.position < OAM_SIZE).then_some(dma.position);
        self.ppu.set_dma_address(position);
        if !dma.is_busy() {
            dma.next_step = NEVER;
            self.remap();
        }
        position
    }

    /// The shortcut: the bytes up to `now` but the last, for as long as the PPU is not looking.
    fn copy_to_oam_at_once(&mut self, now: u64) {
        let (dma, cycle) = (&self.oam_dma, self.divider.cycle());
        let until = now.min(self.ppu.leaves_oam_alone_until());
        let (first, steps) = (
            dma.position + 1,
            until.saturating_sub(dma.next_step) / cycle,
        );
        let count = steps.min((OAM_SIZE - first).into()) as usize;
        if count == 0 || dma.countdown > 0 {
            return;
        }
        let source = self.plain_bytes_from(u16::from_be_bytes([dma.source, 0]));
        if let Some(&page) = source.first_chunk::<{ OAM_SIZE as usize }>() {
            let range = usize::from(first)..usize::from(first) + count;
            self.ppu.oam_mut()[range.clone()].copy_from_slice(&page[range]);
            self.oam_dma.position += count as u8;
            self.oam_dma.next_step += count as u64 * cycle;
        }
    }

    fn read_dma_source(&mut self, now: u64, position: u8) -> u8 {
        match u16::from_be_bytes([self.oam_dma.source, position]) {
            0xE000.. if self.model.is_color() => 0xFF,
            address @ 0xA000..0xC000 => self.cartridge.read_ram(now, address),
            address => self.peek_memory(address),
        }
    }

    /// While HDMA has the buses, OAM DMA steps on, but writes HDMA's byte at HDMA's address.
    pub(super) fn run_oam_dma_under_hdma(&mut self, now: u64, source: u16, byte: u8) {
        if self.oam_dma.next_step <= now && self.step_oam_dma().is_some() {
            self.ppu.poke_oam(source as u8, byte);
        }
    }

    fn wires_of(&self, page: u8) -> Wires {
        match page {
            0x80..0xA0 => Wires::Video,
            0xC0..0xE0 if self.model.is_color() => Wires::WorkRam,
            _ => Wires::Cartridge,
        }
    }

    pub(super) fn oam_dma_reads_cartridge_bus(&self) -> bool {
        self.wires_of(self.oam_dma.source) == Wires::Cartridge
    }

    /// Whether the CPU would collide with a transfer at this address.
    pub(super) fn oam_dma_has_bus_of(&self, address: u16) -> bool {
        let source = self.wires_of(self.oam_dma.source);
        self.oam_dma.position < OAM_SIZE
            && match address {
                0xFF00.. => false,
                0xFE00.. => true,
                0xC000.. => source != Wires::Video,
                _ => source == self.wires_of((address >> 8) as u8),
            }
    }

    /// On a CGB, work RAM stays reachable during a transfer from the cartridge, but address line 12
    /// is the DMA unit's.
    fn work_ram_beside_dma(&mut self, address: u16) -> Option<&mut u8> {
        let reachable =
            self.model.is_color() && address >= 0xC000 && self.oam_dma_reads_cartridge_bus();
        let index = self
            .memory
            .work_index((address & 0xFFF) | (u16::from(self.oam_dma.source & 0x10) << 8));
        reachable.then(|| &mut self.memory.work_ram[index])
    }

    /// What the CPU reads instead, if it collides with a transfer.
    #[cold]
    pub(super) fn read_against_oam_dma(&mut self, now: u64, address: u16) -> Option<u8> {
        self.catch_up_oam_dma(now);
        if !self.oam_dma_has_bus_of(address) {
            return None;
        }
        if address >= 0xFE00 {
            return Some(0xFF);
        }
        if let Some(byte) = self.work_ram_beside_dma(address) {
            return Some(*byte);
        }
        let position = self.oam_dma.position;
        let moving = self.ppu.peek_oam(position);
        if self.model.is_color() && self.wires_of(self.oam_dma.source) == Wires::Video {
            self.ppu.poke_oam(position, 0);
        }
        Some(moving)
    }

    /// Returns whether the CPU's write collided with a transfer, and so went astray.
    #[cold]
    pub(super) fn write_against_oam_dma(&mut self, now: u64, address: u16, value: u8) -> bool {
        self.catch_up_oam_dma(now);
        if !self.oam_dma_has_bus_of(address) {
            return false;
        }
        if address >= 0xFE00 {
            return true;
        }
        if let Some(byte) = self.work_ram_beside_dma(address) {
            *byte = value;
            return true;
        }
        let (position, source) = (self.oam_dma.position, self.oam_dma.source);
        let moving = self.ppu.peek_oam(position);
        let stored = match (self.model.is_color(), self.wires_of(source)) {
            (true, Wires::WorkRam) => moving,
            (true, Wires::Video) => 0,
            // Work RAM drives its zeros harder than the CPU drives its ones.
            (false, _) if source >= 0xC0 => moving & value,
            _ => value,
        };
        self.ppu.poke_oam(position, stored);
        true
    }
}
