//! HuC3: Hudson's mapper with a clock, kept by a 4-bit microcontroller that takes commands through
//! a mailbox. Commands finish at once; the speaker is silent and the infrared port sees no light.

use super::{
    huc1::{INFRARED_MODE, NO_LIGHT},
    mapper::{BatteryClock, Mapper, Mapping, OPEN_BUS, Storage},
    rtc::seconds_since,
};
use crate::{archive::Archive, clock::TICKS_PER_SECOND};

const READ_ONLY_MODE: u8 = 0x0;
const RAM_MODE: u8 = 0xA;
const COMMAND_MODE: u8 = 0xB;
const RESPONSE_MODE: u8 = 0xC;
const SEMAPHORE_MODE: u8 = 0xD;
const READY: u8 = 1;

// Places in the microcontroller's memory. A time is three nibbles of minutes, then three of days.
const SCRATCH_TIME: usize = 0x00;
const CURRENT_TIME: usize = 0x10;
const EVENT_TIME: usize = 0x58;
const EVENT_ENABLED: usize = 0x5F;

const TICKS_PER_MINUTE: u64 = 60 * TICKS_PER_SECOND;
const MINUTES_PER_DAY: u64 = 1440;
/// The minutes after which the day counter wraps.
const CALENDAR_MINUTES: u64 = 4096 * MINUTES_PER_DAY;

/// mGBA's footer: the whole memory, two nibbles to a byte, then a timestamp.
const MEMORY_FOOTER_SIZE: usize = 136;
/// SameBoy's footer and the BESS block: a timestamp, the time, the event's time and its switch.
const BRIEF_FOOTER_SIZE: usize = 17;

#[derive(Clone)]
pub(super) struct Huc3 {
    mode: u8,
    rom_bank: u8,
    ram_bank: u8,
    /// The command in bits 6 to 4, and its argument.
    mailbox: u8,
    response: u8,
    address: u8,
    nibbles: [u8; 256],
    ticks_into_minute: u32,
}

impl Huc3 {
    pub(super) fn new() -> Self {
        Self {
            mode: READ_ONLY_MODE,
            rom_bank: 1,
            ram_bank: 0,
            mailbox: 0,
            response: 0,
            address: 0,
            nibbles: [0; 256],
            ticks_into_minute: 0,
        }
    }

    /// The time stored at `place`, in minutes.
    fn time(&self, place: usize) -> u64 {
        let nibbles = self.nibbles[place..place + 6].iter().rev();
        let packed = nibbles.fold(0, |packed, &nibble| packed << 4 | u64::from(nibble & 0x0F));
        (packed >> 12) * MINUTES_PER_DAY + (packed & 0xFFF)
    }

    fn set_time(&mut self, place: usize, minutes: u64) {
        let packed = (minutes / MINUTES_PER_DAY) << 12 | (minutes % MINUTES_PER_DAY);
        for (i, nibble) in self.nibbles[place..place + 6].iter_mut().enumerate() {
            *nibble = (packed >> (4 * i)) as u8 & 0x0F;
        }
    }

    fn add_minutes(&mut self, minutes: u64) {
        self.set_time(
            CURRENT_TIME,
            self.time(CURRENT_TIME) + minutes % CALENDAR_MINUTES,
        );
    }

    fn execute(&mut self, storage: &mut Storage) {
        let argument = self.mailbox & 0x0F;
        let cell = &mut self.nibbles[usize::from(self.address)];
        match (self.mailbox >> 4, argument) {
            // Read, and move on.
            (1, _) => {
                self.response = *cell & 0x0F;
                self.address = self.address.wrapping_add(1);
            }
            // Write; 3 also moves on.
            (command @ (2 | 3), _) => {
                storage.changed |= std::mem::replace(cell, argument) != argument;
                self.address = self.address.wrapping_add(command - 2);
            }
            // Set the low and the high half of the address.
            (4, _) => self.address = self.address & 0xF0 | argument,
            (5, _) => self.address = self.address & 0x0F | argument << 4,
            // Read the clock, and set it.
            (6, 0) => self
                .nibbles
                .copy_within(CURRENT_TIME..CURRENT_TIME + 7, SCRATCH_TIME),
            (6, 1) => {
                // Setting the clock keeps the wait until the event the same.
                let wait = self.time(EVENT_TIME) + 2 * CALENDAR_MINUTES - self.time(CURRENT_TIME);
                self.nibbles
                    .copy_within(SCRATCH_TIME..SCRATCH_TIME + 7, CURRENT_TIME);
                self.set_time(EVENT_TIME, self.time(CURRENT_TIME) + wait);
                self.ticks_into_minute = 0;
                storage.changed = true;
            }
            // A status request: games start only if the answer is 1.
            (6, 2) => self.response = 1,
            _ => {}
        }
    }
}

