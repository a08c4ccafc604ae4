//! The two ways in which the CPU is wired to the system: for speed, and for watching.

use super::{Events, System};
use crate::cpu::{Bus, Cpu, Signal};

/// Tells the compiler that the path which calls this is the unusual one.
#[cold]
fn rarely() {}

/// Serves plain memory inline, and keeps the time as a count of cycles left to the deadline.
pub(super) struct FastBus<'a> {
    system: &'a mut System,
    /// Machine cycles from the next access to the tick in `system.now`.
    cycles_left: i64,
    /// The bytes at PC, lowest first, all read at once when the instruction began.
    code: u32,
    /// The bank of ROM that PC was last in, and its first address.
    bank: &'a [u8],
    bank_start: usize,
}

impl<'a> FastBus<'a> {
    #[inline(always)]
    fn new(system: &'a mut System, cycles: u64) -> Self {
        system.now += cycles * system.divider.cycle();
        Self {
            system,
            cycles_left: cycles as i64,
            code: 0,
            bank: &[],
            bank_start: 0,
        }
    }

    #[inline(always)]
    fn finish(self) {
        self.system.now = self.system.tick_before(self.cycles_left);
    }

    /// Reads the bytes of the instruction at `pc`. Returns false unless they are in plain memory.
    #[inline(always)]
    fn read_ahead(&mut self, rom: &'a [u8], pc: u16) -> bool {
        let offset = usize::from(pc).wrapping_sub(self.bank_start) as u32 as usize;
        if let Some(&[a, b, c, d]) = self.bank.get(offset..offset + 4) {
            self.code = u32::from_le_bytes([a, b, c, d]);
            return true;
        }
        rarely();
        (self.bank, self.bank_start) = self.system.memory.rom_bank_at(rom, pc);
        let bytes = match pc {
            ..0x8000 => self.bank.get(usize::from(pc) - self.bank_start..),
            0xA000..0xC000 => self.system.cartridge_code_from(pc),
            _ => self.system.memory.plain_ram_from(pc),
        };
        bytes
            .and_then(|bytes| bytes.first_chunk())
            .map(|&bytes| self.code = u32::from_le_bytes(bytes))
            .is_some()
    }

    /// Ends the run after this instruction, if a chip has asked for that.
    #[inline(always)]
    fn heed_chips(&mut self) {
        if self.system.deadline == 0 {
            self.system.now = self.system.tick_before(self.cycles_left);
            self.cycles_left = 0;
        }
    }
}

impl Bus for FastBus<'_> {
    #[inline(always)]
    fn fetch(&mut self, _address: u16) -> u8 {
        let byte = self.code as u8;
        self.code >>= 8;
        self.idle();
        byte
    }

    #[inline(always)]
    fn read(&mut self, address: u16) -> u8 {
        let byte = if let Some(byte) = self.system.memory.mapped_ram(address) {
            *byte
        } else if let Some(byte) = self.system.memory.high(address) {
            *byte
        } else if let Some(byte) = self.system.mapped_rom(address) {
            byte
        } else {
            rarely();
            self.system.read_unmapped(self.cycles_left, address)
        };
        self.idle();
        byte
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8) {
        if let Some(byte) = self.system.memory.mapped_ram(address) {
            *byte = value;
        } else if let Some(byte) = self.system.memory.high(address) {
            *byte = value;
        } else {
            rarely();
            self.system.write_unmapped(self.cycles_left, address, value);
            if address < 0x8000 {
                rarely();
                self.bank = &self.bank[..0];
            }
            self.heed_chips();
        }
        self.idle();
    }

    #[inline(always)]
    fn read_high(&mut self, offset: u8) -> u8 {
        let address = 0xFF00 | u16::from(offset);
        let byte = match self.system.memory.high(address) {
            Some(byte) => *byte,
            None => self.system.read_unmapped(self.cycles_left, address),
        };
        self.idle();
        byte
    }

    #[inline(always)]
    fn write_high(&mut self, offset: u8, value: u8) {
        let address = 0xFF00 | u16::from(offset);
        if let Some(byte) = self.system.memory.high(address) {
            *byte = value;
        } else {
            self.system.write_unmapped(self.cycles_left, address, value);
            self.heed_chips();
        }
        self.idle();
    }

    #[inline(always)]
    fn idle(&mut self) {
        self.cycles_left -= 1;
    }

    #[inline(always)]
    fn idle_showing(&mut self, address: u16) {
        if address >> 8 == 0xFE {
            self.system
                .show_oam_address(self.system.tick_before(self.cycles_left));
        }
        self.idle();
    }

    #[inline(always)]
    fn signal(&mut self, signal: Signal) {
        self.system
            .take_signal(self.system.tick_before(self.cycles_left), signal);
        self.heed_chips();
    }

    #[inline(always)]
    fn looped(&mut self, target: u16) {
        if self.system.hints.worth_probing(target) {
            self.system.look_up();
            self.heed_chips();
        }
    }
}

impl System {
    /// Runs instructions, at least one, until the deadline.
    #[inline]
    pub(super) fn run_to_deadline(&mut self, cpu: &mut Cpu, rom: &[u8]) {
        while !self.run_plain_code(cpu, rom) {
            self.step_watched(cpu, &mut ());
            if self.now >= self.deadline {
                break;
            }
        }
    }

    /// This is where the time goes. Returns false if it stopped early, at code that is not in
    /// plain memory.
    #[inline(never)]
    fn run_plain_code(&mut self, cpu: &mut Cpu, rom: &[u8]) -> bool {
        let cycles =
            self.deadline.saturating_sub(self.now + 1) >> self.divider.cycle().trailing_zeros();
        let mut bus = FastBus::new(self, cycles + 1);
        let mut registers = *cpu;
        let reached_deadline = loop {
            if !bus.read_ahead(rom, registers.pc) {
                break false;
            }
            registers.step(&mut bus);
            if bus.cycles_left <= 0 {
                break true;
            }
        };
        bus.finish();
        *cpu = registers;
        reached_deadline
    }

    /// Lends the fast bus for a few cycles that fetch nothing.
    #[inline(always)]
    pub(super) fn with_bus(&mut self, cycles: impl FnOnce(&mut FastBus)) {
        let mut bus = FastBus::new(self, 0);
        cycles(&mut bus);
        bus.finish();
    }

    #[inline(always)]
    fn tick_before(&self, cycles: i64) -> u64 {
        self.now
            .wrapping_add_signed(-cycles * self.divider.cycle() as i64)
    }

    #[inline(never)]
    fn read_unmapped(&mut self, cycles_left: i64, address: u16) -> u8 {
        self.read_chips(self.tick_before(cycles_left), address)
    }

    #[inline(never)]
    fn write_unmapped(&mut self, cycles_left: i64, address: u16, value: u8) {
        self.write_chips(self.tick_before(cycles_left), address, value);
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
