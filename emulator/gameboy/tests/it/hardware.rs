//! Hardware behaviour that games are known to depend on, and the console's controls.

use crate::programs::{Random, assert_same_state, console, rom};
use tritboy_gameboy::{
    AccessKind, Buttons, CYCLES_PER_FRAME, CYCLES_PER_SECOND, Cartridge, Config, Events, GameBoy,
    Model,
};

const BREAK: u8 = 0x40;

fn run_to_break(rom: &[u8], model: Model) -> GameBoy {
    let mut gameboy = console(rom, model, true);
    assert_eq!(
        gameboy.run(CYCLES_PER_SECOND, Events::BREAKPOINT),
        Events::BREAKPOINT
    );
    gameboy
}

/// `ldh a,[LY]; cp line; jr nz` back.
fn wait_for_line(line: u8) -> [u8; 6] {
    [0xF0, 0x44, 0xFE, line, 0x20, 0xFA]
}

#[test]
fn writing_stat_in_vblank_requests_an_interrupt_on_a_dmg_only() {
    let code = [
        &wait_for_line(150)[..],
        &[0xAF, 0xE0, 0x0F, 0xE0, 0x41, BREAK],
    ]
    .concat();
    assert_eq!(
        run_to_break(&rom(&code, false), Model::Dmg).peek(0xFF0F) & 2,
        2
    );
    assert_eq!(
        run_to_break(&rom(&code, false), Model::Cgb).peek(0xFF0F) & 2,
        0
    );
}

#[test]
fn vblank_that_comes_during_a_stat_dispatch_takes_the_vector() {
    // STAT is requested by hand, ever later in line 143, until VBlank overtakes its dispatch.
    let outcome = |delay: usize| {
        let setup = [0x3E, 3, 0xE0, 0xFF, 0x3E, 2, 0xE0, 0x0F];
        let code = [
            &wait_for_line(143)[..],
            &setup,
            &vec![0; delay],
            &[0xFB, 0, 0],
        ]
        .concat();
        let mut rom = rom(&code, false);
        (rom[0x40], rom[0x48]) = (BREAK, BREAK);
        let mut gameboy = console(&rom, Model::Dmg, true);
        while gameboy.registers().pc != 0x150 + code.len() as u16 - 1 {
            gameboy.step();
        }
        let vblank_before_dispatch = gameboy.peek(0xFF0F) & 1 != 0;
        gameboy.step();
        (vblank_before_dispatch, gameboy.registers().pc)
    };
    let outcomes: Vec<_> = (70..110).map(outcome).collect();
    assert_eq!(outcomes[0], (false, 0x48));
    assert_eq!(
        outcomes
            .iter()
            .filter(|&&outcome| outcome == (false, 0x40))
            .count(),
        4
    );
}

#[test]
fn pushing_over_ie_cancels_a_dispatch() {
    let code = [0x31, 0, 0, 0x3E, 4, 0xE0, 0xFF, 0xE0, 0x0F, 0xFB, 0, 0];
    let mut rom = rom(&code, false);
    rom[0] = BREAK;
    let mut gameboy = run_to_break(&rom, Model::Dmg);
    assert_eq!((gameboy.registers().pc, gameboy.peek(0xFF0F) & 4), (1, 4));
}

#[test]
fn an_empty_link_port_gives_ones_and_an_interrupt() {
    let code = [
        0x3E, 0x5A, 0xE0, 1, 0x3E, 0x81, 0xE0, 2, 0xF0, 2, 0x87, 0x38, 0xFB, BREAK,
    ];
    let mut gameboy = run_to_break(&rom(&code, false), Model::Dmg);
    assert_eq!((gameboy.peek(0xFF01), gameboy.peek(0xFF0F) & 8), (0xFF, 8));
    assert_eq!(gameboy.take_serial_output(), [0x5A]);
}

#[test]
fn the_first_frame_after_switching_on_is_never_shown() {
    // An all-black palette, and the LCD on for one frame at a time.
    let cycle = [
        &[0x3E, 0x91, 0xE0, 0x40][..],
        &wait_for_line(145),
        &[0xAF, 0xE0, 0x40, 0x18, 0xF1],
    ]
    .concat();
    let code = [&[0xAF, 0xE0, 0x40, 0x3D, 0xE0, 0x47][..], &cycle].concat();
    let mut gameboy = console(&rom(&code, false), Model::Dmg, true);
    for _ in 0..10 {
        assert_eq!(gameboy.run(CYCLES_PER_SECOND, Events::FRAME), Events::FRAME);
        assert!(
            gameboy
                .picture()
                .pixels
                .iter()
                .all(|&pixel| pixel == 0xFF_FFFF)
        );
    }
}

