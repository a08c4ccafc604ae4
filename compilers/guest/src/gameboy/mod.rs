//! Guest programs as Game Boy cartridges. The runtime is the Yagbas program in `runtime/`.

mod encode;

use std::sync::LazyLock;

use tritboy_source::{Diagnostic, MemoryLoader, Sources, render};
use tritboy_yagbas::{Build, Options};

use crate::{Program, State};

const BANK_SIZE: usize = 0x4000;

const FILES: [(&str, &str); 9] = [
    ("main.yag", include_str!("runtime/main.yag")),
    ("arithmetic.yag", include_str!("runtime/arithmetic.yag")),
    ("console.yag", include_str!("runtime/console.yag")),
    ("dispatch.yag", include_str!("runtime/dispatch.yag")),
    ("heap.yag", include_str!("runtime/heap.yag")),
    ("keyboard.yag", include_str!("runtime/keyboard.yag")),
    ("link.yag", include_str!("runtime/link.yag")),
    ("list.yag", include_str!("runtime/list.yag")),
    ("slow.yag", include_str!("runtime/slow.yag")),
];

/// The source is fixed and tested, so nothing that a user does can make this panic.
static RUNTIME: LazyLock<Build> = LazyLock::new(|| {
    let loader = FILES
        .iter()
        .fold(MemoryLoader::new(), |loader, (name, text)| {
            loader.with(name, *text)
        });
    let mut sources = Sources::new();
    let main = sources
        .add_bytes(FILES[0].0, FILES[0].1)
        .expect("the runtime is text");
    let build = tritboy_yagbas::compile(&mut sources, main, &loader, &Options::default());
    build.unwrap_or_else(|errors| panic!("{}", render(&sources, &errors, false)))
});

fn address_of(name: &str) -> u16 {
    RUNTIME
        .debug
        .symbol(name)
        .unwrap_or_else(|| panic!("the runtime has no `{name}`"))
        .address
}

/// A cartridge that runs one program: an MBC5 with 128 KiB of RAM and no battery.
///
/// It writes UTF-8 to the serial port, and reads [`Input::bytes`](crate::Input::bytes) from it. While
/// it waits for them, it has a transfer open on the external clock.
#[derive(Clone, Debug)]
pub struct GameBoyImage<'a> {
    program: &'a Program,
    rom: Vec<u8>,
    /// The bank and address of each instruction.
    starts: Vec<(u8, u16)>,
}

impl<'a> GameBoyImage<'a> {
    /// Builds the cartridge, unless the program is too large for one.
    pub fn new(program: &'a Program) -> Result<Self, Diagnostic> {
        let mut rom = RUNTIME.rom[..BANK_SIZE].to_vec();
        let starts = encode::append_banks(program, address_of("Registers"), &mut rom)?;
        set_title(&mut rom, &program.name);
        tritboy_yagbas::finish_header(&mut rom);
        Ok(Self {
            program,
            rom,
            starts,
        })
    }

    /// The contents of a `.gb` file.
    pub fn rom(&self) -> &[u8] {
        &self.rom
    }

    /// The address of the `ld b,b` that is executed when the program has ended, in any way.
    pub fn exit(&self) -> u16 {
        address_of("sleep")
    }

    /// How the program ended, given a way to read memory once it has reached [`Self::exit`].
    pub fn ending(&self, mut peek: impl FnMut(u16) -> u8) -> State {
        let mut instruction = |bank, address| {
            let [bank, address] = [bank, address].map(address_of);
            // The runtime has read at least the opcode.
            let position = (
                peek(bank),
                u16::from_le_bytes([peek(address), peek(address + 1)]),
            );
            self.starts
                .partition_point(|&start| start < position)
                .saturating_sub(1)
        };
        let (last, site) = (
            instruction("CodeBank", "Next"),
            instruction("SiteBank", "Site"),
        );
        self.program
            .ending(peek(address_of("Status")).into(), last, site)
    }
}

/// Names the cartridge after the source file.
fn set_title(rom: &mut [u8], file_name: &str) {
    let stem = file_name.split('.').next().unwrap_or_default();
    let letters = stem
        .bytes()
        .filter(u8::is_ascii_alphanumeric)
        .map(|byte| byte.to_ascii_uppercase());
    for (byte, letter) in rom[0x134..0x13F]
        .iter_mut()
        .zip(letters.chain(std::iter::repeat(0)))
    {
        *byte = letter;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_runtime_fits_in_bank_0_without_warnings() {
        let rest = &RUNTIME.rom[BANK_SIZE..];
        assert!(rest.iter().all(|&byte| byte == rest[0]));
        assert_eq!(RUNTIME.warnings, []);
        assert_eq!(RUNTIME.rom[usize::from(address_of("sleep"))], 0x40);
    }
}
