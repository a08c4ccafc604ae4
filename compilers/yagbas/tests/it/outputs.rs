//! What a build consists of: the cartridge, the symbols, the line map and the listing.

use tritboy_gameboy::{Buttons, Events, Model};
use tritboy_source::{MemoryLoader, Sources};
use tritboy_yagbas::{Build, Options, compile};

use crate::harness::{Run, build, cases};
use crate::programs::SHOW;

const FRAME: u64 = 70224;
const COUNTER: &str = "static ram Count: u8
#[inline(never)]
fn step() {
  a = [Count]
  a += 3
  [Count] = a
}
fn main() { step() }
";

fn with_listing(source: &str) -> (Build, Sources) {
    let mut sources = Sources::new();
    let root = sources.add_bytes("test.yag", source).unwrap();
    let mut options = Options::default();
    options.listing = true;
    let build = compile(&mut sources, root, &MemoryLoader::new(), &options).unwrap();
    (build, sources)
}

fn finished(source: &str, model: Model) -> Run {
    let mut run = Run::start(build(source, true), model);
    assert!(run.reaches_breakpoint());
    run
}

#[test]
fn the_header_has_the_logo_and_both_checksums() {
    let rom = build("#[cart(title = \"TRIT\")] fn main() {}", true).rom;
    assert_eq!(rom.len(), 0x8000);
    assert_eq!(rom[0x104..0x108], [0xCE, 0xED, 0x66, 0x66]);
    assert_eq!(crc(&rom[0x104..0x134]), 0x4619_5417);
    assert_eq!(&rom[0x134..0x144], b"TRIT\0\0\0\0\0\0\0\0\0\0\0\0");
    assert_eq!(rom[0x147..0x14A], [0, 0, 0]);
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>();
    assert_eq!((sum(&rom[0x134..=0x14D]) + 25) % 256, 0);
    let whole = sum(&rom) - sum(&rom[0x14E..0x150]);
    assert_eq!(rom[0x14E..0x150], (whole as u16).to_be_bytes());
}

fn crc(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
    !bytes
        .iter()
        .fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

#[test]
fn cart_sets_the_colour_flag_and_the_battery() {
    for (setting, flag, battery) in [
        ("gbc_compatible", 0x80, false),
        ("gbc_only", 0xC0, false),
        ("battery", 0, true),
    ] {
        let source = format!(
            "static ram Colour: bool\n#[cart({setting})] fn main() {{ *Colour = is_gbc() }}"
        );
        let mut run = finished(&source, Model::Cgb);
        assert_eq!(run.build.rom[0x143], flag);
        assert_eq!(run.machine.cartridge().has_battery(), battery);
        assert!(run.machine.cartridge().warnings().is_empty());
        assert_eq!(run.bytes("Colour", 1), [u8::from(flag != 0)]);
    }
}

#[test]
fn sram_outlasts_the_power() {
    for optimize in [false, true] {
        let build = build(
            "static sram Boots: u8 = 10\nfn main() { *Boots += 1 }",
            optimize,
        );
        let mut battery: Option<Vec<u8>> = None;
        for boots in 11..14 {
            let mut run = Run::seeded(build.clone(), Model::Dmg, boots.into());
            if let Some(file) = &battery {
                assert!(run.machine.cartridge_mut().load_battery(file, 0).is_none());
            }
            assert!(run.reaches_breakpoint());
            assert_eq!(run.bytes("Boots", 1), [boots]);
            battery = Some(run.machine.cartridge().battery(0));
        }
    }
}

#[test]
fn after_main_there_is_one_breakpoint_and_then_sleep_with_the_picture_kept() {
    let source = "fn main() { console_init(); print(\"Bye\"); wait_vblank(); wait_vblank(); enable_interrupts!() }";
    let mut run = finished(source, Model::Dmg);
    assert_eq!(run.build.rom[usize::from(run.build.exit)], 0x40);
    let picture = run.machine.picture().pixels.to_vec();
    assert!(picture.iter().any(|&pixel| pixel != picture[0]));
    assert!(!run.reaches_breakpoint());
    assert!(run.machine.is_asleep());
    assert!(run.machine.picture().pixels == picture);
}

#[test]
fn breakpoint_stops_between_statements() {
    let source = "static ram Step: u8\nfn main() { *Step = 1; breakpoint!(); *Step = 2 }";
    let mut run = finished(source, Model::Dmg);
    assert_eq!(run.bytes("Step", 1), [1]);
    assert!(run.reaches_breakpoint());
    assert_eq!(run.bytes("Step", 1), [2]);
}

#[test]
fn stop_switches_a_color_to_double_speed() {
    let source = "#[cart(gbc_only)] fn main() { *P1 = $30; *KEY1 = 1; stop!() }";
    assert_eq!(
        finished(source, Model::Cgb).machine.peek(0xFF4D) & 0x81,
        0x80
    );
}

#[test]
fn the_joypad_gives_held_and_newly_pressed_keys() {
    let source = "static ram Seen: [Keys; 2]
fn main() { loop { update_keys(); Seen[0] = *HeldKeys; Seen[1] = *PressedKeys; breakpoint!() } }";
    let mut run = finished(source, Model::Dmg);
    for (buttons, seen) in [
        (Buttons::A | Buttons::UP, [0x41, 0x41]),
        (Buttons::A | Buttons::START | Buttons::LEFT, [0x29, 0x28]),
        (Buttons::empty(), [0, 0]),
    ] {
        run.machine.set_buttons(buttons);
        assert!(run.reaches_breakpoint());
        assert_eq!(run.bytes("Seen", 2), seen);
    }
}

#[test]
fn a_sprite_appears_where_it_was_moved() {
    let source = "fn main() {
  console_init(); vram_fill(&TILES[1], $FF, 16); *OBP0 = STANDARD_PALETTE
  Sprites[0].tile = 1; move_sprite(0, 30, 40); oam_dma(); LCDC.objects_enabled = true
}";
    let mut run = finished(source, Model::Dmg);
    run.machine
        .run(run.machine.cycles() + 3 * FRAME, Events::empty());
    let pixels = run.machine.picture().pixels;
    let dark: Vec<usize> = (0..pixels.len())
        .filter(|&at| pixels[at] != pixels[0])
        .collect();
    assert_eq!((dark.len(), dark[0]), (64, 40 * 160 + 30));
}

