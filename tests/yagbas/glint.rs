//! The bundled game, played by button scripts.

use crate::support::sandbox::Sandbox;

/// A folder with the game's ROM and symbols, and a script that starts it and holds fire.
fn built() -> Sandbox {
    let sandbox = Sandbox::with_files(&[("keys", "60 start 6\n100 a 20000\n")]);
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/roms/glint")).unwrap() {
        let file = file.unwrap();
        sandbox.write(file.file_name(), std::fs::read(file.path()).unwrap());
    }
    sandbox.run("build glint.yag").succeeds();
    sandbox
}

/// Runs the game, and reads the first two bytes of each of these statics.
fn play<const N: usize>(sandbox: &Sandbox, options: &str, statics: [&str; N]) -> [[u8; 2]; N] {
    let symbols = sandbox.text("glint.sym");
    let addresses = statics.map(|name| {
        let line = symbols
            .lines()
            .find(|line| line.ends_with(&format!(" {name}")))
            .unwrap();
        let address = u16::from_str_radix(&line[3..7], 16).unwrap();
        [address, address + 1].map(|address| format!("{address:04X}"))
    });
    let peeks = addresses.as_flattened().join(" --peek ");
    sandbox
        .run(&format!(
            "glint.gb --headless --report report --peek {peeks} {options}"
        ))
        .succeeds();
    let report = sandbox.json("report");
    addresses.map(|pair| pair.map(|address| report["memory"][address].as_u64().unwrap() as u8))
}

#[test]
fn a_pilot_who_never_steers_gets_deeper_loses_and_leaves_a_record_that_lasts() {
    let sandbox = built();
    let [score, [ships, _], [level, _], best] = play(
        &sandbox,
        "--input keys --frames 15000",
        ["Score", "Ships", "Level", "Best"],
    );
    assert!(ships == 0 && level >= 2, "{ships} ships at level {level}");
    assert!(u16::from_le_bytes(score) > 260 && best == score);
    assert_eq!(
        play(&sandbox, "--frames 30", ["Best", "Score"]),
        [best, [0, 0]]
    );
}

#[test]
fn the_game_does_not_depend_on_power_on_ram() {
    let sandbox = built();
    for model in ["dmg", "cgb"] {
        let [first, second] = [1, 2].map(|seed| {
            let options = format!("--input keys --frames 700 --no-save --model {model} --seed {seed} --screenshot {seed}.png");
            let [score] = play(&sandbox, &options, ["Score"]);
            (score, sandbox.read(format!("{seed}.png")))
        });
        assert!(first == second && first.0 != [0, 0], "{model}");
    }
}

#[test]
fn the_demo_is_the_game_in_colour_with_music() {
    let sandbox = built();
    let options = "--headless --no-save --input keys --frames 400";
    sandbox
        .run(&format!(
            "demo {options} --screenshot demo.png --wav demo.wav"
        ))
        .succeeds();
    sandbox
        .run(&format!("glint.gb {options} --screenshot built.png"))
        .succeeds();
    let [demo, built] = ["demo.png", "built.png"].map(|name| sandbox.picture(name));
    assert!(demo == built);
    assert!(
        demo.pixels()
            .collect::<std::collections::HashSet<_>>()
            .len()
            > 8
    );
    let sound = sandbox.read("demo.wav");
    let loud = sound[44..]
        .as_chunks()
        .0
        .iter()
        .filter(|&&sample| i16::from_le_bytes(sample).unsigned_abs() > 500);
    assert!(loud.count() > sound.len() / 8);
}
