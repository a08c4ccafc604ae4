//! Finds what a file includes: SSTNPL modules, assembly and namespaces, ours or the user's.

use std::rc::Rc;

use tritboy_source::{Diagnostic, FileId};
use tritboy_ternary::{Word, port};

use crate::piece::Piece;
use crate::report::Parsed;
use crate::session::{Language, Session, stem};
use crate::unit::{Interface, Namespace, Unit};
use crate::value;

/// Our standard modules. A file that the loader finds is used in preference.
const STANDARD_MODULES: [(&str, &str); 4] = [
    ("flocklib", include_str!("../std/flocklib.stnp")),
    ("gettriads", include_str!("../std/gettriads.stnp")),
    ("mergetriads", include_str!("../std/mergetriads.stnp")),
    ("strmacro", include_str!("../std/strmacro.stnp")),
];

/// The rest of upstream's standard library.
const UPSTREAM_ONLY: [&str; 12] = [
    "binrle",
    "comprompt",
    "cprle",
    "dosargs",
    "doslib",
    "flock",
    "musicengine",
    "plrle",
    "plrle_noalpha",
    "rgbadd",
    "segment",
    "vdishell",
];

/// An SSTNPL module, from its source or from upstream's build products.
#[derive(Clone)]
pub(crate) struct Module {
    pub(crate) unit: Rc<Unit>,
    pub(crate) interface: Rc<Interface>,
}

fn not_found(name: Piece, extension: &str) -> Diagnostic {
    let stem = stem(name.text, extension);
    let error = name.error(format!("cannot find `{stem}.{extension}`"));
    if UPSTREAM_ONLY.contains(&stem) {
        error
            .note("it is part of SBTCVM's standard library, which does not come with Tritboy")
            .hint("use `--lib DIR` to name a copy of SBTCVM-Gen2-9")
    } else {
        error.hint("put it beside this file, or use `--lib DIR` to name the SBTCVM installation that has it")
    }
}

impl Session<'_> {
    /// The assembly that `include;` names. `Ok(None)` means that an error has been reported.
    pub(crate) fn assembly(&mut self, name: Piece) -> Parsed<Option<Rc<Unit>>> {
        let file = self
            .find(name, "tas0")?
            .ok_or_else(|| not_found(name, "tas0"))?;
        Ok(self.unit(file, Language::Assembly, Some(name)))
    }

    /// The module that `include` names. `Ok(None)` means that an error has been reported.
    pub(crate) fn module(&mut self, name: Piece) -> Parsed<Option<Module>> {
        let source = self.find(name, "stnp")?;
        if source.is_none()
            && let Some(manifest) = self.find(name, "stnpmfs")?
        {
            let interface = Rc::new(self.manifest(manifest));
            return Ok(self.assembly(name)?.map(|unit| Module { unit, interface }));
        }
        let file = source
            .or_else(|| self.standard_module(name))
            .ok_or_else(|| not_found(name, "stnp"))?;
        let unit = self.unit(file, Language::Sstnpl, Some(name));
        Ok(unit.map(|unit| Module {
            interface: unit.interface.clone(),
            unit,
        }))
    }

    fn standard_module(&mut self, name: Piece) -> Option<FileId> {
        let (name, text) = STANDARD_MODULES
            .iter()
            .find(|(known, _)| *known == stem(name.text, "stnp"))?;
        self.add(&format!("<std>/{name}.stnp"), text.as_bytes())
            .ok()
    }

    /// Reads the `.stnpmfs` that upstream's compiler writes for a module.
    fn manifest(&mut self, file: FileId) -> Interface {
        let mut interface = Interface::default();
        let text = self.text(file).unwrap_or_default();
        for line in Piece::lines(file, &text) {
            let (kind, rest) = line.cut(|c| c == ';');
            let (name, rest) = rest.cut(|c| c == ';');
            let name = name.text.to_owned();
            match kind.text {
                "macro" => drop(interface.macros.insert(name, rest.text.into())),
                "const" => {
                    let value = self.report.check(value::assembly_number(rest));
                    interface.constants.extend(value.map(|value| (name, value)));
                }
                "table" => {
                    let width = self.report.check(value::decimal(rest.cut(|c| c == ';').0));
                    interface
                        .table_widths
                        .extend(width.map(|width| (name, width)));
                }
                _ => {}
            }
        }
        interface
    }

    /// The namespace that `head-nspin` names.
    pub(crate) fn namespace(&mut self, name: Piece) -> Parsed<Namespace> {
        let file = self.find(name, "nsp")?;
        if file.is_none() && stem(name.text, "nsp") != "stdnsp" {
            return Err(not_found(name, "nsp"));
        }
        Ok(self.read_namespace(file))
    }

    /// The symbols of a `.nsp` file, or with no file, our `stdnsp`.
    pub(crate) fn read_namespace(&mut self, file: Option<FileId>) -> Namespace {
        if let Some(namespace) = self.namespaces.get(&file) {
            return namespace.clone();
        }
        let namespace: Namespace = match file {
            None => {
                let modes = [
                    ("ga.mode.tty".to_owned(), 0),
                    ("ga.mode.plotter".to_owned(), 30),
                ];
                port::names()
                    .chain(modes)
                    .map(|(name, value)| (name.into(), Word::wrapping(value)))
                    .collect()
            }
            Some(file) => {
                let text = self.text(file).unwrap_or_default();
                let lines = Piece::lines(file, &text).map(Piece::trim);
                let entries = lines.filter(|line| !line.is_empty() && !line.text.starts_with('#'));
                entries
                    .filter_map(|line| self.report.check(namespace_entry(line)))
                    .collect()
            }
        };
        self.namespaces.insert(file, namespace.clone());
        namespace
    }
}

fn namespace_entry(line: Piece) -> Parsed<(Rc<str>, Word)> {
    let (name, value) = line.split_once(';').ok_or_else(|| {
        line.error("this is not a namespace entry")
            .hint("each line is `name;decimal`")
    })?;
    Ok((name.text.into(), value::decimal(value)?))
}
