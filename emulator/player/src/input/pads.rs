//! Gamepads, through gilrs.

use std::collections::HashMap;

use gilrs::ff::{BaseEffect, BaseEffectType, Effect, EffectBuilder};
use gilrs::{Axis, Button, EventType, GamepadId, Gilrs};

use super::{Event, PadControl};

pub(crate) struct Pads {
    gilrs: Gilrs,
    /// The endless effect of each pad that has rumbled, whose gain follows the game's motor.
    motors: HashMap<usize, Option<Effect>>,
}

impl Pads {
    /// Reports the pads that are plugged in already, which send no event of their own.
    pub(crate) fn open(events: &mut Vec<Event>) -> Result<Option<Self>, String> {
        let gilrs = match Gilrs::new() {
            Ok(gilrs) => gilrs,
            Err(gilrs::Error::NotImplemented(_)) => return Ok(None),
            Err(error) => return Err(error.to_string()),
        };
        for (id, pad) in gilrs.gamepads() {
            events.push(Event::PadConnected(id.into(), pad.name().to_owned()));
        }
        let motors = HashMap::new();
        Ok(Some(Self { gilrs, motors }))
    }

    pub(crate) fn poll(&mut self, events: &mut Vec<Event>) {
        while let Some(gilrs::Event { id, event, .. }) = self.gilrs.next_event() {
            let (pad, gamepad) = (usize::from(id), self.gilrs.gamepad(id));
            let levels = match event {
                EventType::Connected => {
                    events.push(Event::PadConnected(pad, gamepad.name().to_owned()));
                    continue;
                }
                EventType::Disconnected => {
                    self.motors.remove(&pad);
                    events.push(Event::PadDisconnected(pad));
                    continue;
                }
                EventType::ButtonChanged(button, value, code) => {
                    button_levels(button, value, is_whole_axis(code.into_u32()))
                }
                EventType::AxisChanged(axis, value, _) => axis_levels(axis, value),
                _ => continue,
            };
            let event = |(control, level)| Event::Pad(pad, control, level);
            events.extend(levels.into_iter().map(event));
        }
    }

    /// Shakes a pad, from 0 to 1. A pad with no motor stays still.
    pub(crate) fn rumble(&mut self, pad: usize, strength: f32) {
        if strength > 0.0 && !self.motors.contains_key(&pad) {
            let mut ids = self.gilrs.gamepads().map(|(id, _)| id);
            let id = ids.find(|&id| usize::from(id) == pad);
            let motor = id.and_then(|id| self.start_motor(id));
            self.motors.insert(pad, motor);
        }
        if let Some(Some(motor)) = self.motors.get(&pad) {
            let _ = motor.set_gain(strength);
        }
    }

    fn start_motor(&mut self, id: GamepadId) -> Option<Effect> {
        let effect = BaseEffect {
            kind: BaseEffectType::Strong {
                magnitude: u16::MAX,
            },
            ..BaseEffect::default()
        };
        let mut builder = EffectBuilder::new();
        builder.add_effect(effect).gamepads(&[id]).gain(0.0);
        let motor = builder.finish(&mut self.gilrs).ok()?;
        motor.play().ok().map(|()| motor)
    }
}

/// Whether a Linux event code is an absolute axis other than a hat, which gilrs splits itself.
fn is_whole_axis(code: u32) -> bool {
    const ABSOLUTE_AXIS: u32 = 3;
    const FIRST_HAT: u32 = 0x10;
    cfg!(target_os = "linux") && code >> 16 == ABSOLUTE_AXIS && code & 0xFFFF < FIRST_HAT
}

fn button_levels(button: Button, value: f32, on_axis: bool) -> Vec<(PadControl, f32)> {
    // Where a mapping puts the D-pad on half axes, gilrs reports both halves as one button,
    // which rests at 0.5.
    let centred = value * 2.0 - 1.0;
    let control = match button {
        Button::DPadLeft | Button::DPadRight if on_axis => {
            return axis_levels(Axis::DPadX, centred);
        }
        Button::DPadUp | Button::DPadDown if on_axis => return axis_levels(Axis::DPadY, -centred),
        Button::DPadUp => PadControl::DPadUp,
        Button::DPadDown => PadControl::DPadDown,
        Button::DPadLeft => PadControl::DPadLeft,
        Button::DPadRight => PadControl::DPadRight,
        Button::South => PadControl::South,
        Button::East => PadControl::East,
        Button::North => PadControl::North,
        Button::West => PadControl::West,
        Button::LeftTrigger => PadControl::LeftShoulder,
        Button::RightTrigger => PadControl::RightShoulder,
        Button::LeftTrigger2 => PadControl::LeftTrigger,
        Button::RightTrigger2 => PadControl::RightTrigger,
        Button::Select => PadControl::Select,
        Button::Start => PadControl::Start,
        Button::Mode => PadControl::Guide,
        Button::LeftThumb => PadControl::LeftStickPress,
        Button::RightThumb => PadControl::RightStickPress,
        Button::C | Button::Z | Button::Unknown => return Vec::new(),
    };
    vec![(control, value)]
}

/// gilrs's axes run rightwards and upwards.
fn axis_levels(axis: Axis, value: f32) -> Vec<(PadControl, f32)> {
    use PadControl::*;
    let (negative, positive) = match axis {
        Axis::DPadX => (DPadLeft, DPadRight),
        Axis::DPadY => (DPadDown, DPadUp),
        Axis::LeftStickX => (LeftStickLeft, LeftStickRight),
        Axis::LeftStickY => (LeftStickDown, LeftStickUp),
        Axis::RightStickX => (RightStickLeft, RightStickRight),
        Axis::RightStickY => (RightStickDown, RightStickUp),
        _ => return Vec::new(),
    };
    vec![(negative, (-value).max(0.0)), (positive, value.max(0.0))]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Controls;
    use crate::{Buttons, Settings};

    #[test]
    fn buttons_hat_stick_and_half_axes_each_drive_all_four_directions() {
        use Button::{DPadDown, DPadLeft, DPadRight, DPadUp};
        let axes =
            |x, y| [(x, -1.0), (x, 1.0), (y, 1.0), (y, -1.0)].map(|(a, v)| axis_levels(a, v));
        let half_axes = [
            (DPadRight, 0.0),
            (DPadRight, 1.0),
            (DPadUp, 0.0),
            (DPadUp, 1.0),
        ];
        for pushes in [
            [DPadLeft, DPadRight, DPadUp, DPadDown].map(|b| button_levels(b, 1.0, false)),
            axes(Axis::DPadX, Axis::DPadY),
            axes(Axis::LeftStickX, Axis::LeftStickY),
            half_axes.map(|(button, value)| button_levels(button, value, true)),
        ] {
            let held = pushes.map(|levels| {
                let mut controls = Controls::new(Settings::default().bindings, 1, false);
                for (control, level) in levels {
                    controls.handle(&Event::Pad(0, control, level));
                }
                controls.next_frame()[0]
            });
            assert_eq!(
                held,
                [Buttons::LEFT, Buttons::RIGHT, Buttons::UP, Buttons::DOWN]
            );
        }
        let at_rest = button_levels(DPadUp, 0.5, true);
        assert!(at_rest.iter().all(|&(_, level)| level == 0.0));
    }
}