#[test]
fn power_on_ram_is_noise_that_the_seed_repeats() {
    let ram = |seed| {
        let mut config = Config::new(Model::Dmg);
        config.seed = seed;
        let mut gameboy = GameBoy::new(Cartridge::new(rom(&[], false)).unwrap(), &config).unwrap();
        (0xC000..0xE000)
            .map(|address| gameboy.peek(address))
            .collect::<Vec<_>>()
    };
    assert!(ram(0).iter().filter(|&&byte| byte == 0).count() < 100);
    assert!(ram(7) == ram(7) && ram(7) != ram(8));
}

#[test]
fn an_illegal_opcode_locks_the_cpu_but_frames_go_on() {
    let mut gameboy = console(
        &rom(&[0x3E, 1, 0xE0, 0xFF, 0xFB, 0xDD], false),
        Model::Cgb,
        true,
    );
    assert_eq!(
        gameboy.run(CYCLES_PER_FRAME * 2, Events::ILLEGAL_OPCODE),
        Events::ILLEGAL_OPCODE
    );
    let pc = gameboy.registers().pc;
    assert_eq!(gameboy.run(CYCLES_PER_SECOND, Events::FRAME), Events::FRAME);
    assert_eq!(
        (gameboy.locked_opcode(), gameboy.registers().pc),
        (Some(0xDD), pc)
    );
}

#[test]
fn stop_lasts_until_a_selected_button_is_pressed() {
    let mut gameboy = console(
        &rom(&[0x3E, 0x10, 0xE0, 0, 0x10, 0, BREAK], false),
        Model::Dmg,
        true,
    );
    assert!(
        gameboy
            .run(CYCLES_PER_SECOND, Events::BREAKPOINT)
            .is_empty()
    );
    gameboy.set_buttons(Buttons::LEFT);
    assert!(
        gameboy
            .run(2 * CYCLES_PER_SECOND, Events::BREAKPOINT)
            .is_empty()
    );
    assert_eq!(gameboy.peek(0xFF04), 0);
    gameboy.set_buttons(Buttons::A);
    assert_eq!(
        gameboy.run(3 * CYCLES_PER_SECOND, Events::BREAKPOINT),
        Events::BREAKPOINT
    );
}

#[test]
fn a_boot_rom_runs_from_zero_and_unmaps_itself() {
    for (model, size) in [(Model::Dmg, 0x100), (Model::Cgb, 0x900)] {
        // ld b,$77; then on to `ld a,1; ldh [$50],a` in the last bytes before $0100.
        let mut boot_rom = vec![0; size];
        boot_rom[..2].copy_from_slice(&[0x06, 0x77]);
        boot_rom[0xFC..0x100].copy_from_slice(&[0x3E, 1, 0xE0, 0x50]);
        let cartridge = Cartridge::new(rom(&[BREAK], true)).unwrap();
        let mut config = Config::new(model);
        config.boot_rom = Some(boot_rom);
        let mut gameboy = GameBoy::new(cartridge.clone(), &config).unwrap();
        assert_eq!((gameboy.registers().pc, gameboy.peek(0)), (0, 0x06));
        assert_eq!(
            gameboy.run(CYCLES_PER_FRAME, Events::BREAKPOINT),
            Events::BREAKPOINT
        );
        assert_eq!((gameboy.registers().b, gameboy.peek(0)), (0x77, 0));

        config.boot_rom = Some(vec![0; 300]);
        assert!(GameBoy::new(cartridge, &config).is_err());
    }
}

#[test]
fn a_watched_step_tells_which_accesses_were_blocked() {
    // Writes VRAM without a pause: blocked in mode 3 only.
    let mut gameboy = console(&rom(&[0xEA, 0, 0x80, 0x18, 0xFB], false), Model::Dmg, true);
    let mut writes = [0u32; 2];
    while gameboy.cycles() < CYCLES_PER_FRAME {
        gameboy.step_watching(&mut |access| {
            writes[usize::from(access.blocked)] += u32::from(access.kind == AccessKind::Write)
        });
    }
    let share = f64::from(writes[1]) / f64::from(writes[0] + writes[1]);
    assert!((share - 144.0 * 170.0 / 70_224.0).abs() < 0.02, "{share}");
}

#[test]
fn any_bytes_run_as_a_program() {
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let illegal = [
            0xD3, 0xDB, 0xDD, 0xE3, 0xE4, 0xEB, 0xEC, 0xED, 0xF4, 0xFC, 0xFD, 0x10, 0x76,
        ];
        let rom: Vec<u8> = (0..0x8000)
            .map(|_| random.byte())
            .map(|byte| if illegal.contains(&byte) { 0xE0 } else { byte })
            .collect();
        let [quick, plain] = [true, false].map(|shortcuts| {
            let mut gameboy = console(&rom, Model::ALL[seed as usize % 8], shortcuts);
            gameboy.run(2 * CYCLES_PER_FRAME, Events::empty());
            gameboy
        });
        assert_same_state(&quick, &plain, &format!("seed {seed}"));
    }
}
