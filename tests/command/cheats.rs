//! Patches and cheats.

use crate::support::roms::*;
use crate::support::sandbox::Sandbox;

#[test]
fn patches_change_the_game_but_not_its_file() {
    let sandbox = Sandbox::with(&hello());
    sandbox.write("p.ips", b"PATCH\0\x01\x51\0\x01HEOF");
    let (mut source, mut target) = (hello(), hello());
    source[0x151] = b'H';
    target[0x151] = b'P';
    // The sizes, 32 KiB each; then keep $151 bytes, put in one, and keep the rest.
    let mut bps = b"BPS1\x00\x7F\x80\x00\x7F\x80\x80\x40\x89\x81P\x34\x74\x86".to_vec();
    bps.extend(
        [&source, &target]
            .map(|rom| crc32fast::hash(rom).to_le_bytes())
            .concat(),
    );
    bps.extend(crc32fast::hash(&bps).to_le_bytes());
    sandbox.write("p.bps", bps);
    let run = |patches| sandbox.run(&format!("game.gb --headless --frames 2 {patches}"));
    assert_eq!(run("--patch p.ips").succeeds().stdout, "Hi");
    assert_eq!(run("--patch p.ips --patch p.bps").succeeds().stdout, "Pi");
    run("--patch p.bps").ends(2, "p.bps: this patch is for another ROM");
    assert_eq!(sandbox.read("game.gb"), hello());
}

#[test]
fn cheats_replace_rom_and_hold_ram() {
    let sandbox = Sandbox::with(&hello());
    let printed = |code| {
        sandbox
            .run(&format!("game.gb --headless --frames 2 --cheat {code}"))
            .stdout
    };
    // $48 for the byte at $0151: always, if it is $68, and if it is not.
    assert_eq!(
        ["481-51F", "481-51F-40B", "481-51F-40A"].map(printed),
        ["Hi", "Hi", "hi"]
    );

    // Copies $C000 to $C001 and clears it, on every frame.
    let spend = forever(&[
        NEXT_FRAME,
        &[0x05, 0x20, 0xFD],
        &copy(0xC000, 0xC001),
        &store(0xC000, 0),
    ]);
    sandbox.write("game.gb", rom(PLAIN, &[&spend]));
    assert_eq!(
        sandbox.report("--frames 9 --cheat 016300C0 --peek C001")["memory"]["C001"],
        0x63
    );
    sandbox.run("game.gb --cheat 123").ends(2, "Game Genie");
}
