//! The input as a cheat code, an IPS patch, and a BPS patch whose checksums let it be read.

#![no_main]

#[path = "../../src/gameboy/cheat.rs"]
#[allow(dead_code)]
mod cheat;
#[path = "../../src/gameboy/patch.rs"]
mod patch;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = String::from_utf8_lossy(bytes).parse::<cheat::Cheat>();

    let rom: Vec<u8> = (0..=255).collect();
    let _ = patch::apply(&[b"PATCH", bytes].concat(), rom.clone());
    let mut bps = [
        b"BPS1",
        bytes,
        &crc32fast::hash(&rom).to_le_bytes(),
        &[0; 4],
    ]
    .concat();
    bps.extend(crc32fast::hash(&bps).to_le_bytes());
    let _ = patch::apply(&bps, rom);
});
