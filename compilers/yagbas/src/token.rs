//! Stage 1: text to tokens.

use std::rc::Rc;

use tritboy_source::{Diagnostic, FileId, Sources, Span};

use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    /// A name or a contextual keyword.
    Name,
    Keyword(&'static str),
    /// A register or a condition, in lower case.
    Register(&'static str),
    Number(i64),
    Byte(u8),
    Text(Rc<[u8]>),
    /// The low plane, then the high one.
    TileRow([u8; 2]),
    /// `'name`
    LoopName,
    Symbol(&'static str),
    Open(char),
    Close(char),
}

/// What separates a token from the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    Space,
    /// A line break inside a block comment: it may end a statement, but need not.
    CommentedBreak,
    LineBreak,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
    pub(crate) gap: Gap,
}

pub(crate) const KEYWORDS: [&str; 13] = [
    "break", "const", "continue", "fn", "loop", "return", "static", "if", "else", "let", "while",
    "true", "false",
];
const REGISTERS: [&str; 15] = [
    "a", "f", "b", "c", "d", "e", "h", "l", "af", "bc", "de", "hl", "z", "nc", "nz",
];
/// Longest first.
const SYMBOLS: [&str; 38] = [
    "<<=", ">>=", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "+=", "-=", "*=", "/=", "%=",
    "&=", "|=", "^=", "++", "--", "->", "=", ",", ":", ";", ".", "+", "-", "*", "/", "%", "&", "|",
    "^", "!", "<", ">", "#",
];

/// Splits a file into tokens. `None` if a comment marker is unbalanced, or errors abound.
pub(crate) fn tokenize(
    sources: &Sources,
    file: FileId,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Token>> {
    let mut lexer = Lexer {
        sources,
        file,
        text: sources.text(file),
        at: 0,
        tokens: Vec::new(),
        diagnostics,
    };
    lexer.run()?;
    Some(lexer.tokens)
}

struct Lexer<'a> {
    sources: &'a Sources,
    file: FileId,
    text: &'a str,
    at: usize,
    tokens: Vec<Token>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    fn run(&mut self) -> Option<()> {
        let mut gap = Gap::LineBreak;
        let earlier_diagnostics = self.diagnostics.len();
        while let Some(first) = self.rest().chars().next() {
            let (start, rest) = (self.at, self.rest());
            if self.diagnostics.len() > earlier_diagnostics + limits::ERRORS {
                return None;
            } else if first.is_whitespace() {
                self.at += first.len_utf8();
                if first == '\n' {
                    gap = Gap::LineBreak;
                }
            } else if rest.starts_with("//") {
                self.take_while(|c| c != '\n');
            } else if rest.starts_with("/*") {
                self.block_comment()?;
                if self.text[start..self.at].contains('\n') {
                    gap = gap.max(Gap::CommentedBreak);
                }
            } else if rest.starts_with("*/") && !rest[2..].starts_with(['*', '/']) {
                self.at += 2;
                let hint = "remove it, or check that no `//` hides its `/*`";
                self.error(start, "this `*/` closes no comment", hint);
                return None;
            } else if let Some(kind) = self.token(first) {
                let span = self.span_from(start);
                self.tokens.push(Token { kind, span, gap });
                gap = Gap::Space;
            }
        }
        Some(())
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start..self.at)
    }

    fn error(&mut self, start: usize, message: impl Into<String>, hint: impl Into<String>) {
        let diagnostic = Diagnostic::error(message).at(self.span_from(start));
        self.diagnostics.push(diagnostic.hint(hint));
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn word(&mut self) -> &'a str {
        self.take_while(|c| c.is_ascii_alphanumeric() || c == '_')
    }

    /// Comments nest, and `//` hides the markers after it even inside one.
    fn block_comment(&mut self) -> Option<()> {
        let mut open = Vec::new();
        while let Some(first) = self.rest().chars().next() {
            let (start, rest) = (self.at, self.rest());
            if rest.starts_with("//") {
                self.take_while(|c| c != '\n');
            } else if rest.starts_with("/*") {
                self.at += 2;
                open.push(self.span_from(start));
            } else if rest.starts_with("*/") {
                self.at += 2;
                open.pop();
                if open.is_empty() {
                    return Some(());
                }
            } else {
                self.at += first.len_utf8();
            }
        }
        let end = self.text.trim_end().len();
        self.diagnostics.push(
            Diagnostic::error("this comment is never closed")
                .label(*open.last()?, "opened here")
                .label(Span::new(self.file, end..end), "the file ends here")
                .hint("add `*/`; comments nest, and `//` hides a `*/` later on its line"),
        );
        None
    }

    fn token(&mut self, first: char) -> Option<Kind> {
        let (start, rest) = (self.at, self.rest());
        Some(match first {
            'a'..='z' | 'A'..='Z' | '_' => classify(self.word()),
            '0' if rest.starts_with("0x") => self.number(2, 16),
            '0' if rest.starts_with("0b") => self.number(2, 2),
            '0'..='9' => self.number(0, 10),
            '$' => self.number(1, 16),
            '%' if self.expects_operand() => self.number(1, 2),
            '`' => self.tile_row(),
            '"' => Kind::Text(self.quoted('"').into()),
            '\'' => self.byte_or_loop_name(),
            '(' | '[' | '{' => {
                self.at += 1;
                Kind::Open(first)
            }
            ')' | ']' | '}' => {
                self.at += 1;
                Kind::Close(first)
            }
            _ => {
                let Some(symbol) = SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)) else {
                    self.at += first.len_utf8();
                    let hint = match first {
                        '~' => "`!` inverts the bits of a number",
                        _ if first.is_ascii() => "remove it",
                        _ => "outside comments and text, Yagbas is written in ASCII",
                    };
                    self.error(start, format!("unexpected character {first:?}"), hint);
                    return None;
                };
                self.at += symbol.len();
                Kind::Symbol(symbol)
            }
        })
    }

    fn expects_operand(&self) -> bool {
        match self.tokens.last().map(|token| &token.kind) {
            Some(Kind::Symbol("++" | "--") | Kind::Keyword("true" | "false")) => false,
            None | Some(Kind::Symbol(_) | Kind::Keyword(_) | Kind::Open(_)) => true,
            Some(_) => false,
        }
    }

    fn number(&mut self, prefix: usize, radix: u32) -> Kind {
        let start = self.at;
        self.at += prefix;
        let digits = self.word().replace('_', "");
        if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
            let (base, hint) = match radix {
                2 => ("binary", "binary digits are 0 and 1"),
                16 => ("hexadecimal", "hexadecimal digits are 0 to 9 and A to F"),
                _ => (
                    "decimal",
                    "write `$1F` for hexadecimal, and `1 as u8` for a type",
                ),
            };
            self.error(start, format!("this is not a {base} number"), hint);
            return Kind::Number(1);
        }
        let value = u32::from_str_radix(&digits, radix).unwrap_or_else(|_| {
            let hint = "the widest type, `u32`, holds up to 4294967295";
            self.error(start, "this number is out of range", hint);
            1
        });
        Kind::Number(value.into())
    }

    fn tile_row(&mut self) -> Kind {
        let start = self.at;
        self.at += 1;
        let digits = self.word().replace('_', "");
        if digits.len() != 8 || !digits.chars().all(|c| c.is_digit(4)) {
            let hint = "a row is a backtick and eight digits from 0 to 3, such as `00112233";
            self.error(start, "this is not a row of a tile", hint);
        }
        let plane = |bit: u8| digits.bytes().fold(0, |row, c| row << 1 | (c >> bit & 1));
        Kind::TileRow([plane(0), plane(1)])
    }

    fn byte_or_loop_name(&mut self) -> Kind {
        let start = self.at;
        self.at += 1;
        let is_name = self.word().starts_with(|c: char| !c.is_ascii_digit());
        if is_name && !self.rest().starts_with('\'') {
            return Kind::LoopName;
        }
        self.at = start;
        let earlier_diagnostics = self.diagnostics.len();
        let bytes = self.quoted('\'');
        if bytes.len() != 1 && self.diagnostics.len() == earlier_diagnostics {
            let hint = "write one ASCII character or escape, or use \"double quotes\" for text";
            self.error(start, "this is not one byte", hint);
        }
        Kind::Byte(bytes.first().copied().unwrap_or(0))
    }

    fn quoted(&mut self, quote: char) -> Vec<u8> {
        let start = self.at;
        self.at += 1;
        let mut bytes = Vec::new();
        loop {
            bytes.extend(
                self.take_while(|c| c != quote && c != '\\' && c != '\n')
                    .bytes(),
            );
            if self.rest().starts_with('\\') {
                bytes.push(self.escape());
            } else if self.rest().starts_with(quote) {
                self.at += 1;
                break;
            } else {
                let hint = format!("end it with `{quote}` on the same line");
                self.error(start, "this text is never closed", hint);
                break;
            }
        }
        let encoding = self.sources.check_encoding(self.span_from(start));
        self.diagnostics.extend(encoding.err());
        bytes
    }

    fn escape(&mut self) -> u8 {
        let start = self.at;
        self.at += 1;
        let letter = self.rest().chars().next().filter(|&c| c != '\n');
        self.at += letter.map_or(0, char::len_utf8);
        let hex = self
            .rest()
            .get(..2)
            .filter(|digits| !digits.starts_with('+'));
        match (letter, hex.map(|digits| u8::from_str_radix(digits, 16))) {
            (Some('n'), _) => b'\n',
            (Some('r'), _) => b'\r',
            (Some('t'), _) => b'\t',
            (Some('0'), _) => 0,
            (Some(c @ ('\\' | '"' | '\'')), _) => c as u8,
            (Some('x'), Some(Ok(byte))) => {
                self.at += 2;
                byte
            }
            _ => {
                let hint = r#"the escapes are \n \r \t \0 \\ \" \' and \xNN"#;
                self.error(start, "unknown escape", hint);
                0
            }
        }
    }
}

fn classify(word: &str) -> Kind {
    if let Some(keyword) = KEYWORDS.iter().find(|&&keyword| keyword == word) {
        return Kind::Keyword(keyword);
    }
    let all_caps = word.bytes().all(|c| c.is_ascii_uppercase());
    let spells = |name: &str| name == word || (all_caps && name.eq_ignore_ascii_case(word));
    match REGISTERS.iter().find(|name| spells(name)) {
        Some(register) => Kind::Register(register),
        None => Kind::Name,
    }
}
