//! Compiling and running.

use tritboy_gameboy::{Cartridge, Config, Events, GameBoy, Model};
use tritboy_source::{MemoryLoader, Sources, render};
use tritboy_yagbas::{Build, Options, compile};

/// Ten emulated seconds.
const PATIENCE: u64 = 10 << 22;

pub(crate) fn try_build(
    source: &str,
    files: &MemoryLoader,
    optimize: bool,
) -> Result<Build, String> {
    let mut sources = Sources::new();
    let root = sources.add_bytes("test.yag", source).unwrap();
    let mut options = Options::default();
    options.optimize = optimize;
    compile(&mut sources, root, files, &options).map_err(|errors| render(&sources, &errors, false))
}

pub(crate) fn build(source: &str, optimize: bool) -> Build {
    try_build(source, &MemoryLoader::new(), optimize).unwrap_or_else(|errors| panic!("{errors}"))
}

pub(crate) struct Run {
    pub(crate) build: Build,
    pub(crate) machine: GameBoy,
}

impl Run {
    pub(crate) fn start(build: Build, model: Model) -> Self {
        Self::seeded(build, model, 0)
    }

    /// The seed decides what RAM holds at power-on.
    pub(crate) fn seeded(build: Build, model: Model, seed: u64) -> Self {
        let mut config = Config::new(model);
        config.seed = seed;
        let machine = GameBoy::new(Cartridge::new(build.rom.clone()).unwrap(), &config).unwrap();
        Self { build, machine }
    }

    /// Runs to the next `ld b,b`, and says whether there was one.
    pub(crate) fn reaches_breakpoint(&mut self) -> bool {
        let limit = self.machine.cycles() + PATIENCE;
        self.machine.run(limit, Events::BREAKPOINT);
        self.machine.cycles() < limit
    }

    pub(crate) fn address(&self, name: &str) -> u16 {
        self.build
            .debug
            .symbol(name)
            .unwrap_or_else(|| panic!("no symbol {name}"))
            .address
    }

    pub(crate) fn bytes(&mut self, name: &str, count: usize) -> Vec<u8> {
        (self.address(name)..=u16::MAX)
            .take(count)
            .map(|address| self.machine.peek(address))
            .collect()
    }
}

/// A file of `tests/it` that holds several programs, each under a line `//# its title`.
#[expect(clippy::disallowed_methods, reason = "reads test data")]
pub(crate) fn cases(path: &str) -> Vec<(String, String)> {
    let path = format!("{}/tests/it/{path}.yag", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let split = |case: &str| {
        let (title, source) = case.split_once('\n').unwrap();
        (title.to_owned(), source.to_owned())
    };
    let cases: Vec<_> = text.split("//# ").skip(1).map(split).collect();
    assert!(!cases.is_empty());
    cases
}
