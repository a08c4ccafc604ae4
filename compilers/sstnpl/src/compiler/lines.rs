//! From lines to statements: comments, macros, `{ / }` lines and includes.

use std::rc::Rc;

use tritboy_source::FileId;

use super::{Compiler, arguments};
use crate::piece::Piece;
use crate::report::{Parsed, suggest};
use crate::unit::{Include, Item};

/// In a macro's body, the prefix of the module that the macro came from.
const MODULE_PLACEHOLDER: &str = "%mod%";

impl Compiler<'_, '_> {
    pub(super) fn compile_lines(&mut self, file: FileId, text: &str) {
        let lines = || Piece::lines(file, text).map(|line| line.trim_start().without_comment());
        // A macro may be called before the line that defines or imports it.
        for line in lines() {
            let (keyword, argument) = line.first_word();
            let result = match keyword.text {
                _ if self.session.report.is_stopped() => return,
                "def" => self.define_macro(argument),
                "include" => self.import(argument),
                _ => Ok(()),
            };
            self.session.report.check(result);
        }
        for line in lines() {
            let (keyword, argument) = line.first_word();
            let result = match keyword.text {
                _ if self.session.report.is_stopped() => return,
                "" | "def" => Ok(()),
                "include" => {
                    self.place_module(argument);
                    Ok(())
                }
                _ if line.text.starts_with('!') => self.call_macro(line),
                _ => self.split_line(line),
            };
            self.session.report.check(result);
        }
    }

    /// Compiles a line, or each part of a `{ / }` line.
    fn split_line(&mut self, line: Piece) -> Parsed<()> {
        let Some(inside) = line.trim().strip_prefix("{") else {
            return self.part(line);
        };
        let inside = inside.strip_suffix("}").ok_or_else(|| {
            line.error("this line starts with `{` but does not end with `}`")
                .hint("write `{first / second}`")
        })?;
        for part in inside.split(" / ") {
            let result = self.part(part);
            self.session.report.check(result);
        }
        Ok(())
    }

    /// A statement that is a line, a macro's body, or part of either.
    fn part(&mut self, part: Piece) -> Parsed<()> {
        let (keyword, argument) = part.first_word();
        match keyword.text {
            "" => {}
            _ if self.session.report.is_stopped() || part.text.starts_with('#') => {}
            _ if part.text.starts_with(' ') => {
                return Err(part
                    .warning("this statement is left out, because it starts with a space")
                    .hint("remove the extra space"));
            }
            "def" => {
                return Err(part
                    .warning("this `def` is left out")
                    .hint("define a macro on a line of its own"));
            }
            "include" => {
                self.import(argument)?;
                self.place_module(argument);
            }
            _ => self.statement(part),
        }
        Ok(())
    }

    fn define_macro(&mut self, argument: Piece) -> Parsed<()> {
        let (name, body) = argument.first_word();
        self.interface
            .macros
            .insert(arguments::name(name)?.text.to_owned(), body.text.into());
        Ok(())
    }

    fn call_macro(&mut self, line: Piece) -> Parsed<()> {
        let call = line
            .trim()
            .strip_prefix("!")
            .and_then(|call| call.strip_suffix(")")?.split_once('('));
        let (name, list) = call.ok_or_else(|| {
            line.error("this is not a macro call")
                .hint("write `!name(first, second)`, or `!name()`")
        })?;
        let name = name.trim();
        let Some(body) = self.interface.macros.get(name.text).cloned() else {
            let known = self.interface.macros.keys().map(String::as_str);
            let hint = suggest(
                name.text,
                known,
                &format!("define it with `def {} ...`", name.text),
            );
            // Its body might have declared names, or come from a module that is missing.
            self.unit.incomplete = true;
            let is_missing = |(prefix, _)| matches!(self.modules.get(prefix), Some(None));
            return match name.text.split_once('.').is_some_and(is_missing) {
                true => Ok(()),
                false => Err(name
                    .error(format!("there is no macro `{}`", name.text))
                    .hint(hint)),
            };
        };
        if let Some(text) = self.expand(&body, name, list)? {
            self.split_line(Piece {
                text: &text,
                span: line.span,
                expanded: true,
            })?;
        }
        Ok(())
    }

