//! Compiles one library routine to bytecode, in a single pass.

use num_bigint::BigInt;

use super::Library;
use crate::builder::Builder;
use crate::bytecode::{Arithmetic, End, Label, Op, Slot, Test};

/// From loosest to tightest.
const OPERATORS: [&[(&str, Arithmetic)]; 3] = [
    &[
        ("<<", Arithmetic::ShiftLeft),
        (">>", Arithmetic::ShiftRight),
    ],
    &[("+", Arithmetic::Add), ("-", Arithmetic::Subtract)],
    &[
        ("*", Arithmetic::Multiply),
        ("/", Arithmetic::Divide),
        ("%", Arithmetic::Remainder),
    ],
];

pub(super) fn compile(library: &Library, builder: &mut Builder, routine: &'static str) {
    builder.begin_routine(routine);
    let position = library.items[routine];
    let mut compiler = Compiler {
        library,
        builder,
        routine,
        position,
        temporaries: 0,
        loop_exits: Vec::new(),
    };
    compiler.parameters();
    compiler.block();
    builder.emit(Op::Return(Slot::DISCARD));
}

/// A value whose last instruction is held back until it is known where the result should go.
enum Value {
    Ready(Slot),
    Computed(Arithmetic, Slot, Slot),
    Cell(Slot),
    Called(&'static str, Vec<Slot>),
}

struct Compiler<'a, 'sources> {
    library: &'a Library,
    builder: &'a mut Builder<'sources>,
    routine: &'static str,
    position: usize,
    /// How many the statement has used so far.
    temporaries: usize,
    loop_exits: Vec<Label>,
}

impl Compiler<'_, '_> {
    fn next(&mut self) -> &'static str {
        self.position += 1;
        self.library.tokens[self.position - 1]
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.library.tokens.get(self.position) == Some(&token);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, token: &str) {
        assert_eq!(self.next(), token, "in `{}`", self.routine);
    }

    fn variable(&mut self, name: &str) -> Slot {
        if name.starts_with(char::is_uppercase) {
            self.builder.register(name)
        } else {
            self.builder.register(&format!("{}.{name}", self.routine))
        }
    }

    fn parameters(&mut self) {
        self.expect("(");
        for argument in Slot::ARGUMENTS {
            if self.eat(")") {
                return;
            }
            let name = self.next();
            let parameter = self.variable(name);
            self.builder.copy(parameter, argument);
            self.eat(",");
        }
        self.expect(")");
    }

    fn block(&mut self) {
        self.expect("{");
        while !self.eat("}") {
            self.statement();
        }
    }

    fn statement(&mut self) {
        self.temporaries = 0;
        match self.next() {
            "if" => self.if_statement(),
            keyword @ ("while" | "loop") => {
                let top = self.builder.label();
                self.builder.bind(top);
                let exit = if keyword == "while" {
                    self.condition()
                } else {
                    self.builder.label()
                };
                self.loop_exits.push(exit);
                self.block();
                self.loop_exits.pop();
                self.builder.emit(Op::Jump(top));
                self.builder.bind(exit);
            }
            "break" => self
                .builder
                .emit(Op::Jump(self.loop_exits[self.loop_exits.len() - 1])),
            "return" => {
                let result = self.slot();
                self.builder.emit(Op::Return(result));
            }
            keyword @ ("write" | "fail") => {
                let text = self.next().trim_matches('"');
                if keyword == "write" {
                    self.builder.write(text)
                } else {
                    self.builder.fail(text)
                }
            }
            "cells" => {
                let index = self.index();
                self.expect("=");
                let value = self.slot();
                self.builder.emit(Op::Store(index, value));
            }
            name if self.eat("=") => {
                let (variable, value) = (self.variable(name), self.value(0));
                self.assign(variable, value);
            }
            _ => {
                self.position -= 1;
                let call = self.operand();
                assert!(matches!(call, Value::Called(..)), "in `{}`", self.routine);
                self.assign(Slot::DISCARD, call);
            }
        }
    }

    fn if_statement(&mut self) {
        let (otherwise, done) = (self.condition(), self.builder.label());
        self.block();
        self.builder.emit(Op::Jump(done));
        self.builder.bind(otherwise);
        if self.eat("else") {
            if self.eat("if") {
                self.if_statement()
            } else {
                self.block()
            }
        }
        self.builder.bind(done);
    }

    /// Carries on if the condition holds, and gives the label to which it jumps if not.
    fn condition(&mut self) -> Label {
        let holds = self.builder.label();
        loop {
            let fails = self.builder.label();
            self.comparison(fails);
            while self.eat("&&") {
                self.comparison(fails);
            }
            if !self.eat("||") {
                self.builder.bind(holds);
                return fails;
            }
            self.builder.emit(Op::Jump(holds));
            self.builder.bind(fails);
        }
    }

