//! Programs for the tests: small ones by hand, and seeded ones that use every chip at random.

use tritboy_gameboy::{Cartridge, Config, GameBoy, Model};

const START: usize = 0x150;

/// A ROM with RAM and banks, which starts with `code`.
pub(crate) fn rom(code: &[u8], color: bool) -> Vec<u8> {
    let mut rom = vec![0; 0x1_0000];
    rom[0x100..0x103].copy_from_slice(&[0xC3, START as u8, (START >> 8) as u8]);
    rom[0x143] = if color { 0x80 } else { 0 };
    rom[0x147..0x14A].copy_from_slice(&[0x1A, 1, 2]);
    rom[START..][..code.len()].copy_from_slice(code);
    rom
}

pub(crate) fn console(rom: &[u8], model: Model, shortcuts: bool) -> GameBoy {
    let mut config = Config::new(model);
    config.shortcuts = shortcuts;
    GameBoy::new(Cartridge::new(rom.to_vec()).unwrap(), &config).unwrap()
}

/// Saving settles the drawing, so it is done on copies: the originals stay as lazy as they were.
pub(crate) fn assert_same_state(first: &GameBoy, second: &GameBoy, what: &str) {
    let (first, second) = (first.clone().save_state(), second.clone().save_state());
    if first != second {
        // The records begin after their total length, which would only hide where they differ.
        let offset = (20..first.len())
            .find(|&at| first.get(at) != second.get(at))
            .unwrap_or(20);
        panic!(
            "states differ: {what}, after {}",
            first[offset.saturating_sub(40)..=offset].escape_ascii()
        );
    }
}

pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1)
    }

    pub(crate) fn below(&mut self, limit: u64) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) % limit
    }

    pub(crate) fn byte(&mut self) -> u8 {
        self.below(256) as u8
    }

    fn pick(&mut self, bytes: &[u8]) -> u8 {
        bytes[self.below(bytes.len() as u64) as usize]
    }
}

fn write(register: u8, value: u8) -> Vec<u8> {
    vec![0x3E, value, 0xE0, register]
}

/// `ld [hl],a; inc l`: what the program reads piles up in work RAM.
const LOG: [u8; 2] = [0x77, 0x2C];

const KINDS: u64 = 22;

fn random_step(random: &mut Random, kind: u64) -> Vec<u8> {
    let (byte, small) = (random.byte(), random.byte() % 16);
    match kind {
        0 => write(0x40, byte | 0x80),
        1 => write(0x40, if small == 0 { byte } else { byte | 0xA3 }),
        2 => write(0x41, byte),
        3 => write(random.pick(&[0x42, 0x43]), byte),
        4 => write(random.pick(&[0x47, 0x47, 0x48, 0x49]), byte),
        5 => write(0x4B, random.pick(&[0, 7, 165, 166, 167, small, byte])),
        // WY or LYC, at or near LY
        6 => vec![
            0xF0,
            0x44,
            0xC6,
            small % 3,
            0xE0,
            random.pick(&[0x45, 0x4A]),
        ],
        7 => [
            vec![
                0xF0,
                random.pick(&[0x41, 0x41, 0x44, 0x0F, 0x04, 0x05, 0x55, 0x69, 0x26, 0x76]),
            ],
            LOG.to_vec(),
        ]
        .concat(),
        8 => vec![
            0x3E,
            byte,
            0xEA,
            random.byte(),
            random.pick(&[0x80, 0x90, 0x98, 0x9C, 0xFE]),
        ],
        9 => [
            vec![0xFA, byte, random.pick(&[0x80, 0x98, 0xFE, 0xA0, 0x40])],
            LOG.to_vec(),
        ]
        .concat(),
        10 => write(
            random.pick(&[0x68, 0x69, 0x69, 0x6A, 0x6B, 0x6B, 0x4F]),
            byte,
        ),
        11 => write(
            0x10 + random.byte() % 0x30,
            byte | if small < 8 { 0x80 } else { 0 },
        ),
        12 => write(
            random.pick(&[0x01, 0x02, 0x04, 0x05, 0x06, 0x07, 0x0F]),
            byte,
        ),
        13 => [
            write(0xFF, byte | 4),
            vec![random.pick(&[0xFB, 0xFB, 0xF3])],
        ]
        .concat(),
        // A sleep that the timer is sure to end
        14 => [write(0x07, 5), write(0xFF, byte | 4), vec![0x76, 0]].concat(),
        // Waiting for a mode or a line, with the LCD on
        15 => {
            let (register, mask, wanted) = if small < 12 {
                (0x41, 3, random.pick(&[0, 3]))
            } else {
                (0x44, 15, byte % 8)
            };
            vec![
                0xF0, 0x40, 0xF6, 0x80, 0xE0, 0x40, 0xF0, register, 0xE6, mask, 0xFE, wanted, 0x20,
                0xF8,
            ]
        }
        16 => vec![0x06, byte | 1, 0x05, 0x20, 0xFD],
        // OAM DMA, waited for in high RAM
        17 => vec![
            0x3E,
            random.pick(&[0xC1, 0xC0, 0x40, 0x80, 0xA0]),
            0xF3,
            0xCD,
            0x80,
            0xFF,
        ],
        18 => [
            write(0x51, random.pick(&[0x40, 0xC1])),
            write(0x53, byte),
            write(0x55, byte & 0x87),
        ]
        .concat(),
        // A speed switch, on consoles that have one
        19 if small == 0 => [
            write(0x4D, 1),
            vec![0xF0, 0x4D, 0x3C, 0x28, 6, 0x3E, byte, 0xE0, 0xFF, 0x10, 0],
        ]
        .concat(),
        // `inc de` inside OAM
        20 => vec![0x11, byte, 0xFE, 0x13],
        _ => vec![0; usize::from(small)],
    }
}

