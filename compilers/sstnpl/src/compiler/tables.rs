//! Tables. The machine has no indirect addressing, so code stores an element's address into the
//! operand of the instruction that reads or writes it.

use tritboy_ternary::{Opcode, Opcode::*, Word, port};

use super::Compiler;
use super::arguments::{count, name, split};
use crate::piece::Piece;
use crate::report::Parsed;
use crate::unit::{Item, Operand, Role, TABLE_SUFFIX};
use crate::value;

#[derive(Clone, Copy)]
pub(super) enum Table {
    Declare,
    Text,
    Data,
    Pad,
    /// Reads an element, and sends it to a port if there is one.
    Read(Opcode, Option<i32>),
    Write(Opcode),
    Compare,
}

pub(super) const COMMANDS: [(&str, Table); 15] = [
    ("table", Table::Declare),
    ("tstr", Table::Text),
    ("tdat", Table::Data),
    ("tpad", Table::Pad),
    ("tabr", Table::Read(DataRead1, None)),
    ("tabcd", Table::Read(DataRead1, Some(port::TTY_WRITE))),
    ("tabdd", Table::Read(DataRead1, Some(port::DECIMAL_DUMP))),
    ("tabtd", Table::Read(DataRead1, Some(port::TRIT_DUMP))),
    ("tabw", Table::Write(DataWrite1)),
    ("tabr2", Table::Read(InstRead1, None)),
    ("tabcd2", Table::Read(InstRead1, Some(port::TTY_WRITE))),
    ("tabdd2", Table::Read(InstRead1, Some(port::DECIMAL_DUMP))),
    ("tabtd2", Table::Read(InstRead1, Some(port::TRIT_DUMP))),
    ("tabw2", Table::Write(InstWrite1)),
    ("tabstrc", Table::Compare),
];

impl Compiler<'_, '_> {
    pub(super) fn table(&mut self, command: Table, keyword: Piece, argument: Piece) -> Parsed<()> {
        match command {
            Table::Declare => {
                let table = name(argument.cut(|c| c == ',').0)?;
                self.add(Item::Label(
                    format!("{}{TABLE_SUFFIX}", table.text).into(),
                    table.span,
                ));
                let [_, width, height] = split(keyword, argument, "NAME,WIDTH,HEIGHT")?;
                let width = count(width, Word::MIN.get()..=Word::MAX.get())?;
                let height = count(height, -i32::MAX..=i32::MAX)?;
                self.interface
                    .table_widths
                    .insert(table.text.to_owned(), Word::wrapping(width));
                self.add(Item::Table(
                    width.saturating_mul(height).clamp(1, Word::COUNT as i32) as usize,
                ));
            }
            Table::Text => self.content(
                value::codes(argument)?
                    .into_iter()
                    .map(|code| (Word::ZERO, code)),
            ),
            Table::Data => {
                let mut values = argument.text.split([';', ' ']);
                let upstream_accepts = !values.any(value::is_bare_decimal);
                for item in argument.split(";") {
                    let halves = self.data_item(item, upstream_accepts)?;
                    self.content([halves]);
                }
            }
            Table::Pad => self.content(
                (0..count(argument, 1..=Word::COUNT as i32)?).map(|_| (Word::ZERO, Word::ZERO)),
            ),
            Table::Read(opcode, port) => {
                let [table, x, y] = split(keyword, argument, "TABLE,X,Y")?;
                self.access(opcode, [table, x, y], None);
                if let Some(port) = port {
                    self.emit(IoWrite1, port);
                }
            }
            Table::Write(opcode) => {
                let [table, x, y, value] = split(keyword, argument, "TABLE,X,Y,VALUE")?;
                self.access(opcode, [table, x, y], Some(value));
            }
            Table::Compare => {
                let text_at = argument
                    .text
                    .match_indices(',')
                    .nth(2)
                    .map(|(comma, _)| comma);
                let (list, text) = argument.text.split_at(text_at.ok_or_else(|| {
                    argument
                        .error("`tabstrc` takes 4 operands")
                        .hint("write `tabstrc TABLE,X,Y,TEXT`")
                })?);
                let codes = value::codes(argument.part(&text[1..]))?;
                self.compare(
                    split(keyword, argument.part(list), "TABLE,X,Y,TEXT")?,
                    &codes,
                );
            }
        }
        Ok(())
    }

