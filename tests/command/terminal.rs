//! Playing in a terminal, where there is no display.

use std::fs::File;
use std::io::{Read, Write};
use std::sync::{Arc, Mutex};

use rustix::pty;

use crate::roms::pad_tester;
use crate::sandbox::{Running, Sandbox, wait_until};

#[test]
fn the_game_is_drawn_in_half_blocks_takes_keys_and_restores_the_terminal() {
    let ours = pty::openpt(pty::OpenptFlags::RDWR | pty::OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&ours)
        .and_then(|()| pty::unlockpt(&ours))
        .unwrap();
    let name = pty::ptsname(&ours, Vec::new())
        .unwrap()
        .into_string()
        .unwrap();
    let theirs = || File::options().read(true).write(true).open(&name).unwrap();
    let sandbox = Sandbox::with(&pad_tester());
    let running = Running::start(
        sandbox
            .command("game.gb --palette gray")
            .stdin(theirs())
            .stdout(theirs()),
    );

    let mut keyboard = File::from(ours);
    let mut display = keyboard.try_clone().unwrap();
    let output = Arc::new(Mutex::new(Vec::new()));
    let collected = output.clone();
    std::thread::spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(count @ 1..) = display.read(&mut buffer) {
            collected.lock().unwrap().extend(&buffer[..count]);
        }
    });
    let sees = |text: &str| {
        wait_until(text, || {
            String::from_utf8_lossy(&output.lock().unwrap()).contains(text)
        })
    };

    sees("\x1B[38;2;255;255;255m\x1B[48;2;255;255;255m▀▀▀");
    keyboard.write_all(b"z").unwrap();
    sees("\x1B[38;2;170;170;170m\x1B[48;2;170;170;170m▀▀▀");
    keyboard.write_all(b"\r").unwrap();
    wait_until("the save", || sandbox.has("game.sav"));
    keyboard.write_all(b"\x03").unwrap();
    sees("\x1B[?1049l");
    running.finish().succeeds();
    assert_eq!(sandbox.read("game.sav")[0], 0x55);
}
