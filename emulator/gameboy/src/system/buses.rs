//! The two ways in which the CPU is wired to the system: for speed, and for watching.

use super::{Events, System};
use crate::cpu::{Bus, Cpu, Signal};

/// Keeps the time in a register, and serves plain memory inline.
pub(super) struct FastBus<'a> {
    system: &'a mut System,
    now: u64,
    cycle: u64,
}

impl FastBus<'_> {
    /// Returns the tick of this cycle's access.
    #[inline(always)]
    fn tick(&mut self) -> u64 {
        self.now += self.cycle;
        self.now - self.cycle
    }
}

impl Bus for FastBus<'_> {
    #[inline(always)]
    fn fetch(&mut self, address: u16) -> u8 {
        let now = self.tick();
        match self.system.mapped_rom(address) {
            Some(byte) => byte,
            None => self.system.fetch_outside_rom(now, address),
        }
    }

    #[inline(always)]
    fn read(&mut self, address: u16) -> u8 {
        let now = self.tick();
        if let Some(byte) = self.system.memory.mapped_ram(address) {
            *byte
        } else if let Some(byte) = self.system.memory.high(address) {
            *byte
        } else if let Some(byte) = self.system.mapped_rom(address) {
            byte
        } else {
            self.system.read(now, address)
        }
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8) {
        let now = self.tick();
        if let Some(byte) = self.system.memory.mapped_ram(address) {
            *byte = value;
        } else if let Some(byte) = self.system.memory.high(address) {
            *byte = value;
        } else {
            self.system.write(now, address, value);
        }
    }

    #[inline(always)]
    fn idle(&mut self) {
        self.tick();
    }

    #[inline(always)]
    fn idle_showing(&mut self, address: u16) {
        let now = self.tick();
        if address >> 8 == 0xFE {
            self.system.show_oam_address(now);
        }
    }

    #[inline(always)]
    fn signal(&mut self, signal: Signal) {
        self.system.take_signal(self.now, signal);
    }

    #[inline(always)]
    fn looped(&mut self, target: u16) {
        if self.system.hints.worth_probing(target) {
            self.system.look_up();
        }
    }
}

impl System {
    /// Runs instructions, at least one, until the deadline. This is where the time goes.
    #[inline(never)]
    pub(super) fn run_to_deadline(&mut self, cpu: &mut Cpu) {
        let mut registers = *cpu;
        let mut bus = FastBus {
            now: self.now,
            cycle: self.divider.cycle(),
            system: self,
        };
        loop {
            registers.step(&mut bus);
            if bus.now >= bus.system.deadline {
                break;
            }
        }
        self.now = bus.now;
        *cpu = registers;
    }

    /// Lends the fast bus for a few cycles.
    #[inline(always)]
    pub(super) fn with_bus(&mut self, cycles: impl FnOnce(&mut FastBus)) {
        let mut bus = FastBus {
            now: self.now,
            cycle: self.divider.cycle(),
            system: self,
        };
        cycles(&mut bus);
        self.now = bus.now;
    }

    #[cold]
    #[inline(never)]
    fn fetch_outside_rom(&mut self, now: u64, address: u16) -> u8 {
        if let Some(byte) = self.memory.mapped_ram(address) {
            *byte
        } else if let Some(byte) = self.memory.high(address) {
            *byte
        } else {
            self.read(now, address)
        }
    }

    #[inline(always)]
    fn take_signal(&mut self, now: u64, signal: Signal) {
        let interrupts = &mut self.interrupts;
        match signal {
            Signal::DisableInterrupts => interrupts.master_enable = false,
            Signal::EnableInterrupts | Signal::EnableInterruptsSoon => {
                if signal == Signal::EnableInterruptsSoon && !interrupts.master_enable {
                    interrupts.enabled_at = now;
                }
                interrupts.master_enable = true;
                if !interrupts.pending().is_empty() {
                    self.look_up();
                }
            }
            Signal::Breakpoint => self.report(Events::BREAKPOINT),
            Signal::DebugMessage => self.report(Events::DEBUG_MESSAGE),
            Signal::Halt | Signal::Stop | Signal::IllegalOpcode(_) => {
                self.signal = Some(signal);
                self.look_up();
            }
        }
    }

    #[inline]
    fn report(&mut self, event: Events) {
        self.events.insert(event);
        self.look_up();
    }

    /// Runs one instruction, and shows each of its accesses to `watcher`.
    #[inline(never)]
    pub(super) fn step_watched(&mut self, cpu: &mut Cpu, watcher: &mut dyn Watcher) {
        let prefetched = self.prefetched.take();
        let mut bus = WatchedBus {
            system: self,
            watcher,
        };
        let opcode = match prefetched {
            Some(opcode) => {
                bus.idle();
                opcode
            }
            None => cpu.fetch(&mut bus),
        };
        cpu.execute(&mut bus, opcode);
    }
}

/// What the CPU used the bus for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    /// Reading a byte of an instruction.
    Fetch,
    /// Reading data.
    Read,
    /// Writing data.
    Write,
}

/// One use of the bus by the CPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// What it was for.
    pub kind: AccessKind,
    /// Where it went.
    pub address: u16,
    /// What was read or written.
    pub value: u8,
    /// The PPU or OAM DMA had that memory, so the access went wrong.
    pub blocked: bool,
}

/// Sees a read just after it is made, and a write just before; `system.now` is its tick.
pub(super) trait Watcher {
    fn access(&mut self, _system: &mut System, _kind: AccessKind, _address: u16, _value: u8) {}
    /// The CPU did something other than an access that is felt outside it.
    fn side_effect(&mut self) {}
}

/// Watches nothing.
impl Watcher for () {}

impl<F: FnMut(Access)> Watcher for F {
    fn access(&mut self, system: &mut System, kind: AccessKind, address: u16, value: u8) {
        let blocked = system.is_blocked(address, kind == AccessKind::Write);
        self(Access {
            kind,
            address,
            value,
            blocked,
        });
    }
}

/// Goes the long way round for everything.
pub(super) struct WatchedBus<'a> {
    pub(super) system: &'a mut System,
    pub(super) watcher: &'a mut dyn Watcher,
}

impl WatchedBus<'_> {
    #[inline(never)]
    fn read_as(&mut self, kind: AccessKind, address: u16) -> u8 {
        let value = self.system.read(self.system.now, address);
        self.watcher.access(self.system, kind, address, value);
        self.idle();
        value
    }
}

impl Bus for WatchedBus<'_> {
    fn fetch(&mut self, address: u16) -> u8 {
        self.read_as(AccessKind::Fetch, address)
    }

    fn read(&mut self, address: u16) -> u8 {
        self.read_as(AccessKind::Read, address)
    }

    #[inline(never)]
    fn write(&mut self, address: u16, value: u8) {
        self.watcher
            .access(self.system, AccessKind::Write, address, value);
        self.system.write(self.system.now, address, value);
        self.idle();
    }

    fn idle(&mut self) {
        self.system.now += self.system.divider.cycle();
    }

    #[inline(never)]
    fn idle_showing(&mut self, address: u16) {
        if address >> 8 == 0xFE {
            self.system.show_oam_address(self.system.now);
            self.watcher.side_effect();
        }
        self.idle();
    }

    #[inline(never)]
    fn signal(&mut self, signal: Signal) {
        self.system.take_signal(self.system.now, signal);
        self.watcher.side_effect();
    }
}
