//! Assembles bytecode for the front ends.

use std::collections::HashMap;

use num_bigint::BigInt;
use tritboy_source::{FileId, Sources, Span};

use crate::bytecode::{Label, Op, Shortcut, Slot, Test, TextId};
use crate::program::{Place, Program};
use crate::{library, tidy};

pub(crate) struct Builder<'a> {
    sources: &'a Sources,
    program: Program,
    /// Where each label is bound.
    labels: Vec<u32>,
    /// The index at which a label was last bound. Nothing is merged across it.
    last_bound: Option<usize>,
    constants: HashMap<BigInt, Slot>,
    registers: HashMap<String, Slot>,
    temporaries: Vec<Slot>,
    /// Every routine that is called, in order of first call.
    routines: Vec<Routine>,
}

struct Routine {
    name: &'static str,
    start: Label,
    is_written: bool,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(sources: &'a Sources, file: FileId, no_such_cell: &'static str) -> Self {
        let path = sources.name(file);
        let fixed = [
            ("Length", Slot::LENGTH),
            ("Cursor", Slot::CURSOR),
            ("Current", Slot::CURRENT),
        ];
        Self {
            sources,
            program: Program {
                name: path.rsplit(['/', '\\']).next().unwrap_or(path).to_owned(),
                code: Vec::new(),
                slots: vec![None; Slot::FIXED],
                texts: Vec::new(),
                places: vec![Place {
                    start: 0,
                    span: Span::new(file, 0..0),
                    line: 1,
                }],
                no_such_cell,
            },
            labels: Vec::new(),
            last_bound: None,
            constants: HashMap::new(),
            registers: fixed
                .into_iter()
                .map(|(name, slot)| (name.to_owned(), slot))
                .collect(),
            temporaries: Vec::new(),
            routines: Vec::new(),
        }
    }

    /// Names the source of the instructions that follow.
    pub(crate) fn at(&mut self, span: Span) {
        let start = self.program.code.len();
        self.program.places.pop_if(|place| place.start == start);
        let line = self.sources.line(span);
        self.program.places.push(Place { start, span, line });
    }

    pub(crate) fn emit(&mut self, op: Op) {
        self.program.code.push(op);
    }

    pub(crate) fn label(&mut self) -> Label {
        self.labels.push(u32::MAX);
        Label(self.labels.len() as u32 - 1)
    }

    pub(crate) fn labels(&mut self, count: usize) -> Vec<Label> {
        (0..count).map(|_| self.label()).collect()
    }

    pub(crate) fn bind(&mut self, label: Label) {
        self.labels[label.index()] = self.program.code.len() as u32;
        self.last_bound = Some(self.program.code.len());
    }

    pub(crate) fn constant(&mut self, value: impl Into<BigInt>) -> Slot {
        let slots = &mut self.program.slots;
        *self
            .constants
            .entry(value.into())
            .or_insert_with_key(|value| {
                slots.push(Some(value.clone()));
                Slot(slots.len() as u32 - 1)
            })
    }

    /// The value of a slot that is a constant.
    pub(crate) fn value_of(&self, slot: Slot) -> Option<&BigInt> {
        self.program.slots[slot.index()].as_ref()
    }

    /// The register of this name. The library sees those that start with a capital.
    pub(crate) fn register(&mut self, name: &str) -> Slot {
        if let Some(&slot) = self.registers.get(name) {
            return slot;
        }
        let slot = self.fresh_register();
        self.registers.insert(name.to_owned(), slot);
        slot
    }

    /// The register for a partial result, when `depth` others are waiting.
    pub(crate) fn temporary(&mut self, depth: usize) -> Slot {
        while self.temporaries.len() <= depth {
            let slot = self.fresh_register();
            self.temporaries.push(slot);
        }
        self.temporaries[depth]
    }

    fn fresh_register(&mut self) -> Slot {
        self.program.slots.push(None);
        Slot(self.program.slots.len() as u32 - 1)
    }

    pub(crate) fn copy(&mut self, to: Slot, from: Slot) {
        if to != from {
            self.emit(Op::Move(to, from));
        }
    }

    pub(crate) fn set(&mut self, to: Slot, value: impl Into<BigInt>) {
        let value = self.constant(value);
        self.emit(Op::Move(to, value));
    }

