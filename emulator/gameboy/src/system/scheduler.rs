//! What happens between instructions: sleep, HDMA, interrupts, and choosing the next deadline.

use super::System;
use super::sleep::Sleep;
use super::watched_bus::{Access, WatchedBus, Watcher};
use crate::clock::NEVER;
use crate::cpu::Cpu;
use crate::interrupts::Interrupt;

bitflags::bitflags! {
    /// Things that a run can stop for.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Events: u8 {
        /// A picture is finished. With the LCD off, blank ones come at the usual rate.
        const FRAME = 1;
        /// `ld b,b` was executed.
        const BREAKPOINT = 2;
        /// `ld d,d` was executed.
        const DEBUG_MESSAGE = 4;
        /// The CPU met an opcode that does not exist, and is locked for good.
        const ILLEGAL_OPCODE = 8;
        /// The program began to send a byte through the link port.
        const SERIAL = 0x10;
    }
}

/// What the machine does at an instruction boundary. The first that is due goes ahead.
#[derive(PartialEq, Eq)]
enum Activity {
    Sleep,
    Hdma,
    Dispatch,
    Instruction,
}

impl System {
    /// Runs until the tick `until`, or until one of `stop_on` happens. Returns those that did.
    pub(crate) fn run(&mut self, cpu: &mut Cpu, until: u64, stop_on: Events) -> Events {
        self.events = Events::empty();
        self.reschedule();
        self.poll();
        let rom = self.cartridge.shared_rom().clone();
        while self.now < until && !self.events.intersects(stop_on) {
            if self.shortcuts {
                self.run_a_stretch(cpu, &rom, until);
            } else {
                self.step(cpu, self.now, &mut ());
            }
            self.poll();
        }
        self.catch_up();
        self.events & stop_on
    }

    /// Does the next single thing, and shows the CPU's accesses to `watch`. Sleep may last to `until`.
    pub(crate) fn watch_step(
        &mut self,
        cpu: &mut Cpu,
        until: u64,
        mut watch: &mut dyn FnMut(Access),
    ) -> Events {
        self.events = Events::empty();
        self.reschedule();
        self.poll();
        self.step(cpu, until, &mut watch);
        self.poll();
        self.catch_up();
        self.events
    }

    /// Learns from the chips whatever the next instruction boundary depends on.
    #[inline]
    fn poll(&mut self) {
        self.catch_up_enabled_interrupts(self.now);
        if self.sleep == Sleep::Awake {
            self.watch_for_hblank(self.now);
        }
        if self.ppu.screen.frame_finished {
            self.finish_frame();
        }
        if let Some(screen) = &self.super_screen {
            self.ppu.screen.enabled = screen.needs_pixels();
        }
    }

    #[inline(always)]
    pub(super) fn catch_up_enabled_interrupts(&mut self, now: u64) {
        if now >= self.next_interrupt {
            self.meet_deadline(now);
        }
    }

    /// With shortcuts off no new deadline is set, so that this happens at every boundary.
    #[inline(never)]
    fn meet_deadline(&mut self, now: u64) {
        let enabled = self.interrupts.enabled;
        if enabled.contains(Interrupt::TIMER) {
            self.catch_up_timer(now);
        }
        if enabled.contains(Interrupt::SERIAL) {
            self.catch_up_serial(now);
        }
        self.catch_up_ppu(now);
        if self.shortcuts {
            self.next_interrupt = self.interrupt_deadline(enabled);
        }
    }

    #[cold]
    fn finish_frame(&mut self) {
        self.ppu.screen.frame_finished = false;
        self.events.insert(Events::FRAME);
        if let Some(screen) = &mut self.super_screen {
            screen.finish_frame(self.ppu.screen.picture());
        }
    }

    pub(crate) fn is_at_instruction(&self) -> bool {
        self.next_activity() == Activity::Instruction
    }

    #[inline(always)]
    fn next_activity(&self) -> Activity {
        if self.sleep != Sleep::Awake {
            Activity::Sleep
        } else if self.hdma_is_due() {
            Activity::Hdma
        } else if self.interrupt_is_due() {
            Activity::Dispatch
        } else {
            Activity::Instruction
        }
    }

