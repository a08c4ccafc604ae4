//! Every SM83 instruction has a spelling in register code.

use std::collections::BTreeSet;

use crate::harness::build;

/// In the order of their numbers in an opcode.
const OPERANDS: [&str; 8] = ["b", "c", "d", "e", "h", "l", "[hl]", "a"];
const PAIRS: [&str; 4] = ["bc", "de", "hl", "sp"];
const CONDITIONS: [&str; 4] = ["nz", "z", "nc", "c"];
const ARITHMETIC: [&str; 8] = [
    "a += @", "adc!(@)", "a -= @", "sbc!(@)", "a &= @", "a ^= @", "a |= @", "cp!(@)",
];
const SHIFTS: [&str; 8] = ["rlc", "rrc", "rl", "rr", "sla", "sra", "swap", "srl"];
const UNDEFINED: [u8; 11] = [
    0xD3, 0xDB, 0xDD, 0xE3, 0xE4, 0xEB, 0xEC, 0xED, 0xF4, 0xFC, 0xFD,
];
const IRREGULAR: [(&str, &[u8]); 37] = [
    ("nop!()", &[0x00]),
    ("[bc] = a", &[0x02]),
    ("rlca!()", &[0x07]),
    ("[$C123] = sp", &[0x08, 0x23, 0xC1]),
    ("a = [bc]", &[0x0A]),
    ("rrca!()", &[0x0F]),
    ("stop!()", &[0x10, 0x00]),
    ("[de] = a", &[0x12]),
    ("rla!()", &[0x17]),
    ("loop { nop!() }", &[0x00, 0x18, 0xFD]),
    ("a = [de]", &[0x1A]),
    ("rra!()", &[0x1F]),
    ("[hl++] = a", &[0x22]),
    ("daa!()", &[0x27]),
    ("a = [hl++]", &[0x2A]),
    ("a = !a", &[0x2F]),
    ("[hl--] = a", &[0x32]),
    ("scf!()", &[0x37]),
    ("a = [hl--]", &[0x3A]),
    ("ccf!()", &[0x3F]),
    ("halt!()", &[0x76]),
    ("jump!($1234)", &[0xC3, 0x34, 0x12]),
    ("return", &[0xC9]),
    ("call!($1234); nop!()", &[0xCD, 0x34, 0x12]),
    ("reti!()", &[0xD9]),
    ("[$FF40] = a", &[0xE0, 0x40]),
    ("[$FF00 + c] = a", &[0xE2]),
    ("sp -= 2", &[0xE8, 0xFE]),
    ("jump!(hl)", &[0xE9]),
    ("[$C123] = a", &[0xEA, 0x23, 0xC1]),
    ("a = [$FF40]", &[0xF0, 0x40]),
    ("a = [$FF00 + c]", &[0xF2]),
    ("disable_interrupts!()", &[0xF3]),
    ("hl = sp + 5", &[0xF8, 0x05]),
    ("sp = hl", &[0xF9]),
    ("a = [$C123]", &[0xFA, 0x23, 0xC1]),
    ("enable_interrupts!()", &[0xFB]),
];

/// Statements, and the bytes that their code starts with.
fn spellings() -> Vec<(String, Vec<u8>)> {
    let mut all = Vec::new();
    let mut add = |statement: String, bytes: &[u8]| all.push((statement, bytes.to_vec()));
    for (statement, bytes) in IRREGULAR {
        add(statement.into(), bytes);
    }
    for (row, target) in (0..8).zip(OPERANDS) {
        let (y, arithmetic) = (row << 3, ARITHMETIC[usize::from(row)]);
        add(format!("{target}++"), &[0x04 | y]);
        add(format!("{target}--"), &[0x05 | y]);
        add(format!("{target} = 18"), &[0x06 | y, 18]);
        add(arithmetic.replace('@', "18"), &[0xC6 | y, 18]);
        add(format!("rst!({y})"), &[0xC7 | y]);
        for (z, source) in (0..8).zip(OPERANDS) {
            if (target, source) != ("[hl]", "[hl]") {
                add(format!("{target} = {source}"), &[0x40 | y | z]);
            }
            add(arithmetic.replace('@', source), &[0x80 | y | z]);
            let shift = SHIFTS[usize::from(row)];
            add(format!("{shift}!({source})"), &[0xCB, y | z]);
            for (x, name) in [(0x40, "bit"), (0x80, "res"), (0xC0, "set")] {
                add(format!("{name}!({row}, {source})"), &[0xCB, x | y | z]);
            }
        }
    }
    for (row, pair) in (0..4).zip(PAIRS) {
        let (p, stacked) = (row << 4, pair.replace("sp", "af"));
        add(format!("{pair} = $1234"), &[0x01 | p, 0x34, 0x12]);
        add(format!("{pair}++"), &[0x03 | p]);
        add(format!("hl += {pair}"), &[0x09 | p]);
        add(format!("{pair}--"), &[0x0B | p]);
        add(format!("pop!({stacked})"), &[0xC1 | p]);
        add(format!("push!({stacked})"), &[0xC5 | p]);
    }
    for (row, condition) in (0..4).zip(CONDITIONS) {
        let y = row << 3;
        let when = |statement| format!("if {condition} {{ {statement} }}; nop!()");
        add(format!("if !{condition} {{ b++ }}; nop!()"), &[0x20 | y, 1]);
        add(when("return"), &[0xC0 | y]);
        add(when("jump!($1234)"), &[0xC2 | y, 0x34, 0x12]);
        add(when("call!($1234)"), &[0xC4 | y, 0x34, 0x12]);
    }
    all
}

#[test]
fn every_opcode_is_spelled() {
    let opcodes = |(statement, bytes): (String, Vec<u8>)| match bytes[..] {
        [0xCB, second] => 0x100 + u16::from(second),
        _ => bytes[usize::from(statement.starts_with("loop"))].into(),
    };
    let spelled: BTreeSet<u16> = spellings().into_iter().map(opcodes).collect();
    let missing = (0..0x200).filter(|opcode| *opcode != 0xCB && !spelled.contains(opcode));
    assert_eq!(missing.collect::<Vec<_>>(), UNDEFINED.map(u16::from));
}

#[test]
fn each_statement_becomes_its_instruction() {
    let spellings = spellings();
    let mut source = String::new();
    let mut names = String::new();
    for (index, (statement, _)) in spellings.iter().enumerate() {
        source += &format!("fn probe{index}(a: u8) {{ {statement} }}\n");
        names += &format!("hl = probe{index}; push!(hl)\n");
    }
    source += &format!("fn main() {{ {names} }}");
    let mut wrong = Vec::new();
    for optimize in [false, true] {
        let build = build(&source, optimize);
        for (index, (statement, bytes)) in spellings.iter().enumerate() {
            let start = build.debug.symbol(&format!("probe{index}")).unwrap();
            let code = &build.rom[start.address.into()..][..bytes.len()];
            if code != bytes {
                wrong.push(format!("{statement} (optimize {optimize}): {code:02X?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
