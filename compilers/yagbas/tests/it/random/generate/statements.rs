//! Random blocks, assignments and loops.

use super::{ARITHMETIC, Generator, binary, literal, whole};
use crate::random::program::{Expr, Int, Place, Statement, Type};

impl Generator {
    /// Before its locals go out of scope, a block adds some of them to the hash.
    pub(super) fn block(&mut self, length: usize, depth: usize) -> Vec<Statement> {
        let outer = self.visible.len();
        let mut statements = self.statements(length, depth);
        let (hash, int) = (
            whole(&self.visible[0].variable),
            Int {
                bytes: 2,
                signed: false,
            },
        );
        for it in self
            .visible
            .split_off(outer)
            .into_iter()
            .filter(|it| it.writable)
        {
            if let Type::Int(own) = it.variable.ty {
                let mut value = Expr::Read(whole(&it.variable));
                if own.bytes == 4 {
                    value = binary(
                        "^",
                        own,
                        binary(">>", own, value.clone(), literal(16, Int::U8)),
                        value,
                    );
                }
                statements.push(Statement::Assign(
                    hash.clone(),
                    self.dice.pick(&["+", "^"]),
                    Expr::Cast(int, Box::new(value)),
                ));
            }
        }
        statements
    }

    pub(super) fn statements(&mut self, length: usize, depth: usize) -> Vec<Statement> {
        let mut out = Vec::new();
        for _ in 0..1 + self.dice.below(length) {
            match self.dice.below(if depth == 0 { 9 } else { 16 }) {
                0..=2 => out.push(self.let_statement()),
                3..=7 => out.extend(self.assignment()),
                8 => {
                    let leave = self.leave();
                    out.push(Statement::If(self.condition(1), leave, Vec::new()));
                }
                9 | 10 => {
                    let (condition, then) = (self.condition(2), self.block(2, depth - 1));
                    out.push(Statement::If(
                        condition,
                        then,
                        if self.one_in(2) {
                            self.block(2, depth - 1)
                        } else {
                            Vec::new()
                        },
                    ));
                }
                11 => self.walk(depth - 1, &mut out),
                12 => {
                    let (int, limit) = (self.int(), self.dice.pick(&[3, 7, 0x103, -0x7FFD]));
                    let count = binary("&", int, self.integer(int, 1), literal(limit, int));
                    out.push(Statement::Times(count, self.body(true, depth - 1)));
                }
                _ => self.count(depth - 1, &mut out),
            }
        }
        out
    }

    fn let_statement(&mut self) -> Statement {
        let (ty, value) = match (self.dice.below(10), self.int()) {
            (0, _) => (Type::Record, Some(self.value(Type::Record, 2))),
            (1, int) => (Type::Array(Some(int), self.dice.pick(&[2, 4, 8])), None),
            (_, int) => (Type::Int(int), Some(self.value(Type::Int(int), 2))),
        };
        Statement::Let(self.declare(ty, true, None), value)
    }

    fn assignment(&mut self) -> Option<Statement> {
        let (place, ty) = self.place(None, true, 1)?;
        Some(match ty {
            Type::Int(int) if self.one_in(2) => {
                let op = self.dice.pick(&ARITHMETIC);
                let value = self.right_operand(op, int, 2);
                Statement::Assign(
                    place,
                    op,
                    if op.len() == 2 {
                        self.unsigned(value)
                    } else {
                        value
                    },
                )
            }
            Type::Record if place.index.is_some() => {
                Statement::Assign(place, "", self.value(ty, 0))
            }
            _ => Statement::Assign(place, "", self.value(ty, 2)),
        })
    }

    fn leave(&mut self) -> Vec<Statement> {
        let returns = self.one_in(4);
        match self.function {
            Some(function) if self.loops.is_empty() || returns => vec![Statement::Return(
                self.value(self.program.functions[function].result, 1),
            )],
            _ if self.loops.is_empty() => self.assignment().into_iter().collect(),
            _ => {
                let depth = self.dice.below(self.loops.len());
                vec![Statement::Leave(
                    if self.loops[depth] && self.one_in(2) {
                        "continue"
                    } else {
                        "break"
                    },
                    depth,
                )]
            }
        }
    }

    fn body(&mut self, may_continue: bool, depth: usize) -> Vec<Statement> {
        self.loops.push(may_continue);
        let body = self.block(3, depth);
        self.loops.pop();
        body
    }

    /// A `while` with a counter that goes up or down, and is visible afterwards.
    fn count(&mut self, depth: usize, out: &mut Vec<Statement>) {
        let bound = if depth == 0 || self.one_in(4) {
            self.dice.pick(&[2, 4, 5, 8, 16, 33, 255, 256, 300])
        } else {
            self.dice.pick(&[2, 4, 5, 8])
        };
        let int = Some(self.int())
            .filter(|int| bound < 128 || int.bytes > 1 || (bound == 255 && !int.signed))
            .unwrap_or(Int {
                bytes: 2,
                signed: false,
            });
        let far = match self.one_in(3) && bound < 128 {
            true => Expr::Cast(
                int,
                Box::new(binary(
                    "%",
                    Int::U8,
                    self.integer(Int::U8, 1),
                    literal(bound as i64 + 1, Int::U8),
                )),
            ),
            false => literal(bound as i64, int),
        };
        let limit = self.declare(Type::Int(int), false, None);
        out.push(Statement::Let(limit.clone(), Some(far)));
        let counter = self.declare(Type::Int(int), false, Some(bound));
        let (read, far) = (Expr::Read(whole(&counter)), Expr::Read(whole(&limit)));
        let step = |op, size| Statement::Assign(whole(&counter), op, literal(size, int));
        let (start, condition, body) = if self.one_in(3) {
            let mut body = self.body(true, depth);
            body.insert(0, step("-", 1));
            (
                far,
                binary(self.dice.pick(&[">", "!="]), int, read, literal(0, int)),
                body,
            )
        } else {
            let (mut body, is_simple) = (self.body(false, depth), !self.one_in(3) || bound > 120);
            body.push(step(
                "+",
                if is_simple {
                    1
                } else {
                    1 + self.dice.below(3) as i64
                },
            ));
            let start = if is_simple {
                0
            } else {
                self.dice.below(3) as i64
            };
            (
                literal(start, int),
                binary(
                    if is_simple {
                        self.dice.pick(&["<", "<", "!="])
                    } else {
                        "<"
                    },
                    int,
                    read,
                    far,
                ),
                body,
            )
        };
        out.extend([
            Statement::Let(counter, Some(start)),
            Statement::While(condition, body),
        ]);
        if let Some(counter) = self.visible.last_mut() {
            counter.bound = None;
        }
    }

    /// A loop that moves a pointer along an array.
    fn walk(&mut self, depth: usize, out: &mut Vec<Statement>) {
        let array = self.dice.pick(&self.visible.clone());
        let Type::Array(element, length) = array.variable.ty else {
            return;
        };
        let first = Place {
            index: Some(Box::new(literal(0, Int::U8))),
            ..whole(&array.variable)
        };
        let pointer = self.declare(Type::Pointer(element), array.writable, None);
        let mut body = self.body(false, depth);
        body.push(Statement::Advance(pointer.clone()));
        self.visible.pop();
        out.extend([
            Statement::Let(pointer, Some(Expr::Address(first))),
            Statement::Times(literal(length.min(40) as i64, Int::U8), body),
        ]);
    }
}