#[test]
fn only_what_is_used_reaches_the_rom() {
    let source = "static Spare = \"never used\"\nfn spare() { print(Spare) }\nfn main() {}";
    for optimize in [false, true] {
        let bare = build("#[no_std] fn main() {}", optimize);
        assert!(build(source, optimize).rom == bare.rom);
    }
}

#[test]
fn builds_are_reproducible() {
    let outputs = |source: &str| {
        let (build, sources) = with_listing(source);
        let texts = (build.debug.symbol_file(), build.debug.line_map(&sources));
        (build.rom, build.listing, texts)
    };
    for (title, source) in [cases("programs/library"), cases("programs/interrupts")].concat() {
        let source = source + SHOW;
        assert!(outputs(&source) == outputs(&source), "{title}");
    }
}

#[test]
fn symbols_and_lines_lead_to_the_code() {
    let (build, sources) = with_listing(COUNTER);
    let symbols = build.debug.symbol_file();
    let address_of = |name: &str| {
        let row = symbols.lines().find_map(|row| row.strip_suffix(name));
        usize::from_str_radix(row.unwrap().strip_prefix("00:").unwrap(), 16).unwrap()
    };
    let (step, [low, high, ..]) = (address_of(" step"), address_of(" Count").to_le_bytes());
    assert_eq!(
        build.rom[step..][..9],
        [0xFA, low, high, 0xC6, 3, 0xEA, low, high, 0xC9]
    );
    let rows = format!(
        "00:{step:04x} 3 4 test.yag\n00:{:04x} 2 5 test.yag\n",
        step + 3
    );
    assert!(build.debug.line_map(&sources).contains(&rows));
}

#[test]
fn the_listing_has_source_lines_and_cycle_counts() {
    let listing = with_listing(COUNTER).0.listing.unwrap();
    let mut rows = listing
        .lines()
        .skip_while(|row| !row.contains("a = [Count]"));
    let mut next = || {
        rows.next()
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    let [first, load, second, add] = [next(), next(), next(), next()];
    assert_eq!(first, "; test.yag:4: a = [Count]");
    assert!(load.ends_with("ld a, [Count] ; 4"), "{load}");
    assert_eq!(second, "; test.yag:5: a += 3");
    assert!(add.ends_with("c6 03 add a, $03 ; 2"), "{add}");
}

#[test]
fn colours_reach_a_color_while_its_picture_is_on() {
    let source = "#[cart(gbc_only)] fn main() {
        set_background_colors(7, [rgb(31, 0, 0), rgb(0, 31, 0), rgb(0, 0, 31), rgb(1, 2, 3)])
        set_sprite_colors(2, [1, 2, 3, $1234])
        lcd_off()
        let i = 0
        while i < 8 {
            *BCPS = 56 + i; Seen[i] = *BCPD
            *OCPS = 16 + i; Seen[8 + i] = *OCPD
            i++
        }
    }
    static ram Seen: [u8; 16]";
    let colours: [u16; 8] = [0x001F, 0x03E0, 0x7C00, 0x0C41, 1, 2, 3, 0x1234];
    let seen = finished(source, Model::Cgb).bytes("Seen", 16);
    assert_eq!(seen, colours.map(u16::to_le_bytes).concat());
}
