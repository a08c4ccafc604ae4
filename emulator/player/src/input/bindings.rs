//! What each key and pad control does, and the names that the settings file has for them.

use minifb::Key;

use crate::Buttons;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hotkey {
    Help,
    Pause,
    Mute,
    Movie,
    SaveState,
    PreviousSlot,
    NextSlot,
    LoadState,
    Rewind,
    FastForward,
    Reset,
    Screenshot,
    Quit,
}

impl Hotkey {
    /// Each hotkey, its name in the settings, and its line in the help.
    pub(crate) const ALL: [(Self, &str, &str); 13] = [
        (Self::Help, "help", "This help"),
        (Self::Pause, "pause", "Pause"),
        (Self::Mute, "mute", "Mute"),
        (Self::Movie, "movie", "Record a GIF"),
        (Self::SaveState, "save_state", "Save state"),
        (Self::PreviousSlot, "previous_slot", "Previous slot"),
        (Self::NextSlot, "next_slot", "Next slot"),
        (Self::LoadState, "load_state", "Load state"),
        (Self::Rewind, "rewind", "Rewind (hold)"),
        (Self::FastForward, "fast_forward", "Fast (hold)"),
        (Self::Reset, "reset", "Reset"),
        (Self::Screenshot, "screenshot", "Screenshot"),
        (Self::Quit, "quit", "Quit"),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Press(Buttons),
    Hotkey(Hotkey),
}

/// A table of bindings: one for each player's keys, and one that every pad shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Device {
    Keys { player: usize },
    Pad,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Control {
    Key(Key),
    Pad(PadControl),
}

/// A button of a pad by its position, or one direction of its D-pad, hat or sticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PadControl {
    South,
    East,
    North,
    West,
    LeftShoulder,
    RightShoulder,
    LeftTrigger,
    RightTrigger,
    Select,
    Start,
    Guide,
    LeftStickPress,
    RightStickPress,
    DPadUp,
    DPadDown,
    DPadLeft,
    DPadRight,
    LeftStickUp,
    LeftStickDown,
    LeftStickLeft,
    LeftStickRight,
    RightStickUp,
    RightStickDown,
    RightStickLeft,
    RightStickRight,
}

#[rustfmt::skip]
const PAD_CONTROLS: [PadControl; 25] = {
    use PadControl::*;
    [
        South, East, North, West, LeftShoulder, RightShoulder, LeftTrigger, RightTrigger,
        Select, Start, Guide, LeftStickPress, RightStickPress,
        DPadUp, DPadDown, DPadLeft, DPadRight,
        LeftStickUp, LeftStickDown, LeftStickLeft, LeftStickRight,
        RightStickUp, RightStickDown, RightStickLeft, RightStickRight,
    ]
};

#[rustfmt::skip]
const TEXT_KEYS: &[Key] = {
    use Key::*;
    &[
        A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S, T, U, V, W, X, Y, Z,
        Key0, Key1, Key2, Key3, Key4, Key5, Key6, Key7, Key8, Key9,
        Apostrophe, Backquote, Backslash, Comma, Equal, LeftBracket, Minus, Period, RightBracket,
        Semicolon, Slash, Backspace, Enter, Space, Tab, LeftShift, RightShift,
        NumPad0, NumPad1, NumPad2, NumPad3, NumPad4, NumPad5, NumPad6, NumPad7, NumPad8, NumPad9,
        NumPadDot, NumPadSlash, NumPadAsterisk, NumPadMinus, NumPadPlus, NumPadEnter,
    ]
};

#[rustfmt::skip]
const OTHER_KEYS: &[Key] = {
    use Key::*;
    &[
        F1, F2, F3, F4, F5, F6, F7, F8, F9, F10, F11, F12, F13, F14, F15,
        Up, Down, Left, Right, Delete, End, Escape, Home, Insert, Menu, PageDown, PageUp, Pause,
        NumLock, CapsLock, ScrollLock, LeftCtrl, RightCtrl, LeftAlt, RightAlt, LeftSuper, RightSuper,
    ]
};

/// Whether a key belongs to typing, on a machine that takes typed keys.
pub(crate) fn types_text(key: Key) -> bool {
    TEXT_KEYS.contains(&key)
}

impl Control {
    pub(crate) fn name(self) -> String {
        match self {
            Self::Key(key) => format!("{key:?}").replace("Key", ""),
            Self::Pad(control) => format!("{control:?}"),
        }
    }

    /// Every control that `device`'s table can name.
    pub(crate) fn all(device: Device) -> Vec<Self> {
        match device {
            Device::Pad => PAD_CONTROLS.map(Self::Pad).to_vec(),
            Device::Keys { .. } => {
                let keys = TEXT_KEYS.iter().chain(OTHER_KEYS);
                keys.copied().map(Self::Key).collect()
            }
        }
    }

    /// Finds a control by its name, in any letter case.
    pub(crate) fn named(device: Device, name: &str) -> Option<Self> {
        let name = name.replace(['_', ' '], "");
        let name = match name.to_ascii_lowercase().as_str() {
            "return" => "Enter",
            "esc" => "Escape",
            _ => &name,
        };
        let mut all = Self::all(device).into_iter();
        all.find(|control| control.name().eq_ignore_ascii_case(name))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Binding {
    device: Device,
    control: Control,
    action: Action,
    /// A default gives way when the user binds its control to something else.
    is_default: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bindings(Vec<Binding>);

impl Bindings {
    /// Makes everything bound so far give way to later bindings of the same control.
    pub(crate) fn become_defaults(&mut self) {
        self.0.iter_mut().for_each(|bound| bound.is_default = true);
    }

    /// Binds `action` to exactly `controls`, taking them away from their default actions.
    pub(crate) fn rebind(&mut self, device: Device, action: Action, controls: &[Control]) {
        self.0.retain(|bound| {
            let replaced = bound.device == device && bound.action == action;
            !(replaced || (bound.is_default && controls.contains(&bound.control)))
        });
        self.0.extend(controls.iter().map(|&control| Binding {
            device,
            control,
            action,
            is_default: false,
        }));
    }

    pub(crate) fn actions(&self, control: Control) -> impl Iterator<Item = (Device, Action)> {
        let own = self.0.iter().filter(move |bound| bound.control == control);
        own.map(|bound| (bound.device, bound.action))
    }

    pub(crate) fn controls(&self, device: Device, action: Action) -> impl Iterator<Item = Control> {
        let own = move |bound: &&Binding| bound.device == device && bound.action == action;
        self.0.iter().filter(own).map(|bound| bound.control)
    }
}
