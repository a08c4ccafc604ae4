//! What only the punctuation form can say: strings, integers and computed labels.

use tritboy_guest::Language;

use crate::machines::{Outcome, check};

/// Here `1` to `3` stand for their punctuation, and `S` for each kind of string variable in turn.
#[track_caller]
fn runs(text: &str, expected: &Outcome) {
    let text = text
        .replace('1', "(!.)")
        .replace('2', "(!.+!.)")
        .replace('3', "(!.+!.+!.)");
    for string in ["_$", "___$"] {
        check(Language::Punctuation, &text.replace('S', string), expected);
    }
}

#[test]
fn strings_join_repeat_and_change() {
    runs(
        r#"S="ab":S=S+"cé":S="<<"+S:?S?S*2?S*.?S[3]+S[-1/2]"#,
        &Outcome::prints("<<abcé\n<<abcé<<abcé\n\nb<\n"),
    );
    runs(
        r#"S="abcd":S[1]="xyz":?S:S[.]="":S[3]="":S[3]="!":?S:S[2]=S:?S"#,
        &Outcome::prints("axyzcd\nxyz!\nxyxyz!!\n"),
    );
    runs(
        r#"S="ab":S=S+S:__$=S:S="":?__$*(3/2)?S"#,
        &Outcome::prints("abab\n\n"),
    );
}

#[test]
fn strings_of_every_length_go_to_the_tape_and_back() {
    let letters: String = ('a'..='z').cycle().step_by(7).take(300).collect();
    for length in (0..20).chain([63, 64, 65, 300]) {
        let s = &letters[..length];
        runs(
            &format!(r#"__$="{s}":S="<>":S=__$+S:S=S+__$:S[.]=__$+S[.]:?S+"."?__$?S"#),
            &Outcome::prints(&format!("{s}{s}<>{s}.\n{s}\n{s}{s}<>{s}\n")),
        );
    }
}

#[test]
fn a_literal_for_the_tape_may_be_longer_than_other_strings() {
    let long = "abcdefg".repeat(300);
    check(
        Language::Punctuation,
        &format!(r#"_$="{long}.":_$="{long}"+_$:?_$:_$="":?_$"#),
        &Outcome::prints(&format!("{long}{long}.\n\n")),
    );
}

#[test]
fn strings_compare_by_code() {
    runs(
        r#"S="ab":?S<"abc"?S<"b"?S>"aa~"?S<="ab"?S=="ab"?S!="ab"?S<""?S>="é""#,
        &Outcome::prints("1\n1\n1\n1\n1\n0\n0\n0\n"),
    );
}

#[test]
fn integer_variables_cut_wrap_and_overflow() {
    runs(
        "_%=-3/2:_=3/2:?_%?_:_%=1<<3*3*3+3:?_%*2?-(_%*2)",
        &Outcome::prints("-1\n1.5\n-2147483648\n-2147483648\n"),
    );
    runs(
        "_=1<<3*3*3+3\n_%=_*-2:?_%\n_%=_*2",
        &Outcome::fails("-2147483648\n", 3, "overflow"),
    );
}

#[test]
fn a_label_can_be_computed() {
    let text =
        "@_ _=_+1:S=\"@_\"\nGOTO S+\"_\"*_\n@___ ?\"second\":GOTO\"@_\"\n@__ ?\"first\":GOTO@_";
    runs(
        text,
        &Outcome::fails("first\nsecond\n", 2, "undefined label"),
    );
    for target in ["@__", "\"_\"", "\"@\"", "\"@_.\"", "\"@\"+\".\"*!_"] {
        runs(
            &format!("@_ ?.\nGOTO{target}"),
            &Outcome::fails("0\n", 2, "undefined label"),
        );
    }
}

#[test]
fn a_mismatch_fails_only_when_it_is_reached() {
    for bad in [
        "_=S", "S=_", "?S-S", "?2*S", "?-S", "?!S", "?S==_", "?_[.]", "_[.]=S", "GOTO _", "?1&&S",
        "S=S+1", "?S[S]",
    ] {
        runs(
            &format!("?.&&S\n{bad}"),
            &Outcome::fails("0\n", 2, "type mismatch"),
        );
    }
    runs("?S*-1", &Outcome::fails("", 1, "out of range"));
    for bad in ["?S[1]", "?S[-1]", "S[1]=\"\"", "S[1]=\"a\""] {
        runs(
            &format!("S=\"a\":{bad}"),
            &Outcome::fails("", 1, "subscript out of range"),
        );
    }
}
