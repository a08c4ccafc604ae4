//! Holds every shortcut to the plain model: the same frames, samples and state.
#![expect(
    clippy::disallowed_methods,
    clippy::disallowed_macros,
    reason = "the games and test ROMs are files"
)]

use crate::programs::{Random, assert_same_state, console, random_rom, raster_rom};
use std::path::{Path, PathBuf};
use tritboy_gameboy::{Buttons, CYCLES_PER_FRAME, Cartridge, Events, GameBoy, Model};

fn samples(gameboy: &mut GameBoy) -> Vec<[i16; 2]> {
    let mut samples = Vec::new();
    gameboy.drain_samples(&mut samples);
    samples
}

fn assert_same(pair: &mut [GameBoy; 2], what: &str) {
    let [quick, plain] = pair;
    assert_eq!(quick.cycles(), plain.cycles(), "{what}");
    let at = format!("{what}, cycle {}", quick.cycles());
    assert!(quick.picture() == plain.picture(), "pictures differ: {at}");
    assert!(samples(quick) == samples(plain), "samples differ: {at}");
    assert_same_state(quick, plain, &at);
}

fn pair(rom: &[u8], model: Model) -> [GameBoy; 2] {
    [true, false].map(|shortcuts| {
        let mut gameboy = console(rom, model, shortcuts);
        gameboy.set_sample_rate(Some(48_000.0));
        gameboy
    })
}

fn model_for(seed: u64) -> Model {
    [
        Model::Dmg,
        Model::Cgb,
        Model::CgbC,
        Model::Dmg,
        Model::Cgb,
        Model::Sgb,
        Model::Agb,
    ][seed as usize % 7]
}

fn compare_random_programs(rom: fn(u64) -> Vec<u8>, seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let (mut pair, mut random) = (pair(&rom(seed), model_for(seed)), Random::new(seed));
        let mut until = 150_000;
        for _ in 0..8 {
            until += random.below(100_000);
            pair.iter_mut()
                .for_each(|gameboy| _ = gameboy.run(until, Events::empty()));
            assert_same(&mut pair, &format!("seed {seed}"));
        }
    }
}

#[test]
fn random_programs_run_alike_with_and_without_shortcuts() {
    compare_random_programs(random_rom, 0..300);
}

#[test]
fn raster_effects_look_alike_with_and_without_shortcuts() {
    compare_random_programs(raster_rom, 0..300);
}

/// These switch the window's map just as a window with WX = 1 fetches its first tile.
#[test]
fn a_window_at_the_left_edge_fetches_in_its_own_dots() {
    compare_random_programs(raster_rom, 825..826);
    compare_random_programs(raster_rom, 877..878);
}

/// One write to WX both plans its line and moves the HBlank, back to where the last line had it.
#[test]
fn the_hblank_interrupt_follows_a_window_that_moves() {
    compare_random_programs(random_rom, 9629..9630);
}

#[test]
#[ignore = "takes minutes"]
fn many_more_random_programs_run_alike_with_and_without_shortcuts() {
    compare_random_programs(raster_rom, 300..10_000);
    compare_random_programs(random_rom, 300..10_000);
}

#[test]
fn a_program_cannot_tell_whether_video_and_sound_are_on() {
    for seed in 1000..1150 {
        let rom = random_rom(seed);
        let [with, without] = [true, false].map(|outputs| {
            let mut gameboy = console(&rom, model_for(seed), true);
            gameboy.set_video(outputs);
            gameboy.set_sample_rate(outputs.then_some(48_000.0));
            gameboy.run(10 * CYCLES_PER_FRAME, Events::empty());
            let memory: Vec<u8> = (0x8000..=0xFFFF)
                .map(|address| gameboy.peek(address))
                .collect();
            (gameboy.cycles(), gameboy.registers(), memory)
        });
        assert!(with == without, "seed {seed}");
    }
}

