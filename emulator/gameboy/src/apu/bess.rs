//! The APU in the terms of BESS, for states that pass between emulators. Both calls take the 128
//! registers from $FF00.

use super::{Apu, length::TRIGGER, registers::*};
use crate::clock::Divider;

const NR13: usize = 0x13;
const NR14: usize = 0x14;

fn index(address: u16) -> usize {
    usize::from(address & 0x7F)
}

impl Apu {
    /// Gives the registers as they were written, with the bits that cannot be read.
    pub(crate) fn save_bess(&self, io: &mut [u8; 0x80]) {
        io[index(NR10)..][..REGISTER_COUNT].copy_from_slice(&self.registers);
        io[index(WAVE_RAM)..][..16].copy_from_slice(&self.wave.generator.ram);
        // The sweep may have moved channel 1's period since.
        let [low, high] = self.squares[0].generator.period.to_le_bytes();
        (io[NR13], io[NR14]) = (low, io[NR14] & !7 | high);
    }

    /// Writes the registers to an APU fresh from power-on. No note starts.
    pub(crate) fn load_bess(&mut self, now: u64, divider: &Divider, io: &[u8; 0x80]) {
        for address in [NR52]
            .into_iter()
            .chain(NR10..NR52)
            .chain(WAVE_RAM..WAVE_RAM + 16)
        {
            let trigger = if address < NR50 && (address - NR10) % 5 == 4 {
                TRIGGER
            } else {
                0
            };
            self.write(now, divider, address, io[index(address)] & !trigger);
        }
    }
}
