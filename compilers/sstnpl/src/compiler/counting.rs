//! Loops with a counter: `for`, and the iterators that call a subroutine.

use tritboy_ternary::port::RANDOM;
use tritboy_ternary::{Opcode, Opcode::*};

use super::Compiler;
use super::arguments::split;
use super::flow::Block;
use crate::piece::Piece;
use crate::report::Parsed;
use crate::unit::{Local, Operand, Role};

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Up,
    Down,
}

impl Compiler<'_, '_> {
    pub(super) fn for_loop(&mut self, keyword: Piece, argument: Piece) -> Parsed<()> {
        let Block { top, exit, .. } = self.open(true);
        let (counter, rest) = argument.first_word();
        let (mode, list) = rest.first_word().1.first_word();
        let parts = match mode.text {
            "urange" | "drange" => split(
                keyword,
                list.trim(),
                &format!("COUNTER in {} FIRST,LAST,STEP", mode.text),
            ),
            "random" => split(keyword, list.trim(), "COUNTER in random LOW,HIGH,COUNT"),
            _ => Err(argument
                .error("`for` needs `urange`, `drange` or `random`")
                .hint("write `for COUNTER in urange FIRST,LAST,STEP`")),
        };
        let operands = parts.map(|parts| parts.map(|part| self.operand(part)));
        let counter = self.counter(counter);
        let [first, last, step] = operands?;
        let [again, body, passes] = self.locals();

        self.emit(DataRead1, first);
        if mode.text == "random" {
            // As upstream's does, it makes one pass too many and never resets its count.
            self.emit(IoWrite1, RANDOM.port(0, 0));
            self.emit(DataRead1, last);
            self.emit(IoWrite1, RANDOM.port(0, 1));
            self.place(passes);
            self.role = Role::Variable;
            self.emit(Null, 0);
            self.role = Role::Code;
            self.place(again);
            self.emit(IoRead1, RANDOM.port(0, 2));
            self.emit(DataWrite1, counter);
            self.emit(Goto, body);
            self.place(top);
            self.emit(DataRead1, passes);
            self.emit(AddData1, 1);
            self.emit(DataWrite1, passes);
            self.branch_or_equal(step, GotoIfLess, again);
        } else {
            self.emit(DataWrite1, counter.clone());
            self.place(again);
            self.emit(Goto, body);
            self.place(top);
            let direction = if mode.text == "urange" {
                Direction::Up
            } else {
                Direction::Down
            };
            self.advance(direction, counter, (DataRead2, step), last, again);
        }
        self.emit(Goto, exit);
        self.place(body);
        Ok(())
    }

    /// `uiter` or `diter`.
    pub(super) fn iterator(
        &mut self,
        direction: Direction,
        keyword: Piece,
        argument: Piece,
    ) -> Parsed<()> {
        let [counter, label, first, last] = split(keyword, argument, "COUNTER,LABEL,FIRST,LAST")?;
        // Upstream puts `diter`'s counter after its literals, and `uiter`'s before.
        if matches!(direction, Direction::Up) {
            self.counter(counter);
        }
        let bounds = [first, last].map(|bound| self.operand(bound));
        let counter = self.counter(counter);
        self.iterate(direction, counter, bounds, |compiler| {
            compiler.call(compiler.label(label))
        });
        Ok(())
    }

    /// `u2iter` or `d2iter`.
    pub(super) fn iterator_2d(
        &mut self,
        direction: Direction,
        keyword: Piece,
        argument: Piece,
    ) -> Parsed<()> {
        let [x, y, label, x0, x1, y0, y1] = split(keyword, argument, "X,Y,LABEL,X0,X1,Y0,Y1")?;
        let [x, y] = [x, y].map(|counter| self.counter(counter));
        let [across, down] =
            [[x0, x1], [y0, y1]].map(|bounds| bounds.map(|bound| self.operand(bound)));
        self.iterate(direction, y, down, |compiler| {
            compiler.iterate(direction, x, across, |compiler| {
                compiler.call(compiler.label(label))
            });
        });
        Ok(())
    }

    fn iterate(
        &mut self,
        direction: Direction,
        counter: Operand,
        [first, last]: [Operand; 2],
        body: impl FnOnce(&mut Self),
    ) {
        let [again] = self.locals();
        self.emit(DataRead1, first);
        self.emit(DataWrite1, counter.clone());
        self.place(again);
        body(self);
        self.advance(direction, counter, (SetReg2, 1.into()), last, again);
    }

    /// Steps a counter, and goes round again unless it has passed `last`.
    fn advance(
        &mut self,
        direction: Direction,
        counter: Operand,
        (load, step): (Opcode, Operand),
        last: Operand,
        again: Local,
    ) {
        let (operation, jump) = match direction {
            Direction::Up => (Add, GotoIfLess),
            Direction::Down => (Sub, GotoIfMore),
        };
        self.emit(DataRead1, counter.clone());
        self.emit(load, step);
        self.emit(operation, 0);
        self.emit(DataWrite1, counter);
        self.branch_or_equal(last, jump, again);
    }
}
