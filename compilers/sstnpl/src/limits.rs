//! Limits on a build, far above what real programs use. `docs/sstnpl.md` lists them.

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
/// The most names that are compared with a misspelt one.
pub(crate) const SUGGESTIONS: usize = 5000;
