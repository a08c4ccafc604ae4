use crate::{
    CYCLES_PER_FRAME, Cartridge, Config, Events, GameBoy, Model, StateError, random::Random,
};

/// A console in the middle of a program that uses banks, the clock, sound, the timer and scrolling.
fn running(model: Model) -> GameBoy {
    let mut rom = vec![0; 0x10000];
    Random::new(1).fill(&mut rom[0x104..0x134]);
    rom[0x100..0x103].copy_from_slice(&[0xC3, 0x50, 0x01]); // jp $0150
    rom[0x150..0x154].copy_from_slice(&[0x76, 0x00, 0x18, 0xFC]); // halt; nop; jr $0150
    rom[0x143..0x14C].copy_from_slice(&[0x80, 0, 0, 3, 0x10, 1, 3, 0, 0x33]);
    rom[0xC000] = 33;
    let mut gameboy = GameBoy::new(Cartridge::new(rom).unwrap(), &Config::new(model)).unwrap();
    #[rustfmt::skip]
    let writes = [
        (0x0000, 0x0A), (0x4000, 0x09), (0xA000, 42), (0x6000, 1), (0x4000, 2), (0xA123, 7), (0x2000, 3),
        (0xFF70, 5), (0xD456, 8), (0xFF06, 9), (0xFF43, 3), (0xFF17, 0xA3), (0xFF35, 0x5A), (0xFE10, 11),
        (0xFF68, 0x82), (0xFF69, 0x1F), (0xFF69, 0x00), (0x9800, 4), (0xFF47, 0xE4),
    ];
    writes
        .into_iter()
        .for_each(|(address, value)| gameboy.poke(address, value));
    gameboy.run(3 * CYCLES_PER_FRAME + 20_000, Events::empty());
    gameboy
}

/// A state as another emulator's would be: the same blocks, after bytes that mean nothing to us.
fn foreign_state(gameboy: &mut GameBoy) -> Vec<u8> {
    let mut state = gameboy.save_state();
    state[..4].copy_from_slice(b"SAME");
    state
}

fn fresh(like: &GameBoy, model: Model) -> GameBoy {
    let cartridge = Cartridge::new(like.cartridge().rom().to_vec()).unwrap();
    GameBoy::new(cartridge, &Config::new(model)).unwrap()
}

#[test]
fn the_blocks_alone_restore_a_console() {
    for &model in Model::ALL {
        let mut original = running(model);
        let mut copy = fresh(&original, model);
        copy.load_state(&foreign_state(&mut original)).unwrap();
        assert_eq!(
            (copy.registers(), copy.is_asleep()),
            (original.registers(), true)
        );
        // STAT's mode is left out, and NR52's channels, which BESS does not restart.
        for address in (0..=0xFFFF).filter(|address| !matches!(address, 0xFF26 | 0xFF41)) {
            assert_eq!(
                copy.peek(address),
                original.peek(address),
                "{model} {address:04X}"
            );
        }
        for gameboy in [&mut copy, &mut original] {
            gameboy.poke(0x4000, 9);
            assert_eq!(gameboy.peek(0xA000), 42);
            gameboy.run(gameboy.cycles() + 2 * CYCLES_PER_FRAME, Events::empty());
        }
        assert!(copy.picture() == original.picture(), "{model}");
    }
}

#[test]
fn another_rom_or_family_is_refused() {
    let mut original = running(Model::CgbC);
    let state = foreign_state(&mut original);
    assert_eq!(fresh(&original, Model::Agb).load_state(&state), Ok(()));
    assert_eq!(
        fresh(&original, Model::Dmg).load_state(&state),
        Err(StateError::OtherModel(Model::CgbC))
    );
    let mut other = GameBoy::new(
        Cartridge::new(vec![1; 0x8000]).unwrap(),
        &Config::new(Model::CgbC),
    )
    .unwrap();
    assert_eq!(other.load_state(&state), Err(StateError::OtherRom));
}

#[test]
fn damaged_blocks_are_refused_or_run() {
    let mut random = Random::new(2);
    for model in [Model::Sgb, Model::Cgb] {
        let mut gameboy = running(model);
        let (state, untouched) = (foreign_state(&mut gameboy), gameboy.save_state());
        let mut refused = 0;
        for _ in 0..150 {
            let (mut damaged, mut copy) = (state.clone(), gameboy.clone());
            for _ in 0..3 {
                damaged[state.len() - 1 - usize::from(random.byte()) * 3 / 2] = random.byte();
            }
            if copy.load_state(&damaged).is_ok() {
                copy.run(copy.cycles() + CYCLES_PER_FRAME, Events::empty());
            } else {
                refused += 1;
                assert!(copy.save_state() == untouched);
            }
        }
        assert!((20..140).contains(&refused), "{refused}");
    }
}
