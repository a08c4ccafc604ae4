//! The registers from $FF00 up: which chip each belongs to, and the few that belong to none.

use super::{Events, System};
use crate::clock::NEVER;
use crate::interrupts::Interrupt;
use crate::state::Archive;

/// The CGB's registers that do little but hold a value.
#[derive(Clone, Debug, Default)]
pub(crate) struct ColorRegisters {
    /// KEY0, $FF4C: the mode that the boot ROM chooses.
    pub(crate) mode: u8,
    /// KEY1 bit 0: the next STOP switches speed.
    pub(crate) switch_armed: bool,
    /// RP, $FF56.
    pub(crate) infrared: u8,
    /// OPRI, $FF6C.
    pub(crate) object_priority: u8,
    /// $FF72 to $FF75.
    pub(crate) spare: [u8; 4],
}

impl ColorRegisters {
    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("key0", &mut self.mode);
        archive.field("switch_armed", &mut self.switch_armed);
        archive.field("rp", &mut self.infrared);
        archive.field("opri", &mut self.object_priority);
        archive.field("spare", &mut self.spare);
    }
}

impl System {
    /// Whether a register from $FF4C to $FF7F is there at all.
    fn has_color_register(&self, address: u16) -> bool {
        match address {
            0xFF4F | 0xFF68 | 0xFF6A | 0xFF72 | 0xFF73 | 0xFF75..=0xFF77 => self.model.is_color(),
            0xFF4C => self.model.is_color() && self.is_booting(),
            _ => self.cgb_mode,
        }
    }

    #[inline]
    pub(super) fn read_register(&mut self, now: u64, address: u16) -> u8 {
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
            0xFF4C..=0xFF7F if self.has_color_register(address) => self.read_color_register(now, address),
            0xFFFF => self.interrupts.enabled.bits(),
            _ => 0xFF,
        }
    }

    fn read_color_register(&mut self, now: u64, address: u16) -> u8 {
        let registers = &self.color_registers;
        match address {
            0xFF4D => (u8::from(self.divider.double_speed) << 7) | 0x7E | u8::from(registers.switch_armed),
            0xFF4F | 0xFF68..=0xFF6B => self.ppu.read(now, address),
            0xFF55 => self.read_hdma_status(),
            // The port sees its own lamp.
            0xFF56 => registers.infrared | if registers.infrared == 0xC1 { 0x3C } else { 0x3E },
            0xFF6C => registers.object_priority | 0xFE,
            0xFF70 => self.memory.bank | 0xF8,
            0xFF72..=0xFF74 => registers.spare[usize::from(address - 0xFF72)],
            0xFF75 => registers.spare[3] | 0x8F,
            0xFF76 | 0xFF77 => self.apu.read(now, &self.divider, address),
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

    #[inline]
    pub(super) fn write_register(&mut self, now: u64, address: u16, value: u8) {
        match address {
            0xFF00 => self.write_joypad(value),
            0xFF01 | 0xFF02 => {
                self.catch_up_serial(now);
                if self.serial.write(now, &self.divider, address, value, self.cgb_mode) {
                    self.events.insert(Events::SERIAL);
                }
                self.look_up();
            }
            0xFF04 => {
                self.reset_divider(now);
                self.look_up();
            }
            0xFF05..=0xFF07 => {
                self.catch_up_timer(now);
                self.timer.write(now, &self.divider, address, value);
                self.look_up();
            }
            0xFF0F => {
                // The write wins over a request in the dot that follows it.
                self.catch_up_interrupts(now + crate::clock::TICKS_PER_DOT);
                self.interrupts.requested = Interrupt::from_bits_truncate(value);
                self.look_up();
            }
            0xFF10..=0xFF3F => self.apu.write(now, &self.divider, address, value),
            0xFF46 => self.start_oam_dma(now, value),
            0xFF40..=0xFF4B => {
                if self.ppu.write_moves_deadline(address, value) {
                    self.look_up();
                }
                self.ppu.write(now, address, value);
            }
            0xFF50 if value & 1 != 0 && self.is_booting() => self.unmap_boot_rom(now),
            0xFF4C..=0xFF7F if self.has_color_register(address) => self.write_color_register(now, address, value),
            0xFFFF => {
                self.interrupts.enabled = Interrupt::from_bits_retain(value);
                self.look_up();
            }
            _ => {}
        }
    }

    fn write_joypad(&mut self, value: u8) {
        let player = self.super_screen.as_mut().map_or(0, |screen| screen.write_joypad(value));
        self.joypad.write(value, player, &mut self.interrupts.requested);
        if !self.interrupts.pending().is_empty() || self.super_screen.is_some() {
            self.look_up();
        }
    }

    fn write_color_register(&mut self, now: u64, address: u16, value: u8) {
        let registers = &mut self.color_registers;
        match address {
            0xFF4C => registers.mode = value,
            0xFF4D => registers.switch_armed = value & 1 != 0,
            0xFF4F if self.cgb_mode => self.ppu.write(now, address, value),
            0xFF68..=0xFF6B => self.ppu.write(now, address, value),
            0xFF51..=0xFF55 => self.write_hdma(now, address, value),
            0xFF56 => registers.infrared = value & 0xC1,
            0xFF6C => registers.object_priority = value & 1,
            0xFF70 => {
                self.memory.bank = value & 7;
                self.remap();
            }
            0xFF72..=0xFF75 => registers.spare[usize::from(address - 0xFF72)] = value,
            _ => {}
        }
    }

    fn unmap_boot_rom(&mut self, now: u64) {
        self.boot_rom = None;
        self.ppu.advance(now);
        self.lock_mode();
        self.remap();
    }

    /// KEY0 and OPRI take effect, for good, when the boot ROM hands over.
    pub(crate) fn lock_mode(&mut self) {
        let registers = &self.color_registers;
        self.cgb_mode = self.model.is_color() && registers.mode & 0xC == 0;
        self.ppu.set_cgb_mode(self.cgb_mode, self.model.is_color() && registers.object_priority == 0);
    }
}
