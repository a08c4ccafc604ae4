//! Building a console from another emulator's BESS blocks.

use super::*;
use crate::{
    clock::{Divider, NEVER, TICKS_PER_DOT, TICKS_PER_FRAME},
    cpu::{Cpu, Registers},
    gameboy::GameBoy,
    interrupts::Interrupt,
    saved_state::StateError,
    system::{Sleep, System},
};

const DAMAGED_CORE: StateError = StateError::Damaged("CORE");
const DAMAGED_LIST: StateError = StateError::Damaged("BESS");

const SC: usize = 0x02;
const IF: usize = 0x0F;
const LCDC: usize = 0x40;
const STAT: usize = 0x41;
const LY: usize = 0x44;

/// The registers that need nothing more than a write: P1, SB, the timer, most of the PPU's, and the
/// CGB's but for those that start something.
const PLAIN_REGISTERS: &[usize] = &[
    0x00, 0x01, 0x05, 0x06, 0x07, 0x41, 0x42, 0x43, 0x45, 0x47, 0x48, 0x49, 0x4A, 0x4B, 0x4D, 0x4F,
    0x51, 0x52, 0x53, 0x54, 0x56, 0x68, 0x6A, 0x6C, 0x70, 0x72, 0x73, 0x74, 0x75,
];

pub(crate) fn is_present(file: &[u8]) -> bool {
    file.ends_with(MAGIC)
}

/// A console like `like`, in the state that the blocks of `file` describe.
pub(crate) fn load(like: &GameBoy, file: &[u8]) -> Result<GameBoy, StateError> {
    let block = |name| find_block(file, name).ok_or(DAMAGED_LIST);
    if block(INFO)?.is_some_and(|info| info != rom_info(like.cartridge().header())) {
        return Err(StateError::OtherRom);
    }
    let core = Core::parse(block(CORE)?.ok_or(DAMAGED_CORE)?, file)?;
    if core.model[0] != model_code(like.model())[0] {
        return Err(StateError::OtherModel(
            nearest_model(core.model).ok_or(DAMAGED_CORE)?,
        ));
    }
    let booting = core.io[BANK] & 1 == 0;
    if booting && like.boot_rom.is_none() {
        return Err(StateError::NeedsBootRom);
    }

    let mut gameboy = like.clone();
    gameboy.reset();
    let cartridge = gameboy.cartridge().clone();
    let boot_rom = like.boot_rom.clone().filter(|_| booting);
    *gameboy.system = System::new(cartridge, like.model(), 0, boot_rom, like.system.shortcuts);
    core.restore(&mut gameboy);

    let system = &mut *gameboy.system;
    system.cartridge.sync(system.now);
    let (writes, []) = block(MBC)?.unwrap_or_default().as_chunks() else {
        return Err(StateError::Damaged("MBC"));
    };
    for &[low, high, value] in writes {
        match u16::from_le_bytes([low, high]) {
            address @ (..0x8000 | 0xA000..0xC000) => system.poke(address, value),
            _ => return Err(StateError::Damaged("MBC")),
        }
    }
    if let Some(clock) = block(clock_block_name(&system.cartridge))? {
        system.cartridge.load_clock_block(clock);
    }
    if let Some(screen) = &mut system.super_screen {
        let parse = |block: &[u8]| Some((buffers(block, file)?, *block.get(0x38)?));
        screen.sgb.load_bess(
            block(SGB)?
                .map(|block| parse(block).ok_or(StateError::Damaged("SGB")))
                .transpose()?,
        );
    }
    gameboy.connect_outputs();
    Ok(gameboy)
}

/// The contents of the first block of this name, if there is one; `None` if the list is broken.
fn find_block<'a>(file: &'a [u8], wanted: &Name) -> Option<Option<&'a [u8]>> {
    let (body, first_block) = file.strip_suffix(MAGIC)?.split_last_chunk()?;
    let mut rest = body.get(u32::from_le_bytes(*first_block) as usize..)?;
    let mut found = None;
    loop {
        let (name, after) = rest.split_first_chunk()?;
        let (length, after) = after.split_first_chunk()?;
        let (contents, after) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        if name == END {
            return Some(found);
        }
        found = found.or((name == wanted).then_some(contents));
        rest = after;
    }
}

/// The parts of `file` that a table of seven sizes and offsets points to.
fn buffers<'a>(table: &[u8], file: &'a [u8]) -> Option<[&'a [u8]; 7]> {
    let numbers = table
        .as_chunks()
        .0
        .first_chunk::<14>()?
        .map(|number| u32::from_le_bytes(number) as usize);
    let mut buffers = [&file[..0]; 7];
    for (buffer, &[size, offset]) in buffers.iter_mut().zip(numbers.as_chunks().0) {
        if size > 0 {
            *buffer = file.get(offset..)?.get(..size)?;
        }
    }
    Some(buffers)
}

