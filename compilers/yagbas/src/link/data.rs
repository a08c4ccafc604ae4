//! Gives statics their addresses. This comes before code is made, so that the code can use them.

use std::cmp::Reverse;

use tritboy_source::Diagnostic;

use super::space::{Fit, Space, Tenant, full};
use super::{BANK_SIZE, FIRST_FREE_ROM, MOST_BANKS, Place};
use crate::calls::CallGraph;
use crate::frame::{Frame, HRAM, HRAM_END, WRAM, WRAM_END};
use crate::hir::{Body, FunctionId, Program, Static, StaticId, Step, Storage, Symbol};
use crate::ir::Page;
use crate::types::Type;

/// The least that is left for the stack.
pub(super) const STACK_BYTES: usize = 128;
const SRAM: usize = 0xA000;
/// The last six bytes of cartridge RAM tell a save from what a new battery leaves there.
pub(super) const SAVE_MARK: usize = 0xC000 - 6;

pub(crate) struct Memory {
    pub(crate) is_banked: bool,
    /// Where frames start.
    pub(crate) frames: Frame,
    pub(super) statics: Vec<Place>,
    /// The functions that run in high RAM.
    pub(super) hram_code: Vec<(FunctionId, u16)>,
    /// What is left of each ROM bank. Without banking, the first has all 32 KiB.
    pub(super) rom: Vec<Space>,
}

pub(super) fn used<'a>(
    program: &'a Program,
    graph: &'a CallGraph,
    storage: Storage,
) -> impl Iterator<Item = (StaticId, &'a Static)> {
    let statics = program
        .statics
        .iter()
        .enumerate()
        .filter(move |(id, it)| graph.used_statics[*id] && it.storage == storage);
    statics.map(|(id, it)| (StaticId(id), it))
}

pub(super) fn tenant(it: &Static) -> Tenant {
    Tenant {
        name: it.name.to_string(),
        span: it.span,
        size: it.size,
    }
}

fn is_array(it: &Static) -> bool {
    matches!(it.ty, Type::Array(..))
}

impl Memory {
    /// `far` lists the statics that go in switchable banks, if there is banking.
    pub(crate) fn new(
        program: &Program,
        graph: &CallGraph,
        far: Option<&[bool]>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut memory = Self {
            is_banked: far.is_some(),
            frames: Frame {
                hram: HRAM,
                wram: WRAM,
            },
            statics: program
                .statics
                .iter()
                .map(|it| Place {
                    bank: 0,
                    address: it.location,
                })
                .collect(),
            hram_code: Vec::new(),
            rom: vec![Space::new(
                FIRST_FREE_ROM..if far.is_some() {
                    BANK_SIZE
                } else {
                    2 * BANK_SIZE
                },
            )],
        };
        let results = [
            memory.work_ram(program, graph),
            memory.high_ram(program, graph),
            memory.battery_ram(program, graph),
            memory.read_only(program, graph, far),
        ];
        let errors: Vec<Diagnostic> = results.into_iter().filter_map(Result::err).collect();
        if errors.is_empty() {
            Ok(memory)
        } else {
            Err(errors)
        }
    }

    pub(crate) fn address(&self, id: StaticId) -> u16 {
        self.statics[id.0].address
    }

    pub(crate) fn bank(&self, id: StaticId) -> usize {
        self.statics[id.0].rom_bank()
    }

    pub(crate) fn page(&self, id: StaticId, program: &Program) -> Option<Page> {
        let ([low, high], it) = (self.address(id).to_le_bytes(), &program.statics[id.0]);
        let end = usize::from(low) + it.size;
        (end <= 256 && it.storage != Storage::Mmio).then_some(Page {
            high,
            room_above: end < 256,
            room_below: low > 0,
        })
    }

