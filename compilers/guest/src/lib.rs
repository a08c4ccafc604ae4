//! NASBT, shift and @yBASIC as guest programs.
//!
//! [`compile`] checks a source file and lowers it to a bytecode that all three languages share. The
//! [`Program`] then runs in an [`Interpreter`] on the host, or goes into a ROM beside a runtime that
//! interprets it on the Game Boy ([`GameBoyImage`]) or on SBTCVM ([`SbtcvmImage`]).
//!
//! ```
//! use tritboy_guest::{Interpreter, Language, State, compile};
//! use tritboy_source::Sources;
//!
//! let mut sources = Sources::new();
//! let file = sources.add_bytes("answer.shift", "_PRINT_ answer: #6*#3+#4")?;
//! let program = compile(&sources, file, Language::Shift, None).expect("the source is valid");
//!
//! let mut interpreter = Interpreter::new(&program);
//! assert_eq!(interpreter.run(1000), State::Finished);
//! assert_eq!(interpreter.take_output(), b"answer: 42\n");
//! # Ok::<(), tritboy_source::DecodeError>(())
//! ```

mod builder;
mod bytecode;
mod gameboy;
mod host;
mod library;
mod nasbt;
mod piece;
mod program;
mod sbtcvm;
mod shift;
mod snail;
mod tidy;

pub use gameboy::GameBoyImage;
pub use host::Interpreter;
pub use program::Program;
pub use sbtcvm::{SbtcvmImage, TtyDecoder};
pub use snail::{Header, translate};
use tritboy_source::{Diagnostic, FileId, Sources};

/// A language that [`compile`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// NASBT: `.nasbt` and `.nsbt`.
    Nasbt,
    /// shift: `.shift`.
    Shift,
    /// @yBASIC's source form: `.snail`.
    Snail,
    /// @yBASIC's punctuation form: `.sb`.
    Punctuation,
}

/// Checks a whole file and lowers it, or gives its first error.
///
/// A `seed` fixes what NASBT's `RAND` draws, alike on every machine. Without one, a guest takes what
/// chance its hardware offers, and the host draws the same each time.
pub fn compile(
    sources: &Sources,
    file: FileId,
    language: Language,
    seed: Option<u64>,
) -> Result<Program, Diagnostic> {
    match language {
        Language::Nasbt => nasbt::compile(sources, file, seed),
        Language::Shift => shift::compile(sources, file),
        Language::Snail => snail::compile_source(sources, file),
        Language::Punctuation => snail::compile_punctuation(sources, file),
    }
}

/// What a program is doing, wherever it runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum State {
    /// It has more to do.
    Running,
    /// It is waiting for [`Input`].
    NeedsInput,
    /// It ended normally.
    Finished,
    /// It stopped with this error.
    Failed(Diagnostic),
}

/// Something for a program to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input<'a> {
    /// Text, which should be UTF-8.
    Bytes(&'a [u8]),
    /// Backspace: takes back the last character of the line.
    Erase,
    /// There is no more.
    End,
}

impl<'a> Input<'a> {
    /// What to send to a guest on the Game Boy's serial port.
    pub fn bytes(self) -> impl Iterator<Item = u8> + 'a {
        use bytecode::input::{END, ERASE, INVALID};
        let (text, signal): (&[u8], _) = match self {
            Self::Bytes(text) => (text, None),
            Self::Erase => (&[], Some(ERASE)),
            Self::End => (&[], Some(END)),
        };
        text.iter().map(|&byte| byte.min(INVALID)).chain(signal)
    }
}
