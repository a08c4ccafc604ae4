//! The Game Boy's text console and on-screen keyboard.

use std::collections::HashSet;

use tritboy_gameboy::{AccessKind, Buttons, CYCLES_PER_FRAME, Events, GameBoy, Model};
use tritboy_guest::{GameBoyImage, Language};

use crate::machines::{Source, switch_on};

fn start(text: &str, model: Model) -> GameBoy {
    let source = Source::new(Language::Nasbt, text);
    let mut gameboy = switch_on(
        &GameBoyImage::new(source.program.as_ref().unwrap()).unwrap(),
        model,
    );
    wait(&mut gameboy, 60);
    gameboy
}

fn wait(gameboy: &mut GameBoy, frames: u64) {
    gameboy.run(
        gameboy.cycles() + frames * CYCLES_PER_FRAME,
        Events::empty(),
    );
}

/// The rows of the background that are in view. A tile's number is its ASCII code.
fn rows(gameboy: &mut GameBoy, count: u16) -> Vec<String> {
    let top = u16::from(gameboy.peek(0xFF42)) / 8;
    let mut row = |row: u16| {
        (0..20)
            .map(|column| char::from(gameboy.peek(0x9800 + row % 32 * 32 + column)))
            .collect::<String>()
    };
    (top..top + count)
        .map(|number| row(number).trim_end().to_owned())
        .collect()
}

#[test]
fn text_wraps_and_scrolls_and_an_error_stays_off_the_link() {
    let text = "PUSH 1\nPUSH 10\nPEEK\nTOP\nOUTPUT\nBOTTOM\nINCREMENT\nJUMP 3 IFNOT 41\nMESSAGE twenty letters here, é too\nSWAP\nPOP\nSWAP";
    let mut shown: Vec<_> = (29..=40).map(|number| number.to_string()).collect();
    shown.extend(
        [
            "twenty letters here,",
            " \x7F too",
            "error: test:12: only",
            " one value: SWAP nee",
            "ds two",
        ]
        .map(String::from),
    );
    shown.insert(0, "28".into());
    for model in [Model::Dmg, Model::Cgb] {
        let mut gameboy = start(text, model);
        assert_eq!(rows(&mut gameboy, 18), shown);
        assert!(
            gameboy
                .take_serial_output()
                .ends_with("40\ntwenty letters here, é too".as_bytes())
        );
    }
}

#[test]
fn the_pad_types_a_line() {
    let mut gameboy = start("MESSAGE name? \nINPUT ASCII\nSTACK", Model::Dmg);
    let window_is_on = |gameboy: &mut GameBoy| gameboy.peek(0xFF40) & 0x20 != 0;
    assert!(window_is_on(&mut gameboy));
    for button in [
        "A", "B", "B", "RIGHT", "A", "DOWN", "A", "LEFT", "LEFT", "UP", "UP", "A", "START",
    ] {
        for held in [Buttons::from_name(button).unwrap(), Buttons::empty()] {
            gameboy.set_player_buttons(0, held);
            wait(&mut gameboy, 3);
        }
    }
    assert_eq!(rows(&mut gameboy, 3), ["name? 1b&", "[49, 98, 38]", ""]);
    assert_eq!(gameboy.take_serial_output(), b"name? [49, 98, 38]");
    assert!(!window_is_on(&mut gameboy));
}

#[test]
fn the_runtime_would_work_on_a_console() {
    // Reads, collects garbage, scrolls and fails.
    let text = format!(
        "INPUT NUMERIC\nDUP\nINCREMENT\nJUMP 3 IFNOT {0}400\nSTACK\nRAND 1 6\nERROR stop",
        "9".repeat(300)
    );
    let source = Source::new(Language::Nasbt, text);
    let image = GameBoyImage::new(source.program.as_ref().unwrap()).unwrap();
    for model in [Model::Dmg, Model::Cgb] {
        let mut gameboy = switch_on(&image, model);
        gameboy.queue_serial_input(format!("{}000\n", "9".repeat(300)).as_bytes());
        let (mut written, mut ram_bank) = (HashSet::new(), 0);
        let mut watch = |access: tritboy_gameboy::Access| {
            assert!(!access.blocked, "{access:X?}");
            let byte = match access.address {
                0xA000..=0xBFFF => Some((ram_bank, access.address)),
                0xC000..=0xDFFF | 0xFF80..=0xFFFE => Some((0, access.address)),
                _ => None,
            };
            match (access.kind, byte) {
                (AccessKind::Write, Some(byte)) => _ = written.insert(byte),
                (AccessKind::Write, None) if access.address == 0x4000 => ram_bank = access.value,
                (_, Some(byte)) => assert!(written.contains(&byte), "{access:X?}"),
                _ => {}
            }
        };
        while !gameboy
            .step_watching(&mut watch)
            .contains(Events::BREAKPOINT)
        {
            assert!(gameboy.cycles() < 5000 * CYCLES_PER_FRAME);
        }
        assert_eq!(gameboy.take_serial_output().len(), 2 * 303 + 4);
    }
}
