//! The SSTNPL compiler and the SBTCVM assembler.
//!
//! Both turn each file into a *unit*: a list of cells whose operands may still be names. The
//! linker lays the units out and resolves the names, and the optimiser, if it is asked for,
//! rewrites the result. Without it the ROM is the one that upstream's tools build.
//!
//! ```
//! use tritboy_source::{MemoryLoader, Sources};
//! use tritboy_sstnpl::{Options, compile};
//!
//! let mut sources = Sources::new();
//! let file = sources.add_bytes("hi.stnp", "print Hi\nstop")?;
//! let build = compile(&mut sources, file, &MemoryLoader::new(), &Options::default());
//!
//! let program = build.program.expect("there are no errors");
//! assert_eq!(program.rom().to_string(), "-9459,1\n-9457,5\n-9460,-87\n-9460,-113\n-9000,0\n");
//! # Ok::<(), tritboy_source::DecodeError>(())
//! ```

mod assembler;
mod compiler;
mod include;
mod limits;
mod link;
mod optimize;
mod piece;
mod program;
mod report;
mod scope;
mod session;
mod unit;
mod value;

use tritboy_source::{Diagnostic, FileId, Loader, Sources};

pub use program::{Program, Symbol, SymbolKind};
use session::{Language, Session};

/// How to build.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Makes compiled code smaller and faster. Assembly, tables and `waitcy` stay as written.
    pub optimize: bool,
}

impl Options {
    /// The options of `-O`.
    pub fn optimized() -> Self {
        Self { optimize: true }
    }
}

/// The outcome of a build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Build {
    /// The program, unless there was an error.
    pub program: Option<Program>,
    /// Every error and warning, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
}

/// Compiles an SSTNPL program. The files that it includes are added to `sources`.
///
/// `loader` is asked for paths that have their extension, and `/` where the source has `+`.
pub fn compile(
    sources: &mut Sources,
    file: FileId,
    loader: &dyn Loader,
    options: &Options,
) -> Build {
    build(
        Session::new(sources, loader),
        file,
        Language::Sstnpl,
        options,
    )
}

/// Assembles a `.tasm` program, with files found as [`compile`] finds them.
pub fn assemble(sources: &mut Sources, file: FileId, loader: &dyn Loader) -> Build {
    build(
        Session::new(sources, loader),
        file,
        Language::Assembly,
        &Options::default(),
    )
}

fn build(mut session: Session, file: FileId, language: Language, options: &Options) -> Build {
    let unit = session.unit(file, language, None);
    let linked = unit
        .as_ref()
        .map(|unit| (link::link(unit, &mut session.report), &unit.header));
    let program = linked
        .filter(|_| !session.report.has_errors())
        .map(|(mut image, header)| {
            if options.optimize {
                optimize::optimize(&mut image);
            }
            Program::new(image, header)
        });
    Build {
        program,
        diagnostics: session.report.finish(),
    }
}
