//! Mistakes in the source, and sources that are no program at all.

use tritboy_guest::Language::{self, Nasbt, Punctuation, Shift, Snail};
use tritboy_guest::{GameBoyImage, Header, Interpreter, SbtcvmImage, compile, translate};
use tritboy_source::{Sources, render};

use crate::machines::{Outcome, Place, Source, check};
use crate::{pick, rounds};

/// Each source has its mistake on line 2.
const MISTAKES: &[(Language, &[u8])] = &[
    (Nasbt, b"\npush 1"),
    (Nasbt, b"\n PUSH 1"),
    (Nasbt, b"\nPUSH 1.5"),
    (Nasbt, b"\nPUSH 1 2"),
    (Nasbt, b"\nMOVE UP"),
    (Nasbt, b"\nJUMP 1 IF"),
    (Nasbt, b"\nMESSAGE"),
    (Nasbt, b"; caf\xE9\nMESSAGE caf\xE9"),
    (Shift, b"\n_PRINT_#1"),
    (Shift, b"\n$A?!"),
    (Shift, b"\n#1>$A?#2>$B:"),
    (Shift, b"\n#1>#2"),
    (Shift, b"\n$a"),
    (Shift, b"\n# 1"),
    (Shift, b"\n#1+_NOT_#1"),
    (Shift, b"\n#1 #2"),
    (Shift, b"\n#9007199254740992"),
    (Shift, b"LOOP:\n^LOP\n#"),
    (Shift, b"A:\nA:"),
    (Snail, b"GOTO @7\nPRNT A"),
    (Snail, b"\n @0"),
    (Snail, b"\n@10000"),
    (Snail, b"@0\n@00"),
    (Snail, b"\nGOTO @1"),
    (Snail, b"\nPRINT a"),
    (Snail, b"\nPUSH A"),
    (Snail, b"\nMOV A=1"),
    (Snail, b"\nMOV A,(1"),
    (Snail, b"\nMOV A,1.5"),
    (Snail, b"\nMOV A,+1"),
    (Snail, b"\nMOV A,2147483648"),
    (Punctuation, b"\n?\"open"),
    (Punctuation, b"\n?_@_"),
    (Punctuation, b"\n_=1"),
    (Punctuation, b"\nMOV A,1"),
    (Punctuation, b"@_\n@_"),
];

#[test]
fn each_mistake_is_explained() {
    let mut drawn = String::new();
    for &(language, text) in MISTAKES {
        let mut sources = Sources::new();
        let file = sources.add_bytes("test", text).unwrap();
        let message = render(
            &sources,
            &[compile(&sources, file, language, None).unwrap_err()],
            false,
        );
        assert!(message.contains("test:2:"), "{message}");
        drawn += &(message + "\n");
    }
    insta::assert_snapshot!(drawn);
}

#[test]
fn an_empty_file_is_a_program() {
    for language in [Nasbt, Shift, Snail, Punctuation] {
        check(language, "", &Outcome::prints(""));
    }
}

#[test]
fn nesting_is_limited_but_length_is_not() {
    let forms = [
        (Shift, "_PRINT_ ", "~", "$A", ""),
        (Shift, "_PRINT_ ", "@", "$A", ""),
        (Shift, "_PRINT_ ", "_NOT_", "$A", ""),
        (Snail, "MOV A,", "A||A&&A<A<<A+A*(", "A", ")"),
        (Snail, "MOV A,", "-", "A", ""),
        (Punctuation, "?", "_||_&&_<_<<_+_*(", "_", ")"),
    ];
    for (language, start, open, middle, close) in forms {
        let nested = |depth| {
            Source::new(
                language,
                format!(
                    "{start}{}{middle}{}",
                    open.repeat(depth),
                    close.repeat(depth)
                ),
            )
        };
        assert_eq!(nested(200).run(Place::Host, &[]).error, None);
        assert!(
            nested(100_000)
                .program
                .unwrap_err()
                .message
                .contains("nested more than 200")
        );
    }
    let sum = Source::new(Shift, format!("_PRINT_ #1{}", "+#1".repeat(100_000)));
    assert_eq!(sum.run(Place::Host, &[]), Outcome::prints("100001\n"));
    let sum = Source::new(
        Snail,
        format!("MOV A,1\nMOV A,A{}\nPRINT A", "+A".repeat(100_000)),
    );
    assert_eq!(sum.run(Place::Host, &[]), Outcome::prints("100001\n"));
}

#[test]
fn jumbled_tokens_never_panic() {
    let vocabularies = [
        (
            Nasbt,
            "PUSH |JUMP |RAND |MESSAGE |POP|PEEK|1|-|99999999999999999999| IF | |;|é|\n|\n",
        ),
        (
            Shift,
            "_PRINT_ |#1|#0|$A|@|~|^|>|?|:|!|A|9|+|%|_NOT_|_AND_|_LT_| |é|\n|\n",
        ),
        (
            Snail,
            "MOV A,|\nMOV A,|\nIF A\n|\nPOP\n|\n@0\n|\nGOTO @0\n|A|A|1|0|(|)|-|!|/|<<|&&|é|'",
        ),
        (
            Punctuation,
            "_=|_$=|?|?|:|_|_%|_$|.|.|\"\"|\"@_\"|\"é\"|@_|GOTO|[|]|(|)|-|!|+|*|/|<|<<|&&|\n",
        ),
    ];
    let mut valid = 0;
    for mut rng in rounds(20_000) {
        let (language, vocabulary) = pick(&mut rng, &vocabularies);
        let tokens: Vec<_> = vocabulary.split('|').collect();
        let text: String = (0..rng.u8(1..9)).map(|_| pick(&mut rng, &tokens)).collect();
        let mut sources = Sources::new();
        let file = sources.add_bytes("test", &text).unwrap();
        match compile(&sources, file, language, None) {
            Err(error) => assert!(
                render(&sources, &[error], false).contains("test:"),
                "{text:?}"
            ),
            Ok(program) => {
                valid += 1;
                Interpreter::new(&program).run(200);
                assert!(
                    language != Snail || translate(&sources, file, Header::Omitted).is_ok(),
                    "{text:?}"
                );
                assert!(
                    valid % 10 != 0
                        || GameBoyImage::new(&program).is_ok()
                            && SbtcvmImage::new(&program).is_ok()
                );
            }
        }
    }
    assert!(valid > 1000, "{valid}");
}
