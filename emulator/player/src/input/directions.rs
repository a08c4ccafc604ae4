//! A real D-pad cannot press opposite directions, and some games break if it does.

use super::Held;
use crate::Buttons;

/// The later of two opposites wins; two that come together cancel out.
#[derive(Default)]
pub(crate) struct DirectionFilter {
    asked: Held,
    allowed: Held,
}

impl DirectionFilter {
    pub(crate) fn filter(&mut self, asked: Held) -> Held {
        for (player, &now) in asked.iter().enumerate() {
            let mut allowed = now;
            for axis in [Buttons::LEFT | Buttons::RIGHT, Buttons::UP | Buttons::DOWN] {
                if now.contains(axis) {
                    let newer = axis - self.asked[player];
                    allowed -= axis;
                    allowed |= match newer {
                        _ if newer == axis => Buttons::empty(),
                        _ if newer.is_empty() => self.allowed[player] & axis,
                        _ => newer,
                    };
                }
            }
            self.allowed[player] = allowed;
        }
        self.asked = asked;
        self.allowed
    }
}
