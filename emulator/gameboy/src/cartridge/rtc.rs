//! The MBC3's real-time clock. It counts emulated time, so that runs repeat exactly; the time that
//! passed between plays is added when a battery file is loaded.

use super::mapper::BatteryClock;
use crate::{archive::Archive, clock::TICKS_PER_SECOND};

const SECONDS: usize = 0;
const DAY_LOW: usize = 3;
const CONTROL: usize = 4;
/// The bits that each register has: seconds, minutes, hours, the day's low byte, control.
const WIDTHS: [u8; 5] = [0x3F, 0x3F, 0x1F, 0xFF, 0xC1];
/// The counts at which seconds, minutes and hours carry.
const LIMITS: [u64; 3] = [60, 60, 24];

const DAY_HIGH: u8 = 0x01;
const HALT: u8 = 0x40;
const DAY_OVERFLOW: u8 = 0x80;

/// Both sets of registers, as 32-bit words, come before a footer's timestamp.
const FOOTER_REGISTERS_SIZE: usize = 40;

#[derive(Clone, Default)]
pub(super) struct Rtc {
    live: [u8; 5],
    latched: [u8; 5],
    ticks_into_second: u32,
}

impl Rtc {
    pub(super) fn latch(&mut self) {
        self.latched = self.live;
    }

    pub(super) fn read(&self, register: usize) -> Option<u8> {
        self.latched.get(register).copied()
    }

    pub(super) fn write(&mut self, register: usize, value: u8) {
        if let Some(width) = WIDTHS.get(register) {
            self.live[register] = value & width;
        }
        // Only a write to the seconds restarts the second (rtc3test, sub-second writes).
        if register == SECONDS {
            self.ticks_into_second = 0;
        }
    }

    pub(super) fn advance(&mut self, ticks: u64) {
        if self.live[CONTROL] & HALT == 0 {
            let ticks = ticks + u64::from(self.ticks_into_second);
            self.ticks_into_second = (ticks % TICKS_PER_SECOND) as u32;
            if ticks >= TICKS_PER_SECOND {
                self.add_seconds(ticks / TICKS_PER_SECOND);
            }
        }
    }

    fn add_seconds(&mut self, seconds: u64) {
        let mut carry = seconds;
        for ((counter, limit), width) in self.live.iter_mut().zip(LIMITS).zip(WIDTHS) {
            let mut count = u64::from(*counter).saturating_add(carry);
            carry = 0;
            // A counter set past its limit runs on to the end of its bits, and wraps with no carry
            // (rtc3test, range tests).
            if u64::from(*counter) >= limit {
                match count.checked_sub(u64::from(width) + 1) {
                    Some(wrapped) => count = wrapped,
                    None => {
                        *counter = count as u8;
                        continue;
                    }
                }
            }
            *counter = (count % limit) as u8;
            carry = count / limit;
        }
        let control = self.live[CONTROL];
        let days = u64::from(u16::from_le_bytes([self.live[DAY_LOW], control & DAY_HIGH])) + carry;
        let overflow = if days >= 512 { DAY_OVERFLOW } else { 0 };
        self.live[DAY_LOW] = days as u8;
        self.live[CONTROL] = control & !DAY_HIGH | (days >> 8) as u8 & DAY_HIGH | overflow;
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.field("live", &mut self.live);
        archive.field("latched", &mut self.latched);
        archive.field("ticks_into_second", &mut self.ticks_into_second);
    }
}

impl BatteryClock for Rtc {
    fn footer(&self, now_unix: u64) -> Vec<u8> {
        let registers = self.live.iter().chain(&self.latched);
        let words = registers.flat_map(|&register| u32::from(register).to_le_bytes());
        words.chain(now_unix.to_le_bytes()).collect()
    }

    fn load_footer(&mut self, footer: &[u8], now_unix: u64) -> bool {
        let Some((registers, timestamp)) = footer.split_at_checked(FOOTER_REGISTERS_SIZE) else {
            return false;
        };
        let words = registers.as_chunks::<4>().0;
        if !matches!(timestamp.len(), 4 | 8) || words.iter().any(|word| word[1..] != [0; 3]) {
            return false;
        }
        self.live = std::array::from_fn(|i| words[i][0] & WIDTHS[i]);
        self.latched = std::array::from_fn(|i| words[5 + i][0] & WIDTHS[i]);
        self.ticks_into_second = 0;
        if self.live[CONTROL] & HALT == 0 {
            self.add_seconds(seconds_since(timestamp, now_unix));
        }
        true
    }
}

/// The time since a footer's little-endian timestamp. None has passed if the stamp is in the future,
/// or is zero, which writers with no calendar leave.
pub(super) fn seconds_since(timestamp: &[u8], now_unix: u64) -> u64 {
    match timestamp
        .iter()
        .rev()
        .fold(0, |time, &byte| time << 8 | u64::from(byte))
    {
        0 => 0,
        saved_at => now_unix.saturating_sub(saved_at),
    }
}
