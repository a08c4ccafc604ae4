//! Walks arrays by pointer: an address that is linear in a loop's counter gets a variable of its own.

use super::control::preheader;
use super::induction::{self, Count, Induction};
use crate::arithmetic::BinaryOp;
use crate::ir::flow::{Flow, Loop};
use crate::ir::{Access, BlockId, Function, Op, Page, Value};

/// The CPU has three pairs.
const MOST_POINTERS: usize = 3;
/// How far an access may be from the pointer that it shares.
const REACH: i16 = 16;

/// `scale * counter + terms + constant`, in 16 bits.
#[derive(Clone, Default, PartialEq)]
struct Linear {
    /// The phi, and for a byte, whether it is widened with its sign.
    counter: Option<(Value, bool)>,
    scale: u16,
    /// Values that the loop does not change, each with a factor.
    terms: Vec<(Value, u16)>,
    constant: u16,
}

impl Linear {
    fn times(mut self, factor: u16) -> Self {
        let terms = self.terms.iter_mut().map(|term| &mut term.1);
        terms
            .chain([&mut self.scale, &mut self.constant])
            .for_each(|part| *part = part.wrapping_mul(factor));
        self
    }

    fn plus(mut self, other: Self) -> Option<Self> {
        if self.counter.is_some() && other.counter.is_some() && self.counter != other.counter {
            return None;
        }
        self.terms.extend(other.terms);
        let (scale, constant) = (
            self.scale.wrapping_add(other.scale),
            self.constant.wrapping_add(other.constant),
        );
        Some(Self {
            counter: self.counter.or(other.counter),
            scale,
            terms: self.terms,
            constant,
        })
    }
}

struct Walk<'a> {
    flow: &'a Flow,
    looped: &'a Loop,
    homes: &'a [BlockId],
    inductions: Vec<Induction>,
    count: Option<Count>,
}

pub(super) fn walk_arrays(function: &mut Function) {
    let flow = function.flow();
    let mut homes = function.homes();
    for looped in &flow.loops {
        let (inductions, count) = (
            induction::inductions(function, &flow, looped),
            induction::count(function, &flow, looped, &homes),
        );
        if !inductions.is_empty() {
            Walk {
                flow: &flow,
                looped,
                homes: &homes,
                inductions,
                count,
            }
            .run(function);
            homes.resize(function.insts.len(), looped.header);
        }
    }
}

