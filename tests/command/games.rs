//! The homebrew games of the outside test data, played past their menus.

use std::path::Path;

use crate::support::sandbox::Sandbox;

/// Each game, the presses that reach play (one a second), and some to play with (two a second).
/// `-` is a pause, and `*N` repeats.
#[rustfmt::skip]
const GAMES: [(&str, &str, &str); 16] = [
    ("144p-test-suite.gb", "start down a", "select - up a"),
    ("2048gb.gb", "-*2 start -", "left down right up left down"),
    ("brekstascat.gb", "-*4 a*190", "down*3 left*3"),
    ("dawn-will-come.gb", "start -*2 a*22", "b -*3"),
    ("game_boy_of_life.gb", "start -", "right down a right a right a"),
    ("gb-corp.gb", "start -", "down a right a"),
    ("geometrix.gbc", "start a a -", "a right a down a"),
    ("libbet.gb", "start*6 -", "up left up"),
    ("lofi-gb-beats-1.gb", "-*16 start -*6", "right -*3"),
    ("postie.gbc", "start -*2", "right*4 a+right*2"),
    ("rebound.gbc", "-*13 start -*2 a -*3", "right*3 a+right*2"),
    ("renegade-rush.gb", "start a a -*2", "a+left*2 a"),
    ("rex-runner-gb.gb", "start a", "- a"),
    ("shock-lobster.gb", "start -*2 start -*2 start a -", "a b"),
    ("tobutobugirl.gb", "-*12 start - start - a - a -*2", "a+left left"),
    ("ucity.gbc", "start - down down a - a -*2", "right*3 down*3"),
];
const SILENT: [&str; 2] = ["144p-test-suite.gb", "2048gb.gb"];

/// Appends presses `gap` frames apart to a script, and returns the frame after them.
fn add_presses(script: &mut String, mut frame: u32, presses: &str, gap: u32, held: u32) -> u32 {
    for word in presses.split(' ') {
        let (buttons, count) = word.split_once('*').unwrap_or((word, "1"));
        for _ in 0..count.parse().unwrap() {
            if buttons != "-" {
                *script += &format!("{frame} {buttons} {held}\n");
            }
            frame += gap;
        }
    }
    frame
}

#[test]
fn every_game_answers_the_pad_in_play_and_makes_its_sound() {
    let Some(data) = std::env::var_os("TRITBOY_TEST_DATA") else {
        return eprintln!("skipped: TRITBOY_TEST_DATA is not set");
    };
    for (name, menus, play) in GAMES {
        let sandbox =
            Sandbox::with(&std::fs::read(Path::new(&data).join("games").join(name)).unwrap());
        let run = |script: &str, options: String| {
            sandbox.write("in.txt", script);
            let ran = sandbox.run(&format!(
                "game.gb --headless --no-save --input in.txt {options}"
            ));
            assert!(!ran.succeeds().stderr.contains("locked up"), "{name}");
        };
        let mut script = String::new();
        let start = add_presses(&mut script, 120, menus, 60, 6);
        run(&script, format!("--frames {start} --save-state playing"));

        script.clear();
        let end = add_presses(&mut script, 0, play, 30, 12);
        let resume = format!("--frames {end} --load-state playing");
        run("", format!("{resume} --movie idle.png"));
        run(&script, format!("{resume} --movie played.png --wav s.wav"));
        assert!(
            sandbox.read("idle.png") != sandbox.read("played.png"),
            "{name}"
        );
        let mut wav = hound::WavReader::open(sandbox.path("s.wav")).unwrap();
        let loud = wav
            .samples::<i16>()
            .any(|sample| sample.unwrap().unsigned_abs() > 500);
        assert_eq!(loud, !SILENT.contains(&name), "{name}");
    }
}
