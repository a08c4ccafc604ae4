//! The options of `tritboy run` that matter to a guest.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::{PLACES, folder_with, tritboy};

#[test]
fn a_seed_fixes_the_draws_and_no_seed_does_not() {
    let folder = folder_with(&[("x.nasbt", "RAND 0 1000000000000000000\nPEEK")]);
    let draw = |options: &str| {
        tritboy(folder.path(), &format!("x.nasbt --headless {options}"), b"").stdout
    };
    let first = draw("--seed 1");
    for place in PLACES {
        assert_eq!(draw(&format!("--seed 1 --on {place}")), first);
        assert_ne!(
            draw(&format!("--on {place}")),
            draw(&format!("--on {place}"))
        );
    }
    assert_ne!(draw("--seed 2"), first);
}

#[test]
fn a_limit_ends_a_program_that_would_not_end() {
    let folder = folder_with(&[("x.shift", "_PRINT_ hello\n^2")]);
    for place in PLACES {
        let run = tritboy(
            folder.path(),
            &format!("x.shift --headless --on {place} --frames 30"),
            b"",
        );
        assert_eq!((run.status, &*run.stdout), (Some(0), "hello\n"), "{place}");
    }
}

#[test]
fn an_answer_comes_before_more_input_is_asked_for() {
    let folder = folder_with(&[("x.nasbt", "INPUT NUMERIC\nINCREMENT\nPEEK\nPOP\nJUMP 1")]);
    for place in PLACES {
        let mut child = Command::new(env!("CARGO_BIN_EXE_tritboy"))
            .current_dir(folder.path())
            .args(["x.nasbt", "--headless", "--on", place])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        for digit in b'0'..=b'8' {
            input.write_all(&[digit, b'\n']).unwrap();
            let mut answer = [0];
            output.read_exact(&mut answer).unwrap();
            assert_eq!(answer, [digit + 1]);
        }
        drop(input);
        assert_eq!(
            child.wait().unwrap().code(),
            Some(1),
            "the end of input is an error"
        );
    }
}

#[test]
fn a_button_script_types_on_the_screen() {
    let folder = folder_with(&[
        ("x.nasbt", "INPUT NUMERIC\nPEEK"),
        ("pad.txt", "30 right 3\n40 a 3\n50 a 3\n60 start 3\n"),
    ]);
    let run = tritboy(
        folder.path(),
        "x.nasbt --headless --input pad.txt --frames 200",
        b"",
    );
    assert_eq!((run.status, &*run.stdout), (Some(0), "11"));
}
