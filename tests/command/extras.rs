//! Recordings, the link cable, patches and cheats.

use std::fs::File;
use std::io::BufReader;

use serde_json::json;

use crate::support::roms::*;
use crate::support::sandbox::Sandbox;

/// One second each of white and black.
fn film(name: &str) -> Sandbox {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.write("in.txt", "59 a 1");
    sandbox.report(&format!(
        "--frames 120 --palette gray --input in.txt --movie {name}"
    ));
    sandbox
}

#[test]
fn a_gif_has_the_pictures_for_as_long_as_they_were_shown() {
    let sandbox = film("m.GIF");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options
        .read_info(File::open(sandbox.path("m.GIF")).unwrap())
        .unwrap();
    let frames: Vec<_> = decoder.into_iter().map(Result::unwrap).collect();
    let time_in = |shade| {
        frames
            .iter()
            .filter(|f| f.buffer[0] == shade)
            .map(|f| f.delay)
            .sum::<u16>()
    };
    assert_eq!((time_in(0xFF), time_in(0)), (100, 101));
}

#[test]
fn an_apng_has_the_pictures_for_as_long_as_they_were_shown() {
    let sandbox = film("m.png");
    let file = BufReader::new(File::open(sandbox.path("m.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; 160 * 144 * 3];
    let mut times = [0; 2];
    for _ in 0..reader.info().animation_control.unwrap().num_frames {
        reader.next_frame(&mut pixels).unwrap();
        times[usize::from(pixels[0] == 0)] += reader.info().frame_control.unwrap().delay_num;
    }
    assert_eq!(times, [1005, 1004]);
}

#[test]
fn linked_consoles_swap_bytes_and_stand_side_by_side() {
    let leader = rom(
        PLAIN,
        &[&shade(3), NEXT_FRAME, &store(0xFF01, 11), TRANSFER],
    );
    let sandbox = Sandbox::with(&leader);
    let follower = rom(
        PLAIN,
        &[&shade(1), &store(0xFF01, 22), &store(0xFF02, 0x80)],
    );
    sandbox.write("other.gb", follower);
    let report = sandbox
        .report("--link other.gb --frames 5 --peek FF01,1FF01 --palette gray --screenshot s.png");
    assert_eq!(report["memory"], json!({"FF01": 22, "1FF01": 11}));
    let picture = sandbox.picture("s.png");
    assert_eq!(picture.dimensions(), (320, 144));
    assert_eq!(
        (picture[(159, 0)].0, picture[(160, 0)].0),
        ([0; 3], [0xAA; 3])
    );
}

#[test]
fn linked_copies_of_one_game_have_a_pad_and_a_save_each_and_share_states() {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.write("in.txt", "1 b+2:a 1\n3 start+2:start 1");
    sandbox.report("--link game.gb --input in.txt --frames 6 --save-state half");
    assert_eq!(
        (sandbox.read("game.sav")[0], sandbox.read("game.2.sav")[0]),
        (0x55, 0xEF)
    );
    sandbox.report("--no-save --link game.gb --input in.txt --frames 10 --save-state whole");
    sandbox.report("--no-save --link game.gb --load-state half --frames 4 --save-state rest");
    assert!(sandbox.read("whole") == sandbox.read("rest"));
    let half = sandbox.read("half");
    sandbox.write("cut", &half[..half.len() * 3 / 4]);
    sandbox
        .run("game.gb --headless --link game.gb --load-state cut")
        .ends(2, "cut short");
}

#[test]
fn patches_change_the_game_but_not_its_file() {
    let sandbox = Sandbox::with(&hello());
    sandbox.write("p.ips", b"PATCH\0\x01\x51\0\x01HEOF");
    let (mut source, mut target) = (hello(), hello());
    source[0x151] = b'H';
    target[0x151] = b'P';
    // The sizes, 32 KiB each; then keep $151 bytes, put in one, and keep the rest.
    let mut bps = b"BPS1\x00\x7F\x80\x00\x7F\x80\x80\x40\x89\x81P\x34\x74\x86".to_vec();
    bps.extend(
        [&source, &target]
            .map(|rom| crc32fast::hash(rom).to_le_bytes())
            .concat(),
    );
    bps.extend(crc32fast::hash(&bps).to_le_bytes());
    sandbox.write("p.bps", bps);
    let run = |patches| sandbox.run(&format!("game.gb --headless --frames 2 {patches}"));
    assert_eq!(run("--patch p.ips").succeeds().stdout, "Hi");
    assert_eq!(run("--patch p.ips --patch p.bps").succeeds().stdout, "Pi");
    run("--patch p.bps").ends(2, "p.bps: this patch is for another ROM");
    assert_eq!(sandbox.read("game.gb"), hello());
}

#[test]
fn cheats_replace_rom_and_hold_ram() {
    let sandbox = Sandbox::with(&hello());
    let printed = |code| {
        sandbox
            .run(&format!("game.gb --headless --frames 2 --cheat {code}"))
            .stdout
    };
    // $48 for the byte at $0151: always, if it is $68, and if it is not.
    assert_eq!(
        ["481-51F", "481-51F-40B", "481-51F-40A"].map(printed),
        ["Hi", "Hi", "hi"]
    );

    // Copies $C000 to $C001 and clears it, on every frame.
    let spend = forever(&[
        NEXT_FRAME,
        &[0x05, 0x20, 0xFD],
        &copy(0xC000, 0xC001),
        &store(0xC000, 0),
    ]);
    sandbox.write("game.gb", rom(PLAIN, &[&spend]));
    assert_eq!(
        sandbox.report("--frames 9 --cheat 016300C0 --peek C001")["memory"]["C001"],
        0x63
    );
    sandbox.run("game.gb --cheat 123").ends(2, "Game Genie");
}

#[test]
fn two_players_agree_on_a_tug_of_war_whoever_leads() {
    let sandbox = Sandbox::new();
    sandbox.write("tug.yag", include_str!("../../roms/link/tug_of_war.yag"));
    let halves = |start: &str, pulls: [u32; 2]| {
        let mut script = format!("60 {start} 4\n");
        for (button, count) in ["a", "2:a"].into_iter().zip(pulls) {
            script.extend((0..count).map(|pull| format!("{} {button} 4\n", 90 + pull * 8)));
        }
        sandbox.write("in.txt", script);
        sandbox
            .run("tug.yag --link tug.yag --headless --frames 200 --input in.txt --screenshot s.png")
            .succeeds();
        let picture = sandbox.picture("s.png");
        [0, 160].map(|left| image::imageops::crop_imm(&picture, left, 0, 160, 144).to_image())
    };
    let [winner, loser] = halves("start", [11, 3]);
    assert!(winner != loser);
    assert!(halves("start", [2, 10]) == [loser.clone(), winner.clone()]);
    assert!(halves("2:start", [11, 3]) == [winner.clone(), loser]);
    let [left, right] = halves("start", [5, 5]);
    assert!(left == right && left != winner);
}
