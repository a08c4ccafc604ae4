//! Runs a program directly, by the rules in the manual.

use super::program::{Expr, Int, Place, Program, Statement, Type, element_type};

/// Past this many steps a program is thrown away, to keep the emulated runs short.
const FUEL: usize = 20_000;
const DEEPEST_CALL: usize = 12;

enum Stop {
    Leave(&'static str, usize),
    Return(Vec<i64>),
    OutOfFuel,
}

type Outcome<T> = Result<T, Stop>;

/// Memory is one integer to a cell, and a pointer is a cell's number.
struct Machine<'a> {
    program: &'a Program,
    cells: Vec<i64>,
    names: Vec<(&'a str, usize)>,
    fuel: usize,
    calls: usize,
}

/// The bytes of each static when `main` returns.
pub(super) fn final_state(program: &Program) -> Option<Vec<(String, Vec<u8>)>> {
    let mut machine = Machine {
        program,
        cells: Vec::new(),
        names: Vec::new(),
        fuel: FUEL,
        calls: 0,
    };
    program
        .statics
        .iter()
        .for_each(|(it, _, values)| machine.declare(&it.name, values));
    machine.block(&program.main, 0).ok()?;
    let mut cells = machine.cells.iter();
    let mut bytes = |ty| {
        program
            .parts(ty)
            .iter()
            .flat_map(|int| {
                cells
                    .next()
                    .unwrap()
                    .to_le_bytes()
                    .into_iter()
                    .take(int.bytes)
            })
            .collect()
    };
    Some(
        program
            .statics
            .iter()
            .map(|(it, ..)| (it.name.clone(), bytes(it.ty)))
            .collect(),
    )
}

fn apply(op: &str, int: Int, x: i64, y: i64) -> i64 {
    let count = if (0..32).contains(&y) { y } else { 32 };
    let (x, y) = (int.wrap(x), int.wrap(y));
    let truth = |holds: bool| i64::from(holds);
    int.wrap(match op {
        "" => y,
        "+" => x + y,
        "-" => x - y,
        "*" => x.wrapping_mul(y),
        "/" => x.checked_div(y).unwrap_or(if x < 0 { 1 } else { -1 }),
        "%" => x.checked_rem(y).unwrap_or(x),
        "&" => x & y,
        "|" => x | y,
        "^" => x ^ y,
        "<<" => x << count,
        ">>" => x >> count,
        "==" => truth(x == y),
        "!=" => truth(x != y),
        "<" => truth(x < y),
        "<=" => truth(x <= y),
        ">" => truth(x > y),
        _ => truth(x >= y),
    })
}

impl<'a> Machine<'a> {
    fn declare(&mut self, name: &'a str, values: &[i64]) {
        self.names.push((name, self.cells.len()));
        self.cells.extend(values);
    }

    fn cell(&self, name: &str) -> usize {
        self.names.iter().rfind(|it| it.0 == name).unwrap().1
    }

    fn locate(&mut self, place: &'a Place) -> Outcome<(usize, Vec<Int>)> {
        let (mut cell, mut ty) = (self.cell(&place.variable.name), place.variable.ty);
        if let Type::Pointer(_) = ty {
            cell = self.cells[cell] as usize;
        }
        if let Type::Pointer(element) | Type::Array(element, _) = ty {
            ty = element_type(element);
        }
        let parts = self.program.parts(ty);
        if let Some(index) = &place.index {
            cell += self.number(index)? as usize * parts.len();
        }
        Ok(place.field.map_or((cell, parts.clone()), |field| {
            (cell + field, vec![parts[field]])
        }))
    }

    fn number(&mut self, expr: &'a Expr) -> Outcome<i64> {
        Ok(self.values(expr)?[0])
    }

