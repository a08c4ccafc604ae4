//! Makes a random program from a seed. Every index is in range, and recursion is bounded.

mod statements;

use super::program::{
    Expr, Function, Int, Place, Program, Statement, Type, Variable, element_type,
};
use crate::dice::Dice;

const ARITHMETIC: [&str; 14] = [
    "+", "+", "+", "-", "-", "*", "/", "%", "&", "|", "^", "^", "<<", ">>",
];
const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

#[derive(Clone)]
struct Visible {
    variable: Variable,
    writable: bool,
    /// A loop's counter is always below this.
    bound: Option<usize>,
}

struct Generator {
    dice: Dice,
    program: Program,
    visible: Vec<Visible>,
    names: usize,
    /// For each enclosing loop, whether `continue` is sure to make progress.
    loops: Vec<bool>,
    /// The function in hand. Its first parameter counts down the calls that may recurse.
    function: Option<usize>,
    recursive: bool,
}

fn literal(value: i64, int: Int) -> Expr {
    Expr::Literal(int.wrap(value), int)
}

fn binary(op: &'static str, int: Int, left: Expr, right: Expr) -> Expr {
    Expr::Binary(op, int, Box::new(left), Box::new(right))
}

fn whole(variable: &Variable) -> Place {
    Place {
        variable: variable.clone(),
        index: None,
        field: None,
    }
}

pub(super) fn program(seed: u64) -> Program {
    let mut it = Generator {
        dice: Dice(seed),
        program: Program::default(),
        visible: Vec::new(),
        names: 0,
        loops: Vec::new(),
        function: None,
        recursive: false,
    };
    it.recursive = it.one_in(3);
    it.program.fields = (0..2 + it.dice.below(3)).map(|_| it.int()).collect();
    (0..3 + it.dice.below(4)).for_each(|index| it.add_static(index));
    for _ in 0..it.dice.below(4) {
        let function = it.signature();
        it.program.functions.push(function);
    }
    (0..it.program.functions.len()).for_each(|function| it.define(function));
    it.function = None;
    it.program.main = it.block(5, 3);
    it.program
}

impl Generator {
    fn one_in(&mut self, count: usize) -> bool {
        self.dice.below(count) == 0
    }

    fn int(&mut self) -> Int {
        Int {
            bytes: self.dice.pick(&[1, 1, 1, 1, 2, 2, 2, 4]),
            signed: self.one_in(3),
        }
    }

    fn number(&mut self, int: Int) -> i64 {
        let value = match self.dice.below(5) {
            0 | 1 => self.dice.below(12) as i64 - 2,
            2 => (1 << self.dice.below(8 * int.bytes)) - self.dice.below(2) as i64,
            3 => self.dice.below(256) as i64,
            _ => self.dice.bits() as i64,
        };
        int.wrap(value)
    }

    fn declare(&mut self, ty: Type, writable: bool, bound: Option<usize>) -> Variable {
        self.names += 1;
        let variable = Variable {
            name: format!("v{}", self.names),
            ty,
            is_static: false,
        };
        self.visible.push(Visible {
            variable: variable.clone(),
            writable,
            bound,
        });
        variable
    }

    /// The first static gathers a hash of the locals.
    fn add_static(&mut self, index: usize) {
        let element = (!self.one_in(3)).then(|| self.int());
        let ty = match if index == 0 { 9 } else { self.dice.below(8) } {
            0 => Type::Record,
            1 | 2 => Type::Int(self.int()),
            3 => Type::Array(Some(Int::U8), self.dice.pick(&[255, 256, 300])),
            9 => Type::Int(Int {
                bytes: 2,
                signed: false,
            }),
            _ => Type::Array(element, self.dice.pick(&[2, 4, 5, 8, 16, 33])),
        };
        let storage = match self.dice.below(6) {
            0 if index > 0 => "rom",
            1 if !matches!(ty, Type::Array(..)) => "hram",
            _ => "ram",
        };
        let variable = Variable {
            name: format!("S{index}"),
            ty,
            is_static: true,
        };
        let values = self
            .program
            .parts(ty)
            .into_iter()
            .map(|int| self.number(int))
            .collect();
        self.visible.push(Visible {
            variable: variable.clone(),
            writable: storage != "rom",
            bound: None,
        });
        self.program.statics.push((variable, storage, values));
    }

    fn signature(&mut self) -> Function {
        let outer = self.visible.len();
        let mut parameters = vec![self.declare(Type::Int(Int::U8), false, None)];
        for _ in 0..self.dice.below(5) {
            let (int, target) = (self.int(), self.place(None, true, 0).map(|it| it.1));
            let ty = match (self.dice.below(8), target) {
                (0, _) => Type::Record,
                (1 | 2, Some(Type::Int(target))) => Type::Pointer(Some(target)),
                (1 | 2, Some(_)) => Type::Pointer(None),
                _ => Type::Int(int),
            };
            parameters.push(self.declare(ty, true, None));
        }
        self.visible.truncate(outer);
        let result = if self.one_in(8) {
            Type::Record
        } else {
            Type::Int(self.int())
        };
        Function {
            parameters,
            result,
            attribute: self.dice.pick(&["", "", "#[inline(never)] ", "#[inline] "]),
            body: Vec::new(),
        }
    }

