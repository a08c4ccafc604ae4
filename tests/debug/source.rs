//! Yagbas and SSTNPL, by line and by name.

use crate::support::sandbox::Sandbox;

fn programs() -> Sandbox {
    Sandbox::with_files(&[
        ("sum.yag", include_str!("sum.yag")),
        ("sum.stnp", include_str!("sum.stnp")),
    ])
}

/// The source lines that the debugger stopped at.
fn lines(file: &str, commands: &str) -> Vec<u32> {
    let ran = programs().debug(file, commands).succeeds();
    let number = |row: &str| {
        row.strip_prefix("=>")?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    ran.stdout.lines().filter_map(number).collect()
}

#[test]
fn yagbas_steps_by_line_in_both_directions() {
    assert_eq!(
        lines(
            "sum.yag",
            "b sum.yag:14; c; d; s; s; s; back; back; back; n; back 2"
        ),
        [14, 5, 6, 7, 6, 5, 14, 15, 7]
    );
}

#[test]
fn a_breakpoint_on_a_function_stops_at_its_first_statement() {
    assert_eq!(lines("sum.yag", "b main; b add; c; c"), [11, 6]);
}

#[test]
fn yagbas_variables_are_read_set_and_watched_by_name() {
    let commands = "b add if amount == 2; c; bt; locals; p Points; set amount = 10; n; p doubled; watch Total; c; d; c; p Total; list sum.yag:1";
    programs().debug("sum.yag", commands).says(&[
        "(sum.yag:6)\n#1",
        "(sum.yag:14)",
        "amount = 2 ($02)\n[Point { x: 0, y: 0 }, Point { x: 0, y: -300 }]\n",
        "20 ($14)",
        "now 22",
        "A\nThe program has ended",
        "28 ($1C)",
        "2  static ram Total: u16",
    ]);
}

#[test]
fn a_built_rom_keeps_its_source_lines() {
    let sandbox = programs();
    sandbox.run("build sum.yag --no-optimize").succeeds();
    sandbox
        .debug("sum.gb", "b sum.yag:17; c; x Total, 2")
        .says(&["17    serial_put(65)", "0C 00"]);
}

#[test]
fn a_line_of_yagbas_is_a_breakpoint_in_a_switched_bank_too() {
    // Four functions of over 10 KiB each cannot all be in banks 0 and 1.
    let padding = "  serial_put(*Count)\n".repeat(1800);
    let mut source = "static ram Count: u8\nfn main() { f0(); f1(); f2(); f3() }\n".to_owned();
    let mut commands = String::new();
    for number in 0..4 {
        source += &format!("fn f{number}() {{\n  *Count = {number}\n");
        commands += &format!("b far.yag:{}; c; p Count;", source.lines().count() + 1);
        source += &format!("{padding}}}\n");
    }
    let ran = Sandbox::with_files(&[("far.yag", &source)]).debug("far.yag", &commands);
    let ran = ran.says(&["0 ($00)\n", "1 ($01)\n", "2 ($02)\n", "3 ($03)\n"]);
    assert!(ran.stdout.contains("\n02:"), "{}", ran.stdout);
}

#[test]
fn sstnpl_steps_by_line_in_both_directions() {
    assert_eq!(
        lines("sum.stnp", "s; s; n; finish; n; back; back"),
        [3, 8, 9, 4, 5, 10, 9]
    );
}

#[test]
fn sstnpl_variables_calls_and_profile() {
    let commands = "b sum.stnp:9 if total == 5; c; bt; globals; d; watch total; c; set total = -7; d; c; profile; dis grow, 1; r";
    programs().debug("sum.stnp", commands).says(&[
        "in grow+3 (sum.stnp:9)\n#1 -9832 (sum.stnp:4)",
        "total = 5 (000000+--)",
        "wrote 10 (000000+0+)",
        "-7\nThe program has ended",
        "2  grow",
        "dataread1;>total",
        "r1=-7",
    ]);
}

#[test]
fn sbtcvm_stops_for_a_key_and_can_go_back_from_a_failure() {
    let sandbox = Sandbox::new();
    // Reads until a key comes, prints it, and pops an empty stack.
    sandbox.write(
        "key.tasm",
        "head-nspin=stdnsp\nioread1;>io.ttyrd;wait\nsetreg2;0\ngotoif;>wait\niowrite1;>io.ttywr\ns1pop1\n",
    );
    let ran = sandbox.debug("key.tasm", "c; c; type x; c; back; back");
    ran.says(&[
        "waits for a key",
        "waits for a key",
        "x\nThe program has failed",
        "6  s1pop1",
        "6  s1pop1",
        "5  iowrite1",
    ]);
}
