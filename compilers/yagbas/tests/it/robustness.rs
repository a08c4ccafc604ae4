//! No input makes the compiler panic or overflow a test thread's stack.

use tritboy_source::MemoryLoader;

use crate::harness::{cases, try_build};
use crate::{diagnostics, programs};

fn outcome(source: &str) -> Result<(), String> {
    try_build(source, &MemoryLoader::new(), true).map(drop)
}

/// Programs that nest, or chain, `n` deep.
fn deep_programs(n: usize) -> Vec<String> {
    let nest = |open: &str, core: &str, close: &str| open.repeat(n) + core + &close.repeat(n);
    let body = |body: String| {
        format!("static ram V: u8\nfn same(x: u8) -> u8 {{ return x }}\nfn main() {{ {body} }}")
    };
    let value = |value: String| body(format!("*V = {value}"));
    vec![
        value(nest("(", "*V", ")")),
        value(nest("same(", "*V", ")")),
        value(nest("!", "*V", "")),
        value(nest("* &", "*V", "")),
        value(nest("", "*V", " + *V")),
        value(nest("", "*V", " as u8")),
        value(nest("TILEMAP0[", "*V", "]")),
        value(nest("if *V == 1 { 1 } else { ", "2", " }")),
        body(nest("loop { ", "*V += 1", "; if *V == 9 { break } }")),
        body(nest("if *V > 1 { ", "*V -= 1", " }")),
        body(format!(
            "if {} {{ *V = 1 }}",
            nest("", "*V == 1", " || *LY == 2")
        )),
        body(format!("let x = {}", nest("[", "*V", "]"))),
        body(format!("let x = 0 as {}", nest("*", "u8", ""))),
        body(nest("", "a = b", " + c")),
        body(format!("if {} {{ b++ }}", nest("", "z", " && nc"))),
        format!(
            "static ram Deep: {}\nfn main() {{}}",
            nest("[", "u8", "; 1]")
        ),
    ]
}

#[test]
fn nesting_within_the_limit_compiles() {
    for source in deep_programs(120) {
        assert_eq!(outcome(&source), Ok(()), "{source}");
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for source in deep_programs(20_000) {
        let errors = outcome(&source).err().unwrap_or_default();
        assert!(errors.contains("deep"), "{source:.200}\n{errors:.400}");
        assert!(errors.len() < 100_000, "{source:.200}");
    }
}

#[test]
fn long_chains_of_items_and_comments_compile() {
    const LENGTH: usize = 5000;
    let chain = |link: &dyn Fn(usize) -> String| (0..LENGTH).map(link).collect::<String>();
    for source in [
        chain(&|i| format!("const K{i} = K{} + 1\n", i + 1))
            + &format!("const K{LENGTH} = 0\nfn main() {{ *SB = K0 as u8 }}"),
        chain(&|i| format!("fn g{i}() {{ g{}() }}\n", i + 1))
            + &format!("fn g{LENGTH}() {{ *SB = 1 }}\nfn main() {{ g0() }}"),
        chain(&|i| format!("struct S{i} {{ x: S{} }}\n", i + 1))
            + &format!(
                "struct S{LENGTH} {{ x: u8 }}\nstatic ram V: S0\nfn main() {{ let x = *V }}"
            ),
        "/*".repeat(LENGTH) + &" */".repeat(LENGTH) + "fn main() {}",
        format!(
            "fn main() {{ {} {{}} }}",
            "if *LY == 1 { *SB = 1 } else ".repeat(500)
        ),
    ] {
        assert_eq!(outcome(&source), Ok(()), "{source:.100}");
    }
}

#[test]
fn huge_input_is_refused() {
    let doubling: String = (0..40)
        .map(|i| format!("const K{} = [K{i}, K{i}]\n", i + 1))
        .collect();
    for (source, cause) in [
        (" ".repeat(17 << 20), "over the limit of 16 MiB"),
        ("@".repeat(1 << 20), "unexpected character"),
        (
            "static ram Big: [[u32; 60000]; 60000]\nfn main() {}".into(),
            "65535",
        ),
        ("static Big = [0; 4000000000]\nfn main() {}".into(), "65535"),
        (format!("const K0 = [0]\n{doubling}fn main() {{}}"), "65535"),
        (
            format!("fn main() {{ {} }}", "*SB = *LY\n".repeat(60_000)),
            "main",
        ),
    ] {
        let errors = outcome(&source).err().unwrap_or_default();
        assert!(errors.contains(cause), "{source:.100}\n{errors:.400}");
        assert!(errors.len() < 100_000, "{source:.100}");
    }
}

#[test]
fn a_chain_of_uses_past_the_limit_is_refused() {
    let files = (0..100).fold(MemoryLoader::new(), |files, i| {
        files.with(&format!("{i}.yag"), format!("use \"{}.yag\"", i + 1))
    });
    let errors = try_build("use \"0.yag\"\nfn main() {}", &files, true).unwrap_err();
    assert!(errors.contains("`use` nests more than 64 deep"), "{errors}");
}

/// Words, runs of spaces and single marks.
fn pieces(source: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let mut pieces = Vec::new();
    let mut rest = source;
    while let Some(first) = rest.chars().next() {
        let length = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
        let (piece, after) = rest.split_at(length.max(first.len_utf8()));
        pieces.push(piece);
        rest = after;
    }
    pieces
}

/// `YAGBAS_MUTANTS` sets how many are tried.
#[test]
fn mutated_programs_compile_or_are_refused() {
    let paths = programs::FILES.map(|file| format!("programs/{file}"));
    let paths = paths
        .into_iter()
        .chain(diagnostics::FILES.map(|file| format!("errors/{file}")));
    let sources: Vec<String> = paths
        .flat_map(|path| cases(&path))
        .map(|case| case.1)
        .collect();
    let everything = sources.concat();
    let stock = pieces(&everything);
    let mut state = 0x2545_F491_4F6C_DD1D_u64;
    let mut below = |bound: usize| {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 16) as usize % bound
    };
    let kind = |piece: &str| {
        piece.chars().next().map(|c| {
            (
                c.is_alphabetic(),
                c.is_whitespace(),
                c.is_ascii_punctuation(),
            )
        })
    };
    let count = std::env::var("YAGBAS_MUTANTS").map_or(1000, |count| count.parse().unwrap());
    let (mut compiled, mut panicked) = (0, Vec::new());
    for round in 0..count {
        let mut mutant = pieces(&sources[below(sources.len())]);
        for _ in 0..=below(3) {
            let at = below(mutant.len());
            let donor = if below(2) == 0 { &stock } else { &mutant };
            let alike = std::iter::repeat_with(|| donor[below(donor.len())])
                .take(20)
                .find(|piece| kind(piece) == kind(mutant[at]));
            match (below(8), alike) {
                (0, _) | (_, None) => mutant[at] = "",
                (1, _) => mutant.insert(at, stock[below(stock.len())]),
                (_, Some(piece)) => mutant[at] = piece,
            }
        }
        let source = mutant.concat() + programs::SHOW;
        match std::panic::catch_unwind(|| try_build(&source, &MemoryLoader::new(), round % 4 != 0))
        {
            Ok(outcome) => compiled += usize::from(outcome.is_ok()),
            Err(_) => panicked.push(mutant.concat()),
        }
    }
    assert!(panicked.is_empty(), "{}", panicked.join("\n-----\n"));
    assert!(
        compiled > count / 20,
        "only {compiled} reached the back end"
    );
}
