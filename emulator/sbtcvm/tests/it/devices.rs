//! The TTY, keyboard, buffers, random numbers, plotter, mouse and sound.

use tritboy_sbtcvm::{Config, Devices, Keyboard, Machine, MouseButton, Pause};

use crate::{finish, machine, numbers, numbers_from, picture, rom};

const WHITE: u32 = 0xFF_FFFF;
const GREY: u32 = 0x7F_7F7F;

/// The left, top, right and bottom of a colour's pixels, and their number.
fn extent(machine: &Machine, color: u32) -> ([usize; 4], usize) {
    let picture = picture(machine);
    let found = picture
        .pixels
        .iter()
        .enumerate()
        .filter(|(_, pixel)| **pixel == color);
    found.fold(
        ([usize::MAX, usize::MAX, 0, 0], 0),
        |([left, top, right, bottom], count), (index, _)| {
            let (x, y) = (index % picture.width, index / picture.width);
            (
                [left.min(x), top.min(y), right.max(x), bottom.max(y)],
                count + 1,
            )
        },
    )
}

fn drawn(program: &str) -> Machine {
    let mut machine = machine(&format!("{program}; stop"));
    finish(&mut machine);
    machine
}

#[test]
fn text_has_its_forms() {
    let mut machine = drawn(
        "out 1 -121; out 1 2; out 1 0; out 1 77; out 2 5; out 3 -12; out 5 6; out 8 1; out 1 1",
    );
    assert_eq!(machine.take_text(), "a000000+--   -12------# -\n");
}

#[test]
fn a_line_breaks_only_when_an_82nd_cell_comes() {
    let full_line = format!("out 7 -3645; {}", "out 5 9841;".repeat(9));
    let teal = 0x00_FFFF;
    assert_eq!(
        extent(&drawn(&full_line), teal),
        ([0, 456, 809, 474], 810 * 19)
    );
    assert_eq!(
        extent(&drawn(&format!("{full_line} out 1 1")), teal).0[1],
        437
    );
    assert_eq!(
        extent(&drawn(&format!("{full_line} out 1 -95")), teal).0[1],
        437
    );
    assert_eq!(
        extent(&drawn(&format!("{full_line} out 1 2")), teal).0[2],
        799
    );
}

#[test]
fn only_live_keys_can_be_discarded() {
    for (keyboard, read) in [(Keyboard::OnDemand, -121), (Keyboard::Live, 0)] {
        let mut machine = machine("out 4 0; show 4; stop");
        machine.set_keyboard(keyboard);
        machine.type_text("\ta");
        assert_eq!(numbers_from(machine), [read]);
    }
}

#[test]
fn asking_for_a_key_takes_no_time() {
    let mut machine = machine("null; show 4; stop");
    assert_eq!(
        (machine.run(9), machine.run(9), machine.cycles()),
        (Pause::NeedsKey, Pause::NeedsKey, 1)
    );
}

#[test]
fn only_a_wait_that_cannot_end_is_idle() {
    let outcome = |program: String| {
        let mut machine = machine(&program);
        machine.end_input();
        machine.run(2_000_000)
    };
    let counting = "ioread2 4; setreg1 0; adddata1 1; datawrite1 @1";
    assert_eq!(outcome("ioread1 4; goto @0".to_owned()), Pause::Idle);
    assert_eq!(outcome("ioread1 300; goto @0".to_owned()), Pause::Idle);
    assert_eq!(outcome(format!("{counting}; goto @0")), Pause::Idle);
    assert_eq!(
        outcome("ioread1 4; out 1 -121; goto @0".to_owned()),
        Pause::Limit
    );
    for ending in [
        format!("{counting}; gotoif @6; goto @0; stop"),
        "ioread2 4; ioread1 52; gotoif @4; goto @0; stop".to_owned(),
    ] {
        assert!(matches!(outcome(ending), Pause::Halted(_)));
    }
}

#[test]
fn buffers_have_two_ends() {
    assert_eq!(
        numbers(
            "out 710 1; out 710 2; out 711 3; out 731 9; show 712; show 713; out 714 0; show 712; show 732"
        ),
        [2, 3, 0, 9]
    );
}

#[test]
fn random_numbers_cover_their_range_in_either_order() {
    let mut drawn = numbers(&format!("out 59 2; out 60 -1; {}", "show 61;".repeat(100)));
    drawn.sort_unstable();
    drawn.dedup();
    assert_eq!(drawn, [-1, 0, 1, 2]);
}

#[test]
fn a_bare_machine_has_latches_for_its_missing_devices() {
    let program = "show 9; out 521 7; show 521; out 300 8; show 300";
    let mut config = Config::new(rom(&format!("{program}; stop")));
    config.devices = Devices::Bare;
    assert_eq!(numbers_from(Machine::new(config)), [0, 7, 8]);
    assert_eq!(numbers(program), [1, 0, 0]);
}