impl Walk<'_> {
    fn run(&self, function: &mut Function) {
        let values: Vec<Value> = self
            .looped
            .blocks
            .iter()
            .flat_map(|&block| function.blocks[block].insts.clone())
            .collect();
        let has_calls = values
            .iter()
            .any(|&value| matches!(function[value].op, Op::Call(_)));
        let mut pointers: Vec<(Linear, Option<Page>, Value)> = Vec::new();
        for value in values {
            let Some(mut access) = function[value].op.access() else {
                continue;
            };
            let Some(mut form) =
                self.profitable_form(function, function[value].args[0], &mut access, has_calls)
            else {
                continue;
            };
            form.constant = form.constant.wrapping_add(access.offset);
            let shares = |(other, page, _): &&(Linear, Option<Page>, Value)| {
                (other.counter, other.scale, &other.terms, *page)
                    == (form.counter, form.scale, &form.terms, access.page)
                    && (-REACH..=REACH)
                        .contains(&(form.constant.wrapping_sub(other.constant) as i16))
            };
            let (anchor, pointer) = match pointers.iter().find(shares) {
                Some((other, _, pointer)) => (other.constant, *pointer),
                None if pointers.len() == MOST_POINTERS => continue,
                None => {
                    let pointer = self.add_pointer(function, &form);
                    pointers.push((form.clone(), access.page, pointer));
                    (form.constant, pointer)
                }
            };
            access.offset = form.constant.wrapping_sub(anchor);
            function[value].args[0] = pointer;
            function[value]
                .op
                .access_mut()
                .into_iter()
                .for_each(|old| *old = access);
        }
    }

    fn profitable_form(
        &self,
        function: &Function,
        address: Value,
        access: &mut Access,
        has_calls: bool,
    ) -> Option<Linear> {
        let form = self.linear(function, address, access.page.is_some(), 0)?;
        let step = (self.induction(form.counter?.0)?.step as u16).wrapping_mul(form.scale);
        let is_pointer_already =
            function[address].op == Op::Phi && access.offset.wrapping_add(64) < 128;
        if is_pointer_already
            || (has_calls && form.scale.is_power_of_two() && access.page.is_some())
        {
            return None;
        }
        // `[hl++]` is free, but can be used at the end of a page only on a whole pointer.
        if step == 1
            && access.page.is_some_and(|page| !page.room_above)
            && self.linear(function, address, false, 0).as_ref() == Some(&form)
        {
            access.page = None;
        }
        Some(form)
    }

    fn induction(&self, phi: Value) -> Option<&Induction> {
        self.inductions.iter().find(|it| it.phi == phi)
    }

    /// With `low_byte_only`, the form need only be right in its low byte, so wrapping does no harm.
    fn linear(
        &self,
        function: &Function,
        value: Value,
        low_byte_only: bool,
        depth: usize,
    ) -> Option<Linear> {
        let inst = &function[value];
        let arg = |index: usize| self.linear(function, inst.args[index], low_byte_only, depth + 1);
        let factor = || function.as_constant(inst.args[1]);
        let counter = |phi, signed, constant: i64| Linear {
            counter: Some((phi, signed)),
            scale: 1,
            terms: Vec::new(),
            constant: constant as u16,
        };
        match inst.op {
            Op::Const(constant) => Some(Linear {
                constant: constant as u16,
                ..Linear::default()
            }),
            _ if depth > 6 || inst.width > 2 => None,
            _ if !self
                .homes
                .get(value.0)
                .is_none_or(|&home| self.flow.contains(self.looped, home)) =>
            {
                Some(Linear {
                    terms: vec![(value, 1)],
                    ..Linear::default()
                })
            }
            Op::Phi => self.induction(value).map(|_| counter(value, false, 0)),
            Op::Binary(BinaryOp::Add) => arg(0)?.plus(arg(1)?),
            Op::Binary(BinaryOp::Subtract) => arg(0)?.plus(arg(1)?.times(u16::MAX)),
            Op::Binary(BinaryOp::Multiply) => Some(arg(0)?.times(factor()? as u16)),
            Op::Binary(BinaryOp::ShiftLeft) => Some(arg(0)?.times(1u16.checked_shl(factor()?)?)),
            Op::Extend { .. } | Op::Truncate if low_byte_only => arg(0),
            Op::Extend { signed } => {
                let it = self
                    .count
                    .filter(|count| count.monotonic == Some(signed))?
                    .counter;
                [(it.phi, 0), (it.next, it.step)]
                    .into_iter()
                    .find(|pair| pair.0 == inst.args[0])
                    .map(|pair| counter(it.phi, signed, pair.1))
            }
            _ => None,
        }
    }

    fn add_pointer(&self, function: &mut Function, form: &Linear) -> Value {
        let (before, latch) = (
            preheader(self.flow, self.looped.header),
            self.looped.latches[0],
        );
        let span = function.blocks[latch].exit_span;
        let counter = form
            .counter
            .and_then(|(phi, signed)| Some((self.induction(phi)?, signed)));
        let terms = form
            .terms
            .iter()
            .map(|&(value, factor)| (value, factor, false));
        let mut start = function.constant(form.constant.into(), 2);
        for (mut value, factor, signed) in
            terms.chain(counter.map(|(it, signed)| (it.start, form.scale, signed)))
        {
            if function[value].width == 1 {
                value = function.append(before, Op::Extend { signed }, &[value], 2, span);
            }
            let factor = function.constant(factor.into(), 2);
            let product = function.append(
                before,
                Op::Binary(BinaryOp::Multiply),
                &[value, factor],
                2,
                span,
            );
            start = function.append(before, Op::ADD, &[start, product], 2, span);
        }
        let pointer = function.add_phi(self.looped.header, 2, span);
        let step = function.constant(
            counter
                .map_or(0, |(it, _)| it.step as u32)
                .wrapping_mul(form.scale.into()),
            2,
        );
        let next = function.append(latch, Op::ADD, &[pointer, step], 2, span);
        function.add_incoming(pointer, before, start);
        function.add_incoming(pointer, latch, next);
        pointer
    }
}
