//! What fits in a guest, and what happens to what does not.

use tritboy_guest::Language;

use crate::machines::{Outcome, Place, Source, check};

const FULL: &str = "out of memory; run it with --on host";

#[test]
fn the_list_holds_what_the_manual_says_and_then_stops() {
    for (place, cells) in [(Place::GameBoy, 16383), (Place::Sbtcvm, 4920)] {
        let text = format!("PUSH 1\nDUP\nINCREMENT\nJUMP 2 IFNOT {cells}\nSTACK\nDUP");
        let expected: Vec<_> = std::iter::once(cells).chain(1..cells).collect();
        assert_eq!(
            Source::new(Language::Nasbt, text).run(place, &[]),
            Outcome::fails(&format!("{expected:?}"), 6, FULL)
        );
    }
}

#[test]
fn big_numbers_survive_collection() {
    // Each round keeps one number, in two cells, and drops eight.
    let start = 10_i128.pow(20);
    let round = format!(
        "DUP\nDUP\n{}{}",
        "INCREMENT\n".repeat(5),
        "DECREMENT\n".repeat(4)
    );
    let text = format!("PUSH -{start}\n{round}JUMP 2 IFNOT {}\nSTACK", 600 - start);
    let kept = (0..600).flat_map(|index| [index - start; 2]);
    let expected: Vec<_> = std::iter::once(600 - start).chain(kept).collect();
    check(
        Language::Nasbt,
        &text,
        &Outcome::prints(&format!("{expected:?}")),
    );
}

#[test]
fn a_full_heap_is_reported() {
    let source = Source::new(
        Language::Nasbt,
        format!(
            "PUSH {}\nMESSAGE kept\nDUP\nINCREMENT\nJUMP 3",
            "7".repeat(300)
        ),
    );
    for place in [Place::GameBoy, Place::Sbtcvm] {
        assert_eq!(source.run(place, &[]), Outcome::fails("kept", 4, FULL));
    }
}

#[test]
fn a_number_may_be_as_long_as_the_manual_says() {
    for (place, digits) in [(Place::GameBoy, 7390), (Place::Sbtcvm, 5800)] {
        let nines = "9".repeat(digits);
        let churn = "INCREMENT\nDECREMENT\n".repeat(10);
        let source = Source::new(Language::Nasbt, format!("PUSH {nines}\n{churn}PEEK"));
        assert_eq!(source.run(place, &[]), Outcome::prints(&nines));
    }
}

#[test]
fn a_queue_runs_round_the_ring() {
    // Keeps three bits, of which every third is 1, and adds up those that leave.
    for (add, take) in [("PUSH", "SHIFT"), ("UNSHIFT", "POP")] {
        let inner = format!("@1\n{take}\nMOV S,S+A\n{add}\nMOV N,N-1\nIF N\nGOTO @1");
        let text = format!(
            "{add}\n{add}\nMOV A,1\n{add}\nMOV R,6\n@0\nMOV N,3000\n{inner}\nPRINT S\nMOV S,0\nMOV R,R-1\nIF R\nGOTO @0"
        );
        check(
            Language::Snail,
            &text,
            &Outcome::prints(&"1000\n".repeat(6)),
        );
    }
}

#[test]
fn a_long_program_spans_banks_or_is_refused() {
    let lines = (1..=8000)
        .map(|number| format!("$A+#{}>$A\n", number * 3))
        .collect::<String>();
    let words = "word ".repeat(9000);
    let text = format!("^8003\n{lines}_PRINT_ $A {words}$A|$Z\n^$Z+#2");
    let source = Source::new(Language::Shift, text);
    let expected = Outcome::fails(
        &format!("96012000 {}", words.trim()),
        8002,
        "division by zero",
    );
    assert_eq!(source.run(Place::Host, &[]), expected);
    assert_eq!(source.run(Place::GameBoy, &[]), expected);
    assert_eq!(
        source.run(Place::Sbtcvm, &[]).error.unwrap().1,
        "out of memory"
    );
}

#[test]
fn a_string_without_end_is_stopped() {
    let source = Source::new(Language::Punctuation, "__$=\"_\"\n@_:__$=__$+__$GOTO@_");
    assert_eq!(
        source.run(Place::Host, &[]),
        Outcome::fails("", 2, "out of memory")
    );
    for place in [Place::GameBoy, Place::Sbtcvm] {
        assert_eq!(source.run(place, &[]), Outcome::fails("", 2, FULL));
    }
}
