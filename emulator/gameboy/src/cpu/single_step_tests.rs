//! Runs SingleStepTests/sm83, bus activity included, from the folder in `TRITBOY_TEST_DATA`.
#![expect(
    clippy::disallowed_methods,
    clippy::disallowed_macros,
    reason = "the cases are files"
)]

use super::{Bus, Cpu, Registers, Signal};
use serde_json::Value;
use std::{collections::HashMap, path::Path};

#[derive(Debug, PartialEq)]
enum Cycle {
    Read(u16, u8),
    Write(u16, u8),
    Idle,
}

struct RecordingBus {
    memory: HashMap<u16, u8>,
    cycles: Vec<Cycle>,
    signal: Option<Signal>,
}

impl Bus for RecordingBus {
    fn fetch(&mut self, address: u16) -> u8 {
        self.read(address)
    }
    fn read(&mut self, address: u16) -> u8 {
        self.cycles
            .push(Cycle::Read(address, self.memory[&address]));
        self.memory[&address]
    }
    fn write(&mut self, address: u16, value: u8) {
        self.cycles.push(Cycle::Write(address, value));
        self.memory.insert(address, value);
    }
    fn idle(&mut self) {
        self.cycles.push(Cycle::Idle);
    }
    fn idle_showing(&mut self, _: u16) {
        self.idle();
    }
    fn signal(&mut self, signal: Signal) {
        self.signal = Some(signal);
    }
}

fn word(value: &Value) -> u16 {
    value.as_u64().unwrap() as u16
}

fn registers(state: &Value) -> Registers {
    let [a, f, b, c, d, e, h, l] =
        ["a", "f", "b", "c", "d", "e", "h", "l"].map(|name| word(&state[name]) as u8);
    Registers {
        a,
        f,
        b,
        c,
        d,
        e,
        h,
        l,
        sp: word(&state["sp"]),
        pc: word(&state["pc"]),
    }
}

fn memory(state: &Value) -> HashMap<u16, u8> {
    let cells = state["ram"].as_array().unwrap().iter();
    cells
        .map(|cell| (word(&cell[0]), word(&cell[1]) as u8))
        .collect()
}

fn cycle(data: &Value) -> Cycle {
    match data[2].as_str().unwrap() {
        "r-m" => Cycle::Read(word(&data[0]), word(&data[1]) as u8),
        "-wm" => Cycle::Write(word(&data[0]), word(&data[1]) as u8),
        _ => Cycle::Idle,
    }
}

fn check(case: &Value) {
    let (name, before, after) = (&case["name"], &case["initial"], &case["final"]);
    let mut cpu = Cpu::new(registers(before));
    let mut bus = RecordingBus {
        memory: memory(before),
        cycles: Vec::new(),
        signal: None,
    };
    cpu.step(&mut bus);

    // The data shows two cycles of sleep after `halt` and `stop`. On hardware, how long they sleep
    // (and whether `stop` skips a byte) depends on interrupts and buttons, which is not the CPU's
    // business here: `system::sleep` has it, and test ROMs check it.
    if matches!(bus.signal, Some(Signal::Halt | Signal::Stop)) {
        bus.idle();
        bus.idle();
    }
    let ime = match bus.signal {
        Some(Signal::EnableInterrupts) => 1,
        Some(Signal::DisableInterrupts) => 0,
        _ => word(&before["ime"]),
    };
    let cycles: Vec<_> = case["cycles"]
        .as_array()
        .unwrap()
        .iter()
        .map(cycle)
        .collect();
    assert_eq!(cpu.registers(), registers(after), "{name}");
    assert_eq!(bus.memory, memory(after), "{name}");
    assert_eq!(bus.cycles, cycles, "{name}");
    assert_eq!(ime, word(&after["ime"]), "{name}");
    assert_eq!(
        bus.signal == Some(Signal::EnableInterruptsSoon),
        after["ei"] == 1,
        "{name}"
    );
}

#[test]
fn every_opcode_matches_its_recorded_bus_cycles() {
    let Some(data) = std::env::var_os("TRITBOY_TEST_DATA") else {
        eprintln!("skipped SingleStepTests/sm83: TRITBOY_TEST_DATA is not set");
        return;
    };
    let mut opcodes = 0;
    for entry in std::fs::read_dir(Path::new(&data).join("sm83")).unwrap() {
        let path = entry.unwrap().path();
        if path
            .extension()
            .is_some_and(|extension| extension == "json")
        {
            let cases: Vec<Value> = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
            cases.iter().for_each(check);
            opcodes += 1;
        }
    }
    assert_eq!(opcodes, 244 + 256);
}
