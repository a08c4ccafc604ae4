//! The MBC7's 93LC56: 128 words of 16 bits behind a serial interface. Programming takes no time.

use super::mapper::Storage;
use crate::archive::Archive;

const DATA_OUT: u8 = 0x01;
const DATA_IN: u8 = 0x02;
const CLOCK: u8 = 0x40;
const SELECT: u8 = 0x80;

const WORDS: u16 = 128;
/// A command is two bits of operation and eight of address.
const COMMAND_BITS: u8 = 10;
const WORD_BITS: u8 = 16;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    /// Waiting for the start bit.
    #[default]
    Idle,
    Command,
    Reading,
    Writing,
    WritingAll,
}

#[derive(Clone, Default)]
pub(super) struct Eeprom {
    inputs: u8,
    /// The data pin is high, meaning ready, unless a read drives it low.
    output_low: bool,
    write_enabled: bool,
    phase: Phase,
    shifter: u16,
    bits_left: u8,
    address: u16,
}

impl Eeprom {
    pub(super) fn pins(&self) -> u8 {
        self.inputs | if self.output_low { 0 } else { DATA_OUT }
    }

    pub(super) fn set_pins(&mut self, value: u8, storage: &mut Storage) {
        let clock_rose = value & !self.inputs & CLOCK != 0;
        self.inputs = value & (SELECT | CLOCK | DATA_IN);
        if value & SELECT == 0 {
            self.phase = Phase::Idle;
            self.output_low = false;
        } else if clock_rose {
            self.shift(value & DATA_IN != 0, storage);
        }
    }

    fn begin(&mut self, phase: Phase, bits: u8) {
        self.phase = phase;
        self.bits_left = bits;
    }

    fn shift(&mut self, bit: bool, storage: &mut Storage) {
        if self.phase == Phase::Idle {
            if bit {
                self.begin(Phase::Command, COMMAND_BITS);
            }
            return;
        }
        self.output_low = self.phase == Phase::Reading && self.shifter & 0x8000 == 0;
        self.shifter = self.shifter << 1 | u16::from(bit);
        self.bits_left = self.bits_left.saturating_sub(1);
        if self.bits_left > 0 {
            return;
        }
        match std::mem::take(&mut self.phase) {
            Phase::Command => self.execute(storage),
            // A read goes on into the next word for as long as the chip stays selected.
            Phase::Reading => self.read_word(self.address.wrapping_add(1), storage),
            Phase::Writing => self.program([self.address], self.shifter, storage),
            Phase::WritingAll => self.program(0..WORDS, self.shifter, storage),
            Phase::Idle => {}
        }
    }

    fn execute(&mut self, storage: &mut Storage) {
        self.address = self.shifter % WORDS;
        // The operation and the top of the address: EWDS, WRAL, ERAL, EWEN, WRITE, READ, ERASE.
        match self.shifter >> 6 & 0x0F {
            0b0000 => self.write_enabled = false,
            0b0001 => self.begin(Phase::WritingAll, WORD_BITS),
            0b0010 => self.program(0..WORDS, 0xFFFF, storage),
            0b0011 => self.write_enabled = true,
            0b0100..=0b0111 => self.begin(Phase::Writing, WORD_BITS),
            0b1000..=0b1011 => {
                // A zero comes before the data.
                self.output_low = true;
                self.read_word(self.address, storage);
            }
            _ => self.program([self.address], 0xFFFF, storage),
        }
    }

    fn read_word(&mut self, address: u16, storage: &Storage) {
        self.address = address % WORDS;
        let offset = usize::from(self.address) * 2;
        self.shifter = u16::from_le_bytes([storage.read(offset), storage.read(offset + 1)]);
        self.begin(Phase::Reading, WORD_BITS);
    }

    fn program(&self, addresses: impl IntoIterator<Item = u16>, word: u16, storage: &mut Storage) {
        if self.write_enabled {
            let [low, high] = word.to_le_bytes();
            for offset in addresses
                .into_iter()
                .map(|address| usize::from(address) * 2)
            {
                storage.write(offset, low);
                storage.write(offset + 1, high);
            }
        }
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        use Phase::*;
        archive.field("inputs", &mut self.inputs);
        archive.field("output_low", &mut self.output_low);
        archive.field("write_enabled", &mut self.write_enabled);
        archive.choice(
            "phase",
            &mut self.phase,
            &[Idle, Command, Reading, Writing, WritingAll],
        );
        archive.field("shifter", &mut self.shifter);
        archive.field("bits_left", &mut self.bits_left);
        archive.field("address", &mut self.address);
    }
}
