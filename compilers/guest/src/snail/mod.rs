//! @yBASIC: its source form, its punctuation form, and the translation from one to the other.

mod constant;
mod expression;
mod lower_expression;
mod lower_punctuation;
mod lower_source;
mod punctuation;
mod source;
mod translate;

pub(crate) use lower_punctuation::compile as compile_punctuation;
pub(crate) use lower_source::compile as compile_source;
pub use translate::{Header, translate};

const NO_SUCH_CELL: &str = "subscript out of range";
