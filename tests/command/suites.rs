//! `tritboy test`, on suites made here in which every check both passes and fails.

use std::io::Cursor;

use crate::support::forms::encodings;
use crate::support::roms::*;
use crate::support::sandbox::Sandbox;

const FIBONACCI: [u8; 6] = [3, 5, 8, 13, 21, 34];
const HEADER: &str = "name\trom\tmodel\tseconds\tcheck\texpect\n";

fn flat_picture(grey: u8) -> Vec<u8> {
    let mut png = Cursor::new(Vec::new());
    let picture = image::GrayImage::from_pixel(160, 144, [grey].into());
    picture.write_to(&mut png, image::ImageFormat::Png).unwrap();
    png.into_inner()
}

/// Draws Gambatte's digit 1 in every empty tile.
fn digit_one() -> Vec<u8> {
    let rows: Vec<u8> = (2..16).flat_map(|at| store(0x8000 + at, 0x08)).collect();
    rom(
        PLAIN,
        &[NEXT_FRAME, &store(0xFF40, 0), &rows, &store(0xFF40, 0x91)],
    )
}

/// Each test's name and whether it passed.
fn results(sandbox: &Sandbox, words: &str) -> Vec<(String, bool)> {
    sandbox.run(&format!("test {words} --json r.json"));
    let report = sandbox.json("r.json");
    let result = |test: &serde_json::Value| {
        (
            test["name"].as_str().unwrap().into(),
            test["passed"] == true,
        )
    };
    report["tests"]
        .as_array()
        .unwrap()
        .iter()
        .map(result)
        .collect()
}

fn suite() -> Sandbox {
    let sandbox = Sandbox::new();
    let flash = [&shade(3), NEXT_FRAME, NEXT_FRAME, NEXT_FRAME, &shade(1)];
    for (name, contents) in [
        ("fib.gb", signal(FIBONACCI, 0x40)),
        ("fib-ed.gb", signal(FIBONACCI, 0xED)),
        ("not-fib.gb", signal([0x42; 6], 0x40)),
        ("one.gb", rom(PLAIN, &[&store(0xFF82, 1)])),
        ("ff.gb", rom(PLAIN, &[&store(0xFF82, 0xFF)])),
        ("flash.gb", rom(PLAIN, &flash)),
        ("digit.gb", digit_one()),
        ("beep.gb", rom(PLAIN, &[&beep()])),
        ("black.png", flat_picture(0)),
        ("near-black.png", flat_picture(50)),
        ("dark.png", flat_picture(51)),
        ("light.png", flat_picture(0xAA)),
    ] {
        sandbox.write(format!("s/{name}"), contents);
    }
    let rows = [
        "pass fib.gb fibonacci -",
        "fail not-fib.gb fibonacci -",
        "fail fib-ed.gb fibonacci -",
        "pass fib-ed.gb fibonacci-ed -",
        "fail fib.gb fibonacci-ed -",
        "pass one.gb microtest -",
        "fail ff.gb microtest -",
        "fail fib.gb microtest -",
        "pass ff.gb memory FF82=FF",
        "fail one.gb memory FF82=02",
        "pass flash.gb screen black.png",
        "fail flash.gb screen near-black.png",
        "pass flash.gb screen-loose near-black.png",
        "fail flash.gb screen-loose dark.png",
        "pass flash.gb screen-final black.png|light.png",
        "fail flash.gb screen-final black.png",
        "fail flash.gb screen missing.png",
        "pass digit.gb hex 11",
        "fail digit.gb hex 17",
        "pass beep.gb audible -",
        "fail beep.gb silent -",
        "pass fib.gb silent -",
        "fail fib.gb audible -",
        "fail missing.gb silent -",
    ];
    let mut manifest = HEADER.to_owned();
    for (number, row) in rows.iter().enumerate() {
        let [verdict, rom, check, expect] = row.split(' ').collect::<Vec<_>>()[..] else {
            unreachable!()
        };
        manifest += &format!("{verdict}{number}\t{rom}\tdmg\t0.3\t{check}\t{expect}\n");
    }
    sandbox.write("s/manifest.tsv", manifest);
    sandbox
}

