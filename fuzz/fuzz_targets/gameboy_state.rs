//! A damaged state, ours or BESS, or any battery file, is refused or runs.
#![no_main]

use std::sync::LazyLock;
use tritboy_gameboy::{Cartridge, Config, Events, GameBoy, Model};

/// MBC2, MBC3 with its clock, MBC5, MBC7, the camera and HuC3.
const CARTRIDGE_TYPES: [u8; 6] = [0x06, 0x10, 0x1E, 0x22, 0xFC, 0xFE];

struct Sample {
    gameboy: GameBoy,
    state: Vec<u8>,
    /// Where the state has something other than bulk memory and pixels.
    fields: Vec<usize>,
}

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let models = [Model::Dmg, Model::Cgb, Model::Sgb].into_iter().cycle();
    let sample = |(cartridge_type, model)| {
        let mut rom = vec![0; 0x8000];
        (rom[0x143], rom[0x147], rom[0x149]) = (0x80, cartridge_type, 2);
        let cartridge = Cartridge::new(rom).expect("the ROM is whole");
        let mut gameboy =
            GameBoy::new(cartridge, &Config::new(model)).expect("no boot ROM is given");
        gameboy.run(20_000, Events::empty());
        let state = gameboy.save_state();
        let is_name = |at: usize| {
            state[at..at + 2].iter().all(u8::is_ascii_lowercase) && state[at + 3..at + 6] == [0; 3]
        };
        let names = (0..state.len() - 16).filter(|&at| is_name(at));
        let bess = state.len() - 400..state.len();
        let fields = names.flat_map(|at| at..at + 14).chain(bess).collect();
        Sample {
            gameboy,
            state,
            fields,
        }
    };
    CARTRIDGE_TYPES
        .into_iter()
        .zip(models)
        .map(sample)
        .collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(([which, kind], damage)) = bytes.split_first_chunk() else {
        return;
    };
    let sample = &SAMPLES[usize::from(*which) % SAMPLES.len()];
    let (mut gameboy, mut state) = (sample.gameboy.clone(), sample.state.clone());
    for &[low, high, value] in damage.as_chunks().0 {
        let field = usize::from(u16::from_le_bytes([low, high])) % sample.fields.len();
        state[sample.fields[field]] = value;
    }
    match kind % 4 {
        0 => {
            let file = [&[0; 0x2000][..usize::from(*kind & 0x80) * 64], damage].concat();
            gameboy.cartridge_mut().load_battery(&file, 1 << 31);
        }
        // Without our own mark, only the BESS blocks are read.
        1 => state[0] = 0,
        _ => {}
    }
    if kind % 4 == 0 || gameboy.load_state(&state).is_ok() {
        gameboy.set_sample_rate(Some(48_000.0));
        gameboy.run(gameboy.cycles() + 10_000, Events::empty());
        gameboy.cartridge().battery(1 << 31);
        gameboy.save_state();
    }
});
