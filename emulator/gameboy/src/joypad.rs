//! The buttons, and P1 through which a program reads them.

use crate::archive::Archive;
use crate::interrupts::Interrupt;

bitflags::bitflags! {
    /// The buttons that are held down.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Buttons: u8 {
        /// A.
        const A = 1;
        /// B.
        const B = 2;
        /// Select.
        const SELECT = 4;
        /// Start.
        const START = 8;
        /// Right on the D-pad.
        const RIGHT = 0x10;
        /// Left on the D-pad.
        const LEFT = 0x20;
        /// Up on the D-pad.
        const UP = 0x40;
        /// Down on the D-pad.
        const DOWN = 0x80;
    }
}

const DESELECT_PAD: u8 = 0x10;
const DESELECT_BUTTONS: u8 = 0x20;
const DESELECT_BOTH: u8 = DESELECT_PAD | DESELECT_BUTTONS;

#[derive(Clone, Debug, Default)]
pub(crate) struct Joypad {
    /// Bits 4 and 5 of P1.
    deselected: u8,
    /// A Super Game Boy has four pads; other models only the first.
    held: [u8; 4],
    player: u8,
}

impl Joypad {
    /// The four input lines, each low while a selected button on it is held.
    fn lines(&self) -> u8 {
        let held = self.held[usize::from(self.player & 3)];
        let pulled_low = match self.deselected {
            // With nothing selected, a Super Game Boy says whose turn it is.
            DESELECT_BOTH => self.player,
            DESELECT_BUTTONS => held >> 4,
            DESELECT_PAD => held,
            _ => held | (held >> 4),
        };
        !pulled_low & 0xF
    }

    /// Whether a line is low, which ends STOP.
    pub(crate) fn is_pressed(&self) -> bool {
        self.lines() != 0xF
    }

    pub(crate) fn read(&self) -> u8 {
        0xC0 | self.deselected | self.lines()
    }

    pub(crate) fn write(&mut self, value: u8, player: usize, requested: &mut Interrupt) {
        self.change(requested, |joypad| {
            joypad.deselected = value & DESELECT_BOTH;
            joypad.player = player as u8;
        });
    }

    pub(crate) fn set_buttons(
        &mut self,
        player: usize,
        buttons: Buttons,
        requested: &mut Interrupt,
    ) {
        if player < self.held.len() {
            self.change(requested, |joypad| joypad.held[player] = buttons.bits());
        }
    }

    /// Any line that falls requests the interrupt.
    fn change(&mut self, requested: &mut Interrupt, change: impl FnOnce(&mut Self)) {
        let before = self.lines();
        change(self);
        if before & !self.lines() != 0 {
            requested.insert(Interrupt::JOYPAD);
        }
    }

    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("deselected", &mut self.deselected);
        archive.field("held", &mut self.held);
        archive.field("player", &mut self.player);
    }
}
