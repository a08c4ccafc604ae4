//! What a run writes destroys nothing else, and is written however the run ends.

use std::io::Read;

use crate::support::forms::zip;
use crate::support::roms::*;
use crate::support::sandbox::{Running, Sandbox};

const RESULTS: [&str; 6] = [
    "--screenshot",
    "--wav",
    "--movie",
    "--report",
    "--record",
    "--save-state",
];

#[test]
fn no_output_replaces_the_rom() {
    let rom = counter(MBC5_BATTERY);
    let sandbox = Sandbox::with(&rom);
    std::os::unix::fs::symlink("game.gb", sandbox.path("alias")).unwrap();
    sandbox.write("game.zip", zip(&[("a.gb", &rom)]));
    for option in RESULTS.iter().chain(&["--save"]) {
        for (input, output) in [("game.gb", "alias"), ("game.zip", "game.zip")] {
            let ran = sandbox.run(&format!("{input} --headless --frames 1 {option} {output}"));
            ran.ends(2, "this is the input file");
        }
    }
    sandbox.run("build game.gb").ends(2, "not a source file");
    assert_eq!(sandbox.read("game.gb"), rom);
}

#[test]
fn no_output_replaces_another_input_the_battery_save_or_another_output() {
    let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
    sandbox.report("--frames 1 --save-state state --screenshot photo.png --record script");
    sandbox.write("other.gb", hello());
    sandbox.write("patch", "PATCHEOF");
    sandbox.write("boot", [0; 0x100]);
    sandbox.write("settings", "scale = 1");
    for (option, file, message) in [
        ("--link", "other.gb", "the input file"),
        ("--patch", "patch", "the input file"),
        ("--boot-rom", "boot", "the input file"),
        ("--camera", "photo.png", "the input file"),
        ("--settings", "settings", "the input file"),
        ("--input", "script", "the input file"),
        ("--load-state", "state", "the input file"),
        ("--save", "game.sav", "the game's battery save"),
        ("--save-state", "state", "two options name this file"),
    ] {
        let before = sandbox.read(file);
        let words = format!("game.gb --headless --frames 1 {option} {file} --wav ./{file}");
        sandbox.run(&words).ends(2, message);
        assert!(sandbox.read(file) == before, "{file}");
    }
    sandbox
        .run("game.gb --headless --frames 1 --save-state game.sav")
        .ends(2, "battery save");
    sandbox.report("--frames 1 --input /dev/null --screenshot /dev/null --save-state /dev/null");
}

#[test]
fn a_state_and_a_script_may_be_carried_on_in_place() {
    let sandbox = Sandbox::with(&pad_tester());
    let script = "1 b 1\n900 a 1\n";
    sandbox.write("keys", script);
    sandbox.report("--frames 1 --save-state state");
    sandbox.report("--frames 3 --load-state state --save-state state --input keys --record keys");
    assert!(sandbox.text("keys").ends_with("\n1 b 1\n"));
    assert_eq!(sandbox.text("keys.bak"), script);
    let report = sandbox.report("--frames 0 --load-state state --peek C000");
    assert_eq!(report["memory"]["C000"], 2);
}

#[test]
fn an_output_with_nowhere_to_go_is_refused_before_the_run() {
    let sandbox = Sandbox::with(&hello());
    for option in RESULTS {
        for (output, message) in [("gone/file", "no such folder"), (".", "this is a folder")] {
            let ran = sandbox.run(&format!("game.gb --headless --frames 2 {option} {output}"));
            assert_eq!(ran.ends(2, message).stdout, "");
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly_and_everything_is_saved() {
    let chatter = forever(&[&print("y")]);
    let sandbox = Sandbox::with(&rom(
        MBC5_BATTERY,
        &[ENABLE_RAM, &store(0xA000, 9), &chatter],
    ));
    let mut running = sandbox.start("game.gb --headless --save-state state --report r.json");
    let pipe = running.child().stdout.take();
    pipe.unwrap().read_exact(&mut [0]).unwrap();
    assert_eq!(running.finish().succeeds().stderr, "");
    assert_eq!(sandbox.read("game.sav")[0], 9);
    assert_eq!(sandbox.json("r.json")["stop"], "limit");
    sandbox.report("--frames 1 --load-state state");
}

#[test]
fn every_command_is_quiet_about_a_closed_pipe() {
    let sandbox = Sandbox::with(&signal([3, 5, 8, 13, 21, 34], BREAKPOINT[0]));
    sandbox.write("a.stnp", "label again\nprint y\ngoto again");
    sandbox.write("a.snail", "@0\nPRINT A\nGOTO @0");
    for words in [
        "a.stnp --headless",
        "a.snail --headless --on gameboy",
        "a.snail --headless --on sbtcvm",
        "a.snail --headless --on host",
        "build a.stnp -o -",
        "snailbasic a.snail -stdout",
        "test game.gb",
        "bench game.gb --frames 1",
        "debug game.gb --headless",
        "info game.gb",
        "completions bash",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Running::start(sandbox.command(words).stdout(writer)).finish();
        assert_eq!((ran.status, &*ran.stderr), (Some(0), ""), "{words}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_recording_that_fills_the_disk_does_not_cost_the_state() {
    let sandbox = Sandbox::with(&hello());
    let words = "game.gb --headless --wav /dev/full --save-state state --report r.json";
    sandbox.run(words).ends(2, "/dev/full: cannot write");
    assert_eq!(sandbox.json("r.json")["stop"], "error");
    sandbox.report("--frames 1 --load-state state");
}
