//! HALT, STOP and the speed switch: the ways in which the CPU's clock stops.

use super::System;
use crate::archive::Archive;
use crate::clock::{Divider, NEVER, TICKS_PER_DOT, TICKS_PER_FRAME};
use crate::cpu::Cpu;
use crate::model::Model;

/// After a speed switch the CPU sleeps until the divider has counted this far.
const SWITCH_PAUSE: u64 = 0x2_0004;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sleep {
    Awake,
    /// Until an enabled interrupt is requested or, after a speed switch, until a tick.
    Halted {
        until: u64,
    },
    /// Until a button is pressed. The divider stands still.
    Stopped,
    /// For good, after this illegal opcode.
    Locked(u8),
}

impl Sleep {
    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        let (mut kind, mut until, mut opcode) = match *self {
            Self::Awake => (0u8, NEVER, 0),
            Self::Halted { until } => (1, until, 0),
            Self::Stopped => (2, NEVER, 0),
            Self::Locked(opcode) => (3, NEVER, opcode),
        };
        archive.field("kind", &mut kind);
        archive.time("until", &mut until);
        archive.field("opcode", &mut opcode);
        *self = match kind {
            0 => Self::Awake,
            1 => Self::Halted { until },
            2 => Self::Stopped,
            _ => Self::Locked(opcode),
        };
    }
}

impl System {
    pub(super) fn halt(&mut self, cpu: &Cpu) {
        self.catch_up_enabled_interrupts(self.now);
        if !self.interrupts.pending().is_empty() {
            // The HALT bug: the next opcode is fetched, but PC does not move past it.
            self.prefetched = Some(self.read(self.now, cpu.pc));
            return;
        }
        if self.suspend_hdma() {
            self.prefetched = Some(self.read(self.now, cpu.pc));
        }
        self.now += self.divider.cycle();
        self.fall_asleep(Sleep::Halted { until: NEVER }, self.now);
    }

    fn fall_asleep(&mut self, sleep: Sleep, now: u64) {
        self.pause_oam_dma(now);
        self.sleep = sleep;
    }

    fn wake(&mut self) {
        self.sleep = Sleep::Awake;
        self.resume_oam_dma();
    }

    /// Sleeps for a machine cycle, and for as many more before `limit` as nothing can happen in.
    pub(super) fn sleep_until(&mut self, limit: u64) {
        match self.sleep {
            Sleep::Halted { until } => self.stay_halted(limit, until),
            Sleep::Stopped => self.stay_stopped(limit),
            _ => self.skip_to(limit.min(self.ppu.frame_deadline())),
        }
    }

    /// Lets whole machine cycles pass, at least one, until `target`.
    #[inline]
    fn skip_to(&mut self, target: u64) {
        let cycle = self.divider.cycle();
        self.now += (target.saturating_sub(self.now + 1) | (cycle - 1)) + 1;
    }

    fn stay_halted(&mut self, limit: u64, until: u64) {
        // The clock needs some notice to start again: half a machine cycle, or on a CGB a whole one.
        let notice = self.divider.cycle() >> u8::from(!self.model.is_color());
        let waking = if self.interrupts.pending().is_empty() {
            self.next_interrupt + notice
        } else {
            0
        };
        self.skip_to(waking.min(self.ppu.frame_deadline()).min(limit).min(until));
        self.catch_up_enabled_interrupts(self.now - notice);
        if !self.interrupts.pending().is_empty() || self.now >= until {
            self.wake();
        }
    }

    /// What STOP does depends on the buttons, on KEY1, and on whether an interrupt is pending, in
    /// which case the byte after it is not skipped.
    pub(super) fn stop(&mut self, cpu: &mut Cpu) {
        self.catch_up_interrupts(self.now);
        let pending = !self.interrupts.pending().is_empty();
        if self.joypad.is_pressed() {
            if !pending {
                cpu.pc = cpu.pc.wrapping_add(1);
                self.halt(cpu);
            }
            return;
        }
        let skipped = self.read(self.now, cpu.pc);
        cpu.pc = cpu.pc.wrapping_add(1);
        if self.suspend_hdma() || pending {
            self.prefetched = Some(skipped);
        }
        if self.color_registers.switch_armed {
            self.switch_speed(pending);
        } else {
            self.reset_divider(self.now);
            self.stop_clocks();
        }
    }

    /// The divider is cleared and the clock changes one machine cycle after STOP. The CPU then sleeps
    /// as in HALT, unless an interrupt is pending already.
    fn switch_speed(&mut self, pending: bool) {
        let (switch, old) = (self.now + self.divider.cycle(), self.divider);
        let doubling = !old.double_speed;
        self.fall_asleep(Sleep::Halted { until: NEVER }, switch);
        self.catch_up_interrupts(switch);
        self.divider = Divider::cleared_at(switch, doubling);
        self.timer.speed_switched(switch, &old, self.model);
        self.serial.divider_reset(switch, &old, &self.divider);
        self.apu.speed_switched(switch, &old, &self.divider);
        self.ppu.set_double_speed(doubling);
        if !doubling {
            // The clock that the PPU and APU share misses a dot (age `lcd-align-ly`).
            self.ppu.shift_schedule(TICKS_PER_DOT as i64);
        }
        self.color_registers.switch_armed = false;
        self.now = switch;
        self.sleep = Sleep::Halted {
            until: self.divider.time_of(SWITCH_PAUSE),
        };
        if pending {
            // The opcode after STOP has been fetched already. A CGB E takes a cycle longer to begin
            // a dispatch (age `spsw-interrupts`).
            self.wake();
            self.interrupts.enabled_at = NEVER;
            if !(self.interrupts.master_enable && self.model != Model::CgbC) {
                self.now -= self.divider.cycle();
            }
        }
    }

    pub(crate) fn stop_clocks(&mut self) {
        self.fall_asleep(Sleep::Stopped, self.now);
        self.apu.set_stopped(self.now, &self.divider, true);
        self.divider.start = NEVER;
        self.ppu.set_cut_off(self.model.is_color());
    }

    fn stay_stopped(&mut self, limit: u64) {
        let before = self.now;
        let limit = if self.joypad.is_pressed() {
            before
        } else {
            limit
        };
        if self.model.is_color() || !self.ppu.is_on() {
            self.skip_to(limit.min(self.ppu.frame_deadline()));
        } else {
            // A DMG's PPU stops with the rest, and the LCD fades to blank.
            self.skip_to(limit.min((before + 1).next_multiple_of(TICKS_PER_FRAME)));
            self.ppu.shift_schedule((self.now - before) as i64);
            if before / TICKS_PER_FRAME != self.now / TICKS_PER_FRAME {
                self.ppu.show_blank();
            }
        }
        if self.joypad.is_pressed() {
            self.catch_up_interrupts(self.now);
            self.apu.catch_up(self.now, &self.divider);
            self.divider.start = self.now;
            self.apu.set_stopped(self.now, &self.divider, false);
            self.ppu.set_cut_off(false);
            self.reschedule();
            self.wake();
        }
    }
}
