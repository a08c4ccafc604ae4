use super::*;
use crate::Cartridge;

const RED: u32 = 0xFF_0000;
const GREEN: u32 = 0x00_FF00;
const BLUE: u32 = 0x00_00FF;
const WHITE: u32 = 0xFF_FFFF;

type Shades = [u8; WIDTH * HEIGHT];

fn sgb_with_flag(sgb_flag: u8) -> Sgb {
    let mut rom = vec![0; 0x150];
    (rom[0x146], rom[0x14B]) = (sgb_flag, 0x33);
    Sgb::new(Cartridge::new(rom).unwrap().header())
}

/// A Super Game Boy whose four palettes show shade 1 as red, green, blue and white.
fn sgb() -> Sgb {
    let mut sgb = sgb_with_flag(3);
    sgb.send(PAL01, &[0, 0, 0x1F, 0, 0, 0, 0, 0, 0xE0, 0x03]);
    sgb.send(PAL01 + 1, &[0, 0, 0, 0x7C, 0, 0, 0, 0, 0xFF, 0x7F]);
    sgb
}

impl Sgb {
    fn send(&mut self, code: u8, data: &[u8]) {
        let packets = (data.len() + 1).div_ceil(16);
        let mut bytes = [&[code << 3 | packets as u8], data].concat();
        bytes.resize(16 * packets, 0);
        for packet in bytes.chunks(16) {
            let bits = (0..128).map(|i| {
                if packet[i / 8] >> (i % 8) & 1 != 0 {
                    0x10
                } else {
                    0x20
                }
            });
            for pulse in [0x00].into_iter().chain(bits).chain([0x20]) {
                self.write_joypad(pulse);
                self.write_joypad(0x30);
            }
        }
    }

    /// Sends a command, and then shows `data` as tiles for as long as it is wanted.
    fn send_with_picture(&mut self, code: u8, argument: u8, data: &[u8]) {
        let shades: Shades = std::array::from_fn(|i| {
            let (x, y) = (i % WIDTH, i / WIDTH);
            let plane = |plane| {
                data.get((y / 8 * COLUMNS + x / 8) * 16 + y % 8 * 2 + plane)
                    .map_or(0, |byte| byte >> (7 - x % 8) & 1)
            };
            plane(0) | plane(1) << 1
        });
        self.send(code, &[argument]);
        while self.wants_frame() {
            self.finish_frame(&shades, &mut [0; _]);
        }
    }

    /// The colours of some tiles, in a picture all of one shade.
    fn colors<const N: usize>(&mut self, shade: u8, tiles: [(usize, usize); N]) -> [u32; N] {
        let mut out = [0; _];
        self.finish_frame(&[shade; _], &mut out);
        tiles.map(|(x, y)| out[y * 8 * WIDTH + x * 8])
    }
}

#[test]
fn commands_need_the_header_flag() {
    let mut sgb = sgb_with_flag(0);
    sgb.send(MASK_EN, &[2]);
    assert_eq!(sgb.colors(0, [(0, 0)]), [0xFF_EFCE]);
}

#[test]
fn a_block_has_an_inside_an_outline_and_an_outside() {
    let mut sgb = sgb();
    let tiles = [(4, 4), (2, 4), (1, 4)];
    sgb.send(ATTR_BLK, &[1, 7, 0b11_10_01, 2, 2, 6, 6]);
    assert_eq!(sgb.colors(1, tiles), [GREEN, BLUE, WHITE]);
    sgb.send(ATTR_BLK, &[1, 1, 0b01_01_00, 2, 2, 6, 6]);
    assert_eq!(sgb.colors(1, tiles), [RED, RED, WHITE]);
}

#[test]
fn lines_halves_and_runs_of_tiles_are_painted() {
    let mut sgb = sgb();
    sgb.send(ATTR_DIV, &[0b0111_1001, 9]);
    assert_eq!(
        sgb.colors(1, [(0, 8), (0, 9), (0, 10)]),
        [BLUE, WHITE, GREEN]
    );
    sgb.send(ATTR_LIN, &[2, 3, 0xE1]);
    assert_eq!(sgb.colors(1, [(3, 0), (3, 1), (4, 0)]), [RED, WHITE, BLUE]);
    // A run over two packets, which wraps to the next row.
    sgb.send(
        ATTR_CHR,
        &[[18, 0, 45, 0, 0].as_slice(), &[0b0101_0101; 11], &[0]].concat(),
    );
    assert_eq!(
        sgb.colors(1, [(17, 0), (18, 0), (1, 3), (2, 3), (4, 3)]),
        [BLUE, GREEN, GREEN, RED, BLUE]
    );
}

