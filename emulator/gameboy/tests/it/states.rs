//! Saved states: exact at any cycle, and harmless when they are wrong.

use crate::programs::{Random, assert_same_state, console, random_rom, rom};
use tritboy_gameboy::{CYCLES_PER_FRAME, Events, Model, StateError};

#[test]
fn a_run_saved_and_loaded_at_any_cycle_goes_on_as_one_that_was_not() {
    for seed in 0..160 {
        let (rom, model, mut random) = (
            random_rom(seed),
            Model::ALL[seed as usize % 8],
            Random::new(seed),
        );
        let (mut straight, mut resumed) = (console(&rom, model, true), console(&rom, model, true));
        let mut until = 150_000;
        for _ in 0..6 {
            until += random.below(60_000);
            resumed.run(until, Events::empty());
            let state = resumed.save_state();
            resumed = console(&rom, model, true);
            resumed.load_state(&state).unwrap();
        }
        until += random.below(CYCLES_PER_FRAME);
        straight.run(until, Events::empty());
        resumed.run(until, Events::empty());
        assert!(straight.picture() == resumed.picture(), "seed {seed}");
        assert_same_state(&straight, &resumed, &format!("seed {seed}"));
    }
}

#[test]
fn a_wrong_state_is_refused_and_changes_nothing() {
    let game = random_rom(1);
    let mut gameboy = console(&game, Model::Cgb, true);
    let early = gameboy.save_state();
    gameboy.run(300_000, Events::empty());
    let before = gameboy.save_state();

    let other_model = console(&game, Model::Dmg, true).save_state();
    let other_rom = console(&rom(&[1, 2, 3], true), Model::Cgb, true).save_state();
    assert_eq!(
        gameboy.load_state(&other_model),
        Err(StateError::OtherModel(Model::Dmg))
    );
    assert_eq!(gameboy.load_state(&other_rom), Err(StateError::OtherRom));
    assert_eq!(
        gameboy.load_state(&early[..early.len() / 2]),
        Err(StateError::Truncated)
    );
    assert_eq!(
        gameboy.load_state(b"not a state at all"),
        Err(StateError::NotAState)
    );
    assert!(gameboy.save_state() == before);
}

#[test]
fn a_damaged_state_is_refused_or_runs() {
    let (mut refused, mut ran) = (0, 0);
    for seed in 0..24 {
        let (rom, model, mut random) = (
            random_rom(seed),
            Model::ALL[seed as usize % 8],
            Random::new(seed),
        );
        let mut gameboy = console(&rom, model, true);
        gameboy.run(200_000 + random.below(CYCLES_PER_FRAME), Events::empty());
        let state = gameboy.save_state();
        // The values of the short fields, which is where the chips' counters are.
        let short_field = |&at: &usize| {
            state[at - 1].is_ascii_lowercase()
                && (1..=8).contains(&state[at])
                && state[at + 1..at + 4] == [0; 3]
        };
        let fields: Vec<usize> = (1..state.len() - 12).filter(short_field).collect();
        for _ in 0..150 {
            let mut damaged = state.clone();
            for _ in 0..3 {
                let field = fields[random.below(fields.len() as u64) as usize];
                damaged[field + 4 + random.below(state[field].into()) as usize] = random.byte();
            }
            let mut copy = gameboy.clone();
            copy.set_sample_rate(Some(48_000.0));
            match copy.load_state(&damaged) {
                Ok(()) => {
                    let until = copy.cycles() + CYCLES_PER_FRAME;
                    copy.run(until, Events::empty());
                    assert!(copy.cycles() >= until);
                    copy.save_state();
                    ran += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 100 && ran > 100, "{refused} refused, {ran} ran");
}

/// Counts in BC for ever, and counts frames at $C000 and in cartridge RAM.
fn counting_rom() -> Vec<u8> {
    let enable_ram = [0x3E, 0x0A, 0xEA, 0, 0];
    let code = [
        0x21, 0, 0xC0, 0x36, 0, 0x3E, 1, 0xE0, 0xFF, 0xFB, 0x03, 0x18, 0xFD,
    ];
    let mut rom = rom(&[&enable_ram[..], &code].concat(), true);
    rom[0x40..0x46].copy_from_slice(&[0x34, 0x7E, 0xEA, 0, 0xA0, 0xD9]);
    rom
}

/// The fixtures were saved at cycle 400,000 by the first release, and must never be remade.
#[test]
fn states_in_format_1_still_load() {
    let fixtures: [(Model, &[u8]); 2] = [
        (Model::Cgb, include_bytes!("../fixtures/format-1-cgb.state")),
        (Model::Sgb, include_bytes!("../fixtures/format-1-sgb.state")),
    ];
    for (model, state) in fixtures {
        let mut loaded = console(&counting_rom(), model, true);
        loaded.load_state(state).unwrap();
        assert!((400_000..400_024).contains(&loaded.cycles()));
        let [loaded, straight] =
            [loaded, console(&counting_rom(), model, true)].map(|mut gameboy| {
                gameboy.run(1_000_000, Events::empty());
                (
                    gameboy.registers(),
                    gameboy.peek(0xC000),
                    gameboy.peek(0xA000),
                )
            });
        assert_eq!(loaded, straight);
        assert!(loaded.1 >= 14 && loaded.1 == loaded.2);
    }
}
