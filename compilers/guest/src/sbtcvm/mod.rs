//! Guest programs as SBTCVM ROMs. The runtime is the SSTNPL program in the `.stnp` files here.

mod encode;
mod escape;

use std::sync::LazyLock;

pub use escape::TtyDecoder;
use tritboy_source::{Diagnostic, MemoryLoader, Sources, render};
use tritboy_sstnpl::{Options, SymbolKind};
use tritboy_ternary::{Rom, Word};

use crate::{Program, State};

/// The language has modules but no textual include, so the files are joined.
const SOURCE: &str = concat!(
    include_str!("runtime.stnp"),
    include_str!("integers.stnp"),
    include_str!("console.stnp")
);

/// The source is fixed and tested, so nothing that a user does can make this panic.
static RUNTIME: LazyLock<tritboy_sstnpl::Program> = LazyLock::new(|| {
    let mut sources = Sources::new();
    let file = sources
        .add_bytes("runtime.stnp", SOURCE)
        .expect("the runtime is text");
    let build = tritboy_sstnpl::compile(
        &mut sources,
        file,
        &MemoryLoader::new(),
        &Options::default(),
    );
    let program = build.program.filter(|_| build.diagnostics.is_empty());
    program.unwrap_or_else(|| panic!("{}", render(&sources, &build.diagnostics, false)))
});

fn address_of(kind: SymbolKind, name: &str) -> Word {
    let symbol = RUNTIME
        .symbols()
        .iter()
        .find(|symbol| symbol.kind == kind && symbol.name == name);
    symbol
        .unwrap_or_else(|| panic!("the runtime has no `{name}`"))
        .address
}

/// A ROM that runs one program, on the TTY alone, and ends with `stop`.
///
/// [`TtyDecoder`] reads what it prints, and [`Input::keys`](crate::Input::keys) is what it reads.
#[derive(Clone, Debug)]
pub struct SbtcvmImage<'a> {
    program: &'a Program,
    rom: Rom,
    /// The address of each instruction.
    starts: Vec<Word>,
}

impl<'a> SbtcvmImage<'a> {
    /// Builds the ROM, unless the program is too large for the machine.
    pub fn new(program: &'a Program) -> Result<Self, Diagnostic> {
        let (rom, starts) = encode::build_rom(program)?;
        Ok(Self {
            program,
            rom,
            starts,
        })
    }

    /// The cells; displayed, they are a `.trom` file.
    pub fn rom(&self) -> &Rom {
        &self.rom
    }

    /// Whether an address is in the loop that waits for a key.
    pub fn polls_keys_at(&self, address: Word) -> bool {
        let [start, end] =
            ["wait_for_key", "key_arrived"].map(|name| address_of(SymbolKind::Label, name));
        (start.get()..end.get()).contains(&address.get())
    }

    /// How the program ended, given a way to read the data half of a cell once it has stopped.
    pub fn ending(&self, mut peek: impl FnMut(Word) -> Word) -> State {
        let mut read = |kind, name| peek(address_of(kind, name));
        let instruction = |address: Word| {
            self.starts
                .partition_point(|start| start.get() <= address.get())
                .saturating_sub(1)
        };
        let last = instruction(read(SymbolKind::Label, "read_handler"));
        let site = instruction(read(SymbolKind::Variable, "site"));
        self.program
            .ending(read(SymbolKind::Variable, "status").get(), last, site)
    }
}
