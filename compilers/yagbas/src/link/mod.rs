//! Stage 10: layout. Everything gets a bank and an address, and becomes the bytes of a cartridge.

pub(crate) mod assemble;
mod code;
mod data;
pub(crate) mod far;
mod header;
mod space;
mod startup;

use tritboy_source::Diagnostic;

use crate::generate::{Generator, Routine};
use crate::hir::{FIRST_INTERRUPT_VECTOR, FunctionId, StaticId, Storage, Symbol};
use crate::sm83::{Bare, Instr, Target};
pub(crate) use data::Memory;
use data::{check_work_ram, used};
pub use header::finish_header;
use space::{Space, Tenant};

pub(crate) const BANK_SIZE: usize = 0x4000;
const MOST_BANKS: usize = 256;
const ENTRY: usize = 0x100;
const FIRST_FREE_ROM: usize = 0x150;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    bank: usize,
    pub(crate) address: u16,
}

impl Place {
    pub(crate) fn at(bank: usize, address: u16) -> Self {
        Self { bank, address }
    }

    /// Without banking, the second half of the ROM is still called bank 1.
    pub(crate) fn rom_bank(self) -> usize {
        if (BANK_SIZE..2 * BANK_SIZE).contains(&self.address.into()) {
            self.bank.max(1)
        } else {
            0
        }
    }

    fn offset(self) -> usize {
        self.bank.saturating_sub(1) * BANK_SIZE + usize::from(self.address)
    }
}

pub(crate) struct Linked {
    pub(crate) rom: Vec<u8>,
    pub(crate) exit: u16,
    /// In order of address, each with its number as a function.
    pub(crate) routines: Vec<(FunctionId, Place, Routine)>,
    pub(crate) statics: Vec<(StaticId, Place)>,
    /// By function.
    pub(crate) places: Vec<Place>,
}

/// Bytes in ROM that start-up copies to RAM. An empty routine stands for their address.
struct Image {
    routine: FunctionId,
    of: Symbol,
    size: usize,
}

struct Linker<'a> {
    code: Generator<'a>,
    images: Vec<Image>,
    /// Functions that have to be in bank 0.
    pinned: Vec<FunctionId>,
    places: Vec<Place>,
    rom: Vec<Space>,
}

/// `pinned` are functions that run while their caller has another bank mapped.
pub(crate) fn link(code: Generator, pinned: Vec<FunctionId>) -> Result<Linked, Diagnostic> {
    let (program, graph, memory) = (code.program, code.graph, code.memory);
    let frames_end = code
        .frames
        .iter()
        .fold(memory.frames, |end, &frame| end.above(frame));
    let frame_of = |id: FunctionId| {
        let start = graph.callees[id.0]
            .iter()
            .filter(|&&callee| !graph.in_same_group(id, callee))
            .map(|callee| code.frames[callee.0].wram)
            .max();
        let function = &program.functions[id.0];
        Tenant {
            name: function.name.to_string(),
            span: function.span,
            size: code.frames[id.0].wram - start.unwrap_or(memory.frames.wram),
        }
    };
    check_work_ram(
        program,
        graph,
        frames_end.wram,
        graph
            .functions()
            .map(frame_of)
            .filter(|it| it.size > 0)
            .collect(),
    )?;
    let mut linker = Linker {
        code,
        images: Vec::new(),
        pinned,
        places: Vec::new(),
        rom: memory.rom.clone(),
    };
    let vectors = linker.add_vectors();
    let (start, run) = linker.add_startup(frames_end);
    linker.place_code()?;
    let rom = linker.write(start, &vectors);
    let exit = linker.places[run.0].address + startup::EXIT_OFFSET;
    let placed = linker
        .code
        .routines
        .into_iter()
        .zip(linker.places.iter().copied())
        .enumerate();
    let mut routines: Vec<_> = placed
        .filter_map(|(id, (routine, place))| {
            Some((
                FunctionId(id),
                place,
                routine.filter(|it| !it.code.is_empty())?,
            ))
        })
        .collect();
    routines.sort_by_key(|it| (it.1.rom_bank(), it.1.address));
    let statics = (0..program.statics.len())
        .filter(|&id| graph.used_statics[id])
        .map(|id| (StaticId(id), memory.statics[id]))
        .collect();
    Ok(Linked {
        rom,
        exit,
        routines,
        statics,
        places: linker.places,
    })
}

impl Linker<'_> {
    fn has_battery(&self) -> bool {
        self.code.program.cartridge.battery
            || used(self.code.program, self.code.graph, Storage::Sram)
                .next()
                .is_some()
    }

    fn ram_banks(&self) -> usize {
        self.code
            .program
            .cartridge
            .ram_banks
            .max(self.has_battery().into())
    }

    fn has_mapper(&self) -> bool {
        self.code.memory.is_banked
            || self.ram_banks() > 0
            || self.code.program.cartridge.rom_banks > 0
    }

    fn write(&self, start: FunctionId, vectors: &[(u16, FunctionId)]) -> Vec<u8> {
        let (program, memory) = (self.code.program, self.code.memory);
        let mut rom =
            vec![0xFF; self.rom.len().max(program.cartridge.rom_banks).max(2) * BANK_SIZE];
        let mut put =
            |offset: usize, bytes: &[u8]| rom[offset..][..bytes.len()].copy_from_slice(bytes);
        let jump = |to: FunctionId| {
            Instr::Goto(None, Target::Function(to))
                .encode(self.places[to.0].address, true)
                .0
        };
        for vector in (0..FIRST_INTERRUPT_VECTOR + 5 * 8).step_by(8) {
            let idle = if vector < FIRST_INTERRUPT_VECTOR {
                Instr::Ret(None)
            } else {
                Instr::Bare(Bare::Reti)
            };
            put(vector.into(), &idle.encode(0, false).0[..1]);
        }
        vectors
            .iter()
            .for_each(|&(vector, to)| put(vector.into(), &jump(to)));
        put(ENTRY, &[&[Bare::Nop as u8][..], &jump(start)].concat());
        let bytes_of = |symbol: Symbol| match symbol {
            Symbol::Static(id) => program.statics[id.0].value.as_ref().map(|data| {
                data.resolve(&|symbol| memory.address_of(symbol, &self.places), &|id| {
                    memory.bank(id) as u32
                })
            }),
            Symbol::Function(id) => self.code.routines[id.0]
                .as_ref()
                .map(|it| assemble::assemble(&it.code, self.places[id.0].address, &self.places)),
        };
        let statics = used(program, self.code.graph, Storage::Rom)
            .map(|(id, _)| (memory.statics[id.0], Symbol::Static(id)));
        let routines = self
            .places
            .iter()
            .enumerate()
            .map(|(id, &place)| (place, Symbol::Function(FunctionId(id))));
        let images = self
            .images
            .iter()
            .map(|image| (self.places[image.routine.0], image.of));
        for (place, symbol) in statics
            .chain(routines)
            .chain(images)
            .filter(|it| usize::from(it.0.address) < 2 * BANK_SIZE)
        {
            put(place.offset(), &bytes_of(symbol).unwrap_or_default());
        }
        header::write_header(
            &mut rom,
            &program.cartridge,
            self.has_mapper(),
            self.ram_banks(),
            self.has_battery(),
        );
        finish_header(&mut rom);
        rom
    }
}
