//! `tritboy info` for a cartridge.

use std::fmt::UpperHex;

use tritboy_gameboy::{Checksum, Model};

use super::Rom;
use crate::error::Result;

pub(crate) fn info(rom: Rom) -> Result<String> {
    let (length, crc) = (rom.bytes.len(), crc32fast::hash(&rom.bytes));
    let cartridge = super::cartridge(&rom.path, rom.bytes)?;
    let header = cartridge.header();
    let color = match (header.requires_color(), header.supports_color()) {
        (true, _) => "required",
        (_, true) => "supported",
        _ => "no",
    };
    let save = match cartridge.has_battery() {
        true => format!("{} bytes", cartridge.battery(0).len()),
        false => "none".into(),
    };
    let super_game_boy = if header.supports_super() {
        "supported"
    } else {
        "no"
    };
    let rows = [
        (
            "File",
            format!("{}, {length} bytes, CRC-32 {crc:08X}", rom.path.display()),
        ),
        ("Title", header.title.clone()),
        ("Version", header.version.to_string()),
        (
            "Cartridge",
            format!("{} (${:02X})", header.mapper_name(), header.cartridge_type),
        ),
        ("ROM", size(header.rom_size)),
        ("RAM", size(header.ram_size)),
        ("Battery save", save),
        ("Game Boy Color", color.into()),
        ("Super Game Boy", super_game_boy.into()),
        ("Runs as", Model::for_header(header).to_string()),
        ("Header checksum", checksum(&header.header_checksum)),
        ("Global checksum", checksum(&header.global_checksum)),
    ];
    Ok(rows
        .map(|(name, value)| format!("{name:17}{value}\n"))
        .concat())
}

fn size(bytes: Option<usize>) -> String {
    match bytes {
        None => "unknown size code".into(),
        Some(0) => "none".into(),
        Some(bytes) => format!("{} KiB", bytes / 1024),
    }
}

fn checksum<T: UpperHex + PartialEq>(sum: &Checksum<T>) -> String {
    let (declared, actual, digits) = (&sum.declared, &sum.actual, 2 * size_of::<T>());
    match declared == actual {
        true => format!("${declared:0digits$X}, right"),
        false => format!("${declared:0digits$X}, wrong: the ROM sums to ${actual:0digits$X}"),
    }
}
