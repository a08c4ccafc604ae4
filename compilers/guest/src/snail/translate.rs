//! The source form to the punctuation form.

use tritboy_source::{Diagnostic, FileId, MAX_TEXT_BYTES, Sources};

use super::source::{self, Item};
use crate::bytecode::End;
use crate::piece::Piece;

/// Whether a translation starts with `_$=""`. The program runs the same either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Header {
    /// It does.
    Included,
    /// It does not.
    Omitted,
}

/// Translates @yBASIC's source form to one line of SmileBASIC, all punctuation but for `GOTO`.
pub fn translate(sources: &Sources, file: FileId, header: Header) -> Result<String, Diagnostic> {
    let items = source::parse(Piece::whole(sources, file))?;
    let highest_label = items.iter().filter_map(|(item, _)| match item {
        Item::Label(number) => Some(*number),
        _ => None,
    });
    let mut writer = Writer {
        text: String::from(if header == Header::Included {
            r#"_$="""#
        } else {
            ""
        }),
        next_label: highest_label.max().map_or(1, |number| number + 2),
        owed: None,
        after_print: false,
    };
    for (item, line) in &items {
        writer.item(item);
        if writer.text.len() >= MAX_TEXT_BYTES {
            let limit = MAX_TEXT_BYTES >> 20;
            let error = line.error(format!(
                "the translation passes the limit of {limit} MiB here"
            ));
            return Err(error.note("every label takes one more underscore than the last"));
        }
    }
    if let Some(owed) = writer.owed {
        writer.label(owed);
    }
    Ok(writer.text + "\n")
}

struct Writer {
    text: String,
    /// The underscores of the next generated label.
    next_label: usize,
    /// The label to which an `IF` skips, written after the next instruction.
    owed: Option<usize>,
    after_print: bool,
}

impl Writer {
    fn label(&mut self, underscores: usize) {
        if std::mem::take(&mut self.after_print) {
            self.text.push(':');
        }
        self.text += &label(underscores);
    }

    fn item(&mut self, item: &Item) {
        let owed = self.owed;
        let text = match *item {
            Item::Label(number) => return self.label(number + 1),
            Item::Mov { variable, text, .. } => format!("{}={}", name(variable), expression(text)),
            Item::Print(variable) => format!("?{}", name(variable)),
            Item::Goto(number) => format!("GOTO{}", label(number + 1)),
            Item::If(variable) => {
                let skip = self.next_label;
                self.next_label += 2;
                self.owed = Some(skip);
                format!(
                    r#"GOTO "{}"+"_"*!!{}{}"#,
                    label(skip),
                    name(variable),
                    label(skip + 1)
                )
            }
            Item::Get(variable) => format!(r#"_=_$[{}]=="_""#, name(variable)),
            Item::Set(variable) => self.on_bit(|bit| format!(r#"_$[{}]="{bit}""#, name(variable))),
            Item::Push(End::Back) => self.on_bit(|bit| format!(r#"_$=_$+"{bit}""#)) + ":_%=_%--!.",
            Item::Push(End::Front) => self.on_bit(|bit| format!(r#"_$="{bit}"+_$"#)) + ":_%=_%--!.",
            Item::Pop(End::Front) => r#"_=_$[.]=="_"_$[.]=""_%=_%-!."#.to_owned(),
            Item::Pop(End::Back) => r#"_%=_%-!._=_$[_%]=="_"_$[_%]="""#.to_owned(),
        };
        self.after_print = matches!(item, Item::Print(_));
        if !self.after_print && self.text.ends_with('_') {
            self.text.push(':');
        }
        self.text += &text;
        if let Some(owed) = owed {
            self.owed.take_if(|&mut label| label == owed);
            self.label(owed);
        }
    }

    /// Chooses between two statements by the truth of `A`.
    fn on_bit(&mut self, statement: impl Fn(char) -> String) -> String {
        let [zero, one, done] = [0, 1, 2].map(|offset| label(self.next_label + offset));
        self.next_label += 3;
        let (if_zero, if_one) = (statement('.'), statement('_'));
        format!(r#"GOTO "{zero}"+"_"*!!_{zero}:{if_zero}GOTO{done}{one}:{if_one}{done}"#)
    }
}

fn label(underscores: usize) -> String {
    format!("@{}", "_".repeat(underscores))
}

fn name(letter: &str) -> String {
    letter
        .bytes()
        .map(|letter| "_".repeat(usize::from(letter - b'A') + 1))
        .collect()
}

fn expression(mut text: &str) -> String {
    let mut translated = String::new();
    while !text.is_empty() && translated.len() < MAX_TEXT_BYTES {
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        // The expression has been parsed, so it is ASCII and its numbers fit.
        let (token, rest) = text.split_at(digits.max(1));
        match token.as_bytes()[0] {
            b'0'..=b'9' => translated += &number(token.parse().unwrap_or(0)),
            b'A'..=b'Z' => translated += &name(token),
            b'\t' => translated.push(' '),
            _ => translated += token,
        }
        text = rest;
    }
    translated
}

/// A sum with one term for each run of 1 bits.
fn number(mut value: u32) -> String {
    if value == 0 {
        return unary(0);
    }
    let mut terms = Vec::new();
    while value != 0 {
        let position = value.trailing_zeros();
        // One run of 31 would be written as (1<<31)-1, which overflows.
        let width = if value == i32::MAX as u32 {
            1
        } else {
            (value >> position).trailing_ones()
        };
        let run = (1 << width) - 1;
        value -= run << position;
        terms.push(match (width, position) {
            (..=3, 0) => unary(run),
            (..=3, _) => format!("({}<<{})", unary(run), unary(position)),
            _ => format!("((!.<<{})-!.<<{})", unary(width), unary(position)),
        });
    }
    format!("({})", terms.join("+"))
}

fn unary(count: u32) -> String {
    if count == 0 {
        ".".to_owned()
    } else {
        vec!["!."; count as usize].join("+")
    }
}