fn test_data() -> Option<PathBuf> {
    let folder = std::env::var_os("TRITBOY_TEST_DATA").map(PathBuf::from);
    if folder.is_none() {
        eprintln!("skipped the games and test ROMs: TRITBOY_TEST_DATA is not set");
    }
    folder
}

/// Compares after every `stride` frames, with Start and A pressed now and then. `is_over` is asked
/// at the end of each stride, and may end the run early.
fn compare_rom(
    path: &Path,
    model: Option<Model>,
    frames: u64,
    stride: u64,
    is_over: fn(&mut GameBoy) -> bool,
) {
    let rom = std::fs::read(path).unwrap();
    let model =
        model.unwrap_or_else(|| Model::for_header(Cartridge::new(rom.clone()).unwrap().header()));
    let mut pair = pair(&rom, model);
    for frame in 1..=frames {
        for gameboy in &mut pair {
            gameboy.set_buttons(match frame % 120 {
                60..66 => Buttons::START,
                90..96 => Buttons::A,
                _ => Buttons::empty(),
            });
            gameboy.run(frame * CYCLES_PER_FRAME, Events::empty());
        }
        assert!(
            pair[0].picture() == pair[1].picture(),
            "{}: frame {frame}",
            path.display()
        );
        if frame % stride == 0 {
            assert_same(&mut pair, &format!("{} on {model}", path.display()));
            if is_over(&mut pair[0]) {
                return;
            }
        }
    }
}

fn compare_games(frames: u64) {
    let Some(data) = test_data() else { return };
    let list = std::fs::read_to_string(data.join("games/games.tsv")).unwrap();
    let games: Vec<_> = list
        .lines()
        .skip(1)
        .filter_map(|row| row.split('\t').next())
        .collect();
    assert_eq!(games.len(), 16);
    for game in games {
        compare_rom(&data.join("games").join(game), None, frames, 20, |_| false);
    }
}

/// Whether a test ROM has given its verdict: DocBoy's at $FFF0, or Mooneye's in the registers.
fn has_verdict(gameboy: &mut GameBoy) -> bool {
    let registers = gameboy.registers();
    let told = [registers.b, registers.c, registers.d, registers.e];
    matches!(gameboy.peek(0xFFF0), 1 | 2)
        || matches!(told, [3, 5, 8, 13] | [0x42, 0x42, 0x42, 0x42])
}

/// Runs every `nth` row of every manifest to its verdict or its time limit, or for `most_frames`.
fn compare_test_roms(nth: usize, most_frames: u64) {
    let Some(data) = test_data() else { return };
    let mut compared = 0;
    for suite in std::fs::read_dir(data.join("test-roms")).unwrap() {
        let suite = suite.unwrap().path();
        for row in std::fs::read_to_string(suite.join("manifest.tsv"))
            .unwrap()
            .lines()
            .skip(1)
            .step_by(nth)
        {
            let columns: Vec<_> = row.split('\t').collect();
            // DocBoy's rows all allow 24 seconds, which a thousand still pictures would sit out.
            let seconds: f64 = if suite.ends_with("docboy") {
                1.0
            } else {
                columns[3].parse().unwrap()
            };
            let frames = most_frames.min(((seconds * 60.0) as u64).next_multiple_of(4));
            compare_rom(
                &suite.join(columns[1]),
                columns[2].parse().ok(),
                frames,
                4,
                has_verdict,
            );
            compared += 1;
        }
    }
    assert!(compared >= 13_000 / nth);
}

#[test]
fn games_run_alike_with_and_without_shortcuts() {
    compare_games(240);
}

#[test]
fn some_test_roms_run_alike_with_and_without_shortcuts() {
    compare_test_roms(97, 16);
}

#[test]
#[ignore = "takes minutes"]
fn games_run_alike_for_the_whole_benchmark() {
    compare_games(6000);
}

#[test]
#[ignore = "takes minutes"]
fn every_test_rom_runs_alike_with_and_without_shortcuts() {
    compare_test_roms(1, u64::MAX);
}
