//! Programs that are probably wrong compile or are refused, and never make the compiler panic.
//! `YAGBAS_MUTANTS` sets how many of each kind are tried.

use tritboy_source::MemoryLoader;

use crate::dice::Dice;
use crate::harness::{cases, try_build};
use crate::{diagnostics, programs};

fn none_panics(mut program: impl FnMut(&mut Dice) -> String) {
    let count = std::env::var("YAGBAS_MUTANTS").map_or(1000, |count| count.parse().unwrap());
    let (mut dice, mut compiled, mut panicked) = (Dice(0), 0, Vec::new());
    for round in 0..count {
        let source = program(&mut dice);
        match std::panic::catch_unwind(|| try_build(&source, &MemoryLoader::new(), round % 4 != 0))
        {
            Ok(outcome) => compiled += usize::from(outcome.is_ok()),
            Err(_) => panicked.push(source),
        }
    }
    assert!(panicked.is_empty(), "{}", panicked.join("\n-----\n"));
    assert!(
        compiled > count / 20,
        "only {compiled} reached the back end"
    );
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

#[test]
fn test_programs_with_a_few_words_changed() {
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
    let kind = |piece: &str| {
        let first = piece.chars().next();
        first.map(|c| {
            (
                c.is_alphabetic(),
                c.is_whitespace(),
                c.is_ascii_punctuation(),
            )
        })
    };
    none_panics(|dice| {
        let mut mutant = pieces(&sources[dice.below(sources.len())]);
        for _ in 0..=dice.below(3) {
            let at = dice.below(mutant.len());
            let donor = if dice.below(2) == 0 { &stock } else { &mutant };
            let alike = std::iter::repeat_with(|| dice.pick(donor))
                .take(20)
                .find(|piece| kind(piece) == kind(mutant[at]));
            match (dice.below(8), alike) {
                (0, _) | (_, None) => mutant[at] = "",
                (1, _) => mutant.insert(at, dice.pick(&stock)),
                (_, Some(piece)) => mutant[at] = piece,
            }
        }
        mutant.concat() + programs::SHOW
    });
}

const ITEMS: &str = r#"
struct Pair { x: u8, y: ptr }
bitbag Bits { on: 7, mode: 0-1 }
#[location($FF01)] static mmio Port: u8
static ram Word: i16
static hram Flags: Bits
static sram Pairs: [Pair; 2]
static ram Link: *Pair
static rom Table: [ptr; 2] = [Word, main]
static Empty = ""
const FIXED = Pair { x = 1, y = Word }
fn nothing() { }
fn same(x: u32) -> u32 { return x }
fn make() -> Pair { return FIXED }
fn peek(hl: ptr) -> a { a = [hl] }
"#;

/// In these tables `@` stands for an expression and `~` for a type.
const VALUES: &str = r#"0;1;7;256;-1;65535;4294967295;'x';true;"";"ab";`01230123;[1];[1, 2];Port;Word;Flags;Pairs;Link;Table;Empty;FIXED;Pair;main;*Port;*Word;*Flags;*Link;nothing();make();nop!();Bits { on }"#;
const LOCALS: &str = "byte;byte;long;list;pair;pointer";
const REGISTERS: &str = "a;a;b;c;f;h;af;de;hl;hl;sp;z;nc;[hl];[hl++];[de]";
const OPERATIONS: &str = "-@|!@|*@|&@|@[@]|@[0]|@.x|@.y|@.on|@.mode|@.7|[@]|[@, @]|[@; 2]|[@; @]|(@ as ~)|(@ + @)|(@ - @)|(@ * @)|(@ / @)|(@ % @)|(@ << @)|(@ >> @)|(@ & @)|(@ == @)|(@ < @)|(@ && @)|same(@)|peek(@)|Bits(@)|(Bits { mode = @ })|(Pair { x = @, y = @ })|(if *Port == 0 { @ } else { @ })|(if @ { @ } else { @ })|size_of!(@)|swap!(@)|high!(@)|bank_of!(@)|call!(@)";
const TYPES: &str = "u8|i8|u16|i32|bool|ptr|*u16|**u8|*Pair|Pair|Bits|Tile|[u8; 2]|[u8; _]|[ptr; _]|[Pair; _]|*[u8; 2]|[[u8; 1]; _]";
const STATEMENTS: &str = "@|@ = @|@ += @|@ *= @|@ <<= @|@ &= @|@++|if @ { nop!() }|while @ { nop!() }|loop @ times { nop!() }|*Port = @ as u8";
const TYPED_STATEMENTS: &str = "let v = @; pointer = &v; call!(pointer)|let v: ~ = @; pointer = &v; call!(pointer)|let v: ~; v = @";
const REGISTER_STATEMENTS: &str =
    "a = @|hl = @|@ = a|cp!(@)|push!(@)|jump!(@)|set!(@, @)|rst!(@)|a = peek(@)|same(@)";
const DEFINITIONS: &str = "const N = @|const N: ~ = @|static N = @|static rom N: ~ = @|static ram N: ~ = @|static sram N = @|static hram N: [u8; @]|fn N() -> ~ { @ }|#[location(@)] static mmio N: ~|#[align(@)] static N = @|#[bank(@)] static N = @";

fn choose<'a>(dice: &mut Dice, tables: &[&'a str], separator: char) -> &'a str {
    let choices: Vec<&str> = dice.pick(tables).split(separator).collect();
    dice.pick(&choices)
}

fn fill(dice: &mut Dice, pattern: &str, values: &[&str], depth: usize) -> String {
    let expand = |mark| match mark {
        '@' if dice.below(3) < depth => {
            let operation = choose(dice, &[OPERATIONS], '|');
            fill(dice, operation, values, depth - 1)
        }
        '@' => choose(dice, values, ';').into(),
        '~' => choose(dice, &[TYPES], '|').into(),
        _ => mark.to_string(),
    };
    pattern.chars().map(expand).collect()
}

#[test]
fn every_kind_of_value_in_every_kind_of_place() {
    none_panics(|dice| {
        let mut make = |patterns: &[&str], values: &[&str]| {
            let (pattern, depth) = (choose(dice, patterns, '|'), dice.below(3));
            fill(dice, pattern, values, depth)
        };
        let programs = [
            format!(
                "fn main() {{ let byte = *Port; let long = *Word as i32; let list = [byte, 1]
                 let pair = make(); let pointer: ptr = Word\n{}\n}}",
                make(&[STATEMENTS, TYPED_STATEMENTS], &[VALUES, LOCALS])
            ),
            format!(
                "fn main() {{ b++\n{}\n}}",
                make(&[STATEMENTS, REGISTER_STATEMENTS], &[VALUES, REGISTERS])
            ),
            format!(
                "{}\nfn main() {{ {} }}",
                make(&[DEFINITIONS], &[VALUES]),
                make(
                    &["call!(N)|let v = N|let v = *N|N()|hl = N|let v = @"],
                    &["N"]
                )
            ),
        ];
        (dice.pick(&programs) + ITEMS).replacen("fn main", "#[no_std] fn main", 1)
    });
}
