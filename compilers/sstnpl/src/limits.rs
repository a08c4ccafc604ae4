//! Limits on a build, far above what real programs use, and the errors for passing them.
//! `docs/sstnpl.md` lists them.

use tritboy_source::{Diagnostic, Span};

/// All the text that one build reads or makes by expanding macros.
pub(crate) const TEXT_BYTES: usize = 16 << 20;
/// Includes within includes.
pub(crate) const INCLUDE_DEPTH: usize = 32;
/// Blocks within blocks.
pub(crate) const BLOCK_DEPTH: usize = 1000;
/// The cells, labels and imported symbols that the linker handles, counting every copy.
pub(crate) const LINKED_ITEMS: usize = 1_000_000;
/// The bytes in a name, with the prefixes that includes give it.
pub(crate) const NAME_BYTES: usize = 1000;
/// A build gives up after so many errors, and says no more after so many warnings.
pub(crate) const DIAGNOSTICS: usize = 200;
/// Likewise for repeats of one, which are not shown. A macro's call can make millions.
pub(crate) const REPEATS: usize = 10_000;
/// The most names that are compared with a misspelt one.
pub(crate) const SUGGESTIONS: usize = 5000;

pub(crate) fn memory_full(span: Span) -> Diagnostic {
    Diagnostic::error("the program does not fit in memory")
        .label(span, "memory is full here")
        .hint("there are 19683 cells, and each character of text and each table element takes one")
}

pub(crate) fn too_much_text(span: Span) -> Diagnostic {
    let limit = TEXT_BYTES >> 20;
    Diagnostic::error(format!(
        "the program is over the limit of {limit} MiB of text"
    ))
    .at(span)
    .hint("the limit counts every file that is read and every macro that is expanded")
}

pub(crate) fn includes_too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!(
        "includes are nested more than {INCLUDE_DEPTH} deep"
    ))
    .at(span)
    .hint("include the inner files from the main one")
}

pub(crate) fn blocks_too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("blocks are nested more than {BLOCK_DEPTH} deep"))
        .at(span)
        .hint("is an `end` missing?")
}

pub(crate) fn too_many_items(span: Option<Span>) -> Diagnostic {
    let error = Diagnostic::error(format!(
        "the program has over {LINKED_ITEMS} labels and symbols"
    ))
    .hint("every copy of an included file counts");
    span.into_iter().fold(error, Diagnostic::at)
}

pub(crate) fn name_too_long(span: Span) -> Diagnostic {
    Diagnostic::error(format!(
        "a name here is over the limit of {NAME_BYTES} characters"
    ))
    .at(span)
    .hint("the prefixes of includes count towards it")
}
