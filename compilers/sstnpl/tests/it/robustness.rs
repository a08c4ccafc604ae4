//! Limits, and input that is nonsense.

use tritboy_sstnpl::Options;

use crate::{Dice, build, build_with, messages};

fn refusal(files: &[(&str, &str)]) -> String {
    messages(files)
        .lines()
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// Files `0` to `count`, each made from the name of the next.
fn chain(count: usize, extension: &str, text: impl Fn(usize) -> String, last: &str) -> String {
    let mut files: Vec<_> = (0..count)
        .map(|n| (format!("{n}.{extension}"), text(n + 1)))
        .collect();
    files.push((format!("{count}.{extension}"), last.to_owned()));
    files[0].0 = files[0].0.replace("tas0", "tasm");
    refusal(
        &files
            .iter()
            .map(|(name, text)| (name.as_str(), text.as_str()))
            .collect::<Vec<_>>(),
    )
}

#[test]
fn memory_can_be_filled_but_not_overfilled() {
    assert_eq!(
        build(&[("a.stnp", "tpad 19681")], &Options::optimized())
            .rom()
            .cells()
            .len(),
        19683
    );
    let variables: String = (0..30_000).map(|n| format!("var v{n}=0\n")).collect();
    for source in [
        "tpad 19682",
        &variables,
        &"tpad 19000\n".repeat(100_000),
        "goto end\ntpad 19680\nlabel end",
    ] {
        assert_eq!(
            refusal(&[("a.stnp", source)]),
            "error: the program does not fit in memory"
        );
    }
}

#[test]
fn nesting_has_limits() {
    let blocks = |depth| "begin\n".repeat(depth) + &"end\n".repeat(depth);
    assert_eq!(refusal(&[("a.stnp", &blocks(1000))]), "");
    assert_eq!(
        refusal(&[("a.stnp", &blocks(1001))]),
        "error: blocks are nested more than 1000 deep"
    );
    assert_eq!(
        chain(32, "stnp", |next| format!("include {next} as m"), ""),
        ""
    );
    assert_eq!(
        chain(33, "stnp", |next| format!("include {next} as m"), ""),
        "error: includes are nested more than 32 deep"
    );
}

#[test]
fn explosions_are_cut_short() {
    let too_much_text = "error: the program is over the limit of 16 MiB of text";
    let arguments: Vec<String> = (1..=20)
        .map(|next| format!("%{next}%").repeat(10))
        .collect();
    let placeholders: String = (0..20).map(|n| format!("%{n}%")).collect();
    assert_eq!(
        refusal(&[(
            "a.stnp",
            &format!("def m marker {placeholders}\n!m({})", arguments.join(","))
        )]),
        too_much_text
    );
    assert_eq!(
        chain(
            30,
            "stnp",
            |next| format!("include {next} as a\ninclude {next} as b"),
            "def m stop"
        ),
        too_much_text
    );
    assert_eq!(
        chain(
            30,
            "tas0",
            |next| format!("include;{next}\ninclude;{next}"),
            ""
        ),
        "error: the program has over 1000000 labels and symbols"
    );
    let long_name = format!("label {}", "x".repeat(1001));
    assert_eq!(
        refusal(&[("a.stnp", &long_name)]),
        "error: a name here is over the limit of 1000 characters"
    );
}

#[test]
fn a_file_is_not_read_on_once_it_has_too_much() {
    for (line, count, cause) in [
        ("add\n", 19_684, "does not fit in memory"),
        ("v>a\n", 1_000_001, "over 1000000 labels"),
    ] {
        let messages = messages(&[("a.tasm", &(line.repeat(count) + "raw;unread"))]);
        assert!(
            messages.contains(cause) && messages.contains(&format!("a.tasm:{count}:")),
            "{messages}"
        );
        assert!(!messages.contains("unread"), "{messages}");
    }
}

#[test]
fn a_macro_that_repeats_one_fault_is_given_up() {
    let errors = |count| {
        let source = format!("def m {{{}stop}}\n!m()\nlater", "pirnt / ".repeat(count));
        messages(&[("a.stnp", &source)]).matches("error:").count()
    };
    assert_eq!([errors(100), errors(20_000)], [2, 1]);
}

#[test]
fn token_soup_never_panics() {
    const WORDS: &str = "var const label goto gsub return if ifrange else end begin loop for while uiter d2iter table tabr \
        tabw2 tabstrc tdat tpad tstr def include asm print waitcy set copy sum linepk marker stop break top !m( { \
        raw; v>a; head-nspin= includeas; zerosize;; goto; datawrite1; setreg1; excatch;";
    const PIECES: [&str; 32] = [
        "a",
        "a",
        "m",
        "t",
        "@1",
        "1",
        "0",
        "-",
        ",",
        ",",
        ",",
        " ",
        " ",
        "=",
        ";",
        ":",
        "\\",
        "#",
        "é",
        "%0%",
        ")",
        " / ",
        "}",
        " begin",
        " in urange ",
        " as m",
        ">a",
        ">a--label",
        "$a",
        "99999999999",
        "10x",
        "\u{a0}",
    ];
    let words: Vec<&str> = WORDS.split_whitespace().collect();
    let mut dice = Dice(7);
    let mut built = 0;
    for round in 0..20_000 {
        let mut source = String::from("var a=0\nlabel a\ntable t,1,1\n");
        for _ in 0..=dice.below(3) {
            source += dice.pick(&words);
            source += dice.pick(&[" ", " ", ""]);
            (0..dice.below(7)).for_each(|_| source += dice.pick(&PIECES));
            source += "\n";
        }
        let name = if round % 4 == 0 { "a.tasm" } else { "a.stnp" };
        let (program, messages) = build_with(&[(name, &source)], &Options::optimized());
        assert_eq!(
            program.is_none(),
            messages.lines().any(|line| line.starts_with("error")),
            "{source}"
        );
        built += usize::from(program.is_some());
    }
    assert!(built > 1000, "only {built} reached the optimiser");
}