#[test]
fn masks_freeze_or_blank_the_picture() {
    let mut sgb = sgb();
    sgb.colors(1, []);
    sgb.send(MASK_EN, &[1]);
    assert_eq!(sgb.colors(2, [(0, 0)]), [RED]);
    sgb.send(MASK_EN, &[2]);
    assert_eq!(sgb.colors(1, [(0, 0)]), [0]);
    sgb.send(ATTR_SET, &[0x40]);
    assert_eq!(sgb.colors(1, [(0, 0)]), [RED]);
}

#[test]
fn palettes_and_attribute_files_come_through_the_picture() {
    let mut sgb = sgb();
    let mut palettes = vec![0; TRANSFER_SIZE];
    palettes[300 * 8..][..4].copy_from_slice(&[0xFF, 0x7F, 0x00, 0x7C]);
    palettes[2] = 0x1F;
    sgb.send_with_picture(PAL_TRN, 0, &palettes);
    sgb.send_with_picture(
        ATTR_TRN,
        0,
        &[vec![0; FILE_SIZE], vec![0b0001_0000]].concat(),
    );
    sgb.send(PAL_SET, &[44, 1, 0, 0, 0, 0, 0, 0, 0x81]);
    assert_eq!(sgb.colors(1, [(0, 0), (1, 0)]), [BLUE, RED]);
    assert_eq!(sgb.colors(0, [(0, 0), (1, 0)]), [WHITE, WHITE]);
}

#[test]
fn the_border_is_drawn_around_and_over_the_screen() {
    let mut sgb = sgb();
    let mut out = [0; _];
    sgb.bordered(&[WHITE; _], &mut out);
    // Tile 128 has one pixel, of colour 5, at its top left.
    let mut tile = [0; 32];
    (tile[0], tile[16]) = (0x80, 0x80);
    sgb.send_with_picture(CHR_TRN, 1, &tile);
    let mut map = vec![0; 0x880];
    map[..2].copy_from_slice(&0xD480u16.to_le_bytes());
    map[2 * (5 * 32 + 6)..][..2].copy_from_slice(&0x1480u16.to_le_bytes());
    map[0x800 + 2 * (16 + 5)] = 0x1F;
    sgb.send_with_picture(PCT_TRN, 0, &map);
    for screen in [GREEN, BLUE] {
        sgb.bordered(&[screen; _], &mut out);
        let pixels = [(0, 0), (7, 7), (48, 40), (49, 40)].map(|(x, y)| out[y * BORDER_WIDTH + x]);
        assert_eq!(pixels, [0, RED, RED, screen]);
    }
}

#[test]
fn players_take_turns() {
    for (mode, expected) in [(0, [0, 0, 0, 0]), (1, [1, 0, 1, 0]), (3, [1, 2, 3, 0])] {
        let mut sgb = sgb();
        sgb.send(MLT_REQ, &[mode]);
        let turns = [(); 4].map(|()| {
            [0x20, 0x10, 0x30]
                .into_iter()
                .for_each(|lines| sgb.write_joypad(lines));
            sgb.current_player()
        });
        assert_eq!(turns, expected);
    }
}

#[test]
fn a_state_restores_whatever_random_commands_did() {
    let (mut sgb, mut random) = (sgb(), crate::random::Random::new(1));
    for code in (0..32).filter(|&code| code != ICON_EN).cycle().take(200) {
        let mut data = [0; 111];
        random.fill(&mut data);
        sgb.send(code, &data[..usize::from(data[0]) % 112]);
        let (mut state, mut copy) = (Vec::new(), sgb_with_flag(0));
        sgb.transfer(&mut Archive::Saving(&mut state));
        copy.transfer(&mut Archive::Loading {
            records: &state,
            fault: &mut None,
        });
        let tiles = [(0, 0), (7, 9), (19, 17)];
        assert_eq!(copy.colors(code % 4, tiles), sgb.colors(code % 4, tiles));
    }
}
