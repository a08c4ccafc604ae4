//! `#[...]` on items.

use tritboy_source::{Diagnostic, closest};

use super::{Checker, Meaning};
use crate::hir::{ExprKind, FIRST_INTERRUPT_VECTOR, FunctionId, Inline, Scope, StaticId, Storage};
use crate::syntax::ast::{self, Attribute};

const ATTRIBUTES: [(&str, &str); 9] = [
    ("location", "an `mmio` static"),
    ("align", "a `rom` or `ram` static"),
    ("bank", "a `rom` static"),
    ("irq_fn", "a function other than `main`"),
    ("rst_fn", "a function other than `main`"),
    ("hram", "a function of register code"),
    ("inline", "a function"),
    ("no_std", "`fn main`"),
    ("cart", "`fn main`"),
];
const INTERRUPTS: [&str; 5] = ["vblank", "stat", "timer", "serial", "joypad"];
const TITLE_BYTES: usize = 15;

fn word(expr: &ast::Expr) -> &str {
    match &expr.kind {
        ast::ExprKind::Name(name) => name,
        _ => "",
    }
}

impl Checker<'_> {
    pub(super) fn attributes(&mut self, item: &ast::Item, meaning: &Meaning) {
        let is_main = self.scope == Scope::Program && &*item.name.text == "main";
        let storage = match &item.kind {
            ast::ItemKind::Static(it) => Some(it.storage),
            ast::ItemKind::Broken => return,
            _ => None,
        };
        for attribute in &item.attributes {
            match (&*attribute.name.text, meaning, storage) {
                ("location", &Meaning::Static(id), Some(Storage::Mmio)) => {
                    self.location(attribute, id)
                }
                ("align", &Meaning::Static(id), Some(Storage::Rom | Storage::Ram)) => {
                    self.align(attribute, id)
                }
                ("bank", &Meaning::Static(id), Some(Storage::Rom)) => {
                    let bank = self.sole_number(attribute, 0..=255, "a ROM bank");
                    self.program.statics[id.0].bank = bank.map(|bank| bank as usize);
                }
                ("irq_fn" | "rst_fn", &Meaning::Function(id), _) if !is_main => {
                    self.vector(attribute, id)
                }
                ("hram", &Meaning::Function(id), _)
                    if self.program.functions[id.0].signature.registers.is_some() =>
                {
                    self.program.functions[id.0].in_hram = true;
                }
                ("inline", &Meaning::Function(id), _) => self.inline(attribute, id),
                ("no_std", Meaning::Function(_), _) if is_main => {}
                ("cart", Meaning::Function(_), _) if is_main => self.cart(attribute),
                _ => self.misplaced(&attribute.name),
            }
        }
        if storage == Some(Storage::Mmio)
            && !item
                .attributes
                .iter()
                .any(|it| &*it.name.text == "location")
        {
            self.error(
                item.name.span,
                "an `mmio` static needs an address",
                "put `#[location($FF40)]` before it",
            );
        }
    }

    fn misplaced(&mut self, name: &ast::Name) {
        let text = &name.text;
        if let Some((_, owner)) = ATTRIBUTES.iter().find(|it| it.0 == &**text) {
            self.error(
                name.span,
                format!("`#[{text}]` does not belong on this item"),
                format!("it goes on {owner}"),
            );
            return;
        }
        let names = ATTRIBUTES.map(|it| it.0);
        let hint = match closest(text, names) {
            Some(other) => format!("did you mean `{other}`?"),
            None => format!("the attributes are {}", names.join(", ")),
        };
        self.error(name.span, format!("unknown attribute `{text}`"), hint);
    }

    fn sole_argument<'e>(&mut self, attribute: &'e Attribute, what: &str) -> Option<&'e ast::Expr> {
        if let [(argument, None)] = &attribute.arguments[..] {
            return Some(argument);
        }
        let name = &attribute.name;
        self.error(
            name.span,
            format!("`#[{}]` takes one argument", name.text),
            format!("give {what} in parentheses"),
        );
        None
    }

    fn sole_number(
        &mut self,
        attribute: &Attribute,
        range: std::ops::RangeInclusive<i64>,
        what: &str,
    ) -> Option<i64> {
        let argument = self.sole_argument(attribute, what)?;
        self.number(argument, range, what)
    }

    fn location(&mut self, attribute: &Attribute, id: StaticId) {
        let last = 0x1_0000 - self.program.statics[id.0].size.max(1) as i64;
        let address = self.sole_number(attribute, 0..=last, "this static's address");
        self.program.statics[id.0].location = address.unwrap_or(0) as u16;
    }

    fn align(&mut self, attribute: &Attribute, id: StaticId) {
        let align = self
            .sole_number(attribute, 1..=4096, "an alignment")
            .unwrap_or(1) as usize;
        if !align.is_power_of_two() {
            self.error(
                attribute.name.span,
                format!("{align} is not a power of two"),
                "write, say, `#[align(256)]`",
            );
        }
        self.program.statics[id.0].align = align;
    }

    fn inline(&mut self, attribute: &Attribute, id: FunctionId) {
        self.program.functions[id.0].inline = match &attribute.arguments[..] {
            [] => Inline::Always,
            [(mode, None)] if word(mode) == "always" => Inline::Always,
            [(mode, None)] if word(mode) == "never" => Inline::Never,
            _ => {
                self.error(
                    attribute.name.span,
                    "unknown kind of inlining",
                    "write `#[inline(always)]` or `#[inline(never)]`",
                );
                Inline::Auto
            }
        };
    }

    fn vector(&mut self, attribute: &Attribute, id: FunctionId) {
        let Some(argument) = self.sole_argument(attribute, "the vector") else {
            return;
        };
        let vector = if &*attribute.name.text == "rst_fn" {
            let Some(vector) = self.restart_vector(argument) else {
                return;
            };
            u16::from(vector)
        } else {
            let Some(index) = INTERRUPTS.iter().position(|&name| name == word(argument)) else {
                self.error(
                    argument.span,
                    "unknown interrupt",
                    format!("the interrupts are {}", INTERRUPTS.join(", ")),
                );
                return;
            };
            let function = &self.program.functions[id.0];
            if !function.signature.parameters.is_empty()
                || function.signature.result != crate::types::Type::Unit
            {
                self.error(
                    function.span,
                    "an interrupt handler has no parameters and no result",
                    "share values through a `static ram`",
                );
            }
            FIRST_INTERRUPT_VECTOR + 8 * index as u16
        };
        if let Some(&(_, other)) = self.program.vectors.iter().find(|it| it.0 == vector) {
            self.diagnostics.push(
                Diagnostic::error(format!(
                    "`{}` has two handlers",
                    self.sources.slice(argument.span)
                ))
                .label(argument.span, "the second")
                .label(self.program.functions[other.0].span, "the first")
                .hint("keep one handler, and have it call the other function"),
            );
            return;
        }
        self.program.vectors.push((vector, id));
    }

    pub(super) fn restart_vector(&mut self, argument: &ast::Expr) -> Option<u8> {
        let vector = self.number(argument, 0..=0x38, "a restart vector")?;
        if vector % 8 != 0 {
            self.error(
                argument.span,
                format!("{vector} is not a restart vector"),
                "the vectors are $00, $08 and so on up to $38",
            );
        }
        Some(vector as u8)
    }

    fn cart(&mut self, attribute: &Attribute) {
        for (key, value) in &attribute.arguments {
            match (word(key), value) {
                ("title", Some(title)) => self.title(title),
                ("", None) if matches!(key.kind, ast::ExprKind::Text(_)) => self.title(key),
                ("gbc_compatible", None) => self.program.cartridge.colour_flag |= 0x80,
                ("gbc_only", None) => self.program.cartridge.colour_flag |= 0xC0,
                ("battery", None) => self.program.cartridge.battery = true,
                ("ram_banks", Some(count)) => {
                    self.program.cartridge.ram_banks =
                        self.number(count, 0..=16, "the number of RAM banks")
                            .unwrap_or(0) as usize;
                }
                ("rom_banks", Some(count)) => {
                    self.program.cartridge.rom_banks =
                        self.number(count, 2..=256, "the number of ROM banks")
                            .unwrap_or(0) as usize;
                }
                _ => {
                    let hint = "the settings are `title = \"NAME\"`, `gbc_compatible`, `gbc_only`, `battery`, \
                                `ram_banks = N` and `rom_banks = N`";
                    self.error(key.span, "unknown cartridge setting", hint);
                }
            }
        }
    }

    fn title(&mut self, title: &ast::Expr) {
        match self.expr(title, None).kind {
            ExprKind::Data(data)
                if data.bytes.len() <= TITLE_BYTES
                    && data.bytes.iter().all(|c| (b' '..=b'~').contains(c)) =>
            {
                self.program.cartridge.title = data.bytes.clone();
            }
            ExprKind::Error => {}
            _ => {
                let hint = format!("a title is text of at most {TITLE_BYTES} ASCII characters");
                self.error(title.span, "this title does not fit the header", hint);
            }
        }
    }
}