    /// Arguments are put in one after another, so one may hold a later one's placeholder.
    fn expand(&mut self, body: &str, name: Piece, list: Piece) -> Parsed<Option<String>> {
        let arguments: Vec<&str> = list.text.split(',').collect();
        let mut placeholders = Vec::new();
        loop {
            let next = format!("%{}%", placeholders.len());
            if !self.session.spend(body.len() + 1, name.span) {
                return Ok(None);
            }
            if !body.contains(&next) {
                break;
            }
            placeholders.push(next);
        }
        if !list.is_empty() && arguments.len() != placeholders.len() {
            let (name, wanted, given) = (name.text, placeholders.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            let error = list.error(format!(
                "`{name}` takes {wanted} argument{plural}, not {given}"
            ));
            return Err(error.hint("every comma separates two arguments, even in text"));
        }
        let mut text = body.replace(MODULE_PLACEHOLDER, "");
        for (placeholder, argument) in placeholders.iter().zip(arguments) {
            let argument = argument.strip_prefix(' ').unwrap_or(argument);
            let growth = text
                .matches(placeholder)
                .count()
                .saturating_mul(argument.len());
            if !self
                .session
                .spend(growth.saturating_add(text.len() / 8), name.span)
            {
                return Ok(None);
            }
            text = text.replace(placeholder, argument);
        }
        Ok(Some(text))
    }

    /// Loads a module, and makes its macros, constants and tables known under its prefix.
    fn import(&mut self, argument: Piece) -> Parsed<()> {
        let (name, prefix) = include_parts(argument)?;
        if self.modules.contains_key(prefix.text) {
            let message = format!("the prefix `{}` is already in use", prefix.text);
            return Err(prefix
                .error(message)
                .hint("give each copy of a module its own prefix"));
        }
        let loaded = self.session.module(name);
        let module = self.session.report.check(loaded).flatten();
        self.modules.insert(prefix.text.to_owned(), module.clone());
        let Some(module) = module else {
            self.unit.incomplete = true;
            return Ok(());
        };

        /// Roughly what an entry costs to keep, besides its text.
        const ENTRY_BYTES: usize = 64;
        let mut qualify = |name: &str, bytes: usize| {
            let cost = bytes.saturating_add(ENTRY_BYTES + prefix.text.len() + name.len());
            self.session
                .spend(cost, prefix.span)
                .then(|| format!("{}.{name}", prefix.text))
        };
        let nested = format!("{MODULE_PLACEHOLDER}{}.", prefix.text);
        let (ours, theirs) = (&mut self.interface, &module.interface);
        ours.macros
            .extend(theirs.macros.iter().map_while(|(name, body)| {
                let bytes = body.len()
                    + body
                        .matches(MODULE_PLACEHOLDER)
                        .count()
                        .saturating_mul(nested.len());
                Some((
                    qualify(name, bytes)?,
                    Rc::from(body.replace(MODULE_PLACEHOLDER, &nested)),
                ))
            }));
        for (ours, theirs) in [
            (&mut ours.constants, &theirs.constants),
            (&mut ours.table_widths, &theirs.table_widths),
        ] {
            ours.extend(
                theirs
                    .iter()
                    .map_while(|(name, &value)| Some((qualify(name, 0)?, value))),
            );
        }
        Ok(())
    }

    /// Puts an imported module's cells here.
    fn place_module(&mut self, argument: Piece) {
        if let Ok((name, prefix)) = include_parts(argument)
            && let Some(Some(module)) = self.modules.get(prefix.text)
        {
            let (unit, prefix) = (module.unit.clone(), format!("{}.", prefix.text));
            let include = Include {
                unit,
                prefix,
                is_module: true,
                span: name.span,
            };
            self.unit
                .add(Item::Include(include), name.span, &mut self.session.report);
        }
    }
}

fn include_parts(argument: Piece) -> Parsed<(Piece, Piece)> {
    let (name, prefix) = argument.text.rsplit_once(" as ").ok_or_else(|| {
        argument
            .error("a module needs a prefix")
            .hint("write `include NAME as PREFIX`")
    })?;
    Ok((
        argument.part(name).trim(),
        arguments::name(argument.part(prefix))?,
    ))
}
