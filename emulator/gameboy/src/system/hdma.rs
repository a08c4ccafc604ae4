//! The CGB's DMA into VRAM: blocks of 16 bytes, all at once or one in each HBlank.
//!
//! A block takes the buses between two instructions, ahead of any interrupt, and the CPU waits.

use super::{Sleep, System};
use crate::archive::Archive;
use crate::clock::NEVER;
use crate::cpu::Cpu;
use crate::ppu::DMA_BYTE_TICKS;

const BLOCK: u16 = 16;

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
    /// The HBlank that last had its block, by the tick at which its line began.
    served: u64,
    /// The CPU fell asleep in an HBlank. A request needs the edge, so if it also wakes in one,
    /// HDMA takes the two for the same.
    slept_in_hblank: bool,
    /// The CPU fell asleep with a block already due.
    deferred: bool,
}

impl Default for Hdma {
    /// As the boot ROM's own transfer leaves it.
    fn default() -> Self {
        Self {
            source: 0xD430,
            destination: 0x99D0,
            remaining: 0x7F,
            paced: false,
            requested: false,
            served: NEVER,
            slept_in_hblank: false,
            deferred: false,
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
        archive.time("served", &mut self.served);
        archive.field("slept_in_hblank", &mut self.slept_in_hblank);
        archive.field("deferred", &mut self.deferred);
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
        self.watch_for_hblank(now);
        let (was_paced, paced) = (self.hdma.paced, value & 0x80 != 0);
        (self.hdma.remaining, self.hdma.paced) = (value & 0x7F, paced);
        if !was_paced {
            self.hdma.requested = !paced;
            self.hdma.served = NEVER;
        }
        self.end_stretch();
    }

    /// Asks for a block if a paced transfer finds an HBlank that has not had one.
    #[inline]
    pub(super) fn watch_for_hblank(&mut self, now: u64) {
        if self.hdma.paced {
            self.catch_up_ppu(now);
            let same = std::mem::take(&mut self.hdma.slept_in_hblank);
            if let Some(hblank) = self.ppu.hblank_for_hdma() {
                self.hdma.requested |=
                    std::mem::replace(&mut self.hdma.served, hblank) != hblank && !same;
            }
        }
    }

    #[inline]
    pub(super) fn hdma_is_due(&self) -> bool {
        self.hdma.requested
    }

    #[inline]
    pub(super) fn hdma_deadline(&mut self) -> u64 {
        if self.hdma.paced {
            self.ppu.hdma_deadline()
        } else {
            NEVER
        }
    }

    /// HDMA sleeps with the CPU. Returns whether that held back a block which was already due.
    pub(super) fn suspend_hdma(&mut self) -> bool {
        self.watch_for_hblank(self.now);
        self.hdma.slept_in_hblank = self.hdma.paced && self.ppu.hblank_for_hdma().is_some();
        self.hdma.deferred = self.hdma.requested;
        self.hdma.deferred
    }

    /// A block that falls due just as STOP doubles the speed is moved during the pause, but is not
    /// counted, and ends the transfer (gambatte `hdma_transition_speedchange_*`).
    pub(super) fn finish_hdma_in_speed_switch(&mut self) {
        if self.hdma.deferred
            && self.divider.double_speed
            && matches!(self.sleep, Sleep::Halted { until } if until != NEVER)
        {
            let remaining = self.hdma.remaining;
            self.move_block(0xFF);
            self.hdma = Hdma {
                remaining,
                paced: false,
                requested: false,
                deferred: false,
                ..self.hdma
            };
        }
    }

    pub(super) fn run_hdma(&mut self, cpu: &mut Cpu) {
        // The next opcode is fetched first. That shows if the transfer overwrites it, and it is
        // what the first read from an impossible source finds on the bus.
        if self.prefetched.is_none() && (0x8000..0xA000).contains(&cpu.pc) {
            self.prefetched = Some(self.read(self.now, cpu.pc));
            cpu.pc = cpu.pc.wrapping_add(1);
        }
        let mut open_bus = if cpu.pc < 0xFE00 {
            self.peek_memory(cpu.pc)
        } else {
            0xFF
        };
        self.hdma.requested = false;
        while self.move_block(open_bus) && !self.hdma.paced {
            open_bus = 0xFF;
        }
        if std::mem::take(&mut self.hdma.deferred) {
            // That fetch was made before the CPU slept, and its instruction comes before any interrupt.
            self.interrupts.enabled_at = self.now;
        } else {
            self.now += self.divider.cycle();
        }
    }

    /// Returns whether any blocks are left.
    fn move_block(&mut self, open_bus: u8) -> bool {
        let Hdma {
            source,
            destination,
            ..
        } = self.hdma;
        self.catch_up_ppu(self.now);
        let undisturbed = self.shortcuts && !self.oam_dma.is_busy();
        let block = self.plain_bytes_from(source).first_chunk().copied();
        if let Some(bytes) = block.filter(|_| undisturbed) {
            self.ppu
                .write_vram_block_by_dma(self.now + DMA_BYTE_TICKS, destination, bytes);
            self.now += u64::from(BLOCK) * DMA_BYTE_TICKS;
        } else {
            for offset in 0..BLOCK {
                self.move_byte(
                    source + offset,
                    destination + offset,
                    if offset == 0 { open_bus } else { 0xFF },
                );
            }
        }

        let hdma = &mut self.hdma;
        hdma.source = source.wrapping_add(BLOCK);
        hdma.destination = destination.wrapping_add(BLOCK);
        hdma.remaining = hdma.remaining.wrapping_sub(1) & 0x7F;
        let more = hdma.remaining != 0x7F && hdma.destination != 0;
        hdma.paced &= more;
        more
    }

    fn move_byte(&mut self, source: u16, destination: u16, open_bus: u8) {
        let byte = match source {
            0x8000..0xA000 | 0xE000.. => open_bus,
            0xA000..0xC000 => self.cartridge.read_ram(self.now, source),
            _ => self.peek_memory(source),
        };
        self.now += DMA_BYTE_TICKS;
        self.run_oam_dma_under_hdma(self.now, source, byte);
        self.ppu.write_vram_by_dma(self.now, destination, byte);
    }
}
