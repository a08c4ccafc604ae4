//! Runs the programs in `programs/`. Each calls `show(x)`, and its `//>` comments list, in order,
//! the numbers that it must show.

use tritboy_gameboy::Model;
use tritboy_source::MemoryLoader;

use crate::harness::{Run, cases, try_build};

pub(crate) const FILES: [&str; 6] = [
    "reference",
    "items",
    "typed",
    "register",
    "interrupts",
    "library",
];

pub(crate) const SHOW: &str = "
#[location($FF01)] static mmio ShowData: u8
#[location($FF02)] static mmio ShowControl: u8
#[inline(never)]
fn show(value: i32) {
  loop 4 times {
    *ShowData = value as u8
    *ShowControl = $81
    while *ShowControl & $80 != 0 { }
    value >>= 8
  }
}
";

fn expected(source: &str) -> Vec<i32> {
    let number = |word: &str| match word.strip_prefix('$') {
        Some(hex) => u32::from_str_radix(hex, 16).unwrap() as i32,
        None => word.parse().unwrap(),
    };
    let comments = source.lines().filter_map(|line| line.split_once("//>"));
    comments
        .flat_map(|(_, numbers)| numbers.split_whitespace().map(number))
        .collect()
}

/// Builds plain and optimised, and runs each build on three consoles with different power-on RAM.
pub(crate) fn check(source: &str, files: &MemoryLoader) -> Result<(), String> {
    let wanted = expected(source);
    assert!(!wanted.is_empty(), "nothing is expected of {source}");
    for optimize in [false, true] {
        let build = try_build(&format!("{source}{SHOW}"), files, optimize)?;
        for (model, seed) in [(Model::Dmg, 1), (Model::Dmg, 2), (Model::Cgb, 3)] {
            let mut run = Run::seeded(build.clone(), model, seed);
            let ended = run.reaches_breakpoint();
            let bytes = run.machine.take_serial_output();
            let shown: Vec<i32> = bytes
                .chunks_exact(4)
                .map(|it| i32::from_le_bytes(it.try_into().unwrap()))
                .collect();
            if !ended || shown != wanted {
                return Err(format!(
                    "optimize {optimize}, {model}, seed {seed}, ended {ended}\n shown {shown:?}\nwanted {wanted:?}"
                ));
            }
        }
    }
    Ok(())
}

fn check_file(name: &str) {
    let failures: Vec<String> = cases(&format!("programs/{name}"))
        .iter()
        .filter_map(|(title, source)| {
            let outcome = std::panic::catch_unwind(|| check(source, &MemoryLoader::new()));
            let failure = outcome.unwrap_or_else(|_| Err("panicked".into())).err()?;
            Some(format!("## {title}\n{failure}"))
        })
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_reference() {
    check_file("reference");
}

#[test]
fn items() {
    check_file("items");
}

#[test]
fn typed_code() {
    check_file("typed");
}

#[test]
fn register_code() {
    check_file("register");
}

#[test]
fn interrupts() {
    check_file("interrupts");
}

#[test]
fn the_library() {
    check_file("library");
}

#[test]
fn a_wrong_result_is_noticed() {
    let failure = check("fn main() { show(1) } //> 2", &MemoryLoader::new()).unwrap_err();
    assert!(failure.contains("shown [1]"), "{failure}");
}

#[test]
fn use_is_relative_to_its_file_and_reads_each_file_once() {
    let main = "use \"lib/one.yag\"\nuse \"lib/two.yag\"\nconst BASE = 40\nfn main() { show(one()) } //> 42";
    let files = MemoryLoader::new()
        .with("test.yag", main)
        .with(
            "lib/one.yag",
            "use \"two.yag\"\nuse \"../test.yag\"\nfn one() -> u8 { return BASE + TWO }",
        )
        .with("lib/two.yag", "use \"one.yag\"\nconst TWO = 2");
    assert_eq!(check(main, &files), Ok(()));
}