fn nearest_model(code: Name) -> Option<Model> {
    let exact = Model::ALL
        .iter()
        .copied()
        .find(|&model| *model_code(model) == code);
    exact.or([Model::Dmg, Model::Sgb, Model::Cgb]
        .into_iter()
        .find(|&model| model_code(model)[0] == code[0]))
}

/// Copies what fits, and clears the rest.
fn fill(memory: &mut [u8], saved: &[u8]) {
    let size = memory.len().min(saved.len());
    memory[..size].copy_from_slice(&saved[..size]);
    memory[size..].fill(0);
}

/// The CORE block.
struct Core<'a> {
    model: Name,
    registers: Registers,
    master_enable: bool,
    enabled: Interrupt,
    activity: u8,
    io: Io,
    memories: [&'a [u8]; 7],
}

impl<'a> Core<'a> {
    fn parse(block: &[u8], file: &'a [u8]) -> Result<Self, StateError> {
        let (head, rest) = block.split_first_chunk::<0x18>().ok_or(DAMAGED_CORE)?;
        let (io, table) = rest.split_first_chunk().ok_or(DAMAGED_CORE)?;
        let word = |at: usize| u16::from_le_bytes([head[at], head[at + 1]]);
        if word(0) != MAJOR_VERSION {
            return Err(StateError::TooNew(word(0).into()));
        }
        let [f, a, c, b, e, d, l, h] = std::array::from_fn(|i| head[0x0A + i]);
        Ok(Self {
            model: std::array::from_fn(|i| head[4 + i]),
            registers: Registers {
                a,
                f,
                b,
                c,
                d,
                e,
                h,
                l,
                sp: word(0x12),
                pc: word(0x08),
            },
            master_enable: head[0x14] != 0,
            enabled: Interrupt::from_bits_retain(head[0x15]),
            activity: head[0x16],
            io: *io,
            memories: buffers(table, file).ok_or(DAMAGED_CORE)?,
        })
    }

    /// Applies the block to a console at power-on.
    fn restore(&self, gameboy: &mut GameBoy) {
        let (system, io) = (&mut *gameboy.system, &self.io);
        gameboy.cpu = Cpu::new(self.registers);
        self.restore_memories(system);
        if system.model.is_color() && !system.is_booting() {
            system.color_registers.mode = io[KEY0];
            system.color_registers.object_priority = io[KEY0] >> 2 & 1;
            system.lock_mode();
        }

        // The PPU gets to its place by running there, which needs a frame's worth of past.
        let start = system.now;
        system.now += 2 * TICKS_PER_FRAME;
        let double_speed = system.cgb_mode && io[KEY1] & 0x80 != 0;
        system.divider = Divider {
            start: system.now,
            start_count: u16::from(io[DIV]) << 8,
            double_speed,
        };
        system.ppu.set_double_speed(double_speed);
        let end = std::mem::replace(&mut system.now, start);
        let write = |system: &mut System, register: usize| {
            system.poke(0xFF00 | register as u16, io[register])
        };
        for &register in PLAIN_REGISTERS {
            write(system, register);
        }
        if io[LCDC] & 0x80 != 0 {
            system.now = end - self.dots_since_vertical_blank() * TICKS_PER_DOT;
            system.ppu.place_beam(system.now, 144, 8);
        }
        write(system, LCDC);
        system.now = end;
        system.apu.load_bess(end, &system.divider, io);
        system.catch_up();
        // A serial transfer that was under way is dropped.
        system.poke(0xFF02, io[SC] & 0x7F);
        system.set_oam_dma_register(io[DMA]);

        system.interrupts.requested = Interrupt::from_bits_truncate(io[IF]);
        system.interrupts.enabled = self.enabled;
        system.interrupts.master_enable = self.master_enable;
        match self.activity {
            1 => system.sleep = Sleep::Halted { until: NEVER },
            2 => system.stop_clocks(),
            _ => {}
        }
    }

    /// A place in the line and mode that LY and STAT show, counted from dot 8 of line 144.
    fn dots_since_vertical_blank(&self) -> u64 {
        let (line, dot) = match (u64::from(self.io[LY]) % 154, self.io[STAT] & 3) {
            // LY reads 0 for most of the last line.
            (0, 1) => (153, 16),
            (line @ 144.., _) => (line, 8),
            (line, 0) => (line, 400),
            (line, 3) => (line, 96),
            (line, _) => (line, 8),
        };
        (line + 10) % 154 * 456 + dot - 8
    }

    fn restore_memories(&self, system: &mut System) {
        let [
            work_ram,
            vram,
            cartridge_ram,
            oam,
            high_ram,
            background,
            objects,
        ] = self.memories;
        fill(&mut system.memory.work_ram, work_ram);
        fill(system.ppu.vram_mut(), vram);
        fill(system.ppu.oam_mut(), oam);
        fill(&mut system.memory.high_ram, high_ram);
        system.cartridge.replace_ram(cartridge_ram);
        let mut palettes = [0; 0x80];
        fill(&mut palettes[..0x40], background);
        fill(&mut palettes[0x40..], objects);
        system.ppu.set_palette_ram(palettes);
    }
}
