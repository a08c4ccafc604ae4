//! NASBT's input, and bytes that SBTCVM's TTY lacks.

use tritboy_guest::{Input, Language, SbtcvmImage};

use crate::machines::{Outcome, Source, check, check_with, run_sbtcvm};

#[track_caller]
fn reads(mode: &str, bytes: &[u8], expected: Result<&str, &str>) {
    let expected = expected.map_or_else(
        |cause| Outcome::fails("?", 2, cause),
        |stack| Outcome::prints(&format!("?{stack}")),
    );
    check_with(
        Language::Nasbt,
        &format!("MESSAGE ?\nINPUT {mode}\nSTACK"),
        &[Input::Bytes(bytes), Input::End],
        &expected,
    );
}

#[test]
fn a_line_is_code_points() {
    reads("ASCII", b"a\0\x08\t\r\r\nb", Ok("[97, 0, 8, 9, 13]"));
    reads("ASCII", b"\\x41\\\r", Ok("[92, 120, 52, 49, 92, 13]"));
    reads(
        "ASCII",
        "\u{80}\u{FFFF}\u{10FFFF}".as_bytes(),
        Ok("[128, 65535, 1114111]"),
    );
    reads("ASCII", b"\r\n", Ok("[]"));
    reads("ASCII", b"", Err("end of input"));
}

#[test]
fn bad_utf8_is_an_error() {
    let cases: [&[u8]; 10] = [
        b"\x80",
        b"\xC0\x80",
        b"\xC3",
        b"\xC3\n",
        b"\xE0\x9F\xBF",
        b"\xED\xA0\x80",
        b"\xF4\x90\x80\x80",
        b"a\xFD",
        b"a\xFE",
        b"\xFF",
    ];
    for bytes in cases {
        reads("ASCII", bytes, Err("input is not UTF-8"));
    }
}

#[test]
fn a_number_may_have_blanks_and_a_sign() {
    reads("NUMERIC", b" \t+007 \r\n", Ok("[7]"));
    reads("NUMERIC", b"-0", Ok("[0]"));
    reads("NUMERIC", b"\n", Ok("[]"));
    let long = format!("-{}", "1234567890".repeat(20));
    reads("NUMERIC", long.as_bytes(), Ok(&format!("[{long}]")));
    for bad in [" ", "-", "1 2", "1_0", "--1", "- 1", "1.0", "٣"] {
        reads("NUMERIC", bad.as_bytes(), Err("input is not a number"));
    }
}

#[test]
fn backspace_stays_within_the_line() {
    let typed = [
        Input::Bytes(b"x"),
        Input::Erase,
        Input::Erase,
        Input::Bytes("1é".as_bytes()),
        Input::Erase,
        Input::Bytes(b"2\n"),
    ];
    check_with(
        Language::Nasbt,
        "PUSH 5\nINPUT NUMERIC\nSTACK",
        &typed,
        &Outcome::prints("[5, 12]"),
    );
}

#[test]
fn every_ascii_code_is_printed() {
    let expected: String = (0..128).map(char::from).collect();
    check(
        Language::Nasbt,
        "PUSH 0\nOUTPUT\nINCREMENT\nJUMP 2 IFNOT 128",
        &Outcome::prints(&expected),
    );
}

#[test]
fn the_bare_tty_shows_escapes_and_errors() {
    let text = format!(
        "MESSAGE a\\b é \\x\nINPUT ASCII\nSTACK\nCLEAR{}\nPEEK",
        "\n".repeat(20_000)
    );
    let source = Source::new(Language::Nasbt, text);
    let image = SbtcvmImage::new(source.program.as_ref().unwrap()).unwrap();
    let (mut machine, _) = run_sbtcvm(&image, "\\xc3\\xA9z\u{8}\\x4\\\n");
    let shown = "a\\b \\xC3\\xA9 \\x5Cx[233, 92, 120, 52, 92]\nerror: test:20005: empty stack\n";
    assert_eq!(machine.take_text(), shown);
}
