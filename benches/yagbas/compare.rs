//! Yagbas beside SDCC, on routines written alike in both languages. `scripts/bench-yagbas` runs it.
//!
//! Each `NAME.yag` here has a `NAME.c`, and both define `run`. Their statics are filled with the
//! same random bytes, `run` is timed on the emulator, and the statics must then be equal.

#![allow(
    clippy::disallowed_methods,
    reason = "the ban on I/O is for the compiler"
)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tritboy_gameboy::{Cartridge, Config, Events, GameBoy, Model};
use tritboy_source::{MemoryLoader, Sources, render};
use tritboy_yagbas::debug::{DebugInfo, Type};
use tritboy_yagbas::{Build, Options, compile, finish_header};

const SDCC: &str = "sdcc -msm83 --opt-code-speed --max-allocs-per-node 50000";
const LINK: &str = "sdcc -msm83 --no-std-crt0 --code-loc 0x200 --data-loc 0xC000 -Wl-j";
const TICKS_PER_CYCLE: u64 = 4;

struct Routine {
    name: String,
    yagbas: String,
    c: String,
}

/// A compiled routine.
struct Image {
    rom: Vec<u8>,
    /// The address and size of each static.
    statics: Vec<(u16, usize)>,
    own_bytes: usize,
    /// With the runtime routines that it calls.
    linked_bytes: usize,
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../benches/yagbas")
}

fn scratch() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("sdcc")
}

fn routines() -> Vec<Routine> {
    let files = fs::read_dir(folder()).unwrap();
    let mut paths: Vec<PathBuf> = files.map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "yag"));
    paths.sort();
    let read = |path: PathBuf| Routine {
        name: path.file_stem().unwrap().to_string_lossy().into(),
        yagbas: fs::read_to_string(&path).unwrap(),
        c: fs::read_to_string(path.with_extension("c")).unwrap(),
    };
    paths.into_iter().map(read).collect()
}

fn execute(command: &str) {
    let words: Vec<&str> = command.split(' ').collect();
    let status = Command::new(words[0])
        .args(&words[1..])
        .current_dir(scratch())
        .status();
    assert!(status.is_ok_and(|it| it.success()), "`{command}` failed");
}

fn compile_yagbas(source: &str, calls: &str) -> Build {
    let text = format!("{source}\nfn main() {{ breakpoint!(); {calls}; breakpoint!() }}");
    let mut sources = Sources::new();
    let root = sources.add_bytes("routine.yag", text.as_str()).unwrap();
    compile(
        &mut sources,
        root,
        &MemoryLoader::new(),
        &Options::default(),
    )
    .unwrap_or_else(|errors| panic!("{}", render(&sources, &errors, false)))
}

fn compile_c(source: &str) {
    fs::write(scratch().join("routine.c"), source).unwrap();
    execute(&format!("{SDCC} -c routine.c"));
    execute(&format!("{LINK} -o routine.ihx start.rel routine.rel"));
    execute("makebin -s 32768 routine.ihx routine.gb");
}

/// The names that follow `keyword` at the start of a line.
fn declared<'a>(source: &'a str, keyword: &'a str) -> impl Iterator<Item = &'a str> {
    let items = source
        .lines()
        .filter_map(move |it| it.strip_prefix(keyword));
    items.filter_map(|item| item.split([':', '(']).next())
}

fn size_of(ty: &Type, debug: &DebugInfo) -> usize {
    match ty {
        Type::Int { bytes, .. } => (*bytes).into(),
        Type::Array(element, count) => count * size_of(element, debug),
        Type::Struct(record) => debug.records[*record].size,
        _ => panic!("no routine has a static of type {ty:?}"),
    }
}

fn yagbas_image(routine: &Routine) -> Image {
    let Build { rom, debug, .. } = compile_yagbas(&routine.yagbas, "run()");
    let bytes = |counts: &dyn Fn(&str) -> bool| -> usize {
        let functions = debug.functions.iter().filter(|it| counts(&it.name));
        functions.map(|it| usize::from(it.size)).sum()
    };
    let own_bytes = bytes(&|name| declared(&routine.yagbas, "fn ").any(|own| own == name));
    let helpers = ["divide_", "multiply_", "shift_"];
    let place = |name: &str| {
        let found = debug.statics.iter().find(|it| it.name == name).unwrap();
        (found.start.address, size_of(&found.ty, &debug))
    };
    Image {
        rom,
        statics: declared(&routine.yagbas, "static ram ")
            .map(place)
            .collect(),
        own_bytes,
        linked_bytes: own_bytes + bytes(&|name| helpers.iter().any(|it| name.contains(it))),
    }
}

/// The hexadecimal number after `prefix`, in one of SDCC's output files.
fn number_after(file: &str, prefix: &str) -> usize {
    let text = fs::read_to_string(scratch().join(file)).unwrap();
    let rest = text.split_once(prefix).unwrap().1;
    usize::from_str_radix(rest.split_whitespace().next().unwrap(), 16).unwrap()
}

fn c_image(routine: &Routine, model: &Image) -> Image {
    compile_c(&routine.c);
    let mut rom = fs::read(scratch().join("routine.gb")).unwrap();
    rom[0x104..0x150].copy_from_slice(&model.rom[0x104..0x150]);
    finish_header(&mut rom);
    let address = |name| number_after("routine.noi", &format!("DEF _{name} 0x")) as u16;
    Image {
        rom,
        statics: declared(&routine.yagbas, "static ram ")
            .zip(&model.statics)
            .map(|(name, &(_, size))| (address(name), size))
            .collect(),
        own_bytes: number_after("routine.rel", "A _CODE size "),
        linked_bytes: number_after("routine.noi", "DEF l__CODE 0x"),
    }
}

