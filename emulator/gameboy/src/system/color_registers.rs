//! The registers from $FF4C up that only a CGB has, and the modes that hide them.

use super::System;
use crate::archive::Archive;

/// KEY0: the CGB imitates a DMG.
const DMG_MODE: u8 = 4;
/// KEY0: the little-known PGB mode, which overrides [`DMG_MODE`]. The PPU works as for a DMG game,
/// with no palette access or HDMA, but the CGB's other registers stay (docboy `cgb_dmg_ext_mode`).
const EXTERNAL_LCD: u8 = 8;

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
    #[inline]
    pub(super) fn has_color_register(&self, address: u16) -> bool {
        match address {
            0xFF4F | 0xFF68 | 0xFF6A | 0xFF72 | 0xFF73 | 0xFF75..=0xFF77 => self.model.is_color(),
            0xFF4C => self.model.is_color() && self.is_booting(),
            0xFF51..=0xFF55 | 0xFF69 | 0xFF6B if !self.is_booting() => {
                self.model.is_color() && self.color_registers.mode & (DMG_MODE | EXTERNAL_LCD) == 0
            }
            _ => self.cgb_mode,
        }
    }

    pub(super) fn read_color_register(&mut self, now: u64, address: u16) -> u8 {
        let registers = &self.color_registers;
        match address {
            0xFF4D => {
                (u8::from(self.divider.double_speed) << 7) | 0x7E | u8::from(registers.switch_armed)
            }
            0xFF4F | 0xFF68..=0xFF6B => self.ppu.read(now, address),
            0xFF55 => self.read_hdma_status(),
            // The infrared port never sees light.
            0xFF56 => registers.infrared | 0x3E,
            0xFF6C => registers.object_priority | 0xFE,
            0xFF70 => self.memory.bank | 0xF8,
            0xFF72..=0xFF74 => registers.spare[usize::from(address - 0xFF72)],
            0xFF75 => registers.spare[3] | 0x8F,
            0xFF76 | 0xFF77 => self.apu.read(now, &self.divider, address),
            _ => 0xFF,
        }
    }

    pub(super) fn write_color_register(&mut self, now: u64, address: u16, value: u8) {
        let registers = &mut self.color_registers;
        match address {
            0xFF4C => registers.mode = value,
            0xFF4D => registers.switch_armed = value & 1 != 0,
            0xFF4F if self.cgb_mode => self.ppu.write_color_register(now, address, value),
            0xFF68..=0xFF6B => self.ppu.write_color_register(now, address, value),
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

    pub(super) fn unmap_boot_rom(&mut self, now: u64) {
        self.boot_rom = None;
        self.ppu.advance(now);
        self.lock_mode();
        self.remap();
    }

    /// KEY0 and OPRI take effect, for good, when the boot ROM hands over.
    pub(crate) fn lock_mode(&mut self) {
        let registers = &self.color_registers;
        let mode = registers.mode & (DMG_MODE | EXTERNAL_LCD);
        self.cgb_mode = self.model.is_color() && mode != DMG_MODE;
        self.ppu.set_cgb_mode(
            self.model.is_color() && mode == 0,
            self.model.is_color() && registers.object_priority == 0,
        );
    }
}
