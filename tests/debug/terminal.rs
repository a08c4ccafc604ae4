//! The prompt at a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::sync::{Arc, Mutex};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty;

use crate::roms::{BREAKPOINT, PLAIN, print, rom};
use crate::sandbox::{Running, Sandbox, wait_until};

#[test]
fn the_prompt_has_editing_and_history_and_a_run_can_be_interrupted() {
    let ours = pty::openpt(pty::OpenptFlags::RDWR | pty::OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&ours)
        .and_then(|()| pty::unlockpt(&ours))
        .unwrap();
    let name = pty::ptsname(&ours, Vec::new())
        .unwrap()
        .into_string()
        .unwrap();
    let theirs = || File::options().read(true).write(true).open(&name).unwrap();
    let sandbox = Sandbox::with(&rom(PLAIN, &[&print("hi"), BREAKPOINT, &print("ho")]));
    let mut command = sandbox.command("debug game.gb");
    let mut running = Running::start(
        command
            .env("TERM", "xterm")
            .stdin(theirs())
            .stdout(theirs()),
    );

    let mut keyboard = File::from(ours);
    let mut display = keyboard.try_clone().unwrap();
    let output = Arc::new(Mutex::new(String::new()));
    let collected = output.clone();
    std::thread::spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(count @ 1..) = display.read(&mut buffer) {
            *collected.lock().unwrap() += &String::from_utf8_lossy(&buffer[..count]);
        }
    });
    let sees = |text: &str| {
        wait_until(text, || {
            let mut output = output.lock().unwrap();
            output
                .find(text)
                .map(|start| output.replace_range(..start + text.len(), ""))
                .is_some()
        })
    };
    let mut types = |keys: &str, answer: &str| {
        sees("(tritboy) ");
        keyboard.write_all(keys.as_bytes()).unwrap();
        sees(answer);
    };

    types("p 12\r", "12 ($0C)");
    // Up, Left, and a digit.
    types("\x1B[A\x1B[D0\r", "102 ($66)");
    types("p 3\rp 4\r", "4 ($04)");
    types("s\r", "00:0101");
    types("\r", "00:0150");
    types("c\r", "hi");
    types("c\r", "ho");
    kill_process(Pid::from_child(running.child()), Signal::INT).unwrap();
    sees("Interrupted");
    types("quit\r", "\n");
    running.finish().succeeds();
}
