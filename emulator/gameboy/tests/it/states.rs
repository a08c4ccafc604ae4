//! Saved states: exact at any cycle, and harmless when they are wrong.

use crate::programs::{Random, assert_same_state, console, random_rom, rom};
use std::ops::Range;
use tritboy_gameboy::{CYCLES_PER_FRAME, Cartridge, Config, Events, GameBoy, Model, StateError};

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
fn a_state_from_inside_a_boot_rom_asks_for_it() {
    let (game, mut config) = (rom(&[], false), Config::new(Model::Dmg));
    config.boot_rom = Some(vec![0; 0x100]);
    let mut booting = GameBoy::new(Cartridge::new(game.clone()).unwrap(), &config).unwrap();
    let own = booting.save_state();
    let foreign = [b"SAME", &own[4..]].concat();
    for state in [own, foreign] {
        assert_eq!(booting.load_state(&state), Ok(()));
        assert_eq!(
            console(&game, Model::Dmg, true).load_state(&state),
            Err(StateError::NeedsBootRom)
        );
    }
}

/// The values in `within` that are single numbers, at any depth; `None` if it is not all records.
fn numbers_in(state: &[u8], within: Range<usize>) -> Option<Vec<Range<usize>>> {
    let (mut numbers, mut at) = (Vec::new(), within.start);
    while at < within.end {
        let name = state.get(at + 1..at + 1 + usize::from(state[at]))?;
        name.first().filter(|first| first.is_ascii_lowercase())?;
        let start = at + 1 + name.len() + 4;
        let length = u32::from_le_bytes(*state[start - 4..].first_chunk()?) as usize;
        at = Some(start + length).filter(|&end| end <= within.end)?;
        match length {
            1..=8 => numbers.push(start..at),
            _ => numbers.extend(numbers_in(state, start..at).unwrap_or_default()),
        }
    }
    Some(numbers)
}

/// A console in the middle of a random program, its state, and where that has numbers.
fn state_to_damage(seed: u64) -> (GameBoy, Vec<u8>, Vec<Range<usize>>) {
    let mut gameboy = console(&random_rom(seed), Model::ALL[seed as usize % 8], true);
    gameboy.run(
        200_000 + Random::new(seed).below(CYCLES_PER_FRAME),
        Events::empty(),
    );
    gameboy.set_sample_rate(Some(48_000.0));
    let state = gameboy.save_state();
    let length = u32::from_le_bytes(*state[16..].first_chunk().unwrap()) as usize;
    let numbers = numbers_in(&state, 20..20 + length).unwrap();
    assert!(numbers.len() > 200);
    (gameboy, state, numbers)
}

/// Returns whether the state was accepted, in which case it has run for a frame.
fn loads_and_runs(gameboy: &GameBoy, state: &[u8]) -> bool {
    let mut copy = gameboy.clone();
    let accepted = copy.load_state(state).is_ok();
    if accepted {
        let until = copy.cycles() + CYCLES_PER_FRAME;
        copy.run(until, Events::empty());
        assert!(copy.cycles() >= until);
        copy.save_state();
    }
    accepted
}

#[test]
fn a_damaged_state_is_refused_or_runs() {
    let mut ran = 0;
    for seed in 0..24 {
        let ((gameboy, state, numbers), mut random) = (state_to_damage(seed), Random::new(seed));
        for _ in 0..150 {
            let mut damaged = state.clone();
            for _ in 0..3 {
                let number = &numbers[random.below(numbers.len() as u64) as usize];
                damaged[number.start + random.below(number.len() as u64) as usize] = random.byte();
            }
            ran += usize::from(loads_and_runs(&gameboy, &damaged));
        }
    }
    assert!((100..3500).contains(&ran), "{ran}");
}

/// Random bytes hardly ever make a time of 0, or the one that means "never".
#[test]
fn a_state_with_any_number_at_an_extreme_is_refused_or_runs() {
    for seed in [1, 6] {
        let (gameboy, state, numbers) = state_to_damage(seed);
        let mut ran = 0;
        for number in &numbers {
            let extremes: &[u64] = match number.len() {
                8 => &[0, 1 << 60, u64::MAX / 4],
                _ => &[0, u64::MAX],
            };
            for extreme in extremes {
                let mut damaged = state.clone();
                damaged[number.clone()].copy_from_slice(&extreme.to_le_bytes()[..number.len()]);
                ran += usize::from(loads_and_runs(&gameboy, &damaged));
            }
        }
        assert!(ran > numbers.len(), "{ran}");
    }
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
