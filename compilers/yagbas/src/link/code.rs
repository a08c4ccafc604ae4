//! Gives routines their banks and addresses, and carries calls between banks.

use tritboy_source::Diagnostic;

use super::data::{rom_full, take_rom, tenant, used};
use super::space::{Fit, Tenant};
use super::{BANK_SIZE, Image, Linker, Place, assemble};
use crate::generate::Routine;
use crate::hash::Map;
use crate::hir::{FunctionId, Scope, Storage, Symbol};
use crate::sm83::{Instr, Operand, Pair, Reg, Target};

/// The code that carries one call to another bank.
const THUNK_BYTES: usize = 10;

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
    pub(super) fn place_code(&mut self) -> Result<(), Diagnostic> {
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
}
