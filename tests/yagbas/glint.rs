//! The bundled game, played by button scripts.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

fn tritboy(folder: &Path, words: &str) {
    let output = Command::new(env!("CARGO_BIN_EXE_tritboy"))
        .current_dir(folder)
        .env("XDG_CONFIG_HOME", folder)
        .args(words.split(' '))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
}

/// A folder with the game's ROM and symbols, and a script that starts it and holds fire.
fn built() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/roms/glint")).unwrap() {
        let file = file.unwrap();
        std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    std::fs::write(folder.path().join("keys"), "60 start 6\n100 a 20000\n").unwrap();
    tritboy(folder.path(), "build glint.yag");
    folder
}

/// Runs the game, and reads the first two bytes of each of these statics.
fn play<const N: usize>(folder: &Path, options: &str, statics: [&str; N]) -> [[u8; 2]; N] {
    let symbols = std::fs::read_to_string(folder.join("glint.sym")).unwrap();
    let addresses = statics.map(|name| {
        let line = symbols
            .lines()
            .find(|line| line.ends_with(&format!(" {name}")))
            .unwrap();
        let address = u16::from_str_radix(&line[3..7], 16).unwrap();
        [address, address + 1].map(|address| format!("{address:04X}"))
    });
    let peeks = addresses.as_flattened().join(" --peek ");
    tritboy(
        folder,
        &format!("glint.gb --headless --report report --peek {peeks} {options}"),
    );
    let report: Value =
        serde_json::from_slice(&std::fs::read(folder.join("report")).unwrap()).unwrap();
    addresses.map(|pair| pair.map(|address| report["memory"][address].as_u64().unwrap() as u8))
}

#[test]
fn a_pilot_who_never_steers_gets_deeper_loses_and_leaves_a_record_that_lasts() {
    let folder = built();
    let [score, [ships, _], [level, _], best] = play(
        folder.path(),
        "--input keys --frames 15000",
        ["Score", "Ships", "Level", "Best"],
    );
    assert!(ships == 0 && level >= 2, "{ships} ships at level {level}");
    assert!(u16::from_le_bytes(score) > 260 && best == score);
    assert_eq!(
        play(folder.path(), "--frames 30", ["Best", "Score"]),
        [best, [0, 0]]
    );
}

#[test]
fn the_game_does_not_depend_on_power_on_ram() {
    let folder = built();
    for model in ["dmg", "cgb"] {
        let [first, second] = [1, 2].map(|seed| {
            let options = format!("--input keys --frames 700 --no-save --model {model} --seed {seed} --screenshot {seed}.png");
            let [score] = play(folder.path(), &options, ["Score"]);
            (score, std::fs::read(folder.path().join(format!("{seed}.png"))).unwrap())
        });
        assert!(first == second && first.0 != [0, 0], "{model}");
    }
}

#[test]
fn the_demo_is_the_game_in_colour_with_music() {
    let folder = built();
    let options = "--headless --no-save --input keys --frames 400";
    tritboy(
        folder.path(),
        &format!("demo {options} --screenshot demo.png --wav demo.wav"),
    );
    tritboy(
        folder.path(),
        &format!("glint.gb {options} --screenshot built.png"),
    );
    let [demo, built] = ["demo.png", "built.png"]
        .map(|name| image::open(folder.path().join(name)).unwrap().into_rgb8());
    assert!(demo == built);
    assert!(
        demo.pixels()
            .collect::<std::collections::HashSet<_>>()
            .len()
            > 8
    );
    let sound = std::fs::read(folder.path().join("demo.wav")).unwrap();
    let loud = sound[44..]
        .as_chunks()
        .0
        .iter()
        .filter(|&&sample| i16::from_le_bytes(sample).unsigned_abs() > 500);
    assert!(loud.count() > sound.len() / 8);
}