/// The machine cycles that `run` takes, and what it leaves in the statics.
fn measure(image: &Image) -> (u64, Vec<u8>) {
    let cartridge = Cartridge::new(image.rom.clone()).unwrap();
    let mut machine = GameBoy::new(cartridge, &Config::new(Model::Dmg)).unwrap();
    let next_breakpoint = |machine: &mut GameBoy| {
        let limit = machine.cycles() + (10 << 22);
        machine.run(limit, Events::BREAKPOINT);
        assert!(machine.cycles() < limit, "the routine never ends");
        machine.cycles()
    };
    let addresses = || (image.statics.iter()).flat_map(|&(start, size)| (start..).take(size));
    let start = next_breakpoint(&mut machine);
    let mut random = 0x2545_F491u32;
    for address in addresses() {
        random ^= random << 13;
        random ^= random >> 17;
        random ^= random << 5;
        machine.poke(address, random as u8);
    }
    let ticks = next_breakpoint(&mut machine) - start;
    let state = addresses().map(|address| machine.peek(address));
    (ticks / TICKS_PER_CYCLE, state.collect())
}

fn compare_code(routines: &[Routine]) {
    println!("| Routine | Yagbas cycles | SDCC cycles | Ratio | Yagbas bytes | SDCC bytes |");
    println!("|---|--:|--:|--:|--:|--:|");
    let (mut logarithms, mut own, mut linked) = (0.0, [0; 2], [0; 2]);
    for routine in routines {
        let ours = yagbas_image(routine);
        let theirs = c_image(routine, &ours);
        let [(our_cycles, our_state), (their_cycles, their_state)] = [&ours, &theirs].map(measure);
        assert!(our_state == their_state, "{}: results differ", routine.name);
        let ratio = their_cycles as f64 / our_cycles as f64;
        logarithms += ratio.ln();
        for (side, image) in [&ours, &theirs].into_iter().enumerate() {
            own[side] += image.own_bytes;
            linked[side] += image.linked_bytes;
        }
        println!(
            "| {} | {our_cycles} | {their_cycles} | {ratio:.2} | {} | {} |",
            routine.name, ours.own_bytes, theirs.own_bytes
        );
    }
    let mean = (logarithms / routines.len() as f64).exp();
    println!(
        "| Geometric mean, and total | | | {mean:.2} | {} | {} |",
        own[0], own[1]
    );
    println!(
        "| With the runtime that they link | | | | {} | {} |",
        linked[0], linked[1]
    );
}

/// CPU seconds so far, of this process and its children. Linux counts them in hundredths.
fn cpu_time() -> f64 {
    let status = fs::read_to_string("/proc/self/stat").expect("CPU time is read from /proc");
    let fields = status.rsplit_once(") ").unwrap().1.split(' ').skip(11);
    fields
        .take(4)
        .map(|it| it.parse::<f64>().unwrap())
        .sum::<f64>()
        / 100.0
}

/// Repeats `job` for at least a second of CPU time.
fn seconds_for(job: impl Fn()) -> f64 {
    let (start, mut runs) = (cpu_time(), 0.0);
    while cpu_time() - start < 1.0 {
        job();
        runs += 1.0;
    }
    (cpu_time() - start) / runs
}

/// A source with its functions repeated under numbered names. They follow all of its data.
fn repeated(source: &str, names: &[&str], copies: usize) -> String {
    let first = source.find(&format!("{}(", names[0])).unwrap();
    let (data, functions) = source.split_at(source[..first].rfind("\n\n").unwrap());
    let copy = |number: usize| {
        names.iter().fold(functions.to_string(), |text, name| {
            text.replace(&format!("{name}("), &format!("{name}{number}("))
        })
    };
    data.to_string() + &(0..copies).map(copy).collect::<String>()
}

fn compare_compile_time(routines: &[Routine]) {
    println!("\n| Copies of each routine | Yagbas CPU seconds | SDCC CPU seconds |\n|--:|--:|--:|");
    for copies in [1, 10, 100] {
        let calls: String = (0..copies).map(|it| format!("run{it}();")).collect();
        let enlarge = |routine: &Routine| {
            let names: Vec<&str> = declared(&routine.yagbas, "fn ").collect();
            [&routine.yagbas, &routine.c].map(|source| repeated(source, &names, copies))
        };
        let sources: Vec<[String; 2]> = routines.iter().map(enlarge).collect();
        let ours = seconds_for(|| {
            for [yagbas, _] in &sources {
                compile_yagbas(yagbas, calls.trim_end_matches(';'));
            }
        });
        let theirs = (copies <= 10).then(|| {
            seconds_for(|| {
                for [_, c] in &sources {
                    compile_c(&format!("{c}\nvoid run(void) {{ {calls} }}\n"));
                }
            })
        });
        let theirs = theirs.map_or("not run".into(), |it| format!("{it:.2}"));
        println!("| {copies} | {ours:.2} | {theirs} |");
    }
}

fn main() {
    fs::create_dir_all(scratch()).unwrap();
    fs::copy(folder().join("start.s"), scratch().join("start.s")).unwrap();
    execute("sdasgb -o start.rel start.s");
    let routines = routines();
    compare_code(&routines);
    if !std::env::args().any(|argument| argument == "--no-compile-time") {
        compare_compile_time(&routines);
    }
}
