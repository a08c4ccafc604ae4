//! The Yagbas compiler: from source text to a Game Boy ROM, with no outside assembler or linker.
//!
//! ```
//! use tritboy_source::{MemoryLoader, Sources};
//! use tritboy_yagbas::{Options, compile};
//!
//! let mut sources = Sources::new();
//! let file = sources.add_bytes("hello.yag", "fn main() { serial_put('!') }")?;
//! let build = compile(&mut sources, file, &MemoryLoader::new(), &Options::default()).unwrap();
//! assert_eq!(build.rom.len(), 32 * 1024);
//! assert!(build.debug.symbol("main").is_some());
//! # Ok::<(), tritboy_source::DecodeError>(())
//! ```
//!
//! The stages, each a module: `token`, `tree`, `syntax`, `check`, `ir`, `optimize`, `select`,
//! `allocate` (which prices its choices with `emit`), `peephole` and `link`.

mod allocate;
mod arithmetic;
mod calls;
mod check;
pub mod debug;
mod emit;
mod frame;
mod generate;
mod graphics;
mod hash;
mod hir;
mod ir;
mod limits;
mod link;
mod listing;
mod load;
mod middle;
mod optimize;
mod peephole;
mod select;
mod sm83;
mod syntax;
mod token;
mod tree;
mod types;

use tritboy_source::{Diagnostic, FileId, Loader, Sources};

use calls::{Bodies, CallGraph};
use generate::Generator;
use hir::{Program, Symbol};
pub use link::finish_header;
use link::{Linked, Memory};

/// How to compile.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Without this, each statement is translated on its own and every variable stays in memory.
    pub optimize: bool,
    /// Whether to fill in [`Build::listing`].
    pub listing: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            optimize: true,
            listing: false,
        }
    }
}

/// A compiled program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Build {
    /// The cartridge image.
    pub rom: Vec<u8>,
    /// The address of the `ld b,b` that runs when `main` returns.
    pub exit: u16,
    /// Symbols, types and source lines.
    pub debug: debug::DebugInfo,
    /// The assembly listing, if it was asked for.
    pub listing: Option<String>,
    /// What looks wrong but is legal.
    pub warnings: Vec<Diagnostic>,
}

/// Compiles the program that starts in `root`. The files that it uses are added to `sources`.
///
/// # Errors
///
/// Everything that was found wrong, with any warnings, in source order.
pub fn compile(
    sources: &mut Sources,
    root: FileId,
    loader: &dyn Loader,
    options: &Options,
) -> Result<Build, Vec<Diagnostic>> {
    let mut diagnostics = Vec::new();
    let items = load::load(sources, root, loader, &mut diagnostics);
    let program = items.map(|items| check::check(&items, root, sources, loader, &mut diagnostics));
    diagnostics.sort_by_key(Diagnostic::span);
    let Some(mut program) = program.filter(|_| !diagnostics.iter().any(Diagnostic::is_error))
    else {
        return Err(diagnostics);
    };
    match build(&mut program, options.optimize) {
        Ok(linked) => Ok(Build {
            debug: debug::DebugInfo::new(&program, &linked),
            listing: options
                .listing
                .then(|| listing::listing(&program, &linked, sources)),
            exit: linked.exit,
            rom: linked.rom,
            warnings: diagnostics,
        }),
        Err(errors) => Err([diagnostics, errors].concat()),
    }
}

/// Tries for 32 KiB and no banking first, since then no call or pointer has to think of banks.
fn build(program: &mut Program, optimize: bool) -> Result<Linked, Vec<Diagnostic>> {
    let mut bodies = middle::lower(program, optimize).map_err(|error| vec![error])?;
    let mut roots = middle::roots(program);
    let graph = CallGraph::new(program, &mut bodies, &roots);
    let finish =
        |program: &Program, graph: &CallGraph, bodies: &Bodies, far: Option<link::far::Plan>| {
            let memory = Memory::new(program, graph, far.as_ref().map(|plan| &plan.far[..]))?;
            let code = Generator::run(program, graph, bodies, &memory, optimize);
            if !code.errors.is_empty() {
                return Err(code.errors);
            }
            link::link(code, far.map_or_else(Vec::new, |plan| plan.pinned))
                .map_err(|error| vec![error])
        };
    let names_bank = program
        .statics
        .iter()
        .zip(&graph.used_statics)
        .any(|(it, &used)| used && it.bank > Some(0));
    if !names_bank && let Ok(linked) = finish(program, &graph, &bodies, None) {
        return Ok(linked);
    }
    let plan = link::far::spread(program, &graph, &mut bodies);
    roots.push(Symbol::Static(program.runtime_static("RomBank")));
    finish(
        program,
        &CallGraph::new(program, &mut bodies, &roots),
        &bodies,
        Some(plan),
    )
}
