//! The CPU wired to the system the plain way, with every access open to a watcher.

use super::System;
use crate::cpu::{Bus, Cpu, Signal};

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
    system: &'a mut System,
    watcher: &'a mut dyn Watcher,
}

impl<'a> WatchedBus<'a> {
    pub(super) fn new(system: &'a mut System, watcher: &'a mut dyn Watcher) -> Self {
        Self { system, watcher }
    }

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

impl System {
    /// Runs one instruction, and shows each of its accesses to `watcher`.
    #[inline(never)]
    pub(super) fn step_watched(&mut self, cpu: &mut Cpu, watcher: &mut dyn Watcher) {
        let prefetched = self.prefetched.take();
        let mut bus = WatchedBus::new(self, watcher);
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
