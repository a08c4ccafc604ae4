//! The cartridge header at $0100 to $014F.

use std::ops::Range;

pub(super) const LOGO: Range<usize> = 0x104..0x134;
pub(super) const CARTRIDGE_TYPE: usize = 0x147;

/// What a cartridge says about itself. Any of it may be untrue.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The printable start of the title.
    pub title: String,
    /// $0134 to $0143, whose end later cartridges use for a maker's code and the CGB flag.
    pub title_bytes: [u8; 16],
    /// $0143: $80 if the game uses colour, $C0 if it needs it.
    pub cgb_flag: u8,
    /// $0146: 3 if the game uses the Super Game Boy.
    pub sgb_flag: u8,
    /// $014B: the publisher, or $33 to defer to [`Self::new_licensee`].
    pub old_licensee: u8,
    /// $0144 and $0145: the publisher, as two ASCII characters.
    pub new_licensee: [u8; 2],
    /// $0147: the mapper, and what else is on the board.
    pub cartridge_type: u8,
    /// The declared size of the ROM in bytes, unless its code is unknown.
    pub rom_size: Option<usize>,
    /// The declared size of the RAM in bytes, unless its code is unknown.
    pub ram_size: Option<usize>,
    /// $014C: the release number.
    pub version: u8,
    /// $014D: the sum over the header, which the boot ROM checks.
    pub header_checksum: Checksum<u8>,
    /// $014E and $014F: the sum over the whole ROM, which nothing checks.
    pub global_checksum: Checksum<u16>,
}

/// A sum as the header gives it, and as it really is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checksum<T> {
    /// The value in the header.
    pub declared: T,
    /// The value that the bytes give.
    pub actual: T,
}

impl<T: PartialEq> Checksum<T> {
    /// Whether the two agree.
    pub fn is_valid(&self) -> bool {
        self.declared == self.actual
    }
}

impl Header {
    /// Reads the header of `rom`. Bytes past the end of a very short file read $FF.
    pub(super) fn parse(rom: &[u8]) -> Self {
        let byte = |address: usize| rom.get(address).copied().unwrap_or(0xFF);
        let title_bytes: [u8; 16] = std::array::from_fn(|i| byte(0x134 + i));
        let printable = title_bytes.iter().take_while(|c| (0x20..0x7F).contains(*c));
        let title: String = printable.map(|&c| char::from(c)).collect();
        let header_sum =
            (0x134..0x14D).fold(0u8, |sum, i| sum.wrapping_sub(byte(i)).wrapping_sub(1));
        let sum = |bytes: &[u8]| {
            bytes
                .iter()
                .fold(0u16, |sum, &b| sum.wrapping_add(b.into()))
        };
        let own_bytes = rom.get(0x14E..rom.len().min(0x150)).unwrap_or_default();
        Self {
            title: title.trim_end().to_owned(),
            title_bytes,
            cgb_flag: byte(0x143),
            sgb_flag: byte(0x146),
            old_licensee: byte(0x14B),
            new_licensee: [byte(0x144), byte(0x145)],
            cartridge_type: byte(CARTRIDGE_TYPE),
            rom_size: (byte(0x148) <= 8).then(|| 0x8000 << byte(0x148)),
            ram_size: [0, 2, 8, 32, 128, 64]
                .get(usize::from(byte(0x149)))
                .map(|kib| kib << 10),
            version: byte(0x14C),
            header_checksum: Checksum {
                declared: byte(0x14D),
                actual: header_sum,
            },
            global_checksum: Checksum {
                declared: u16::from_be_bytes([byte(0x14E), byte(0x14F)]),
                actual: sum(rom).wrapping_sub(sum(own_bytes)),
            },
        }
    }

    /// Whether a Game Boy Color runs this cartridge in colour mode.
    pub fn supports_color(&self) -> bool {
        self.cgb_flag & 0x80 != 0
    }

    /// Whether the game refuses to run on a Game Boy without colour.
    pub fn requires_color(&self) -> bool {
        self.cgb_flag & 0xC0 == 0xC0
    }

    /// Whether a Super Game Boy accepts commands from this cartridge.
    pub fn supports_super(&self) -> bool {
        self.sgb_flag == 3 && self.old_licensee == 0x33
    }

    /// Whether Nintendo is the publisher, which the Game Boy Color's choice of palette depends on.
    pub(crate) fn is_by_nintendo(&self) -> bool {
        self.old_licensee == 1 || (self.old_licensee == 0x33 && self.new_licensee == *b"01")
    }

    /// The declared mapper and its fittings, as in `MBC3+TIMER+RAM+BATTERY`.
    pub fn mapper_name(&self) -> String {
        let board = super::board::Board::declared(self.cartridge_type);
        board.map_or_else(
            || format!("unknown (${:02X})", self.cartridge_type),
            |board| board.to_string(),
        )
    }
}