impl Mapper for Huc3 {
    fn mapping(&self) -> Mapping {
        Mapping {
            ram_readable: matches!(self.mode, READ_ONLY_MODE | RAM_MODE),
            ..Mapping::banked(self.rom_bank, self.ram_bank, self.mode == RAM_MODE)
        }
    }

    fn write_control(&mut self, address: u16, value: u8) {
        match address {
            0x0000..0x2000 => self.mode = value & 0x0F,
            0x2000..0x4000 => self.rom_bank = value & 0x7F,
            0x4000..0x6000 => self.ram_bank = value & 0x0F,
            _ => {}
        }
    }

    fn read_device(&self, _address: u16, _storage: &Storage) -> u8 {
        match self.mode {
            RESPONSE_MODE => 0x80 | self.mailbox & 0x70 | self.response,
            INFRARED_MODE => NO_LIGHT,
            SEMAPHORE_MODE => READY,
            _ => OPEN_BUS,
        }
    }

    fn write_device(&mut self, _address: u16, value: u8, storage: &mut Storage) {
        match self.mode {
            COMMAND_MODE => self.mailbox = value & 0x7F,
            SEMAPHORE_MODE if value & 1 == 0 => self.execute(storage),
            _ => {}
        }
    }

    fn advance(&mut self, ticks: u64, _storage: &mut Storage) {
        let ticks = ticks + u64::from(self.ticks_into_minute);
        self.ticks_into_minute = (ticks % TICKS_PER_MINUTE) as u32;
        if ticks >= TICKS_PER_MINUTE {
            self.add_minutes(ticks / TICKS_PER_MINUTE);
        }
    }

    fn clock(&self) -> Option<&dyn BatteryClock> {
        Some(self)
    }

    fn clock_mut(&mut self) -> Option<&mut dyn BatteryClock> {
        Some(self)
    }

    fn power_cycle(&mut self) {
        *self = Self {
            nibbles: self.nibbles,
            ticks_into_minute: self.ticks_into_minute,
            ..Self::new()
        };
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.field("mode", &mut self.mode);
        archive.field("rom_bank", &mut self.rom_bank);
        archive.field("ram_bank", &mut self.ram_bank);
        archive.field("mailbox", &mut self.mailbox);
        archive.field("response", &mut self.response);
        archive.field("address", &mut self.address);
        archive.field("nibbles", &mut self.nibbles);
        archive.field("ticks_into_minute", &mut self.ticks_into_minute);
    }

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        vec![
            (0x0000, self.mode),
            (0x2000, self.rom_bank),
            (0x4000, self.ram_bank),
        ]
    }
}

impl BatteryClock for Huc3 {
    fn footer(&self, now_unix: u64) -> Vec<u8> {
        // The stamp is that of the minute's start, so that short plays lose no time.
        let minute_start =
            now_unix.saturating_sub(u64::from(self.ticks_into_minute) / TICKS_PER_SECOND);
        let packed = self
            .nibbles
            .chunks_exact(2)
            .map(|pair| pair[0] & 0x0F | pair[1] << 4);
        packed.chain(minute_start.to_le_bytes()).collect()
    }

    fn brief_footer(&self, now_unix: u64) -> Vec<u8> {
        let times = [CURRENT_TIME, EVENT_TIME].map(|place| self.time(place));
        let words = times
            .into_iter()
            .flat_map(|time| [time % MINUTES_PER_DAY, time / MINUTES_PER_DAY]);
        let mut footer = now_unix.to_le_bytes().to_vec();
        footer.extend(words.flat_map(|word| (word as u16).to_le_bytes()));
        footer.push(self.nibbles[EVENT_ENABLED] & 1);
        footer
    }

    fn load_footer(&mut self, footer: &[u8], now_unix: u64) -> bool {
        let timestamp = match footer.len() {
            MEMORY_FOOTER_SIZE => {
                self.nibbles = std::array::from_fn(|i| footer[i / 2] >> (i % 2 * 4) & 0x0F);
                &footer[128..]
            }
            BRIEF_FOOTER_SIZE => {
                let word = |at: usize| u64::from(u16::from_le_bytes([footer[at], footer[at + 1]]));
                self.set_time(CURRENT_TIME, word(8) + word(10) * MINUTES_PER_DAY);
                self.set_time(EVENT_TIME, word(12) + word(14) * MINUTES_PER_DAY);
                self.nibbles[EVENT_ENABLED] = footer[16] & 1;
                &footer[..8]
            }
            _ => return false,
        };
        let seconds = seconds_since(timestamp, now_unix);
        self.ticks_into_minute = (seconds % 60 * TICKS_PER_SECOND) as u32;
        self.add_minutes(seconds / 60);
        true
    }
}
