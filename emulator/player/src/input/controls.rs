//! What is held right now, kept from the edges that the window, terminal and pads report.

use minifb::Key;

use super::{Action, Bindings, Control, Device, Held, Hotkey, PLAYERS, PadControl, types_text};
use crate::{Buttons, Input};

/// An analogue control goes down at the first level and comes up again at the second.
const PRESS_LEVEL: f32 = 0.5;
const RELEASE_LEVEL: f32 = 0.35;
/// A tap lasts at least this many frames, since some games look only on every other one.
const SHORTEST_PRESS: u8 = 3;

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(feature = "pads"), allow(dead_code))]
pub(crate) enum Event {
    /// A key went down, or repeated, or came up.
    Key(Key, bool),
    /// The keys' releases will go elsewhere.
    FocusLost,
    /// A pad, by a number that lasts while it is plugged in, and its name.
    PadConnected(usize, String),
    PadDisconnected(usize),
    /// How far a pad's control is pushed, from 0 to 1.
    Pad(usize, PadControl, f32),
    /// Typing and the mouse, which go to the machine as they are.
    Direct(Input<'static>),
    Quit,
}

/// A control, and the pad that it is on.
type Source = (Option<usize>, Control);

pub(crate) struct Controls {
    bindings: Bindings,
    players: usize,
    typed_keys: bool,
    down: Vec<Source>,
    /// Buttons that were pressed lately, and the frames for which they must still count.
    taps: Vec<(usize, Buttons, u8)>,
    /// The pad in each seat. Seats go round the players, so with one player every pad is theirs.
    seats: Vec<Option<usize>>,
    /// The right stick's push to the right, left, down and up.
    tilt: [f32; 4],
}

impl Controls {
    pub(crate) fn new(bindings: Bindings, players: usize, typed_keys: bool) -> Self {
        Self {
            bindings,
            players: players.clamp(1, PLAYERS),
            typed_keys,
            down: Vec::new(),
            taps: Vec::new(),
            seats: Vec::new(),
            tilt: [0.0; 4],
        }
    }

    /// Takes an event, and returns the hotkeys that it pressed.
    pub(crate) fn handle(&mut self, event: &Event) -> Vec<Hotkey> {
        match *event {
            Event::Key(key, _) if self.is_for_typing(Control::Key(key)) => {}
            Event::Key(key, down) => return self.set((None, Control::Key(key)), down),
            Event::FocusLost => self.down.retain(|(pad, _)| pad.is_some()),
            Event::PadConnected(pad, _) => self.seat(pad),
            Event::PadDisconnected(pad) => {
                self.down.retain(|&(own, _)| own != Some(pad));
                for seat in &mut self.seats {
                    seat.take_if(|own| *own == pad);
                }
                self.tilt = [0.0; 4];
            }
            Event::Pad(pad, control, level) => {
                self.seat(pad);
                self.note_tilt(control, level);
                let source = (Some(pad), Control::Pad(control));
                let threshold = match self.down.contains(&source) {
                    true => RELEASE_LEVEL,
                    false => PRESS_LEVEL,
                };
                return self.set(source, level >= threshold);
            }
            Event::Direct(_) | Event::Quit => {}
        }
        Vec::new()
    }

    /// The buttons for the next frame.
    pub(crate) fn next_frame(&mut self) -> Held {
        let mut held = Held::default();
        for &source in &self.down {
            for (player, action) in self.actions(source) {
                if let Action::Press(buttons) = action {
                    held[player] |= buttons;
                }
            }
        }
        self.taps.retain_mut(|(player, buttons, frames)| {
            held[*player] |= *buttons;
            *frames -= 1;
            *frames > 0
        });
        held
    }

    pub(crate) fn is_held(&self, hotkey: Hotkey) -> bool {
        let mut actions = self.down.iter().flat_map(|&source| self.actions(source));
        actions.any(|(_, action)| action == Action::Hotkey(hotkey))
    }

    /// Each connected pad, and its player.
    pub(crate) fn pads(&self) -> impl Iterator<Item = (usize, usize)> {
        let seats = self.seats.iter().enumerate();
        seats.filter_map(|(seat, &pad)| Some((pad?, seat % self.players)))
    }

