//! The mouse: a queue of button events, and a live position.

use tritboy_ternary::{Word, port};

use crate::archive::{Reader, StateError, Writer};
use crate::font::{CELL_HEIGHT, CELL_WIDTH};
use crate::plotter::Mode;
use crate::queue::Queue;
use crate::tty;

/// A mouse button, or a step of the wheel, which is pressed and released like one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MouseButton {
    /// Event 1.
    Left = 1,
    /// Event 2.
    Middle,
    /// Event 3.
    Right,
    /// Event 4.
    WheelUp,
    /// Event 5.
    WheelDown,
}

#[derive(Clone, Default)]
pub(crate) struct Mouse {
    /// In pixels of the picture.
    pub(crate) pointer: [u16; 2],
    /// Each event's code, x and y, in step.
    events: [Queue; 3],
    last_event_at: [Word; 2],
}

impl Mouse {
    /// In character cells, or in a plotter mode's coordinates.
    fn position(&self, mode: Option<Mode>) -> [Word; 2] {
        let (width, height) = mode.map_or(tty::SIZE, Mode::window);
        let x = i32::from(self.pointer[0]).min(width as i32 - 1);
        let y = i32::from(self.pointer[1]).min(height as i32 - 1);
        let cell = [x / CELL_WIDTH as i32, y / CELL_HEIGHT as i32];
        mode.map_or(cell, |mode| mode.coordinates([x, y]))
            .map(Word::wrapping)
    }

    pub(crate) fn button(&mut self, button: MouseButton, pressed: bool, mode: Option<Mode>) {
        let code = Word::from(button as i8);
        let [x, y] = self.position(mode);
        for (queue, word) in self
            .events
            .iter_mut()
            .zip([if pressed { code } else { -code }, x, y])
        {
            queue.push_tail(word);
        }
    }

    pub(crate) fn has_events(&self) -> bool {
        !self.events[0].is_empty()
    }

    pub(crate) fn clear_events(&mut self) {
        self.events.iter_mut().for_each(Queue::clear);
    }

    pub(crate) fn read(&mut self, port: i32, mode: Option<Mode>) -> Word {
        match port {
            port::MOUSE_BUTTON if self.has_events() => {
                let [code, x, y] = self.events.each_mut().map(Queue::pop_head);
                self.last_event_at = [x, y];
                code
            }
            port::MOUSE_EVENT_X => self.last_event_at[0],
            port::MOUSE_EVENT_Y => self.last_event_at[1],
            port::MOUSE_X => self.position(mode)[0],
            port::MOUSE_Y => self.position(mode)[1],
            _ => Word::ZERO,
        }
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        self.pointer
            .iter()
            .for_each(|&coordinate| out.u16(coordinate));
        self.events.iter().for_each(|queue| queue.save(out));
        out.each_word(self.last_event_at);
    }

    pub(crate) fn load(input: &mut Reader) -> Result<Self, StateError> {
        Ok(Self {
            pointer: [input.u16()?, input.u16()?],
            events: [
                Queue::load(input)?,
                Queue::load(input)?,
                Queue::load(input)?,
            ],
            last_event_at: input.word_array()?,
        })
    }
}
