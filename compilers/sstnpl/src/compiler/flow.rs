//! Jumps, calls, conditionals and blocks.

use tritboy_source::{Diagnostic, Span};
use tritboy_ternary::{Opcode, Opcode::*, StackAction, port};

use super::Compiler;
use super::arguments::{leading_list, split};
use super::counting::Direction;
use crate::limits;
use crate::piece::Piece;
use crate::report::{Parsed, suggest};
use crate::unit::{Local, Operand};

#[derive(Clone, Copy)]
pub(super) enum Relation {
    /// Of two values, with the jump that is taken when it holds.
    Compare(Opcode),
    InRange,
}

/// A relation, and whether the test passes when it holds or when it does not.
#[derive(Clone, Copy)]
pub(super) struct Test(Relation, bool);

#[derive(Clone, Copy)]
pub(super) enum Flow {
    Goto,
    Call,
    Return,
    Stop,
    Break,
    Top,
    If(Test),
    Else,
    End,
    Begin,
    Ignore,
    Loop,
    /// A loop that is left when the test passes.
    Until(Test),
    For,
    Iterate(Direction),
    Iterate2(Direction),
}

const EQUAL: Relation = Relation::Compare(GotoIf);
const MORE: Relation = Relation::Compare(GotoIfMore);
const LESS: Relation = Relation::Compare(GotoIfLess);

pub(super) const COMMANDS: [(&str, Flow); 32] = [
    ("goto", Flow::Goto),
    ("gsub", Flow::Call),
    ("return", Flow::Return),
    ("stop", Flow::Stop),
    ("break", Flow::Break),
    ("top", Flow::Top),
    ("if", Flow::If(Test(EQUAL, true))),
    ("ifmore", Flow::If(Test(MORE, true))),
    ("ifless", Flow::If(Test(LESS, true))),
    ("ifrange", Flow::If(Test(Relation::InRange, true))),
    ("ifnot", Flow::If(Test(EQUAL, false))),
    ("ifnotmore", Flow::If(Test(MORE, false))),
    ("ifnotless", Flow::If(Test(LESS, false))),
    ("ifnotrange", Flow::If(Test(Relation::InRange, false))),
    ("else", Flow::Else),
    ("end", Flow::End),
    ("begin", Flow::Begin),
    ("ignore", Flow::Ignore),
    ("loop", Flow::Loop),
    ("until", Flow::Until(Test(EQUAL, true))),
    ("untilmore", Flow::Until(Test(MORE, true))),
    ("untilless", Flow::Until(Test(LESS, true))),
    ("untilrange", Flow::Until(Test(Relation::InRange, true))),
    ("while", Flow::Until(Test(EQUAL, false))),
    ("whilemore", Flow::Until(Test(MORE, false))),
    ("whileless", Flow::Until(Test(LESS, false))),
    ("whilerange", Flow::Until(Test(Relation::InRange, false))),
    ("for", Flow::For),
    ("uiter", Flow::Iterate(Direction::Up)),
    ("diter", Flow::Iterate(Direction::Down)),
    ("u2iter", Flow::Iterate2(Direction::Up)),
    ("d2iter", Flow::Iterate2(Direction::Down)),
];

const ACTIONS: [&str; 10] = [
    "goto", "gsub", "return", "stop", "break", "top", "begin", "chardump", "dumpd", "dumpt",
];

#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) top: Local,
    pub(super) exit: Local,
    is_loop: bool,
    /// Where a failed `if` goes, until an `else` takes it.
    otherwise: Option<Local>,
    opener: Span,
}

fn command(keyword: &str) -> Option<Flow> {
    COMMANDS
        .iter()
        .find(|(name, _)| *name == keyword)
        .map(|&(_, command)| command)
}

