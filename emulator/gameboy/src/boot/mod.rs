//! The state in which each model's boot ROM hands over to the cartridge, at $0100.

mod compatibility;
mod logo;
#[cfg(test)]
mod tests;

use crate::apu::Apu;
use crate::cartridge::Header;
use crate::clock::TICKS_PER_DOT;
use crate::cpu::{Cpu, Registers};
use crate::interrupts::Interrupt;
use crate::model::Model;
use crate::system::System;
use compatibility::Choice;

const P1: u16 = 0xFF00;
const BGP: u16 = 0xFF47;
const BCPS: u16 = 0xFF68;
const OCPS: u16 = 0xFF6A;
const DOTS_PER_LINE: u32 = 456;
/// The divider at hand-over on a CGB, for the header that takes it the least time.
pub(crate) const QUICKEST_CGB_BOOT: u16 = 0x1E9C;

struct HandOver {
    /// A, F, B, C, D, E, H and L.
    registers: [u8; 8],
    divider: u16,
    /// The PPU's place, in dots since the vertical blank began.
    beam: u32,
}

const fn beam_at(line: u32, dot: u32) -> u32 {
    (line - 144) * DOTS_PER_LINE + dot
}

/// Turns a system at power-on into one whose boot ROM has just finished.
pub(crate) fn hand_over(system: &mut System) -> Cpu {
    let (model, now) = (system.model, system.now);
    let header = system.cartridge.header().clone();
    logo::load_tiles(system, model != Model::Dmg0);
    system.poke(BGP, 0xFC);
    let state = if model.is_color() {
        color_boot(system, &header)
    } else if model.is_super() {
        super_boot(system)
    } else {
        monochrome_boot(system, &header)
    };
    system.lock_mode();
    system.divider.start_count = state.divider;
    system.apu = Apu::after_boot(model, now, &system.divider);
    // The PPU gets to its place by running there from near the start of the vertical blank.
    system
        .ppu
        .place_beam(now - u64::from(state.beam - 8) * TICKS_PER_DOT, 144, 8);
    system.ppu.advance(now);
    system.interrupts.requested = Interrupt::VBLANK;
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

/// Leaves `bytes` at the top of high RAM, where the boot ROM had its stack.
fn leave_on_stack(system: &mut System, bytes: &[u8]) {
    let high_ram = &mut system.memory.high_ram;
    let start = high_ram.len() - bytes.len();
    high_ram[start..].copy_from_slice(bytes);
}

fn monochrome_boot(system: &mut System, header: &Header) -> HandOver {
    logo::load_map(system, system.model != Model::Dmg0);
    if system.model == Model::Dmg0 {
        return HandOver {
            registers: [0x01, 0x00, 0xFF, 0x13, 0x00, 0xC1, 0x84, 0x03],
            divider: 0x1830,
            beam: beam_at(145, 100),
        };
    }
    leave_on_stack(system, &[0x39, 0x01, 0x2E, 0x00, 0x4C]);
    let a = if system.model == Model::Mgb {
        0xFF
    } else {
        0x01
    };
    // The flags are those of adding the header's checksum to its negative.
    let sum = header.header_checksum.declared;
    let f = 0x80 | u8::from(sum & 0x0F != 0) << 5 | u8::from(sum != 0) << 4;
    HandOver {
        registers: [a, f, 0x00, 0x13, 0x00, 0xD8, 0x01, 0x4D],
        divider: 0xABCC,
        beam: beam_at(153, 400),
    }
}

fn super_boot(system: &mut System) -> HandOver {
    logo::load_map(system, true);
    system.poke(P1, 0x30);
    // The boot ROM sends the header to the SNES in packets, each with a sum, and a 1 takes a machine
    // cycle less than a 0 (mooneye `boot_div2-S`). It then waits for the vertical blank in a loop of
    // 8 cycles, which is taken to hide all of the difference but the remainder.
    let header: Vec<u8> = (0x104..0x150).map(|address| system.peek(address)).collect();
    let sums = header
        .chunks(14)
        .map(|packet| packet.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte)));
    let ones: u32 = header.iter().copied().chain(sums).map(u8::count_ones).sum();
    let early = 4 * ((ones + 2) % 8);
    let a = if system.model == Model::Sgb2 {
        0xFF
    } else {
        0x01
    };
    HandOver {
        registers: [a, 0x00, 0x00, 0x14, 0x00, 0x00, 0xC0, 0x60],
        divider: 0xD868 - early as u16,
        beam: beam_at(153, 408) - early,
    }
}