    pub(crate) fn tilt(&self) -> Input<'static> {
        let [right, left, down, up] = self.tilt;
        Input::Tilt {
            x: right - left,
            y: down - up,
        }
    }

    /// A line for each button and hotkey, with the keys that work on this machine.
    pub(crate) fn help(&self) -> Vec<String> {
        let keys = |player, action| {
            let controls = self.bindings.controls(Device::Keys { player }, action);
            let usable = controls.filter(|&control| !self.is_for_typing(control));
            let names: Vec<_> = usable.map(Control::name).collect();
            names.join(" ")
        };
        let mut rows = Vec::new();
        for (name, button) in Buttons::all().iter_names() {
            let each = (0..self.players).map(|player| keys(player, Action::Press(button)));
            let label = name[..1].to_owned() + &name[1..].to_lowercase();
            rows.push((label, each.collect::<Vec<_>>().join(" / ")));
        }
        for (hotkey, _, label) in Hotkey::ALL {
            rows.push((label.to_owned(), keys(0, Action::Hotkey(hotkey))));
        }
        rows.retain(|(_, keys)| !keys.is_empty());
        let line = |(label, keys): (String, String)| format!("{label:14}{keys}");
        rows.into_iter().map(line).collect()
    }

    fn is_for_typing(&self, control: Control) -> bool {
        self.typed_keys && matches!(control, Control::Key(key) if types_text(key))
    }

    fn set(&mut self, source: Source, down: bool) -> Vec<Hotkey> {
        let mut hotkeys = Vec::new();
        if !down {
            self.down.retain(|&own| own != source);
        } else if !self.down.contains(&source) {
            self.down.push(source);
            for (player, action) in self.actions(source).collect::<Vec<_>>() {
                match action {
                    Action::Press(buttons) => self.taps.push((player, buttons, SHORTEST_PRESS)),
                    Action::Hotkey(hotkey) => hotkeys.push(hotkey),
                }
            }
        }
        hotkeys
    }

    fn actions(&self, (pad, control): Source) -> impl Iterator<Item = (usize, Action)> {
        let seated = self.pads().find(|&(own, _)| Some(own) == pad);
        let actions = self.bindings.actions(control);
        actions.map(move |(device, action)| match device {
            Device::Keys { player } => (player, action),
            Device::Pad => (seated.map_or(0, |(_, player)| player), action),
        })
    }

    fn seat(&mut self, pad: usize) {
        if !self.seats.contains(&Some(pad)) {
            match self.seats.iter_mut().find(|seat| seat.is_none()) {
                Some(free) => *free = Some(pad),
                None => self.seats.push(Some(pad)),
            }
        }
    }

