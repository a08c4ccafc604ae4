//! From palette and colour numbers to the colours on the screen.

use crate::archive::Archive;
use crate::model::Model;

/// How the console's colours are shown, as 32-bit `0RGB` pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colors {
    /// The four shades of a monochrome model, lightest first.
    pub shades: [u32; 4],
    /// Whether to imitate the CGB's screen, whose colours are paler and bleed into each other.
    pub correct: bool,
}

impl Default for Colors {
    /// Even grays and uncorrected colours, as reference pictures use.
    fn default() -> Self {
        Self {
            shades: [0xFF_FFFF, 0xAA_AAAA, 0x55_5555, 0],
            correct: false,
        }
    }
}

impl Colors {
    /// Shows one of the CGB's colours: five bits each of red (lowest), green and blue.
    #[inline]
    pub fn show(&self, color: u16) -> u32 {
        let [red, green, blue] = [0, 5, 10].map(|shift| u32::from(color >> shift) & 31);
        let channels = if self.correct {
            // Each row of weights sums to 32, so white stays white.
            [
                26 * red + 4 * green + 2 * blue,
                24 * green + 8 * blue,
                6 * red + 4 * green + 22 * blue,
            ]
            .map(|weighted| weighted * 255 / (31 * 32))
        } else {
            [red, green, blue].map(|level| (level << 3) | (level >> 2))
        };
        (channels[0] << 16) | (channels[1] << 8) | channels[2]
    }
}

/// The screen colour for each pixel byte: one table each of blue, green and red, which is the form
/// that a vector shuffle can look up.
pub(super) type ColorTable = [[u8; 64]; 3];

/// Outside CGB mode, each palette from this pixel byte on is all of one shade: the background's
/// four shades, then those of each of the objects' two palettes.
pub(super) const FIXED_SHADES: u8 = 0x10;

const AUTO_INCREMENT: u8 = 0x80;

#[derive(Clone)]
pub(super) struct Palettes {
    model: Model,
    cgb_mode: bool,
    colors: Colors,
    /// Everything is drawn black.
    dark: bool,
    /// BGP, OBP0 and OBP1.
    shades: [u8; 3],
    /// BCPS and OCPS.
    indexes: [u8; 2],
    ram: [u8; 128],
    /// Outside CGB mode, the colours that each of `shades` chooses from.
    choices: [[u32; 4]; 3],
    table: ColorTable,
}

impl Palettes {
    pub(super) fn new(model: Model) -> Self {
        let mut palettes = Self {
            model,
            cgb_mode: model.is_color(),
            colors: Colors::default(),
            dark: false,
            shades: [0, 0xFF, 0xFF],
            indexes: [0; 2],
            ram: [0xFF; _],
            choices: [[0; _]; _],
            table: [[0; _]; _],
        };
        palettes.rebuild();
        palettes
    }

    pub(super) fn table(&self) -> &ColorTable {
        &self.table
    }

    /// The colour of an LCD that is not being driven.
    pub(super) fn blank(&self) -> u32 {
        if self.model.is_color() {
            self.colors.show(0x7FFF)
        } else {
            self.choices[0][0]
        }
    }

    pub(super) fn set_colors(&mut self, colors: Colors) {
        self.colors = colors;
        self.rebuild();
    }

    pub(super) fn set_cgb_mode(&mut self, cgb_mode: bool) {
        self.cgb_mode = cgb_mode;
        self.rebuild();
    }

    pub(super) fn set_dark(&mut self, dark: bool) {
        self.dark = dark;
        self.rebuild();
    }

    pub(super) fn ram(&self) -> &[u8; 128] {
        &self.ram
    }

    pub(super) fn set_ram(&mut self, ram: [u8; 128]) {
        self.ram = ram;
        self.rebuild();
    }

    #[inline(always)]
    fn ram_color(&self, entry: usize) -> u32 {
        let color = u16::from_le_bytes([self.ram[entry * 2], self.ram[entry * 2 + 1]]);
        if self.dark {
            0
        } else {
            self.colors.show(color)
        }
    }

    #[inline]
    fn set_entry(&mut self, entry: usize, color: u32) {
        for (channel, level) in self.table.iter_mut().zip(color.to_le_bytes()) {
            channel[entry] = level;
        }
    }

    fn rebuild(&mut self) {
        if self.cgb_mode {
            return (0..64).for_each(|entry| self.set_entry(entry, self.ram_color(entry)));
        }
        // A CGB imitates a DMG with its first background palette and first two object palettes.
        for (palette, first_entry) in [0, 32, 36].into_iter().enumerate() {
            self.choices[palette] = std::array::from_fn(|shade| match self.model {
                model if model.is_color() => self.ram_color(first_entry + shade),
                // The Super Game Boy colours the finished frame itself.
                model if model.is_super() => shade as u32,
                _ => self.colors.shades[shade],
            });
            self.set_shades(palette as u16, self.shades[palette]);
        }
        for entry in 0..48 {
            self.set_entry(
                usize::from(FIXED_SHADES) + entry,
                self.choices[entry / 16][entry / 4 % 4],
            );
        }
    }

    pub(super) fn shades(&self, palette: u16) -> u8 {
        self.shades[usize::from(palette)]
    }

    pub(super) fn set_shades(&mut self, palette: u16, shades: u8) {
        let palette = usize::from(palette);
        self.shades[palette] = shades;
        if !self.cgb_mode {
            for number in 0..4 {
                let shade = usize::from(shades >> (2 * number)) & 3;
                self.set_entry(palette * 4 + number, self.choices[palette][shade]);
            }
        }
    }

    /// Changes BGP, OBP0 or OBP1, but not yet the colours that it gives.
    #[inline]
    pub(super) fn set_register_only(&mut self, palette: u16, shades: u8) {
        self.shades[usize::from(palette)] = shades;
    }

    pub(super) fn read_index(&self, objects: bool) -> u8 {
        self.indexes[usize::from(objects)] | 0x40
    }

    pub(super) fn write_index(&mut self, objects: bool, value: u8) {
        self.indexes[usize::from(objects)] = value & !0x40;
    }

    fn ram_address(&self, objects: bool) -> usize {
        usize::from(objects) * 64 + usize::from(self.indexes[usize::from(objects)] % 64)
    }

    pub(super) fn read_color(&self, objects: bool) -> u8 {
        self.ram[self.ram_address(objects)]
    }

    /// A write that the PPU has blocked has no value, but still moves the index on.
    #[inline(always)]
    pub(super) fn write_color(&mut self, objects: bool, value: Option<u8>) {
        if let Some(value) = value {
            let address = self.ram_address(objects);
            self.ram[address] = value;
            self.set_entry(address / 2, self.ram_color(address / 2));
        }
        let index = &mut self.indexes[usize::from(objects)];
        if *index & AUTO_INCREMENT != 0 {
            *index = AUTO_INCREMENT | (index.wrapping_add(1) % 64);
        }
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive, cgb_mode: bool) {
        archive.field("dark", &mut self.dark);
        archive.field("shades", &mut self.shades);
        archive.field("indexes", &mut self.indexes);
        archive.field("ram", &mut self.ram);
        self.set_cgb_mode(cgb_mode);
    }
}
