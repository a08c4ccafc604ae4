//! Yagbas through the command.

mod examples;
mod tutorial;

use std::path::Path;
use std::process::{Command, Stdio};

/// What a headless run left.
struct Played {
    folder: tempfile::TempDir,
    stdout: String,
    screen: image::RgbImage,
}

/// Runs `program` headless with a button script. `options` are split at spaces.
fn play(program: &Path, buttons: &str, options: &str) -> Played {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("buttons.txt"), buttons).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_tritboy"))
        .current_dir(folder.path())
        .env("XDG_CONFIG_HOME", folder.path())
        .arg(program)
        .args("--headless --no-save --input buttons.txt --screenshot last.png".split(' '))
        .args(["--palette", "gray"])
        .args(options.split(' '))
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && stderr.is_empty(), "{stderr}");
    let screen = image::open(folder.path().join("last.png")).unwrap();
    Played {
        stdout: String::from_utf8(output.stdout).unwrap(),
        screen: screen.into_rgb8(),
        folder,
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
