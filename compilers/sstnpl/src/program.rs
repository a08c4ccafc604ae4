//! A finished build: the ROM, and what a debugger needs to know about it.

use tritboy_source::Span;
use tritboy_ternary::{Cell, Rom, Word};

use crate::link::{Image, Label, Value};
use crate::unit::{Header, LABEL_SUFFIX, Role, TABLE_SUFFIX};

/// What a [`Symbol`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A variable, whose value is the data half of its cell.
    Variable,
    /// A label of SSTNPL or of assembly.
    Label,
    /// The first element of a table.
    Table,
}

/// A name for an address.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// As the main file would write it: `score`, or `module.score`.
    pub name: String,
    /// What it names.
    pub kind: SymbolKind,
    /// Where that is.
    pub address: Word,
}

impl Symbol {
    fn of(label: &Label) -> Option<Self> {
        let name = label.name.as_str();
        let (name, kind) = match (
            name.strip_suffix(LABEL_SUFFIX),
            name.strip_suffix(TABLE_SUFFIX),
        ) {
            _ if label.is_literal => return None,
            (Some(name), _) => (name, SymbolKind::Label),
            (_, Some(name)) => (name, SymbolKind::Table),
            // The literals of a module that upstream built are plain labels.
            _ if name.contains(['@', '*', ':', '$']) => return None,
            _ if label.is_variable => (name, SymbolKind::Variable),
            _ => (name, SymbolKind::Label),
        };
        Some(Self {
            name: name.to_owned(),
            kind,
            address: Word::from_index(label.index)?,
        })
    }
}

/// A program, ready to run.
#[derive(Clone, Debug)]
pub struct Program {
    rom: Rom,
    /// The source of each cell; `None` for a variable's.
    spans: Vec<Option<Span>>,
    symbols: Vec<Symbol>,
    markers: Vec<(String, Word)>,
    rom_name: Option<String>,
    omits_rom: bool,
    namespace: Option<(Option<String>, String)>,
}

impl Program {
    pub(crate) fn new(image: Image, header: &Header) -> Self {
        let cells = image.cells.iter().map(|cell| Cell {
            inst: cell.inst.word(),
            data: cell.data.word(),
        });
        let spans = image.cells.iter().map(|cell| {
            Some(cell.span).filter(|span| cell.role != Role::Variable && span.start != span.end)
        });
        let symbols = image.labels.iter().filter_map(Symbol::of);
        let entries = image
            .exports
            .iter()
            .map(|(name, value)| format!("{name};{}\n", value.word()));
        Self {
            rom: Rom::new(cells.collect()).unwrap_or_default(),
            spans: spans.collect(),
            symbols: symbols.collect(),
            namespace: header
                .writes_namespace
                .then(|| (header.namespace_name.clone(), entries.collect())),
            markers: image
                .markers
                .into_iter()
                .map(|(text, index)| (text, Value::Address(index).word()))
                .collect(),
            rom_name: header.rom_name.clone(),
            omits_rom: header.omits_rom,
        }
    }

    /// The cells.
    pub fn rom(&self) -> &Rom {
        &self.rom
    }

    /// The statement that a cell came from; for a macro's code, the call. Variables and the two
    /// cells that open an SSTNPL file have none.
    pub fn span(&self, address: Word) -> Option<Span> {
        *self.spans.get(address.index())?
    }

    /// The variables, labels and tables, in the order of their addresses. The optimiser leaves
    /// out those that it removes.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The text and the address of each `marker`.
    pub fn markers(&self) -> &[(String, Word)] {
        &self.markers
    }

    /// The base name that `head-rname` gives the ROM's file.
    pub fn rom_name(&self) -> Option<&str> {
        self.rom_name.as_deref()
    }

    /// Whether `head-mode=vars` says that the file is only for its symbols.
    pub fn omits_rom(&self) -> bool {
        self.omits_rom
    }

    /// With `head-nspout=1`, the base name from `head-nspname` and the text of the `.nsp` file.
    pub fn namespace(&self) -> Option<(Option<&str>, &str)> {
        self.namespace
            .as_ref()
            .map(|(name, text)| (name.as_deref(), text.as_str()))
    }
}
