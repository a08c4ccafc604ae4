//! The Super Game Boy, modelled at the level of its commands: palettes, attributes, the border and
//! several players. There is no SNES, so commands for its sound, sprites and memory do nothing.

mod attributes;
mod bess;
mod border;
mod receiver;
mod screen;
#[cfg(test)]
mod tests;

use attributes::{Attributes, COLUMNS, FILE_SIZE, ROWS};
use border::Border;
pub(crate) use border::{BORDER_HEIGHT, BORDER_WIDTH};
use receiver::{Command, LINES, Receiver};
pub(crate) use screen::SuperScreen;

use crate::ppu::{HEIGHT, WIDTH};
use crate::{Header, archive::Archive};

/// The bytes that a transfer takes from the picture: its first 256 tiles.
const TRANSFER_SIZE: usize = 4096;
/// The SNES reads a transfer over the five frames after the command; this is the one used here.
const TRANSFER_FRAME: u8 = 3;
const ATTRIBUTE_FILES: usize = 45;
/// The palette that a Super Game Boy starts with, known as 1-A.
const FIRST_PALETTE: [u16; 4] = [0x67BF, 0x265B, 0x10B5, 0x2866];

const PAL01: u8 = 0x00;
const PAL12: u8 = 0x03;
const ATTR_BLK: u8 = 0x04;
const ATTR_LIN: u8 = 0x05;
const ATTR_DIV: u8 = 0x06;
const ATTR_CHR: u8 = 0x07;
const PAL_SET: u8 = 0x0A;
const PAL_TRN: u8 = 0x0B;
const ICON_EN: u8 = 0x0E;
const MLT_REQ: u8 = 0x11;
const CHR_TRN: u8 = 0x13;
const PCT_TRN: u8 = 0x14;
const ATTR_TRN: u8 = 0x15;
const ATTR_SET: u8 = 0x16;
const MASK_EN: u8 = 0x17;

/// What is shown in place of the Game Boy's picture, in the order of MASK_EN's codes.
#[derive(Clone, Copy, PartialEq)]
enum Mask {
    None,
    Frozen,
    Black,
    Backdrop,
}

const MASKS: [Mask; 4] = [Mask::None, Mask::Frozen, Mask::Black, Mask::Backdrop];

/// Where a transfer through the picture goes.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Palettes,
    AttributeFiles,
    LowTiles,
    HighTiles,
    BorderMap,
}

#[derive(Clone)]
pub(crate) struct Sgb {
    /// Commands are obeyed only for a cartridge whose header asks for them.
    listening: bool,
    receiver: Receiver,
    /// The number of players less one, which masks `player`.
    player_mask: u8,
    player: u8,
    /// Colour 0 of the first palette is the backdrop, and stands for colour 0 of them all.
    palettes: [[u16; 4]; 4],
    attributes: Attributes,
    mask: Mask,
    destination: Destination,
    /// The frames until a transfer is read, or 0 if none is waiting.
    transfer_in: u8,
    stored_palettes: [u8; TRANSFER_SIZE],
    attribute_files: [u8; ATTRIBUTE_FILES * FILE_SIZE],
    border: Border,
    /// The last picture that was not masked.
    shown: Box<[u8; WIDTH * HEIGHT]>,
}

impl Sgb {
    pub(crate) fn new(header: &Header) -> Self {
        Self {
            listening: header.supports_super(),
            receiver: Receiver::new(),
            player_mask: 0,
            player: 0,
            palettes: [FIRST_PALETTE; 4],
            attributes: Attributes([[0; COLUMNS]; ROWS]),
            mask: Mask::None,
            destination: Destination::Palettes,
            transfer_in: 0,
            stored_palettes: [0; _],
            attribute_files: [0; _],
            border: Border::new(),
            shown: Box::new([0; _]),
        }
    }

