//! `run --headless`, `bench` and `info`: the contract that scripts rely on.

use serde_json::json;

use crate::support::roms::*;
use crate::support::sandbox::Sandbox;

#[test]
fn standard_output_has_only_what_the_program_prints() {
    let sandbox = Sandbox::with(&hello());
    for words in [
        "game.gb --headless",
        "run --headless game.gb",
        "--headless game.gb",
    ] {
        let ran = sandbox.run(&format!("{words} --frames 2")).succeeds();
        assert_eq!((&*ran.stdout, &*ran.stderr), ("hi", ""));
    }
}

#[test]
fn standard_input_reaches_the_link_port() {
    // Sends back each byte that it receives, by leaving it in SB.
    let echo = rom(PLAIN, &[&store(0xFF01, b'>'), &forever(&[TRANSFER])]);
    let ran = Sandbox::with(&echo).run_with_input("game.gb --headless --seconds 20", b"echo");
    assert!(
        ran.succeeds()
            .stdout
            .replace('\u{FFFD}', "")
            .starts_with(">echo")
    );
}

#[test]
fn the_report_has_the_stop_the_registers_and_each_peek() {
    let sandbox = Sandbox::with(&rom(PLAIN, &[&store(0xFF82, 7), BREAKPOINT]));
    let report = sandbox.report("--until-breakpoint --peek ff82 --peek $134,0x135");
    assert_eq!(report["stop"], "breakpoint");
    assert_eq!(report["cycles"], 4 + 16 + 8 + 16 + 4);
    assert_eq!(
        report["memory"],
        json!({"FF82": 7, "0134": b'T', "0135": b'E'})
    );
    assert_eq!(
        (&report["registers"]["a"], &report["registers"]["pc"]),
        (&json!(7), &json!(0x156))
    );
    sandbox
        .run("game.gb --headless --peek 10000")
        .ends(2, "no such address");
}

#[test]
fn the_first_limit_stops_the_run() {
    let sandbox = Sandbox::with(&rom(PLAIN, &[&store(0xFF40, 0)]));
    for (limits, cycles) in [
        ("--frames 3", 3 * 70_224),
        ("--seconds 0.5", 2_097_152),
        ("--frames 9 --cycles 1000", 1000),
        ("--frames 0", 0),
    ] {
        let report = sandbox.report(limits);
        assert_eq!(report["stop"], "limit");
        assert!((cycles..cycles + 12).contains(&report["cycles"].as_u64().unwrap()));
    }
}

#[test]
fn an_illegal_opcode_is_a_breakpoint_a_warning_or_the_end() {
    let sandbox = Sandbox::with(&rom(PLAIN, &[&[0xDD]]));
    assert_eq!(sandbox.report("--until-breakpoint")["stop"], "breakpoint");
    let message = "illegal opcode $DD at $0150";
    sandbox
        .run("game.gb --headless --frames 1")
        .ends(0, message);
    sandbox
        .run("game.gb --headless --report r.json")
        .ends(1, message);
    assert_eq!(sandbox.json("r.json")["stop"], "error");
}

#[test]
fn a_script_holds_its_buttons_for_its_frames_but_never_opposites() {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.write("in.txt", "2 a+select 4\n10 up 3\n20 left+right 1\n");
    let options = "--frames 30 --input in.txt --peek C000,C002";
    assert_eq!(
        sandbox.report(options)["memory"],
        json!({"C000": 0x45, "C002": 7})
    );
    let report = sandbox.report(&format!("{options} --allow-opposites"));
    assert_eq!(report["memory"], json!({"C000": 0x75, "C002": 8}));
    sandbox.write("in.txt", "1 a 1\n2 jump 1\n");
    sandbox
        .run("game.gb --headless --input in.txt")
        .ends(2, "in.txt:2: unknown button `jump`");
}