    fn define(&mut self, function: usize) {
        let (
            outer,
            Function {
                parameters, result, ..
            },
        ) = (self.visible.len(), &self.program.functions[function]);
        let (result, countdown) = (*result, whole(&parameters[0]));
        let parameters = parameters.iter().enumerate();
        self.visible.extend(parameters.map(|(index, it)| Visible {
            variable: it.clone(),
            writable: index > 0,
            bound: None,
        }));
        self.function = Some(function);
        let mut body = Vec::new();
        if self.recursive {
            let done = binary("==", Int::U8, Expr::Read(countdown), literal(0, Int::U8));
            body.push(Statement::If(
                done,
                vec![Statement::Return(self.value(result, 0))],
                Vec::new(),
            ));
        }
        body.extend(self.statements(3, 2));
        body.push(Statement::Return(self.value(result, 2)));
        self.program.functions[function].body = body;
        self.visible.truncate(outer);
    }

    /// A place of the type wanted, or of any integer or record type.
    fn place(
        &mut self,
        wanted: Option<Type>,
        writable: bool,
        depth: usize,
    ) -> Option<(Place, Type)> {
        (0..12).find_map(|_| {
            let recent = self
                .visible
                .len()
                .saturating_sub(if self.one_in(2) { 4 } else { 99 });
            let chosen = recent + self.dice.below(self.visible.len() - recent);
            let it = self.visible[chosen].clone();
            let (mut ty, length) = match it.variable.ty {
                Type::Array(element, length) => (element_type(element), Some(length)),
                Type::Pointer(target) => (element_type(target), None),
                ty => (ty, None),
            };
            let field =
                (ty == Type::Record && wanted != Some(ty) && (wanted.is_some() || !self.one_in(6)))
                    .then(|| self.dice.below(self.program.fields.len()));
            ty = field.map_or(ty, |field| Type::Int(self.program.fields[field]));
            (wanted.is_none_or(|wanted| wanted == ty) && (it.writable || !writable)).then(|| {
                (
                    Place {
                        variable: it.variable,
                        index: length.map(|length| Box::new(self.index(length, depth))),
                        field,
                    },
                    ty,
                )
            })
        })
    }

    /// Makes no call, since the order of a call and the place's other effects is not promised.
    fn index(&mut self, length: usize, depth: usize) -> Expr {
        let counters: Vec<Visible> = self
            .visible
            .iter()
            .filter(|it| it.bound.is_some_and(|bound| bound <= length))
            .cloned()
            .collect();
        if !counters.is_empty() && !self.one_in(5) {
            let Visible {
                variable,
                bound: Some(bound),
                ..
            } = self.dice.pick(&counters)
            else {
                unreachable!()
            };
            let (Type::Int(int), counter) = (variable.ty, Expr::Read(whole(&variable))) else {
                unreachable!()
            };
            let room = length
                .min(if int.bytes == 1 { 127 } else { 999 })
                .saturating_sub(bound);
            return match self.dice.below(5) {
                0 => binary(
                    "+",
                    int,
                    counter,
                    literal(self.dice.below(room + 1) as i64, int),
                ),
                1 if bound > 0 => binary("-", int, literal(bound as i64 - 1, int), counter),
                2 if room >= bound => binary("*", int, counter, literal(2, int)),
                _ => counter,
            };
        }
        let int = Int {
            bytes: if length > 255 {
                2
            } else {
                self.dice.pick(&[1, 1, 2])
            },
            signed: false,
        };
        let base = (depth > 0)
            .then(|| self.place(None, false, depth - 1))
            .flatten()
            .filter(|it| it.1 != Type::Record);
        match base {
            Some((place, _)) => binary(
                "%",
                int,
                Expr::Cast(int, Box::new(Expr::Read(place))),
                literal(length as i64, int),
            ),
            None => literal(self.dice.below(length) as i64, int),
        }
    }

    fn value(&mut self, ty: Type, depth: usize) -> Expr {
        let call = (depth > 0 && self.one_in(3))
            .then(|| self.call(ty, depth - 1))
            .flatten();
        match (call, ty) {
            (Some(call), _) => call,
            (_, Type::Int(int)) => self.integer(int, depth),
            _ => match self
                .place(Some(ty), false, depth)
                .filter(|_| self.one_in(2))
            {
                Some((place, _)) => Expr::Read(place),
                None => Expr::Record(
                    self.program
                        .fields
                        .clone()
                        .into_iter()
                        .map(|int| self.integer(int, depth.min(1)))
                        .collect(),
                ),
            },
        }
    }

