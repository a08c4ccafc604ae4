//! Game Genie and GameShark codes.

use std::str::FromStr;

use tritboy_gameboy::GameBoy;

/// The CGB's register for the bank of work RAM at $D000.
const WORK_RAM_BANK: u16 = 0xFF70;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cheat {
    /// Replaces a byte of ROM; with `compare`, only in banks that hold that byte there.
    GameGenie {
        address: u16,
        value: u8,
        compare: Option<u8>,
    },
    /// Writes a byte of RAM on every frame. Kinds $8x and $9x name a bank.
    GameShark { kind: u8, address: u16, value: u8 },
}

impl FromStr for Cheat {
    type Err = &'static str;

    fn from_str(code: &str) -> Result<Self, Self::Err> {
        let characters = code.chars().filter(|c| !matches!(c, '-' | ' '));
        let digits: Option<Vec<_>> = characters.map(|c| Some(c.to_digit(16)? as u8)).collect();
        let digits = digits.unwrap_or_default();
        let byte = |high: usize, low: usize| digits[high] << 4 | digits[low];
        match digits.len() {
            6 | 9 => match u16::from_be_bytes([byte(5, 2) ^ 0xF0, byte(3, 4)]) {
                0x8000.. => Err("a Game Genie code must point into ROM"),
                address => Ok(Self::GameGenie {
                    address,
                    value: byte(0, 1),
                    compare: (digits.len() == 9).then(|| byte(6, 8).rotate_right(2) ^ 0xBA),
                }),
            },
            8 => match u16::from_le_bytes([byte(4, 5), byte(6, 7)]) {
                ..0x8000 => Err("a GameShark code must point into RAM"),
                address => Ok(Self::GameShark {
                    kind: byte(0, 1),
                    address,
                    value: byte(2, 3),
                }),
            },
            _ => Err(
                "expected hex digits: ABC-DEF or ABC-DEF-GHI (Game Genie), or 01VVLLHH (GameShark)",
            ),
        }
    }
}

impl Cheat {
    pub(super) fn apply(self, core: &mut GameBoy) {
        match self {
            Self::GameGenie {
                address,
                value,
                compare,
            } => core.cartridge_mut().patch_rom(address, value, compare),
            Self::GameShark {
                kind,
                address,
                value,
            } => match (kind >> 4, address) {
                (8, 0xA000..0xC000) if core.bank_at(address) != usize::from(kind & 0xF) => {}
                (8 | 9, 0xD000..0xE000) if core.is_in_cgb_mode() => {
                    let selected = core.peek(WORK_RAM_BANK);
                    core.poke(WORK_RAM_BANK, kind & 7);
                    core.poke(address, value);
                    core.poke(WORK_RAM_BANK, selected);
                }
                _ => core.poke(address, value),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_decode_as_their_devices_do() {
        let genie = Cheat::GameGenie {
            address: 0x4A17,
            value: 0x00,
            compare: Some(0xC8),
        };
        assert_eq!("00A-17B-C49".parse(), Ok(genie));
        let shark = Cheat::GameShark {
            kind: 1,
            address: 0xCD38,
            value: 2,
        };
        assert_eq!("010238cd".parse(), Ok(shark));
        for wrong in ["", "00A-17", "00A-170", "01020020", "0102ZZCD"] {
            assert!(wrong.parse::<Cheat>().is_err(), "{wrong}");
        }
    }
}
