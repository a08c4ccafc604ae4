//! No mapper: 32 KiB of ROM, and perhaps 8 KiB of RAM that is always open.

use super::mapper::{Mapper, Mapping};
use crate::archive::Archive;

#[derive(Clone)]
pub(super) struct Plain;

impl Mapper for Plain {
    fn mapping(&self) -> Mapping {
        Mapping::banked(1u8, 0, true)
    }

    fn write_control(&mut self, _address: u16, _value: u8) {}

    fn power_cycle(&mut self) {}

    fn transfer(&mut self, _archive: &mut Archive) {}

    fn restoring_writes(&self) -> Vec<(u16, u8)> {
        Vec::new()
    }
}
