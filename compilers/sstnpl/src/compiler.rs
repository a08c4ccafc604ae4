//! SSTNPL to cells, in one pass over the statements.
//!
//! Programs rely on what each statement leaves in the registers, and on how long it takes, so
//! every command makes exactly the instructions that upstream's compiler makes.

mod arguments;
mod counting;
mod flow;
mod lines;
mod names;
mod simple;
mod tables;

use std::collections::BTreeMap;
use std::rc::Rc;

use tritboy_source::{FileId, Span};
use tritboy_ternary::{Opcode, port};

use crate::assembler;
use crate::include::Module;
use crate::piece::Piece;
use crate::report::{Parsed, suggest};
use crate::session::Session;
use crate::unit::{Interface, Item, Local, Operand, Role, Unit};

/// What a command's keyword stands for.
#[derive(Clone, Copy)]
enum Command {
    Declaration(names::Declaration),
    Simple(simple::Simple),
    Flow(flow::Flow),
    Table(tables::Table),
    Assembly,
    Marker,
}

static COMMANDS: std::sync::LazyLock<BTreeMap<String, Command>> = std::sync::LazyLock::new(|| {
    let others = [
        ("asm", Command::Assembly),
        ("a", Command::Assembly),
        ("marker", Command::Marker),
    ];
    let declarations = names::COMMANDS.map(|(name, command)| (name, Command::Declaration(command)));
    let flow = flow::COMMANDS.map(|(name, command)| (name, Command::Flow(command)));
    let tables = tables::COMMANDS.map(|(name, command)| (name, Command::Table(command)));
    let fixed = others
        .into_iter()
        .chain(declarations)
        .chain(flow)
        .chain(tables);
    let simple = simple::commands().map(|(name, command)| (name, Command::Simple(command)));
    fixed
        .map(|(name, command)| (name.to_owned(), command))
        .chain(simple)
        .collect()
});

struct Compiler<'a, 'session> {
    session: &'a mut Session<'session>,
    unit: Unit,
    interface: Interface,
    /// Modules by prefix; `None` for one that could not be loaded.
    modules: BTreeMap<String, Option<Module>>,
    names: names::Names,
    /// Where the width of a table, which may be declared later, has to go.
    widths_wanted: Vec<(usize, String)>,
    /// The open blocks, outermost first.
    blocks: Vec<flow::Block>,
    /// The statement being compiled, and the role of its cells.
    span: Span,
    role: Role,
}

pub(crate) fn compile(session: &mut Session, file: FileId, text: &str) -> Unit {
    let standard = session.read_namespace(None);
    let mut compiler = Compiler {
        session,
        unit: Unit {
            namespaces: vec![standard],
            ..Unit::default()
        },
        interface: Interface::default(),
        modules: BTreeMap::new(),
        names: names::Names::default(),
        widths_wanted: Vec::new(),
        blocks: Vec::new(),
        span: Span::new(file, 0..0),
        role: Role::Code,
    };
    compiler.emit(Opcode::FopSet1, port::TTY_WRITE);
    compiler.emit(Opcode::FopSet2, port::PACKED_ART);
    let preamble = compiler.unit.items.len();

    compiler.compile_lines(file, text);
    compiler.check_blocks_closed();
    compiler.fill_in_widths();
    let variables = compiler.variable_cells();
    compiler.unit.items.splice(preamble..preamble, variables);
    Unit {
        interface: Rc::new(compiler.interface),
        ..compiler.unit
    }
}

impl Compiler<'_, '_> {
    fn statement(&mut self, statement: Piece) {
        (self.span, self.role) = (statement.span, Role::Code);
        let (keyword, argument) = statement.first_word();
        let result = match COMMANDS.get(keyword.text) {
            Some(&Command::Declaration(command)) => self.declaration(command, argument),
            Some(&Command::Simple(command)) => self.simple(command, keyword, argument),
            Some(&Command::Flow(command)) => self.flow(command, keyword, argument),
            Some(&Command::Table(command)) => self.table(command, keyword, argument),
            Some(Command::Assembly) => {
                return assembler::assemble_line(self.session, &mut self.unit, argument);
            }
            Some(Command::Marker) => {
                return self.add(Item::Marker(argument.text.to_owned()));
            }
            None => unknown_command(keyword),
        };
        if let Err(mut diagnostic) = result {
            if statement.expanded {
                diagnostic = diagnostic.note(format!("the macro expands to `{}`", statement.text));
            }
            self.session.report.add(diagnostic);
        }
    }

    fn add(&mut self, item: Item) {
        self.unit.add(item, self.span, &mut self.session.report);
    }

    fn cell(&mut self, inst: Operand, data: Operand) {
        let (role, span) = (self.role, self.span);
        self.add(Item::Cell {
            inst,
            data,
            role,
            span,
        });
    }

    fn emit(&mut self, opcode: Opcode, operand: impl Into<Operand>) {
        self.cell(opcode.encode().into(), operand.into());
    }

    fn locals<const N: usize>(&mut self) -> [Local; N] {
        self.unit.locals += N;
        std::array::from_fn(|index| Local(self.unit.locals - N + index))
    }

    /// Gives a local the address of the next cell.
    fn place(&mut self, local: Local) {
        self.add(Item::Local(local));
    }
}

fn unknown_command(keyword: Piece) -> Parsed<()> {
    Err(if keyword.text.starts_with('!') {
        keyword
            .error("a macro cannot be called here")
            .hint("a call is a whole line, outside any macro or `{ }`")
    } else {
        let known = COMMANDS.keys().map(String::as_str);
        let hint = suggest(
            keyword.text,
            known,
            "a statement is a command, a space and its operands; a comment starts with `#`",
        );
        keyword
            .error(format!("there is no command `{}`", keyword.text))
            .hint(hint)
    })
}
