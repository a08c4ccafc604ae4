//! `run --strict`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::support::roms::{NEXT_FRAME, PLAIN, copy, forever, rom, store};
use crate::support::sandbox::{Ran, Running, Sandbox};

fn strict(code: &[&[u8]]) -> Ran {
    Sandbox::with(&rom(PLAIN, code)).run("game.gb --headless --strict --frames 4")
}

#[test]
fn locked_video_memory() {
    for (address, message) in [
        (0x8000, "write to VRAM at $8000 while it is locked"),
        (0xFE00, "write to OAM at $FE00"),
    ] {
        strict(&[&forever(&[&store(address, 1)])])
            .ends(1, message)
            .ends(1, "found 1 problem");
        strict(&[NEXT_FRAME, &store(address, 1)]).succeeds();
    }
    strict(&[&forever(&[&copy(0x9800, 0xC000)])]).ends(1, "00:0150: read of VRAM at $9800");
}

#[test]
fn ram_that_was_never_written() {
    strict(&[&copy(0xC123, 0xC000)]).ends(1, "read of RAM at $C123, which was never written");
    strict(&[&copy(0xFF90, 0xC000)]).ends(1, "read of RAM at $FF90");
    strict(&[&store(0xE123, 1), &copy(0xC123, 0xC000)]).succeeds();
}

#[test]
fn the_lcd_switched_off_outside_vblank() {
    let line_64 = [0xF0, 0x44, 0xFE, 64, 0x20, 0xFA];
    strict(&[&line_64, &store(0xFF40, 0)]).ends(1, "switched off outside VBlank, on line 64");
    strict(&[NEXT_FRAME, &store(0xFF40, 0), &store(0xFF40, 0)]).succeeds();
}

#[test]
fn code_outside_high_ram_during_dma() {
    strict(&[&store(0xFF46, 0x10)]).ends(1, "code runs outside high RAM during OAM DMA");
    // ldh [DMA],a; ld a,40; dec a; jr nz,-3; ret
    let routine = (0xFF80..).zip([0xE0, 0x46, 0x3E, 40, 0x3D, 0x20, 0xFD, 0xC9]);
    let install: Vec<u8> = routine
        .flat_map(|(address, byte)| store(address, byte))
        .collect();
    strict(&[&install, &[0x3E, 0x10, 0xCD, 0x80, 0xFF]]).succeeds();
}

#[test]
fn a_report_names_the_source_line() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "bad.yag",
        "#[location($8000)]\nstatic mmio Tile: u8\nfn main() {\n  loop {\n    *Tile = 1\n  }\n}\n",
    );
    sandbox
        .run("bad.yag --headless --strict --frames 3")
        .ends(1, "(bad.yag:5): write to VRAM at $8000");
}

fn game_boy_programs(folder: &Path) -> Vec<PathBuf> {
    let found = |path: PathBuf| match path.extension().and_then(|it| it.to_str()) {
        _ if path.is_dir() => game_boy_programs(&path),
        Some("yag") if fs::read_to_string(&path).unwrap().contains("fn main") => vec![path],
        Some("gb" | "gbc" | "nasbt" | "shift" | "snail" | "sb") => vec![path],
        _ => Vec::new(),
    };
    fs::read_dir(folder)
        .unwrap()
        .flat_map(|entry| found(entry.unwrap().path()))
        .collect()
}

#[test]
fn everything_in_roms_is_clean() {
    let sandbox = Sandbox::new();
    sandbox.write("buttons", "30 start 3\n60 a+up 30\n100 a+right 60\n");
    sandbox.write("input", "5\n".repeat(1000));
    let programs = game_boy_programs(&Path::new(env!("CARGO_MANIFEST_DIR")).join("roms"));
    assert!(programs.len() > 10);
    let failure = |program: &PathBuf| {
        let mut command = sandbox.command("run --headless --strict --no-save --frames 240");
        if program.extension().is_some_and(|it| it == "yag") {
            command.args(["--input", "buttons"]);
        }
        let ran = Running::start(
            command
                .arg(program)
                .stdin(File::open(sandbox.path("input")).unwrap()),
        )
        .finish();
        (ran.status != Some(0)).then_some(ran.stderr)
    };
    let failures: String = programs.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{failures}");
}