    /// A write to P1.
    pub(crate) fn write_joypad(&mut self, value: u8) {
        // Each rise of P15 moves on to the next player's pad, also in the middle of a packet.
        let next_player = value & !self.receiver.lines() & 0x20 != 0;
        if let Some(command) = self
            .receiver
            .set_lines(value & LINES)
            .filter(|_| self.listening)
        {
            self.execute(&command);
        }
        if next_player {
            self.player = (self.player + 1) & self.player_mask;
        }
    }

    /// The player whose pad P1 reads, from 0.
    pub(crate) fn current_player(&self) -> usize {
        self.player.into()
    }

    fn execute(&mut self, command: &Command) {
        let data = &command[1..];
        match command[0] >> 3 {
            _ if command[0] & 7 == 0 => {}
            code @ PAL01..=PAL12 => {
                let pair = [[0, 1], [2, 3], [0, 3], [1, 2]][usize::from(code)];
                self.palettes[0][0] = word_at(data, 0);
                for i in 0..6 {
                    self.palettes[pair[i / 3]][1 + i % 3] = word_at(data, 1 + i);
                }
            }
            ATTR_BLK => self.attributes.paint_blocks(data),
            ATTR_LIN => self.attributes.paint_lines(data),
            ATTR_DIV => self.attributes.paint_halves(data),
            ATTR_CHR => self.attributes.paint_tiles(data),
            PAL_SET => {
                for (i, palette) in self.palettes.iter_mut().enumerate() {
                    let number = usize::from(word_at(data, i) & 0x1FF);
                    *palette = std::array::from_fn(|shade| {
                        word_at(&self.stored_palettes, 4 * number + shade)
                    });
                }
                self.apply_file(data[8], data[8] & 0x80 != 0);
            }
            ATTR_SET => self.apply_file(data[0], true),
            PAL_TRN => self.await_transfer(Destination::Palettes),
            ATTR_TRN => self.await_transfer(Destination::AttributeFiles),
            CHR_TRN if data[0] & 1 == 0 => self.await_transfer(Destination::LowTiles),
            CHR_TRN => self.await_transfer(Destination::HighTiles),
            PCT_TRN => self.await_transfer(Destination::BorderMap),
            ICON_EN => self.listening = data[0] & 4 == 0,
            MLT_REQ => {
                // The undefined mode 2 moves on one player as it starts (SameSuite's command_mlt_req).
                self.player_mask = data[0] & 3;
                self.player = (self.player + u8::from(self.player_mask == 2)) & self.player_mask;
            }
            MASK_EN => self.mask = MASKS[usize::from(data[0] & 3)],
            _ => {}
        }
    }

    /// Acts on the byte of PAL_SET and ATTR_SET that names an attribute file and may lift the mask.
    fn apply_file(&mut self, flags: u8, wanted: bool) {
        let file = self
            .attribute_files
            .chunks_exact(FILE_SIZE)
            .nth(usize::from(flags & 0x3F));
        if let Some(file) = file.filter(|_| wanted) {
            self.attributes.load_file(file);
        }
        if flags & 0x40 != 0 {
            self.mask = Mask::None;
        }
    }

    fn await_transfer(&mut self, destination: Destination) {
        self.destination = destination;
        self.transfer_in = TRANSFER_FRAME;
    }

    /// Whether a transfer is waiting, so that frames have to be drawn even if nobody watches.
    pub(crate) fn wants_frame(&self) -> bool {
        self.transfer_in > 0
    }