/// Small changes to what drawing reads, most of which leave a line to the shortcuts.
fn raster_step(random: &mut Random, kind: u64) -> Vec<u8> {
    let (byte, small) = (random.byte(), random.byte() % 16);
    match kind {
        // `ldh a,[LCDC]; xor BIT; ldh [LCDC],a`
        0..=6 => vec![0xF0, 0x40, 0xEE, 1 << kind, 0xE0, 0x40],
        7 | 8 => write(0x4B, byte % 170),
        9 => write(0x4B, random.pick(&[1, 7, 165, 167, 200])),
        10 => write(0x42, byte),
        11 => write(0x43, byte),
        12..=14 => write(0x47 + kind as u8 - 12, byte),
        15 if small == 0 => random_step(random, 17),
        16 if small < 2 => random_step(random, 18),
        17 if small == 0 => random_step(random, 19),
        18 => random_step(random, 7),
        19 if small < 2 => random_step(random, 14),
        20 => write(0x41, byte),
        _ => vec![0; usize::from(small)],
    }
}

pub(crate) fn random_rom(seed: u64) -> Vec<u8> {
    looping_rom(seed, random_step)
}

pub(crate) fn raster_rom(seed: u64) -> Vec<u8> {
    looping_rom(seed, raster_step)
}

/// A program that fills video memory and then loops over random steps. Each seed uses only some
/// kinds of step, so that quiet stretches, which the shortcuts live on, come up as well.
fn looping_rom(seed: u64, step: fn(&mut Random, u64) -> Vec<u8>) -> Vec<u8> {
    let mut random = Random::new(seed);
    let mut code = [
        write(0x40, 0),
        write(0x26, 0x80),
        write(0x25, 0xFF),
        write(0x24, 0x77),
    ]
    .concat();
    // Copies `count` bytes from $4000 + `from` to `to`, with the LCD off.
    let copy = |from: u16, to: u16, count: u16| {
        let [[fl, fh], [tl, th], [cl, ch]] = [0x4000 + from, to, count].map(u16::to_le_bytes);
        [
            0x21, fl, fh, 0x11, tl, th, 0x01, cl, ch, 0x2A, 0x12, 0x13, 0x0B, 0x78, 0xB1, 0x20,
            0xF8,
        ]
    };
    for (from, to, count) in [
        (0, 0x8000, 0x200),
        (0x200, 0x9000, 0x200),
        (0x1000, 0x9800, 0x800),
        (0x2000, 0xFE00, 160),
        (0x2000, 0xC100, 160),
        (0x3000, 0xFF80, 8),
    ] {
        code.extend(copy(from, to, count));
    }
    code.extend(
        [
            write(0x4B, random.byte() % 170),
            write(0x4A, random.byte() % 100),
            write(0x40, random.byte() | 0x83),
        ]
        .concat(),
    );
    code.extend([0x21, 0x00, 0xC0, 0x31, 0xFE, 0xFF]);

    let top = (START + code.len()) as u16;
    let kinds: Vec<u64> = (0..2 + random.below(KINDS))
        .map(|_| random.below(KINDS + 1))
        .collect();
    for _ in 0..20 + random.below(400) {
        let kind = kinds[random.below(kinds.len() as u64) as usize];
        code.extend(step(&mut random, kind));
    }
    code.extend([0xC3, top as u8, (top >> 8) as u8]);

    let mut rom = rom(&code, random.below(3) != 0);
    rom[0x4000..0x8000].fill_with(|| random.byte());
    rom[0x5000..0x5800]
        .iter_mut()
        .for_each(|cell| *cell &= 0x1F);
    for object in rom[0x6000..0x60A0].chunks_mut(4) {
        (object[0], object[1], object[2]) = (object[0] % 160, object[1] % 176, object[2] % 32);
    }
    rom[0x7000..0x7008].copy_from_slice(&[0xE0, 0x46, 0x3E, 41, 0x3D, 0x20, 0xFD, 0xC9]);
    // Each handler logs DIV, so the time of every interrupt shows.
    for vector in (0x40..=0x60).step_by(8) {
        rom[vector..][..7].copy_from_slice(&[0xF5, 0xF0, 0x04, 0x77, 0x2C, 0xF1, 0xD9]);
    }
    rom
}
