//! Battery saves: nothing may be lost.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::json;

use crate::support::roms::*;
use crate::support::sandbox::{Running, Sandbox, wait_until};
use crate::support::terminal::Terminal;

#[test]
fn the_save_is_loaded_from_and_written_to_where_the_options_say() {
    let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
    sandbox.write("game.sav", [10; SAVE_SIZE]);
    sandbox.write("real/other.sav", [20; SAVE_SIZE]);
    std::os::unix::fs::symlink("real/other.sav", sandbox.path("link.sav")).unwrap();
    for options in ["", "--no-save", "--save link.sav", ""] {
        sandbox.report(&format!("--frames 1 {options}"));
    }
    assert_eq!(sandbox.read("game.sav")[..2], [12, 10]);
    assert_eq!(sandbox.read("real/other.sav")[..2], [21, 20]);
}

#[test]
fn a_game_that_never_saves_leaves_no_file() {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.report("--frames 5");
    assert!(!sandbox.has("game.sav"));
}

#[test]
fn a_save_that_is_copied_in_between_runs_is_used_even_in_capitals() {
    let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
    sandbox.report("--frames 1 --save-state game.1.state");
    for (name, value) in [("game.sav", 10), ("game.SAV", 20)] {
        fs::remove_file(sandbox.path("game.sav")).unwrap();
        sandbox.write(name, [value; SAVE_SIZE]);
        sandbox.report("--frames 1");
        assert_eq!(sandbox.read(name)[..2], [value + 1, value]);
    }
}

#[test]
fn one_write_reaches_the_file_with_no_help_from_quitting() {
    let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
    let running = sandbox.start("game.gb --headless");
    wait_until("the save", || sandbox.has("game.sav"));
    running.end_by(Signal::KILL);
    let save = sandbox.read("game.sav");
    assert_eq!((save.len(), &save[..2]), (SAVE_SIZE, &[0, 0xFF][..]));
}

/// Whether the scribbler could have saved this, somewhere in a pass: one value up to there, and
/// one less after it.
fn is_whole(save: &[u8]) -> bool {
    let steps = save.windows(2).filter(|pair| pair[0] != pair[1]);
    save.len() == SAVE_SIZE && steps.count() <= 1
}

#[test]
fn a_game_that_never_stops_saving_has_its_file_written_again_and_again() {
    let sandbox = Sandbox::with(&scribbler());
    sandbox.write("game.sav", [0; SAVE_SIZE]);
    let _running = sandbox.start("game.gb --headless");
    for _ in 0..2 {
        let before = sandbox.read("game.sav");
        wait_until("the save changes", || {
            let save = sandbox.read("game.sav");
            assert!(is_whole(&save));
            save != before
        });
    }
}

#[test]
fn the_save_is_whole_whenever_the_process_is_killed() {
    let sandbox = Sandbox::with(&scribbler());
    // So short a run spends much of its life writing the save.
    let words = "game.gb --headless --frames 1";
    let start = Instant::now();
    sandbox.run(words).succeeds();
    let life = start.elapsed().min(Duration::from_millis(50));
    for moment in 0..100 {
        sandbox.write("game.sav", [0; SAVE_SIZE]);
        let running = sandbox.start(words);
        std::thread::sleep(life * moment / 80);
        running.end_by(Signal::KILL);
        assert!(is_whole(&sandbox.read("game.sav")));
    }
}

#[test]
fn death_or_a_full_disk_in_the_middle_of_a_write_leaves_the_earlier_save() {
    let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
    sandbox.write("game.sav", [7; SAVE_SIZE]);
    // A write past a few KiB kills the process, or with that signal ignored, fails.
    let run = |setup| Running::start(&mut sandbox.limited(setup, "game.gb --headless --frames 1"));
    assert_eq!(run("ulimit -c 0; ulimit -f 4").finish().status, None);
    run("trap '' XFSZ; ulimit -f 4")
        .finish()
        .ends(0, "THE GAME IS NOT SAVED");
    assert_eq!(sandbox.read("game.sav"), [7; SAVE_SIZE]);
}

#[test]
fn ctrl_c_and_termination_save_first() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
        let mut running = sandbox.start("game.gb --headless");
        std::io::Read::read_exact(running.child().stdout.as_mut().unwrap(), &mut [0]).unwrap();
        running.end_by(signal).succeeds();
        assert_eq!(sandbox.read("game.sav")[..2], [0, 0xFF]);
    }
}

#[test]
fn both_layouts_of_mbc2_load_and_512_bytes_are_written() {
    for save in [[0x21; 256].to_vec(), [1, 2].repeat(256)] {
        let sandbox = Sandbox::with(&counter(MBC2_BATTERY));
        sandbox.write("game.sav", save);
        assert_eq!(
            sandbox
                .run("game.gb --headless --frames 1")
                .succeeds()
                .stderr,
            ""
        );
        let nibbles: Vec<_> = sandbox
            .read("game.sav")
            .iter()
            .map(|byte| byte & 15)
            .collect();
        assert_eq!((nibbles.len(), &nibbles[..4]), (512, &[2, 2, 1, 2][..]));
    }
}

