//! Items and types.

use super::ast::{
    Attribute, Expr, File, Function, Item, ItemKind, Name, Output, Parameter, Static, Storage,
    Type, TypeKind,
};
use super::{Mentions, Parsed, Parser};
use crate::limits;
use crate::token::Kind;

const ITEM_WORDS: [&str; 7] = ["fn", "const", "static", "struct", "bitbag", "use", "#"];

impl Parser<'_> {
    pub(super) fn file(&mut self) -> File {
        let mut file = File::default();
        let earlier_diagnostics = self.diagnostics.len();
        while !self.at_end() && self.diagnostics.len() <= earlier_diagnostics + limits::ERRORS {
            let before = self.level.trees.len();
            if self.eat(";") || self.item(&mut file).is_ok() {
                continue;
            }
            if self.level.trees.len() == before {
                self.advance();
            }
            while !(self.at_end()
                || self.on_new_line() && ITEM_WORDS.iter().any(|word| self.at(word)))
            {
                self.advance();
            }
        }
        file
    }

    fn item(&mut self, file: &mut File) -> Parsed<()> {
        let mut attributes = Vec::new();
        while self.eat("#") {
            attributes.push(self.inside(
                '[',
                "an attribute looks like `#[location($FF40)]`",
                Self::attribute,
            )?);
        }
        self.function = Mentions::default();
        let (name, kind) = if self.eat("fn") {
            let name = self.name("a function")?;
            self.function = Mentions::default();
            (name, self.function())
        } else if self.eat("const") {
            (self.name("a constant")?, self.constant())
        } else if self.eat("static") {
            let storage = self.storage();
            (self.name("a static")?, self.static_item(storage))
        } else if self.eat("struct") {
            (self.name("a struct")?, self.struct_fields())
        } else if self.eat("bitbag") {
            (self.name("a bitbag")?, self.bitbag_fields())
        } else if attributes.is_empty() && self.eat("use") {
            let Some(Kind::Text(path)) = self.kind() else {
                return Err(self.expected("a path", "write `use \"file.yag\"`"));
            };
            let text = String::from_utf8_lossy(path).into();
            file.uses.push(Name {
                text,
                span: self.advance(),
            });
            return Ok(());
        } else {
            self.level.lines_matter = false;
            let hint = "a file holds `fn`, `const`, `static`, `struct`, `bitbag` and `use` items; \
                        statements go inside a function";
            let failed = self.expected("an item", hint);
            self.level.lines_matter = true;
            return Err(failed);
        };
        let (kind, outcome) = match kind {
            Ok(kind) => (kind, Ok(())),
            Err(failed) => (ItemKind::Broken, Err(failed)),
        };
        file.items.push(Item {
            name,
            attributes,
            kind,
        });
        outcome
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        let name = self.name("an attribute")?;
        let mut arguments = Vec::new();
        if !self.at_end() {
            arguments = self.list('(', "write `#[name(key, key = value)]`", |parser| {
                Ok((parser.expression()?, parser.initializer()?))
            })?;
        }
        Ok(Attribute { name, arguments })
    }

    pub(super) fn annotation(&mut self) -> Parsed<Option<Type>> {
        self.eat(":").then(|| self.ty()).transpose()
    }

    pub(super) fn initializer(&mut self) -> Parsed<Option<Expr>> {
        self.eat("=").then(|| self.expression()).transpose()
    }

    fn constant(&mut self) -> Parsed<ItemKind> {
        let ty = self.annotation()?;
        self.expect("=", "write `const NAME = value`")?;
        let value = self.expression()?;
        self.end_statement()?;
        Ok(ItemKind::Const(ty, value))
    }

    /// The word after `static` is a keyword only if a name follows it.
    fn storage(&mut self) -> Storage {
        let words = [
            ("rom", Storage::Rom),
            ("ram", Storage::Ram),
            ("hram", Storage::Hram),
            ("sram", Storage::Sram),
            ("mmio", Storage::Mmio),
        ];
        let name_follows = matches!(self.second_kind(), Some(Kind::Name | Kind::Register(_)));
        let found = words
            .into_iter()
            .find(|(word, _)| name_follows && self.eat(word));
        found.map_or(Storage::Rom, |(_, storage)| storage)
    }

    fn static_item(&mut self, storage: Storage) -> Parsed<ItemKind> {
        let (ty, value) = (self.annotation()?, self.initializer()?);
        if ty.is_none() && value.is_none() {
            let hint = "write `static NAME = [1, 2]`, or `static ram NAME: u8` \
                        with one of `rom`, `ram`, `hram`, `sram` and `mmio`";
            return Err(self.expected("`:` or `=`", hint));
        }
        self.end_statement()?;
        Ok(ItemKind::Static(Static { storage, ty, value }))
    }

    fn struct_fields(&mut self) -> Parsed<ItemKind> {
        let hint = "write `struct Name { x: u8, y: u8 }`";
        let fields = self.list('{', hint, |parser| {
            let name = parser.field_name()?;
            parser.expect(":", hint)?;
            Ok((name, parser.ty()?))
        });
        fields.map(ItemKind::Struct)
    }

    fn bitbag_fields(&mut self) -> Parsed<ItemKind> {
        let hint = "write `bitbag Name { on: 7, mode: 0-1 }`";
        let bit = |parser: &mut Self| match parser.kind() {
            Some(&Kind::Number(bit)) => Ok((bit, parser.advance()).0),
            _ => Err(parser.expected("the number of a bit", hint)),
        };
        let fields = self.list('{', hint, |parser| {
            let name = parser.field_name()?;
            parser.expect(":", hint)?;
            let start = parser.span();
            let first = bit(parser)?;
            let last = if parser.eat("-") { bit(parser)? } else { first };
            Ok((
                name,
                first.min(last),
                first.max(last),
                parser.span_from(start),
            ))
        });
        fields.map(ItemKind::Bitbag)
    }

    fn function(&mut self) -> Parsed<ItemKind> {
        let hint = "write `fn name(x: u8, y: u8) -> u8 { }`";
        let parameters = self.list('(', hint, |parser| {
            let (register, name) = match parser.kind() {
                Some(&Kind::Register(register)) => {
                    parser.function.register.get_or_insert(parser.span());
                    (Some(register), parser.take_name())
                }
                _ => (None, parser.name("a parameter")?),
            };
            parser.expect(":", hint)?;
            Ok(Parameter {
                name,
                register,
                ty: parser.ty()?,
            })
        })?;
        let result = self.eat("->").then(|| self.output()).transpose()?;
        let body = self.block()?;
        let seen = std::mem::take(&mut self.function);
        Ok(ItemKind::Function(Function {
            parameters,
            result,
            body: (!seen.broken).then_some(body),
            first_register: seen.register,
            first_sp: seen.sp.filter(|_| !seen.declares_sp),
        }))
    }

    fn output(&mut self) -> Parsed<Output> {
        let hint = "a result is a type, a register, or registers such as `(de, hl)`";
        let register = |parser: &mut Self| match parser.kind() {
            Some(&Kind::Register(register)) => {
                let span = parser.advance();
                parser.function.register.get_or_insert(span);
                Ok(register)
            }
            _ => Err(parser.expected("a register", hint)),
        };
        let span = self.span();
        Ok(match self.kind() {
            Some(Kind::Register(_)) => Output::Registers(vec![register(self)?], span),
            Some(Kind::Open('(')) => Output::Registers(self.list('(', hint, register)?, span),
            _ => Output::Type(self.ty()?),
        })
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        let hint = "types look like `u8`, `*Name` and `[u8; 4]`";
        let start = self.span();
        let kind = self.nested(|parser| match parser.kind() {
            Some(Kind::Name) => Ok(TypeKind::Named(parser.take_name().text)),
            Some(Kind::Symbol("*")) => {
                parser.advance();
                Ok(TypeKind::Pointer(Box::new(parser.ty()?)))
            }
            Some(Kind::Open('[')) => parser.inside('[', hint, |parser| {
                let element = Box::new(parser.ty()?);
                parser.expect(";", hint)?;
                let length = (!parser.eat("_"))
                    .then(|| parser.expression())
                    .transpose()?;
                Ok(TypeKind::Array(element, length.map(Box::new)))
            }),
            _ => Err(parser.expected("a type", hint)),
        })?;
        Ok(Type {
            kind,
            span: self.span_from(start),
        })
    }
}