    /// While there is plenty of room, each array starts a page; then it at least stays within one.
    fn work_ram(&mut self, program: &Program, graph: &CallGraph) -> Result<(), Diagnostic> {
        let mut statics: Vec<_> = used(program, graph, Storage::Ram).collect();
        statics.sort_by_key(|(_, it)| {
            (
                Reverse(it.align),
                it.size > 256,
                Reverse(it.size),
                it.name.clone(),
            )
        });
        for (limit, starts_page, in_page) in [
            (0x0C00, true, true),
            (0x1800, false, true),
            (usize::MAX / 2, false, false),
        ] {
            let mut space = Space::new(WRAM..WRAM + limit);
            let fits = statics.iter().all(|&(id, it)| {
                let align = it.align.max(
                    if starts_page && is_array(it) && (8..=256).contains(&it.size) {
                        256
                    } else {
                        1
                    },
                );
                space
                    .take(it.size, Fit { align, in_page })
                    .map(|address| self.statics[id.0].address = address)
                    .is_some()
            });
            if fits {
                self.frames.wram = space.rest().start;
                break;
            }
        }
        check_work_ram(program, graph, self.frames.wram, Vec::new())
    }

    fn high_ram(&mut self, program: &Program, graph: &CallGraph) -> Result<(), Diagnostic> {
        let mut tenants = Vec::new();
        for (id, it) in used(program, graph, Storage::Hram) {
            self.statics[id.0].address = self.frames.hram as u16;
            self.frames.hram += it.size;
            tenants.push(tenant(it));
        }
        for (id, function) in graph
            .functions()
            .map(|id| (id, &program.functions[id.0]))
            .filter(|it| it.1.in_hram)
        {
            let Body::Register(steps) = &function.body else {
                continue;
            };
            let most_bytes = |step: &Step| match step {
                Step::Instr(instr) | Step::Late(instr, _) => instr.size(),
                Step::Call(_, arguments, result) => 7 + 5 * (arguments.len() + result.len()),
                Step::FrameAddress(_) => 3,
            };
            let size = steps.iter().map(|step| most_bytes(&step.0)).sum();
            self.hram_code.push((id, self.frames.hram as u16));
            self.frames.hram += size;
            tenants.push(Tenant {
                name: function.name.to_string(),
                span: function.span,
                size,
            });
        }
        match self.frames.hram.saturating_sub(HRAM_END) {
            0 => Ok(()),
            excess => Err(full(
                "high RAM",
                excess,
                tenants,
                "high RAM has 127 bytes: make some of these `static ram`",
            )),
        }
    }

    /// In the order written, so that adding a static at the end leaves old saves whole.
    fn battery_ram(&mut self, program: &Program, graph: &CallGraph) -> Result<(), Diagnostic> {
        let mut end = SRAM;
        for (id, it) in used(program, graph, Storage::Sram) {
            self.statics[id.0].address = end as u16;
            end += it.size;
        }
        let tenants = || {
            used(program, graph, Storage::Sram)
                .map(|it| tenant(it.1))
                .collect()
        };
        let hint = "statics can use 8186 bytes; for more, set `#[cart(ram_banks = 4)]` and switch banks yourself";
        if end <= SAVE_MARK {
            Ok(())
        } else {
            Err(full("battery RAM", end - SAVE_MARK, tenants(), hint))
        }
    }

    fn read_only(
        &mut self,
        program: &Program,
        graph: &CallGraph,
        far: Option<&[bool]>,
    ) -> Result<(), Diagnostic> {
        let mut statics: Vec<_> = used(program, graph, Storage::Rom).collect();
        statics.sort_by_key(|(_, it)| {
            (
                it.bank.is_none(),
                Reverse(it.align),
                Reverse(it.size),
                it.name.clone(),
            )
        });
        let wanted_bank = |id: StaticId, it: &Static| match far {
            Some(far) if far[id.0] => None,
            Some(_) => it.bank.or(Some(0)),
            None => Some(0),
        };
        for &(id, it) in &statics {
            let fit = Fit {
                align: it.align,
                in_page: is_array(it) && it.scope != crate::hir::Scope::Library,
            };
            let Some(place) = take_rom(&mut self.rom, wanted_bank(id, it), it.size, fit) else {
                let neighbours = statics.iter().filter(|other| {
                    other.0 == id
                        || it.size <= BANK_SIZE
                            && wanted_bank(other.0, other.1) == wanted_bank(id, it)
                });
                return Err(rom_full(
                    wanted_bank(id, it).filter(|_| it.size <= BANK_SIZE),
                    neighbours.map(|other| tenant(other.1)).collect(),
                ));
            };
            self.statics[id.0] = place;
        }
        Ok(())
    }

