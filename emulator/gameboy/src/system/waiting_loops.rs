//! The shortcut for loops that only wait, for LY, STAT or a flag that an interrupt will set.
//!
//! Such a loop is found by trying it. If one turn leaves the registers as they were and changes no
//! memory, then so will every later turn, until something that it reads changes by itself. Those
//! turns are skipped. The one loop that is known by its bytes instead is the one that counts a
//! register down.

use super::System;
use super::watched_bus::{AccessKind, Watcher};
use crate::clock::NEVER;
use crate::cpu::Cpu;

/// The most instructions that one turn may have.
const LONGEST_TURN: usize = 24;
/// Skipping fewer turns than this does not pay for the trial.
const WORTHWHILE_TURNS: u64 = 12;

/// Which loops are worth a trial. This affects speed only, and is no part of the machine's state.
#[derive(Clone)]
pub(super) struct LoopHints {
    /// By the low bits of a loop's address: turns to run before the next trial.
    patience: [u16; 256],
    /// What `patience` was last set to. It doubles with each trial that does not pay.
    penalty: [u16; 256],
    /// The start of the loop that is to be tried next.
    due: Option<u16>,
}

impl LoopHints {
    pub(super) fn new() -> Self {
        Self {
            patience: [1; _],
            penalty: [1; _],
            due: None,
        }
    }

    #[inline(always)]
    pub(super) fn is_worth_a_trial(&mut self, start: u16) -> bool {
        let patience = &mut self.patience[usize::from(start as u8)];
        *patience = patience.wrapping_sub(1);
        if *patience == 0 {
            *patience = 1;
            self.due = Some(start);
            return true;
        }
        false
    }

    #[inline]
    pub(super) fn take_trial(&mut self, pc: u16) -> bool {
        self.due.take() == Some(pc)
    }

    fn record(&mut self, start: u16, paid: bool) {
        let slot = usize::from(start as u8);
        self.penalty[slot] = if paid {
            1
        } else {
            (self.penalty[slot] * 2).min(4096)
        };
        self.patience[slot] = self.penalty[slot];
    }
}

/// Watches one turn of a loop.
struct Trial {
    /// So far, nothing but the registers has changed.
    harmless: bool,
    /// For how many ticks after it was made every read is sure to give the same again.
    slack: u64,
}

impl Watcher for Trial {
    fn access(&mut self, system: &mut System, kind: AccessKind, address: u16, value: u8) {
        if kind == AccessKind::Write {
            // A call pushes the same return address every turn.
            let old = system
                .memory
                .mapped_ram(address)
                .copied()
                .or(system.memory.high(address).copied());
            self.harmless &= old == Some(value);
        } else {
            let until = system.stable_until(system.now, address);
            self.slack = self.slack.min(until.saturating_sub(system.now + 1));
        }
    }

    fn side_effect(&mut self) {
        self.harmless = false;
    }
}

impl System {
    /// `dec r; jr nz` back to it: the usual way to wait for OAM DMA, or for a dot of the line. All
    /// turns but the last before the deadline are skipped; that one sets the flags.
    fn skip_countdown(&mut self, cpu: &mut Cpu) -> bool {
        const TURN_CYCLES: u64 = 4;
        let code = [0, 1, 2].map(|offset| self.plain_byte(cpu.pc.wrapping_add(offset)));
        let [Some(decrement), Some(0x20), Some(0xFD)] = code else {
            return false;
        };
        let start = cpu.pc;
        let mut registers = cpu.registers();
        let counter = match decrement {
            0x05 => &mut registers.b,
            0x0D => &mut registers.c,
            0x15 => &mut registers.d,
            0x1D => &mut registers.e,
            0x3D => &mut registers.a,
            _ => return false,
        };
        let period = TURN_CYCLES * self.divider.cycle();
        let turns = u64::from(counter.wrapping_sub(1))
            .min(self.deadline.saturating_sub(self.now + 1) / period);
        *counter = counter.wrapping_sub(turns as u8);
        *cpu = Cpu::new(registers);
        self.now += turns * period;
        self.loop_hints.record(start, turns >= WORTHWHILE_TURNS / 2);
        true
    }

    fn plain_byte(&mut self, address: u16) -> Option<u8> {
        self.mapped_rom(address)
            .or_else(|| self.memory.plain_ram_from(address)?.first().copied())
    }

    /// Runs the loop that starts at PC for a turn, and skips as many more as are sure to be alike.
    pub(super) fn skip_waiting_loop(&mut self, cpu: &mut Cpu) {
        if self.skip_countdown(cpu) {
            return;
        }
        let (before, began) = (cpu.registers(), self.now);
        let mut trial = Trial {
            harmless: true,
            slack: NEVER,
        };
        for _ in 0..LONGEST_TURN {
            self.step_watched(cpu, &mut trial);
            if cpu.pc == before.pc || !trial.harmless || self.now >= self.deadline {
                break;
            }
        }
        if trial.harmless && self.now >= self.deadline {
            return;
        }
        let mut turns = 0;
        if trial.harmless && cpu.registers() == before {
            let period = self.now - began;
            turns = trial.slack.min(self.deadline - self.now) / period;
            self.now += turns * period;
        }
        self.loop_hints.record(before.pc, turns >= WORTHWHILE_TURNS);
    }
}
