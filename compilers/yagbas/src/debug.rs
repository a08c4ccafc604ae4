//! What a debugger needs to know about a ROM.

use std::collections::BTreeMap;
use std::fmt::Write;

use tritboy_source::{Sources, Span};

use crate::generate::Routine;
use crate::hir::{Body, Program};
use crate::link::{Linked, Place, assemble};
use crate::types;

/// An address as the CPU sees it, and the ROM bank that has to be mapped there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    /// Zero outside $4000 to $7FFF.
    pub bank: u16,
    /// The address.
    pub address: u16,
}

impl Address {
    fn of(place: Place) -> Self {
        Self {
            bank: place.rom_bank() as u16,
            address: place.address,
        }
    }

    fn is_in(self, start: Self, size: u16) -> bool {
        self.bank == start.bank && self.address.wrapping_sub(start.address) < size
    }
}

/// Names, types and source lines. Spans refer to the [`Sources`] that the program was compiled from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DebugInfo {
    /// In order of address.
    pub functions: Vec<Function>,
    /// Those that the program uses.
    pub statics: Vec<Static>,
    /// In order of address. Code that the compiler added has none.
    pub lines: Vec<SourceLine>,
    /// The structs and bitbags that [`Type`]s refer to.
    pub records: Vec<Record>,
}

/// The extent of a function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// Names that the compiler made up start with `__` or hold a dot.
    pub name: String,
    /// Its entry.
    pub start: Address,
    /// Bytes of code.
    pub size: u16,
    /// Without optimisation, every variable. With it, only those that have to be in memory.
    pub locals: Vec<Local>,
}

/// A variable or parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Local {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Where it is.
    pub home: Home,
    /// The source in which it is visible.
    pub scope: Span,
}

/// Where a variable is kept. In a recursive function, this is the innermost call's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Home {
    /// At this address.
    Fixed(u16),
    /// So far above the stack pointer, at the start of a statement.
    Stack(u16),
}

/// A static.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Static {
    /// Its name.
    pub name: String,
    /// Its first byte.
    pub start: Address,
    /// Its type.
    pub ty: Type,
}

/// A run of instructions from one statement.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SourceLine {
    /// The first of them.
    pub start: Address,
    /// Their bytes.
    pub size: u16,
    /// The statement.
    pub span: Span,
}

/// The type of a value in memory, where numbers are little-endian.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// An integer.
    Int {
        /// One, two or four.
        bytes: u8,
        /// Whether it is two's complement.
        signed: bool,
    },
    /// A byte that is 0 or 1.
    Bool,
    /// The address of one of these.
    Pointer(Box<Type>),
    /// So many of these.
    Array(Box<Type>, usize),
    /// An index into [`DebugInfo::records`].
    Struct(usize),
    /// An index into [`DebugInfo::records`].
    Bitbag(usize),
}

/// A struct or a bitbag.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// Its name.
    pub name: String,
    /// Its bytes.
    pub size: usize,
    /// In the order written.
    pub fields: Vec<Field>,
}

/// A field. It is measured in bytes in a struct, and in bits in a bitbag.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Where it starts.
    pub offset: usize,
    /// How long it is.
    pub size: usize,
}

fn public_type(ty: &types::Type) -> Type {
    match ty {
        types::Type::Int(int) => Type::Int {
            bytes: int.bytes,
            signed: int.signed,
        },
        types::Type::Pointer(target) => Type::Pointer(Box::new(public_type(target))),
        types::Type::Array(element, length) => Type::Array(Box::new(public_type(element)), *length),
        types::Type::Struct(record) => Type::Struct(*record),
        types::Type::Bitbag(record) => Type::Bitbag(*record),
        _ => Type::Bool,
    }
}

impl DebugInfo {
    pub(crate) fn new(program: &Program, linked: &Linked) -> Self {
        let mut info = Self::default();
        for (_, place, routine) in &linked.routines {
            info.add_routine(program, Address::of(*place), routine);
        }
        let statics = linked
            .statics
            .iter()
            .map(|&(id, place)| (&program.statics[id.0], Address::of(place)));
        info.statics = statics
            .map(|(it, start)| Static {
                name: it.name.to_string(),
                start,
                ty: public_type(&it.ty),
            })
            .collect();
        for record in &program.records.0 {
            let field = |it: &types::Field| Field {
                name: it.name.to_string(),
                ty: public_type(&it.ty),
                offset: it.offset,
                size: it.size,
            };
            info.records.push(Record {
                name: record.name.to_string(),
                size: record.size,
                fields: record.fields.iter().map(field).collect(),
            });
        }
        info
    }

