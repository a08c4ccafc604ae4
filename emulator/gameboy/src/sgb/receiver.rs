//! Receives the packets that a program sends bit by bit over P1's two select lines.

use crate::archive::Archive;

const PACKET_SIZE: usize = 16;
const PACKET_BITS: u8 = 128;
const MOST_PACKETS: usize = 7;

/// The select lines, as P1 has them.
pub(super) const LINES: u8 = 0x30;
const START: u8 = 0x00;
const ONE: u8 = 0x10;
const IDLE: u8 = 0x30;

/// The packets of one command. Those that were not sent are zero.
pub(super) type Command = [u8; PACKET_SIZE * MOST_PACKETS];

#[derive(Clone)]
pub(super) struct Receiver {
    lines: u8,
    /// A start pulse has come, and the packet is not over.
    receiving: bool,
    bits: u8,
    packets: u8,
    command: Command,
}

impl Receiver {
    pub(super) fn new() -> Self {
        Self {
            lines: IDLE,
            receiving: false,
            bits: 0,
            packets: 0,
            command: [0; _],
        }
    }

    pub(super) fn lines(&self) -> u8 {
        self.lines
    }

    /// Takes the new state of the lines, and gives the command that it completes.
    ///
    /// A pulse counts when both lines go high again, and only its last state matters. The stop bit
    /// may have either value (sgb-ext-test).
    pub(super) fn set_lines(&mut self, lines: u8) -> Option<Command> {
        let pulse = std::mem::replace(&mut self.lines, lines);
        let packet = &mut self.command[usize::from(self.packets) * PACKET_SIZE..][..PACKET_SIZE];
        match (pulse, lines) {
            (_, START) => self.receiving = false,
            (START, IDLE) => {
                packet.fill(0);
                (self.receiving, self.bits) = (true, 0);
            }
            (IDLE, _) => {}
            (_, IDLE) if self.receiving && self.bits < PACKET_BITS => {
                packet[usize::from(self.bits / 8)] |= u8::from(pulse == ONE) << (self.bits % 8);
                self.bits += 1;
            }
            (_, IDLE) if self.receiving => return self.end_packet(),
            _ => {}
        }
        None
    }

    fn end_packet(&mut self) -> Option<Command> {
        self.receiving = false;
        self.packets += 1;
        // A boot ROM sends the cartridge's header as single packets $F1 to $FB, whose low bits are a
        // serial number and not a length.
        let length = if self.command[0] >= 0xF0 {
            1
        } else {
            self.command[0] & 7
        };
        (self.packets >= length).then(|| {
            self.packets = 0;
            std::mem::replace(&mut self.command, [0; _])
        })
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("lines", &mut self.lines);
        archive.field("receiving", &mut self.receiving);
        archive.field("bits", &mut self.bits);
        archive.field("packets", &mut self.packets);
        archive.field("command", &mut self.command);
        self.packets %= MOST_PACKETS as u8;
    }
}