#[test]
fn every_clock_footer_keeps_the_ram_and_rubbish_is_backed_up() {
    for footer in [&[][..], &[0; 44], &[0; 48], b"rubbish"] {
        let sandbox = Sandbox::with(&counter(MBC3_CLOCK));
        let before = [&[7; SAVE_SIZE][..], footer].concat();
        sandbox.write("game.sav", &before);
        let ran = sandbox.run("game.gb --headless --frames 1").succeeds();
        let after = sandbox.read("game.sav");
        assert_eq!((after.len(), &after[..2]), (SAVE_SIZE + 48, &[8, 7][..]));
        if footer == b"rubbish" {
            ran.ends(0, "game.sav.1.bak");
            assert_eq!(sandbox.read("game.sav.1.bak"), before);
        } else {
            assert_eq!(ran.stderr, "");
        }
    }
}

#[test]
fn a_save_that_is_too_short_is_backed_up_and_one_that_is_too_large_is_left_alone() {
    let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
    let run = || sandbox.run("game.gb --headless --frames 1");
    sandbox.write("game.sav", "short");
    run().ends(0, "game.sav.1.bak");
    assert_eq!(sandbox.text("game.sav.1.bak"), "short");

    let large = vec![1; (16 << 20) + 1];
    sandbox.write("game.sav", &large);
    run().ends(0, "the limit is 16 MiB").ends(0, "saving to ");
    assert!(sandbox.read("game.sav") == large);
}

#[test]
fn the_clock_runs_during_play_and_between_plays_in_every_front_end() {
    let front_ends: [fn(&Sandbox, &str); 3] = [
        |sandbox, words| drop(sandbox.run(&format!("{words} --headless")).succeeds()),
        |sandbox, words| {
            drop(
                sandbox
                    .run(&format!("{words} --headless --link game.gb"))
                    .succeeds(),
            )
        },
        |sandbox, words| {
            let words = format!("debug {words} --headless");
            sandbox.run_with_input(&words, b"continue").succeeds();
        },
    ];
    for play in front_ends {
        let sandbox = Sandbox::with(&clock_reader());
        let time = |play: fn(&Sandbox, &str), options| {
            play(
                &sandbox,
                &format!("game.gb {options} --report r.json --peek C000,C001,C002"),
            );
            sandbox.json("r.json")["memory"].take()
        };
        let at = |seconds, minutes, hours| json!({"C000": seconds, "C001": minutes, "C002": hours});
        assert_eq!(time(play, "--clock 1000000 --seconds 61.1"), at(1, 1, 0));
        assert_eq!(time(play, "--clock 1003665 --frames 3"), at(5, 1, 1));
        assert_eq!(time(in_terminal, "--clock 1003726 --frames 3"), at(6, 2, 1));
    }
}

fn in_terminal(sandbox: &Sandbox, words: &str) {
    let (_terminal, running) = Terminal::start(&mut sandbox.command(words));
    running.finish().succeeds();
}

#[test]
fn a_save_that_cannot_be_written_is_reported_during_play_and_goes_elsewhere() {
    for save in ["gone/game.sav", "read-only.sav"] {
        let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
        sandbox.write("read-only.sav", [0xFF; SAVE_SIZE]);
        fs::set_permissions(
            sandbox.path("read-only.sav"),
            PermissionsExt::from_mode(0o444),
        )
        .unwrap();
        let mut command = sandbox.command(&format!("game.gb --headless --save {save}"));
        command.stderr(fs::File::create(sandbox.path("log")).unwrap());
        let running = Running::start(&mut command);
        wait_until("the warning", || sandbox.text("log").contains("saving to "));
        running.end_by(Signal::KILL);
        let report = sandbox.report(&format!("--frames 1 --save {save} --peek A000"));
        assert_eq!(report["memory"]["A000"], 1);
        assert_eq!(sandbox.read("read-only.sav"), [0xFF; SAVE_SIZE]);
    }
}

#[test]
fn two_copies_of_a_game_keep_a_save_each_and_say_so() {
    let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
    // The first copy has read the file, and waits for its script before it runs.
    let mut command = sandbox.command("game.gb --headless --frames 1 --input script");
    sandbox.isolated("mkfifo").arg("script").status().unwrap();
    let first = Running::start(&mut command);
    let script = fs::File::create(sandbox.path("script")).unwrap();
    for _ in 0..2 {
        sandbox.report("--frames 1");
    }
    drop(script);
    first
        .finish()
        .ends(0, "this one now saves to game.conflict1.sav");
    let counts = ["game.conflict1.sav", "game.sav"].map(|name| sandbox.read(name)[0]);
    assert_eq!(counts, [0, 1]);
}
