//! Each program in `cases/` has its exact output (`.out`), and may have input (`.in`), an error
//! (`.err`, as `LINE: cause`) and a translation (`.sb`). The examples in `roms/` run here too.
//!
//! The NASBT and shift results come from the original interpreters where those do not crash or
//! differ as the manual says. The rest are model-derived from the languages' rules.

use std::fs;

use crate::{PLACES, project, tritboy};

fn check_cases(language: &str, extension: &str, expected_count: usize) {
    let folder = project("tests/guest/cases").join(language);
    let mut paths: Vec<_> = fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().unwrap() == extension);
    assert_eq!(paths.len(), expected_count);
    for path in paths {
        let name = path.file_name().unwrap().to_str().unwrap();
        let beside = |extension| fs::read_to_string(path.with_extension(extension)).ok();
        for place in PLACES {
            let input = beside("in").unwrap_or_default();
            let run = tritboy(
                &folder,
                &format!("{name} --headless --on {place}"),
                input.as_bytes(),
            );
            assert_eq!(
                Some(run.stdout),
                beside("out"),
                "{name} on {place}: {}",
                run.stderr
            );
            let Some(error) = beside("err") else {
                assert_eq!(
                    (run.status, run.stderr.as_str()),
                    (Some(0), ""),
                    "{name} on {place}"
                );
                continue;
            };
            let (line, cause) = error.trim().split_once(": ").unwrap();
            assert_eq!(run.status, Some(1), "{name} on {place}");
            assert!(
                run.stderr.starts_with(&format!("error: {cause}")),
                "{name} on {place}: {}",
                run.stderr
            );
            assert!(
                run.stderr.contains(&format!("{name}:{line}:")),
                "{name} on {place}: {}",
                run.stderr
            );
        }
        if let Some(translation) = beside("sb").filter(|_| extension == "snail") {
            assert_eq!(
                tritboy(
                    &folder,
                    &format!("build {name} --target smilebasic -o -"),
                    b""
                )
                .stdout,
                translation
            );
        }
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
            "nasbt/guess.nasbt --seed 1",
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
        let [host, gameboy, sbtcvm] = PLACES.map(|place| {
            tritboy(
                &project("roms"),
                &format!("{example} --headless --on {place}"),
                input.as_bytes(),
            )
            .stdout
        });
        assert!(host.ends_with(ending), "{example}: {host}");
        assert_eq!((&host, &host), (&gameboy, &sbtcvm), "{example}");
    }
}
