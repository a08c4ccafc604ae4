//! Stage 2: tokens to token trees, in which every bracket has its partner.

use tritboy_source::{Diagnostic, Span};

use crate::limits;
use crate::token::{Kind, Token};

/// A token. An opening bracket holds what it encloses, and its span runs to its partner.
#[derive(Debug)]
pub(crate) struct Tree {
    pub(crate) token: Token,
    pub(crate) children: Vec<Tree>,
}

/// Groups tokens. One unbalanced bracket makes the rest of the file meaningless.
pub(crate) fn group(tokens: Vec<Token>) -> Result<Vec<Tree>, Diagnostic> {
    let mut open: Vec<(char, Token, Vec<Tree>)> = Vec::new();
    let mut level = Vec::new();
    let mut end = Span::default();
    for token in tokens {
        end = token.span;
        match token.kind {
            Kind::Open(_) if open.len() == limits::NESTING => {
                let message = format!("brackets nest more than {} deep", limits::NESTING);
                return Err(Diagnostic::error(message)
                    .at(token.span)
                    .hint("move the inner part into a function or a variable"));
            }
            Kind::Open(bracket) => open.push((bracket, token, std::mem::take(&mut level))),
            Kind::Close(closer) => {
                let Some((bracket, mut opener, outer)) = open.pop() else {
                    return Err(unopened(closer, token.span, level.last()));
                };
                if closer != partner(bracket) {
                    let message =
                        format!("mismatched brackets: `{bracket}` is closed by `{closer}`");
                    return Err(Diagnostic::error(message)
                        .label(token.span, format!("expected `{}`", partner(bracket)))
                        .label(opener.span, "opened here")
                        .hint(format!("close the `{bracket}` first, or remove it")));
                }
                opener.span = opener.span.to(token.span);
                let children = std::mem::replace(&mut level, outer);
                level.push(Tree {
                    token: opener,
                    children,
                });
            }
            _ => level.push(Tree {
                token,
                children: Vec::new(),
            }),
        }
    }
    match open.pop() {
        None => Ok(level),
        Some((bracket, opener, _)) => Err(Diagnostic::error(format!(
            "this `{bracket}` is never closed"
        ))
        .label(opener.span, "opened here")
        .label(
            Span {
                start: end.end,
                ..end
            },
            "the file ends here",
        )
        .hint(format!("add the missing `{}`", partner(bracket)))),
    }
}

fn unopened(closer: char, span: Span, previous: Option<&Tree>) -> Diagnostic {
    let mut diagnostic = Diagnostic::error(format!("this `{closer}` closes nothing")).at(span);
    if let Some(Token {
        kind: Kind::Open(_),
        span: group,
        ..
    }) = previous.map(|tree| &tree.token)
    {
        let opener = Span {
            end: group.start + 1,
            ..*group
        };
        let closer = Span {
            start: group.end - 1,
            ..*group
        };
        diagnostic = diagnostic
            .label(opener, "the last group opens here")
            .label(closer, "and is already closed here");
    }
    diagnostic.hint("remove it, or add the missing opening bracket")
}

fn partner(bracket: char) -> char {
    match bracket {
        '(' => ')',
        '[' => ']',
        _ => '}',
    }
}
