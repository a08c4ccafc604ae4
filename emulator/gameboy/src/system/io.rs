//! The registers from $FF00 up: which chip each belongs to.

use super::{Events, System};
use crate::clock::NEVER;
use crate::interrupts::Interrupt;

impl System {
    /// LY and STAT are polled, so they come first.
    #[inline(always)]
    pub(super) fn read_register(&mut self, now: u64, address: u16) -> u8 {
        match address {
            0xFF41 => self.ppu.read(now, 0xFF41),
            0xFF44 => self.ppu.read(now, 0xFF44),
            _ => self.read_other_register(now, address),
        }
    }

    #[inline(never)]
    fn read_other_register(&mut self, now: u64, address: u16) -> u8 {
        match address {
            0xFF00 => self.joypad.read(),
            0xFF01 | 0xFF02 => {
                self.catch_up_serial(now);
                self.serial.read(address, self.cgb_mode)
            }
            0xFF04 => (self.divider.count(now) >> 8) as u8,
            0xFF05..=0xFF07 => {
                self.catch_up_timer(now);
                self.timer.read(address)
            }
            0xFF0F => {
                self.catch_up_interrupts(now);
                self.interrupts.requested.bits() | 0xE0
            }
            0xFF10..=0xFF3F => self.apu.read(now, &self.divider, address),
            0xFF46 => self.oam_dma.source,
            0xFF40..=0xFF4B => self.ppu.read(now, address),
            0xFF4C..=0xFF7F if self.has_color_register(address) => {
                self.read_color_register(now, address)
            }
            0xFFFF => self.interrupts.enabled.bits(),
            _ => 0xFF,
        }
    }

    /// The first tick at which an address that was just read might read differently by itself.
    pub(super) fn stable_until(&mut self, now: u64, address: u16) -> u64 {
        match address {
            _ if self.oam_dma.is_busy() => 0,
            ..0x8000 | 0xC000..0xFE00 | 0xFF00 | 0xFF80.. => NEVER,
            0xFF01 | 0xFF02 => self.serial.next_bit(),
            0xFF04 => self.divider.next_fall(now, 7),
            0xFF0F => self.interrupt_deadline(Interrupt::all()),
            0xFF40..=0xFF4B => self.ppu.stable_until(address),
            // Blocks of HDMA come at deadlines.
            0xFF55 => NEVER,
            _ => 0,
        }
    }

    /// The registers of raster effects are written thousands of times a frame, so they come first.
    #[inline(always)]
    pub(super) fn write_register(&mut self, now: u64, address: u16, value: u8) {
        match address {
            0xFF40 => self.write_ppu(now, 0xFF40, value),
            0xFF42 => self.write_ppu(now, 0xFF42, value),
            0xFF43 => self.write_ppu(now, 0xFF43, value),
            0xFF47 => self.write_ppu(now, 0xFF47, value),
            0xFF69 | 0xFF6B if self.has_color_register(0xFF69) => {
                self.ppu.write_color_register(now, address, value)
            }
            _ => self.write_other_register(now, address, value),
        }
    }

    #[inline(always)]
    fn write_ppu(&mut self, now: u64, address: u16, value: u8) {
        if self.ppu.write(now, address, value) {
            self.reschedule();
        }
    }

    #[inline(never)]
    fn write_other_register(&mut self, now: u64, address: u16, value: u8) {
        match address {
            0xFF00 => self.write_joypad(value),
            0xFF01 | 0xFF02 => {
                self.catch_up_serial(now);
                if self
                    .serial
                    .write(now, &self.divider, address, value, self.cgb_mode)
                {
                    self.events.insert(Events::SERIAL);
                }
                self.reschedule();
            }
            0xFF04 => {
                self.reset_divider(now);
                self.reschedule();
            }
            0xFF05..=0xFF07 => {
                self.catch_up_timer(now);
                self.timer.write(now, &self.divider, address, value);
                self.reschedule();
            }
            0xFF0F => {
                // The write wins over a request in the dot that follows it.
                self.catch_up_interrupts(now + crate::clock::TICKS_PER_DOT);
                self.interrupts.requested = Interrupt::from_bits_truncate(value);
                self.reschedule();
            }
            0xFF10..=0xFF3F => {
                self.apu.write(now, &self.divider, address, value);
                if self.apu.has_stray_fetch() {
                    self.end_stretch();
                }
            }
            0xFF46 => {
                self.start_oam_dma(now, value);
                if self.oam_dma_reads_cartridge_bus() {
                    self.end_stretch();
                }
            }
            0xFF40..=0xFF4B => self.write_ppu(now, address, value),
            0xFF50 if value & 1 != 0 && self.is_booting() => {
                self.unmap_boot_rom(now);
                self.reschedule();
            }
            0xFF4C..=0xFF7F if self.has_color_register(address) => {
                self.write_color_register(now, address, value)
            }
            0xFFFF => {
                self.interrupts.enabled = Interrupt::from_bits_retain(value);
                self.reschedule();
            }
            _ => {}
        }
    }

    fn write_joypad(&mut self, value: u8) {
        let player = self
            .super_screen
            .as_mut()
            .map_or(0, |screen| screen.write_joypad(value));
        self.joypad
            .write(value, player, &mut self.interrupts.requested);
        if !self.interrupts.pending().is_empty() || self.super_screen.is_some() {
            self.end_stretch();
        }
    }
}
