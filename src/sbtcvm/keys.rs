//! Types on the machine's keyboard: from the user's own, from a pad, or from standard input.

use std::collections::VecDeque;

use tritboy_player::Buttons;
use tritboy_sbtcvm::{FRAMES_PER_SECOND, Keyboard, Machine};

/// The key that each pad button types. Upstream's games steer with WASD.
const PAD_KEYS: [(Buttons, char); 8] = [
    (Buttons::UP, 'w'),
    (Buttons::LEFT, 'a'),
    (Buttons::DOWN, 's'),
    (Buttons::RIGHT, 'd'),
    (Buttons::A, ' '),
    (Buttons::B, '\u{8}'),
    (Buttons::START, '\n'),
    (Buttons::SELECT, 'q'),
];
/// A held direction repeats as a key would, after and then every so many frames.
const REPEAT_DELAY: u64 = 9;
const REPEAT_PERIOD: u64 = 3;
const DIRECTIONS: Buttons = Buttons::UP
    .union(Buttons::DOWN)
    .union(Buttons::LEFT)
    .union(Buttons::RIGHT);

pub(super) fn frames_to_cycles(core: &Machine, frames: u64) -> u64 {
    frames
        .saturating_mul(core.clock_hz().get().into())
        .div_ceil(FRAMES_PER_SECOND)
}

#[derive(Default)]
pub(super) struct Keys {
    /// Whether a key can come at any time, so that the machine must not wait for one.
    are_live: bool,
    /// Standard input or pasted text that the program has yet to ask for.
    piped: VecDeque<u8>,
    after_carriage_return: bool,
    pub(super) input_ended: bool,
    /// Whether the program will do nothing more unless it gets a key.
    pub(super) are_awaited: bool,
    last_typed_at: Option<u64>,
    held: Buttons,
    next_repeat: u64,
}

impl Keys {
    pub(super) fn new(are_live: bool) -> Self {
        Self {
            are_live,
            ..Self::default()
        }
    }

    /// The machine has been reset, or has gone back to a saved state.
    pub(super) fn restarted(&mut self) {
        (self.next_repeat, self.are_awaited) = (0, false);
    }

    /// Piped keys are never discarded, so they are handed over only when the program asks.
    pub(super) fn keyboard(&self) -> Keyboard {
        if self.are_live && self.piped.is_empty() && !self.input_ended {
            Keyboard::Live
        } else {
            Keyboard::OnDemand
        }
    }

    fn press(&mut self, core: &mut Machine, key: char) {
        self.are_awaited = false;
        core.type_text(key.encode_utf8(&mut [0; 4]));
    }

    /// Keys that come within one frame, as pasted ones do, wait to be asked for. Otherwise
    /// `keyprompt`, which empties the machine's queue, would lose all but the first.
    pub(super) fn type_live(&mut self, core: &mut Machine, key: char) {
        let now = Some(core.cycles());
        if std::mem::replace(&mut self.last_typed_at, now) == now || !self.piped.is_empty() {
            self.piped.extend(u8::try_from(key).ok());
        } else {
            self.press(core, key);
        }
    }

    /// Keeps what is ASCII, which also makes plain text of a byte-order mark or of UTF-16.
    pub(super) fn pipe(&mut self, bytes: &[u8]) {
        self.piped
            .extend(bytes.iter().filter(|byte| (1..128).contains(*byte)));
    }

    /// Types the next piped byte, if there is one. Any kind of line end is one Enter.
    pub(super) fn type_piped(&mut self, core: &mut Machine) -> bool {
        let Some(byte) = self.piped.pop_front() else {
            return false;
        };
        let after_return = std::mem::replace(&mut self.after_carriage_return, byte == b'\r');
        match byte {
            b'\n' if after_return => {}
            b'\r' => self.press(core, '\n'),
            _ => self.press(core, byte.into()),
        }
        true
    }

    /// Types the key of each button that was not held before.
    pub(super) fn hold(&mut self, core: &mut Machine, held: Buttons) {
        let pressed = held - std::mem::replace(&mut self.held, held);
        self.type_buttons(core, pressed, REPEAT_DELAY);
    }

    /// Types the held directions again if it is time, and gives the cycle at which it next will be.
    pub(super) fn repeat(&mut self, core: &mut Machine) -> Option<u64> {
        let directions = Some(self.held & DIRECTIONS).filter(|held| !held.is_empty())?;
        if core.cycles() >= self.next_repeat {
            self.type_buttons(core, directions, REPEAT_PERIOD);
        }
        Some(self.next_repeat)
    }

    fn type_buttons(&mut self, core: &mut Machine, buttons: Buttons, frames_to_repeat: u64) {
        for (button, key) in PAD_KEYS {
            if buttons.contains(button) {
                self.press(core, key);
            }
        }
        if buttons.intersects(DIRECTIONS) {
            let wait = frames_to_cycles(core, frames_to_repeat);
            self.next_repeat = core.cycles().saturating_add(wait);
        }
    }
}
