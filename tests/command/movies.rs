//! `--movie`.

use std::fs::File;
use std::io::BufReader;

use crate::support::roms::*;
use crate::support::sandbox::Sandbox;

/// One second each of white and black.
fn film(name: &str) -> Sandbox {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.write("in.txt", "59 a 1");
    sandbox.report(&format!(
        "--frames 120 --palette gray --input in.txt --movie {name}"
    ));
    sandbox
}

#[test]
fn a_gif_has_the_pictures_for_as_long_as_they_were_shown() {
    let sandbox = film("m.GIF");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options
        .read_info(File::open(sandbox.path("m.GIF")).unwrap())
        .unwrap();
    let frames: Vec<_> = decoder.into_iter().map(Result::unwrap).collect();
    let time_in = |shade| {
        frames
            .iter()
            .filter(|f| f.buffer[0] == shade)
            .map(|f| f.delay)
            .sum::<u16>()
    };
    assert_eq!((time_in(0xFF), time_in(0)), (100, 101));
}

#[test]
fn an_apng_has_the_pictures_for_as_long_as_they_were_shown() {
    let sandbox = film("m.png");
    let file = BufReader::new(File::open(sandbox.path("m.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; 160 * 144 * 3];
    let mut times = [0; 2];
    for _ in 0..reader.info().animation_control.unwrap().num_frames {
        reader.next_frame(&mut pixels).unwrap();
        times[usize::from(pixels[0] == 0)] += reader.info().frame_control.unwrap().delay_num;
    }
    assert_eq!(times, [1005, 1004]);
}
