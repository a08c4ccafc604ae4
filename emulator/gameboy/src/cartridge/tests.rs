use super::*;
use crate::{clock::TICKS_PER_SECOND as SECOND, random::Random};

const NOW: u64 = 1_700_000_000;

/// A ROM with a correct header, each of whose banks starts with its own number.
fn rom(cartridge_type: u8, banks: usize, ram_code: u8) -> Vec<u8> {
    let mut rom = vec![0; banks * ROM_BANK_SIZE];
    for (number, bank) in (0u16..).zip(rom.chunks_mut(ROM_BANK_SIZE)) {
        bank[..2].copy_from_slice(&number.to_le_bytes());
    }
    write_header(&mut rom, cartridge_type, banks, ram_code);
    rom
}

fn write_header(rom: &mut [u8], cartridge_type: u8, banks: usize, ram_code: u8) {
    rom[0x104..0x108].copy_from_slice(b"LOGO");
    rom[0x134..0x138].copy_from_slice(b"TEST");
    rom[0x147..0x14A].copy_from_slice(&[cartridge_type, banks.ilog2() as u8 - 1, ram_code]);
    rom[0x14D] = Header::parse(&rom[..0x150]).header_checksum.actual;
}

fn cartridge(cartridge_type: u8, banks: usize, ram_code: u8) -> Cartridge {
    Cartridge::new(rom(cartridge_type, banks, ram_code)).unwrap()
}

impl Cartridge {
    fn set(&mut self, writes: &[(u16, u8)]) -> &mut Self {
        for &(address, value) in writes {
            match address {
                ..0x8000 => self.write_control(self.synced_at, address, value),
                _ => self.write_ram(self.synced_at, address, value),
            }
        }
        self
    }

    fn get(&mut self, address: u16) -> u8 {
        self.read_ram(self.synced_at, address)
    }

    fn wait(&mut self, ticks: u64) -> &mut Self {
        self.sync(self.synced_at + ticks);
        self
    }

    fn banks(&self) -> [u16; 2] {
        self.rom_offsets()
            .map(|offset| u16::from_le_bytes([self.rom[offset], self.rom[offset + 1]]))
    }

    fn set_clock(&mut self, registers: [u8; 5]) -> &mut Self {
        for (bank, value) in (8..).zip(registers) {
            self.set(&[(0, 0x0A), (0x4000, bank), (0xA000, value)]);
        }
        self
    }

    fn clock(&mut self) -> [u8; 5] {
        self.set(&[(0, 0x0A), (0x6000, 0), (0x6000, 1)]);
        [8, 9, 10, 11, 12].map(|bank| self.set(&[(0x4000, bank)]).get(0xA000))
    }

    /// Has a HuC3 run commands, and gives each one's answer.
    fn command<const N: usize>(&mut self, commands: [u8; N]) -> [u8; N] {
        commands.map(|command| {
            self.set(&[
                (0, 0xB),
                (0xA000, command),
                (0, 0xD),
                (0xA000, 0xFE),
                (0, 0xC),
            ])
            .get(0xA000)
                & 0x0F
        })
    }

    /// Clocks `count` bits through an MBC7's EEPROM, and gives those that came out.
    fn exchange(&mut self, bits: u32, count: u32) -> u16 {
        self.set(&[(0xA080, 0)]);
        (0..count).rev().fold(0, |out, bit| {
            let pins = 0x80 | ((bits >> bit & 1) as u8) << 1;
            out << 1
                | u16::from(
                    self.set(&[(0xA080, pins), (0xA080, pins | 0x40)])
                        .get(0xA080)
                        & 1,
                )
        })
    }

    fn state(&mut self) -> Vec<u8> {
        let mut state = Vec::new();
        self.transfer(&mut Archive::Saving(&mut state));
        state
    }
}

#[test]
fn a_sound_header_gives_no_warning() {
    let cartridge = cartridge(0x10, 4, 3);
    let header = cartridge.header();
    assert_eq!(cartridge.warnings(), []);
    assert_eq!(
        (header.title.as_str(), header.rom_size, header.ram_size),
        ("TEST", Some(0x10000), Some(0x8000))
    );
    assert_eq!(header.mapper_name(), "MBC3+TIMER+RAM+BATTERY");
}

#[test]
fn the_type_tells_which_sensors_and_motors_there_are() {
    for (cartridge_type, expected) in [
        (0x1B, [false, false, false]),
        (0x1E, [true, false, false]),
        (0x22, [false, true, false]),
        (0xFC, [false, false, true]),
    ] {
        let fitted = cartridge(cartridge_type, 4, 3);
        assert_eq!(
            [fitted.has_rumble(), fitted.has_tilt(), fitted.has_camera()],
            expected
        );
    }
}

