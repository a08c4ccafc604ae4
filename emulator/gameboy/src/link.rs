//! The link cable: two consoles in lockstep.

use crate::gameboy::GameBoy;
use crate::system::Events;

/// The most ticks that one console runs ahead of the other: a quarter of a bit at the usual rate.
const STRIDE: u64 = 256;

/// Runs both consoles for `ticks`, always the one that is behind.
pub(crate) fn run(mut consoles: [&mut GameBoy; 2], ticks: u64) {
    // Each overshoots by part of an instruction. Counting from the last goal keeps that from adding up.
    let starts = consoles
        .each_ref()
        .map(|console| console.system.now - console.link_overshoot.min(console.system.now));
    loop {
        let elapsed = [0, 1].map(|side| consoles[side].system.now - starts[side]);
        let behind = usize::from(elapsed[1] < elapsed[0]);
        if elapsed[behind] >= ticks {
            for (console, elapsed) in consoles.iter_mut().zip(elapsed) {
                console.link_overshoot = elapsed - ticks;
            }
            return;
        }
        let [first, second] = &mut consoles;
        let (this, other) = if behind == 0 {
            (first, second)
        } else {
            (second, first)
        };
        let (system, other) = (&mut *this.system, &mut *other.system);
        system.serial.listen_to(&other.serial);
        let target = starts[behind] + (elapsed[1 - behind] + STRIDE).min(ticks);
        system.run(&mut this.cpu, target, Events::SERIAL);
        system
            .serial
            .clock_into(&mut other.serial, &mut other.interrupts.requested);
    }
}
