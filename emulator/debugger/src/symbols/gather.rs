//! Gathering symbols from a compiler, or from the `.sym` and `.lines` files beside a ROM.

use std::collections::BTreeMap;

use tritboy_source::{Sources, Span};
use tritboy_sstnpl::SymbolKind;
use tritboy_ternary::Word;
use tritboy_yagbas::debug::DebugInfo;

use super::{CELL, File, Line, Symbols, parse_banked};
use crate::first_word;
use crate::target::Address;

impl Symbols {
    /// Everything about a Yagbas program.
    pub fn of_yagbas(build: &tritboy_yagbas::Build, sources: &Sources) -> Self {
        let mut symbols = Self {
            yagbas: build.debug.clone(),
            exit: Some(build.exit.into()),
            ..Self::default()
        };
        let address = Address::from_yagbas;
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
        symbols.find_prologues(&build.debug, sources);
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
                // `Main.loop` is local to `Main`, and only ROM and high RAM usually hold code.
                let is_function =
                    !name.contains('.') && !(0x8000..0xFF80).contains(&address.offset);
                self.add_label(name, address, is_function);
            }
        }
    }

    /// Adds the `BANK:ADDRESS BYTES LINE FILE` rows of a line map. `read` gives a file's text.
    pub fn add_line_map(&mut self, text: &str, read: impl Fn(&str) -> Option<String>) {
        for (start, size, number, name) in text.lines().filter_map(parse_run) {
            let file = self.add_file(name, || read(name).unwrap_or_default());
            let number = number as usize;
            let line = Line { file, number };
            self.runs.insert(start.linear(), (size.into(), line));
        }
    }

    /// A prologue is the code at a function's entry that comes from its name, not from a statement.
    fn find_prologues(&mut self, debug: &DebugInfo, sources: &Sources) {
        let runs: BTreeMap<_, _> = (debug.lines.iter())
            .map(|run| (Address::from_yagbas(run.start), run))
            .collect();
        for function in &debug.functions {
            let entry = Address::from_yagbas(function.start);
            if let Some(run) = runs.get(&entry)
                && sources.text(run.span.file).get(run.span.range()) == Some(&function.name)
                && run.size < function.size
            {
                self.first_statements
                    .insert(entry, entry.plus(run.size.into()));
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
        if let Some(&number) = self.file_numbers.get(name) {
            return number;
        }
        let (name, number) = (name.to_owned(), self.files.len());
        let lines = text().lines().map(str::to_owned).collect();
        self.file_numbers.insert(name.clone(), number);
        self.files.push(File { name, lines });
        number
    }
}

fn parse_listed(text: &str) -> Option<Address> {
    let (bank, offset) = parse_banked(text)?;
    Some(Address::listed(bank, offset))
}

/// The start, size, line number and file name in a row of a line map. The name may have spaces.
fn parse_run(row: &str) -> Option<(Address, u16, u32, &str)> {
    let (start, rest) = first_word(row);
    let (size, rest) = first_word(rest);
    let (number, name) = first_word(rest);
    let name = Some(name).filter(|name| !name.is_empty())?;
    Some((
        parse_listed(start)?,
        size.parse().ok()?,
        number.parse().ok()?,
        name,
    ))
}