#[test]
fn odd_sizes_load_and_keep_their_bytes() {
    for size in [0x14E, 0x150, 0x4000, 0xC000] {
        let file = rom(1, 4, 0)[..size].to_vec();
        let cartridge = Cartridge::new(file.clone()).unwrap();
        assert_eq!(cartridge.rom()[..size], file);
        assert_eq!(
            cartridge.warnings(),
            [CartridgeWarning::RomSizeMismatch(size)]
        );
    }
}

#[test]
fn impossible_sizes_are_refused() {
    let error = |size| Cartridge::new(vec![0; size]).unwrap_err();
    assert_eq!(error(0), CartridgeError::Empty);
    assert_eq!(error(0x100), CartridgeError::TooSmall(0x100));
    assert_eq!(
        error(MAX_ROM_SIZE + 1),
        CartridgeError::TooLarge(MAX_ROM_SIZE + 1)
    );
}

#[test]
fn a_large_rom_that_claims_no_mapper_gets_one() {
    let mut file = rom(0, 4, 0);
    file[0x14D] ^= 1;
    let mut cartridge = Cartridge::new(file).unwrap();
    assert_eq!(
        cartridge.warnings(),
        [
            CartridgeWarning::BadHeaderChecksum,
            CartridgeWarning::MapperMissing
        ]
    );
    assert_eq!(cartridge.set(&[(0x2000, 3)]).banks(), [0, 3]);
}

#[test]
fn mbc1_skips_bank_zero_and_shares_its_upper_lines() {
    let mut cartridge = cartridge(1, 128, 0);
    assert_eq!(
        cartridge.set(&[(0x2000, 0x20), (0x4000, 2)]).banks(),
        [0, 0x41]
    );
    assert_eq!(cartridge.set(&[(0x6000, 1)]).banks(), [0x40, 0x41]);
}

#[test]
fn an_mbc1_multicart_is_known_by_its_second_header() {
    let mut file = rom(1, 64, 0);
    write_header(&mut file[16 * ROM_BANK_SIZE..], 1, 16, 0);
    let mut cartridge = Cartridge::new(file).unwrap();
    assert_eq!(
        cartridge
            .set(&[(0x2000, 0x12), (0x4000, 1), (0x6000, 1)])
            .banks(),
        [0x10, 0x12]
    );
}

#[test]
fn mbc2_saves_load_in_each_layout() {
    let nibbles: Vec<u8> = (0..512).map(|i| (i * 7 % 16) as u8).collect();
    let packed = nibbles
        .chunks(2)
        .map(|pair| pair[0] | pair[1] << 4)
        .collect();
    for file in [nibbles.clone(), packed, nibbles.repeat(16)] {
        let mut cartridge = cartridge(6, 4, 0);
        assert_eq!(cartridge.load_battery(&file, NOW), None);
        cartridge.set(&[(0, 0x0A)]);
        assert!(
            (0xA200..)
                .zip(&nibbles)
                .all(|(address, nibble)| cartridge.get(address) == nibble | 0xF0)
        );
        assert_eq!(cartridge.battery(NOW).len(), 512);
    }
}

#[test]
fn mbc30_reaches_all_its_banks() {
    let mut cartridge = cartridge(0x10, 256, 5);
    assert_eq!(cartridge.set(&[(0x2000, 0x80)]).banks(), [0, 0x80]);
    assert_eq!(cartridge.set(&[(0x2000, 0xFF)]).banks(), [0, 0xFF]);
    cartridge.set(&[
        (0, 0x0A),
        (0x4000, 7),
        (0xA000, 7),
        (0x4000, 3),
        (0xA000, 3),
    ]);
    assert_eq!(cartridge.set(&[(0x4000, 7)]).get(0xA000), 7);
}

#[test]
fn the_clock_carries_halts_and_wraps() {
    let mut cartridge = cartridge(0x10, 4, 3);
    assert_eq!(cartridge.wait(61 * SECOND).clock(), [1, 1, 0, 0, 0]);
    assert_eq!(
        cartridge
            .set_clock([59, 59, 23, 255, 1])
            .wait(SECOND)
            .clock(),
        [0, 0, 0, 0, 0x80]
    );
    assert_eq!(
        cartridge
            .set_clock([5, 0, 0, 0, 0x40])
            .wait(9 * SECOND)
            .clock(),
        [5, 0, 0, 0, 0x40]
    );
    assert_eq!(
        cartridge
            .set_clock([62, 63, 31, 0, 0])
            .wait(62 * SECOND)
            .clock(),
        [0, 0, 31, 0, 0]
    );
}

