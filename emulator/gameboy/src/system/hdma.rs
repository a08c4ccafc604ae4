//! The CGB's DMA into VRAM: blocks of 16 bytes, all at once or one in each HBlank.
//!
//! A block takes the buses between two instructions, ahead of any interrupt, and the CPU waits.

use super::System;
use crate::clock::{NEVER, TICKS_PER_DOT};
use crate::cpu::Cpu;
use crate::state::Archive;

const BLOCK: u16 = 16;
/// Two dots a byte, at either speed.
const BYTE_TICKS: u64 = 2 * TICKS_PER_DOT;
/// From a line's last pixel to the request for its block.
const REQUEST_DELAY: u64 = 2 * TICKS_PER_DOT;

#[derive(Clone, Debug)]
pub(super) struct Hdma {
    source: u16,
    /// Only 13 bits address VRAM, but all 16 count, and their overflow ends the transfer.
    destination: u16,
    /// Blocks left, less one, in seven bits.
    remaining: u8,
    /// A block is moved in each HBlank.
    paced: bool,
    /// A block is due; unless `paced`, all of them are.
    requested: bool,
    /// Whether the last look at the PPU found it in HBlank: a request needs the edge.
    in_hblank: bool,
}

impl Default for Hdma {
    fn default() -> Self {
        Self {
            source: 0xFFF0,
            destination: 0xFFF0,
            remaining: 0x7F,
            paced: false,
            requested: false,
            in_hblank: false,
        }
    }
}

impl Hdma {
    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("source", &mut self.source);
        archive.field("destination", &mut self.destination);
        archive.field("remaining", &mut self.remaining);
        archive.field("paced", &mut self.paced);
        archive.field("requested", &mut self.requested);
        archive.field("in_hblank", &mut self.in_hblank);
        self.source &= !(BLOCK - 1);
        self.destination &= !(BLOCK - 1);
    }
}

impl System {
    pub(super) fn read_hdma_status(&self) -> u8 {
        self.hdma.remaining | if self.hdma.paced { 0 } else { 0x80 }
    }

    pub(super) fn write_hdma(&mut self, now: u64, address: u16, value: u8) {
        let hdma = &mut self.hdma;
        let (high, low) = (u16::from(value) << 8, u16::from(value & 0xF0));
        match address {
            0xFF51 => hdma.source = (hdma.source & 0xFF) | high,
            0xFF52 => hdma.source = (hdma.source & 0xFF00) | low,
            0xFF53 => hdma.destination = (hdma.destination & 0xFF) | high,
            0xFF54 => hdma.destination = (hdma.destination & 0xFF00) | low,
            _ => self.write_hdma_control(now, value),
        }
    }

    fn write_hdma_control(&mut self, now: u64, value: u8) {
        self.catch_up_ppu(now);
        self.watch_for_hblank(now);
        let (was_paced, paced) = (self.hdma.paced, value & 0x80 != 0);
        (self.hdma.remaining, self.hdma.paced) = (value & 0x7F, paced);
        if !was_paced {
            self.hdma.requested = !paced;
            self.hdma.in_hblank = false;
        }
        self.look_up();
    }

    /// With the LCD off, the PPU looks as if it were in one long HBlank.
    fn hdma_sees_hblank(&mut self, now: u64) -> bool {
        !self.ppu.is_on()
            || self
                .ppu
                .hblank_start()
                .is_some_and(|start| start + REQUEST_DELAY <= now)
    }

    #[inline]
    pub(super) fn watch_for_hblank(&mut self, now: u64) {
        if self.hdma.paced {
            let in_hblank = self.hdma_sees_hblank(now);
            self.hdma.requested |= in_hblank && !self.hdma.in_hblank;
            self.hdma.in_hblank = in_hblank;
        }
    }

    #[inline]
    pub(super) fn hdma_is_due(&self) -> bool {
        self.hdma.requested
    }

    /// The next tick at which the PPU must be looked at: the start of HBlank, or its end.
    #[inline]
    pub(super) fn hdma_deadline(&mut self) -> u64 {
        if !self.hdma.paced || !self.ppu.is_on() {
            return NEVER;
        }
        match self.ppu.hblank_start() {
            Some(start) if !self.hdma.in_hblank => start + REQUEST_DELAY,
            Some(_) => self.ppu.next_line_time(),
            None => self.ppu.hblank_deadline(0) + REQUEST_DELAY,
        }
    }

    /// HDMA sleeps with the CPU. Returns whether that held back a block which was already due.
    pub(super) fn suspend_hdma(&mut self) -> bool {
        self.watch_for_hblank(self.now);
        self.hdma.requested
    }

    pub(super) fn run_hdma(&mut self, cpu: &mut Cpu) {
        // The next opcode is fetched first. That shows only if the transfer overwrites it.
        if self.prefetched.is_none() && (0x8000..0xA000).contains(&cpu.pc) {
            self.prefetched = Some(self.read(self.now, cpu.pc));
            cpu.pc = cpu.pc.wrapping_add(1);
        }
        self.hdma.requested = false;
        while self.move_block() && !self.hdma.paced {}
        self.now += self.divider.cycle();
    }

    /// Returns whether any blocks are left.
    fn move_block(&mut self) -> bool {
        let Hdma {
            source,
            destination,
            ..
        } = self.hdma;
        self.catch_up_ppu(self.now);
        let end = self.now + u64::from(BLOCK) * BYTE_TICKS;
        let undisturbed = self.shortcuts && !self.oam_dma.is_busy() && self.ppu.rests_until(end);
        if let Some(bytes) = self.plain_block(source).filter(|_| undisturbed) {
            self.ppu.poke_vram_block(destination, bytes);
            self.now = end;
        } else {
            (0..BLOCK).for_each(|offset| self.move_byte(source + offset, destination + offset));
        }

        let hdma = &mut self.hdma;
        hdma.source = source.wrapping_add(BLOCK);
        hdma.destination = destination.wrapping_add(BLOCK);
        hdma.remaining = hdma.remaining.wrapping_sub(1) & 0x7F;
        let more = hdma.remaining != 0x7F && hdma.destination != 0;
        hdma.paced &= more;
        more
    }

    fn plain_block(&self, source: u16) -> Option<[u8; BLOCK as usize]> {
        let bytes = match source {
            ..0x8000 if !self.is_booting() => {
                let source = usize::from(source);
                self.cartridge
                    .rom()
                    .get(self.cartridge.rom_offsets()[source >> 14] + source % 0x4000..)?
            }
            0xC000..0xE000 => &self.memory.work_ram[self.memory.work_index(source)..],
            _ => return None,
        };
        bytes.first_chunk().copied()
    }

    fn move_byte(&mut self, source: u16, destination: u16) {
        let byte = match source {
            0x8000..0xA000 | 0xE000.. => 0xFF,
            0xA000..0xC000 => self.cartridge.read_ram(self.now, source),
            _ => self.peek_memory(source),
        };
        self.now += BYTE_TICKS;
        self.run_oam_dma_under_hdma(self.now, source, byte);
        self.ppu.write_vram(self.now, destination, byte);
    }
}
