//! The Game Boy Camera: a mapper with an image sensor, whose picture it dithers into RAM as tiles.

use std::sync::Arc;

use super::mapper::{Mapper, Mapping, Storage, enables_ram, ram_gate};
use crate::archive::Archive;

/// The width of the picture that the Game Boy Camera's sensor takes.
pub const CAMERA_WIDTH: usize = 128;
/// The height of that picture.
pub const CAMERA_HEIGHT: usize = 112;

/// The light on the sensor, row by row, from 0 for black.
pub(super) type Picture = Arc<[u8; CAMERA_WIDTH * CAMERA_HEIGHT]>;

const TRIGGER: usize = 0;
const GAIN_AND_EDGES: usize = 1;
const EXPOSURE: usize = 2;
const EDGE_RATIO: usize = 4;
/// Three thresholds for each place in a 4 by 4 pattern.
const DITHER_MATRIX: usize = 6;
const REGISTER_COUNT: usize = DITHER_MATRIX + 48;

const REGISTERS_BANK: u8 = 0x10;
const PICTURE_OFFSET: usize = 0x100;
/// The exposure that passes the picture's levels through unchanged at the lowest gain. It stands
/// for the brightness of the room, to which the camera's program adjusts itself.
const NEUTRAL_EXPOSURE: i64 = 0x1000;
/// The sensor's gains, in 256ths of the lowest: 14 dB to 51.5 dB.
const GAINS: [i64; 16] = [
    256, 304, 362, 430, 511, 607, 722, 858, 1019, 1440, 2033, 2872, 4057, 5731, 9621, 19197,
];
/// The strengths of edge enhancement, in quarters.
const EDGE_RATIOS: [i64; 8] = [2, 3, 4, 5, 8, 12, 16, 20];

#[derive(Clone)]
pub(super) struct Camera {
    ram_writable: bool,
    rom_bank: u8,
    ram_bank: u8,
    registers: [u8; REGISTER_COUNT],
    /// What is left of a capture, which may be paused.
    capture_ticks: u32,
    picture: Picture,
}

impl Camera {
    pub(super) fn new() -> Self {
        // Until it is given a picture, the sensor sees a slope from dark to light.
        let slope = |i: usize| (i % CAMERA_WIDTH + i / CAMERA_WIDTH + 8) as u8;
        Self::facing(Arc::new(std::array::from_fn(slope)))
    }

    fn facing(picture: Picture) -> Self {
        Self {
            ram_writable: false,
            rom_bank: 1,
            ram_bank: 0,
            registers: [0; REGISTER_COUNT],
            capture_ticks: 0,
            picture,
        }
    }

    fn is_capturing(&self) -> bool {
        self.registers[TRIGGER] & 1 != 0
    }

    fn selected_register(&self, address: u16) -> Option<usize> {
        (self.ram_bank & REGISTERS_BANK != 0).then_some(usize::from(address & 0x7F))
    }

    fn exposure(&self) -> u16 {
        u16::from_be_bytes([self.registers[EXPOSURE], self.registers[EXPOSURE + 1]])
    }

    /// The sensor's output for one pixel, after exposure, gain, edge enhancement and inversion.
    fn sense(&self, x: usize, y: usize) -> i64 {
        let light = |x: usize, y: usize| {
            i64::from(
                self.picture[y.min(CAMERA_HEIGHT - 1) * CAMERA_WIDTH + x.min(CAMERA_WIDTH - 1)],
            )
        };
        let (control, edge_control) = (self.registers[GAIN_AND_EDGES], self.registers[EDGE_RATIO]);
        let centre = light(x, y);
        let mut edge = 0;
        if control & 0x20 != 0 {
            edge += 2 * centre - light(x.saturating_sub(1), y) - light(x + 1, y);
        }
        if control & 0x40 != 0 {
            edge += 2 * centre - light(x, y.saturating_sub(1)) - light(x, y + 1);
        }
        let quarters = 4 * centre + edge * EDGE_RATIOS[usize::from(edge_control >> 4 & 7)];
        let gain = GAINS[usize::from(control & 0x0F)] << (control >> 4 & 1);
        let level = quarters * gain * i64::from(self.exposure()) / (4 * 256 * NEUTRAL_EXPOSURE);
        if edge_control & 0x08 != 0 {
            255 - level
        } else {
            level
        }
        .clamp(0, 255)
    }

