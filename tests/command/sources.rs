//! What holds for source files in every language.

use crate::support::forms::{encodings, gzip, zip};
use crate::support::sandbox::Sandbox;

/// A name, a program with an accent in a comment, and a line that spoils it.
const SOURCES: [(&str, &str, &str); 6] = [
    (
        "a.yag",
        "// café\nfn main() {\n  serial_put(65)\n}\n",
        "fn (",
    ),
    ("a.stnp", "# café\nprint A\nstop\n", "goto nowhere"),
    ("a.tasm", "# café\nsetreg1;10x5\nstop\n", "goto;>nowhere"),
    ("a.nasbt", "; café\nPUSH 1\nPEEK\n", "NONSENSE"),
    ("a.shift", "café\n#2>$N\n_PRINT_ $N\n", "#1+"),
    ("a.snail", "' café\nMOV A,6\nPRINT A\n", "GOTO @1"),
];

#[test]
fn every_form_of_a_source_builds_the_same() {
    for (name, text, _) in SOURCES {
        let sandbox = Sandbox::new();
        let build = |name: &str, contents: &[u8]| {
            sandbox.write(name, contents);
            let ran = sandbox.run(&format!("build {name} -o out")).succeeds();
            assert_eq!(ran.stderr, "");
            sandbox.read("out")
        };
        let clean = build(name, text.as_bytes());
        for form in encodings(text) {
            assert!(build(name, &form) == clean, "{name}: {form:?}");
        }
        // A guest's ROM has its source's name in it, for its error messages.
        let capitals = build(&name.to_uppercase(), text.as_bytes());
        assert_eq!(capitals.len(), clean.len());
        let packed = [
            (format!("{name}.gz"), gzip(text.as_bytes())),
            ("a.zip".into(), zip(&[(name, text.as_bytes())])),
        ];
        for (name, contents) in packed {
            assert!(build(&name, &contents) == clean, "{name}");
        }
    }
}

#[test]
fn text_that_is_cut_within_a_character_names_its_encoding_and_line() {
    for (name, text, _) in SOURCES {
        let (sandbox, utf16) = (Sandbox::new(), &encodings(text)[1]);
        sandbox.write(name, &utf16[..utf16.len() - 1]);
        let message = format!("{name}: line {} is not valid UTF-16", text.lines().count());
        sandbox.run(&format!("build {name}")).ends(2, &message);
    }
}

#[test]
fn a_build_never_replaces_its_source_under_any_name() {
    for (name, text, _) in SOURCES {
        let sandbox = Sandbox::with_files(&[(name, text), ("sub/file", "")]);
        let archive = zip(&[(name, text.as_bytes())]);
        sandbox.write("b.zip", &archive);
        std::os::unix::fs::symlink(name, sandbox.path("alias")).unwrap();
        for words in [
            format!("{name} -o {name}"),
            format!("{name} -o sub/../{name}"),
            format!("{name} -o alias"),
            "b.zip -o b.zip".into(),
        ] {
            sandbox
                .run(&format!("build {words}"))
                .ends(2, "this is the input file");
        }
        assert!(sandbox.text(name) == text && sandbox.read("b.zip") == archive);
    }
    let sandbox = Sandbox::with_files(&[("a.gb", SOURCES[0].1)]);
    sandbox
        .run("build a.gb --lang yagbas")
        .ends(2, "this is the input file");
}

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    for (name, text, mistake) in SOURCES {
        let spoiled = format!("{text}{mistake}\n");
        let sandbox = Sandbox::with_files(&[(name, &spoiled), ("out", "earlier")]);
        let line = format!("{name}:{}", spoiled.lines().count());
        sandbox.run(&format!("build {name} -o out")).ends(1, &line);
        assert_eq!(sandbox.text("out"), "earlier");
    }
}