/// The figures were measured on upstream's window.
#[test]
fn shapes_land_on_upstreams_pixels() {
    let shape = |mode, commands| {
        extent(
            &drawn(&format!("out 500 {mode}; out 505 9841; {commands}")),
            WHITE,
        )
    };
    let rect = "out 501 -100; out 502 -101; out 509 7; out 510 5; out 508 0";
    assert_eq!(shape(30, rect), ([69, 49, 91, 60], 276));
    assert_eq!(shape(31, rect), ([187, 186, 193, 190], 35));
    assert_eq!(
        shape(
            30,
            "out 501 -50; out 502 20; out 503 77; out 504 61; out 506 0"
        ),
        ([233, 348, 651, 449], 419)
    );
    let triangle =
        "out 501 -70; out 502 70; out 503 -20; out 504 90; out 522 -55; out 523 121; out 524 0";
    assert_eq!(shape(30, triangle), ([167, 471, 332, 597], 9297));
}

#[test]
fn surfaces_are_copied_selected_and_dropped() {
    let shown = |commands| picture(&drawn(&format!("out 500 31; {commands}"))).pixels[0];
    assert_eq!(shown("out 527 5; out 507 9841"), GREY);
    assert_eq!(
        shown("out 527 5; out 507 9841; out 527 0; out 526 5"),
        WHITE
    );
    assert_eq!(
        shown("out 507 9841; out 525 -13; out 507 0; out 526 -13"),
        WHITE
    );
    assert_eq!(shown("out 507 9841; out 526 3"), WHITE);
    assert_eq!(shown("out 527 14; out 507 9841"), WHITE);
    assert_eq!(shown("out 507 9841; out 521 0"), GREY);
}

#[test]
fn a_frame_takes_thirty_items_or_up_to_a_mark() {
    let frame = "null;".repeat(217);
    let items = format!(
        "{} iowrite1 520; {}",
        "iowrite1 506;".repeat(40),
        "iowrite1 506;".repeat(5)
    );
    assert_eq!(
        numbers(&format!(
            "out 500 30; {items} show 521; {frame} show 521; {frame} show 521"
        )),
        [46, 16, 5]
    );
    assert_eq!(numbers(&format!("{items} {frame} show 521")), [46]);
}

#[test]
fn the_mouse_speaks_in_cells_or_coordinates() {
    for (mode, clicked, now) in [
        (0, [40, 15], [80, 0]),
        (30, [0, 0], [121, -121]),
        (31, [113, 13], [287, -287]),
    ] {
        let mut machine = machine(&format!(
            "out 500 {mode}; show 300; show 300; show 301; show 302; show 300; show 303; show 304; stop"
        ));
        machine.run(2);
        machine.move_mouse(400, 300);
        [true, false]
            .into_iter()
            .for_each(|pressed| machine.mouse_button(MouseButton::Right, pressed));
        machine.move_mouse(2000, 0);
        assert_eq!(
            numbers_from(machine),
            [3, -3, clicked[0], clicked[1], 0, now[0], now[1]]
        );
    }
}

/// A second of a note, as the number of times that the left side rises, and each side's peak.
fn heard(settings: &str) -> (usize, [i16; 2]) {
    let mut machine = machine(&format!("{settings}; goto 0"));
    machine.run(100);
    machine.set_sample_rate(Some(48_000.0));
    machine.run(6500);
    let samples = machine.take_samples();
    assert!(samples.len().abs_diff(48_000) <= 1);
    let rises = samples
        .windows(2)
        .filter(|pair| pair[0][0] <= 0 && pair[1][0] > 0)
        .count();
    (
        rises,
        [0, 1].map(|side| samples.iter().map(|sample| sample[side]).max().unwrap()),
    )
}

#[test]
fn notes_have_their_pitch_volume_and_side() {
    assert_eq!(heard("out 205 0"), (441, [8000, 8000]));
    // A period of four samples at 22,050 Hz is sharp.
    assert_eq!(heard("out 214 -5000; out 215 0").0 / 2, 5512 / 2);
    assert_eq!(
        heard("out 225 0; out 224 100; out 221 5; out 222 1"),
        (441, [4000, 0])
    );
    assert_eq!(heard("out 232 -1; out 235 0").1, [0, 8000]);
    assert_eq!(heard("out 205 0; out 206 0"), (0, [0, 0]));
    for wave in 1..=4 {
        assert_eq!(
            heard(&format!("out 200 {wave}; out 203 2; out 205 0")).0,
            441
        );
    }
    assert!((5000..6000).contains(&heard("out 200 99; out 205 0").0));
}
