//! The input as a symbol file, a line map, and commands for the debugger on either machine.

#![no_main]

use std::sync::LazyLock;

use tritboy_debugger::{Debugger, Symbols, Target};
use tritboy_gameboy::{Cartridge, Config, GameBoy, Model};
use tritboy_sbtcvm::Machine;
use tritboy_source::{MemoryLoader, Sources};
use tritboy_yagbas::Build;

const YAGBAS: &str = "
struct Point { x: u8, y: i16 }
static ram Points: [Point; 2]
fn depth(n: u8) -> u8 { if n == 0 { return 0 }; return depth(n - 1) + 1 }
#[no_std] fn main() { loop { let p: *Point = Points; p.y += depth(2) } }";
const SSTNPL: &str = "var n=0\nlabel top\nadd n,@1\nset n\ngoto top\n";

static COMPILED: LazyLock<(Build, Sources)> = LazyLock::new(|| {
    let mut sources = Sources::new();
    let file = sources.add_bytes("a.yag", YAGBAS).unwrap();
    let mut options = tritboy_yagbas::Options::default();
    options.optimize = false;
    let build = tritboy_yagbas::compile(&mut sources, file, &MemoryLoader::new(), &options);
    (build.unwrap(), sources)
});

fn gameboy() -> (GameBoy, Symbols) {
    let (build, sources) = &*COMPILED;
    let cartridge = Cartridge::new(build.rom.clone()).unwrap();
    let gameboy = GameBoy::new(cartridge, &Config::new(Model::Cgb)).unwrap();
    (gameboy, Symbols::of_yagbas(build, sources))
}

fn sbtcvm() -> (Machine, Symbols) {
    let mut sources = Sources::new();
    let file = sources.add_bytes("a.stnp", SSTNPL).unwrap();
    let outcome = tritboy_sstnpl::compile(
        &mut sources,
        file,
        &MemoryLoader::new(),
        &Default::default(),
    );
    let program = outcome.program.unwrap();
    let machine = Machine::new(tritboy_sbtcvm::Config::new(program.rom().clone()));
    (machine, Symbols::of_sstnpl(&program, &sources))
}

fn debug<T: Target>((mut target, mut symbols): (T, Symbols), text: &str, cycles: u64) {
    symbols.add_symbol_file(text);
    symbols.add_line_map(text, |_| Some(YAGBAS.into()));
    let mut debugger = Debugger::new(&mut target, symbols);
    for (count, line) in (1..=16).zip(text.lines()) {
        let _ = debugger.command(&mut target, line);
        debugger.run(&mut target, count * cycles);
        if debugger.is_running() {
            debugger.interrupt(&mut target);
        }
        debugger.take_output();
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    match text.strip_prefix('#') {
        Some(text) => debug(sbtcvm(), text, 20),
        None => debug(gameboy(), text, 400),
    }
});
