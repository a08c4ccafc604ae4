//! A ROM with no source.

use crate::support::forms::encodings;
use crate::support::roms::{
    self, BREAKPOINT, MBC5_BATTERY, NEXT_FRAME, PLAIN, forever, rom, store,
};
use crate::support::sandbox::Sandbox;

const SYMBOLS: &str =
    "; café\n00:0150 Main\n02:4000 Count\n02:4003 Count.add\n03:4000 Other\n00:c000 wCount\n";

/// Calls $4000 in bank 2 and then in bank 3, for ever. The first adds 1 to $C000, the second 1 to E.
fn banked() -> Sandbox {
    let call = [0xCD, 0x00, 0x40];
    let body = forever(&[&store(0x2000, 2), &call, &store(0x2000, 3), &call]);
    let mut rom = rom(MBC5_BATTERY, &[&store(0xC000, 0), &[0x1E, 0], &body]);
    rom.resize(0x10000, 0);
    rom[0x148] = 1;
    rom[0x8000..][..5].copy_from_slice(&[0x21, 0x00, 0xC0, 0x34, 0xC9]);
    rom[0xC000..][..2].copy_from_slice(&[0x1C, 0xC9]);
    let sandbox = Sandbox::with(&roms::with_checksum(rom));
    sandbox.write("game.sym", SYMBOLS);
    sandbox
}

#[test]
fn labels_show_in_disassembly_and_are_breakpoints_in_their_own_bank() {
    banked().debug("game.gb", "dis Count, 3; break Other; c; bt; c; p e; x wCount, 1").says(&[
        "Count:\n   02:4000  ld hl, wCount\nCount.add:\n   02:4003  inc [hl]\n   02:4004  ret\n",
        "Breakpoint 1\n03:4000 in Other: inc e\n",
        "#0 03:4000 in Other\n#1 00:0164 in Main+20\n",
        "1 ($01)\n00:C000  02\n",
    ]);
}

#[test]
fn an_address_without_a_bank_breaks_in_any() {
    let ran = banked().debug(
        "game.gb",
        "b $4000; c; c; delete; b 02:4000; points; c; c; p [wCount]",
    );
    ran.says(&[
        "1\n02:4000",
        "1\n03:4000",
        "2: at 02:4000",
        "2\n02:4000",
        "2\n02:4000",
        "2 ($02)",
    ]);
}

#[test]
fn a_line_map_gives_breakpoints_in_a_switched_bank() {
    let sandbox = banked();
    sandbox.write("game.lines", "02:4000 5 1 far.asm\n03:4000 2 3 far.asm\n");
    sandbox.write("far.asm", "count\n\nthe other\n");
    sandbox
        .debug("game.gb", "b far.asm:2; c")
        .says(&["03:4000 in Other (far.asm:3): inc e\n=>    3  the other"]);
}

#[test]
fn symbols_lines_and_commands_read_alike_in_every_encoding() {
    let sandbox = banked();
    sandbox.write("café.asm", "count\n");
    let lines = encodings("03:4000\t2   1  café.asm\n");
    let commands = encodings("# café\nbreak café.asm:1\ncontinue\nprint wCount\n");
    for ((symbols, lines), commands) in encodings(SYMBOLS).iter().zip(lines).zip(commands) {
        sandbox.write("game.sym", symbols);
        sandbox.write("game.lines", lines);
        let ran = sandbox.run_with_input("debug game.gb --headless", &commands);
        ran.says(&["03:4000 in Other (café.asm:1)", "1  count\n00:C000\n"]);
    }
}

#[test]
fn a_symbol_file_with_no_labels_and_commands_that_cannot_be_read_are_reported() {
    let sandbox = banked();
    sandbox.write("other.map", "SECTION: $0150-$0170");
    sandbox
        .debug("game.gb --sym other.map", "")
        .ends(0, "other.map: it has no rows");
    sandbox
        .debug("game.gb", &"p".repeat(70_000))
        .ends(2, "longer than 64 KiB");
    sandbox
        .debug("game.gb", "\0\0\0\x01")
        .ends(2, "standard input: the file holds binary data");
}

#[test]
fn step_enters_a_call_next_passes_over_it_and_finish_leaves_it() {
    let ran = banked().debug("game.gb", "b $15C; c; s; finish; n 3; p e");
    ran.says(&[
        "1\n00:015C",
        "\n02:4000",
        "\n00:015F",
        "\n00:0167",
        "1 ($01)",
    ]);
}

#[test]
fn conditions_and_watchpoints_stop_at_the_right_access() {
    let commands = "b Other if e == 7 && [wCount] > 2; c; p [wCount]; d; watch wCount if [wCount] % 10 == 0; c; d; rwatch $C000; c";
    banked().debug("game.gb", commands).says(&[
        "8 ($08)",
        "wrote 10 ($0A) to 00:C000",
        "read 10 ($0A) from 00:C000",
    ]);
}

