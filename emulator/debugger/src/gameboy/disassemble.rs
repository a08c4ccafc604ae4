//! The CPU's instructions, in RGBDS's syntax.

const REGISTERS: [&str; 8] = ["b", "c", "d", "e", "h", "l", "[hl]", "a"];
const PAIRS: [&str; 4] = ["bc", "de", "hl", "sp"];
const STACKED: [&str; 4] = ["bc", "de", "hl", "af"];
const POINTERS: [&str; 4] = ["[bc]", "[de]", "[hl+]", "[hl-]"];
const CONDITIONS: [&str; 4] = ["nz", "z", "nc", "c"];
const ARITHMETIC: [&str; 8] = ["add", "adc", "sub", "sbc", "and", "xor", "or", "cp"];
const SHIFTS: [&str; 8] = ["rlc", "rrc", "rl", "rr", "sla", "sra", "swap", "srl"];
const ON_A: [&str; 8] = ["rlca", "rrca", "rla", "rra", "daa", "cpl", "scf", "ccf"];

/// The text and length of the instruction that `bytes` start with. `name` writes an address.
pub(super) fn instruction(
    bytes: [u8; 3],
    address: u16,
    name: impl Fn(u16) -> String,
) -> (String, i64) {
    let [opcode, low, high] = bytes;
    // In octal an opcode's digits are its group, its destination and its source.
    let digits = |byte: u8| (byte >> 6, usize::from(byte >> 3 & 7), usize::from(byte & 7));
    let (group, y, z) = digits(opcode);
    let (pair, is_odd) = (y / 2, y % 2 == 1);
    let word = name(u16::from_le_bytes([low, high]));
    let high_page = name(0xFF00 | u16::from(low));
    let signed = low as i8;
    let relative = name(address.wrapping_add(2).wrapping_add_signed(signed.into()));
    match (group, y, z) {
        (0, 0, 0) => ("nop".into(), 1),
        (0, 1, 0) => (format!("ld [{word}], sp"), 3),
        (0, 2, 0) => ("stop".into(), 2),
        (0, 3, 0) => (format!("jr {relative}"), 2),
        (0, _, 0) => (format!("jr {}, {relative}", CONDITIONS[y - 4]), 2),
        (0, _, 1) if is_odd => (format!("add hl, {}", PAIRS[pair]), 1),
        (0, _, 1) => (format!("ld {}, {word}", PAIRS[pair]), 3),
        (0, _, 2) if is_odd => (format!("ld a, {}", POINTERS[pair]), 1),
        (0, _, 2) => (format!("ld {}, a", POINTERS[pair]), 1),
        (0, _, 3) => (format!("{} {}", ["inc", "dec"][y % 2], PAIRS[pair]), 1),
        (0, _, 4 | 5) => (format!("{} {}", ["inc", "dec"][z - 4], REGISTERS[y]), 1),
        (0, _, 6) => (format!("ld {}, ${low:02X}", REGISTERS[y]), 2),
        (0, _, _) => (ON_A[y].into(), 1),
        (1, 6, 6) => ("halt".into(), 1),
        (1, _, _) => (format!("ld {}, {}", REGISTERS[y], REGISTERS[z]), 1),
        (2, _, _) => (format!("{} a, {}", ARITHMETIC[y], REGISTERS[z]), 1),
        (_, 0..4, 0) => (format!("ret {}", CONDITIONS[y]), 1),
        (_, 4, 0) => (format!("ldh [{high_page}], a"), 2),
        (_, 5, 0) => (format!("add sp, {signed}"), 2),
        (_, 6, 0) => (format!("ldh a, [{high_page}]"), 2),
        (_, _, 0) => (format!("ld hl, sp{signed:+}"), 2),
        (_, _, 1) if is_odd => (["ret", "reti", "jp hl", "ld sp, hl"][pair].into(), 1),
        (_, _, 1) => (format!("pop {}", STACKED[pair]), 1),
        (_, 0..4, 2) => (format!("jp {}, {word}", CONDITIONS[y]), 3),
        (_, 4, 2) => ("ldh [c], a".into(), 1),
        (_, 5, 2) => (format!("ld [{word}], a"), 3),
        (_, 6, 2) => ("ldh a, [c]".into(), 1),
        (_, _, 2) => (format!("ld a, [{word}]"), 3),
        (_, 0, 3) => (format!("jp {word}"), 3),
        (_, 1, 3) => match digits(low) {
            (0, y, z) => (format!("{} {}", SHIFTS[y], REGISTERS[z]), 2),
            (group, y, z) => {
                let operation = ["bit", "res", "set"][usize::from(group) - 1];
                (format!("{operation} {y}, {}", REGISTERS[z]), 2)
            }
        },
        (_, 6 | 7, 3) => (["di", "ei"][y - 6].into(), 1),
        (_, 0..4, 4) => (format!("call {}, {word}", CONDITIONS[y]), 3),
        (_, 1, 5) => (format!("call {word}"), 3),
        (_, _, 5) if !is_odd => (format!("push {}", STACKED[pair]), 1),
        (_, _, 6) => (format!("{} a, ${low:02X}", ARITHMETIC[y]), 2),
        (_, _, 7) => (format!("rst ${:02X}", y * 8), 1),
        _ => (format!("db ${opcode:02X}"), 1),
    }
}

#[cfg(test)]
mod tests {
    use tritboy_gameboy::{AccessKind, Cartridge, Config, GameBoy, Model};

    #[test]
    fn lengths_and_illegal_opcodes_agree_with_the_cpu() {
        const STOP: u8 = 0x10;
        const HALT: u8 = 0x76;
        for opcode in (0..=255).filter(|opcode| ![STOP, HALT].contains(opcode)) {
            let mut rom = vec![0; 0x8000];
            rom[0x100] = opcode;
            let mut gameboy =
                GameBoy::new(Cartridge::new(rom).unwrap(), &Config::new(Model::Dmg)).unwrap();
            let mut fetched = 0;
            gameboy.step_watching(&mut |access| {
                fetched += i64::from(access.kind == AccessKind::Fetch)
            });
            let (text, length) = super::instruction([opcode, 0, 0], 0x100, |_| String::new());
            assert_eq!(
                (length, text.starts_with("db")),
                (fetched, gameboy.locked_opcode().is_some()),
                "{text}"
            );
        }
    }
}
