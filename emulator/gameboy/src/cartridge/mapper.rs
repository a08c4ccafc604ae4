//! What every mapper chip does.

use super::camera::Picture;
use crate::archive::Archive;

/// What a read finds when nothing on the cartridge drives the bus.
pub(super) const OPEN_BUS: u8 = 0xFF;

/// A mapper's output pins. Bank numbers wrap at the size of the memory fitted.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mapping {
    /// The banks at $0000 and $4000.
    pub(super) rom_banks: [usize; 2],
    pub(super) ram_bank: usize,
    /// Whether reads of $A000 to $BFFF go to RAM, rather than to [`Mapper::read_device`].
    pub(super) ram_readable: bool,
    /// Whether writes there go to RAM, rather than to [`Mapper::write_device`].
    pub(super) ram_writable: bool,
    pub(super) motor_on: bool,
}

impl Mapping {
    /// The usual arrangement: bank 0 fixed, and one switch for reading and writing RAM.
    pub(super) fn banked(rom_bank: impl Into<usize>, ram_bank: u8, ram_enabled: bool) -> Self {
        Self {
            rom_banks: [0, rom_bank.into()],
            ram_bank: ram_bank.into(),
            ram_readable: ram_enabled,
            ram_writable: ram_enabled,
            motor_on: false,
        }
    }
}

/// The cartridge's RAM or EEPROM.
#[derive(Clone)]
pub(super) struct Storage {
    /// Empty, or a power of two in size.
    pub(super) bytes: Vec<u8>,
    /// Whether anything that a battery file holds has changed.
    pub(super) changed: bool,
}

impl Storage {
    #[inline]
    pub(super) fn read(&self, offset: usize) -> u8 {
        let index = offset & self.bytes.len().wrapping_sub(1);
        self.bytes.get(index).copied().unwrap_or(OPEN_BUS)
    }

    #[inline]
    pub(super) fn write(&mut self, offset: usize, value: u8) {
        let index = offset & self.bytes.len().wrapping_sub(1);
        if let Some(byte) = self.bytes.get_mut(index) {
            self.changed |= *byte != value;
            *byte = value;
        }
    }
}

/// A clock that runs on from the battery, and is saved after the RAM in a battery file.
pub(super) trait BatteryClock {
    fn footer(&self, now_unix: u64) -> Vec<u8>;

    /// The layout that a BESS block has.
    fn brief_footer(&self, now_unix: u64) -> Vec<u8> {
        self.footer(now_unix)
    }

    /// Sets the clock from `footer` and runs it on to `now_unix`. False if the layout is unknown.
    fn load_footer(&mut self, footer: &[u8], now_unix: u64) -> bool;
}

/// A mapper chip. Plain accesses never reach it: they follow its last [`Mapping`].
pub(super) trait Mapper: CloneMapper + Send + Sync {
    fn mapping(&self) -> Mapping;

    /// A write to $0000 to $7FFF.
    fn write_control(&mut self, address: u16, value: u8);

    /// Returns the registers to their power-on values. What the battery feeds is kept.
    fn power_cycle(&mut self);

    fn transfer(&mut self, archive: &mut Archive);

    /// The control writes that bring a mapper fresh from power-on to this state.
    fn restoring_writes(&self) -> Vec<(u16, u8)>;

    /// A read of $A000 to $BFFF that does not go straight to RAM.
    fn read_device(&self, _address: u16, _storage: &Storage) -> u8 {
        OPEN_BUS
    }

    /// A write to $A000 to $BFFF that does not go straight to RAM.
    fn write_device(&mut self, _address: u16, _value: u8, _storage: &mut Storage) {}

    /// Lets `ticks` pass.
    fn advance(&mut self, _ticks: u64, _storage: &mut Storage) {}

    fn clock(&self) -> Option<&dyn BatteryClock> {
        None
    }

    fn clock_mut(&mut self) -> Option<&mut dyn BatteryClock> {
        None
    }

    fn set_tilt(&mut self, _x: f32, _y: f32) {}

    fn set_picture(&mut self, _picture: Picture) {}
}

/// `Clone`, in a form that a trait object can have.
pub(super) trait CloneMapper {
    fn boxed_clone(&self) -> Box<dyn Mapper>;
}

impl<T: Mapper + Clone + 'static> CloneMapper for T {
    fn boxed_clone(&self) -> Box<dyn Mapper> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Mapper> {
    fn clone(&self) -> Self {
        self.as_ref().boxed_clone()
    }
}

/// Most mappers open their RAM for $A in the low four bits.
pub(super) fn enables_ram(value: u8) -> bool {
    value & 0x0F == 0x0A
}

/// The value that [`enables_ram`] takes for `enabled`.
pub(super) fn ram_gate(enabled: bool) -> u8 {
    if enabled { 0x0A } else { 0 }
}