    pub(super) fn address_of(&self, symbol: Symbol, functions: &[Place]) -> u16 {
        match symbol {
            Symbol::Static(id) => self.address(id),
            Symbol::Function(id) => functions[id.0].address,
        }
    }
}

/// `frames` lists the functions whose variables count toward `end`.
pub(super) fn check_work_ram(
    program: &Program,
    graph: &CallGraph,
    end: usize,
    mut frames: Vec<Tenant>,
) -> Result<(), Diagnostic> {
    let Some(excess @ 1..) = end.checked_sub(WRAM_END - STACK_BYTES) else {
        return Ok(());
    };
    frames.extend(used(program, graph, Storage::Ram).map(|it| tenant(it.1)));
    let hint = "work RAM has 8192 bytes, of which the stack keeps 128: shrink these, or move one to `rom` or `sram`";
    Err(full("work RAM", excess, frames, hint))
}

/// Takes room in `bank`, or else in the first switchable bank that has it.
pub(super) fn take_rom(
    rom: &mut Vec<Space>,
    bank: Option<usize>,
    size: usize,
    fit: Fit,
) -> Option<Place> {
    let mut banks = bank
        .map_or(1..MOST_BANKS, |bank| bank..bank + 1)
        .take_while(|_| bank.is_some() || size <= BANK_SIZE);
    banks.find_map(|bank| {
        rom.resize(
            rom.len().max(bank + 1),
            Space::new(BANK_SIZE..2 * BANK_SIZE),
        );
        let address = rom[bank].take(size, fit).or_else(|| {
            rom[bank].take(
                size,
                Fit {
                    in_page: false,
                    ..fit
                },
            )
        })?;
        Some(Place { bank, address })
    })
}

/// `tenants` had to share `bank`. With none, one is too large for any bank, or all are too large together.
pub(super) fn rom_full(bank: Option<usize>, mut tenants: Vec<Tenant>) -> Diagnostic {
    let total: usize = tenants.iter().map(|tenant| tenant.size).sum();
    let over = |capacity: usize| total.saturating_sub(capacity).max(1);
    match (bank, tenants.iter().map(|tenant| tenant.size).max()) {
        (Some(0), _) => {
            let hint = "bank 0 holds interrupt handlers, and data whose address goes to register code or is stored other than in a static by its name; \
                        a program that maps banks itself has all its code there, and each static without a `#[bank]`";
            full(
                "ROM bank 0",
                over(BANK_SIZE - FIRST_FREE_ROM),
                tenants,
                hint,
            )
        }
        (Some(bank), _) => full(
            &format!("ROM bank {bank}"),
            over(BANK_SIZE),
            tenants,
            "give some of these another `#[bank]`",
        ),
        (None, Some(largest)) if largest > BANK_SIZE => {
            tenants.retain(|tenant| tenant.size == largest);
            full(
                "a ROM bank",
                largest - BANK_SIZE,
                tenants,
                "past 32 KiB, each function and static has to fit a bank of 16384 bytes: split it",
            )
        }
        (None, _) => full(
            "the ROM",
            over((MOST_BANKS - 1) * BANK_SIZE),
            tenants,
            "a cartridge holds at most 4 MiB",
        ),
    }
}