    /// Branches on how `slot` compares with a constant.
    pub(crate) fn branch(
        &mut self,
        test: Test,
        slot: Slot,
        value: impl Into<BigInt>,
        target: Label,
    ) {
        let value = self.constant(value);
        self.emit(Op::Branch(test, slot, value, target));
    }

    /// Sets `to` to 0 for code that jumps to `if_false`, and to 1 for code that gets here.
    pub(crate) fn set_truth(&mut self, to: Slot, if_false: Label) {
        let done = self.label();
        self.set(to, 1);
        self.emit(Op::Jump(done));
        self.bind(if_false);
        self.set(to, 0);
        self.bind(done);
    }

    /// Jumps to the case that equals `value`, by binary search. `cases` is sorted.
    pub(crate) fn switch(&mut self, value: Slot, cases: &[(BigInt, Label)], otherwise: Label) {
        // Each range runs from its bound up to the next one's; the first has no lower bound.
        let mut ranges = vec![(BigInt::ZERO, otherwise)];
        for (case, target) in cases {
            if ranges.len() > 1 {
                ranges.pop_if(|(bound, _)| bound == case);
            }
            ranges.extend([(case.clone(), *target), (case + 1, otherwise)]);
        }
        self.search(value, &ranges);
    }

    fn search(&mut self, value: Slot, ranges: &[(BigInt, Label)]) {
        if let [(_, only)] = ranges {
            return self.emit(Op::Jump(*only));
        }
        let (low, high) = ranges.split_at(ranges.len() / 2);
        let upper_half = self.label();
        self.branch(Test::NotLess, value, high[0].0.clone(), upper_half);
        self.search(value, low);
        self.bind(upper_half);
        self.search(value, high);
    }

    /// Prints a text, in one instruction with any that is printed just before it.
    pub(crate) fn write(&mut self, text: &str) {
        let joined = self.last_bound != Some(self.program.code.len());
        match self.program.code.last() {
            Some(Op::WriteText(last)) if joined => self.program.texts[last.0 as usize] += text,
            _ if text.is_empty() => {}
            _ => {
                let text = self.text(text);
                self.emit(Op::WriteText(text));
            }
        }
    }

    pub(crate) fn fail(&mut self, cause: &str) {
        let cause = self.text(cause);
        self.emit(Op::Fail(cause));
    }

    fn text(&mut self, text: &str) -> TextId {
        self.program.texts.push(text.to_owned());
        TextId(self.program.texts.len() as u32 - 1)
    }

    /// Calls a routine with up to two arguments.
    pub(crate) fn call(&mut self, to: Slot, routine: &'static str, arguments: &[Slot]) {
        let argument = |index| arguments.get(index).copied().unwrap_or(Slot::DISCARD);
        self.call_with_shortcut(Shortcut::None, to, routine, [argument(0), argument(1)]);
    }

    /// Calls a routine for its effect.
    pub(crate) fn run(&mut self, routine: &'static str, arguments: &[Slot]) {
        self.call(Slot::DISCARD, routine, arguments);
    }

    /// Calls a routine, unless the runtime can take the shortcut.
    pub(crate) fn call_with_shortcut(
        &mut self,
        shortcut: Shortcut,
        to: Slot,
        routine: &'static str,
        arguments: [Slot; 2],
    ) {
        let start = self.routine(routine).start;
        self.emit(Op::Call(shortcut, to, arguments, start));
    }

    /// Starts a routine here. One that a front end does not write comes from the library.
    pub(crate) fn begin_routine(&mut self, name: &'static str) {
        let routine = self.routine(name);
        routine.is_written = true;
        let start = routine.start;
        self.bind(start);
    }

    fn routine(&mut self, name: &'static str) -> &mut Routine {
        let known = self.routines.iter().position(|known| known.name == name);
        let index = known.unwrap_or_else(|| {
            let start = self.label();
            self.routines.push(Routine {
                name,
                start,
                is_written: false,
            });
            self.routines.len() - 1
        });
        &mut self.routines[index]
    }

    /// Ends the program, and adds the library routines that it needs.
    pub(crate) fn finish(mut self) -> Program {
        self.emit(Op::Halt);
        while let Some(&Routine { name, .. }) =
            self.routines.iter().find(|routine| !routine.is_written)
        {
            library::compile_routine(&mut self, name);
        }
        for target in self.program.code.iter_mut().filter_map(Op::target_mut) {
            *target = Label(self.labels[target.index()]);
        }
        tidy::tidy(&mut self.program);
        self.program
    }
}
