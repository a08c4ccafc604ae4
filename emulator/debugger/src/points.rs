//! Breakpoints and watchpoints.

use std::collections::BTreeMap;

use crate::expression::Expression;
use crate::symbols::Line;
use crate::target::{Address, Step, Target};
use crate::trace::Trace;
use crate::value::{Scope, Value};

pub(crate) enum Trigger {
    Address(Address),
    /// Every copy of a line, in whatever bank.
    Line(Line),
    Watch {
        start: Address,
        size: i64,
        writes: bool,
        reads: bool,
        watched: Value,
    },
}

pub(crate) struct Point {
    pub(crate) trigger: Trigger,
    pub(crate) condition: Option<Expression>,
    pub(crate) description: String,
}

/// The points that are set, by number.
#[derive(Default)]
pub(crate) struct Points {
    pub(crate) set: BTreeMap<usize, Point>,
    last_number: usize,
}

impl Points {
    pub(crate) fn add(&mut self, point: Point) -> usize {
        self.last_number += 1;
        self.set.insert(self.last_number, point);
        self.last_number
    }

    /// Why to stop after `step`, if any point says to.
    pub(crate) fn hit<T: Target>(
        &self,
        scope: &mut Scope<'_, T>,
        trace: &Trace,
        step: &Step,
    ) -> Option<String> {
        self.set.iter().find_map(|(number, point)| {
            let reason = point.trigger.fired(*number, scope, trace, step)?;
            match point
                .condition
                .as_ref()
                .map(|condition| scope.number_of(condition))
            {
                Some(Ok(0)) => None,
                Some(Err(cause)) => Some(format!("{reason}, whose condition failed: {cause}")),
                _ => Some(reason),
            }
        })
    }
}

impl Trigger {
    fn fired<T: Target>(
        &self,
        number: usize,
        scope: &mut Scope<'_, T>,
        trace: &Trace,
        step: &Step,
    ) -> Option<String> {
        let is_reached = match self {
            Self::Address(address) => {
                scope.target.is_at_instruction() && address.covers(1, scope.target.pc())
            }
            Self::Line(line) => trace.new_line == Some(*line),
            Self::Watch {
                start,
                size,
                writes,
                reads,
                watched,
            } => {
                let mut touches = step
                    .touches
                    .iter()
                    .filter(|touch| if touch.is_write { *writes } else { *reads });
                let touch = touches.find(|touch| start.covers(*size, touch.address))?;
                let (verb, preposition) = if touch.is_write {
                    ("wrote", "to")
                } else {
                    ("read", "from")
                };
                let (value, address) = (
                    T::format_number(touch.value),
                    T::format_address(touch.address),
                );
                let whole = scope.show(watched).ok().filter(|_| *size > 1);
                let whole = whole
                    .map(|whole| format!("; now {whole}"))
                    .unwrap_or_default();
                return Some(format!(
                    "Watchpoint {number}: {verb} {value} {preposition} {address}{whole}"
                ));
            }
        };
        is_reached.then(|| format!("Breakpoint {number}"))
    }
}
