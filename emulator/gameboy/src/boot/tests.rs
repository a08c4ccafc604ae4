use crate::{Cartridge, Config, GameBoy, Model};

fn booted(model: Model, title: &str, cgb_flag: u8, licensee: u8) -> GameBoy {
    let mut rom = vec![0; 0x8000];
    rom[0x104] = 0xA1;
    rom[0x134..][..title.len()].copy_from_slice(title.as_bytes());
    (rom[0x143], rom[0x14B]) = (cgb_flag, licensee);
    GameBoy::new(Cartridge::new(rom).unwrap(), &Config::new(model)).unwrap()
}

/// Shade 1 of the background's palette.
fn light_color(title: &str, licensee: u8) -> u16 {
    let gameboy = booted(Model::Cgb, title, 0, licensee);
    u16::from_le_bytes([gameboy.palette_ram()[2], gameboy.palette_ram()[3]])
}

#[test]
fn a_cgb_colours_only_nintendos_games_by_title() {
    let (green, yellow, red, blue) = (0x1BEF, 0x03FF, 0x421F, 0x7E8C);
    assert_eq!(light_color("TETRIS", 1), yellow);
    assert_eq!(light_color("TETRIS", 2), green);
    assert_eq!(light_color("POKEMON RED", 1), red);
    // This sum is shared, and the same letters in another order do not match.
    assert_eq!(light_color("POKEMON BLUE", 1), blue);
    assert_eq!(light_color("POEKMON BLUE", 1), green);
}

#[test]
fn a_cgb_boots_for_as_long_as_the_header_takes() {
    let divider = |title, cgb_flag, licensee| {
        booted(Model::Cgb, title, cgb_flag, licensee)
            .system
            .divider
            .start_count
    };
    assert_eq!(
        [
            divider("", 0x80, 0),
            divider("", 0, 0),
            divider("", 0x80, 1)
        ],
        [0x1EA0, 0x267C, 0x2FA8]
    );
    assert_eq!(
        ["", "SURPRISING", "INTRODUCING", "THEREAFTER"].map(|title| divider(title, 0, 1) >> 8),
        [0x28, 0x2D, 0x3B, 0x37]
    );
}

#[test]
fn the_cartridges_own_logo_is_left_in_vram() {
    for (model, on_map) in [(Model::Dmg, 1), (Model::Sgb, 1), (Model::Cgb, 0)] {
        let gameboy = booted(model, "", 0, 0);
        assert_eq!(
            gameboy.vram()[0x10..0x18],
            [0xCC, 0, 0xCC, 0, 0x03, 0, 0x03, 0]
        );
        assert_eq!(gameboy.vram()[0x1904], on_map);
    }
}

#[test]
fn the_cgb_flag_chooses_which_registers_remain() {
    let present = |cgb_flag| {
        let mut gameboy = booted(Model::Cgb, "", cgb_flag, 0);
        gameboy.poke(0xFF68, 1);
        [0xFF70, 0xFF69].map(|address| gameboy.peek(address) != 0xFF)
    };
    assert_eq!(
        [0x80, 0x88, 0x84, 0x00].map(present),
        [[true, true], [true, false], [false, false], [false, false]]
    );
}
