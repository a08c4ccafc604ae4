//! Names and source lines for a program's addresses.

use std::collections::{BTreeMap, HashMap};

use tritboy_source::{Sources, Span};
use tritboy_sstnpl::SymbolKind;
use tritboy_ternary::Word;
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

/// What is known of a program besides its code. Maps are keyed by `Address::linear`.
#[derive(Default)]
pub struct Symbols {
    by_name: HashMap<String, Address>,
    labels: Labels,
    /// The labels that start a function, where that can be told from a label.
    functions: Labels,
    /// Each run of code from one line, and its length.
    runs: BTreeMap<i64, (i64, Line)>,
    files: Vec<File>,
    pub(crate) globals: BTreeMap<String, (Address, Type)>,
    yagbas: DebugInfo,
    /// The `ld b,b` that follows `main`.
    pub(crate) exit: Option<i32>,
}

impl Symbols {
    /// Everything about a Yagbas program.
    pub fn of_yagbas(build: &tritboy_yagbas::Build, sources: &Sources) -> Self {
        let mut symbols = Self {
            yagbas: build.debug.clone(),
            exit: Some(build.exit.into()),
            ..Self::default()
        };
        let address = |it: yagbas::Address| Address::listed(it.bank, it.address);
        for function in &build.debug.functions {
            symbols.add_label(&function.name, address(function.start), true);
        }
        for it in &build.debug.statics {
            symbols.add_label(&it.name, address(it.start), false);
            // Only a static in ROM has a bank of its own.
            let mut start = address(it.start);
            start.bank = start.bank.filter(|_| start.offset < 0x8000);
            symbols
                .globals
                .insert(it.name.clone(), (start, it.ty.clone()));
        }
        for line in &build.debug.lines {
            symbols.add_span(address(line.start), line.size.into(), line.span, sources);
        }
        symbols
    }

    /// Everything about an SSTNPL or assembly program.
    pub fn of_sstnpl(program: &tritboy_sstnpl::Program, sources: &Sources) -> Self {
        let mut symbols = Self::default();
        for symbol in program.symbols() {
            let address = Address::mapped(symbol.address.get());
            symbols.add_label(&symbol.name, address, false);
            if symbol.kind == SymbolKind::Variable {
                symbols.globals.insert(symbol.name.clone(), (address, CELL));
            }
        }
        for word in (0..program.rom().cells().len()).filter_map(Word::from_index) {
            if let Some(span) = program.span(word) {
                symbols.add_span(Address::mapped(word.get()), 1, span, sources);
            }
        }
        symbols
    }

    /// Adds the `BANK:ADDRESS NAME` rows of a `.sym` file, and passes over any others.
    pub fn add_symbol_file(&mut self, text: &str) {
        for row in text.lines() {
            let mut words = row.split(';').next().unwrap_or_default().split_whitespace();
            if let Some((address, name)) = words.next().and_then(parse_listed).zip(words.next()) {
                let is_function =
                    !name.contains('.') && !(0x8000..0xFF80).contains(&address.offset);
                self.add_label(name, address, is_function);
            }
        }
    }

    /// Adds the `BANK:ADDRESS BYTES LINE FILE` rows of a line map. `read` gives a file's text.
    pub fn add_line_map(&mut self, text: &str, read: impl Fn(&str) -> Option<String>) {
        for row in text.lines() {
            if let [address, size, number, name] = row.trim().splitn(4, ' ').collect::<Vec<_>>()[..]
                && let (Some(address), Ok(size), Ok(number)) = (
                    parse_listed(address),
                    size.parse::<u16>(),
                    number.parse::<u32>(),
                )
            {
                let file = self.add_file(name, || read(name).unwrap_or_default());
                let line = Line {
                    file,
                    number: number as usize,
                };
                self.runs.insert(address.linear(), (size.into(), line));
            }
        }
    }

    fn add_label(&mut self, name: &str, address: Address, is_function: bool) {
        let entry = || (address, name.to_owned());
        self.by_name.insert(name.to_owned(), address);
        self.labels.entry(address.linear()).or_insert_with(entry);
        if is_function {
            self.functions.entry(address.linear()).or_insert_with(entry);
        }
    }

    fn add_span(&mut self, start: Address, size: i64, span: Span, sources: &Sources) {
        let file = self.add_file(sources.name(span.file), || {
            sources.text(span.file).to_owned()
        });
        let line = Line {
            file,
            number: sources.line(span),
        };
        self.runs.insert(start.linear(), (size, line));
    }

    fn add_file(&mut self, name: &str, text: impl FnOnce() -> String) -> usize {
        self.files
            .iter()
            .rposition(|file| file.name == name)
            .unwrap_or_else(|| {
                let lines = text().lines().map(str::to_owned).collect();
                self.files.push(File {
                    name: name.to_owned(),
                    lines,
                });
                self.files.len() - 1
            })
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
        Some(
            self.files[line.file]
                .lines
                .get(line.number.checked_sub(1)?)?,
        )
    }

    /// The first line with code from `number` on, in the file whose path ends with `name`.
    pub(crate) fn find_line(&self, name: &str, number: usize) -> Result<Line> {
        let has_name = |file: &File| std::path::Path::new(&file.name).ends_with(name);
        let exact = self.files.iter().position(|file| file.name == name);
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
        let listed = |it: yagbas::Address| Address::listed(it.bank, it.address);
        let function = self
            .yagbas
            .functions
            .iter()
            .find(|it| listed(it.start) == entry && !it.locals.is_empty());
        let first_statement = function.and_then(|function| {
            let starts = self.yagbas.lines.iter().map(|line| listed(line.start));
            let body = function
                .locals
                .iter()
                .map(|local| local.scope.range().start)
                .min()?;
            starts.zip(&self.yagbas.lines).find(|(start, line)| {
                entry.covers(function.size.into(), *start) && line.span.range().start >= body
            })
        });
        first_statement.map_or(entry, |(start, _)| start)
    }

    pub(crate) fn record(&self, index: usize) -> &Record {
        &self.yagbas.records[index]
    }
}

/// The last label at or before an address, in the same stretch of memory.
fn nearest(labels: &Labels, address: Address) -> Option<&(Address, String)> {
    let (linear, label) = labels.range(..=address.linear()).next_back()?;
    let distance = i64::from(address.offset) - i64::from(label.0.offset);
    let reach = if address.offset < 0x8000 {
        0x4000
    } else {
        0x100
    };
    (address.linear() - linear == distance && distance < reach).then_some(label)
}

fn parse_listed(text: &str) -> Option<Address> {
    let (bank, offset) = parse_banked(text)?;
    Some(Address::listed(bank, offset))
}

/// `BANK:ADDRESS`, both in hexadecimal.
pub(crate) fn parse_banked(text: &str) -> Option<(u16, u16)> {
    let hex = |digits: &str| u16::from_str_radix(digits.trim_start_matches('$'), 16).ok();
    let (bank, offset) = text.split_once(':')?;
    hex(bank).zip(hex(offset))
}
