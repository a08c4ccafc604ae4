//! From keys and pads to buttons and hotkeys.

mod bindings;
mod controls;
mod directions;
#[cfg(feature = "pads")]
mod pads;

pub(crate) use bindings::{Action, Bindings, Control, Device, Hotkey, PadControl, types_text};
pub(crate) use controls::{Controls, Event};
pub(crate) use directions::DirectionFilter;
#[cfg(feature = "pads")]
pub(crate) use pads::Pads;

use crate::Buttons;

/// The most pads that a machine reads.
pub(crate) const PLAYERS: usize = 2;
/// The buttons of every player.
pub(crate) type Held = [Buttons; PLAYERS];

/// Without the `pads` feature there are never any pads.
#[cfg(not(feature = "pads"))]
pub(crate) enum Pads {}

#[cfg(not(feature = "pads"))]
impl Pads {
    pub(crate) fn open(_: &mut Vec<Event>) -> Result<Option<Self>, String> {
        Ok(None)
    }

    pub(crate) fn poll(&mut self, _: &mut Vec<Event>) {}

    pub(crate) fn rumble(&mut self, _: usize, _: f32) {}
}
