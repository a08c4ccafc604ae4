//! Variables that step by a constant each time round a loop, and the loops that they count.

use super::algebra::canonical_comparison;
use super::control::preheader;
use crate::arithmetic::{BinaryOp, Comparison, mask};
use crate::ir::flow::{Flow, Loop};
use crate::ir::{BlockId, Exit, Function, Op, Value};
use crate::types::Int;

#[derive(Clone, Copy)]
pub(super) struct Induction {
    pub(super) phi: Value,
    pub(super) start: Value,
    /// `phi + step`
    pub(super) next: Value,
    pub(super) step: i64,
}

/// A loop that goes round again while its counter has not reached `end`.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub(super) counter: Induction,
    /// The counter's `next` in the last round.
    pub(super) end: Value,
    /// If the counter never wraps, whether that is so as a signed number.
    pub(super) monotonic: Option<bool>,
    test: Value,
    /// The block after the loop.
    exit: BlockId,
}

pub(super) fn inductions(function: &Function, flow: &Flow, looped: &Loop) -> Vec<Induction> {
    let [latch] = looped.latches[..] else {
        return Vec::new();
    };
    let describe = |phi: Value| {
        let (start, next) = (
            function[phi].incoming(preheader(flow, looped.header))?,
            function[phi].incoming(latch)?,
        );
        let (_, step) = function
            .with_constant(next, BinaryOp::Add)
            .filter(|sum| sum.0 == phi)?;
        Some(Induction {
            phi,
            start,
            next,
            step: Int::new(function[phi].width, true).wrap(step.into()),
        })
    };
    function
        .phis(looped.header)
        .into_iter()
        .filter_map(describe)
        .collect()
}

/// `homes` gives the block of each value.
pub(super) fn count(
    function: &mut Function,
    flow: &Flow,
    looped: &Loop,
    homes: &[BlockId],
) -> Option<Count> {
    let Exit::Branch(test, targets) = function.blocks[*looped.latches.first()?].exit else {
        return None;
    };
    let (Op::Compare(comparison), &[x, y]) = (function[test].op, &function[test].args[..]) else {
        return None;
    };
    let (comparison, exit) = if targets[0] == looped.header {
        (comparison, targets[1])
    } else {
        (comparison.negated(), targets[0])
    };
    let counter = inductions(function, flow, looped)
        .into_iter()
        .find(|it| it.next == x || it.next == y)?;
    let limit = if counter.next == x { y } else { x };
    if homes
        .get(limit.0)
        .is_some_and(|&home| flow.contains(looped, home))
        || flow.contains(looped, exit)
    {
        return None;
    }
    let first = [x, y].map(|value| {
        if value == counter.next {
            counter.start
        } else {
            value
        }
    });
    let holds_at_first = holds_before(function, flow, looped.header, comparison, first);
    let (width, signed) = (function[limit].width, comparison.is_signed());
    let int = Int::new(width, signed);
    let known = [counter.start, limit].map(|value| {
        function
            .as_constant(value)
            .map(|bits| int.wrap(bits.into()))
    });
    let (end, monotonic) = match (comparison, counter.next == x, counter.step, known) {
        (Comparison::NotEqual, _, step, [Some(start), Some(end)])
            if (end - start) % step == 0 && (end - start) / step > 0 =>
        {
            (limit, Some(false))
        }
        (Comparison::NotEqual, _, -1, [_, Some(0)])
        | (Comparison::NotEqual, _, 1, [Some(0), _])
            if holds_at_first =>
        {
            (limit, Some(false))
        }
        (Comparison::NotEqual, _, 1 | -1, _) => (limit, None),
        _ if !holds_at_first => return None,
        (Comparison::Less { .. }, true, 1, _) | (Comparison::Less { .. }, false, -1, _) => {
            (limit, Some(signed))
        }
        (Comparison::Less { .. }, true, step @ 1.., [Some(start), Some(limit)]) => {
            let end = Some(start + (limit - start + step - 1) / step * step)
                .filter(|&end| int.holds(end))?;
            (function.constant(end as u32, width), Some(signed))
        }
        (Comparison::AtLeast { .. }, true, step @ ..0, [start, Some(limit)])
            if step == -1 || start.is_some() =>
        {
            let end = start.map_or(limit - 1, |start| {
                start + ((start - limit) / -step + 1) * step
            });
            (
                function.constant(Some(end).filter(|&end| int.holds(end))? as u32, width),
                Some(signed),
            )
        }
        _ => return None,
    };
    Some(Count {
        counter,
        end,
        monotonic,
        test,
        exit,
    })
}

/// Whether a comparison is known to hold on the way into a loop.
fn holds_before(
    function: &mut Function,
    flow: &Flow,
    header: BlockId,
    comparison: Comparison,
    [x, y]: [Value; 2],
) -> bool {
    const BLOCKS_SEARCHED: usize = 8;
    if let (Some(left), Some(right)) = (function.as_constant(x), function.as_constant(y)) {
        return comparison.holds(left, right, function[x].width);
    }
    let (comparison, x, y) = canonical_comparison(function, comparison, x, y);
    let dominators = std::iter::successors(Some(preheader(flow, header)), |&block| {
        (block != 0).then(|| flow.dominator[block])
    });
    dominators.take(BLOCKS_SEARCHED).any(|block| {
        let [from] = flow.predecessors[block][..] else {
            return false;
        };
        let Exit::Branch(test, [yes, _]) = function.blocks[from].exit else {
            return false;
        };
        let wanted = if block == yes {
            comparison
        } else {
            comparison.negated()
        };
        function[test].op == Op::Compare(wanted) && function[test].args == [x, y]
    })
}

