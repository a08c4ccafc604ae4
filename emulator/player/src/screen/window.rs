//! The window, through minifb.

use std::sync::mpsc;

use minifb::{InputCallback, Key, MouseMode, ScaleMode, WindowOptions};

use super::canvas::Canvas;
use super::{Overlay, Screen};
use crate::input::Event;
use crate::{Error, Input, MouseButton, Picture};

const MOUSE_BUTTONS: [(minifb::MouseButton, MouseButton); 3] = [
    (minifb::MouseButton::Left, MouseButton::Left),
    (minifb::MouseButton::Middle, MouseButton::Middle),
    (minifb::MouseButton::Right, MouseButton::Right),
];

pub(super) struct Window {
    window: minifb::Window,
    canvas: Canvas,
    keys: mpsc::Receiver<Event>,
    /// Events in the order that they came, from both polling and drawing.
    events: Vec<Event>,
    focused: bool,
    pointer: (usize, usize),
    mouse_down: [bool; 3],
}

/// Asking minifb which keys are down would miss taps, and keep keys down after focus is lost.
struct KeyEdges(mpsc::Sender<Event>);

impl KeyEdges {
    fn type_character(&self, character: char) {
        let _ = self.0.send(Event::Direct(Input::Typed(character)));
    }
}

impl InputCallback for KeyEdges {
    fn add_char(&mut self, code: u32) {
        // Only some systems report control characters here, so they are taken from the keys.
        if let Some(character) = char::from_u32(code).filter(|c| !c.is_control() || *c == '\x04') {
            self.type_character(character);
        }
    }

    fn set_key_state(&mut self, key: Key, down: bool) {
        let _ = self.0.send(Event::Key(key, down));
        match key {
            Key::Enter | Key::NumPadEnter if down => self.type_character('\n'),
            Key::Backspace if down => self.type_character('\x08'),
            Key::Tab if down => self.type_character('\t'),
            _ => {}
        }
    }
}

impl Window {
    pub(super) fn open(title: &str, width: usize, height: usize) -> Result<Self, String> {
        let options = WindowOptions {
            resize: true,
            scale_mode: ScaleMode::UpperLeft,
            ..WindowOptions::default()
        };
        let title = title.replace('\0', "");
        let mut window = minifb::Window::new(&title, width, height, options)
            .map_err(|error| format!("{error:?}"))?;
        // minifb's own pacing drifts, and would cap fast-forward.
        window.set_target_fps(0);
        let (sender, keys) = mpsc::channel();
        window.set_input_callback(Box::new(KeyEdges(sender)));
        Ok(Self {
            window,
            canvas: Canvas::default(),
            keys,
            events: Vec::new(),
            focused: false,
            pointer: (0, 0),
            mouse_down: [false; 3],
        })
    }

    /// minifb takes in events at each update, and forgets the wheel at the next.
    fn collect_events(&mut self) {
        self.events.extend(self.keys.try_iter());
        let focused = self.window.is_active();
        if std::mem::replace(&mut self.focused, focused) && !focused {
            self.events.push(Event::FocusLost);
        }
        if !self.window.is_open() {
            self.events.push(Event::Quit);
        }

        let mut send = |input| self.events.push(Event::Direct(input));
        if let Some((x, y)) = self.window.get_unscaled_mouse_pos(MouseMode::Clamp) {
            let (x, y) = self.canvas.picture_position(x as usize, y as usize);
            if std::mem::replace(&mut self.pointer, (x, y)) != (x, y) {
                send(Input::MouseMoved { x, y });
            }
        }
        for ((theirs, button), was_down) in MOUSE_BUTTONS.into_iter().zip(&mut self.mouse_down) {
            let pressed = self.window.get_mouse_down(theirs);
            if std::mem::replace(was_down, pressed) != pressed {
                send(Input::Mouse { button, pressed });
            }
        }
        let button = match self.window.get_scroll_wheel() {
            Some((_, turn)) if turn > 0.0 => MouseButton::WheelUp,
            Some((_, turn)) if turn < 0.0 => MouseButton::WheelDown,
            _ => return,
        };
        for pressed in [true, false] {
            send(Input::Mouse { button, pressed });
        }
    }
}

impl Screen for Window {
    fn poll(&mut self, events: &mut Vec<Event>) {
        self.window.update();
        self.collect_events();
        events.append(&mut self.events);
    }

    fn show(&mut self, picture: Picture<'_>, overlay: &Overlay) -> Result<(), Error> {
        let canvas = &mut self.canvas;
        canvas.draw(self.window.get_size(), picture, overlay);
        // A frame that cannot be shown is no reason to end the game.
        let _ = (self.window).update_with_buffer(&canvas.pixels, canvas.width, canvas.height);
        self.collect_events();
        Ok(())
    }
}