    /// Takes a frame of the Game Boy's four shades, and gives it in colour.
    pub(crate) fn finish_frame(
        &mut self,
        shades: &[u8; WIDTH * HEIGHT],
        out: &mut [u32; WIDTH * HEIGHT],
    ) {
        if self.transfer_in == 1 {
            self.receive_transfer(shades);
        }
        self.transfer_in = self.transfer_in.saturating_sub(1);
        match self.mask {
            Mask::None => *self.shown = *shades,
            Mask::Frozen => {}
            Mask::Black => return out.fill(to_pixel(0)),
            Mask::Backdrop => return out.fill(self.backdrop()),
        }
        let mut palettes = self.palettes.map(|palette| palette.map(to_pixel));
        palettes
            .iter_mut()
            .for_each(|palette| palette[0] = self.backdrop());
        let lines = out
            .chunks_exact_mut(WIDTH)
            .zip(self.shown.chunks_exact(WIDTH));
        for (y, (pixels, shades)) in lines.enumerate() {
            let tiles = pixels
                .as_chunks_mut::<8>()
                .0
                .iter_mut()
                .zip(shades.as_chunks::<8>().0);
            for ((pixels, shades), &attribute) in tiles.zip(&self.attributes.0[y / 8]) {
                let palette = &palettes[usize::from(attribute & 3)];
                *pixels = shades.map(|shade| palette[usize::from(shade & 3)]);
            }
        }
    }

    fn receive_transfer(&mut self, shades: &[u8; WIDTH * HEIGHT]) {
        self.border.drawn_over = None;
        let target: &mut [u8] = match self.destination {
            Destination::Palettes => &mut self.stored_palettes,
            Destination::AttributeFiles => &mut self.attribute_files,
            Destination::LowTiles => &mut self.border.tiles[..TRANSFER_SIZE],
            Destination::HighTiles => &mut self.border.tiles[TRANSFER_SIZE..],
            Destination::BorderMap => &mut self.border.map_and_palettes,
        };
        // The picture is read back into the Game Boy's own tile format.
        for (i, byte) in target.iter_mut().enumerate() {
            let (tile, row, plane) = (i / 16, i / 2 % 8, i % 2);
            let pixels = &shades[(tile / COLUMNS * 8 + row) * WIDTH + tile % COLUMNS * 8..][..8];
            *byte = pixels
                .iter()
                .fold(0, |byte, shade| byte << 1 | shade >> plane & 1);
        }
    }

    fn backdrop(&self) -> u32 {
        to_pixel(self.palettes[0][0])
    }

    /// Draws `screen`, as [`Self::finish_frame`] gave it, inside the border. `out` must be as the
    /// last call left it.
    pub(crate) fn bordered(
        &mut self,
        screen: &[u32; WIDTH * HEIGHT],
        out: &mut [u32; BORDER_WIDTH * BORDER_HEIGHT],
    ) {
        let backdrop = self.backdrop();
        self.border.draw(screen, backdrop, out);
    }

    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        use Destination::*;
        archive.field("listening", &mut self.listening);
        archive.group("receiver", |archive| self.receiver.transfer(archive));
        archive.field("player_mask", &mut self.player_mask);
        archive.field("player", &mut self.player);
        archive.field("palettes", &mut self.palettes);
        archive.field("attributes", &mut self.attributes.0);
        archive.choice("mask", &mut self.mask, &MASKS);
        archive.choice(
            "destination",
            &mut self.destination,
            &[Palettes, AttributeFiles, LowTiles, HighTiles, BorderMap],
        );
        archive.field("shown", &mut *self.shown);
        archive.field("transfer_in", &mut self.transfer_in);
        archive.field("stored_palettes", &mut self.stored_palettes);
        archive.field("attribute_files", &mut self.attribute_files);
        archive.group("border", |archive| self.border.transfer(archive));
        self.player_mask &= 3;
        self.player &= 3;
    }
}

/// The little-endian word at `index`.
fn word_at(bytes: &[u8], index: usize) -> u16 {
    u16::from_le_bytes([bytes[2 * index], bytes[2 * index + 1]])
}

/// A SNES colour, five bits each of red, green and blue from the bottom up, as `0x00RRGGBB`.
fn to_pixel(color: u16) -> u32 {
    let channels = [0, 5, 10].map(|shift| u32::from(color >> shift & 0x1F));
    channels
        .iter()
        .fold(0, |pixel, channel| pixel << 8 | channel << 3 | channel >> 2)
}
