//! Yagbas through the command.

mod build;
mod examples;
mod glint;
#[path = "../support/mod.rs"]
mod support;
mod tutorial;

use std::path::Path;

use support::sandbox::{Running, Sandbox};

/// What a headless run left.
struct Played {
    sandbox: Sandbox,
    stdout: String,
    screen: image::RgbImage,
}

/// Runs `program` headless with a button script. `options` are split at spaces.
fn play(program: &Path, buttons: &str, options: &str) -> Played {
    let sandbox = Sandbox::with_files(&[("buttons.txt", buttons)]);
    let mut command = sandbox.command(&format!(
        "run --headless --no-save --input buttons.txt --screenshot last.png --palette gray {options}"
    ));
    let ran = Running::start(command.arg(program)).finish().succeeds();
    assert_eq!(ran.stderr, "");
    Played {
        stdout: ran.stdout,
        screen: sandbox.picture("last.png"),
        sandbox,
    }
}

impl Played {
    /// From 0 for white to 3 for black.
    fn shade(&self, x: u32, y: u32) -> u8 {
        3 - self.screen.get_pixel(x, y)[0] / 64
    }

    /// A row of the console, with `#` for each character that is not a space.
    fn ink(&self, row: u32) -> String {
        let is_inked =
            |column: u32| (0..64).any(|at| self.shade(8 * column + at % 8, 8 * row + at / 8) > 0);
        let cells = (0..20).map(|column| if is_inked(column) { '#' } else { ' ' });
        cells.collect::<String>().trim_end().to_owned()
    }
}
