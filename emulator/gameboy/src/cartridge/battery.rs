//! Battery files: the cartridge's RAM, then its clock if it has one.

use super::{Cartridge, RAM_BANK_SIZE, board::Chip, board::Fittings, mbc2};

/// The size of the MBC3's footer, in its usual form and in the older one.
const CLOCK_FOOTER_SIZES: [usize; 2] = [48, 44];

/// A part of a battery file that could not be used. Whatever else it held was loaded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BatteryWarning {
    /// The file ends before the RAM does.
    #[error("the save has {found} bytes, but the cartridge's RAM has {expected}")]
    TooShort {
        /// The file's size.
        found: usize,
        /// The RAM's size.
        expected: usize,
    },
    /// What follows the RAM is not a clock in any known layout.
    #[error("the {0} bytes after the cartridge's RAM are in no known layout, and were ignored")]
    UnknownFooter(usize),
}

impl Cartridge {
    /// Whether the cartridge keeps anything while the console is off.
    pub fn has_battery(&self) -> bool {
        let has_contents = !self.storage.bytes.is_empty() || self.mapper.clock().is_some();
        self.board.fittings.contains(Fittings::BATTERY) && has_contents
    }

    /// The contents of a battery file. `now_unix` stamps the clock, in seconds since 1970.
    pub fn battery(&self, now_unix: u64) -> Vec<u8> {
        let footer = self.mapper.clock().map(|clock| clock.footer(now_unix));
        [self.storage.bytes.as_slice(), &footer.unwrap_or_default()].concat()
    }

    /// Loads as much of a battery file as makes sense, and runs the clock on to `now_unix`.
    ///
    /// A warning means that saving again would not give back all of the file, so keep a copy.
    pub fn load_battery(&mut self, file: &[u8], now_unix: u64) -> Option<BatteryWarning> {
        let expected = self.storage.bytes.len();
        if self.board.chip == Chip::Mbc2 && file.len() == expected / 2 {
            let nibbles = file.iter().flat_map(|&pair| [pair, pair >> 4]);
            self.storage.bytes = nibbles.map(|nibble| nibble | mbc2::MISSING_BITS).collect();
            return None;
        }
        let (ram, footer) = file.split_at(expected.min(file.len()));
        self.storage.bytes[..ram.len()].copy_from_slice(ram);
        if ram.len() < expected {
            return Some(BatteryWarning::TooShort {
                found: file.len(),
                expected,
            });
        }
        let understood = self.load_footer(footer, now_unix) || is_padding(footer)
            // Some emulators save a whole bank for a smaller RAM.
            || (expected < RAM_BANK_SIZE && file.len() == RAM_BANK_SIZE);
        (!understood).then_some(BatteryWarning::UnknownFooter(footer.len()))
    }

    fn load_footer(&mut self, footer: &[u8], now_unix: u64) -> bool {
        let Some(clock) = self.mapper.clock_mut() else {
            return false;
        };
        clock.load_footer(footer, now_unix)
            || CLOCK_FOOTER_SIZES.iter().any(|&size| {
                // The RAM may have been padded to whole banks before the footer.
                let (padding, footer) = footer.split_at(footer.len().saturating_sub(size));
                padding.len() % RAM_BANK_SIZE == 0
                    && is_padding(padding)
                    && clock.load_footer(footer, now_unix)
            })
    }

    /// Whether the battery file has gone out of date since the last call. The clock's own ticking
    /// does not count, since the file's timestamp accounts for it.
    pub fn take_battery_changed(&mut self) -> bool {
        std::mem::take(&mut self.storage.changed) && self.has_battery()
    }
}

/// Flash cartridges round saves up with blank bytes.
fn is_padding(bytes: &[u8]) -> bool {
    [0x00, 0xFF]
        .iter()
        .any(|blank| bytes.iter().all(|byte| byte == blank))
}