#[test]
fn a_screenshot_has_the_chosen_colours_at_native_size() {
    let sandbox = Sandbox::with(&rom(PLAIN, &[&shade(1)]));
    let colour = |options: &str| {
        sandbox.report(&format!("--frames 5 --screenshot s.png {options}"));
        let picture = sandbox.picture("s.png");
        assert_eq!(picture.dimensions(), (160, 144));
        picture[(0, 0)].0
    };
    assert_eq!(colour("--palette gray"), [0xAA; 3]);
    assert_eq!(colour("--model cgb --color raw"), [0x7B, 0xFF, 0x31]);
    assert_ne!(colour("--model cgb"), [0x7B, 0xFF, 0x31]);
    sandbox.write(
        "config/tritboy/settings.toml",
        "palette = \"ffffff,010203,000000,000000\"",
    );
    assert_eq!(colour(""), [1, 2, 3]);
    assert_eq!(colour("--palette gray"), [0xAA; 3]);
    sandbox.report("--frames 5 --screenshot s.png --model sgb --border");
    assert_eq!(sandbox.picture("s.png").dimensions(), (256, 224));
}

#[test]
fn the_wav_has_the_pitch_and_the_length_however_often_the_lcd_is_switched() {
    let wait = [0x05, 0x20, 0xFD]; // dec b; jr nz,-3
    let flicker = forever(&[&store(0xFF40, 0), &wait, &store(0xFF40, 0x91), &wait]);
    let sandbox = Sandbox::with(&rom(PLAIN, &[&beep(), &flicker]));
    sandbox.report("--seconds 2 --wav s.wav");
    let mut wav = hound::WavReader::open(sandbox.path("s.wav")).unwrap();
    assert_eq!((wav.spec().channels, wav.spec().sample_rate), (2, 48_000));
    assert!(wav.duration().abs_diff(96_000) < 32, "{}", wav.duration());
    let left: Vec<i16> = wav.samples().step_by(2).map(Result::unwrap).collect();
    let rises = left[40_000..88_000]
        .windows(2)
        .filter(|w| w[0] < 0 && w[1] >= 0);
    assert_eq!(rises.count(), 512);
}

#[test]
fn the_seed_decides_power_on_ram() {
    let sandbox = Sandbox::with(&hello());
    let ram = |seed| {
        sandbox.report(&format!(
            "--frames 0 --seed {seed} --peek C000,C123,C456,DABC"
        ))
    };
    assert_eq!(ram(1), ram(1));
    assert_ne!(ram(1), ram(2));
}

#[test]
fn a_boot_rom_runs_first() {
    let sandbox = Sandbox::with(&rom(PLAIN, &[BREAKPOINT]));
    let mut boot = vec![0; 0x100];
    boot[..2].copy_from_slice(&[0x16, 0x5A]); // ld d,$5A
    boot[0xFC..].copy_from_slice(&[0x3E, 0x01, 0xE0, 0x50]);
    sandbox.write("boot.bin", &boot);
    assert_eq!(
        sandbox.report("--until-breakpoint --boot-rom boot.bin")["registers"]["d"],
        0x5A
    );
    sandbox
        .run("game.gb --headless --boot-rom boot.bin --model cgb")
        .ends(2, "boot.bin: a boot ROM");
}

#[test]
fn with_no_display_and_no_terminal_the_error_names_headless() {
    Sandbox::with(&hello()).run("game.gb").ends(2, "--headless");
}

#[test]
fn bench_and_info_describe_a_rom_and_touch_no_save() {
    let sandbox = Sandbox::with(&scribbler());
    for options in ["", "--no-video --no-audio --model cgb"] {
        let ran = sandbox.run(&format!("bench game.gb --frames 20 {options}"));
        assert!(ran.succeeds().stdout.starts_with("20 frames in "));
    }
    let info = sandbox.run("info game.gb").succeeds().stdout;
    assert!(
        info.contains("TESTING") && info.contains("MBC5+RAM+BATTERY"),
        "{info}"
    );
    assert!(!sandbox.has("game.sav"));
}
