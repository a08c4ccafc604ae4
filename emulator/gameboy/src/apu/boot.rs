//! The APU as each boot ROM leaves it.

use super::{Apu, registers::*, sequencer::Sequencer};
use crate::{Model, boot::QUICKEST_CGB_BOOT, clock::Divider};

/// The writes that set up the start-up chime, in channel 1.
const CHIME: [(u16, u8); 7] = [
    (NR52, 0x80),
    (0xFF11, 0x80),
    (0xFF12, 0xF3),
    (NR51, 0xF3),
    (NR50, 0x77),
    (0xFF13, 0xC1),
    (0xFF14, 0x07),
];

/// Wave RAM powers on differently in each DMG; this is one console's.
pub(super) const DMG_WAVE_RAM: [u8; 16] = [
    0x84, 0x40, 0x43, 0xAA, 0x2D, 0x78, 0x92, 0x3C, 0x60, 0x59, 0x59, 0xB0, 0x34, 0xB8, 0x2E, 0xDA,
];

/// Where the chime, faded out but still running, has got to near hand-over (gambatte's
/// `ch1_init_pos` and `*_init_*_counter_timing`).
struct Chime {
    sequencer_step: u8,
    duty_position: u8,
    counts_to_step: u16,
}

const DMG: Chime = Chime {
    sequencer_step: 1,
    duty_position: 2,
    counts_to_step: 7,
};
/// This is at the divider count of the CGB's quickest boot. Slower ones run on from it.
const CGB: Chime = Chime {
    sequencer_step: 0,
    duty_position: 6,
    counts_to_step: 39,
};

impl Apu {
    pub(crate) fn after_boot(model: Model, now: u64, divider: &Divider) -> Self {
        let (chime, start_count) = if model.is_color() {
            (CGB, QUICKEST_CGB_BOOT)
        } else {
            (DMG, divider.start_count)
        };
        let start = now - 2 * u64::from(divider.start_count.saturating_sub(start_count));
        let divider = &Divider {
            start,
            start_count,
            ..*divider
        };
        let mut apu = Self::new(model);
        for (address, value) in CHIME {
            apu.write(start, divider, address, value);
        }
        if model.is_color() {
            apu.wave.generator.ram = std::array::from_fn(|i| [0x00, 0xFF][i % 2]);
        }
        apu.sequencer = Sequencer::resume(start, divider, chime.sequencer_step);
        // The Super Game Boy's boot ROM leaves the chime to the SNES.
        if !model.is_super() {
            let square = &mut apu.squares[0].generator;
            square.resume(chime.duty_position, chime.counts_to_step);
            square.envelope.fade_out();
            apu.reconnect();
        }
        apu.catch_up(now, divider);
        apu
    }
}
