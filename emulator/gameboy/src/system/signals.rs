//! What instructions do besides reading and writing: `ei`, `di`, `halt`, `stop` and the like.

use super::{Events, Sleep, System};
use crate::cpu::{Cpu, Signal};

impl System {
    /// Acts on a signal during its instruction. One that puts the CPU to sleep is only noted, for
    /// [`Self::carry_out_signal`].
    #[inline(always)]
    pub(super) fn take_signal(&mut self, now: u64, signal: Signal) {
        let interrupts = &mut self.interrupts;
        match signal {
            Signal::DisableInterrupts => interrupts.master_enable = false,
            Signal::EnableInterrupts | Signal::EnableInterruptsSoon => {
                if signal == Signal::EnableInterruptsSoon && !interrupts.master_enable {
                    interrupts.enabled_at = now;
                }
                interrupts.master_enable = true;
                if !interrupts.pending().is_empty() {
                    self.end_stretch();
                }
            }
            Signal::Breakpoint => self.report(Events::BREAKPOINT),
            Signal::DebugMessage => self.report(Events::DEBUG_MESSAGE),
            Signal::Halt | Signal::Stop | Signal::IllegalOpcode(_) => {
                self.signal = Some(signal);
                self.end_stretch();
            }
        }
    }

    #[inline]
    fn report(&mut self, event: Events) {
        self.events.insert(event);
        self.end_stretch();
    }

    /// Finishes what needs the registers as an instruction left them.
    #[inline]
    pub(super) fn carry_out_signal(&mut self, cpu: &mut Cpu) {
        if self.apu.has_stray_fetch() {
            self.apu.finish_stray_fetch(cpu.pc);
        }
        match self.signal.take() {
            Some(Signal::Halt) => self.halt(cpu),
            Some(Signal::Stop) => {
                self.stop(cpu);
                self.finish_hdma_in_speed_switch();
                self.reschedule();
            }
            Some(Signal::IllegalOpcode(opcode)) => {
                self.sleep = Sleep::Locked(opcode);
                self.events.insert(Events::ILLEGAL_OPCODE);
            }
            _ => {}
        }
    }
}
