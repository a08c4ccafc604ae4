//! The link port: SB and SC.

use crate::archive::Archive;
use crate::clock::{Divider, NEVER};
use crate::interrupts::Interrupt;
use std::collections::VecDeque;

bitflags::bitflags! {
    /// SC, $FF02.
    #[derive(Clone, Copy, Debug, Default)]
    struct Control: u8 {
        const INTERNAL_CLOCK = 1;
        /// CGB mode only.
        const FAST = 2;
        const BUSY = 0x80;
    }
}

/// Output that nobody collects is dropped past this many bytes.
const OUTPUT_LIMIT: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Serial {
    /// SB, $FF01.
    data: u8,
    control: Control,
    bits_left: u8,
    /// The tick at which our own clock shifts the next bit.
    next_bit: u64,
    /// What the other end is shifting in, top bit first. An empty socket gives ones.
    incoming: u8,
    /// The transfer began with no input queued for it.
    starved: bool,
    /// The latest bits clocked out, and how many there were.
    sent: (u8, u8),
    pub(crate) input: VecDeque<u8>,
    pub(crate) output: Vec<u8>,
}

impl Serial {
    pub(crate) fn new() -> Self {
        Self {
            data: 0,
            control: Control::empty(),
            bits_left: 0,
            next_bit: NEVER,
            incoming: 0xFF,
            starved: false,
            sent: (0, 0),
            input: VecDeque::new(),
            output: Vec::new(),
        }
    }

    /// The divider bit whose falls toggle the serial clock.
    fn clock_bit(&self) -> u32 {
        if self.control.contains(Control::FAST) {
            2
        } else {
            7
        }
    }

    /// The ticks that one bit takes by our own clock.
    fn bit_ticks(&self, divider: &Divider) -> u64 {
        divider.cycle() << self.clock_bit()
    }

    /// The tick at which the next interrupt is requested.
    pub(crate) fn deadline(&self, divider: &Divider) -> u64 {
        self.next_bit + u64::from(self.bits_left.saturating_sub(1)) * self.bit_ticks(divider)
    }

    pub(crate) fn catch_up(&mut self, now: u64, divider: &Divider, requested: &mut Interrupt) {
        while self.next_bit <= now {
            self.next_bit += self.bit_ticks(divider);
            self.sent = (
                (self.sent.0 << 1) | (self.data >> 7),
                self.sent.1.saturating_add(1),
            );
            self.shift(self.incoming >> 7, requested);
            self.incoming = (self.incoming << 1) | 1;
        }
    }

    fn shift(&mut self, bit: u8, requested: &mut Interrupt) {
        self.data = (self.data << 1) | bit;
        self.bits_left = self.bits_left.saturating_sub(1);
        if self.bits_left == 0 {
            self.control.remove(Control::BUSY);
            self.next_bit = NEVER;
            requested.insert(Interrupt::SERIAL);
        }
    }

    /// The divider is cleared, which moves the clock's edges. `new` may run at another speed.
    pub(crate) fn divider_reset(&mut self, now: u64, old: &Divider, new: &Divider) {
        if self.next_bit != NEVER {
            let edges_left = (self.next_bit - now).div_ceil(self.bit_ticks(old) / 2);
            let falls_now = old.count(now) >> self.clock_bit() & 1;
            self.next_bit = now + edges_left.saturating_sub(falls_now) * self.bit_ticks(new) / 2;
        }
    }

    /// The tick of the next bit that this end clocks over a cable.
    pub(crate) fn next_bit(&self) -> u64 {
        self.next_bit
    }

    fn awaits_clock(&self) -> bool {
        self.control.contains(Control::BUSY) && !self.control.contains(Control::INTERNAL_CLOCK)
    }

    /// Gives the next queued byte to a transfer that has none and has shifted nothing yet. If the
    /// port waits for a clock, the byte brings its own, as from another console; what is sent in
    /// exchange is then not output.
    pub(crate) fn clock_in_input(&mut self, now: u64, divider: &Divider) {
        if self.starved
            && self.bits_left == 8
            && let Some(byte) = self.input.pop_front()
        {
            (self.incoming, self.starved) = (byte, false);
            if self.awaits_clock() {
                self.next_bit = now + self.bit_ticks(divider);
            }
        }
    }