    fn note_tilt(&mut self, control: PadControl, level: f32) {
        use PadControl::{RightStickDown, RightStickLeft, RightStickRight, RightStickUp};
        let directions = [
            RightStickRight,
            RightStickLeft,
            RightStickDown,
            RightStickUp,
        ];
        if let Some(index) = directions.iter().position(|&own| own == control) {
            self.tilt[index] = level;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;
    use crate::input::DirectionFilter;

    fn controls(settings: &str, players: usize) -> Controls {
        Controls::new(
            settings.parse::<Settings>().unwrap().bindings,
            players,
            false,
        )
    }

    /// What is held once the events' taps have run out.
    fn after(controls: &mut Controls, events: &[Event]) -> Held {
        events.iter().for_each(|event| _ = controls.handle(event));
        (0..=SHORTEST_PRESS).fold(Held::default(), |_, _| controls.next_frame())
    }

    #[test]
    fn a_tap_between_two_frames_is_not_lost() {
        let mut controls = controls("", 1);
        controls.handle(&Event::Key(Key::X, true));
        controls.handle(&Event::Key(Key::X, false));
        let frames = [(); 4].map(|()| controls.next_frame()[0].contains(Buttons::A));
        assert_eq!(frames, [true, true, true, false]);
    }

    #[test]
    fn losing_focus_releases_keys_but_not_pads() {
        let events = [
            Event::Key(Key::X, true),
            Event::Pad(0, PadControl::Start, 1.0),
            Event::FocusLost,
        ];
        assert_eq!(after(&mut controls("", 1), &events)[0], Buttons::START);
    }

    #[test]
    fn a_pad_lets_go_when_unplugged_and_works_when_plugged_in_again() {
        let mut controls = controls("", 1);
        for pad in [4, 4, 7] {
            let press = Event::Pad(pad, PadControl::East, 1.0);
            let plugged = [Event::PadConnected(pad, String::new()), press];
            assert_eq!(after(&mut controls, &plugged)[0], Buttons::A);
            assert!(after(&mut controls, &[Event::PadDisconnected(pad)])[0].is_empty());
        }
    }

    #[test]
    fn two_players_get_a_pad_each_and_keep_their_seats() {
        let mut controls = controls("", 2);
        let events = [
            Event::PadConnected(5, String::new()),
            Event::Pad(3, PadControl::East, 1.0),
            Event::PadDisconnected(5),
            Event::Pad(8, PadControl::Start, 1.0),
        ];
        assert_eq!(after(&mut controls, &events), [Buttons::START, Buttons::A]);
    }

    #[test]
    fn a_stick_does_not_chatter_at_its_threshold() {
        let mut controls = controls("", 1);
        let held = [0.45, 0.55, 0.45, 0.3, 0.45].map(|level| {
            let push = Event::Pad(0, PadControl::LeftStickUp, level);
            after(&mut controls, &[push])[0] == Buttons::UP
        });
        assert_eq!(held, [false, true, true, false, false]);
    }

    #[test]
    fn a_repeating_key_fires_its_hotkey_once() {
        let mut controls = controls("", 1);
        assert_eq!(controls.handle(&Event::Key(Key::P, true)), [Hotkey::Pause]);
        assert_eq!(controls.handle(&Event::Key(Key::P, true)), []);
    }

    #[test]
    fn one_key_presses_four_buttons_and_leaves_its_default_job() {
        let mut controls = controls("[keys]\n\"a+b+start+select\" = \"p\"", 1);
        assert_eq!(controls.handle(&Event::Key(Key::P, true)), []);
        assert_eq!(after(&mut controls, &[])[0].bits(), 0x0F);
    }

    #[test]
    fn buttons_hat_and_axes_can_each_be_bound() {
        let directions = Buttons::RIGHT | Buttons::LEFT | Buttons::UP | Buttons::DOWN;
        for (name, direction) in directions.iter_names() {
            let settings = format!("[pad]\n{name} = ['North', 'DPadDown', 'right_stick_left']");
            for control in [
                PadControl::North,
                PadControl::DPadDown,
                PadControl::RightStickLeft,
            ] {
                let held = after(&mut controls(&settings, 1), &[Event::Pad(0, control, 1.0)]);
                assert_eq!(held[0], direction);
            }
        }
    }

    #[test]
    fn the_later_of_two_opposite_directions_wins_across_keyboard_and_pad() {
        let (mut controls, mut filter) = (controls("", 1), DirectionFilter::default());
        let mut seen = |events: &[Event]| filter.filter(after(&mut controls, events))[0];
        let pad_right = |level| Event::Pad(0, PadControl::DPadRight, level);
        assert_eq!(seen(&[Event::Key(Key::Left, true)]), Buttons::LEFT);
        assert_eq!(seen(&[pad_right(1.0)]), Buttons::RIGHT);
        assert_eq!(seen(&[]), Buttons::RIGHT);
        assert_eq!(seen(&[pad_right(0.0)]), Buttons::LEFT);
        let both = [Event::Key(Key::Up, true), Event::Key(Key::Down, true)];
        assert_eq!(seen(&both), Buttons::LEFT);
    }

    #[test]
    fn typing_presses_nothing_on_a_machine_that_takes_text() {
        let mut controls = Controls::new(Settings::default().bindings, 1, true);
        let events = [Key::X, Key::Enter, Key::Up].map(|key| Event::Key(key, true));
        assert_eq!(after(&mut controls, &events)[0], Buttons::UP);
    }
}
