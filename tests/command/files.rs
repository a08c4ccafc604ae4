//! Files as people really have them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::support::forms::{encodings, gzip, zip};
use crate::support::roms::*;
use crate::support::sandbox::{Running, Sandbox};

fn saver() -> Vec<u8> {
    rom(MBC5_BATTERY, &[ENABLE_RAM, &store(0xA000, 1), &print("hi")])
}

#[test]
fn packed_and_oddly_named_roms_run_and_save_under_the_games_name() {
    let rom = saver();
    let mac_zip = zip(&[
        ("README.txt", b"hello"),
        ("in/A.GBC", &rom),
        ("__MACOSX/._A.GBC", b""),
    ]);
    for (name, contents, save) in [
        ("GAME.GB", rom.clone(), "GAME.sav"),
        ("v1.2.ZIP", mac_zip.clone(), "v1.2.sav"),
        ("a.gbc.zip", mac_zip, "a.sav"),
        ("b.gb.gz", gzip(&rom), "b.sav"),
        ("c.gz", gzip(&rom), "c.sav"),
        ("d.bin --lang gb", rom.clone(), "d.sav"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(name.split(' ').next().unwrap(), contents);
        let ran = sandbox
            .run(&format!("{name} --headless --frames 2"))
            .succeeds();
        assert!(ran.stdout == "hi" && sandbox.has(save), "{name}");
    }
}

#[test]
fn paths_may_be_in_any_script_or_none() {
    let mut names = vec![Path::new("Pokémon/ポケモン v1.1.gb")];
    if cfg!(target_os = "linux") {
        names.push(Path::new(OsStr::from_bytes(b"caf\xE9/\xFF.gb")));
    }
    for name in names {
        let sandbox = Sandbox::new();
        sandbox.write(name, saver());
        let mut command = sandbox.command("--headless --frames 2 --screenshot");
        command.arg(name.with_extension("png")).arg(name);
        Running::start(&mut command).finish().succeeds();
        assert!(sandbox.has(name.with_extension("sav")) && sandbox.has(name.with_extension("png")));
    }
}

#[test]
fn odd_sizes_and_wrong_headers_load_with_a_warning_and_keep_their_bytes() {
    for size in [0x14E, 0x150, 0x4000, 0x8001, 0xC000, 0x1_0000] {
        let mut image = vec![0; size];
        // Maps the last bank, whatever the header says of mappers.
        let last = size - 1;
        let code = [&store(0x2000, (last >> 14) as u8)[..], BREAKPOINT].concat();
        image[0x100..][..code.len()].copy_from_slice(&code);
        image[last] = 0x5A;
        let address = format!("{:04X}", last.min(0x4000 | last & 0x3FFF));
        let sandbox = Sandbox::with(&image);
        let words =
            format!("game.gb --headless --until-breakpoint --report r.json --peek {address}");
        sandbox.run(&words).ends(0, "warning: game.gb: ");
        assert_eq!(sandbox.json("r.json")["memory"][address], 0x5A, "{size:X}");
    }
}

#[test]
fn the_wrong_kind_of_file_is_named_for_what_it_is() {
    let advance = [
        &[0; 4][..],
        &[0x24, 0xFF, 0xAE, 0x51, 0x69, 0x9A, 0xA2, 0x21],
        &[0; 999],
    ]
    .concat();
    let sandbox = Sandbox::new();
    for (name, contents, message) in [
        ("a.gba", advance.clone(), "a Game Boy Advance ROM"),
        ("a.gb", advance.clone(), "a Game Boy Advance ROM"),
        ("empty.gb", Vec::new(), "the file is empty"),
        ("page.gb", b"<!DOCTYPE html>".into(), "a web page"),
        ("notes.txt", b"hello".into(), "--lang"),
        (
            "none.zip",
            zip(&[("readme.txt", b"x")]),
            "no ROM, only readme.txt",
        ),
        (
            "two.zip",
            zip(&[("a.gb", b"x"), ("b.gb", b"y")]),
            "several ROMs (a.gb, b.gb)",
        ),
        (
            "cut.zip",
            zip(&[("a.gb", &hello())])[..60].into(),
            "cannot unpack",
        ),
        ("cut.gb.gz", gzip(&hello())[..30].into(), "cannot unpack"),
        ("a.trom", advance.clone(), "a Game Boy Advance ROM"),
        (
            "a.tar.gz",
            gzip(&[&[0; 257][..], b"ustar"].concat()),
            "a tar archive",
        ),
        ("a.SAV", vec![1; 512], "a battery save"),
        ("empty.tdsk1", Vec::new(), "the file is empty"),
        ("empty.zip", zip(&[]), "this zip archive is empty"),
        ("rar.zip", b"Rar!\x1A\x07".into(), "a RAR archive"),
    ] {
        sandbox.write(name, contents);
        sandbox
            .run(&format!("{name} --headless"))
            .ends(2, name)
            .ends(2, message);
    }
    sandbox.write("empty.shift", "");
    sandbox
        .run("info empty.shift")
        .ends(0, "warning: empty.shift: the file is empty");
    sandbox.write("folder.gb/x", "");
    sandbox
        .run("info folder.gb")
        .ends(2, "folder.gb: this is a folder");
    sandbox
        .run("missing.gb")
        .ends(2, "missing.gb: No such file");
}

#[test]
fn scripts_and_settings_read_alike_in_every_encoding() {
    let sandbox = Sandbox::with(&pad_tester());
    let scripts = encodings("1 b 1 # café\n3 left+right 1\n");
    let settings = encodings("# café\nallow_opposites = true\n");
    for (script, settings) in scripts.iter().zip(settings) {
        sandbox.write("in.txt", script);
        sandbox.write("config/tritboy/settings.toml", settings);
        let report = sandbox.report("--frames 5 --input in.txt --peek C000");
        assert_eq!(report["memory"]["C000"], 0x32, "{script:?}");
    }
}

#[test]
fn the_printed_settings_are_valid_and_a_typo_names_its_line() {
    let sandbox = Sandbox::with(&hello());
    let printed = sandbox
        .run("settings")
        .ends(0, "config/tritboy/settings.toml")
        .stdout;
    sandbox.write("config/tritboy/settings.toml", &printed);
    sandbox.report("--frames 1");
    sandbox.write("mine.toml", "scale = 2\n[keys]\nstrat = \"Space\"\n");
    let ran = sandbox.run("game.gb --headless --settings mine.toml");
    ran.ends(2, "mine.toml:3: unknown action `strat`");
}

#[test]
fn a_file_that_is_read_twice_may_be_a_pipe() {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.write("in.txt", "1 left+right 1");
    let words = "game.gb --headless --frames 3 --input in.txt --peek C000 --report r.json";
    let words = format!("{words} --settings /dev/stdin");
    sandbox
        .run_with_input(&words, b"allow_opposites = true")
        .succeeds();
    assert_eq!(sandbox.json("r.json")["memory"]["C000"], 0x30);
}