    /// Over a cable, the next bits that this end clocks in are what the other end holds now.
    pub(crate) fn listen_to(&mut self, other: &Self) {
        self.incoming = if other.awaits_clock() {
            other.data
        } else {
            0xFF
        };
        self.sent = (0, 0);
    }

    /// Hands the other end of a cable the bits that were clocked out since [`Self::listen_to`].
    pub(crate) fn clock_into(&mut self, other: &mut Self, other_requested: &mut Interrupt) {
        let (bits, count) = self.sent;
        for bit in (0..count.min(8)).rev() {
            if other.awaits_clock() {
                other.shift((bits >> bit) & 1, other_requested);
            }
        }
    }

    pub(crate) fn read(&self, address: u16, cgb_mode: bool) -> u8 {
        match address {
            0xFF01 => self.data,
            _ => self.control.bits() | if cgb_mode { 0x7C } else { 0x7E },
        }
    }

    /// Returns whether the write sent a byte.
    pub(crate) fn write(
        &mut self,
        now: u64,
        divider: &Divider,
        address: u16,
        value: u8,
        cgb_mode: bool,
    ) -> bool {
        if address == 0xFF01 {
            self.data = value;
            return false;
        }
        // The write resets the clock's divider by two. If that was high, a bit is shifted, though it
        // is not counted (docboy `serial_abort_sb`).
        if self.next_bit - now <= self.bit_ticks(divider) / 2 {
            self.data = (self.data << 1) | (self.incoming >> 7);
        }
        self.control = Control::from_bits_truncate(if cgb_mode { value } else { value & !2 });
        (self.bits_left, self.next_bit, self.incoming) = (8, NEVER, 0xFF);
        self.starved = self.control.contains(Control::BUSY);
        self.clock_in_input(now, divider);
        if !self
            .control
            .contains(Control::BUSY | Control::INTERNAL_CLOCK)
        {
            return false;
        }
        self.next_bit = divider.next_fall(now, self.clock_bit()) + self.bit_ticks(divider) / 2;
        if self.output.len() < OUTPUT_LIMIT {
            self.output.push(self.data);
        }
        true
    }

    pub(crate) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("sb", &mut self.data);
        archive.flags("sc", &mut self.control);
        archive.field("bits_left", &mut self.bits_left);
        archive.time("next_bit", &mut self.next_bit);
        archive.field("incoming", &mut self.incoming);
        archive.field("starved", &mut self.starved);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DIVIDER: Divider = Divider::cleared_at(0, false);
    /// Eight bits at 8,192 a second.
    const BYTE_TICKS: u64 = 8192;

    fn sending(data: u8, control: u8) -> Serial {
        let mut serial = Serial::new();
        serial.write(0, &DIVIDER, 0xFF01, data, false);
        serial.write(0, &DIVIDER, 0xFF02, control, false);
        serial
    }

    /// SB at `now`, and whether the interrupt came.
    fn outcome(serial: &mut Serial, now: u64) -> (u8, bool) {
        let mut requested = Interrupt::empty();
        serial.catch_up(now, &DIVIDER, &mut requested);
        (serial.read(0xFF01, false), requested == Interrupt::SERIAL)
    }

    #[test]
    fn with_no_cable_our_own_clock_shifts_in_ones() {
        let mut serial = sending(0x12, 0x81);
        assert_eq!(outcome(&mut serial, BYTE_TICKS - 8), (0x7F, false));
        assert_eq!(outcome(&mut serial, BYTE_TICKS), (0xFF, true));
        assert_eq!(serial.output, [0x12]);
    }

    #[test]
    fn input_queued_late_still_reaches_a_transfer() {
        for (control, start, output) in [(0x81, 8, [0x12].as_slice()), (0x80, 9 * BYTE_TICKS, &[])]
        {
            let mut serial = sending(0x12, control);
            assert_eq!(outcome(&mut serial, start), (0x12, false));
            serial.input.extend(b"AB");
            serial.clock_in_input(start, &DIVIDER);
            serial.clock_in_input(start, &DIVIDER);
            assert_eq!(outcome(&mut serial, start + BYTE_TICKS), (b'A', true));
            assert_eq!((serial.input.len(), serial.output.as_slice()), (1, output));
        }
    }
}
