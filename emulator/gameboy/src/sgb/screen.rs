//! The Super Game Boy's pictures, which the SNES makes out of the Game Boy's shades.

use super::{BORDER_HEIGHT, BORDER_WIDTH, Sgb};
use crate::archive::Archive;
use crate::cartridge::Header;
use crate::ppu::{HEIGHT, WIDTH};

#[derive(Clone)]
pub(crate) struct SuperScreen {
    pub(crate) sgb: Sgb,
    /// Whether anyone looks at the pictures.
    pub(crate) watched: bool,
    pub(crate) picture: [u32; WIDTH * HEIGHT],
    pub(crate) bordered: [u32; BORDER_WIDTH * BORDER_HEIGHT],
}

impl SuperScreen {
    pub(crate) fn new(header: &Header) -> Self {
        Self {
            sgb: Sgb::new(header),
            watched: true,
            picture: [0; _],
            bordered: [0; _],
        }
    }

    /// Data reaches the SNES as pixels, so they may be needed even if nobody looks.
    pub(crate) fn needs_pixels(&self) -> bool {
        self.watched || self.sgb.wants_frame()
    }

    /// Returns whose pad is read from now on.
    pub(crate) fn write_joypad(&mut self, value: u8) -> usize {
        self.sgb.write_joypad(value);
        self.sgb.current_player()
    }

    pub(crate) fn finish_frame(&mut self, shades: &[u32]) {
        if self.needs_pixels() {
            self.sgb.finish_frame(
                &std::array::from_fn(|pixel| shades[pixel] as u8 & 3),
                &mut self.picture,
            );
            self.sgb.bordered(&self.picture, &mut self.bordered);
        }
    }

    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        self.sgb.transfer(archive);
        archive.field("picture", &mut self.picture);
        if archive.is_loading() {
            self.sgb.bordered(&self.picture, &mut self.bordered);
        }
    }
}