    fn comparison(&mut self, fails: Label) {
        let (a, operator, b) = (self.slot(), self.next(), self.slot());
        let (test, a, b) = match operator {
            "==" => (Test::Equal, a, b),
            "!=" => (Test::Unequal, a, b),
            "<" => (Test::Less, a, b),
            ">" => (Test::Less, b, a),
            ">=" => (Test::NotLess, a, b),
            "<=" => (Test::NotLess, b, a),
            _ => panic!("`{operator}` is no comparison, in `{}`", self.routine),
        };
        self.builder.emit(Op::Branch(test.opposite(), a, b, fails));
    }

    fn slot(&mut self) -> Slot {
        let value = self.value(0);
        self.settle(value)
    }

    fn index(&mut self) -> Slot {
        self.expect("[");
        let index = self.slot();
        self.expect("]");
        index
    }

    fn value(&mut self, level: usize) -> Value {
        let Some(operators) = OPERATORS.get(level) else {
            return self.operand();
        };
        let mut value = self.value(level + 1);
        while let Some(&(_, arithmetic)) = operators.iter().find(|(token, _)| self.eat(token)) {
            let left = self.settle(value);
            let right = self.value(level + 1);
            value = self.combine(arithmetic, left, right);
        }
        value
    }

    fn combine(&mut self, arithmetic: Arithmetic, left: Slot, right: Value) -> Value {
        let right = self.settle(right);
        let constants = self
            .builder
            .value_of(left)
            .zip(self.builder.value_of(right));
        match constants.and_then(|(a, b)| arithmetic.apply(a, b)) {
            Some(result) => Value::Ready(self.builder.constant(result)),
            None => Value::Computed(arithmetic, left, right),
        }
    }

    fn operand(&mut self) -> Value {
        let token = self.next();
        if let Some(number) = literal(token) {
            return Value::Ready(self.builder.constant(number));
        }
        match token {
            "(" => {
                let value = self.value(0);
                self.expect(")");
                value
            }
            "-" => {
                let (zero, operand) = (self.builder.constant(0), self.operand());
                self.combine(Arithmetic::Subtract, zero, operand)
            }
            "cells" => Value::Cell(self.index()),
            name if self.eat("(") => {
                let mut arguments = Vec::new();
                while !self.eat(")") {
                    arguments.push(self.slot());
                    self.eat(",");
                }
                Value::Called(name, arguments)
            }
            name if !name.contains(char::is_lowercase) => {
                let resume = std::mem::replace(&mut self.position, self.library.items[name]);
                self.expect("=");
                let value = self.value(0);
                self.position = resume;
                value
            }
            name => Value::Ready(self.variable(name)),
        }
    }

    /// Puts a value in some slot.
    fn settle(&mut self, value: Value) -> Slot {
        if let Value::Ready(slot) = value {
            return slot;
        }
        self.temporaries += 1;
        let temporary = self.variable(&self.temporaries.to_string());
        self.assign(temporary, value);
        temporary
    }

    fn assign(&mut self, to: Slot, value: Value) {
        match value {
            Value::Ready(from) => self.builder.copy(to, from),
            Value::Computed(arithmetic, a, b) => {
                self.builder.emit(Op::Compute(arithmetic, to, a, b))
            }
            Value::Cell(index) => self.builder.emit(Op::Load(to, index)),
            Value::Called(name, arguments) => self.call(to, name, &arguments),
        }
    }

    fn call(&mut self, to: Slot, name: &'static str, arguments: &[Slot]) {
        let op = match (name, arguments) {
            ("bits", &[value]) => Op::Bits(to, value),
            ("push", &[value]) => Op::Push(End::Back, value),
            ("push_front", &[value]) => Op::Push(End::Front, value),
            ("pop", []) => Op::Pop(End::Back, to),
            ("pop_front", []) => Op::Pop(End::Front, to),
            ("truncate", &[length]) => Op::Truncate(length),
            ("write_byte", &[byte]) => Op::WriteByte(byte),
            ("write_number", &[number]) => Op::WriteNumber(number),
            ("read", []) => Op::Read(to),
            ("entropy", []) => Op::Entropy(to),
            _ => return self.builder.call(to, name, arguments),
        };
        self.builder.emit(op);
    }
}

/// A decimal or hexadecimal number, or a character in single quotes.
fn literal(token: &str) -> Option<BigInt> {
    match token.as_bytes() {
        [b'\'', character, b'\''] => Some(BigInt::from(*character)),
        [b'0', b'x', digits @ ..] => BigInt::parse_bytes(digits, 16),
        digits @ [b'0'..=b'9', ..] => BigInt::parse_bytes(digits, 10),
        _ => None,
    }
}