#[test]
fn going_back_restores_everything_across_snapshots_and_changes() {
    let commands =
        "si 90000; r; si 30000; set e = 99; set [wCount] = 7; si 5; back 5; p e; back 30000; r";
    let ran = banked().debug("game.gb", commands).says(&["99 ($63)"]);
    let registers = ran
        .stdout
        .lines()
        .filter(|line| line.starts_with("af=") || line.starts_with("LCDC="));
    let registers: Vec<_> = registers.collect();
    assert_eq!((registers.len(), &registers[..2]), (4, &registers[2..]));
}

#[test]
fn reverse_finds_the_last_write_and_stops_at_the_start() {
    let ran = banked().debug(
        "game.gb",
        "b Other if e == 5; c; d; watch wCount; rc; rc; d; rc; p cycles",
    );
    ran.says(&["wrote 6", "wrote 5", "as far back", "00:0100", "0 ($00)"]);
}

#[test]
fn the_profile_has_each_function_s_own_cycles() {
    let ran = banked().debug(
        "game.gb",
        "b Main+7; c; profile reset; d; b Main+7 if e == 10; c; profile",
    );
    ran.says(&[
        "1080   64.3%         0  Main",
        "400   23.8%        10  Count",
        "200   11.9%        10  Other",
    ]);
}

#[test]
fn an_interrupt_is_in_the_backtrace() {
    let mut rom = rom(
        PLAIN,
        &[
            &store(0xFFFF, 1),
            &store(0xFF0F, 0),
            &[0xFB],
            &forever(&[&[0x76]]),
        ],
    );
    rom[0x40] = 0xD9;
    let ran = Sandbox::with(&rom).debug("game.gb", "b $40; c; bt; c; bt; profile");
    ran.says(&[
        "#0 00:0040, for an interrupt\n#1 00:015C\n",
        "#1 00:015C\n   ",
        "(asleep)",
    ]);
}

#[test]
fn ld_b_b_breaks_and_ld_d_d_prints() {
    let message = [
        &[0x3E, 0x2A, 0x52, 0x18, 12, 0x64, 0x64, 0, 0][..],
        b"a is %A%",
    ]
    .concat();
    let sandbox = Sandbox::with(&rom(PLAIN, &[&message, BREAKPOINT, &[0xD3]]));
    sandbox
        .debug("game.gb", "c; c")
        .says(&["a is $2A\nBreakpoint: ld b,b\n", "illegal opcode $D3"]);
}

#[test]
fn views_show_video_memory() {
    let writes = [
        (0xFF40, 0x10),
        (0x8010, 0x80),
        (0x8011, 0x80),
        (0x9801, 1),
        (0xFE02, 1),
        (0xFE03, 0x20),
        (0xFF47, 0x64),
        (0xFF48, 0x80),
    ];
    let writes = writes
        .map(|(address, value)| store(address, value))
        .concat();
    let sandbox = Sandbox::with(&rom(PLAIN, &[NEXT_FRAME, &writes, BREAKPOINT]));
    let commands = "c; view tiles t.png; view map m.png; view sprites s.png; view palettes p.png; view screen x.png";
    sandbox.debug("game.gb", commands).succeeds();
    let gray = |name, x, y| sandbox.picture(name).get_pixel(x, y).0[2];
    assert_eq!([gray("t.png", 8, 0), gray("t.png", 9, 0)], [0x00, 0xFF]);
    assert_eq!([gray("m.png", 8, 0), gray("m.png", 9, 0)], [0xAA, 0xFF]);
    assert_eq!([gray("s.png", 11, 4), gray("s.png", 4, 4)], [0x55, 0x80]);
    assert_eq!([gray("p.png", 0, 0), gray("p.png", 32, 0)], [0xFF, 0x55]);
    assert_eq!(sandbox.picture("x.png").dimensions(), (160, 144));
}

#[test]
fn a_bad_command_is_explained_and_fails_the_script() {
    let (deep, sandbox) = (format!("p {}1", "(".repeat(5000)), banked());
    for (command, message) in [
        ("jump", "no command `jump`"),
        ("b Nowhere", "no variable, register or label `Nowhere`"),
        ("b x.yag:3", "no code comes from a file named `x.yag`"),
        ("x $10000", "no address $10000"),
        ("x 09:4000", "no address 09:4000"),
        ("p 1 / 0", "division by zero"),
        ("p 1 +", "expected a name or a number"),
        ("set a = 256", "does not fit"),
        ("finish", "no call is under way"),
        ("view screen game.gb", "game.gb"),
        (&deep, "at most 64 operators"),
    ] {
        let ran = sandbox
            .debug("game.gb", &format!("{command}; p 1 + 2 * 3"))
            .ends(2, message);
        assert!(ran.stdout.ends_with("7 ($07)\n"), "{ran:?}");
    }
}
