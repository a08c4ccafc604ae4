//! Speed, sound and saving, whatever the display and the sound card do.

use minifb::Key;

use super::simulation::{CardKind, OVERSLEEP, Scene};
use crate::Flush;

const FRAME_RATE: f64 = 59.7275;

fn with_card(length: f64, period: u32, speed: fn(f64) -> f64) -> Scene {
    Scene {
        card: Some(CardKind { period, speed }),
        ..Scene::lasting(length)
    }
}

#[test]
fn no_display_changes_the_frame_rate() {
    for refresh_rate in [10.0, 50.0, 60.0, 120.0, 144.0] {
        let mut scene = Scene::lasting(120.0);
        scene.refresh_rate = Some(refresh_rate);
        let rate = scene.play().frames_per_second;
        // The last two pictures' waits count too.
        let tolerance = 0.01 + 2.0 * FRAME_RATE / refresh_rate / 120.0;
        assert!(
            (rate - FRAME_RATE).abs() < tolerance,
            "{refresh_rate} Hz: {rate}"
        );
    }
}

#[test]
fn the_speed_is_the_same_muted_with_no_card_and_with_one_that_swallows_or_stalls() {
    let mut muted = with_card(10.0, 512, |_| 1.0);
    muted.taps.push((0.0, Key::M));
    let swallowing = with_card(10.0, 512, |_| 20.0);
    let stalled = with_card(10.0, 512, |_| 1e-9);
    for scene in [muted, Scene::lasting(10.0), swallowing, stalled] {
        let log = scene.play();
        assert!((log.frames_per_second / FRAME_RATE - 1.0).abs() < 0.005);
        assert!(log.longest_queue < 0.080, "{}", log.longest_queue);
    }
}

#[test]
fn a_card_that_runs_fast_then_slow_plays_every_sample_soon() {
    let log = with_card(1200.0, 512, |time| if time < 600.0 { 1.003 } else { 0.997 }).play();
    assert_eq!(log.glitches, 0);
    // The last sample of a frame waits for the whole queue, and then for a period in the card.
    let longest_delay = log.longest_queue + 512.0 / 48_000.0;
    assert!((0.020..0.060).contains(&longest_delay), "{longest_delay}");
}

#[test]
fn a_card_that_is_too_far_off_to_steer_for_is_heard_to_glitch() {
    assert!(with_card(10.0, 512, |_| 1.02).play().glitches > 0);
}

#[test]
fn a_card_with_long_periods_leaves_the_frames_even() {
    let log = with_card(60.0, 1024, |_| 1.003).play();
    assert_eq!(log.glitches, 0);
    assert!(log.shown.len() > 3580);
    for pair in log.shown.windows(2) {
        let error = pair[1] - pair[0] - 1.0 / FRAME_RATE;
        assert!(error.abs() <= OVERSLEEP, "{pair:?}");
    }
}

#[test]
fn a_game_that_keeps_switching_its_lcd_never_leaves_the_card_dry() {
    let mut scene = with_card(20.0, 512, |_| 1.0);
    scene.code = &[
        0xF0, 0x40, 0xEE, 0x80, 0xE0, 0x40, // ldh a,[LCDC]; xor $80; ldh [LCDC],a
        0x05, 0x20, 0xFD, 0x18, 0xF5, // dec b; jr nz,-3; jr to the start
    ];
    let log = scene.play();
    assert!(log.glitches == 0 && log.longest_queue > 0.0);
}

#[test]
fn saves_are_stored_every_second_even_in_a_pause_and_before_a_reset_and_at_the_end() {
    let mut scene = Scene::lasting(60.0);
    scene.taps = vec![(2.5, Key::F11), (2.7, Key::P), (4.5, Key::Escape)];
    let (second, last, reset) = (Some(Flush::Periodic), Some(Flush::Final), None);
    assert_eq!(
        scene.play().storage,
        [second, second, last, reset, second, second, last]
    );
}
