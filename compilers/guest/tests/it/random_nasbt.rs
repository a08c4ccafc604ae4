//! Random NASBT programs against a plain interpreter.

use fastrand::Rng;
use num_bigint::BigInt;
use tritboy_guest::Language;

use crate::machines::{Outcome, PLACES, Source, check};
use crate::{pick, rounds};

/// Mostly tiny, or near a place where some machine changes its representation.
fn integer(rng: &mut Rng) -> BigInt {
    let edge = match rng.u8(..10) {
        0..5 => BigInt::from(rng.i32(0..4)),
        5..7 => BigInt::from(pick(
            rng,
            &[
                65, 127, 2047, 4096, 4920, 8192, 9841, 16384, 55296, 65536, 1_114_111,
            ],
        )),
        7 => BigInt::from(1) << pick(rng, &[18, 24, 31, 32, 63, 64, 200]),
        8 => BigInt::from(10).pow(rng.u32(..40)),
        _ => BigInt::from(rng.u128(..) >> rng.u32(..128)),
    };
    (edge + rng.i32(-1..=1)) * pick(rng, &[1, 1, 1, -1])
}

fn line(rng: &mut Rng, number: i32) -> String {
    let plain = [
        "DUP",
        "SWAP",
        "POP",
        "REMOVE",
        "TOP",
        "BOTTOM",
        "TELEPORT",
        "PEEK",
        "STACK",
        "DUMP",
        "MOVE LEFT",
        "MOVE RIGHT",
        "INCREMENT",
        "DECREMENT",
    ];
    match rng.u8(..100) {
        0..20 => format!("PUSH {}", integer(rng)),
        20..28 => format!(
            "JUMP {} {} {}",
            number + rng.i32(-4..8),
            pick(rng, &["IF", "IFNOT"]),
            integer(rng)
        ),
        28 => format!("JUMP {}", number + rng.i32(1..4)),
        29 => pick(
            rng,
            &["CLEAR", "OUTPUT", "OUTPUT", "HALT", "ERROR boom", "; rest"],
        )
        .into(),
        30..33 => pick(rng, &["MESSAGE \\", "MESSAGE x41", "MESSAGE \\x\té"]).into(),
        _ => pick(rng, &plain).into(),
    }
}

/// Gives nothing for a program that runs long.
fn model(lines: &[String]) -> Option<Outcome> {
    let (mut stack, mut pointer, mut next) = (Vec::<BigInt>::new(), 0, 0);
    let mut output = String::new();
    for _ in 0..400 {
        let Some(line) = lines.get(next) else {
            return Some(Outcome::prints(&output));
        };
        next += 1;
        let words: Vec<&str> = line.split(' ').collect();
        let number = |index: usize| words[index].parse::<BigInt>().unwrap();
        let target = || {
            words[1]
                .parse::<i32>()
                .unwrap()
                .clamp(1, lines.len() as i32) as usize
                - 1
        };
        let (length, current) = (stack.len(), stack.get(pointer).cloned());
        match (&words[..], current) {
            (["PUSH", _], _) => stack.push(number(1)),
            (["CLEAR"], _) => stack.clear(),
            (["MESSAGE", text], _) => output += text,
            (["STACK"], _) => output += &format!("{stack:?}"),
            (["DUMP"], current) => {
                let current = current.map(|value| value.to_string()).unwrap_or_default();
                output += &format!("STACK: {stack:?} | POINTER POS: {pointer} ({current})");
            }
            (["JUMP", _], _) => next = target(),
            (["HALT"], _) => next = lines.len(),
            (["ERROR", text], _) => return Some(Outcome::fails(&output, next, text)),
            ([";", _], _) | (["INCREMENT" | "DECREMENT" | "TOP" | "BOTTOM"], None) => {}
            (_, None) => return Some(Outcome::fails(&output, next, "empty stack")),
            (["SWAP"], _) if length == 1 => {
                return Some(Outcome::fails(&output, next, "only one value"));
            }
            (["SWAP"], _) => stack.swap(0, length - 1),
            (["DUP"], Some(value)) => stack.push(value),
            (["POP"], _) => stack.truncate(length - 1),
            (["REMOVE"], _) => drop(stack.remove(pointer)),
            (["INCREMENT"], _) => stack[pointer] += 1,
            (["DECREMENT"], _) => stack[pointer] -= 1,
            (["TOP"], _) => pointer = length - 1,
            (["BOTTOM"], _) => pointer = 0,
            (["MOVE", "LEFT"], _) => pointer = (pointer + length - 1) % length,
            (["MOVE", _], _) => pointer = (pointer + 1) % length,
            (["TELEPORT"], Some(value)) => {
                pointer = usize::try_from((value % length + length) % length).unwrap()
            }
            (["PEEK"], Some(value)) => output += &value.to_string(),
            (["OUTPUT"], Some(value)) => match u32::try_from(value).ok().and_then(char::from_u32) {
                Some(character) => output.push(character),
                None => return Some(Outcome::fails(&output, next, "not a character")),
            },
            (["JUMP", _, test, _], Some(value)) if (value == number(3)) == (*test == "IF") => {
                next = target()
            }
            _ => assert_eq!(words[0], "JUMP"),
        }
        if pointer >= stack.len() {
            pointer = 0;
        }
    }
    None
}

#[test]
fn random_programs_match_the_model() {
    let mut checked = 0;
    for mut rng in rounds(250) {
        let mut lines: Vec<_> = (0..rng.u8(..5))
            .map(|_| format!("PUSH {}", integer(&mut rng)))
            .collect();
        lines.extend((3..60).map(|number| line(&mut rng, number)));
        if let Some(expected) = model(&lines) {
            check(Language::Nasbt, &lines.join("\n"), &expected);
            checked += 1;
        }
    }
    assert!(checked > 80, "{checked}");
}

#[test]
fn a_seed_draws_the_same_even_spread_everywhere() {
    let huge = "9".repeat(70);
    let source = Source::new(
        Language::Nasbt,
        format!("{}RAND -{huge} {huge}\nSTACK", "RAND 3 -2\n".repeat(600)),
    );
    let [host, gameboy, sbtcvm] = PLACES.map(|place| source.run(place, &[]));
    assert_eq!((&host, &host), (&gameboy, &sbtcvm));
    let draws: Vec<&str> = host.output.trim_matches(['[', ']']).split(", ").collect();
    for face in ["-2", "-1", "0", "1", "2", "3"] {
        let count = draws.iter().filter(|&&draw| draw == face).count();
        assert!((70..130).contains(&count), "{face} came {count} times");
    }
    assert!((66..=71).contains(&draws[600].len()), "{}", draws[600]);
}
