//! The prompt at a terminal.

use rustix::process::Signal;

use crate::support::roms::{BREAKPOINT, PLAIN, print, rom};
use crate::support::sandbox::Sandbox;
use crate::support::terminal::Terminal;

#[test]
fn the_prompt_has_editing_and_history_and_a_run_can_be_interrupted() {
    let sandbox = Sandbox::with(&rom(PLAIN, &[&print("hi"), BREAKPOINT, &print("ho")]));
    let (terminal, mut running) = Terminal::start(&mut sandbox.command("debug game.gb"));
    let types = |keys: &str, answer: &str| {
        terminal.sees("(tritboy) ");
        terminal.types(keys);
        terminal.sees(answer);
    };

    types("p 12\r", "12 ($0C)");
    // Up, Left, and a digit.
    types("\x1B[A\x1B[D0\r", "102 ($66)");
    types("p 3\rp 4\r", "4 ($04)");
    types("s\r", "00:0101");
    types("\r", "00:0150");
    types("c\r", "hi");
    types("c\r", "ho");
    running.send(Signal::INT);
    terminal.sees("Interrupted");
    types("quit\r", "\n");
    running.finish().succeeds();
}
