//! Each program in `cases/` has its exact output (`.out`), and may have input (`.in`), an error
//! (`.err`, as `LINE: cause`) and a translation (`.sb`). The examples in `roms/` run here too.
//!
//! The NASBT and shift results come from the original interpreters where those do not crash or
//! differ as the manual says. The rest are model-derived from the languages' rules.

use std::fs;
use std::path::{Path, PathBuf};

use crate::PLACES;
use crate::support::sandbox::Sandbox;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A sandbox with a copy of a file, and the copy's name.
fn copy_of(path: &Path) -> (Sandbox, &str) {
    let name = path.file_name().unwrap().to_str().unwrap();
    (
        Sandbox::with_files(&[(name, &fs::read_to_string(path).unwrap())]),
        name,
    )
}

fn check_cases(language: &str, extension: &str, expected_count: usize) {
    let entries = fs::read_dir(project("tests/guest/cases").join(language)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().unwrap() == extension);
    assert_eq!(paths.len(), expected_count);
    paths.iter().for_each(|path| check_case(path));
}

fn check_case(path: &Path) {
    let (folder, name) = copy_of(path);
    let beside = |extension| fs::read_to_string(path.with_extension(extension)).ok();
    let input = beside("in").unwrap_or_default();
    for place in PLACES {
        let words = format!("{name} --headless --on {place}");
        let ran = folder.run_with_input(&words, input.as_bytes());
        assert_eq!(
            Some(&ran.stdout),
            beside("out").as_ref(),
            "{words}: {ran:?}"
        );
        match beside("err") {
            None => assert_eq!(ran.succeeds().stderr, "", "{words}"),
            Some(error) => {
                let (line, cause) = error.trim().split_once(": ").unwrap();
                let message = ran.ends(1, &format!("{name}:{line}:")).stderr;
                assert!(
                    message.starts_with(&format!("error: {cause}")),
                    "{words}: {message}"
                );
            }
        }
    }
    if let Some(translation) = beside("sb").filter(|_| name.ends_with(".snail")) {
        let ran = folder.run(&format!("build {name} --target smilebasic -o -"));
        assert_eq!(ran.stdout, translation);
    }
}

#[test]
fn nasbt() {
    check_cases("nasbt", "nasbt", 20);
}

#[test]
fn shift() {
    check_cases("shift", "shift", 18);
}

#[test]
fn snailbasic() {
    check_cases("snailbasic", "snail", 18);
    check_cases("snailbasic", "sb", 5);
}

#[test]
fn the_examples_print_what_they_should() {
    let examples = [
        ("nasbt/fibonacci.nasbt", "", "\n987\n1597\n2584\n"),
        ("nasbt/reverse.nasbt", "żółw 🐢\n", "\n🐢 włóż\n"),
        (
            "nasbt/guess.nasbt",
            "0\n101\n\n",
            "? Higher.\nYour guess? Lower.\nYour guess? Bye.\n",
        ),
        ("shift/primes.shift", "", "\n239\n241\n251\n"),
        ("shift/pi.shift", "", "\n8 2 0 9\n7 4 9 4\n"),
        (
            "shift/hanoi.shift",
            "",
            "\nDisc 1 from 2 to 3\nDone in 15 moves.\n",
        ),
        ("snailbasic/pi.snail", "", "\n3.14159265\n"),
        ("snailbasic/rule110.snail", "", "\n188111818881188\n"),
        (
            "snailbasic/triangle.sb",
            "",
            "\n# # # # # # # #\n################\n",
        ),
    ];
    for (example, input, ending) in examples {
        let path = project("roms").join(example);
        let (folder, name) = copy_of(&path);
        let [host, gameboy, sbtcvm] = PLACES.map(|place| {
            let words = format!("{name} --headless --seed 1 --on {place}");
            folder.run_with_input(&words, input.as_bytes()).stdout
        });
        assert!(host.ends_with(ending), "{example}: {host}");
        assert_eq!((&host, &host), (&gameboy, &sbtcvm), "{example}");
    }
}
