//! Describing one of our states in BESS blocks.

use super::*;
use crate::{archive::find_record, gameboy::GameBoy, system::Sleep};

/// The core has no calendar. Readers take a timestamp in the future to mean that no time has passed.
const NO_TIMESTAMP: u64 = i32::MAX as u64 * 2;

/// A finished state of our own, which the blocks point into.
struct Native<'a> {
    file: &'a [u8],
    records: &'a [u8],
}

impl<'a> Native<'a> {
    /// The field at a path such as `ppu/vram`, or nothing on a model that lacks it.
    fn field(&self, path: &str) -> &'a [u8] {
        path.split('/')
            .try_fold(self.records, find_record)
            .unwrap_or(&self.records[..0])
    }

    /// The size and offset of each of `parts`, which are slices of the file.
    fn pointers(&self, parts: &[&[u8]]) -> Vec<u8> {
        let offset = |part: &[u8]| part.as_ptr().addr() - self.file.as_ptr().addr();
        let numbers = parts.iter().flat_map(|part| [part.len(), offset(part)]);
        numbers
            .flat_map(|number| (number as u32).to_le_bytes())
            .collect()
    }
}

/// Appends the blocks to `file`, a state of `gameboy` whose records start at `records_at`.
pub(crate) fn append(gameboy: &mut GameBoy, file: &mut Vec<u8>, records_at: usize) {
    let native = Native {
        file,
        records: &file[records_at..],
    };
    let mut blocks = Vec::new();
    let mut add = |name: &Name, contents: &[u8]| {
        blocks.extend([name, &(contents.len() as u32).to_le_bytes(), contents].concat());
    };
    add(
        NAME,
        concat!("Tritboy ", env!("CARGO_PKG_VERSION")).as_bytes(),
    );
    add(INFO, &rom_info(gameboy.cartridge().header()));
    add(CORE, &core_block(gameboy, &native));

    let cartridge = gameboy.cartridge();
    let writes = cartridge.restoring_writes().into_iter();
    let writes: Vec<u8> = writes
        .flat_map(|(address, value)| [address as u8, (address >> 8) as u8, value])
        .collect();
    if !writes.is_empty() {
        add(MBC, &writes);
    }
    if let Some(clock) = cartridge.clock_block(NO_TIMESTAMP) {
        add(clock_block_name(cartridge), &clock);
    }
    if let Some(players) = gameboy
        .system
        .super_screen
        .as_ref()
        .and_then(|screen| screen.sgb.bess_players())
    {
        add(SGB, &[sgb_pointers(&native), vec![players]].concat());
    }
    add(END, &[]);

    let first_block = file.len() as u32;
    file.extend([blocks.as_slice(), &first_block.to_le_bytes(), MAGIC].concat());
}

fn core_block(gameboy: &mut GameBoy, native: &Native) -> Vec<u8> {
    let (model, r) = (gameboy.model(), gameboy.registers());
    let mut block = [MAJOR_VERSION, MINOR_VERSION]
        .map(u16::to_le_bytes)
        .concat();
    block.extend(model_code(model));
    // BESS has no notion of an opcode that is fetched but not yet executed.
    let pc = r.pc.wrapping_sub(
        native
            .field("prefetched")
            .first()
            .copied()
            .unwrap_or(0)
            .into(),
    );
    block.extend(
        [
            pc.to_le_bytes(),
            [r.f, r.a],
            [r.c, r.b],
            [r.e, r.d],
            [r.l, r.h],
            r.sp.to_le_bytes(),
        ]
        .concat(),
    );
    let interrupts = &gameboy.system.interrupts;
    let activity = match gameboy.system.sleep {
        Sleep::Awake => 0,
        Sleep::Halted { .. } | Sleep::Locked(_) => 1,
        Sleep::Stopped => 2,
    };
    block.extend([
        interrupts.master_enable.into(),
        interrupts.enabled.bits(),
        activity,
        0,
    ]);
    block.extend(io_registers(gameboy, native));

    let sized = |path, color_size, other_size| {
        let field = native.field(path);
        &field[..field.len().min(if model.is_color() {
            color_size
        } else {
            other_size
        })]
    };
    let palettes = sized("ppu/palettes/ram", 0x80, 0);
    let (background, objects) = palettes.split_at(palettes.len() / 2);
    block.extend(native.pointers(&[
        sized("work_ram", 0x8000, 0x2000),
        sized("ppu/vram", 0x4000, 0x2000),
        native.field("cartridge/ram"),
        sized("ppu/oam", 0xA0, 0xA0),
        native.field("high_ram"),
        background,
        objects,
    ]));
    block
}

/// The registers as they were written, where that differs from what they read.
fn io_registers(gameboy: &mut GameBoy, native: &Native) -> Io {
    let mut io: Io = std::array::from_fn(|i| gameboy.peek(0xFF00 | i as u16));
    let system = &gameboy.system;
    system.apu.save_bess(&mut io);
    io[KEY0] = system.color_registers.mode;
    io[BANK] = u8::from(!system.is_booting());
    let addresses = ["hdma/source", "hdma/destination"]
        .into_iter()
        .flat_map(|path| native.field(path).iter().rev());
    io[HDMA1..]
        .iter_mut()
        .zip(addresses)
        .for_each(|(register, &byte)| *register = byte);
    io
}

fn sgb_pointers(native: &Native) -> Vec<u8> {
    let border = native.field("sgb/border/map_and_palettes");
    let (map, palettes) = border.split_at(border.len().min(0x800));
    let [tiles, active, stored, attributes, files] = [
        "sgb/border/tiles",
        "sgb/palettes",
        "sgb/stored_palettes",
        "sgb/attributes",
        "sgb/attribute_files",
    ]
    .map(|path| native.field(path));
    native.pointers(&[tiles, map, palettes, active, stored, attributes, files])
}