impl Compiler<'_, '_> {
    pub(super) fn flow(&mut self, command: Flow, keyword: Piece, argument: Piece) -> Parsed<()> {
        let target =
            |compiler: &Self| split(keyword, argument, "LABEL").map(|[name]| compiler.label(name));
        match command {
            Flow::Goto => self.emit(Goto, target(self)?),
            Flow::Call => self.call(target(self)?),
            Flow::Return => {
                self.emit(Stack1, StackAction::Pop1.encode());
                self.emit(GotoReg1, 0);
            }
            Flow::Stop => self.emit(Stop, 0),
            Flow::Break => self.emit(Goto, self.innermost(keyword)?.exit),
            Flow::Top => self.emit(Goto, self.innermost(keyword)?.top),
            Flow::If(test) => return self.conditional(test, keyword, argument),
            Flow::Else => return self.otherwise(keyword, argument),
            Flow::End => {
                let block = self.innermost(keyword)?;
                self.blocks.pop();
                if block.is_loop {
                    self.emit(Goto, block.top);
                }
                block
                    .otherwise
                    .into_iter()
                    .chain([block.exit])
                    .for_each(|local| self.place(local));
            }
            Flow::Begin | Flow::Loop | Flow::Ignore => {
                let block = self.open(matches!(command, Flow::Loop));
                self.place(block.top);
                if matches!(command, Flow::Ignore) {
                    self.emit(Goto, block.exit);
                }
            }
            Flow::Until(test) => {
                let block = self.open(true);
                self.place(block.top);
                self.emit(Null, 0);
                let body = self.test(test, keyword, argument)?;
                self.emit(Goto, block.exit);
                self.place(body);
            }
            Flow::For => return self.for_loop(keyword, argument),
            Flow::Iterate(direction) => return self.iterator(direction, keyword, argument),
            Flow::Iterate2(direction) => return self.iterator_2d(direction, keyword, argument),
        }
        Ok(())
    }

    pub(super) fn call(&mut self, target: Operand) {
        let [back] = self.locals();
        self.emit(SetReg1, back);
        self.emit(Stack1, StackAction::Push1.encode());
        self.emit(Goto, target);
        self.place(back);
    }

    pub(super) fn open(&mut self, is_loop: bool) -> Block {
        if self.blocks.len() == limits::BLOCK_DEPTH {
            self.session.report.stop(limits::blocks_too_deep(self.span));
        }
        let [top, exit] = self.locals();
        let block = Block {
            top,
            exit,
            is_loop,
            otherwise: None,
            opener: self.span,
        };
        self.blocks.push(block);
        block
    }

    fn innermost(&self, keyword: Piece) -> Parsed<Block> {
        self.blocks.last().copied().ok_or_else(|| {
            let error = keyword.error(format!("`{}` is outside any block", keyword.text));
            error.hint(
                "a block opens with `begin`, `loop`, `for`, `while`, `until` or `if ... begin`",
            )
        })
    }

    pub(super) fn check_blocks_closed(&mut self) {
        for block in std::mem::take(&mut self.blocks) {
            let error = Diagnostic::error("this block is never closed").at(block.opener);
            self.session
                .report
                .add(error.hint("add `end` after its last statement"));
        }
    }

    /// Emits a test. What follows runs when it passes; the caller places the result, which is
    /// where it goes when it fails.
    fn test(
        &mut self,
        Test(relation, passes_if_true): Test,
        keyword: Piece,
        list: Piece,
    ) -> Parsed<Local> {
        let [passed, failed, upper] = self.locals();
        let (yes, no) = if passes_if_true {
            (passed, failed)
        } else {
            (failed, passed)
        };
        match relation {
            Relation::Compare(jump) => {
                let [x, y] = split(keyword, list, "X,Y")?;
                self.load(DataRead1, x);
                self.load(DataRead2, y);
                self.emit(jump, yes);
                self.emit(Goto, no);
            }
            Relation::InRange => {
                let [low, high, x] =
                    split(keyword, list, "LOW,HIGH,X")?.map(|piece| self.operand(piece));
                self.emit(DataRead1, x.clone());
                self.branch_or_equal(low, GotoIfMore, upper);
                self.emit(Goto, no);
                self.place(upper);
                self.emit(DataRead1, x);
                self.branch_or_equal(high, GotoIfLess, yes);
                self.emit(Goto, no);
            }
        }
        self.place(passed);
        Ok(failed)
    }