    fn call(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        let callable = self
            .function
            .filter(|_| !self.recursive)
            .unwrap_or(self.program.functions.len());
        let function = (callable > 0).then(|| self.dice.below(callable))?;
        let Function {
            parameters, result, ..
        } = &self.program.functions[function];
        let (types, result): (Vec<Type>, Type) =
            (parameters[1..].iter().map(|it| it.ty).collect(), *result);
        let mut arguments = vec![match self.function.filter(|_| self.recursive) {
            Some(own) => binary(
                "-",
                Int::U8,
                Expr::Read(whole(&self.program.functions[own].parameters[0])),
                literal(1, Int::U8),
            ),
            None => literal(1 + self.dice.below(3) as i64, Int::U8),
        }];
        for ty in types {
            arguments.push(match ty {
                Type::Pointer(target) => {
                    Expr::Address(self.place(Some(element_type(target)), true, depth)?.0)
                }
                ty => self.value(ty, depth),
            });
        }
        match (ty, result) {
            (Type::Int(int), Type::Int(_)) => {
                Some(Expr::Cast(int, Box::new(Expr::Call(function, arguments))))
            }
            _ => (ty == result).then_some(Expr::Call(function, arguments)),
        }
    }

    /// A value of the type, or of a narrower one that widens by itself.
    fn operand(&mut self, int: Int, depth: usize) -> Expr {
        let other = self.int();
        self.integer(if other.bytes < int.bytes { other } else { int }, depth)
    }

    fn right_operand(&mut self, op: &str, int: Int, depth: usize) -> Expr {
        match (op, self.dice.below(3)) {
            ("<<" | ">>", 0) => {
                let count = self.int();
                let (value, limit) = (
                    self.integer(count, depth),
                    self.dice.pick(&[7, 15, 63, 0x11F]),
                );
                binary("&", count, value, literal(limit, count))
            }
            ("<<" | ">>", _) => literal(self.dice.below(8 * int.bytes + 2) as i64, Int::U8),
            // A constant zero would be an error.
            ("/" | "%", 0) => match self.place(Some(Type::Int(int)), false, depth) {
                Some((place, _)) => Expr::Read(place),
                None => literal(7, int),
            },
            ("/" | "%", _) => literal(
                Some(self.number(int))
                    .filter(|&divisor| divisor != 0)
                    .unwrap_or(10),
                int,
            ),
            (_, 0) => literal(self.number(int), int),
            _ => self.operand(int, depth),
        }
    }

    fn integer(&mut self, int: Int, depth: usize) -> Expr {
        match if depth == 0 {
            self.dice.below(5)
        } else {
            3 + self.dice.below(16)
        } {
            0 => literal(self.number(int), int),
            1..=5 => match self.place(None, false, depth) {
                Some((place, Type::Int(own))) if own == int => Expr::Read(place),
                Some((place, Type::Int(_))) => Expr::Cast(int, Box::new(Expr::Read(place))),
                _ => literal(self.number(int), int),
            },
            6 => Expr::Unary(
                self.dice.pick(&['-', '!']),
                int,
                Box::new(self.integer(int, depth - 1)),
            ),
            7 | 8 => {
                let from = self.int();
                Expr::Cast(int, Box::new(self.integer(from, depth - 1)))
            }
            9 if self.one_in(2) => Expr::Cast(int, Box::new(self.condition(depth - 1))),
            9 => Expr::Choose(Box::new([
                self.condition(depth - 1),
                self.integer(int, depth - 1),
                self.integer(int, depth - 1),
            ])),
            10 => self
                .call(Type::Int(int), depth - 1)
                .unwrap_or(literal(1, int)),
            _ => {
                let op = self.dice.pick(&ARITHMETIC);
                let (left, right) = (
                    self.integer(int, depth - 1),
                    self.right_operand(op, int, depth - 1),
                );
                // A constant count that is negative would be an error.
                let right = if op.len() == 2 {
                    self.unsigned(right)
                } else {
                    right
                };
                if op.len() == 1 && !"/%".contains(op) && self.one_in(4) {
                    binary(op, int, right, left)
                } else {
                    binary(op, int, left, right)
                }
            }
        }
    }

    fn unsigned(&mut self, count: Expr) -> Expr {
        match count {
            Expr::Binary(_, int, ..) => Expr::Cast(
                Int {
                    signed: false,
                    ..int
                },
                Box::new(count),
            ),
            _ => count,
        }
    }

    fn condition(&mut self, depth: usize) -> Expr {
        match self.dice.below(8) {
            0 | 1 if depth > 0 => Expr::Logical(
                self.dice.pick(&["&&", "||"]),
                Box::new(self.condition(depth - 1)),
                Box::new(self.condition(depth - 1)),
            ),
            2 if depth > 0 => Expr::Not(Box::new(self.condition(depth - 1))),
            _ => {
                let int = self.int();
                binary(
                    self.dice.pick(&COMPARISONS),
                    int,
                    self.integer(int, depth),
                    self.right_operand("", int, depth.min(1)),
                )
            }
        }
    }
}
