//! Instructions, exceptions and cycle counts.

use crate::{finish, machine, main_cpu, numbers};

#[test]
fn each_instruction_leaves_the_right_registers() {
    for (before, instruction, after) in [
        ([-7, 2], "copy2to1", [2, 2]),
        ([-7, 2], "copy1to2", [-7, -7]),
        ([-7, 2], "regswap", [2, -7]),
        ([-7, 2], "invert1; invert2", [7, -2]),
        ([-7, -2], "abs1; abs2", [7, 2]),
        ([7, 2], "nabs1; nabs2", [-7, -2]),
        ([9841, 1], "add", [-9841, 1]),
        ([9841, 1], "add2", [9841, -9841]),
        ([-9841, 2], "sub", [9840, 2]),
        ([-9841, 2], "sub2", [-9841, 9841]),
        ([200, -200], "mul", [-634, -200]),
        ([200, -200], "mul2", [200, 9841]),
        ([-7, 2], "adddata1 3; adddata2 4", [-4, 6]),
        ([-7, 2], "subdata1 3; subdata2 4", [-10, -2]),
        ([-7, 2], "muldata1 3; muldata2 4", [-21, 8]),
        ([-7, 9], "divdata1 3; divdata2 -4", [-3, -3]),
        ([-7, 2], "div", [-4, 2]),
        ([-7, 2], "div2", [-7, -4]),
        ([7, -2], "divmod", [-1, -4]),
        ([7, 0], "div; expass", [0, 0]),
        ([7, 5], "divdata2 0; expass", [7, 0]),
        ([7, 0], "divmod; expass", [7, 0]),
        (
            [7, 2],
            "datawrite1 5; instwrite2 5; instread1 5; dataread2 5",
            [2, 7],
        ),
        (
            [7, 2],
            "iowrite1 -5; iowrite2 9841; ioread1 9841; ioread2 -5",
            [2, 7],
        ),
        (
            [7, 2],
            "s4push1; s4push2; s4reverse; s4pop2; s4peek1",
            [2, 7],
        ),
        (
            [7, 2],
            "s6pop1; expass; s5peek2; expass; exreturn; exclear",
            [7, 2],
        ),
        (
            [7, 2],
            "gotoifmore @4; setreg1 0; gotoifless @6; setreg2 0",
            [7, 0],
        ),
    ] {
        let mut machine = machine(&format!(
            "setreg1 {}; setreg2 {}; {instruction}; stop",
            before[0], before[1]
        ));
        assert_eq!(finish(&mut machine), -1, "{instruction}");
        assert_eq!(
            main_cpu(&machine).registers().map(|word| word.get()),
            after,
            "{instruction}"
        );
    }
}

#[test]
fn halts_have_their_codes_and_take_their_cycles() {
    for (program, code, cycles) in [
        ("stop", -1, 1),
        ("", -3, 19684),
        ("div; stop", -2, 2),
        ("s1pop; null; expass", -4, 2),
        ("s6peek", -9, 2),
        ("s3push; goto @0", -16, 2 * 9842 + 2),
        ("div; excatch @3; null; stop", -1, 2),
        ("excatch @0; stop", -1, 2),
        // An `excatch` in the last cell cannot catch.
        (
            "setreg1 -9788; instwrite1 9840; setreg1 100; instwrite1 9841; goto 9840",
            -3,
            7,
        ),
    ] {
        let mut machine = machine(program);
        assert_eq!(
            (finish(&mut machine), machine.cycles()),
            (code, cycles),
            "{program}"
        );
    }
}

#[test]
fn a_caught_exception_keeps_its_code_and_a_passed_one_does_not() {
    assert_eq!(
        numbers("s2pop; excatch @2; exceptcode; iowrite1 3; div; expass; exceptcode; iowrite1 3"),
        [-5, 0]
    );
}

#[test]
fn a_store_is_seen_by_the_very_next_fetch() {
    assert_eq!(
        numbers("setreg1 8; datawrite1 @2; setreg2 0; iowrite2 3"),
        [8]
    );
    assert_eq!(numbers("setreg1 -9492; instwrite1 @2; null 3"), [-9492]);
}
