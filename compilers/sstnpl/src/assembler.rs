//! Assembly, a line at a time: `keyword;operand;label`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use tritboy_source::{Diagnostic, FileId};
use tritboy_ternary::{Opcode, Word, mnemonics};

use crate::piece::Piece;
use crate::report::{Parsed, suggest};
use crate::session::Session;
use crate::unit::{Include, Item, Operand, Role, Unit};
use crate::value;

/// Each instruction's opcode, and its operand if its name gives one.
static INSTRUCTIONS: LazyLock<BTreeMap<String, (Opcode, Option<Word>)>> = LazyLock::new(|| {
    mnemonics()
        .map(|(name, opcode, operand)| (name, (opcode, operand)))
        .collect()
});

const DIRECTIVES: [&str; 5] = ["raw", "zerosize", "marker", "include", "includeas"];
const HEADERS: [&str; 5] = [
    "head-nspin",
    "head-nspout",
    "head-rname",
    "head-nspname",
    "head-mode",
];

pub(crate) fn assemble(session: &mut Session, file: FileId, text: &str) -> Unit {
    let mut unit = Unit::default();
    for line in Piece::lines(file, text) {
        if session.report.is_stopped() {
            break;
        }
        assemble_line(session, &mut unit, line.without_comment());
    }
    unit
}

/// Adds a line that has no comment to a unit.
pub(crate) fn assemble_line(session: &mut Session, unit: &mut Unit, line: Piece) {
    let result = match line.text.starts_with("head-") {
        true => header(session, unit, line),
        false => statement(session, unit, line),
    };
    session.report.check(result);
}

fn statement(session: &mut Session, unit: &mut Unit, line: Piece) -> Parsed<()> {
    let (keyword, rest) = line.cut(|c| c == ';');
    let (argument, rest) = rest.cut(|c| c == ';');
    let (label, _) = rest.cut(|c| c == ';');

    let instruction = INSTRUCTIONS.get(keyword.text);
    if instruction.is_none()
        && !DIRECTIVES.contains(&keyword.text)
        && !keyword.text.starts_with("v>")
    {
        let content = line.text.trim_start();
        return if content.is_empty() || content.starts_with('#') || !session.report.wants_warnings()
        {
            Ok(())
        } else {
            Err(dropped(keyword))
        };
    }
    if !label.is_empty() {
        let item = Item::Label(label.text.into(), label.span);
        unit.add(item, line.span, &mut session.report);
    }

    let cell = |inst, data| Item::Cell {
        inst,
        data,
        role: Role::Assembly,
        span: line.span,
    };
    let item = match (instruction, keyword.text) {
        (Some(&(opcode, Some(fixed))), _) => cell(opcode.encode().into(), fixed.into()),
        (Some(&(opcode, None)), _) => cell(opcode.encode().into(), operand(argument)?),
        (_, "raw") => {
            let (inst, data) = argument.split_once(',').ok_or_else(|| {
                argument
                    .error("`raw` needs both halves of its cell")
                    .hint("write `raw;INST,DATA`")
            })?;
            Item::Cell {
                inst: operand(inst)?,
                data: operand(data)?,
                role: Role::Data,
                span: line.span,
            }
        }
        (_, "zerosize") => return Ok(()),
        (_, "marker") => Item::Marker(argument.text.to_owned()),
        (_, "include" | "includeas") => {
            let included = include(session, keyword, argument);
            unit.incomplete |= !matches!(included, Ok(Some(_)));
            let Some(included) = included? else {
                return Ok(());
            };
            Item::Include(included)
        }
        _ => Item::Constant(
            keyword.text["v>".len()..].into(),
            operand(argument)?,
            keyword.span,
        ),
    };
    unit.add(item, line.span, &mut session.report);
    Ok(())
}

fn operand(piece: Piece) -> Parsed<Operand> {
    Ok(match piece.text.strip_prefix('>') {
        Some(name) => Operand::Symbol(name.into(), piece.span),
        None => value::assembly_number(piece)?.into(),
    })
}

fn include(session: &mut Session, keyword: Piece, argument: Piece) -> Parsed<Option<Include>> {
    let (name, prefix) = match (keyword.text, argument.split_once(',')) {
        ("include", _) => (argument, String::new()),
        (_, Some((name, prefix))) => (name, format!("{}.", prefix.text)),
        _ => {
            return Err(argument
                .error("`includeas` needs a prefix")
                .hint("write `includeas;FILE,PREFIX`"));
        }
    };
    Ok(session.assembly(name)?.map(|unit| Include {
        unit,
        prefix,
        is_module: false,
        span: name.span,
    }))
}

/// Upstream skips a line whose keyword it does not know, and ROMs must match, so we do too.
fn dropped(keyword: Piece) -> Diagnostic {
    let known = || INSTRUCTIONS.keys().map(String::as_str).chain(DIRECTIVES);
    let word = keyword.text.trim();
    let hint = if word.contains('|') {
        "separate the fields with `;`".to_owned()
    } else if known().any(|name| name == word)
        || word.starts_with("v>")
        || word.starts_with("head-")
    {
        "remove the spaces around it: assembly is not indented, and a space before `#` counts"
            .to_owned()
    } else {
        suggest(
            word,
            known(),
            "a line is `keyword;operand;label`, and a comment starts with `#`",
        )
    };
    keyword
        .warning(format!(
            "`{}` is not an instruction, so this line is left out",
            keyword.text
        ))
        .hint(hint)
}

fn header(session: &mut Session, unit: &mut Unit, line: Piece) -> Parsed<()> {
    let (key, value) = line.cut(|c| c == '=');
    let value = value.trim();
    let file_name = || {
        let allowed = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
        match !value.is_empty() && value.text.chars().all(allowed) {
            true => Ok(Some(value.text.to_owned())),
            false => Err(value
                .error("this cannot be a file's name")
                .hint("use letters, digits, `_` and `-`")),
        }
    };
    match (key.text, value.text) {
        ("head-nspin", _) => {
            let namespace = session.namespace(value);
            unit.incomplete |= namespace.is_err();
            unit.namespaces.push(namespace?);
        }
        ("head-nspout", setting) => unit.header.writes_namespace = setting == "1",
        ("head-rname", _) => unit.header.rom_name = file_name()?,
        ("head-nspname", _) => unit.header.namespace_name = file_name()?,
        ("head-mode", mode @ ("trom" | "vars")) => unit.header.omits_rom = mode == "vars",
        ("head-mode", mode) => {
            return Err(value
                .error(format!("`{mode}` is not a mode"))
                .hint("the modes are `trom` and `vars`"));
        }
        (unknown, _) => {
            let hint = suggest(
                unknown,
                HEADERS,
                &format!("the headers are {}", HEADERS.join(", ")),
            );
            return Err(key
                .warning(format!(
                    "`{unknown}` is not a header, so this line is left out"
                ))
                .hint(hint));
        }
    }
    Ok(())
}