    fn content(&mut self, cells: impl IntoIterator<Item = (Word, Word)>) {
        self.role = Role::Data;
        cells
            .into_iter()
            .for_each(|(inst, data)| self.cell(inst.into(), data.into()));
    }

    /// `data`, or `inst data`. Upstream takes a space after a lone value for the second form, so
    /// that stays its meaning in a line that upstream can compile.
    fn data_item(&mut self, item: Piece, upstream_accepts: bool) -> Parsed<(Word, Word)> {
        if let Some((inst, data)) = item.split_once(' ')
            && upstream_accepts
            && data.is_empty()
            && !inst.is_empty()
        {
            let warning =
                item.warning("the space after this value puts it in the inst half of its cell");
            self.session.report.add(warning.hint("remove the space"));
            return Ok((self.nvalue(inst)?, Word::ZERO));
        }
        Ok(match item.trim().split_once(' ') {
            Some((inst, data)) => (self.nvalue(inst)?, self.nvalue(data)?),
            None => (Word::ZERO, self.nvalue(item)?),
        })
    }

    /// Emits an instruction whose operand is a table's width.
    fn with_width(&mut self, opcode: Opcode, table: Piece) {
        self.widths_wanted
            .push((self.unit.items.len(), table.trim().text.to_owned()));
        self.emit(opcode, 0);
    }

    /// The linker reports the tables that do not exist.
    pub(super) fn fill_in_widths(&mut self) {
        for (index, table) in &self.widths_wanted {
            if let (Some(Item::Cell { data, .. }), Some(&width)) = (
                self.unit.items.get_mut(*index),
                self.interface.table_widths.get(table),
            ) {
                *data = width.into();
            }
        }
    }

    /// With the row's offset in r1, adds the column and the table's address.
    fn finish_address(&mut self, table: Piece, x: Operand) {
        let table = table.trim();
        self.emit(DataRead2, x);
        self.emit(Add, 0);
        self.emit(
            AddData1,
            Operand::Symbol(format!("{}{TABLE_SUFFIX}", table.text).into(), table.span),
        );
    }

    fn access(&mut self, opcode: Opcode, [table, x, y]: [Piece; 3], value: Option<Piece>) {
        let [access] = self.locals();
        let x = self.operand(x);
        self.load(DataRead1, y);
        self.with_width(MulData1, table);
        self.finish_address(table, x);
        self.emit(DataWrite1, access);
        if let Some(value) = value {
            self.load(DataRead1, value);
        }
        self.place(access);
        self.role = Role::TableAccess;
        self.emit(opcode, 0);
        self.role = Role::Code;
    }

    /// Leaves 1 in r1 if the elements from (x, y) on spell `codes`, and otherwise 0.
    fn compare(&mut self, [table, x, y]: [Piece; 3], codes: &[Word]) {
        self.role = Role::Intact;
        let [address, result, store_result, done] = self.locals();
        let x = self.operand(x);
        self.with_width(SetReg1, table);
        self.load(DataRead2, y);
        self.emit(Mul, 0);
        self.finish_address(table, x);
        self.emit(DataWrite1, address);
        self.place(address);
        self.emit(Null, 0);
        self.emit(SetReg1, 0);
        self.emit(DataWrite1, result);
        self.place(result);
        self.emit(Null, 0);
        for (index, &code) in codes.iter().enumerate().take(Word::COUNT) {
            let [read_address, read_element, same] = self.locals();
            if index > 0 {
                self.emit(DataRead1, address);
                self.emit(AddData1, 1);
                self.emit(DataWrite1, address);
            }
            self.emit(SetReg1, address);
            for read in [read_address, read_element] {
                self.emit(DataWrite1, read);
                self.place(read);
                self.emit(DataRead1, 0);
            }
            self.emit(SetReg2, code);
            self.emit(GotoIf, same);
            self.emit(Goto, done);
            self.place(same);
        }
        self.emit(SetReg1, result);
        self.emit(DataWrite1, store_result);
        self.emit(SetReg1, 1);
        self.place(store_result);
        self.emit(DataWrite1, 0);
        self.place(done);
        self.emit(DataRead1, result);
    }
}
