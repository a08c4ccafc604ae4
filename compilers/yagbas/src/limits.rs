//! The stated limits on a program. `docs/limits.md` lists them.

/// Source text in all files together.
pub(crate) const SOURCE_BYTES: usize = 16 << 20;
/// Brackets inside brackets, and types inside types.
pub(crate) const NESTING: usize = 128;
/// Operators applied to the results of other operators, counting the brackets around them.
pub(crate) const EXPRESSION_DEPTH: usize = 400;
/// Files reached by a chain of `use`.
pub(crate) const USE_DEPTH: usize = 64;
/// Source files in one program.
pub(crate) const FILES: usize = 4096;
/// Parameters of one function.
pub(crate) const PARAMETERS: usize = 64;
/// Any one value: the address space.
pub(crate) const VALUE_BYTES: usize = 0xFFFF;
/// All constant arrays and structs that the compiler builds, copies included.
pub(crate) const CONSTANT_BYTES: usize = 128 << 20;
/// The longer side of an included picture.
pub(crate) const PICTURE_SIDE: u32 = 4096;
/// Operations in one function. A function this long could not fit in a ROM bank.
pub(crate) const FUNCTION_OPERATIONS: usize = 100_000;
/// Errors from one stage, after which it gives up.
pub(crate) const ERRORS: usize = 100;
