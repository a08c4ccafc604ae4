//! Stage 4: names and types. The syntax tree becomes the [`hir`].
//!
//! An item is first *declared*, which gives all that other items need of it, and later has its
//! body checked. Library items are declared only when something names them.

mod aggregates;
mod attributes;
mod builtins;
mod conversions;
mod expressions;
mod items;
mod operators;
mod places;
mod register;
mod statements;

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::rc::Rc;

use tritboy_source::{Diagnostic, FileId, Loader, Sources, Span, closest};

use crate::hir::{self, Expr, ExprKind, FunctionId, Scope, StaticId, Symbol};
use crate::limits;
use crate::load::Items;
use crate::syntax::ast;
use crate::types::{Record, Type};
use statements::Context;

/// The program is meaningful only if no error was reported.
pub(crate) fn check(
    items: &Items,
    root: FileId,
    sources: &Sources,
    loader: &dyn Loader,
    diagnostics: &mut Vec<Diagnostic>,
) -> hir::Program {
    let mut checker = Checker {
        sources,
        loader,
        diagnostics,
        program: hir::Program::default(),
        entries: Vec::new(),
        names: Default::default(),
        scope: Scope::Program,
        declaring: Vec::new(),
        needs: Vec::new(),
        bodies: VecDeque::new(),
        context: Context::default(),
        anonymous: HashMap::new(),
        included: HashMap::new(),
        constant_bytes: 0,
    };
    checker.enter(Scope::Program, &items.program);
    checker.enter(Scope::Library, &items.library);
    checker.enter(Scope::Runtime, &items.runtime);
    checker.check_all();
    checker.find_main(root);
    checker.qualify_names();
    register::inline_register_code(&mut checker.program);
    checker.program
}

struct Checker<'a> {
    sources: &'a Sources,
    loader: &'a dyn Loader,
    diagnostics: &'a mut Vec<Diagnostic>,
    program: hir::Program,
    entries: Vec<Entry<'a>>,
    /// The entries of each [`Scope`], by name.
    names: [BTreeMap<Rc<str>, usize>; 3],
    /// The scope of the item in hand.
    scope: Scope,
    /// The entries whose declarations wait, each for the next, and what the last of them lacks.
    declaring: Vec<usize>,
    needs: Vec<usize>,
    /// Declared entries whose bodies are still to check.
    bodies: VecDeque<usize>,
    context: Context,
    /// Constants that were given an address, by where their bytes are kept.
    anonymous: HashMap<*const hir::Data, (StaticId, Rc<hir::Data>)>,
    included: HashMap<Span, Expr>,
    constant_bytes: usize,
}

struct Entry<'a> {
    item: &'a ast::Item,
    scope: Scope,
    state: State,
    meaning: Meaning,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Untouched,
    Declaring,
    Declared,
}

#[derive(Clone)]
enum Meaning {
    Const(Expr),
    Static(StaticId),
    /// A struct or a bitbag, and its place in the table of records.
    Record(Type, usize),
    Function(FunctionId),
    /// An error has been reported, or the declaration in hand will be tried again.
    Unknown,
}

impl<'a> Checker<'a> {
    fn enter(&mut self, scope: Scope, items: &'a [ast::Item]) {
        for item in items {
            let name = &item.name;
            let meaning = self.reserve(item, scope);
            if let Some(&first) = self.names[scope as usize].get(&name.text) {
                self.duplicate(
                    name,
                    self.entries[first].item.name.span,
                    "no two items share a name: rename one",
                );
            } else {
                self.names[scope as usize].insert(name.text.clone(), self.entries.len());
            }
            match meaning {
                _ if scope != Scope::Runtime => None,
                Meaning::Function(id) => self
                    .program
                    .runtime
                    .insert(name.text.clone(), Symbol::Function(id)),
                Meaning::Static(id) => self
                    .program
                    .runtime
                    .insert(name.text.clone(), Symbol::Static(id)),
                _ => None,
            };
            self.entries.push(Entry {
                item,
                scope,
                state: State::Untouched,
                meaning,
            });
        }
    }

