//! Who calls whom, and so what is used and in what order functions are compiled.

use crate::hir::{Argument, Body, FunctionId, Program, StaticId, Step, Storage, Symbol};
use crate::ir::{self, Op};
use crate::sm83::{Bare, Instr, Target};

/// The typed functions that have been lowered so far.
pub(crate) type Bodies = Vec<Option<ir::Function>>;

pub(crate) struct CallGraph {
    /// Functions that call each other form a group. Callees come before their callers.
    pub(crate) groups: Vec<Vec<FunctionId>>,
    /// One entry for each place that calls.
    pub(crate) callees: Vec<Vec<FunctionId>>,
    pub(crate) call_sites: Vec<usize>,
    pub(crate) address_taken: Vec<bool>,
    /// Whether an interrupt handler may call it, or is it.
    pub(crate) in_interrupt: Vec<bool>,
    pub(crate) used_statics: Vec<bool>,
    group_of: Vec<usize>,
}

/// Shows everything that a function names. The flag is true for a call.
pub(crate) fn visit_references(
    program: &Program,
    id: FunctionId,
    body: Option<&ir::Function>,
    mut visit: impl FnMut(Symbol, bool),
) {
    let indirect = Symbol::Function(program.helper("call_hl"));
    for op in body
        .iter()
        .flat_map(|body| body.values().map(|value| body[value].op))
    {
        match op {
            Op::Call(callee) | Op::PureCall(callee) => visit(Symbol::Function(callee), true),
            Op::Address(symbol) => visit(symbol, false),
            Op::BankOf(id) => visit(Symbol::Static(id), false),
            _ => {}
        }
    }
    let Body::Register(steps) = &program.functions[id.0].body else {
        return;
    };
    for (step, _) in steps {
        match step {
            Step::Instr(
                Instr::Call(_, Target::Function(callee)) | Instr::Goto(_, Target::Function(callee)),
            ) => visit(Symbol::Function(*callee), true),
            Step::Instr(Instr::LdFunction(_, function)) => {
                // It may push the address and return to it.
                visit(Symbol::Function(*function), false);
                visit(indirect, true);
            }
            Step::Instr(
                Instr::Bare(Bare::JumpHl) | Instr::Rst(_) | Instr::Call(..) | Instr::Goto(..),
            ) => visit(indirect, true),
            Step::Late(_, value) => drop(value.late_size(&mut |symbol| visit(symbol, false))),
            Step::Call(callee, arguments, _) => {
                visit(Symbol::Function(*callee), true);
                for argument in arguments {
                    if let Argument::Constant(value, _) = argument {
                        value.late_size(&mut |symbol| visit(symbol, false));
                    }
                }
            }
            Step::Instr(_) | Step::FrameAddress(_) => {}
        }
    }
}

