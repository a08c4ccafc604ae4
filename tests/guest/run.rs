//! The options of `tritboy run` that matter to a guest.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::PLACES;
use crate::support::sandbox::{Running, Sandbox};

#[test]
fn a_seed_fixes_the_draws_and_no_seed_does_not() {
    let folder = Sandbox::with_files(&[("x.nasbt", "RAND 0 1000000000000000000\nPEEK")]);
    let draw = |options: &str| folder.run(&format!("x.nasbt --headless {options}")).stdout;
    let first = draw("--seed 1");
    for place in PLACES {
        assert_eq!(draw(&format!("--seed 1 --on {place}")), first);
        assert_ne!(
            draw(&format!("--on {place}")),
            draw(&format!("--on {place}"))
        );
    }
    assert_ne!(draw("--seed 2"), first);
    assert_eq!(draw("--record pad.txt"), draw("--input pad.txt"));
}

#[test]
fn a_limit_ends_a_program_that_would_not_end() {
    let folder = Sandbox::with_files(&[("x.shift", "_PRINT_ hello\n^2")]);
    for place in PLACES {
        let run = folder.run(&format!("x.shift --headless --on {place} --frames 30"));
        assert_eq!((run.status, &*run.stdout), (Some(0), "hello\n"), "{place}");
    }
}

#[test]
fn an_answer_comes_before_more_input_is_asked_for() {
    let folder = Sandbox::with_files(&[("x.nasbt", "INPUT NUMERIC\nINCREMENT\nPEEK\nPOP\nJUMP 1")]);
    for place in PLACES {
        let mut command = folder.command(&format!("x.nasbt --headless --on {place}"));
        let mut running = Running::start(command.stdin(Stdio::piped()));
        let child = running.child();
        let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        for digit in b'0'..=b'8' {
            input.write_all(&[digit, b'\n']).unwrap();
            let mut answer = [0];
            output.read_exact(&mut answer).unwrap();
            assert_eq!(answer, [digit + 1]);
        }
        drop(input);
        running.finish().ends(1, "end of input");
    }
}

#[test]
fn a_button_script_types_on_the_screen() {
    let folder = Sandbox::with_files(&[
        ("x.nasbt", "INPUT NUMERIC\nPEEK"),
        ("pad.txt", "30 right 3\n40 a 3\n50 a 3\n60 start 3\n"),
    ]);
    let run = folder.run("x.nasbt --headless --input pad.txt --frames 200");
    assert_eq!((run.status, &*run.stdout), (Some(0), "11"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Sandbox::with_files(&[("x.shift", "_PRINT_ again\n^1")]);
    for place in PLACES {
        let mut running = folder.start(&format!("x.shift --headless --on {place}"));
        drop(running.child().stdout.take());
        assert_eq!(running.finish().succeeds().stderr, "", "{place}");
    }
}
