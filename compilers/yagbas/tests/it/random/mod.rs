//! Random typed programs must give the same results when evaluated directly, built plainly and
//! built with optimisation. `YAGBAS_SEEDS=0..100000` runs other seeds than the usual few hundred.

mod evaluate;
mod generate;
mod interrupted;
mod program;

use tritboy_gameboy::Model;
use tritboy_source::MemoryLoader;

use crate::harness::{Run, try_build};

/// A program's source, and the bytes that it must leave in its statics.
fn case(seed: u64) -> (String, Vec<(String, Vec<u8>)>) {
    let (program, mut expected) = (0..)
        .find_map(|attempt| {
            let program = generate::program(seed << 8 | attempt);
            evaluate::final_state(&program).map(|state| (program, state))
        })
        .unwrap();
    if seed % 5 < 4 {
        return (program.to_string(), expected);
    }
    for (name, bytes) in expected.clone() {
        expected.push((interrupted::inner(&name), bytes));
    }
    (interrupted::source(&program, seed), expected)
}

fn check(seed: u64) -> Result<(), String> {
    let (source, expected) = case(seed);
    for optimize in [false, true] {
        let fail =
            |what: String| format!("{source}\n// seed {seed}, optimize = {optimize}: {what}");
        let built = std::panic::catch_unwind(|| try_build(&source, &MemoryLoader::new(), optimize));
        let mut run = Run::start(
            built.map_err(|_| fail("panic".into()))?.map_err(fail)?,
            Model::Dmg,
        );
        run.machine.set_video(false);
        // An interrupted program does its work five times.
        if !(0..10).any(|_| run.reaches_breakpoint()) {
            return Err(fail("never ends".into()));
        }
        // A static that nothing uses has no symbol.
        for (name, bytes) in &expected {
            if run.build.debug.symbol(name).is_some() && run.bytes(name, bytes.len()) != *bytes {
                return Err(fail(format!(
                    "{name} is {:?}, not {bytes:?}",
                    run.bytes(name, bytes.len())
                )));
            }
        }
    }
    Ok(())
}

#[test]
fn evaluator_plain_and_optimised_agree() {
    let seeds = std::env::var("YAGBAS_SEEDS").unwrap_or("0..300".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let failures =
        (first.parse().unwrap()..end.parse().unwrap()).filter_map(|seed| check(seed).err());
    let failures: Vec<String> = failures.take(20).collect();
    let summaries: Vec<&str> = failures
        .iter()
        .filter_map(|failure| failure.split_once("// seed"))
        .map(|parts| parts.1)
        .collect();
    assert!(
        failures.is_empty(),
        "{}\n{}",
        failures.iter().min_by_key(|it| it.len()).unwrap(),
        summaries.join("\n")
    );
}

/// Each of these divides a 16-bit value by a byte that turns out to be zero.
#[test]
fn a_remainder_by_zero_is_the_whole_dividend() {
    assert_eq!([14_940, 63_933].map(check), [Ok(()), Ok(())]);
}
