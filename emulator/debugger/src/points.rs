//! Breakpoints and watchpoints.

use std::collections::BTreeMap;

use tritboy_yagbas::debug::Type;

use crate::Result;
use crate::expression::Expression;
use crate::symbols::Line;
use crate::target::{Address, Step, Target, Touch};
use crate::trace::Trace;
use crate::value::{Scope, Value};

pub(crate) enum Trigger {
    Address(Address),
    /// Every copy of a line, in whatever bank.
    Line(Line),
    Watch(Watch),
}

/// A variable of `size` cells, or one cell.
pub(crate) struct Watch {
    pub(crate) start: Address,
    pub(crate) size: i64,
    pub(crate) ty: Type,
    pub(crate) watching: Watching,
}

#[derive(Clone, Copy)]
pub(crate) enum Watching {
    Writes,
    Reads,
    Both,
}

pub(crate) struct Point {
    pub(crate) trigger: Trigger,
    pub(crate) condition: Option<Expression>,
    pub(crate) description: String,
}

/// The points that are set, by number.
#[derive(Default)]
pub(crate) struct Points {
    set: BTreeMap<usize, Point>,
    last_number: usize,
}

impl Points {
    pub(crate) fn add(&mut self, point: Point) -> usize {
        self.last_number += 1;
        self.set.insert(self.last_number, point);
        self.last_number
    }

    pub(crate) fn remove(&mut self, number: usize) -> Result {
        match self.set.remove(&number) {
            Some(_) => Ok(()),
            None => Err(format!("there is no breakpoint or watchpoint {number}")),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.set.clear();
    }

    pub(crate) fn list(&self) -> String {
        let row = |(number, point): (_, &Point)| format!("{number}: {}\n", point.description);
        self.set.iter().map(row).collect()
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
            let Some(condition) = &point.condition else {
                return Some(reason);
            };
            match scope.number_of(condition) {
                Ok(0) => None,
                Ok(_) => Some(reason),
                Err(cause) => Some(format!("{reason}, whose condition failed: {cause}")),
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
            Self::Watch(watch) => {
                let touch = step.touches.iter().find(|touch| watch.sees(touch))?;
                return Some(format!(
                    "Watchpoint {number}: {}",
                    watch.describe(touch, scope)
                ));
            }
        };
        is_reached.then(|| format!("Breakpoint {number}"))
    }
}

impl Watch {
    fn sees(&self, touch: &Touch) -> bool {
        let is_wanted = match self.watching {
            Watching::Writes => touch.is_write,
            Watching::Reads => !touch.is_write,
            Watching::Both => true,
        };
        is_wanted && self.start.covers(self.size, touch.address)
    }

    fn describe<T: Target>(&self, touch: &Touch, scope: &mut Scope<'_, T>) -> String {
        let value = T::format_number(touch.value);
        let address = T::format_address(touch.address);
        let access = match touch.is_write {
            true => format!("wrote {value} to {address}"),
            false => format!("read {value} from {address}"),
        };
        match scope.show(&Value::Variable(self.start, self.ty.clone())) {
            Ok(whole) if self.size > 1 => format!("{access}; now {whole}"),
            _ => access,
        }
    }
}