#[test]
fn every_check_passes_and_fails_as_it_should() {
    let sandbox = suite();
    for words in [
        "s/manifest.tsv",
        "s --jobs 1 --no-shortcuts",
        ". --html r.html",
    ] {
        let results = results(&sandbox, words);
        assert_eq!(results.len(), 24);
        for (name, passed) in results {
            assert_eq!(passed, name.starts_with("pass"), "{name}");
        }
    }
    let ran = sandbox.run("test s").ends(1, "14 of 24 tests failed");
    assert!(
        ran.stdout.contains("FAIL s/fail18: shows 11, expected 17"),
        "{ran:?}"
    );
    assert!(ran.stdout.contains("FAIL s/fail15: 23040 pixels differ"));
    sandbox.run("test s --filter pass").succeeds();
}

#[test]
fn filters_add_up_and_shards_share_out_the_tests() {
    let sandbox = suite();
    assert_eq!(
        results(&sandbox, "s --filter s/pass0 --filter fail23").len(),
        2
    );
    let mut shards = [1, 2, 3]
        .map(|part| results(&sandbox, &format!("s --shard {part}/3")))
        .concat();
    let mut whole = results(&sandbox, "s");
    shards.sort();
    whole.sort();
    assert_eq!(shards, whole);
    sandbox.run("test s --shard 0/3").ends(2, "K/N");
    sandbox
        .run("test s --filter nothing")
        .ends(2, "no test matches");
}

#[test]
fn only_a_failure_that_is_not_known_fails_the_run() {
    let sandbox = suite();
    sandbox.run("test s --write-failures known.txt").ends(1, "");
    for list in encodings(&(sandbox.text("known.txt") + "s/café\n")) {
        sandbox.write("known.txt", list);
        sandbox.run("test s --known-failures known.txt").succeeds();
    }
    sandbox.write("s/beep.gb", hello());
    let ran = sandbox
        .run("test s --known-failures known.txt")
        .ends(1, "1 of the failures");
    assert!(
        ran.stdout
            .starts_with("FAIL s/pass19: silent, expected sound\nNOW PASSES s/fail20\n")
    );
}

#[test]
fn reports_hold_their_pictures_and_keep_names_as_text() {
    let sandbox = suite();
    let row = "<b>&\"\x01\tflash.gb\tdmg\t0.3\tscreen-final\tblack.png\n";
    sandbox.write("s/odd.tsv", HEADER.to_owned() + row);
    sandbox
        .run("test s/odd.tsv --html r.html --junit r.xml --pictures p")
        .ends(1, "");
    let (page, xml) = (sandbox.text("r.html"), sandbox.text("r.xml"));
    assert_eq!(page.matches("src=\"data:image/png;base64,").count(), 3);
    assert!(xml.contains("tests=\"1\" failures=\"1\"") && xml.contains("<failure message="));
    for text in [page, xml] {
        assert!(text.contains("&lt;b&gt;&amp;&quot;\u{FFFD}") && !text.contains("<b>"));
    }
    let corner = |role| sandbox.picture(&format!("p/s__b____.{role}.png"))[(0, 0)].0;
    assert_eq!(
        ["expected", "actual", "difference"].map(corner),
        [[0; 3], [0xAA; 3], [0xFF, 0, 0]]
    );
}

#[test]
fn a_report_that_would_fail_or_replace_the_manifest_is_refused_before_the_run() {
    let sandbox = suite();
    let manifest = sandbox.read("s/manifest.tsv");
    for (report, message) in [
        ("gone/r.json", "no such folder"),
        ("s/manifest.tsv", "the input file"),
    ] {
        let ran = sandbox.run(&format!("test s --json {report}"));
        assert_eq!(ran.ends(2, message).stdout, "");
    }
    assert_eq!(sandbox.read("s/manifest.tsv"), manifest);
}

