//! Stage 10: layout. Everything gets a bank and an address, and becomes the bytes of a cartridge.

pub(crate) mod assemble;
mod data;
pub(crate) mod far;
mod header;
mod space;
mod startup;

use tritboy_source::Diagnostic;

use crate::generate::{Generator, Routine};
use crate::hash::Map;
use crate::hir::{FIRST_INTERRUPT_VECTOR, FunctionId, Scope, StaticId, Storage, Symbol};
use crate::sm83::{Bare, Instr, Operand, Pair, Reg, Target};
pub(crate) use data::Memory;
use data::{check_work_ram, rom_full, take_rom, tenant, used};
pub use header::finish_header;
use space::{Fit, Space, Tenant};

pub(crate) const BANK_SIZE: usize = 0x4000;
const MOST_BANKS: usize = 256;
const ENTRY: usize = 0x100;
const FIRST_FREE_ROM: usize = 0x150;
/// The code that carries one call to another bank.
const THUNK_BYTES: usize = 10;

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

fn callees(routine: &Routine) -> Vec<FunctionId> {
    let calls = routine.code.iter().filter_map(|line| {
        if let Instr::Call(_, Target::Function(id)) = line.instr {
            Some(id)
        } else {
            None
        }
    });
    let mut callees: Vec<FunctionId> = calls.collect();
    callees.sort_unstable();
    callees.dedup();
    callees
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

    /// Only a call can cross banks, so whatever is reached in another way stays in bank 0.
    fn find_pinned(&self) -> Vec<bool> {
        let (program, graph) = (self.code.program, self.code.graph);
        let is_pinned = |id: usize| {
            program.functions.get(id).is_none_or(|it| {
                it.scope == Scope::Runtime || it.in_hram || graph.address_taken[id]
            })
        };
        let mut pinned: Vec<bool> = (0..self.code.routines.len())
            .map(|id| !self.code.memory.is_banked || is_pinned(id))
            .collect();
        let lines = self
            .code
            .routines
            .iter()
            .flatten()
            .flat_map(|routine| &routine.code);
        let jumped_to = lines.filter_map(|line| {
            if let Instr::Goto(_, Target::Function(id)) = line.instr {
                Some(id)
            } else {
                None
            }
        });
        jumped_to
            .chain(program.vectors.iter().map(|it| it.1))
            .chain(self.pinned.iter().copied())
            .for_each(|id| pinned[id.0] = true);
        pinned
    }

    /// Callees come first, so bank 0 fills with what the most callers share.
    fn place_code(&mut self) -> Result<(), Diagnostic> {
        let (program, graph) = (self.code.program, self.code.graph);
        let far_call = self
            .code
            .memory
            .is_banked
            .then(|| self.code.require(program.helper("far_call")));
        let pinned = self.find_pinned();
        let mut sizes: Vec<usize> = self
            .code
            .routines
            .iter()
            .map(|it| {
                it.as_ref()
                    .map_or(0, |routine| assemble::size(&routine.code))
            })
            .collect();
        self.images
            .iter()
            .for_each(|image| sizes[image.routine.0] = image.size);
        self.places = vec![Place::default(); sizes.len()];
        let mut order: Vec<usize> = (0..sizes.len())
            .rev()
            .filter(|&id| pinned[id] && self.code.routines[id].is_some())
            .collect();
        order.extend(graph.functions().map(|id| id.0).filter(|&id| !pinned[id]));
        let mut reserved = vec![0; sizes.len()];
        let mut is_near = pinned.clone();
        for &id in &order {
            let Some(routine) = &self.code.routines[id] else {
                continue;
            };
            if let Some(&(_, address)) = self.code.memory.hram_code.iter().find(|it| it.0.0 == id) {
                self.places[id].address = address;
                continue;
            }
            reserved[id] = sizes[id]
                + THUNK_BYTES
                    * callees(routine)
                        .iter()
                        .filter(|callee| !is_near[callee.0])
                        .count();
            let near = take_rom(&mut self.rom, Some(0), reserved[id], Fit::ANYWHERE);
            let Some(place) = near.or_else(|| {
                take_rom(&mut self.rom, None, reserved[id], Fit::ANYWHERE).filter(|_| !pinned[id])
            }) else {
                let bank = Some(0).filter(|_| pinned[id] && sizes[id] <= BANK_SIZE);
                sizes[id] = reserved[id];
                return Err(self.overflow(
                    bank,
                    &sizes,
                    order
                        .iter()
                        .copied()
                        .filter(|&other| pinned[other] == pinned[id]),
                ));
            };
            (self.places[id], is_near[id]) = (place, place.bank == 0);
        }
        if let Some(far_call) = far_call {
            order
                .iter()
                .for_each(|&id| self.add_thunks(id, sizes[id], far_call));
        }
        Ok(())
    }

    fn overflow(
        &self,
        bank: Option<usize>,
        sizes: &[usize],
        routines: impl Iterator<Item = usize>,
    ) -> Diagnostic {
        let (program, memory) = (self.code.program, self.code.memory);
        let describe = |id: usize| match (
            self.images.iter().find(|image| image.routine.0 == id),
            &self.code.routines[id],
        ) {
            (
                Some(&Image {
                    of: Symbol::Static(of),
                    ..
                }),
                _,
            ) => Some(tenant(&program.statics[of.0])),
            (_, routine) => routine.as_ref().map(|it| Tenant {
                name: it.name.clone(),
                span: it.span,
                size: sizes[id],
            }),
        };
        let statics = used(program, self.code.graph, Storage::Rom)
            .filter(|it| (memory.statics[it.0.0].bank == 0) == bank.is_some());
        rom_full(
            bank,
            routines
                .filter_map(describe)
                .chain(statics.map(|it| tenant(it.1)))
                .collect(),
        )
    }

    /// Puts a thunk after a routine for each of its callees in another bank.
    fn add_thunks(&mut self, id: usize, size: usize, far_call: FunctionId) {
        let home = self.places[id];
        let mut thunks = Map::default();
        for callee in self.code.routines[id]
            .iter()
            .flat_map(callees)
            .collect::<Vec<_>>()
        {
            let bank = self.places[callee.0].bank;
            if bank == 0 || bank == home.bank {
                continue;
            }
            let name = |id: usize| self.code.routines[id].as_ref().map_or("", |it| &it.name);
            let code = vec![
                Instr::Push(Pair::HL),
                Instr::LdFunction(Pair::HL, callee),
                Instr::Push(Pair::HL),
                Instr::Ld(Operand::Reg(Reg::L), Operand::Imm(bank as u8)),
                Instr::Goto(None, Target::Function(far_call)),
            ];
            let thunk = self.add_routine(format!("{}.to_{}", name(id), name(callee.0)), code);
            self.places.push(Place {
                address: home.address + (size + THUNK_BYTES * thunks.len()) as u16,
                ..home
            });
            thunks.insert(callee, thunk);
        }
        for line in self.code.routines[id]
            .iter_mut()
            .flat_map(|routine| &mut routine.code)
        {
            if let Instr::Call(_, Target::Function(callee)) = &mut line.instr {
                *callee = thunks.get(callee).copied().unwrap_or(*callee);
            }
        }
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
            Symbol::Static(id) => program.statics[id.0]
                .value
                .as_ref()
                .map(|data| data.resolve(&|symbol| memory.address_of(symbol, &self.places))),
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
