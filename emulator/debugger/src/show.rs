//! Laying out places, memory, code and source as text.

use std::fmt::Write;

use crate::Result;
use crate::symbols::{Line, Symbols};
use crate::target::{Address, Target};
use crate::trace::Trace;
use crate::value::{Scope, Value};

/// An address, with its label and source line where it has them.
pub(crate) fn place<T: Target>(address: Address, symbols: &Symbols) -> String {
    let mut text = T::format_address(address);
    if let Some(name) = symbols.name_near(address) {
        write!(text, " in {name}").ok();
    }
    if let Some(line) = symbols.line_at(address) {
        write!(text, " ({})", symbols.line_name(line)).ok();
    }
    text
}

/// The next instruction, and under it the source line.
pub(crate) fn position<T: Target>(target: &mut T, symbols: &Symbols) -> String {
    let pc = target.pc();
    let instruction = target.disassemble(pc, symbols).unwrap_or_default().0;
    let mut text = format!("{}: {instruction}", place::<T>(pc, symbols));
    if let Some(row) = symbols
        .line_at(pc)
        .and_then(|line| source_row(symbols, line, true))
    {
        write!(text, "\n{row}").ok();
    }
    text
}

fn source_row(symbols: &Symbols, line: Line, is_current: bool) -> Option<String> {
    let text = symbols.line_text(line)?;
    Some(format!("{}{:5}  {text}", marker(is_current), line.number))
}

fn marker(is_current: bool) -> &'static str {
    if is_current { "=>" } else { "  " }
}

pub(crate) fn listing(symbols: &Symbols, middle: Line, current: Option<Line>) -> String {
    let row = |number| {
        let mut line = middle;
        line.number = number;
        Some(source_row(symbols, line, current == Some(line))? + "\n")
    };
    (middle.number.saturating_sub(5)..=middle.number + 5)
        .filter_map(row)
        .collect()
}

pub(crate) fn backtrace<T: Target>(
    mut address: Address,
    trace: &Trace,
    symbols: &Symbols,
) -> String {
    let mut text = String::new();
    for (level, frame) in trace.frames.iter().rev().enumerate() {
        let note = if frame.is_interrupt {
            ", for an interrupt"
        } else {
            ""
        };
        writeln!(text, "#{level} {}{note}", place::<T>(address, symbols)).ok();
        address = frame.caller;
    }
    text
}

pub(crate) fn variables<T: Target>(
    variables: Vec<(&str, Value)>,
    scope: &mut Scope<'_, T>,
) -> Result<String> {
    variables
        .iter()
        .map(|(name, value)| Ok(format!("{name} = {}\n", scope.show(value)?)))
        .collect()
}

pub(crate) fn memory<T: Target>(target: &mut T, start: Address, cells: usize) -> String {
    const ROW: usize = 8;
    let values: Vec<_> = (0..cells as i64)
        .map_while(|index| target.read(start.plus(index)))
        .map(T::format_cell)
        .collect();
    let row = |(index, row): (usize, &[String])| {
        let address = target.resolve(start.plus((index * ROW) as i64));
        format!("{}  {}\n", T::format_address(address), row.join(" "))
    };
    values.chunks(ROW).enumerate().map(row).collect()
}

pub(crate) fn disassembly<T: Target>(
    target: &mut T,
    symbols: &Symbols,
    mut address: Address,
    instructions: usize,
) -> String {
    let (mut text, mut last_line) = (String::new(), None);
    for _ in 0..instructions {
        address = target.resolve(address);
        let Some((instruction, length)) = target.disassemble(address, symbols) else {
            break;
        };
        if let Some(label) = symbols.label_at(address) {
            writeln!(text, "{label}:").ok();
        }
        if let Some(line) = symbols.line_at(address)
            && last_line.replace(line) != Some(line)
        {
            let source = symbols.line_text(line).unwrap_or_default().trim();
            writeln!(text, "   ; {}  {source}", symbols.line_name(line)).ok();
        }
        let (marker, place) = (marker(address == target.pc()), T::format_address(address));
        writeln!(text, "{marker} {place}  {instruction}").ok();
        address = address.plus(length);
    }
    text
}

/// A program's message, with the value of each `%EXPRESSION%` in its place.
pub(crate) fn message<T: Target>(mut rest: &str, scope: &mut Scope<'_, T>) -> String {
    let mut text = String::new();
    while let Some((before, after)) = rest.split_once('%') {
        text += before;
        let filled = after.split_once('%').and_then(|(expression, after)| {
            let value = scope.evaluate_text(expression).ok()?;
            Some((format!("${:02X}", scope.number(&value).ok()?), after))
        });
        let (value, after) = filled.unwrap_or(("%".into(), after));
        text += &value;
        rest = after;
    }
    text + rest
}
