//! Finding the names and source lines of a Game Boy ROM.

use std::path::Path;

use tritboy_debugger::Symbols;

use crate::error::Result;
use crate::gameboy::Rom;
use crate::{files, output};

/// What a ROM's compiler said of it, or else the `.sym` and `.lines` files beside it.
/// `symbol_file` takes the place of either's labels.
pub(super) fn of_rom(rom: &Rom, symbol_file: Option<&Path>) -> Result<Symbols> {
    let mut symbols = Symbols::default();
    if let Some(path) = symbol_file {
        symbols.add_symbol_file(&files::read_text(path)?);
        if !symbols.has_labels() {
            let path = path.display();
            output::warn(format_args!(
                "{path}: it has no rows such as `01:4000 Label`"
            ));
        }
    } else if let Some(text) = rom.symbols.clone().or_else(|| read_beside(rom, "sym")) {
        symbols.add_symbol_file(&text);
    }
    if let Some(text) = rom.line_map.clone().or_else(|| read_beside(rom, "lines")) {
        symbols.add_line_map(&text, |name| read_source(&rom.path, Path::new(name)));
    }
    Ok(symbols)
}

fn read_beside(rom: &Rom, extension: &str) -> Option<String> {
    let path = files::beside(&rom.path, extension);
    // Beside a program that has just been compiled, the files are another build's.
    let is_compiled = rom.exit.is_some();
    if is_compiled || !path.is_file() {
        return None;
    }
    let text = files::read_text(&path);
    text.map_err(|error| output::warn(error.into_message()))
        .ok()
}

/// Names are as the compiler was given them, and it may have run in another folder.
fn read_source(rom: &Path, name: &Path) -> Option<String> {
    let places = [
        rom.with_file_name(name),
        name.to_owned(),
        rom.with_file_name(name.file_name()?),
    ];
    files::read_text(places.iter().find(|path| path.is_file())?).ok()
}