    fn develop(&self, storage: &mut Storage) {
        for y in 0..CAMERA_HEIGHT {
            for column in 0..CAMERA_WIDTH / 8 {
                let mut planes = [0; 2];
                for x in column * 8..column * 8 + 8 {
                    let level = self.sense(x, y);
                    let thresholds =
                        &self.registers[DITHER_MATRIX + (y % 4 * 4 + x % 4) * 3..][..3];
                    let lightness = thresholds
                        .iter()
                        .take_while(|&&t| level >= t.into())
                        .count();
                    let shade = 3 - lightness as u8;
                    planes = [planes[0] << 1 | shade & 1, planes[1] << 1 | shade >> 1];
                }
                let offset = PICTURE_OFFSET + (y / 8 * 16 + column) * 16 + y % 8 * 2;
                storage.write(offset, planes[0]);
                storage.write(offset + 1, planes[1]);
            }
        }
    }
}

impl Mapper for Camera {
    fn mapping(&self) -> Mapping {
        let ram_free = self.ram_bank & REGISTERS_BANK == 0 && !self.is_capturing();
        Mapping {
            ram_readable: ram_free,
            ..Mapping::banked(self.rom_bank, self.ram_bank, ram_free && self.ram_writable)
        }
    }

    fn write_control(&mut self, address: u16, value: u8) {
        match address {
            0x0000..0x2000 => self.ram_writable = enables_ram(value),
            0x2000..0x4000 => self.rom_bank = value & 0x3F,
            0x4000..0x6000 => self.ram_bank = value & 0x1F,
            _ => {}
        }
    }

    fn read_device(&self, address: u16, _storage: &Storage) -> u8 {
        match self.selected_register(address) {
            Some(TRIGGER) => self.registers[TRIGGER],
            _ => 0,
        }
    }

    fn write_device(&mut self, address: u16, value: u8, _storage: &mut Storage) {
        match self.selected_register(address) {
            Some(TRIGGER) => {
                self.registers[TRIGGER] = value & 7;
                if self.is_capturing() && self.capture_ticks == 0 {
                    let extra_rows = if self.registers[GAIN_AND_EDGES] & 0x80 == 0 {
                        512
                    } else {
                        0
                    };
                    let machine_cycles = 32_446 + extra_rows + 16 * u32::from(self.exposure());
                    self.capture_ticks = machine_cycles * 8;
                }
            }
            Some(register @ ..REGISTER_COUNT) => self.registers[register] = value,
            _ => {}
        }
    }

    fn advance(&mut self, ticks: u64, storage: &mut Storage) {
        if self.is_capturing() {
            self.capture_ticks = u64::from(self.capture_ticks).saturating_sub(ticks) as u32;
            if self.capture_ticks == 0 {
                self.registers[TRIGGER] &= !1;
                self.develop(storage);
            }
        }
    }

    fn set_picture(&mut self, picture: Picture) {
        self.picture = picture;
    }

    fn power_cycle(&mut self) {
        *self = Self::facing(self.picture.clone());
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.field("ram_writable", &mut self.ram_writable);
        archive.field("rom_bank", &mut self.rom_bank);
        archive.field("ram_bank", &mut self.ram_bank);
        archive.field("registers", &mut self.registers);
        archive.field("capture_ticks", &mut self.capture_ticks);
    }

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        vec![
            (0x0000, ram_gate(self.ram_writable)),
            (0x2000, self.rom_bank),
            (0x4000, self.ram_bank),
        ]
    }
}