    fn add_routine(&mut self, program: &Program, start: Address, routine: &Routine) {
        let (starts, first_line) = (assemble::offsets(&routine.code).starts, self.lines.len());
        for (line, range) in routine
            .code
            .iter()
            .zip(starts.windows(2))
            .filter(|(line, range)| line.span != Span::default() && range[1] > range[0])
        {
            let (address, size) = (
                start.address + range[0] as u16,
                (range[1] - range[0]) as u16,
            );
            match self.lines[first_line..].last_mut() {
                Some(last) if last.span == line.span => last.size += size,
                _ => self.lines.push(SourceLine {
                    start: Address::of(Place::at(start.bank.into(), address)),
                    size,
                    span: line.span,
                }),
            }
        }
        let local = |home: &crate::generate::Home| {
            let Body::Typed(locals, _) = &program.functions[home.function.0].body else {
                return None;
            };
            let local = Some(&locals[home.local]).filter(|local| !local.name.is_empty())?;
            let home = if home.on_stack {
                Home::Stack(home.address)
            } else {
                Home::Fixed(home.address)
            };
            Some(Local {
                name: local.name.to_string(),
                ty: public_type(&local.ty),
                home,
                scope: local.scope,
            })
        };
        let mut locals: Vec<Local> = routine.locals.iter().filter_map(local).collect();
        locals.sort_by_key(|local| local.scope);
        self.functions.push(Function {
            name: routine.name.clone(),
            start,
            size: starts[routine.code.len()] as u16,
            locals,
        });
    }

    /// The address of a function or static.
    pub fn symbol(&self, name: &str) -> Option<Address> {
        self.symbols()
            .find(|symbol| symbol.1 == name)
            .map(|symbol| symbol.0)
    }

    fn symbols(&self) -> impl Iterator<Item = (Address, &str)> {
        self.functions
            .iter()
            .map(|it| (it.start, &*it.name))
            .chain(self.statics.iter().map(|it| (it.start, &*it.name)))
    }

    /// The function that holds an address.
    pub fn function_at(&self, address: Address) -> Option<&Function> {
        let function =
            self.functions[..self.functions.partition_point(|it| it.start <= address)].last()?;
        // Without banking, a function may run on from bank 0 into bank 1.
        Address {
            bank: function.start.bank,
            ..address
        }
        .is_in(function.start, function.size)
        .then_some(function)
    }

    /// The statement that the instruction at an address came from.
    pub fn line_at(&self, address: Address) -> Option<&SourceLine> {
        let line = self.lines[..self.lines.partition_point(|it| it.start <= address)].last()?;
        Address {
            bank: line.start.bank,
            ..address
        }
        .is_in(line.start, line.size)
        .then_some(line)
    }

    /// The variables that can be read at an address, without those that a later `let` hides.
    pub fn locals_at(&self, address: Address) -> Vec<&Local> {
        let Some((function, line)) = self.function_at(address).zip(self.line_at(address)) else {
            return Vec::new();
        };
        let in_scope = |local: &&Local| {
            local.scope.file == line.span.file
                && local.scope.range().contains(&line.span.range().start)
        };
        let latest: BTreeMap<&str, &Local> = function
            .locals
            .iter()
            .filter(in_scope)
            .map(|local| (&*local.name, local))
            .collect();
        let mut locals: Vec<&Local> = latest.into_values().collect();
        locals.sort_by_key(|local| local.scope);
        locals
    }

    /// The text of a `.sym` file in RGBDS's format.
    pub fn symbol_file(&self) -> String {
        let mut symbols: Vec<_> = self.symbols().collect();
        symbols.sort_unstable();
        let mut text = String::from("; Symbols written by Tritboy's Yagbas compiler\n");
        for (Address { bank, address }, name) in symbols {
            writeln!(text, "{bank:02x}:{address:04x} {name}").ok();
        }
        text
    }

    /// The text of a source-line map: a row of `BANK:ADDRESS BYTES LINE FILE` for each run of instructions.
    pub fn line_map(&self, sources: &Sources) -> String {
        let mut text = String::from("; BANK:ADDRESS BYTES LINE FILE\n");
        let key = |line: &SourceLine| (line.span.file, sources.line(line.span), line.start.bank);
        for run in self
            .lines
            .chunk_by(|x, y| key(x) == key(y) && x.start.address + x.size == y.start.address)
        {
            let (Address { bank, address }, (file, line, _)) = (run[0].start, key(&run[0]));
            writeln!(
                text,
                "{bank:02x}:{address:04x} {} {line} {}",
                run.iter().map(|it| it.size).sum::<u16>(),
                sources.name(file)
            )
            .ok();
        }
        text
    }
}
