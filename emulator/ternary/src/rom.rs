//! TROM: a memory image as text, one `inst,data` line per cell.

use std::fmt;

use crate::error::excerpt;
use crate::{FormatError, Word};

/// One memory cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell {
    /// The opcode, when the cell is executed.
    pub inst: Word,
    /// The operand.
    pub data: Word,
}

impl Cell {
    pub(crate) fn parse(text: &str, line: usize) -> Result<Self, FormatError> {
        let expected = || {
            let found = excerpt(text);
            FormatError::new(
                line,
                format!("expected two numbers, `inst,data`, but found {found}"),
            )
        };
        let word = |half: &str| {
            let value: i64 = half.trim().parse().map_err(|_| expected())?;
            let word = i32::try_from(value).ok().and_then(Word::new);
            word.ok_or_else(|| FormatError::new(line, format!("{value} is outside -9841 to 9841")))
        };
        let (inst, data) = text.split_once(',').ok_or_else(expected)?;
        Ok(Self {
            inst: word(inst)?,
            data: word(data)?,
        })
    }
}

/// The cells that a program loads, from the start of memory. It displays as TROM text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rom {
    cells: Vec<Cell>,
}

impl Rom {
    /// A ROM of these cells, if they fit in memory.
    pub fn new(cells: Vec<Cell>) -> Option<Self> {
        (cells.len() <= Word::COUNT).then_some(Self { cells })
    }

    /// Reads TROM text. Blank lines are allowed only at the end, where they cannot move a cell.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        let mut rom = Self::default();
        for (line, number) in text.trim_end().lines().zip(1..) {
            rom.push_line(line, number)?;
        }
        Ok(rom)
    }

    pub(crate) fn push_line(&mut self, text: &str, line: usize) -> Result<(), FormatError> {
        if self.cells.len() == Word::COUNT {
            return Err(FormatError::new(
                line,
                "more cells than the 19683 of memory",
            ));
        }
        self.cells.push(Cell::parse(text, line)?);
        Ok(())
    }

    /// The cells.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// Drops the empty cells at the end, which loading would supply anyway.
    #[must_use]
    pub fn trimmed(mut self) -> Self {
        let last = self.cells.iter().rposition(|cell| *cell != Cell::default());
        self.cells.truncate(last.map_or(0, |index| index + 1));
        self
    }
}

impl fmt::Display for Rom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cells
            .iter()
            .try_for_each(|cell| writeln!(f, "{},{}", cell.inst, cell.data))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spacing_and_the_last_newline_do_not_matter() {
        for text in ["1,-2\n3,4", " 1, -2 \r\n+3,4\r\n\r\n"] {
            assert_eq!(Rom::parse(text).unwrap().to_string(), "1,-2\n3,4\n");
        }
    }

    #[test]
    fn faults_name_their_line() {
        let error = |text: &str| Rom::parse(text).unwrap_err().to_string();
        assert_eq!(
            error("0,0\n9842,0"),
            "line 2: 9842 is outside -9841 to 9841"
        );
        assert!(error("0,0\n\n0,0").starts_with("line 2: expected two numbers"));
        assert!(error("1,2,3").ends_with("found `1,2,3`"));
        assert!(error(&"0,0\n".repeat(19684)).starts_with("line 19684: more cells"));
    }
}