fn color_boot(system: &mut System, header: &Header) -> HandOver {
    let logo = logo::from_header(system);
    system.memory.high_ram[..logo.len()].copy_from_slice(&logo);
    // Every background colour is white. Of the objects' colours, only the first byte is written.
    let mut palettes = *system.ppu.palette_ram();
    palettes[..64]
        .as_chunks_mut()
        .0
        .fill(0x7FFFu16.to_le_bytes());
    palettes[64] = 0;

    let choice = Choice::new(header);
    // The registers, BCPS and OCPS, and the bytes on the stack that depend on the way taken.
    let (mut registers, indexes, leftovers) = if header.supports_color() {
        system.color_registers.mode = header.cgb_flag;
        (
            [0x11, 0x80, 0x00, 0x00, 0xFF, 0x56, 0x00, 0x0D],
            [0x80, 0x81],
            [0xC1, 0xD3, 0x05],
        )
    } else {
        system.color_registers.mode = 4;
        system.color_registers.object_priority = 1;
        system.poke(P1, 0x30);
        for (first, colors) in [0, 64, 72].into_iter().zip(choice.palettes()) {
            palettes[first..][..8].copy_from_slice(colors.map(u16::to_le_bytes).as_flattened());
        }
        let ([h, l], leftovers) = if choice.wants_logo() {
            logo::load_map(system, true);
            ([0x99, 0x1A], [0x00, 0x03, 0x06])
        } else {
            ([0x00, 0x7C], [0x00, 0xF5, 0x05])
        };
        (
            [0x11, 0x80, choice.title_sum, 0x00, 0x00, 0x08, h, l],
            [0x88, 0x90],
            leftovers,
        )
    };
    system.ppu.set_palette_ram(palettes);
    system.poke(BCPS, indexes[0]);
    system.poke(OCPS, indexes[1]);
    let [pushed, low, high] = leftovers;
    leave_on_stack(
        system,
        &[
            0x71, 0x02, 0x4D, 0x01, pushed, 0xFF, 0x0D, 0x00, low, high, 0xF9, 0x00, 0xC0,
        ],
    );

    let mut divider = color_divider(header, &choice);
    if system.model == Model::Agb {
        // The AGB's boot ROM ends with one more instruction, `inc b`.
        let b = registers[2].wrapping_add(1);
        (registers[1], registers[2]) = (u8::from(b == 0) << 7 | u8::from(b & 0x0F == 0) << 5, b);
        divider += 4;
    }
    // Whatever depends on the header comes after the last wait for the vertical blank.
    HandOver {
        registers,
        divider,
        beam: beam_at(144, 164) + u32::from(divider) - u32::from(QUICKEST_CGB_BOOT),
    }
}

/// The CGB's divider at hand-over, which tells which way the boot ROM went (docboy `boot_div_title`).
fn color_divider(header: &Header, choice: &Choice) -> u16 {
    let by_title = match (header.is_by_nintendo(), header.supports_color()) {
        (false, true) => 0x1EA0,
        (false, false) => 0x267C,
        (true, true) => 0x2FA8,
        (true, false) => choice.extra_cycles().wrapping_mul(4).wrapping_add(0x28D4),
    };
    match (header.old_licensee, header.new_licensee) {
        (0x33, [b'0', _]) => by_title + 32,
        (0x33, _) => by_title - 4,
        _ => by_title,
    }
}
