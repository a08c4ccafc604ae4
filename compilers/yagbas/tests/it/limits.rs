//! Up to each stated limit a program compiles, on a test thread's small stack. Past it, the
//! refusal is short and names the limit.

use std::collections::BTreeSet;

use tritboy_source::MemoryLoader;

use crate::harness::try_build;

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

    for source in [
        repeated(LENGTH, |i| format!("const K{i} = K{} + 1\n", i + 1))
            + &format!("const K{LENGTH} = 0\nfn main() {{ *SB = K0 as u8 }}"),
        repeated(LENGTH, |i| format!("fn g{i}() {{ g{}() }}\n", i + 1))
            + &format!("fn g{LENGTH}() {{ *SB = 1 }}\nfn main() {{ g0() }}"),
        repeated(LENGTH, |i| format!("struct S{i} {{ x: S{} }}\n", i + 1))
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

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

fn parameters(count: usize) -> String {
    format!(
        "#[inline(never)] fn wide({}) -> u32 {{ return 0{} }}\nfn main() {{ *SB = wide({}) as u8 }}",
        repeated(count, |i| format!("p{i}: u32, ")),
        repeated(count, |i| format!(" + p{i}")),
        "*LY, ".repeat(count),
    )
}

fn many_files(count: usize) -> (String, MemoryLoader) {
    let files = (1..count).fold(MemoryLoader::new(), |files, i| {
        files.with(&format!("{i}.yag"), "")
    });
    let uses = repeated(count - 1, |i| format!("use \"{}.yag\"\n", i + 1));
    (uses + "fn main() {}", files)
}

/// Statics that take a ROM bank each.
fn banks(count: usize) -> String {
    repeated(count, |i| format!("static S{i} = [{}; 16000]\n", i % 256))
        + &format!(
            "fn main() {{\n{}}}",
            repeated(count, |i| format!("*SB = S{i}[*LY]\n"))
        )
}

#[test]
fn the_most_parameters_files_and_banks_compile() {
    assert_eq!(outcome(&parameters(64)), Ok(()));
    let (source, files) = many_files(4096);
    assert_eq!(try_build(&source, &files, true).map(drop), Ok(()));
    let largest = try_build(&banks(255), &MemoryLoader::new(), true).unwrap();
    assert_eq!(largest.rom.len(), 4 << 20);
}

/// The source lines are too long for a snapshot, so this keeps the messages, notes and hints.
#[test]
fn each_refusal_names_its_limit() {
    let alone = |source: String| (source, MemoryLoader::new());
    let chain_of_uses = (0..100).fold(MemoryLoader::new(), |files, i| {
        files.with(&format!("{i}.yag"), format!("use \"{}.yag\"", i + 1))
    });
    let doubling = repeated(40, |i| format!("const K{} = [K{i}, K{i}]\n", i + 1));
    let copies = repeated(2100, |i| format!("const K{i} = [BIG]\n"));
    let deep = deep_programs(500);
    let programs = [
        alone(" ".repeat(17 << 20)),
        many_files(4097),
        ("use \"0.yag\"\nfn main() {}".into(), chain_of_uses),
        (
            "use \"a.png\"\nfn main() {}".into(),
            MemoryLoader::new().with("a.png", b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR"),
        ),
        alone(deep[0].clone()),
        alone(deep[2].clone()),
        alone(format!(
            "static ram Deep: {}u8\nfn main() {{}}",
            "*".repeat(200)
        )),
        alone(parameters(65)),
        alone(format!("fn main() {{ {} }}", "*SB = *LY\n".repeat(60_000))),
        alone("static Big = [0; 4000000000]\nfn main() {}".into()),
        alone(format!("const K0 = [0]\n{doubling}fn main() {{}}")),
        alone(format!("const BIG = [0; 65535]\n{copies}fn main() {{}}")),
        alone(banks(300)),
        alone("@".repeat(1 << 20)),
    ];
    let mut report = String::new();
    for (source, files) in programs {
        let errors = try_build(&source, &files, true).map(drop).unwrap_err();
        assert!(errors.len() < 100_000, "{source:.100}");
        let mut seen = BTreeSet::new();
        let lines = errors.lines().map(str::trim);
        for line in lines.filter(|line| line.starts_with(['e', '=']) && seen.insert(*line)) {
            report += &format!("{line}\n");
        }
        report.push('\n');
    }
    insta::assert_snapshot!(report);
}
