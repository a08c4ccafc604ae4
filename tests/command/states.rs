//! `--save-state` and `--load-state`.

use crate::support::roms::*;
use crate::support::sandbox::Sandbox;

#[test]
fn a_run_split_by_a_state_ends_as_a_whole_one_does_on_every_model() {
    let sandbox = Sandbox::with(&scribbler());
    for model in ["dmg0", "dmg", "mgb", "sgb", "sgb2", "cgb-c", "cgb", "agb"] {
        let run = |options| sandbox.report(&format!("--no-save --model {model} {options}"));
        run("--frames 9 --save-state whole");
        run("--frames 4 --save-state half");
        run("--frames 5 --load-state half --save-state rest");
        assert!(sandbox.read("whole") == sandbox.read("rest"), "{model}");
    }
}

#[test]
fn a_state_that_does_not_fit_is_refused_and_the_save_is_untouched() {
    let sandbox = Sandbox::with(&scribbler());
    sandbox.report("--frames 2 --save-state good");
    let save = sandbox.read("game.sav");
    sandbox.write("cut", &sandbox.read("good")[..1000]);
    let mut later = sandbox.read("good");
    later["Tritboy GB\r\n".len()] = 99;
    sandbox.write("later", later);
    sandbox.write("other.gb", hello());
    for (words, message) in [
        ("game.gb --load-state cut", "cut: this state is cut short"),
        ("game.gb --load-state good --model cgb", "dmg model"),
        ("game.gb --load-state game.sav", "not a Game Boy state"),
        ("game.gb --load-state later", "format 99"),
        ("other.gb --load-state good", "another ROM"),
    ] {
        sandbox
            .run(&format!("{words} --headless --frames 1"))
            .ends(2, message);
    }
    assert_eq!(sandbox.read("game.sav"), save);
}

#[test]
fn an_old_state_never_destroys_a_newer_save() {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.report("--frames 2 --save-state old");
    sandbox.write("b-then-save", "1 b 1\n3 start 1");
    sandbox.write("save", "1 start 1");
    sandbox.report("--frames 5 --input b-then-save");
    sandbox.report("--frames 5 --load-state old");
    assert_eq!(sandbox.read("game.sav")[0], 0x55);
    sandbox.report("--frames 5 --load-state old --input save");
    assert_eq!(
        (
            sandbox.read("game.sav")[0],
            sandbox.read("game.sav.1.bak")[0]
        ),
        (0, 0x55)
    );
}
