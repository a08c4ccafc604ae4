//! One file's cells before they have addresses: what the compiler and the assembler both make.

use std::collections::BTreeMap;
use std::rc::Rc;

use tritboy_source::Span;
use tritboy_ternary::Word;

use crate::limits;
use crate::report::Report;

/// An SSTNPL label's name in assembly is its own with this added.
pub(crate) const LABEL_SUFFIX: &str = "--label";
/// Likewise for a table. A variable keeps its name.
pub(crate) const TABLE_SUFFIX: &str = "--table";

pub(crate) const NAME_RULE: &str = "a name is made of letters, digits and `_`";

/// Whether SSTNPL can declare this.
pub(crate) fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// An address that the compiler needs and the program cannot name.
#[derive(Clone, Copy)]
pub(crate) struct Local(pub(crate) usize);

/// Half of a cell.
#[derive(Clone)]
pub(crate) enum Operand {
    Number(Word),
    Local(Local),
    Symbol(Rc<str>, Span),
}

impl From<Word> for Operand {
    fn from(word: Word) -> Self {
        Self::Number(word)
    }
}

impl From<i32> for Operand {
    fn from(number: i32) -> Self {
        Self::Number(Word::wrapping(number))
    }
}

impl From<Local> for Operand {
    fn from(local: Local) -> Self {
        Self::Local(local)
    }
}

/// What a cell is for, which tells the optimiser what it may do with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The cell of a variable or a literal.
    Variable,
    /// Compiled code.
    Code,
    /// Compiled code that prints text. After `table` it is also that table's content.
    Text,
    /// The cell through which a table is read or written, whose operand the code before it sets.
    TableAccess,
    /// Compiled code that must stay as it is, because it takes a set time or rewrites itself.
    Intact,
    /// The content of a table, or a `raw` cell, which is nearly always part of a picture or a tune.
    Data,
    /// Assembly.
    Assembly,
}

pub(crate) enum Item {
    Cell {
        inst: Operand,
        data: Operand,
        role: Role,
        span: Span,
    },
    /// Names the next cell.
    Label(Rc<str>, Span),
    /// Names the next cell with the spelling of the literal in it.
    Literal(Rc<str>, Span),
    /// Gives a local the address of the next cell.
    Local(Local),
    /// Says that programs may index so many cells from here.
    Table(usize),
    Constant(Rc<str>, Operand, Span),
    Marker(String),
    Include(Include),
}

pub(crate) struct Include {
    pub(crate) unit: Rc<Unit>,
    /// With its dot, or empty.
    pub(crate) prefix: String,
    /// An SSTNPL module, which also passes on the symbols of the modules within it.
    pub(crate) is_module: bool,
    pub(crate) span: Span,
}

/// What an assembly file's header says about its output.
#[derive(Default)]
pub(crate) struct Header {
    pub(crate) rom_name: Option<String>,
    pub(crate) namespace_name: Option<String>,
    pub(crate) writes_namespace: bool,
    pub(crate) omits_rom: bool,
}

/// What an SSTNPL module gives the compiler. Its other names are left to the linker.
#[derive(Clone, Default)]
pub(crate) struct Interface {
    pub(crate) macros: BTreeMap<String, Rc<str>>,
    pub(crate) constants: BTreeMap<String, Word>,
    pub(crate) table_widths: BTreeMap<String, Word>,
}

/// The symbols of a `.nsp` file.
pub(crate) type Namespace = Rc<[(Rc<str>, Word)]>;

#[derive(Default)]
pub(crate) struct Unit {
    pub(crate) items: Vec<Item>,
    /// How many of the items are cells.
    pub(crate) cells: usize,
    pub(crate) locals: usize,
    pub(crate) namespaces: Vec<Namespace>,
    pub(crate) header: Header,
    pub(crate) interface: Rc<Interface>,
    /// Something that it includes is missing, so an unknown name may be no fault of its own.
    pub(crate) incomplete: bool,
}

impl Unit {
    /// Adds an item of the statement at `span`. What the linker would refuse is refused here, before
    /// it has filled the host's memory.
    pub(crate) fn add(&mut self, item: Item, span: Span, report: &mut Report) {
        self.cells += usize::from(matches!(item, Item::Cell { .. }));
        if report.is_stopped() {
            // Nothing more will be linked.
        } else if self.cells > Word::COUNT {
            report.stop(limits::memory_full(span));
        } else if self.items.len() == limits::LINKED_ITEMS {
            report.stop(limits::too_many_items(Some(span)));
        } else {
            self.items.push(item);
        }
    }
}