#[test]
fn the_clock_runs_on_between_plays() {
    let file = cartridge(0x10, 4, 3)
        .set_clock([10, 20, 3, 4, 0])
        .battery(NOW);
    assert_eq!(file.len(), 0x8000 + 48);
    for length in [file.len(), file.len() - 4] {
        let mut later = cartridge(0x10, 4, 3);
        assert_eq!(later.load_battery(&file[..length], NOW + 86_400 + 61), None);
        later.power_cycle();
        assert_eq!(later.clock(), [11, 21, 3, 5, 0]);
    }
}

#[test]
fn ram_survives_any_footer() {
    let unknown = |size| Some(BatteryWarning::UnknownFooter(size));
    for (footer, warning) in [
        (vec![], None),
        (vec![0xFF; 0x8000], None),
        (vec![0x5A; 48], unknown(48)),
        (vec![1, 2, 3], unknown(3)),
    ] {
        let mut cartridge = cartridge(0x10, 4, 3);
        assert_eq!(
            cartridge.load_battery(&[vec![42; 0x8000], footer].concat(), NOW),
            warning
        );
        assert_eq!(cartridge.battery(NOW)[..0x8000], [42; 0x8000]);
        assert_eq!(cartridge.clock(), [0; 5]);
    }
    let short = cartridge(3, 4, 2).load_battery(&[1; 10], NOW);
    assert_eq!(
        short,
        Some(BatteryWarning::TooShort {
            found: 10,
            expected: 0x2000
        })
    );
}

#[test]
fn only_a_real_change_dates_the_battery_file() {
    let mut cartridge = cartridge(0x10, 4, 3);
    assert!(
        !cartridge
            .set(&[(0xA000, 1)])
            .wait(5 * SECOND)
            .take_battery_changed()
    );
    assert!(
        cartridge
            .set(&[(0, 0x0A), (0xA000, 1)])
            .take_battery_changed()
    );
    assert!(!cartridge.set(&[(0xA000, 1)]).take_battery_changed());
}

#[test]
fn mbc5_has_nine_bank_bits_and_a_motor() {
    let mut cartridge = cartridge(0x1E, 512, 3);
    assert_eq!(cartridge.set(&[(0x2000, 0)]).banks(), [0, 0]);
    assert_eq!(
        cartridge.set(&[(0x2000, 5), (0x3000, 1)]).banks(),
        [0, 0x105]
    );
    cartridge
        .set(&[(0x4000, 9)])
        .wait(100)
        .set(&[(0x4000, 1)])
        .wait(300);
    assert_eq!(
        (cartridge.take_rumble(), cartridge.take_rumble()),
        (0.25, 0.0)
    );
}

#[test]
fn mbc7_latches_the_tilt_once_per_erase() {
    let mut cartridge = cartridge(0x22, 4, 0);
    let read = |cartridge: &mut Cartridge| {
        [0xA030, 0xA020, 0xA050, 0xA040].map(|address| cartridge.get(address))
    };
    cartridge.set_tilt(1.0, -0.5);
    cartridge
        .set(&[(0, 0x0A), (0x4000, 0x40), (0xA000, 0x55), (0xA010, 0xAA)])
        .set_tilt(0.0, 0.0);
    assert_eq!(
        read(cartridge.set(&[(0xA010, 0xAA)])),
        [0x81, 0x60, 0x82, 0x08]
    );
    assert_eq!(
        read(cartridge.set(&[(0xA000, 0x55), (0xA010, 0xAA)])),
        [0x81, 0xD0, 0x81, 0xD0]
    );
}

#[test]
fn the_eeprom_is_written_only_once_enabled() {
    let mut cartridge = cartridge(0x22, 4, 0);
    cartridge.set(&[(0, 0x0A), (0x4000, 0x40)]);
    let (enable, write, read) = (0x4C0, 0x503_BEEF, 0x603_0000);
    cartridge.exchange(write, 27);
    assert_eq!(cartridge.exchange(read, 27), 0xFFFF);
    cartridge.exchange(enable, 11);
    cartridge.exchange(write, 27);
    assert_eq!(cartridge.exchange(read, 27), 0xBEEF);
    assert_eq!(cartridge.battery(NOW)[6..8], [0xEF, 0xBE]);
}

#[test]
fn huc1_swaps_its_ram_for_the_infrared_port() {
    let mut cartridge = cartridge(0xFF, 64, 3);
    assert_eq!(
        cartridge
            .set(&[(0x2000, 0x3F), (0xA000, 9), (0, 0x0E), (0xA000, 1)])
            .get(0xA000),
        0xC0
    );
    assert_eq!(
        (cartridge.set(&[(0, 0)]).get(0xA000), cartridge.banks()),
        (9, [0, 0x3F])
    );
}