impl CallGraph {
    /// Follows references from `roots`, lowering typed functions as it meets them.
    pub(crate) fn new(program: &Program, bodies: &mut Bodies, roots: &[Symbol]) -> Self {
        let count = program.functions.len();
        let mut graph = Self {
            groups: Vec::new(),
            callees: vec![Vec::new(); count],
            call_sites: vec![0; count],
            address_taken: vec![false; count],
            in_interrupt: vec![false; count],
            used_statics: vec![false; program.statics.len()],
            group_of: vec![usize::MAX; count],
        };
        let used = graph.explore(program, bodies, roots);
        // An indirect jump may reach any function whose address is known.
        let restarts = program
            .vectors
            .iter()
            .map(|it| it.1)
            .filter(|&id| !program.is_handler(id));
        graph.callees[program.helper("call_hl").0] = (0..count)
            .filter(|&id| graph.address_taken[id])
            .map(FunctionId)
            .chain(restarts)
            .collect();
        graph.find_groups(&used);
        let mut pending: Vec<FunctionId> = program
            .vectors
            .iter()
            .map(|it| it.1)
            .filter(|&id| program.is_handler(id))
            .collect();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut graph.in_interrupt[id.0], true) {
                pending.extend(&graph.callees[id.0]);
            }
        }
        graph
    }

    fn explore(
        &mut self,
        program: &Program,
        bodies: &mut Bodies,
        roots: &[Symbol],
    ) -> Vec<FunctionId> {
        let (mut used, mut seen) = (Vec::new(), vec![false; program.functions.len()]);
        // Every battery static stays, so that a save outlives changes to the code.
        let saved =
            (0..program.statics.len()).filter(|&id| program.statics[id].storage == Storage::Sram);
        let mut pending: Vec<Symbol> = saved
            .map(|id| Symbol::Static(StaticId(id)))
            .chain(roots.iter().rev().copied())
            .collect();
        while let Some(symbol) = pending.pop() {
            let mut references = Vec::new();
            match symbol {
                Symbol::Static(id) if !std::mem::replace(&mut self.used_statics[id.0], true) => {
                    for (_, value) in program.statics[id.0]
                        .value
                        .iter()
                        .flat_map(|data| &data.late)
                    {
                        value.late_size(&mut |symbol| references.push((symbol, false)));
                    }
                }
                Symbol::Function(id) if !std::mem::replace(&mut seen[id.0], true) => {
                    used.push(id);
                    if let (Body::Typed(locals, statements), body @ None) =
                        (&program.functions[id.0].body, &mut bodies[id.0])
                    {
                        crate::optimize::remove_unreachable_blocks(
                            body.insert(ir::lower(program, id, locals, statements)),
                        );
                    }
                    visit_references(program, id, bodies[id.0].as_ref(), |symbol, is_call| {
                        references.push((symbol, is_call))
                    });
                }
                _ => {}
            }
            for (target, is_call) in references {
                match (symbol, target) {
                    (Symbol::Function(caller), Symbol::Function(callee)) if is_call => {
                        self.callees[caller.0].push(callee);
                        self.call_sites[callee.0] += 1;
                    }
                    (_, Symbol::Function(function)) => self.address_taken[function.0] = true,
                    _ => {}
                }
                pending.push(target);
            }
        }
        used
    }

    /// Gabow's path-based search for strongly connected components, with an explicit stack.
    fn find_groups(&mut self, used: &[FunctionId]) {
        let mut position = vec![None; self.callees.len()];
        let (mut open, mut boundaries): (Vec<FunctionId>, Vec<usize>) = (Vec::new(), Vec::new());
        let mut path: Vec<(FunctionId, usize)> = used.iter().rev().map(|&id| (id, 0)).collect();
        while let Some((id, next)) = path.pop() {
            match (position[id.0], next) {
                (None, _) => {
                    position[id.0] = Some(open.len());
                    boundaries.push(open.len());
                    open.push(id);
                }
                (Some(earlier), 0) => {
                    while self.group_of[id.0] == usize::MAX
                        && boundaries.pop_if(|boundary| *boundary > earlier).is_some()
                    {
                    }
                    continue;
                }
                _ => {}
            }
            if let Some(&callee) = self.callees[id.0].get(next) {
                path.extend([(id, next + 1), (callee, 0)]);
            } else if let Some(boundary) =
                boundaries.pop_if(|boundary| Some(*boundary) == position[id.0])
            {
                open[boundary..]
                    .iter()
                    .for_each(|member| self.group_of[member.0] = self.groups.len());
                self.groups.push(open.split_off(boundary));
            }
        }
    }

    pub(crate) fn in_same_group(&self, x: FunctionId, y: FunctionId) -> bool {
        self.group_of[x.0] == self.group_of[y.0] && self.group_of[x.0] != usize::MAX
    }

    pub(crate) fn is_recursive(&self, id: FunctionId) -> bool {
        self.groups
            .get(self.group_of[id.0])
            .is_some_and(|group| group.len() > 1 || self.callees[id.0].contains(&id))
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.groups.iter().flatten().copied()
    }
}