    fn values(&mut self, expr: &'a Expr) -> Outcome<Vec<i64>> {
        let cost = if let Expr::Binary("*" | "/" | "%" | "<<" | ">>", int, ..) = expr {
            5 * int.bytes * int.bytes
        } else {
            1
        };
        self.fuel = self.fuel.checked_sub(cost).ok_or(Stop::OutOfFuel)?;
        Ok(vec![match expr {
            Expr::Literal(value, _) => *value,
            Expr::Read(place) => {
                return self
                    .locate(place)
                    .map(|(cell, parts)| self.cells[cell..][..parts.len()].to_vec());
            }
            Expr::Address(place) => self.locate(place)?.0 as i64,
            Expr::Unary('-', int, operand) => int.wrap(-self.number(operand)?),
            Expr::Unary(_, int, operand) => int.wrap(!self.number(operand)?),
            Expr::Binary(op, int, left, right) => {
                apply(op, *int, self.number(left)?, self.number(right)?)
            }
            Expr::Logical(op, left, right) => match self.number(left)? {
                first if (first == 1) == (*op == "||") => first,
                _ => self.number(right)?,
            },
            Expr::Not(operand) => 1 - self.number(operand)?,
            Expr::Cast(int, operand) => int.wrap(self.number(operand)?),
            Expr::Choose(parts) => {
                return self
                    .number(&parts[0])
                    .and_then(|truth| self.values(&parts[2 - truth as usize]));
            }
            Expr::Call(function, arguments) => return self.call(*function, arguments),
            Expr::Record(fields) => return fields.iter().map(|field| self.number(field)).collect(),
        }])
    }

    fn call(&mut self, function: usize, arguments: &'a [Expr]) -> Outcome<Vec<i64>> {
        let function = &self.program.functions[function];
        let values: Vec<_> = arguments
            .iter()
            .map(|argument| self.values(argument))
            .collect::<Outcome<_>>()?;
        let names = self.names.len();
        function
            .parameters
            .iter()
            .zip(values)
            .for_each(|(it, values)| self.declare(&it.name, &values));
        self.calls += 1;
        let outcome = if self.calls > DEEPEST_CALL {
            Err(Stop::OutOfFuel)
        } else {
            self.block(&function.body, 0)
        };
        self.calls -= 1;
        self.names.truncate(names);
        match outcome {
            Err(Stop::Return(values)) => Ok(values),
            _ => Err(Stop::OutOfFuel),
        }
    }

    fn block(&mut self, statements: &'a [Statement], depth: usize) -> Outcome<()> {
        let names = self.names.len();
        let outcome = statements
            .iter()
            .try_for_each(|statement| self.statement(statement, depth));
        self.names.truncate(names);
        outcome
    }

    /// Whether the loop goes on.
    fn round(&mut self, body: &'a [Statement], depth: usize) -> Outcome<bool> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::OutOfFuel)?;
        match self.block(body, depth + 1) {
            Err(Stop::Leave(keyword, target)) if target == depth => Ok(keyword == "continue"),
            outcome => outcome.map(|()| true),
        }
    }

    fn statement(&mut self, statement: &'a Statement, depth: usize) -> Outcome<()> {
        match statement {
            Statement::Let(it, value) => {
                let values = value
                    .as_ref()
                    .map_or(Ok(vec![0; self.program.parts(it.ty).len()]), |value| {
                        self.values(value)
                    })?;
                self.declare(&it.name, &values);
            }
            Statement::Assign(place, op, value) => {
                let values = self.values(value)?;
                let (cell, parts) = self.locate(place)?;
                for ((cell, int), value) in self.cells[cell..].iter_mut().zip(parts).zip(values) {
                    *cell = apply(op, int, *cell, value);
                }
            }
            Statement::If(condition, then, otherwise) => {
                let taken = if self.number(condition)? == 1 {
                    then
                } else {
                    otherwise
                };
                self.block(taken, depth)?;
            }
            Statement::Times(count, body) => {
                let mut left = self.number(count)?;
                while left > 0 && self.round(body, depth)? {
                    left -= 1;
                }
            }
            Statement::While(condition, body) => {
                while self.number(condition)? == 1 && self.round(body, depth)? {}
            }
            Statement::Leave(keyword, depth) => return Err(Stop::Leave(keyword, *depth)),
            Statement::Return(value) => return Err(Stop::Return(self.values(value)?)),
            Statement::Advance(pointer) => {
                let (cell, Type::Pointer(element)) = (self.cell(&pointer.name), pointer.ty) else {
                    unreachable!()
                };
                self.cells[cell] += self.program.parts(element_type(element)).len() as i64;
            }
        }
        Ok(())
    }
}
