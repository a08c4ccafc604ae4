//! The programs in `docs/yagbas-tutorial.md`.

use crate::support::sandbox::Sandbox;
use crate::{Played, play};

/// Each program, with the `output` block that follows it, if one does.
fn programs() -> Vec<(String, String)> {
    let page = include_str!("../../docs/yagbas-tutorial.md").replace('\r', "");
    let mut programs: Vec<(String, String)> = Vec::new();
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("yagbas", source) => programs.push((source.into(), String::new())),
            ("output", text) => programs.last_mut().unwrap().1 = text.into(),
            (kind, _) => panic!("unknown kind of block `{kind}`"),
        }
    }
    programs
}

fn play_source(source: &str, buttons: &str, options: &str) -> Played {
    let sandbox = Sandbox::with_files(&[("game.yag", source)]);
    play(&sandbox.path("game.yag"), buttons, options)
}

#[test]
fn each_program_prints_what_the_page_says() {
    let programs = programs();
    assert_eq!(programs.len(), 5);
    for (source, output) in programs {
        assert_eq!(play_source(&source, "", "--frames 120").stdout, output);
    }
}

#[test]
fn the_game_shows_a_score_and_moves_its_basket() {
    let programs = programs();
    let game = programs.iter().find(|it| it.0.contains("COINS")).unwrap();
    let played = play_source(&game.0, "20 left 60", "--frames 100");
    assert_eq!(played.ink(0), "##### # #### #");
    assert!((0..8).all(|x| played.shade(x, 131) == 3));
}