/// Counts down to zero in bytes where the counter only counts; else tests it for equality, in a byte if it fits.
pub(super) fn simplify_counters(function: &mut Function) {
    let (flow, homes, uses) = (function.flow(), function.homes(), function.use_counts());
    // All are found first, since changing one loop's test would hide what is known before the next.
    let counts: Vec<_> = flow
        .loops
        .iter()
        .filter_map(|looped| Some((looped, count(function, &flow, looped, &homes)?)))
        .collect();
    for (looped, count) in counts {
        let Induction {
            phi, next, step, ..
        } = count.counter;
        let mut counting = Counting {
            before: preheader(&flow, looped.header),
            header: looped.header,
            latch: looped.latches[0],
            count,
        };
        let is_known = [count.counter.start, count.end]
            .iter()
            .all(|&value| function.as_constant(value).is_some());
        if uses[phi.0] == 1
            && uses[next.0] == 2
            && uses[count.test.0] == 1
            && (step.abs() == 1 || is_known)
        {
            counting.count_down(function);
        } else {
            counting.narrow(function);
            let Count { counter, end, .. } = counting.count;
            counting.repeat_until(function, counting.latch, counter.next, end, count.exit);
        }
    }
    function.forward_copies();
}

struct Counting {
    before: BlockId,
    header: BlockId,
    latch: BlockId,
    count: Count,
}

impl Counting {
    fn repeat_until(
        &self,
        function: &mut Function,
        block: BlockId,
        value: Value,
        end: Value,
        exit: BlockId,
    ) {
        let span = function.blocks[self.latch].exit_span;
        let more = function.append(
            block,
            Op::Compare(Comparison::NotEqual),
            &[value, end],
            1,
            span,
        );
        function.blocks[block].exit = Exit::Branch(more, [self.header, exit]);
    }

    /// A new variable that starts as `start` and has `step` added in `block`.
    fn add_counter(
        &self,
        function: &mut Function,
        start: Value,
        step: i64,
        block: BlockId,
    ) -> (Value, Value) {
        let (width, span) = (function[start].width, function.blocks[self.latch].exit_span);
        let (phi, step) = (
            function.add_phi(self.header, width, span),
            function.constant(step as u32, width),
        );
        let next = function.append(block, Op::ADD, &[phi, step], width, span);
        function.add_incoming(phi, self.before, start);
        function.add_incoming(phi, block, next);
        (phi, next)
    }

    fn narrow(&mut self, function: &mut Function) {
        let Count {
            counter,
            end,
            monotonic,
            ..
        } = self.count;
        let (Some(start @ ..=255), Some(last @ ..=256)) = (
            function.as_constant(counter.start),
            function.as_constant(end),
        ) else {
            return;
        };
        if function[end].width == 1 || monotonic.is_none() {
            return;
        }
        let start = function.constant(start, 1);
        let (phi, next) = self.add_counter(function, start, counter.step, self.latch);
        // The old phi becomes the new one widened, and so moves below the other phis.
        function.blocks[self.header]
            .insts
            .retain(|&value| value != counter.phi);
        let position = function.phis(self.header).len();
        function.blocks[self.header]
            .insts
            .insert(position, counter.phi);
        let old = &mut function[counter.phi];
        (old.op, old.args, old.from) = (Op::Extend { signed: false }, vec![phi], Vec::new());
        self.count.counter.next = next;
        self.count.end = function.constant(last, 1);
    }

    fn count_down(&mut self, function: &mut Function) {
        let Count {
            counter, end, exit, ..
        } = self.count;
        let (width, span) = (function[end].width, function.blocks[self.before].exit_span);
        let ends = if counter.step > 0 {
            [end, counter.start]
        } else {
            [counter.start, end]
        };
        let known = function
            .as_constant(ends[0])
            .zip(function.as_constant(ends[1]));
        let known = known.map(|(far, near)| {
            (far.wrapping_sub(near) & mask(width)) / counter.step.unsigned_abs() as u32
        });
        let (rounds, width) = match known {
            Some(rounds @ 1..=0x100) => (function.constant(rounds, 1), 1),
            Some(rounds @ 1..=0x1_0000) => (function.constant(rounds, 2), 2),
            Some(rounds) => (function.constant(rounds, width), width),
            None => (
                function.append(
                    self.before,
                    Op::Binary(BinaryOp::Subtract),
                    &ends,
                    width,
                    span,
                ),
                width,
            ),
        };
        if width != 2 {
            let (_, left) = self.add_counter(function, rounds, -1, self.latch);
            let zero = function.constant(0, width);
            return self.repeat_until(function, self.latch, left, zero, exit);
        }
        // `dec rr` sets no flag. So the low byte counts rounds, and the high byte the times that it reaches zero.
        let [zero, eight, round_up] =
            [(0, 1), (8, 1), (255, 2)].map(|(bits, width)| function.constant(bits, width));
        let low = function.append(self.before, Op::Truncate, &[rounds], 1, span);
        let high = function.append(self.before, Op::ADD, &[rounds, round_up], 2, span);
        let high = function.append(
            self.before,
            Op::Binary(BinaryOp::ShiftRight { signed: false }),
            &[high, eight],
            2,
            span,
        );
        let high = function.append(self.before, Op::Truncate, &[high], 1, span);
        let (_, low_left) = self.add_counter(function, low, -1, self.latch);
        let second = function.split_edge(self.latch, exit);
        for phi in function.phis(self.header) {
            if let Some(value) = function[phi].incoming(self.latch) {
                function.add_incoming(phi, second, value);
            }
        }
        let (high_phi, high_left) = self.add_counter(function, high, -1, second);
        function.add_incoming(high_phi, self.latch, high_phi);
        self.repeat_until(function, self.latch, low_left, zero, second);
        self.repeat_until(function, second, high_left, zero, exit);
    }
}
