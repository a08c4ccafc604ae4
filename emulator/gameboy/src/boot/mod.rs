//! The state in which each model's boot ROM hands over to the cartridge, at $0100.

use crate::apu::Apu;
use crate::cpu::{Cpu, Registers};
use crate::interrupts::Interrupt;
use crate::model::Model;
use crate::system::System;

struct HandOver {
    /// A, F, B, C, D, E, H and L.
    registers: [u8; 8],
    divider: u16,
    line: u8,
    dot: u16,
}

fn hand_over_of(model: Model, cgb_game: bool) -> HandOver {
    let (registers, divider, line, dot) = match (model, cgb_game) {
        (Model::Dmg0, _) => (
            [0x01, 0x00, 0xFF, 0x13, 0x00, 0xC1, 0x84, 0x03],
            0x1830,
            145,
            100,
        ),
        (Model::Dmg, _) => (
            [0x01, 0xB0, 0x00, 0x13, 0x00, 0xD8, 0x01, 0x4D],
            0xABCC,
            153,
            400,
        ),
        (Model::Mgb, _) => (
            [0xFF, 0xB0, 0x00, 0x13, 0x00, 0xD8, 0x01, 0x4D],
            0xABCC,
            153,
            400,
        ),
        (Model::Sgb, _) => (
            [0x01, 0x00, 0x00, 0x14, 0x00, 0x00, 0xC0, 0x60],
            0xD860,
            153,
            400,
        ),
        (Model::Sgb2, _) => (
            [0xFF, 0x00, 0x00, 0x14, 0x00, 0x00, 0xC0, 0x60],
            0xD860,
            153,
            400,
        ),
        (Model::Agb, true) => (
            [0x11, 0x00, 0x01, 0x00, 0xFF, 0x56, 0x00, 0x0D],
            0x1EA4,
            144,
            172,
        ),
        (Model::Agb, false) => (
            [0x11, 0x00, 0x01, 0x00, 0x00, 0x08, 0x00, 0x7C],
            0x267C,
            148,
            360,
        ),
        (_, true) => (
            [0x11, 0x80, 0x00, 0x00, 0xFF, 0x56, 0x00, 0x0D],
            0x1EA0,
            144,
            168,
        ),
        (_, false) => (
            [0x11, 0x80, 0x00, 0x00, 0x00, 0x08, 0x00, 0x7C],
            0x2678,
            148,
            356,
        ),
    };
    HandOver {
        registers,
        divider,
        line,
        dot,
    }
}

/// Turns a system at power-on into one whose boot ROM has just finished.
pub(crate) fn hand_over(system: &mut System) -> Cpu {
    let (model, now) = (system.model, system.now);
    let cgb_game = system.cartridge.header().supports_color();
    let state = hand_over_of(model, cgb_game);
    system.divider.start_count = state.divider;
    system.apu = Apu::after_boot(model, now, &system.divider);
    system.ppu.place_beam(now, state.line, state.dot);
    system.interrupts.requested = Interrupt::VBLANK;
    system.poke(0xFF47, 0xFC);
    if model.is_color() || model.is_super() {
        system.poke(0xFF00, 0x30);
    }
    if model.is_color() && !cgb_game {
        let mut ram = *system.ppu.palette_ram();
        let objects: [u16; 4] = [0x7FFF, 0x421F, 0x1CF2, 0];
        for (first, colors) in [
            (0, [0x7FFF, 0x1BEF, 0x6180, 0]),
            (64, objects),
            (72, objects),
        ] {
            ram[first..][..8].copy_from_slice(colors.map(u16::to_le_bytes).as_flattened());
        }
        system.ppu.set_palette_ram(ram);
        system.color_registers.mode = 4;
        system.color_registers.object_priority = 1;
    }
    system.lock_mode();
    let [a, f, b, c, d, e, h, l] = state.registers;
    Cpu::new(Registers {
        a,
        f,
        b,
        c,
        d,
        e,
        h,
        l,
        sp: 0xFFFE,
        pc: 0x100,
    })
}
