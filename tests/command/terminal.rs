//! Playing in a terminal, where there is no display.

use crate::support::roms::pad_tester;
use crate::support::sandbox::{Sandbox, wait_until};
use crate::support::terminal::Terminal;

#[test]
fn the_game_is_drawn_in_half_blocks_takes_keys_and_restores_the_terminal() {
    let sandbox = Sandbox::with(&pad_tester());
    let (terminal, running) = Terminal::start(&mut sandbox.command("game.gb --palette gray"));
    terminal.sees("\x1B[38;2;255;255;255m\x1B[48;2;255;255;255m▀▀▀");
    terminal.types("z");
    terminal.sees("\x1B[38;2;170;170;170m\x1B[48;2;170;170;170m▀▀▀");
    terminal.types("\r");
    wait_until("the save", || sandbox.has("game.sav"));
    terminal.types("\x03");
    terminal.sees("\x1B[?1049l");
    running.finish().succeeds();
    assert_eq!(sandbox.read("game.sav")[0], 0x55);
}
