//! Saved states, and the machine on random programs.

use tritboy_sbtcvm::{Config, Devices, Machine, MouseButton, Picture, StateError};
use tritboy_ternary::{Cell, Opcode, Rom, Word, mnemonics, port};

use crate::{machine, picture, rom};

/// Goes round for ever, using every device.
fn busy() -> Machine {
    let mut config = Config::new(rom(
        "out 500 30; say 100 membak 2 self; out 6 99; say 1 start;
         ioread1 52; iowrite1 501; iowrite1 505; iowrite1 204; iowrite1 700; iowrite1 3; iowrite1 9000; s2push;
         ioread1 1100; iowrite1 502; iowrite1 506; iowrite1 205; show 521; show 300; show 301; show 4; show 101;
         s3pop; expass; out 525 3; goto @26",
    ));
    config.coprocessor_rom = rom("ioread1 52; iowrite1 1100; iowrite1 214; iowrite1 215; goto @0");
    (config.coprocessor_runs, config.seed) = (true, 5);
    let mut machine = Machine::new(config);
    machine.set_sample_rate(Some(48_000.0));
    machine.type_text("some keys");
    machine.end_input();
    machine.run(2);
    machine.move_mouse(9, 9);
    (0..9).for_each(|press| machine.mouse_button(MouseButton::Left, press % 2 == 0));
    machine
}

/// Everything that a host can see of some cycles.
fn observe(machine: &mut Machine, cycles: u64) -> (String, Vec<[i16; 2]>, Picture, Vec<u8>) {
    machine.take_text();
    machine.take_samples();
    machine.run(cycles);
    (
        machine.take_text(),
        machine.take_samples(),
        picture(machine),
        machine.save_state(),
    )
}

#[test]
fn a_loaded_run_goes_on_exactly_from_any_cycle() {
    let (mut original, mut other) = (busy(), busy());
    for cycle in 0..260 {
        other.load_state(&original.save_state()).unwrap();
        assert!(
            observe(&mut other, 230) == observe(&mut original.clone(), 230),
            "cycle {cycle}"
        );
        original.run(1);
    }
}

#[test]
fn single_steps_add_up_to_a_run() {
    let (mut stepped, mut straight) = (busy(), busy());
    (0..3000).for_each(|_| _ = stepped.run(1));
    straight.run(3000);
    assert!(
        stepped.take_samples() == straight.take_samples()
            && stepped.save_state() == straight.save_state()
    );
}

/// The file was saved by `busy` after 250 more cycles, and must load in every later release.
#[test]
fn a_version_1_state_still_loads() {
    let (mut loaded, mut original) = (busy(), busy());
    original.run(250);
    loaded
        .load_state(include_bytes!("version-1.state"))
        .unwrap();
    assert!(observe(&mut loaded, 1000) == observe(&mut original, 1000));
}

#[test]
fn bad_states_are_refused_without_harm() {
    let mut target = busy();
    let before = target.save_state();
    let mut bare = Config::new(rom("stop"));
    bare.devices = Devices::Bare;
    let mut newer = before.clone();
    newer[16] = 2;

    assert_eq!(target.load_state(b"BESS"), Err(StateError::NotAState));
    assert_eq!(target.load_state(&newer), Err(StateError::Version(2)));
    assert_eq!(
        target.load_state(&machine("stop").save_state()),
        Err(StateError::OtherProgram)
    );
    assert_eq!(
        machine("stop").load_state(&Machine::new(bare).save_state()),
        Err(StateError::OtherDevices)
    );
    for length in 16..before.len() {
        assert_eq!(
            target.load_state(&before[..length]),
            Err(StateError::Damaged)
        );
    }
    assert!(target.save_state() == before);
}

#[test]
fn a_state_that_no_run_could_reach_is_refused() {
    let mut target = machine("out 500 30; goto @2");
    target.run(20);
    let state = target.save_state();
    let mut load_with = |at: usize, bytes: &[u8]| {
        let mut altered = state[..state.len() - 4].to_vec();
        altered[at..][..bytes.len()].copy_from_slice(bytes);
        altered.extend(crc32fast::hash(&altered).to_le_bytes());
        target.load_state(&altered)
    };
    let cycles = 27;
    assert_eq!(load_with(cycles, &[0x10; 8]), Ok(()));
    assert_eq!(load_with(cycles, &[0xFF; 8]), Err(StateError::Damaged));
    // The plotter's mode, that it is on, and its active surface.
    let plotter = state
        .windows(3)
        .rposition(|bytes| bytes == [30, 1, 13])
        .unwrap();
    assert_eq!(load_with(plotter + 2, &[14]), Err(StateError::Damaged));
}

fn next(seed: &mut u64) -> usize {
    *seed = seed
        .wrapping_mul(6364136223846793005)
        .wrapping_add(1442695040888963407);
    (*seed >> 33) as usize
}

#[test]
fn an_altered_state_with_a_good_checksum_is_refused_or_runs() {
    let state = include_bytes!("version-1.state");
    let (mut seed, mut accepted) = (1, 0);
    for _ in 0..600 {
        let mut altered = state[..state.len() - 4].to_vec();
        // Most of a state is the TTY's screen, so aim at what is before and after it.
        let at = [
            18 + next(&mut seed) % 700,
            altered.len() - 1 - next(&mut seed) % 1200,
        ][next(&mut seed) % 2];
        altered[at] = [0xFF, 0x7F, 0x80, next(&mut seed) as u8][next(&mut seed) % 4];
        altered.extend(crc32fast::hash(&altered).to_le_bytes());
        let mut machine = busy();
        if machine.load_state(&altered).is_ok() {
            accepted += 1;
            let (.., picture, _) = observe(&mut machine, 300);
            assert_eq!(picture.pixels.len(), picture.width * picture.height);
        }
    }
    assert!((100..550).contains(&accepted), "{accepted}");
}

#[test]
fn random_programs_run_and_their_states_reload() {
    let opcodes: Vec<Opcode> = mnemonics()
        .map(|(_, opcode, _)| opcode)
        .filter(|&opcode| opcode != Opcode::Stop)
        .collect();
    let ports: Vec<i32> = port::names().map(|(_, port)| port).collect();
    let mut seed = 3;
    for _ in 0..150 {
        let mut cells = Vec::new();
        for _ in 0..400 {
            let value = [
                30,
                31,
                9841,
                -9841,
                next(&mut seed) as i32 % 27 - 13,
                next(&mut seed) as i32,
            ][next(&mut seed) % 6];
            cells.extend(
                [
                    (Opcode::SetReg1, value),
                    (
                        [Opcode::IoWrite1, Opcode::IoWrite1, Opcode::IoRead2][next(&mut seed) % 3],
                        ports[next(&mut seed) % ports.len()],
                    ),
                    (
                        opcodes[next(&mut seed) % opcodes.len()],
                        next(&mut seed) as i32 % 1600 - 9841,
                    ),
                    (Opcode::ExPass, 0),
                ]
                .map(|(opcode, data)| Cell {
                    inst: opcode.encode(),
                    data: Word::wrapping(data),
                }),
            );
        }
        let mut config = Config::new(Rom::new(cells).unwrap());
        config.coprocessor_rom = config.rom.clone();
        let mut machine = Machine::new(config);
        machine.end_input();
        machine.set_sample_rate(Some(8000.0));
        let (.., state) = observe(&mut machine, 3000);
        machine.load_state(&state).unwrap();
        assert!(machine.save_state() == state);
    }
}
