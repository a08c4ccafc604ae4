//! Text decoding, spans and diagnostics for Tritboy's languages.
//!
//! Every text file that Tritboy reads goes through [`decode()`]. A compiler keeps its files in
//! [`Sources`], reads included ones through a [`Loader`], and reports [`Diagnostic`]s, which
//! [`render()`] draws.
//!
//! ```
//! use tritboy_source::{Diagnostic, Sources, Span, render};
//!
//! let mut sources = Sources::new();
//! let file = sources.add_bytes("hello.nasbt", b"\xEF\xBB\xBFPRINT 1\r\nPRNT 2")?;
//! assert_eq!(sources.text(file), "PRINT 1\nPRNT 2\n");
//!
//! let typo = Diagnostic::error("unknown command")
//!     .at(Span::new(file, 8..12))
//!     .hint("did you mean `PRINT`?");
//! assert!(render(&sources, &[typo], false).contains("hello.nasbt:2"));
//! # Ok::<(), tritboy_source::DecodeError>(())
//! ```

mod decode;
mod diagnostic;
mod loader;
mod render;
mod sources;
mod suggest;

pub use decode::{DecodeError, MAX_TEXT_BYTES, Text, decode};
pub use diagnostic::{Diagnostic, Label, Severity};
pub use loader::{LoadError, Loaded, Loader, MemoryLoader};
pub use render::render;
pub use sources::{FileId, Sources, Span};
pub use suggest::closest;