#[test]
fn huc3_keeps_time_across_plays() {
    let mut first = cartridge(0xFE, 4, 3);
    // A minute to midnight, $59F, on day 2.
    first.command([0x40, 0x50, 0x3F, 0x39, 0x35, 0x32, 0x30, 0x30, 0x61]);
    let file = first.wait(40 * SECOND).battery(NOW);
    let mut second = cartridge(0xFE, 4, 3);
    assert_eq!(second.load_battery(&file, NOW + 70), None);
    second.wait(10 * SECOND).command([0x60, 0x40, 0x50]);
    assert_eq!(second.command([0x10; 6]), [1, 0, 0, 3, 0, 0]);
    assert_eq!(second.command([0x62]), [1]);
}

#[test]
fn mmm01_starts_in_its_menu_and_then_locks_in_a_game() {
    let mut file = rom(1, 32, 0);
    write_header(&mut file[30 * ROM_BANK_SIZE..], 0x0B, 32, 0);
    let mut menu_first = file.clone();
    menu_first.rotate_right(2 * ROM_BANK_SIZE);
    for file in [file, menu_first] {
        let mut cartridge = Cartridge::new(file).unwrap();
        assert_eq!(cartridge.banks(), [30, 31]);
        // The game of 8 banks that starts at bank 8.
        assert_eq!(
            cartridge
                .set(&[(0x2000, 8), (0x6000, 0x30), (0, 0x40)])
                .banks(),
            [8, 9]
        );
        assert_eq!(
            cartridge
                .set(&[(0, 0), (0x6000, 0), (0x2000, 0x17)])
                .banks(),
            [8, 15]
        );
        cartridge.power_cycle();
        assert_eq!(cartridge.banks(), [30, 31]);
    }
}

#[test]
fn the_camera_dithers_its_picture_into_tiles() {
    let mut cartridge = cartridge(0xFC, 64, 4);
    let bars: Vec<u8> = (0..CAMERA_WIDTH * CAMERA_HEIGHT)
        .map(|i| [0, 100, 160, 250][i / 2 % 4])
        .collect();
    cartridge.set_camera_picture(&bars);
    cartridge.set(&[(0x4000, 0x10), (0xA002, 0x10)]);
    for (address, threshold) in (0xA006..0xA036).zip([64, 128, 192].into_iter().cycle()) {
        cartridge.set(&[(address, threshold)]);
    }
    let capture = (32_446 + 512 + 16 * 0x1000) * 8;
    assert_eq!(
        cartridge.set(&[(0xA000, 3)]).wait(capture - 8).get(0xA000),
        3
    );
    assert_eq!(cartridge.wait(8).get(0xA000), 2);
    cartridge.set(&[(0x4000, 0)]);
    assert_eq!(
        [0xA100, 0xA101, 0xAEFE, 0xAEFF].map(|address| cartridge.get(address)),
        [0xCC, 0xF0, 0xCC, 0xF0]
    );
}

#[test]
fn a_patch_changes_the_banks_that_match_and_no_clone() {
    let original = cartridge(1, 4, 0);
    let mut patched = original.clone();
    patched.patch_rom(0x4000, 99, Some(2));
    let first_bytes =
        |cartridge: &Cartridge| [0, 1, 2, 3].map(|bank| cartridge.rom()[bank * ROM_BANK_SIZE]);
    assert_eq!(
        (first_bytes(&patched), first_bytes(&original)),
        ([0, 1, 99, 3], [0, 1, 2, 3])
    );
}

#[test]
fn every_mapper_takes_any_writes_and_is_restored_by_its_state() {
    let mut random = Random::new(1);
    for cartridge_type in [
        0x09, 0x03, 0x06, 0x0D, 0x10, 0x1E, 0x22, 0xFC, 0xFE, 0xFF, 0x77,
    ] {
        let fresh = cartridge(cartridge_type, 16, 3);
        let (mut original, mut copy) = (fresh.clone(), fresh.clone());
        for step in 0..3000 {
            let mut bytes = [0; 4];
            random.fill(&mut bytes);
            let address = u16::from_le_bytes([bytes[0], bytes[1] & 0xF1]);
            let value = [bytes[2], bytes[2] & 0x0F, 0x0A, 0x40][usize::from(bytes[3] % 4)];
            for cartridge in [&mut original, &mut copy] {
                cartridge
                    .set(&[(address, value)])
                    .wait(u64::from(bytes[3]) << 14);
            }
            assert_eq!(
                (copy.get(address | 0xA000), copy.banks()),
                (original.get(address | 0xA000), original.banks())
            );
            if step % 100 == 0 {
                copy = fresh.clone();
                copy.transfer(&mut Archive::Loading {
                    records: &original.state(),
                    fault: &mut None,
                });
                let writes = original.mapper.restoring_writes();
                assert_eq!(fresh.clone().set(&writes).banks(), original.banks());
            }
        }
        assert_eq!(copy.state(), original.state());
    }
}
