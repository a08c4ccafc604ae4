//! The back end's stages in order, for one typed function.

use tritboy_source::Diagnostic;

use super::{Generator, Home, Routine};
use crate::allocate::allocate;
use crate::frame::Frame;
use crate::hir::{Body, FunctionId, Inline, Symbol};
use crate::ir::{self, Op, Region, Value};
use crate::optimize::{self, inline};
use crate::peephole::{self, Knowledge};
use crate::select::{self, Surroundings, regs_of};
use crate::sm83::{Instr, Line};

impl Generator<'_> {
    /// A typed function's body, with its statics' addresses known and all of its calls in place.
    pub(super) fn prepare(&self, id: FunctionId) -> Option<ir::Function> {
        let Body::Typed(locals, statements) = &self.program.functions[id.0].body else {
            return None;
        };
        let mut body = self.bodies[id.0].clone().unwrap_or_else(|| {
            let mut body = ir::lower(self.program, id, locals, statements);
            optimize::remove_unreachable_blocks(&mut body);
            if self.optimizes {
                optimize::into_ssa(&mut body);
            }
            body
        });
        self.resolve_statics(&mut body);
        if !self.optimizes || !body.variables.is_empty() {
            optimize::legalize(&mut body, self.program);
            return Some(body);
        }
        optimize::late(&mut body, self.program, &self.shared);
        let mut helpers: Vec<FunctionId> = body
            .values()
            .filter_map(|value| {
                if let Op::PureCall(helper) = body[value].op {
                    Some(helper)
                } else {
                    None
                }
            })
            .collect();
        helpers.retain(|helper| self.program.functions[helper.0].inline == Inline::Always);
        helpers.sort_unstable();
        helpers.dedup();
        let helpers: Vec<_> = helpers
            .into_iter()
            .filter_map(|helper| Some((helper, self.prepare(helper)?)))
            .collect();
        if !helpers.is_empty() {
            inline::inline_calls(&mut body, |callee, site| {
                helpers
                    .iter()
                    .find(|it| it.0 == callee && site.has_room)
                    .map(|it| &it.1)
            });
        }
        Some(body)
    }

    fn resolve_statics(&self, body: &mut ir::Function) {
        for value in body.values().collect::<Vec<Value>>() {
            let constant = match &mut body[value].op {
                &mut Op::Address(Symbol::Static(id)) => {
                    body.constant(self.memory.address(id).into(), 2)
                }
                &mut Op::BankOf(id) => body.constant(self.memory.bank(id) as u32, 1),
                op => {
                    if let Some(access) = op.access_mut().filter(|_| self.optimizes)
                        && let Region::Static(id) = access.region
                    {
                        access.page = self.memory.page(id, self.program);
                    }
                    continue;
                }
            };
            body.replace(value, constant);
        }
        body.forward_copies();
    }

    pub(super) fn typed(
        &mut self,
        id: FunctionId,
        mut body: ir::Function,
        frame: &mut Frame,
        routine: &mut Routine,
    ) {
        let optimizes = self.optimizes && body.variables.is_empty();
        let is_recursive = self.graph.is_recursive(id);
        let stack_bytes = place_slots(
            &mut body,
            (!is_recursive && !self.graph.in_interrupt[id.0]).then_some(frame),
            &mut routine.locals,
        );
        let variables: Vec<(u16, usize)> = body
            .variables
            .iter()
            .map(|it| (frame.scalar(it.size), it.size))
            .collect();
        for (storage, &(address, _)) in body.variables.iter().zip(&variables) {
            routine
                .locals
                .extend(storage.local.map(|(function, local)| Home {
                    function,
                    local,
                    address,
                    on_stack: false,
                }));
        }
        if optimizes {
            optimize::finish(&mut body);
        }
        let surroundings = Surroundings {
            convention: &|callee| &self.conventions[callee.0],
            reenters: &|callee| self.graph.in_same_group(id, callee),
            fixed: is_recursive.then(|| &self.conventions[id.0]),
            variables: &variables,
        };
        let selected = select::select(&mut body, &surroundings, optimizes);
        let first_web = *frame;
        let mut allocated = match allocate(&selected, frame, optimizes) {
            Ok(allocated) => allocated,
            Err(span) => {
                return self.errors.push(
                    Diagnostic::error("there are too few registers for this")
                        .at(span)
                        .hint("split it into simpler statements"),
                );
            }
        };
        if !is_recursive {
            (
                self.conventions[id.0].parameters,
                self.conventions[id.0].result,
            ) = (allocated.parameters, allocated.result);
        }
        reserve_stack(&mut allocated.code, stack_bytes, routine.span);
        routine.code = allocated.code;
        if !optimizes {
            return peephole::straighten(&mut routine.code);
        }
        let knowledge = Knowledge {
            callee: &|target| self.callee(target),
            result: regs_of(&self.conventions[id.0].result),
            is_private: &|address| frame.contains_above(first_web, address),
        };
        peephole::improve(&mut routine.code, &knowledge);
        if !self.memory.is_banked && !self.program.is_handler(id) {
            peephole::make_tail_calls(&mut routine.code);
        }
    }
}

/// Gives slots addresses in `frame`. Without one they go on the stack, since the function may be
/// running twice at once. Returns the bytes of stack needed.
fn place_slots(
    body: &mut ir::Function,
    mut frame: Option<&mut Frame>,
    homes: &mut Vec<Home>,
) -> usize {
    let mut addresses = vec![None; body.slots.len()];
    let mut stack_bytes = 0;
    for value in body.values().collect::<Vec<Value>>() {
        let Op::Slot(slot) = body[value].op else {
            continue;
        };
        let storage = body.slots[slot];
        let address = *addresses[slot].get_or_insert_with(|| {
            let address = frame
                .as_mut()
                .map_or(stack_bytes as u16, |frame| frame.slot(storage.size));
            stack_bytes += if frame.is_none() { storage.size } else { 0 };
            homes.extend(storage.local.map(|(function, local)| Home {
                function,
                local,
                address,
                on_stack: frame.is_none(),
            }));
            address
        });
        if frame.is_some() {
            let constant = body.constant(address.into(), 2);
            body.replace(value, constant);
        } else {
            body[value].op = Op::Stack(address);
        }
    }
    body.forward_copies();
    stack_bytes
}

fn reserve_stack(code: &mut Vec<Line>, bytes: usize, span: tritboy_source::Span) {
    let steps = |sign: i8| {
        (0..bytes)
            .step_by(127)
            .map(move |done| Instr::AddSp(sign * (bytes - done).min(127) as i8))
    };
    let body = std::mem::replace(code, steps(-1).map(|instr| Line { instr, span }).collect());
    for line in body {
        code.extend(
            steps(1)
                .take(if line.instr == Instr::Ret(None) {
                    bytes
                } else {
                    0
                })
                .map(|instr| Line { instr, ..line }),
        );
        code.push(line);
    }
}
