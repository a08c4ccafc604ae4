//! `--report`: how a run ended, as JSON.

use serde_json::{Map, Value, json};
use tritboy_player::{Machine, Stop};

pub(super) fn json(machine: &dyn Machine, stop: &Stop, cycles: u64, peeks: &[i32]) -> Vec<u8> {
    let register = |(name, value): (&str, i64)| (name.to_owned(), value.into());
    let registers: Map<String, Value> = machine.registers().into_iter().map(register).collect();
    let cell = |&address: &i32| (address_name(address), machine.peek(address).into());
    let memory: Map<String, Value> = peeks.iter().map(cell).collect();
    let mut report = json!({"cycles": cycles, "registers": registers, "memory": memory});
    report["stop"] = match stop {
        Stop::Limit => "limit",
        Stop::Breakpoint => "breakpoint",
        Stop::Halted => "halted",
        Stop::Error(message) => {
            report["error"] = message.as_str().into();
            "error"
        }
    }
    .into();
    format!("{report:#}\n").into_bytes()
}

pub(super) fn address_name(address: i32) -> String {
    let sign = if address < 0 { "-" } else { "" };
    format!("{sign}{:04X}", address.unsigned_abs())
}
