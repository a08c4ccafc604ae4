//! The APU as each boot ROM leaves it.

use super::{Apu, TICKS_PER_CLOCK, length::TRIGGER, registers::*, sequencer::Sequencer};
use crate::{Model, clock::Divider};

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

/// Where the chime, faded out but still running, has got to at hand-over.
struct Handover {
    sequencer_step: u8,
    /// The clocks since the APU was switched on, modulo 4.
    phase: u64,
    duty_position: u8,
    counts_to_step: u16,
}

const DMG: Handover = Handover {
    sequencer_step: 1,
    phase: 0,
    duty_position: 2,
    counts_to_step: 7,
};
const CGB: Handover = Handover {
    sequencer_step: 0,
    phase: 0,
    duty_position: 6,
    counts_to_step: 7,
};

impl Apu {
    pub(crate) fn after_boot(model: Model, now: u64, divider: &Divider) -> Self {
        let handover = if model.is_color() { CGB } else { DMG };
        let mut apu = Self::new(model);
        apu.clock = now / TICKS_PER_CLOCK;
        for (address, value) in CHIME {
            apu.write(now, divider, address, value);
        }
        if model.is_color() {
            apu.wave.generator.ram = std::array::from_fn(|i| [0x00, 0xFF][i % 2]);
        }
        apu.powered_at = apu.clock.wrapping_sub(handover.phase) % 4;
        apu.sequencer = Sequencer::resume(now, divider, handover.sequencer_step);
        // The Super Game Boy's boot ROM leaves the chime to the SNES.
        if !model.is_super() {
            apu.squares[0].length.write_control(TRIGGER, false);
            let chime = &mut apu.squares[0].generator;
            chime.resume(handover.duty_position, handover.counts_to_step);
            chime.envelope.fade_out();
        }
        apu.reconnect();
        apu.mixer.changed = false;
        apu
    }
}
