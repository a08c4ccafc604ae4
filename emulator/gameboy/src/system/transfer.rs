//! The system in a saved state.

use super::{POWER_ON, System};
use crate::archive::Archive;
use crate::clock::{NEVER, TICKS_PER_SECOND};
use std::sync::Arc;

impl System {
    /// Every chip must have caught up. `boot_rom` is the one that this machine was given, if any.
    pub(crate) fn transfer(&mut self, archive: &mut Archive, boot_rom: Option<&Arc<[u8]>>) {
        archive.time("now", &mut self.now);
        let mut booting = self.is_booting();
        archive.field("booting", &mut booting);
        self.boot_rom = boot_rom.filter(|_| booting).cloned();
        archive.field("cgb_mode", &mut self.cgb_mode);
        let mut prefetched = [
            u8::from(self.prefetched.is_some()),
            self.prefetched.unwrap_or(0),
        ];
        archive.field("prefetched", &mut prefetched);
        self.prefetched = (prefetched[0] != 0).then_some(prefetched[1]);
        archive.group("sleep", |archive| self.sleep.transfer(archive));
        archive.group("divider", |archive| self.divider.transfer(archive));
        archive.group("interrupts", |archive| self.interrupts.transfer(archive));
        archive.group("color", |archive| self.color_registers.transfer(archive));
        archive.group("oam_dma", |archive| self.oam_dma.transfer(archive));
        archive.group("hdma", |archive| self.hdma.transfer(archive));
        archive.group("timer", |archive| self.timer.transfer(archive));
        archive.group("serial", |archive| self.serial.transfer(archive));
        archive.group("joypad", |archive| self.joypad.transfer(archive));
        archive.group("apu", |archive| self.apu.transfer(archive));
        archive.field("svbk", &mut self.memory.bank);
        archive.field("high_ram", &mut self.memory.high_ram);
        archive.field("work_ram", &mut self.memory.work_ram);
        archive.group("cartridge", |archive| self.cartridge.transfer(archive));
        if let Some(screen) = &mut self.super_screen {
            archive.group("sgb", |archive| screen.transfer(archive));
        }
        archive.group("ppu", |archive| self.ppu.transfer(archive));

        if archive.is_loading() {
            self.ppu.set_double_speed(self.divider.double_speed);
            self.remap();
            // A chip that was far behind would take for ever to catch up, and one near tick 0 would
            // have no room to look back.
            let near =
                |time: u64| time.abs_diff(self.now) < TICKS_PER_SECOND && time >= POWER_ON / 2;
            let in_step = (POWER_ON..NEVER / 8).contains(&self.now)
                && self.ppu.beam_time().is_none_or(near)
                && near(self.apu.time())
                && near(self.timer.time())
                && self.oam_dma.has_caught_up(self.now);
            if !in_step {
                archive.reject("now");
            }
        }
    }
}
