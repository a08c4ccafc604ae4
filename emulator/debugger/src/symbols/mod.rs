//! Names and source lines for a program's addresses.

mod gather;

use std::collections::{BTreeMap, HashMap};

use tritboy_yagbas::debug::{self as yagbas, DebugInfo, Local, Record, Type};

use crate::Result;
use crate::target::Address;

/// The type of one cell, which on SBTCVM is a whole word.
pub(crate) const CELL: Type = Type::Int {
    bytes: 1,
    signed: false,
};

/// A line of a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Line {
    file: usize,
    pub(crate) number: usize,
}

struct File {
    name: String,
    lines: Vec<String>,
}

type Labels = BTreeMap<i64, (Address, String)>;

/// What is known of a program besides its code. A key that is a number is an `Address::linear`.
#[derive(Default)]
pub struct Symbols {
    by_name: HashMap<String, Address>,
    labels: Labels,
    /// The labels that start a function, where that can be told from a label.
    functions: Labels,
    /// Each run of code from one line, and its length.
    runs: BTreeMap<i64, (i64, Line)>,
    files: Vec<File>,
    /// Each file's place in `files`, by its name.
    file_numbers: HashMap<String, usize>,
    pub(crate) globals: BTreeMap<String, (Address, Type)>,
    /// By the entry of each Yagbas function that has a prologue.
    first_statements: BTreeMap<Address, Address>,
    yagbas: DebugInfo,
    /// The `ld b,b` that follows `main`.
    pub(crate) exit: Option<i32>,
}

impl Symbols {
    /// Whether any label is known.
    pub fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    pub(crate) fn address_of(&self, name: &str) -> Option<Address> {
        self.by_name.get(name).copied()
    }

    pub(crate) fn label_at(&self, address: Address) -> Option<&str> {
        Some(&self.labels.get(&address.linear())?.1)
    }

    /// The start of the function that holds an address.
    pub(crate) fn function_at(&self, address: Address) -> Option<Address> {
        Some(nearest(&self.functions, address)?.0)
    }

    /// `label` or `label+3`.
    pub(crate) fn name_near(&self, address: Address) -> Option<String> {
        let (start, name) = nearest(&self.labels, address)?;
        match address.offset - start.offset {
            0 => Some(name.clone()),
            // The code that follows a variable is no part of it.
            _ if self.globals.get(name).is_some_and(|(_, ty)| *ty == CELL) => None,
            distance => Some(format!("{name}+{distance}")),
        }
    }

    pub(crate) fn has_lines(&self) -> bool {
        !self.runs.is_empty()
    }

    pub(crate) fn line_at(&self, address: Address) -> Option<Line> {
        let (start, &(size, line)) = self.runs.range(..=address.linear()).next_back()?;
        (address.linear() - start < size).then_some(line)
    }

    /// Whether a line is of the compiler's own library, which stepping by line passes over.
    pub(crate) fn is_built_in(&self, line: Line) -> bool {
        self.files[line.file].name.starts_with('<')
    }

    /// `FILE:LINE`.
    pub(crate) fn line_name(&self, line: Line) -> String {
        format!("{}:{}", self.files[line.file].name, line.number)
    }

    pub(crate) fn line_text(&self, line: Line) -> Option<&str> {
        let lines = &self.files[line.file].lines;
        Some(lines.get(line.number.checked_sub(1)?)?)
    }

    /// The first line with code from `number` on, in the file whose path ends with `name`.
    pub(crate) fn find_line(&self, name: &str, number: usize) -> Result<Line> {
        let has_name = |file: &File| std::path::Path::new(&file.name).ends_with(name);
        let exact = self.file_numbers.get(name).copied();
        let file = exact.or_else(|| self.files.iter().position(has_name));
        let file = file.ok_or_else(|| format!("no code comes from a file named `{name}`"))?;
        let lines = self.runs.values().map(|&(_, line)| line);
        let later = lines
            .filter(|line| line.file == file && line.number >= number && !self.is_built_in(*line));
        later
            .min_by_key(|line| line.number)
            .ok_or_else(|| format!("{name} has no code at or after line {number}"))
    }

    pub(crate) fn locals_at(&self, address: Address) -> Vec<&Local> {
        self.yagbas.locals_at(yagbas::Address {
            bank: address.bank.unwrap_or(0),
            address: address.offset as u16,
        })
    }

    /// For the entry of a Yagbas function, its first statement, by when its parameters can be read.
    pub(crate) fn after_prologue(&self, entry: Address) -> Address {
        self.first_statements.get(&entry).copied().unwrap_or(entry)
    }

    pub(crate) fn record(&self, index: usize) -> &Record {
        &self.yagbas.records[index]
    }
}

/// The last label at or before an address, in the same stretch of memory.
fn nearest(labels: &Labels, address: Address) -> Option<&(Address, String)> {
    let (linear, label) = labels.range(..=address.linear()).next_back()?;
    let distance = i64::from(address.offset) - i64::from(label.0.offset);
    // A label in ROM may name a bank's worth of code; one in RAM names little.
    let reach = if address.offset < 0x8000 {
        0x4000
    } else {
        0x100
    };
    (address.linear() - linear == distance && distance < reach).then_some(label)
}

/// `BANK:ADDRESS`, both in hexadecimal.
pub(crate) fn parse_banked(text: &str) -> Option<(u16, u16)> {
    let hex = |digits: &str| u16::from_str_radix(digits.trim_start_matches('$'), 16).ok();
    let (bank, offset) = text.split_once(':')?;
    hex(bank).zip(hex(offset))
}