    /// Gives an item its place in the program, to be filled in when it is declared.
    fn reserve(&mut self, item: &ast::Item, scope: Scope) -> Meaning {
        let (name, span) = (item.name.text.clone(), item.name.span);
        match &item.kind {
            ast::ItemKind::Const(..) | ast::ItemKind::Broken => Meaning::Unknown,
            ast::ItemKind::Static(it) => {
                Meaning::Static(self.add_static(name, span, scope, it.storage))
            }
            ast::ItemKind::Function(_) => {
                self.program.functions.push(hir::Function {
                    name,
                    span,
                    scope,
                    ..Default::default()
                });
                Meaning::Function(FunctionId(self.program.functions.len() - 1))
            }
            ast::ItemKind::Struct(_) | ast::ItemKind::Bitbag(_) => {
                let index = self.program.records.0.len();
                self.program
                    .records
                    .0
                    .push(Record::new(name, self.entries.len()));
                let is_struct = matches!(item.kind, ast::ItemKind::Struct(_));
                Meaning::Record(
                    if is_struct {
                        Type::Struct(index)
                    } else {
                        Type::Bitbag(index)
                    },
                    index,
                )
            }
        }
    }

    fn add_static(
        &mut self,
        name: Rc<str>,
        span: Span,
        scope: Scope,
        storage: hir::Storage,
    ) -> StaticId {
        self.program.statics.push(hir::Static {
            name,
            span,
            scope,
            storage,
            ty: Type::Error,
            size: 0,
            value: None,
            location: 0,
            align: 1,
            bank: None,
        });
        StaticId(self.program.statics.len() - 1)
    }

    fn check_all(&mut self) {
        for entry in 0..self.entries.len() {
            if self.entries[entry].scope != Scope::Library {
                self.demand(entry);
            }
        }
        while let Some(entry) = self.bodies.pop_front() {
            self.scope = self.entries[entry].scope;
            self.context = Context::default();
            self.check_body(entry);
        }
    }

    /// Makes sure that an entry is declared. Inside another declaration this only notes the need,
    /// and that declaration is tried again later: so a long chain of constants needs no deep stack.
    fn demand(&mut self, entry: usize) -> Meaning {
        match self.entries[entry].state {
            State::Declared => {}
            State::Declaring => {
                self.report_cycle(entry);
                return Meaning::Unknown;
            }
            State::Untouched if self.declaring.is_empty() => self.declare_with_needs(entry),
            State::Untouched => {
                self.needs.push(entry);
                return Meaning::Unknown;
            }
        }
        self.entries[entry].meaning.clone()
    }

    fn declare_with_needs(&mut self, entry: usize) {
        let outer = (self.scope, std::mem::take(&mut self.context));
        let mut stack = vec![entry];
        while let Some(&entry) = stack.last() {
            if self.entries[entry].state == State::Declared {
                stack.pop();
                continue;
            }
            if self.entries[entry].state == State::Untouched {
                self.entries[entry].state = State::Declaring;
                self.declaring.push(entry);
            }
            self.scope = self.entries[entry].scope;
            let earlier_diagnostics = self.diagnostics.len();
            self.declare(entry);
            if self.needs.is_empty() {
                self.entries[entry].state = State::Declared;
                self.declaring.pop();
                self.bodies.push_back(entry);
            } else {
                self.diagnostics.truncate(earlier_diagnostics);
                stack.append(&mut self.needs);
            }
        }
        (self.scope, self.context) = outer;
    }

    fn report_cycle(&mut self, entry: usize) {
        if self.diagnostics.len() > limits::ERRORS {
            return;
        }
        let name = &self.entries[entry].item.name;
        let hint = match self.entries[entry].item.kind {
            ast::ItemKind::Struct(_) => {
                "a struct cannot hold itself, but it can hold a pointer to itself"
            }
            ast::ItemKind::Static(_) => "give the static a type with its length written out",
            _ => "give one of them a value that does not depend on the others",
        };
        let mut diagnostic =
            Diagnostic::error(format!("`{}` is defined in terms of itself", name.text))
                .at(name.span);
        for &link in self
            .declaring
            .iter()
            .skip_while(|&&link| link != entry)
            .skip(1)
            .take(8)
        {
            diagnostic = diagnostic.label(self.entries[link].item.name.span, "by way of this");
        }
        self.diagnostics.push(diagnostic.hint(hint));
    }

