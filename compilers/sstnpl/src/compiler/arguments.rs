//! The shapes of commands' arguments.

use crate::piece::Piece;
use crate::report::Parsed;
use crate::unit::{NAME_RULE, is_name};
use crate::value;

/// Exactly `N` parts between commas, untrimmed. `form` shows them in an error.
pub(super) fn split<'a, const N: usize>(
    keyword: Piece,
    argument: Piece<'a>,
    form: &str,
) -> Parsed<[Piece<'a>; N]> {
    let parts: Vec<Piece> = argument
        .split(",")
        .filter(|_| !argument.trim().is_empty())
        .take(N + 1)
        .collect();
    let is_complete = parts.iter().all(|part| !part.trim().is_empty());
    parts
        .try_into()
        .ok()
        .filter(|_| is_complete)
        .ok_or_else(|| {
            let (name, plural) = (keyword.text, if N == 1 { "" } else { "s" });
            let place = if argument.trim().is_empty() {
                keyword
            } else {
                argument
            };
            let error = place
                .error(format!("`{name}` takes {N} operand{plural}"))
                .hint(format!("write `{name} {form}`"));
            if argument.text.contains(":,") {
                error.hint(r"a comma as a character is `:\m`")
            } else {
                error
            }
        })
}

/// The list at the start of an argument, which ends at a space that is not beside a comma, and
/// the rest.
pub(super) fn leading_list(argument: Piece) -> (Piece, Piece) {
    let argument = argument.trim();
    let mut end = 0;
    for word in argument.text.split_whitespace() {
        if end > 0 && !argument.text[..end].ends_with(',') && !word.starts_with(',') {
            break;
        }
        end = word.as_ptr().addr() + word.len() - argument.text.as_ptr().addr();
    }
    (
        argument.part(&argument.text[..end]),
        argument.part(&argument.text[end..]).trim(),
    )
}

/// A name that is being declared.
pub(super) fn name(piece: Piece<'_>) -> Parsed<Piece<'_>> {
    let name = piece.trim();
    if is_name(name.text) {
        return Ok(name);
    }
    let message = if name.is_empty() {
        "a name is missing here".to_owned()
    } else {
        format!("`{}` cannot be a name", name.text)
    };
    Err(name.error(message).hint(NAME_RULE))
}

/// A plain decimal within a range.
pub(super) fn count(piece: Piece, range: std::ops::RangeInclusive<i32>) -> Parsed<i32> {
    value::integer(piece.text)
        .filter(|count| range.contains(count))
        .ok_or_else(|| {
            let (low, high) = range.into_inner();
            piece
                .error(format!("expected a number from {low} to {high}"))
                .hint("write it as a plain decimal, with no `@`")
        })
}
