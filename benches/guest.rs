//! What one source instruction of NASBT, shift or @yBASIC costs: `cargo bench --bench guest`.
//!
//! Each loop is run for two numbers of rounds, so that starting and stopping cancel out. Set
//! `NASBT_PY` to the original interpreter's `nasbt.py` to compare the host with it.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const PASSES: u64 = 1000;

/// The body of a loop, which also counts down and jumps.
struct Workload {
    extension: &'static str,
    name: &'static str,
    setup: &'static str,
    body: &'static [&'static str],
}

const fn workload(
    extension: &'static str,
    name: &'static str,
    setup: &'static str,
    body: &'static [&'static str],
) -> Workload {
    Workload {
        extension,
        name,
        setup,
        body,
    }
}

const WORKLOADS: [Workload; 12] = [
    workload("nasbt", "counting", "PUSH 0", &[]),
    workload(
        "nasbt",
        "moving",
        "PUSH 0",
        &["MOVE LEFT", "INCREMENT", "DECREMENT", "MOVE RIGHT"],
    ),
    workload(
        "nasbt",
        "stack",
        "PUSH 0",
        &["DUP", "PUSH 7", "POP", "POP", "BOTTOM", "TOP"],
    ),
    workload("shift", "counting", "", &[]),
    workload(
        "shift",
        "memory",
        "#9>$P",
        &["$N>@$P", "@$P+#3>$A", "$A_LT_$N?#1>$B:"],
    ),
    workload(
        "shift",
        "arithmetic",
        "",
        &["$N%#7>$A", "$A*#3>$B", "$N|#10>$C", "$B-$C>$D"],
    ),
    workload("snail", "counting", "", &[]),
    workload("snail", "tape", "", &["MOV A,N", "PUSH", "GET Z", "SHIFT"]),
    workload(
        "snail",
        "arithmetic",
        "",
        &["MOV A,N*3", "MOV B,A/7<<0", "MOV C,A-B", "MOV D,C<N"],
    ),
    workload(
        "nasbt",
        "20 digits",
        "PUSH 10000000000000000000",
        &["MOVE LEFT", "INCREMENT", "DECREMENT", "MOVE RIGHT"],
    ),
    workload(
        "shift",
        "15 digits",
        "#100000000000000>$B",
        &["$B+$N>$A", "$A|#1000>$A", "$A*#999>$A"],
    ),
    workload(
        "snail",
        "fractions",
        "MOV B,1/3",
        &["MOV A,B+N", "MOV A,A*B", "MOV A,A/7"],
    ),
];

impl Workload {
    /// The source instructions that are executed in a round, leaving out the few between rounds.
    fn instructions(&self) -> u64 {
        let looping = if self.extension == "snail" { 3 } else { 2 };
        PASSES * (self.body.len() as u64 + looping)
    }

    fn source(&self, rounds: u64) -> String {
        let setup = self.setup;
        let body: String = self.body.iter().map(|line| format!("{line}\n")).collect();
        match self.extension {
            "nasbt" => format!(
                "PUSH {rounds}\n{setup}\nPUSH {PASSES}\nTOP\n{body}DECREMENT\nJUMP 5 IFNOT 0\nPOP\nBOTTOM\nDECREMENT\nJUMP 3 IFNOT 0\n"
            ),
            "shift" => format!(
                "#{rounds}>$R\n{setup}\n#{PASSES}>$N\n{body}$N-#1>$N\n$N_GT_#0?^4:\n$R-#1>$R?^3:\n"
            ),
            _ => format!(
                "MOV R,{rounds}\n{setup}\n@0\nMOV N,{PASSES}\n@1\n{body}MOV N,N-1\nIF N\nGOTO @1\nMOV R,R-1\nIF R\nGOTO @0\n"
            ),
        }
    }

    /// Runs `command` on the program, in `folder`.
    fn run(&self, rounds: u64, folder: &Path, command: &mut Command) {
        let path = folder.join(format!("loop.{}", self.extension));
        std::fs::write(&path, self.source(rounds)).unwrap();
        assert!(
            command
                .arg(path)
                .stdout(Stdio::null())
                .status()
                .unwrap()
                .success()
        );
    }

    fn cycles_each(&self, place: &str, folder: &Path) -> f64 {
        let report = folder.join("report.json");
        let [few, many] = [1, 6].map(|rounds| {
            self.run(rounds, folder, tritboy(place).arg("--report").arg(&report));
            let report: serde_json::Value =
                serde_json::from_slice(&std::fs::read(&report).unwrap()).unwrap();
            report["cycles"].as_f64().unwrap()
        });
        (many - few) / (5 * self.instructions()) as f64
    }

    /// Takes ever more rounds until the run is long enough to time.
    fn nanoseconds_each(&self, folder: &Path, command: impl Fn() -> Command) -> f64 {
        let seconds = |rounds| {
            let (cpu, clock) = (cpu_seconds_of_children(), Instant::now());
            self.run(rounds, folder, &mut command());
            cpu.zip(cpu_seconds_of_children())
                .map_or(clock.elapsed().as_secs_f64(), |(before, after)| {
                    after - before
                })
        };
        let (start_up, mut rounds) = (seconds(1), 16);
        loop {
            let taken = seconds(1 + rounds) - start_up;
            if taken > 0.5 {
                return taken * 1e9 / (rounds * self.instructions()) as f64;
            }
            rounds *= 4;
        }
    }
}

fn tritboy(place: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tritboy"));
    command.args(["run", "--headless", "--on", place]);
    command
}

/// Linux counts it in hundredths. Elsewhere the wall clock has to do.
fn cpu_seconds_of_children() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    let user_and_system = status.rsplit_once(") ")?.1.split(' ').skip(13).take(2);
    user_and_system
        .map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0))
        .sum()
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, original) = (folder.path(), std::env::var_os("NASBT_PY"));
    println!(
        "| Loop | Game Boy machine cycles | SBTCVM cycles | Host ns | Times the original's speed |"
    );
    println!("|---|--:|--:|--:|--:|");
    for workload in WORKLOADS {
        let gameboy = workload.cycles_each("gameboy", folder) / 4.0;
        let sbtcvm = workload.cycles_each("sbtcvm", folder);
        let host = workload.nanoseconds_each(folder, || tritboy("host"));
        let ratio = original
            .as_ref()
            .filter(|_| workload.extension == "nasbt")
            .map(|script| {
                let python = || {
                    let mut command = Command::new("python3");
                    command.arg(script);
                    command
                };
                format!("{:.0}", workload.nanoseconds_each(folder, python) / host)
            });
        let Workload {
            extension, name, ..
        } = workload;
        println!(
            "| `.{extension}`, {name} | {gameboy:.0} | {sbtcvm:.0} | {host:.1} | {} |",
            ratio.unwrap_or_default()
        );
    }
}
