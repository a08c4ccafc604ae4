//! BESS, the Best Effort Save State format through which emulators exchange states.
//!
//! It is a list of blocks at the end of an emulator's own state, which hold registers and point into
//! that state for the memories. It has no timing finer than a line, so a state loaded this way
//! carries on a game, but not to the cycle.

mod load;
mod save;
#[cfg(test)]
mod tests;

pub(crate) use load::{is_present, load};
pub(crate) use save::append;

use crate::model::Model;

type Name = [u8; 4];

const MAGIC: &Name = b"BESS";
const NAME: &Name = b"NAME";
const INFO: &Name = b"INFO";
const CORE: &Name = b"CORE";
const MBC: &Name = b"MBC ";
const RTC: &Name = b"RTC ";
const HUC3: &Name = b"HUC3";
const SGB: &Name = b"SGB ";
const END: &Name = b"END ";

const MAJOR_VERSION: u16 = 1;
const MINOR_VERSION: u16 = 1;

/// The 128 registers from $FF00, by the low byte of their addresses.
type Io = [u8; 0x80];

const DIV: usize = 0x04;
const DMA: usize = 0x46;
const KEY0: usize = 0x4C;
const KEY1: usize = 0x4D;
const BANK: usize = 0x50;
const HDMA1: usize = 0x51;

fn model_code(model: Model) -> &'static Name {
    match model {
        Model::Dmg0 => b"GD0 ",
        Model::Dmg => b"GDB ",
        Model::Mgb => b"GM  ",
        Model::Sgb => b"SN  ",
        Model::Sgb2 => b"S2  ",
        Model::CgbC => b"CCC ",
        Model::Cgb => b"CCE ",
        Model::Agb => b"CA  ",
    }
}

fn clock_block_name(cartridge: &crate::Cartridge) -> &'static Name {
    if cartridge.is_huc3() { HUC3 } else { RTC }
}

/// The INFO block: the title and the declared checksum.
fn rom_info(header: &crate::Header) -> Vec<u8> {
    [
        header.title_bytes.as_slice(),
        &header.global_checksum.declared.to_be_bytes(),
    ]
    .concat()
}
