//! The second CPU.

use tritboy_sbtcvm::{Config, Machine, Processor};

use crate::{finish, numbers_from, rom};

fn pair(main: &str, coprocessor: &str, runs: bool) -> Machine {
    let mut config = Config::new(rom(main));
    (config.coprocessor_rom, config.coprocessor_runs) = (rom(coprocessor), runs);
    Machine::new(config)
}

#[test]
fn it_runs_once_for_two_main_cycles_and_its_halt_ends_the_machine() {
    let mut machine = pair("goto @0", "null; null; div; null", true);
    assert_eq!((finish(&mut machine), machine.cycles()), (-2, 8));
    assert_eq!(machine.halt().unwrap().processor, Processor::Coprocessor);
}

#[test]
fn a_read_starts_it_and_a_write_does_not() {
    let main = "show 1000; out 1001 1; show 1000; ioread1 1001; show 1000; out 1000 1; show 1000; out 1000 0; show 1000; stop";
    assert_eq!(numbers_from(pair(main, "goto @0", false)), [1, 1, 0, 1, 0]);
}

#[test]
fn pipes_join_the_cpus_and_other_ports_are_separate() {
    let doubler = "out 700 9; ioread1 1102; muldata1 2; iowrite1 1102; iowrite1 3; goto @6";
    let main = format!(
        "out 1102 21; {} show 1102; show 1102; show 702; stop",
        "null;".repeat(20)
    );
    assert_eq!(numbers_from(pair(&main, doubler, true)), [42, 0, 0]);
}

#[test]
fn resetting_itself_skips_its_first_cell() {
    let main = format!("{} show 1100; show 1100; stop", "null;".repeat(20));
    assert_eq!(
        numbers_from(pair(&main, "setreg1 5; iowrite1 1100; ioread2 1001", true)),
        [5, 0]
    );
}
