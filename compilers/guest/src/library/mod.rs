//! Routines that are written once, above the bytecode, and so behave alike on every machine.
//!
//! They are in the `.routines` files beside this one, in a notation that maps directly on the
//! bytecode. Only those that a program calls are compiled into it.
//!
//! ```text
//! item      = "const" NAME "=" value | "routine" name "(" [ name [ "," name ] ] ")" block
//! statement = "if" condition block [ "else" ( block | statement ) ] | "while" condition block
//!           | "loop" block | "break" | "return" value | "write" TEXT | "fail" TEXT
//!           | name "=" value | "cells" "[" value "]" "=" value | call
//! condition = comparisons joined by "&&" and "||"
//! ```
//!
//! Values have Rust's operators `<< >> + - * / %` and precedence. A name in lower case belongs to
//! its routine, and a `Capitalised` one is shared. The built-in calls are in `Compiler::call`.

mod compiler;

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::builder::Builder;

const FILES: [&str; 5] = [
    include_str!("nasbt.routines"),
    include_str!("input.routines"),
    include_str!("shift.routines"),
    include_str!("numbers.routines"),
    include_str!("strings.routines"),
];

struct Library {
    tokens: Vec<&'static str>,
    /// The index of the token after each item's name.
    items: HashMap<&'static str, usize>,
}

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let tokens: Vec<_> = FILES.into_iter().flat_map(tokenize).collect();
    let pairs = tokens.windows(2).enumerate();
    let items = pairs
        .filter(|(_, pair)| matches!(pair[0], "const" | "routine"))
        .map(|(index, pair)| (pair[1], index + 2))
        .collect();
    Library { tokens, items }
});

fn tokenize(mut text: &'static str) -> Vec<&'static str> {
    const PAIRS: [&str; 8] = ["==", "!=", "<=", ">=", "<<", ">>", "&&", "||"];
    let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let until = |end: Option<usize>| end.unwrap_or(text.len());
        let length = match first {
            '#' => until(text.find('\n')),
            '"' => until(text[1..].find('"').map(|end| end + 2)),
            '\'' => 3,
            _ if in_word(first) => until(text.find(|c| !in_word(c))),
            _ if PAIRS.iter().any(|pair| text.starts_with(pair)) => 2,
            _ => 1,
        };
        let (token, rest) = text.split_at(length);
        if first != '#' && !first.is_whitespace() {
            tokens.push(token);
        }
        text = rest;
    }
    tokens
}

/// Writes a library routine at the end of the code.
///
/// # Panics
///
/// If the library has no such routine or a mistake, which no user's input can cause.
pub(crate) fn compile_routine(builder: &mut Builder, name: &'static str) {
    compiler::compile(&LIBRARY, builder, name);
}

#[cfg(test)]
mod tests {
    use tritboy_source::{FileId, Sources};

    use super::*;
    use crate::bytecode::{Op, Slot};

    #[test]
    fn every_routine_compiles() {
        let sources = Sources::new();
        for pair in LIBRARY
            .tokens
            .windows(2)
            .filter(|pair| pair[0] == "routine")
        {
            let mut builder = Builder::new(&sources, FileId::default(), "");
            builder.run(pair[1], &[]);
            builder.emit(Op::Halt);
            builder.begin_routine("write_letter");
            builder.emit(Op::Return(Slot::DISCARD));
            assert!(builder.finish().code.len() > 1, "{}", pair[1]);
        }
    }
}
