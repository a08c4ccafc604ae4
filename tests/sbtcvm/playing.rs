//! Input, pictures, sound and states.

use crate::support::sandbox::Sandbox;

const ECHO: &str = "var key=0\nloop\nkeyprompt\nset key\nchardump key\nend";

#[test]
fn piped_keys_all_arrive_and_then_the_wait_is_ended() {
    let folder = Sandbox::with_files(&[("echo.stnp", ECHO)]);
    let input = "\u{feff}one\r\nt\u{e9}wo\n".as_bytes();
    let ran = folder.run_with_input("echo.stnp --headless", input);
    assert_eq!(ran.ends(0, "waiting for a key").stdout, "one\ntwo\n");

    let limited = folder.measure(&folder.path("echo.stnp"), "--cycles 50000", b"");
    assert_eq!((limited.cycles, limited.ran.stderr.as_str()), (50000, ""));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly_after_saving_the_disk() {
    let source = "vdi membak 0 saved.txe\nloop\nprline again\nend";
    let folder = Sandbox::with_files(&[("boot.stnp", source)]);
    folder.output("disk a.tdsk1 boot.stnp");
    let mut running = folder.start("a.tdsk1 --headless");
    drop(running.child().stdout.take());
    assert_eq!(running.finish().succeeds().stderr, "");
    assert!(folder.text("a.tdsk1").contains("{saved.txe"));
}

#[test]
fn the_pad_types_keys_and_directions_repeat() {
    let folder = Sandbox::with_files(&[
        ("echo.stnp", ECHO),
        ("pad.txt", "10 up 2\n20 a 40\n900 right 14\n1000 start 1"),
    ]);
    assert_eq!(
        folder.output("echo.stnp --headless --input pad.txt"),
        "w ddd\n"
    );
}

#[test]
fn a_seed_fixes_the_random_numbers() {
    let folder = Sandbox::with_files(&[(
        "dice.stnp",
        "for v in random -9841,9841,5\ndumpd v\nend\nstop",
    )]);
    let roll = |option: &str| folder.output(&format!("dice.stnp --headless{option}"));
    assert_eq!(roll(" --seed 1"), roll(" --seed 1"));
    assert_ne!(roll(" --seed 1"), roll(" --seed 2"));
    assert_ne!(roll(""), roll(""));
}

#[test]
fn headless_runs_have_every_device_unless_bare() {
    let source = "gamode 30\ndrawfill *+++------\nasm iowrite1;>snd.1.play\nwaitcy 6500\nstop";
    let folder = Sandbox::with_files(&[("a.stnp", source)]);
    let observe = |options: &str| {
        folder.output(&format!(
            "a.stnp --headless --screenshot a.png --wav a.wav{options}"
        ));
        let picture = image::open(folder.path("a.png")).unwrap().to_rgb8();
        let wav = std::fs::read(folder.path("a.wav")).unwrap();
        let is_loud = wav[100..].iter().any(|&byte| byte != 0);
        (
            picture.dimensions(),
            picture.get_pixel(9, 9).0,
            is_loud,
            wav.len() / 19_200,
        )
    };
    assert_eq!(observe(""), ((800, 600), [255, 0, 0], true, 10));
    assert_eq!(observe(" --speed 2x"), ((800, 600), [255, 0, 0], true, 5));
    assert_eq!(
        observe(" --devices bare"),
        ((810, 475), [0, 0, 0], false, 10)
    );
}

#[test]
fn a_run_goes_on_from_its_state_and_other_states_are_refused() {
    let folder = Sandbox::with_files(&[
        ("a.stnp", "for v in random 0,99,50\ndumpd v\nend\nstop"),
        ("b.stnp", "stop"),
    ]);
    let first = folder.output("a.stnp --headless --seed 9 --cycles 201 --save-state state");
    let rest = folder.output("a.stnp --headless --load-state state");
    assert!(!first.is_empty() && !rest.is_empty());
    assert_eq!(first + &rest, folder.output("a.stnp --headless --seed 9"));

    folder.run("b.stnp --headless --load-state state").ends(
        2,
        "error: state: the state was saved from another program\n",
    );
}