    fn interrupt_is_due(&self) -> bool {
        let interrupts = &self.interrupts;
        interrupts.master_enable
            && interrupts.enabled_at != self.now
            && !interrupts.pending().is_empty()
    }

    /// The plain way: one instruction, dispatch, HDMA block, or stretch of sleep up to `until`.
    fn step(&mut self, cpu: &mut Cpu, until: u64, watcher: &mut dyn Watcher) {
        match self.next_activity() {
            Activity::Sleep => self.sleep_until(until),
            Activity::Hdma => self.run_hdma(cpu),
            Activity::Dispatch => {
                self.prepare_dispatch(cpu);
                cpu.begin_dispatch(&mut WatchedBus::new(self, watcher));
                let interrupt = self.choose_interrupt();
                cpu.finish_dispatch(&mut WatchedBus::new(self, watcher), interrupt.vector());
                self.acknowledge(interrupt);
            }
            Activity::Instruction => {
                self.step_watched(cpu, watcher);
                self.carry_out_signal(cpu);
            }
        }
    }

    /// The quick way: as [`Self::step`], but on the fast bus, and with as many instructions as fit
    /// before the next deadline.
    #[inline]
    fn run_a_stretch(&mut self, cpu: &mut Cpu, rom: &[u8], until: u64) {
        match self.next_activity() {
            Activity::Sleep => self.sleep_until(until),
            Activity::Hdma => self.run_hdma(cpu),
            Activity::Dispatch => {
                self.prepare_dispatch(cpu);
                self.with_fast_bus(|bus| cpu.begin_dispatch(bus));
                let interrupt = self.choose_interrupt();
                self.with_fast_bus(|bus| cpu.finish_dispatch(bus, interrupt.vector()));
                self.acknowledge(interrupt);
            }
            Activity::Instruction => {
                self.deadline = self.next_deadline().min(until);
                if self.prefetched.is_some() {
                    self.step_watched(cpu, &mut ());
                } else if self.loop_hints.take_trial(cpu.pc) {
                    self.skip_waiting_loop(cpu);
                } else {
                    self.run_to_deadline(cpu, rom);
                }
                self.carry_out_signal(cpu);
            }
        }
    }

    fn next_deadline(&mut self) -> u64 {
        if self.interrupts.master_enable && !self.interrupts.pending().is_empty() {
            // Only `ei`'s delay holds the interrupt back.
            return 0;
        }
        self.next_interrupt.min(self.hdma_deadline())
    }

    /// The earliest tick at which one of `wanted` could be requested, or a frame end.
    #[inline]
    pub(super) fn interrupt_deadline(&mut self, wanted: Interrupt) -> u64 {
        let stat = if wanted.contains(Interrupt::STAT) {
            self.ppu.stat_deadline()
        } else {
            NEVER
        };
        let timer = if wanted.contains(Interrupt::TIMER) {
            self.timer.deadline(&self.divider)
        } else {
            NEVER
        };
        let serial = if wanted.contains(Interrupt::SERIAL) {
            self.serial.deadline(&self.divider)
        } else {
            NEVER
        };
        self.ppu.frame_deadline().min(stat).min(timer).min(serial)
    }

    /// Dispatch steps back over the opcode that was fetched last. After the HALT bug PC had not
    /// moved past it, so the handler returns to the `halt` itself.
    fn prepare_dispatch(&mut self, cpu: &mut Cpu) {
        self.interrupts.master_enable = false;
        if self.prefetched.take().is_some() {
            cpu.pc = cpu.pc.wrapping_sub(1);
        }
    }

    fn choose_interrupt(&mut self) -> Interrupt {
        self.catch_up_enabled_interrupts(self.now);
        self.interrupts.pending().most_urgent()
    }

    /// The flag is held clear for part of dispatch's last cycle, and a new request in that time is
    /// lost (gambatte `irq_precedence`, `*_late_retrigger`).
    fn acknowledge(&mut self, interrupt: Interrupt) {
        let cycle = self.divider.cycle();
        if interrupt.intersects(Interrupt::VBLANK | Interrupt::STAT) {
            self.catch_up_ppu(self.now - cycle / 2);
        } else if self.model.is_color() {
            self.catch_up_timer(self.now);
            self.catch_up_serial(self.now);
        }
        self.interrupts.requested.remove(interrupt);
    }
}
