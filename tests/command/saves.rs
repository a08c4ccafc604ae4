//! Battery saves and states: nothing may be lost.

use std::fs;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::json;

use crate::support::roms::*;
use crate::support::sandbox::{Sandbox, wait_until};

/// Adds one to $A000, once.
fn counter(cartridge_type: u8) -> Vec<u8> {
    rom(
        cartridge_type,
        &[ENABLE_RAM, &[0x21, 0x00, 0xA0, 0x34], &print("!")],
    )
}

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
fn a_game_that_never_stops_saving_has_a_whole_file_whenever_it_is_killed() {
    let check = |save: &[u8]| {
        // The ROM was somewhere in a pass: one value up to there, and one less after it.
        let steps = save.windows(2).filter(|pair| pair[0] != pair[1]).count();
        assert!(save.len() == SAVE_SIZE && steps <= 1);
    };
    let sandbox = Sandbox::with(&scribbler());
    for delay in [0, 995, 1005] {
        sandbox.write("game.sav", [0; SAVE_SIZE]);
        let running = sandbox.start("game.gb --headless");
        wait_until("the save changes", || {
            let save = sandbox.read("game.sav");
            check(&save);
            save != [0; SAVE_SIZE]
        });
        std::thread::sleep(Duration::from_millis(delay));
        running.end_by(Signal::KILL);
        check(&sandbox.read("game.sav"));
    }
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
fn the_clock_runs_during_play_and_between_plays() {
    let read = |register, to| [store(0x4000, register), copy(0xA000, to)].concat();
    let latch = [store(0x6000, 0), store(0x6000, 1)].concat();
    let frame = forever(&[
        NEXT_FRAME,
        &latch,
        &read(8, 0xC000),
        &read(9, 0xC001),
        &read(10, 0xC002),
    ]);
    let sandbox = Sandbox::with(&rom(MBC3_CLOCK, &[ENABLE_RAM, &frame]));
    let time =
        |options| sandbox.report(&format!("{options} --peek C000,C001,C002"))["memory"].take();
    assert_eq!(
        time("--clock 1000000 --seconds 61.1"),
        json!({"C000": 1, "C001": 1, "C002": 0})
    );
    assert_eq!(
        time("--clock 1003665 --frames 2"),
        json!({"C000": 5, "C001": 1, "C002": 1})
    );
}

#[test]
fn a_save_that_cannot_be_written_is_reported_during_play_and_goes_elsewhere() {
    let sandbox = Sandbox::with(&counter(MBC5_BATTERY));
    let mut command = sandbox.command("game.gb --headless --save gone/game.sav");
    command.stderr(fs::File::create(sandbox.path("log")).unwrap());
    let running = crate::support::sandbox::Running::start(&mut command);
    wait_until("the warning", || sandbox.text("log").contains("saving to "));
    running.end_by(Signal::KILL);
    assert_eq!(
        sandbox.report("--frames 1 --save gone/game.sav --peek A000")["memory"]["A000"],
        1
    );
}

#[test]
fn a_save_that_changes_under_a_running_game_is_left_alone() {
    let sandbox = Sandbox::with(&scribbler());
    let running = sandbox.start("game.gb --headless");
    wait_until("the first save", || sandbox.has("game.sav"));
    sandbox.write("game.sav", "another copy's");
    running.end_by(Signal::INT).ends(0, "game.conflict1.sav");
    assert_eq!(sandbox.text("game.sav"), "another copy's");
    assert_eq!(sandbox.read("game.conflict1.sav").len(), SAVE_SIZE);
}

#[test]
fn a_run_split_by_a_state_ends_as_a_whole_one_does_on_every_model() {
    let sandbox = Sandbox::with(&scribbler());
    for model in ["dmg0", "dmg", "mgb", "sgb", "sgb2", "cgb-c", "cgb", "agb"] {
        let run = |options| sandbox.report(&format!("--no-save --model {model} {options}"));
        run("--frames 9 --save-state whole");
        run("--frames 4 --save-state half");
        run("--frames 5 --load-state half --save-state rest");
        assert!(sandbox.read("whole") == sandbox.read("rest"), "{model}");
    }
}

#[test]
fn a_state_that_does_not_fit_is_refused_and_the_save_is_untouched() {
    let sandbox = Sandbox::with(&scribbler());
    sandbox.report("--frames 2 --save-state good");
    let save = sandbox.read("game.sav");
    sandbox.write("cut", &sandbox.read("good")[..1000]);
    sandbox.write("other.gb", hello());
    for (words, message) in [
        ("game.gb --load-state cut", "cut: this state is cut short"),
        ("game.gb --load-state good --model cgb", "dmg model"),
        ("game.gb --load-state game.sav", "not a Game Boy state"),
        ("other.gb --load-state good", "another ROM"),
    ] {
        sandbox
            .run(&format!("{words} --headless --frames 1"))
            .ends(2, message);
    }
    assert_eq!(sandbox.read("game.sav"), save);
}

#[test]
fn an_old_state_never_destroys_a_newer_save() {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.report("--frames 2 --save-state old");
    sandbox.write("b-then-save", "1 b 1\n3 start 1");
    sandbox.write("save", "1 start 1");
    sandbox.report("--frames 5 --input b-then-save");
    sandbox.report("--frames 5 --load-state old");
    assert_eq!(sandbox.read("game.sav")[0], 0x55);
    sandbox.report("--frames 5 --load-state old --input save");
    assert_eq!(
        (
            sandbox.read("game.sav")[0],
            sandbox.read("game.sav.1.bak")[0]
        ),
        (0, 0x55)
    );
}
