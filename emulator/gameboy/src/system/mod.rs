//! Everything around the CPU: the memories, the chips, and the clock that they share.
//!
//! The CPU owns the time. Each chip remembers how far it has run, and catches up only when the CPU
//! touches it or when its deadline comes. A deadline may be early, never late.

mod access;
mod color_registers;
mod fast_bus;
mod hdma;
mod io;
mod memory;
mod oam_dma;
mod scheduler;
mod signals;
mod sleep;
mod transfer;
mod waiting_loops;
mod watched_bus;

pub use scheduler::Events;
pub(crate) use sleep::Sleep;
pub use watched_bus::{Access, AccessKind};

use crate::apu::Apu;
use crate::cartridge::Cartridge;
use crate::clock::Divider;
use crate::interrupts::Interrupts;
use crate::joypad::Joypad;
use crate::model::Model;
use crate::ppu::Ppu;
use crate::random::Random;
use crate::serial::Serial;
use crate::sgb::SuperScreen;
use crate::timer::Timer;
use color_registers::ColorRegisters;
use hdma::Hdma;
use memory::Memory;
use oam_dma::OamDma;
use std::sync::Arc;
use waiting_loops::LoopHints;

/// The tick at which a machine starts. It leaves room for the frame that the PPU is in by then.
pub(crate) const POWER_ON: u64 = 1 << 15;

#[derive(Clone)]
pub(crate) struct System {
    /// The tick of the next machine cycle's access.
    pub(crate) now: u64,
    /// The CPU runs a stretch of instructions until this tick. Zero ends it after the current one.
    deadline: u64,
    /// Before this tick no enabled interrupt is requested, and no frame ends.
    next_interrupt: u64,
    pub(crate) memory: Memory,
    pub(crate) divider: Divider,
    pub(crate) interrupts: Interrupts,
    events: Events,
    pub(crate) sleep: Sleep,
    /// An instruction's effect that the scheduler has yet to carry out.
    signal: Option<crate::cpu::Signal>,
    /// An opcode that the CPU fetched before it was held up, and has yet to execute.
    prefetched: Option<u8>,
    loop_hints: LoopHints,

    pub(crate) model: Model,
    /// A CGB with all its own features, rather than one that imitates a DMG.
    pub(crate) cgb_mode: bool,
    pub(crate) shortcuts: bool,
    /// The boot ROM, until it unmaps itself.
    boot_rom: Option<Arc<[u8]>>,
    pub(crate) color_registers: ColorRegisters,
    oam_dma: OamDma,
    hdma: Hdma,
    pub(crate) timer: Timer,
    pub(crate) serial: Serial,
    pub(crate) joypad: Joypad,
    pub(crate) cartridge: Cartridge,
    pub(crate) super_screen: Option<Box<SuperScreen>>,
    pub(crate) apu: Apu,
    pub(crate) ppu: Ppu,
}

impl System {
    /// The machine at power-on, before any boot ROM has run.
    pub(crate) fn new(
        cartridge: Cartridge,
        model: Model,
        seed: u64,
        boot_rom: Option<Arc<[u8]>>,
        shortcuts: bool,
    ) -> Self {
        let mut random = Random::new(seed);
        let mut ppu = Ppu::new(model, shortcuts, POWER_ON);
        // A CGB's boot ROM clears OAM. So do the menus of flash cartridges, which many test ROMs
        // for the DMG rely on; seed 0 stands for such a start.
        if seed != 0 && !model.is_color() {
            random.fill(ppu.oam_mut());
        }
        let mut system = Self {
            now: POWER_ON,
            deadline: 0,
            next_interrupt: 0,
            memory: Memory::new(&mut random),
            divider: Divider::cleared_at(POWER_ON, false),
            interrupts: Interrupts::default(),
            events: Events::empty(),
            sleep: Sleep::Awake,
            signal: None,
            prefetched: None,
            loop_hints: LoopHints::new(),
            model,
            cgb_mode: model.is_color(),
            shortcuts,
            boot_rom,
            color_registers: ColorRegisters::default(),
            oam_dma: OamDma::new(model),
            hdma: Hdma::default(),
            timer: Timer::new(),
            serial: Serial::new(),
            joypad: Joypad::default(),
            super_screen: model
                .is_super()
                .then(|| Box::new(SuperScreen::new(cartridge.header()))),
            cartridge,
            apu: Apu::new(model),
            ppu,
        };
        system.apu.set_shortcuts(shortcuts);
        system.remap();
        system
    }

    pub(crate) fn is_booting(&self) -> bool {
        self.boot_rom.is_some()
    }

    /// Makes the CPU stop for the scheduler when its instruction is over.
    #[inline]
    fn end_stretch(&mut self) {
        self.deadline = 0;
    }

    /// As [`Self::end_stretch`], after a change that may have brought an interrupt closer.
    #[inline]
    fn reschedule(&mut self) {
        (self.deadline, self.next_interrupt) = (0, 0);
    }

    fn catch_up_timer(&mut self, now: u64) {
        self.timer
            .catch_up(now, &self.divider, &mut self.interrupts.requested);
    }

    fn catch_up_serial(&mut self, now: u64) {
        self.serial
            .catch_up(now, &self.divider, &mut self.interrupts.requested);
    }

    #[inline]
    fn catch_up_ppu(&mut self, now: u64) {
        self.catch_up_oam_dma(now);
        self.ppu.advance(now);
        self.interrupts.requested |= std::mem::take(&mut self.ppu.requested);
    }

    /// Brings IF up to date.
    pub(crate) fn catch_up_interrupts(&mut self, now: u64) {
        self.catch_up_timer(now);
        self.catch_up_serial(now);
        self.catch_up_ppu(now);
    }

    /// Brings every chip to the present, for the world outside to look at.
    pub(crate) fn catch_up(&mut self) {
        self.catch_up_interrupts(self.now);
        self.apu.catch_up(self.now, &self.divider);
        self.cartridge.sync(self.now);
    }

    /// Clears the divider, as a write to DIV does, and STOP.
    fn reset_divider(&mut self, now: u64) {
        self.catch_up_timer(now);
        self.catch_up_serial(now);
        self.timer.divider_reset(now, &self.divider);
        self.serial.divider_reset(now, &self.divider, &self.divider);
        self.apu.divider_reset(now, &self.divider);
        (self.divider.start, self.divider.start_count) = (now, 0);
    }
}