    pub(super) fn branch_or_equal(&mut self, bound: Operand, jump: Opcode, target: Local) {
        self.emit(DataRead2, bound);
        self.emit(jump, target);
        self.emit(GotoIf, target);
    }

    fn conditional(&mut self, test: Test, keyword: Piece, argument: Piece) -> Parsed<()> {
        let (list, rest) = leading_list(argument);
        if let Some(assignment) = rest.strip_prefix("=") {
            let failed = self.test(test, keyword, list)?;
            let (variable, value) = assignment.first_word();
            if value.trim().is_empty() {
                return Err(rest
                    .error("this assignment has no value")
                    .hint("write `=VARIABLE VALUE`"));
            }
            self.load(DataRead1, value.trim());
            self.store(DataWrite1, variable);
            self.place(failed);
            return Ok(());
        }
        let (action, argument) = rest.first_word();
        // A faulty line that ends in `begin` still opens its block, so that `end` is no second error.
        if action.text == "begin"
            || argument.text.ends_with("begin") && !ACTIONS.contains(&action.text)
        {
            self.open(false);
        }
        if !ACTIONS.contains(&action.text) {
            let all = format!(
                "follow the operands with a space and `=VARIABLE VALUE` or one of: {}",
                ACTIONS.join(", ")
            );
            return Err(match action.is_empty() {
                true => list
                    .error(format!(
                        "`{}` needs an action after its operands",
                        keyword.text
                    ))
                    .hint(all),
                false => action
                    .error(format!("`{}` is not an action", action.text))
                    .hint(suggest(action.text, ACTIONS, &all)),
            });
        }
        if action.text == "begin" {
            return self.guard(test, keyword, list);
        }
        let failed = self.test(test, keyword, list)?;
        match command(action.text) {
            Some(flow) => {
                // Upstream loads a return address for `goto` as well, and programs can see it.
                if matches!(flow, Flow::Goto) {
                    self.emit(SetReg1, failed);
                }
                self.flow(flow, action, argument)?;
            }
            None => {
                let [value] = split(action, argument.trim(), "VALUE")?;
                self.load(DataRead1, value);
                let port = match action.text {
                    "chardump" => port::TTY_WRITE,
                    "dumpd" => port::DECIMAL_DUMP,
                    _ => port::TRIT_DUMP,
                };
                self.emit(IoWrite1, port);
            }
        }
        self.place(failed);
        Ok(())
    }

    /// Makes the rest of the innermost block, up to any `else`, depend on a test.
    fn guard(
        &mut self,
        Test(relation, passes_if_true): Test,
        keyword: Piece,
        list: Piece,
    ) -> Parsed<()> {
        let [otherwise] = self.locals();
        if let Some(block) = self.blocks.last_mut() {
            block.otherwise = Some(otherwise);
        }
        let body = self.test(Test(relation, !passes_if_true), keyword, list)?;
        self.emit(Goto, otherwise);
        self.place(body);
        self.place(self.innermost(keyword)?.top);
        Ok(())
    }

    /// `else`, or `else if ... begin`, which shares the first `if`'s `end`.
    fn otherwise(&mut self, keyword: Piece, argument: Piece) -> Parsed<()> {
        let [top] = self.locals();
        let Some((block, otherwise)) = self
            .blocks
            .last_mut()
            .and_then(|block| block.otherwise.take().map(|to| (block, to)))
        else {
            let error = keyword.error("this `else` has no `if ... begin`");
            return Err(error.hint("`else` goes once inside such a block, before its `end`"));
        };
        block.top = top;
        let exit = block.exit;
        self.emit(Goto, exit);
        self.place(otherwise);

        let (keyword, argument) = argument.first_word();
        let (list, action) = leading_list(argument);
        match command(keyword.text) {
            _ if keyword.is_empty() => {
                self.place(top);
                Ok(())
            }
            Some(Flow::If(test)) if action.text == "begin" => self.guard(test, keyword, list),
            _ => Err(keyword
                .error("only a test can follow `else`")
                .hint("write `else` alone, or `else if X,Y begin`")),
        }
    }
}
