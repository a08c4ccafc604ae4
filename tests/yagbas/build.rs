//! `tritboy build`, and the files that it reads and writes.

use crate::support::forms::{encodings, zip};
use crate::support::sandbox::Sandbox;

const GAME: &str = "// Café
use \"lib/text.yag\"
fn main() {
  serial_print(GREETING)
  serial_put(Bytes[1])
}
";
const TEXT: &str = "// Crème
const GREETING = \"Hi\"
static Bytes = include_bytes!(\"bytes.bin\")
";

fn project() -> Sandbox {
    Sandbox::with_files(&[
        ("game.yag", GAME),
        ("lib/text.yag", TEXT),
        ("lib/bytes.bin", "?!"),
    ])
}

#[test]
fn a_source_runs_until_main_returns_and_so_does_its_rom() {
    let sandbox = project();
    assert_eq!(sandbox.run("game.yag --headless").succeeds().stdout, "Hi!");
    assert!(!sandbox.has("game.gb"));
    for options in ["", "--no-optimize"] {
        sandbox.run(&format!("build game.yag {options}")).succeeds();
        let ran = sandbox.run("game.gb --headless --frames 10").succeeds();
        assert_eq!((&*ran.stdout, &*ran.stderr), ("Hi!", ""));
    }
}

#[test]
fn symbols_and_lines_go_beside_the_rom() {
    let sandbox = project();
    sandbox
        .run("build game.yag --no-optimize -o lib/out.gb")
        .succeeds();
    let symbols = sandbox.text("lib/out.sym");
    let row = symbols.lines().find_map(|row| row.strip_suffix(" main"));
    let main = row.unwrap();
    let lines = sandbox.text("lib/out.lines");
    let first = lines.lines().find(|row| row.starts_with(main)).unwrap();
    assert!(first.ends_with(" 4 game.yag"), "{first}");
}

#[test]
fn a_listing_goes_to_standard_output_or_a_file_and_makes_no_rom() {
    let sandbox = project();
    let listing = sandbox
        .run("build game.yag --no-optimize --emit asm")
        .succeeds()
        .stdout;
    assert!(listing.contains("; game.yag:4: serial_print(GREETING)"));
    sandbox
        .run("build game.yag --no-optimize --emit asm -o game.asm")
        .succeeds();
    assert_eq!(sandbox.text("game.asm"), listing);
    assert!(!sandbox.has("game.gb") && !sandbox.has("game.sym"));
}

#[test]
fn every_form_of_a_source_gives_the_same_rom() {
    let sandbox = project();
    let built = |name: &str| {
        sandbox.run(&format!("build {name} -o out.gb")).succeeds();
        sandbox.read("out.gb")
    };
    let clean = built("game.yag");
    for (game, text) in encodings(GAME).into_iter().zip(encodings(TEXT)) {
        sandbox.write("GAME.YAG", game);
        sandbox.write("lib/text.yag", text);
        assert!(built("GAME.YAG") == clean);
    }
    sandbox.write("packed.zip", zip(&[("game.yag", GAME.as_bytes())]));
    assert!(built("packed.zip") == clean);
}

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    let sandbox = project();
    sandbox.run("build game.yag").succeeds();
    let outputs = || ["game.gb", "game.sym", "game.lines"].map(|name| sandbox.read(name));
    let earlier = outputs();
    sandbox.write("lib/text.yag", "const GREETING = NOTHING");
    sandbox.run("build game.yag").ends(1, "text.yag:1:18");
    assert!(outputs() == earlier);
}

#[test]
fn no_output_replaces_a_file_that_the_program_reads() {
    let sandbox = project();
    for input in ["game.yag", "lib/text.yag", "lib/../lib/bytes.bin"] {
        let before = sandbox.read(input);
        let ran = sandbox.run(&format!("build game.yag -o {input}"));
        ran.ends(2, "would destroy it");
        assert_eq!(sandbox.read(input), before);
    }
}