    /// An item sees its own scope and the next: the program the library, the library the runtime.
    fn visible(&self) -> impl Iterator<Item = &BTreeMap<Rc<str>, usize>> {
        self.names.iter().skip(self.scope as usize).take(2)
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.visible().find_map(|names| names.get(name)).copied()
    }

    fn look_up(&mut self, name: &str, span: Span, what: &str) -> Meaning {
        if let Some(entry) = self.find(name) {
            return self.demand(entry);
        }
        if self.diagnostics.len() <= limits::ERRORS {
            let items = self.visible().flat_map(BTreeMap::keys);
            let candidates = items.chain(self.context.names()).map(|name| &**name);
            let lower_case = name.to_ascii_lowercase();
            let hint = match closest(
                name,
                candidates.chain(items::TYPE_NAMES.into_iter().filter(|_| what == "type")),
            ) {
                Some(other) => format!("did you mean `{other}`?"),
                None if crate::token::KEYWORDS.contains(&&*lower_case) => {
                    format!("keywords are in lower case: `{lower_case}`")
                }
                None => "define it, or `use` the file that does".to_owned(),
            };
            self.error(span, format!("cannot find the {what} `{name}`"), hint);
        }
        Meaning::Unknown
    }

    fn find_main(&mut self, root: FileId) {
        let hint = "the program starts at `fn main() { }`";
        let Some(&entry) = self.names[Scope::Program as usize].get("main") else {
            self.error(Span::new(root, 0..0), "there is no `main` function", hint);
            return;
        };
        let Entry { item, meaning, .. } = &self.entries[entry];
        match (&item.kind, meaning) {
            (ast::ItemKind::Function(main), Meaning::Function(id))
                if main.parameters.is_empty() && main.result.is_none() =>
            {
                self.program.main = id.0;
            }
            (ast::ItemKind::Broken, _) => {}
            _ => drop(self.error(
                item.name.span,
                "`main` must be a function with no parameters and no result",
                hint,
            )),
        }
    }

    /// In symbol files the program's items keep their names, and others give way.
    fn qualify_names(&mut self) {
        let functions = self
            .program
            .functions
            .iter_mut()
            .map(|it| (&mut it.name, it.scope));
        for (name, scope) in functions.chain(
            self.program
                .statics
                .iter_mut()
                .map(|it| (&mut it.name, it.scope)),
        ) {
            match scope {
                Scope::Runtime => *name = format!("__{name}").into(),
                Scope::Library if self.names[Scope::Program as usize].contains_key(name) => {
                    *name = format!("__std_{name}").into()
                }
                _ => {}
            }
        }
    }

    /// Reports an error, and gives an expression that raises no more.
    fn error(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) -> Expr {
        if self.diagnostics.len() <= limits::ERRORS
            || !self.diagnostics.last().is_some_and(Diagnostic::is_error)
        {
            self.diagnostics
                .push(Diagnostic::error(message).at(span).hint(hint));
        }
        faulty(span)
    }

    fn warn(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) {
        if self.diagnostics.len() < limits::ERRORS / 2 {
            self.diagnostics
                .push(Diagnostic::warning(message).at(span).hint(hint));
        }
    }

    fn duplicate(&mut self, name: &ast::Name, first: Span, hint: &str) {
        self.diagnostics.push(
            Diagnostic::error(format!("`{}` is defined twice", name.text))
                .label(name.span, "defined again here")
                .label(first, "first defined here")
                .hint(hint),
        );
    }

    fn type_name(&self, ty: &Type) -> String {
        self.program.records.name(ty)
    }
}

fn faulty(span: Span) -> Expr {
    Expr {
        kind: ExprKind::Error,
        ty: Type::Error,
        span,
    }
}

fn constant(value: i64, ty: Type, span: Span) -> Expr {
    Expr {
        kind: ExprKind::Int(value),
        ty,
        span,
    }
}