#[test]
fn a_manifest_reads_alike_in_every_encoding_and_a_mistake_names_its_line() {
    let sandbox = suite();
    for manifest in encodings(&format!("{HEADER}café\tfib.gb\tcgb\t1\tfibonacci\t-\n")) {
        sandbox.write("s/list", manifest);
        assert_eq!(results(&sandbox, "s/list"), [("café".into(), true)]);
    }
    sandbox.write(
        "s/m.tsv",
        format!("{HEADER}a\tfib.gb\tcgb\tsoon\tfibonacci\t-\n"),
    );
    sandbox
        .run("test s/m.tsv")
        .ends(2, "s/m.tsv:2: `soon` is not a time");
}

#[test]
fn bare_roms_are_judged_by_their_suites_conventions() {
    let status = |code| {
        let signature = [0x80, 0xDE, 0xB0, 0x61].into_iter().zip(0xA000..);
        let start: Vec<_> = signature.flat_map(|(byte, at)| store(at, byte)).collect();
        rom(
            MBC5_BATTERY,
            &[ENABLE_RAM, &start, NEXT_FRAME, &store(0xA000, code)],
        )
    };
    let microtest = |verdict| rom(PLAIN, &[&[0x3E, verdict, 0xE0, 0x82]]);
    // As blargg's do: ldh [$FF80],a; ldh [$FF81],a; ldh [$FF82],a.
    let start_checksum = [0x3E, 0xFF, 0xE0, 0x80, 0xE0, 0x81, 0xE0, 0x82];
    let mut checksum_in_high_ram = rom(PLAIN, &[&start_checksum, &print("Passed")]);
    checksum_in_high_ram[0x4000..][..6].copy_from_slice(b"Passed");
    // Passes only where A is $FF at the start, as on a Game Boy Pocket: inc a; jr nz,-2.
    let mut pocket_only = signal(FIBONACCI, 0x40);
    pocket_only.splice(0x150..0x150, [0x3C, 0x20, 0xFE]);
    let sandbox = Sandbox::new();
    let files = [
        ("pass/mooneye.gb", signal(FIBONACCI, 0x40)),
        ("fail/mooneye.gb", signal([0x42; 6], 0x40)),
        ("pass/boot_regs-mgb.gb", pocket_only),
        ("pass/serial.gb", rom(PLAIN, &[&print("01\nPassed")])),
        ("pass/checksum.gb", checksum_in_high_ram),
        ("fail/serial.gb", rom(PLAIN, &[&print("01\nFailed")])),
        ("pass/memory.gb", status(0)),
        ("fail/memory.gb", status(3)),
        ("pass/micro.gb", microtest(1)),
        ("fail/micro.gb", microtest(0xFF)),
        ("pass/digit_dmg08_out1.gb", digit_one()),
        ("fail/digit_dmg08_out2.gb", digit_one()),
        ("pass/beep_dmg08_outaudio1.gb", rom(PLAIN, &[&beep()])),
        ("pass/black.gb", rom(PLAIN, &[&shade(3)])),
        ("fail/black.gb", rom(PLAIN, &[&shade(1)])),
        ("fail/locked.gb", rom(PLAIN, &[&[0xDD]])),
    ];
    files
        .iter()
        .for_each(|(name, contents)| sandbox.write(format!("s/{name}"), contents));
    sandbox.write("s/pass/black.png", flat_picture(0));
    sandbox.write("s/fail/black_dmg08.png", flat_picture(0));
    let all = results(&sandbox, "s");
    assert_eq!(all.len(), files.len());
    for (name, passed) in all {
        assert_eq!(passed, name.starts_with("pass"), "{name}");
    }
    assert_eq!(
        results(&sandbox, "s/pass/black.gb"),
        [("black.gb".into(), true)]
    );
    assert!(!sandbox.has("s/pass/memory.sav"));
    sandbox.write("empty/readme.txt", "");
    sandbox.run("test empty").ends(2, "no tests");
}
