//! Where the cycles went.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::Symbols;
use crate::target::{Address, Target};

#[derive(Default)]
struct Cost {
    cycles: u64,
    calls: u64,
}

/// Costs by the start of each function; `None` is sleep.
#[derive(Default)]
pub(crate) struct Profile(BTreeMap<Option<Address>, Cost>);

impl Profile {
    pub(crate) fn spend(&mut self, function: Option<Address>, cycles: u64) {
        self.0.entry(function).or_default().cycles += cycles;
    }

    pub(crate) fn count_call(&mut self, function: Address) {
        self.0.entry(Some(function)).or_default().calls += 1;
    }

    pub(crate) fn table<T: Target>(&self, symbols: &Symbols) -> String {
        let total: u64 = self.0.values().map(|cost| cost.cycles).sum();
        let mut rows: Vec<_> = self.0.iter().collect();
        rows.sort_by_key(|(_, cost)| std::cmp::Reverse(cost.cycles));
        let mut table = String::from("      cycles   share     calls  function");
        for (function, Cost { cycles, calls }) in rows {
            let name = function.map_or("(asleep)".into(), |start| {
                symbols
                    .name_near(start)
                    .unwrap_or_else(|| T::format_address(start))
            });
            let share = 100.0 * *cycles as f64 / total.max(1) as f64;
            write!(table, "\n{cycles:12}  {share:5.1}%  {calls:8}  {name}").ok();
        }
        table
    }
}
