//! The programs in `roms/yagbas`.

use std::path::{Path, PathBuf};

use crate::{Played, play};

fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("roms/yagbas")
        .join(name)
}

fn row(played: &Played, x: u32, y: u32) -> String {
    (x..x + 8).map(|x| played.shade(x, y).to_string()).collect()
}

#[test]
fn hello_greets() {
    let played = play(&example("hello.yag"), "", "--frames 60");
    assert_eq!(played.ink(8), "   ###### ######");
    assert_eq!(played.ink(7), "");
}

#[test]
fn registers_scrolls_bricks() {
    let after = |frames: u32| play(&example("registers.yag"), "", &format!("--frames {frames}"));
    let (early, late) = (after(20), after(22));
    assert!((0..8).any(|y| row(&early, 0, y) == "33333333"));
    assert_ne!(early.screen, late.screen);
    assert!((0..100).all(|y| row(&late, 0, y) == row(&early, 2, y + 1)));
}

#[test]
fn picture_shows_its_png() {
    let played = play(&example("picture.yag"), "", "--frames 60 --model dmg");
    let png = image::open(example("picture.png")).unwrap().into_rgb8();
    assert!(played.screen == png);
}

#[test]
fn sprites_follows_the_arrows() {
    let played = play(&example("sprites.yag"), "40 left+down 100", "--frames 150");
    assert_eq!(row(&played, 0, 138), "31311313");
}

#[test]
fn tune_plays_and_names_its_notes() {
    let played = play(&example("tune.yag"), "", "--frames 120 --wav tune.wav");
    assert_eq!(played.ink(3), "# # # # #");
    let mut wav = hound::WavReader::open(played.sandbox.path("tune.wav")).unwrap();
    let rate = wav.spec().sample_rate as usize;
    let left: Vec<i16> = wav.samples().step_by(2).map(Result::unwrap).collect();
    // The first two notes are both E5, 659 Hz, and last from about 0.2 to 1 second.
    let fifth_of_a_second = &left[rate * 3 / 10..rate / 2];
    let pairs = fifth_of_a_second.windows(2);
    let cycles = pairs.filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
    assert!((129..=135).contains(&cycles), "{cycles}");
}
