//! Two Game Boys on a link cable.

use serde_json::json;

use crate::support::roms::*;
use crate::support::sandbox::Sandbox;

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

#[test]
fn a_linked_state_in_format_1_loads_and_a_later_one_is_refused() {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.write("in.txt", "1 b 1");
    sandbox.report("--frames 3 --input in.txt --save-state left");
    sandbox.report("--frames 3 --save-state right");
    let (left, right) = (sandbox.read("left"), sandbox.read("right"));
    let length = (left.len() as u32).to_le_bytes();
    let state = |version| {
        [
            b"Tritboy 2P\r\n",
            &[version, 0, 0, 0][..],
            &length,
            &left,
            &right,
        ]
        .concat()
    };
    let options = "--link game.gb --load-state both --frames 0 --peek C000,1C000";
    sandbox.write("both", state(1));
    assert_eq!(
        sandbox.report(options)["memory"],
        json!({"C000": 2, "1C000": 0})
    );
    sandbox.write("both", state(2));
    sandbox
        .run(&format!("game.gb --headless {options}"))
        .ends(2, "format 2");
}
