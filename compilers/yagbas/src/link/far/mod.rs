//! Data in switchable banks.
//!
//! A pointer has 16 bits and no room for a bank. So [`trace`] follows each ROM static's address
//! through the program, and [`carry`] sends the bank along beside it. A static whose address goes
//! where the bank cannot follow stays in bank 0.

mod carry;
mod tables;
mod trace;

use crate::calls::{Bodies, CallGraph};
use crate::hash::Map;
use crate::hir::{Body, FunctionId, Program, StaticId, Step};
use crate::sm83::{Bare, Instr, Pair};

pub(crate) struct Plan {
    /// By static: whether it goes in a switchable bank.
    pub(crate) far: Vec<bool>,
    /// Functions that have to be in bank 0.
    pub(crate) pinned: Vec<FunctionId>,
}

pub(crate) fn spread(program: &mut Program, graph: &CallGraph, bodies: &mut Bodies) -> Plan {
    if maps_banks_itself(program, graph) {
        return Plan {
            far: vec![false; program.statics.len()],
            pinned: graph.functions().collect(),
        };
    }
    let mut routes = trace::trace(program, graph, bodies);
    let mut shadows = Map::default();
    for table in (0..program.statics.len()).map(StaticId) {
        if routes.carriers.contains(&trace::Node::Entries(table)) {
            shadows.insert(table, tables::add_shadow(program, table, &routes.far));
            routes.far.push(routes.far[table.0]);
        }
    }
    let mut pinned = Vec::new();
    for id in graph.functions() {
        if let Some(body) = &mut bodies[id.0] {
            carry::carry_banks(program, &routes, &shadows, id, body);
        }
        let function = &program.functions[id.0];
        if function.in_hram {
            // High RAM has no room for the code that carries a call to another bank.
            pinned.extend(&graph.callees[id.0]);
        }
        if sees_its_return_address(&function.body) {
            pinned.push(id);
        }
    }
    Plan {
        far: routes.far,
        pinned,
    }
}

/// Then the compiler cannot know what is at $4000, and puts nothing of its own there.
fn maps_banks_itself(program: &Program, graph: &CallGraph) -> bool {
    let mut statics = program.statics.iter().zip(&graph.used_statics);
    graph.used_statics[program.runtime_static("RomBank").0]
        || statics.any(|(it, &used)| used && it.bank > Some(0))
}

/// A call across banks leaves more on the stack than a plain one.
fn sees_its_return_address(body: &Body) -> bool {
    let Body::Register(steps) = body else {
        return false;
    };
    let mut depth = 0;
    for (step, _) in steps {
        let (Step::Instr(instr) | Step::Late(instr, _)) = step else {
            continue;
        };
        match instr {
            Instr::Push(_) => depth += 1,
            Instr::Pop(_) if depth > 0 => depth -= 1,
            Instr::Pop(_)
            | Instr::Goto(..)
            | Instr::AddSp(_)
            | Instr::HlFromSp(_)
            | Instr::LdPair(Pair::SP, _)
            | Instr::IncPair(Pair::SP)
            | Instr::AddHl(Pair::SP)
            | Instr::Bare(Bare::JumpHl) => return true,
            _ => {}
        }
    }
    depth != 0
}
