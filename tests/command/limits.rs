//! Past each limit on size, refusal is quick and clear.

use std::fs::File;

use crate::support::forms::{gzip, zip};
use crate::support::roms::hello;
use crate::support::sandbox::{Running, Sandbox};

const MIB: u64 = 1 << 20;

/// Checks the refusal under caps of 400 MB and of 20 seconds of processor time.
#[track_caller]
fn refuses(sandbox: &Sandbox, words: &str, message: &str) {
    let mut command = sandbox.limited("ulimit -v 400000; ulimit -t 20", words);
    Running::start(&mut command).finish().ends(2, message);
}

#[test]
fn a_file_that_is_one_byte_too_long_or_endless_is_refused() {
    let sandbox = Sandbox::with(&hello());
    let large = File::create(sandbox.path("large")).unwrap();
    let programs = "gameboy trom tdsk1 vmconf yagbas sstnpl tasm nasbt shift snailbasic sb";
    let programs = programs
        .split(' ')
        .map(|kind| (format!("--headless --lang {kind}"), 64));
    let others = [
        ("build --lang yagbas", 64),
        ("test", 64),
        ("test game.gb --known-failures", 64),
        ("debug game.gb --headless --sym", 64),
        ("game.gb --headless --patch", 64),
        ("game.gb --headless --camera", 64),
        ("game.gb --headless --load-state", 64),
        ("game.gb --headless --input", 16),
        ("game.gb --headless --settings", 1),
        ("game.gb --headless --boot-rom", 1),
    ];
    for (words, limit) in programs.chain(others.map(|(words, limit)| (words.into(), limit))) {
        large.set_len(limit * MIB + 1).unwrap();
        for file in ["large", "/dev/zero"] {
            let message = format!("{file}: too large: the limit is {limit} MiB");
            refuses(&sandbox, &format!("{words} {file}"), &message);
        }
    }
}

#[test]
fn a_rom_may_have_8_mib_and_no_more_even_by_a_patch() {
    let mut rom = hello();
    rom.resize(8 * MIB as usize, 0);
    let sandbox = Sandbox::with(&rom);
    sandbox.report("--frames 1");
    sandbox.write("p.ips", b"PATCH\x80\0\0\0\x01XEOF");
    refuses(&sandbox, "game.gb --headless --patch p.ips", "8 MiB");
    rom.push(0);
    sandbox.write("game.gb", rom);
    refuses(&sandbox, "game.gb --headless", "8 MiB");
}

#[test]
fn a_small_file_that_unpacks_to_a_huge_one_is_refused() {
    let sandbox = Sandbox::with(&hello());
    sandbox.write("bomb.gz", gzip(&vec![0; 1 << 20]).repeat(1000));
    sandbox.write("bomb.zip", zip(&[("a.gb", &vec![0; (64 << 20) + 1])]));
    for name in ["bomb.gz", "bomb.zip"] {
        refuses(
            &sandbox,
            &format!("{name} --headless"),
            "the limit is 64 MiB",
        );
    }

    let mut png = Vec::new();
    let mut writer = png::Encoder::new(&mut png, 22_000, 22_000)
        .write_header()
        .unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0x78, 0x9C]).unwrap();
    drop(writer);
    sandbox.write("bomb.png", png);
    refuses(
        &sandbox,
        "game.gb --headless --camera bomb.png",
        "the limit is 256 MiB",
    );
}

#[test]
fn a_test_of_over_an_hour_and_deeply_nested_settings_are_refused() {
    let sandbox = Sandbox::with(&hello());
    sandbox.write(
        "m.tsv",
        "name\trom\tmodel\tseconds\tcheck\na\tgame.gb\tdmg\t3601\tsilent",
    );
    refuses(
        &sandbox,
        "test m.tsv",
        "m.tsv:2: `3601` is not a time from 0 to 3600",
    );
    sandbox.write("s.toml", format!("a = {}", "[".repeat(100_000)));
    refuses(
        &sandbox,
        "game.gb --headless --settings s.toml",
        "s.toml:1: ",
    );
}
