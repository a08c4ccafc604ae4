//! `tritboy info` for SBTCVM's files.

use std::collections::BTreeSet;

use tritboy_sstnpl::SymbolKind;
use tritboy_ternary::{Disk, Opcode, Rom, Word};

use super::compile::compile;
use super::formats::{parse, parse_vmconf, refuse_empty};
use crate::cli::CompileArgs;
use crate::error::Result;
use crate::files::{Kind, Program};

type Rows = Vec<(&'static str, String)>;

/// The text of `tritboy info`.
pub(crate) fn info(program: Program, args: &CompileArgs) -> Result<String> {
    let Program { path, kind, bytes } = &program;
    refuse_empty(&program)?;
    let rows = match kind {
        Kind::Trom => rom_rows("SBTCVM ROM", &parse(path, bytes, Rom::parse)?),
        Kind::Disk => disk_rows(&parse(path, bytes, Disk::parse)?),
        Kind::Vmconf => vmconf_rows(&program)?,
        _ => source_rows(&program, args)?,
    };
    // Labels and names come from the file, and must not steer the terminal.
    let line = |(key, value): &(&str, String)| {
        format!("{key:<13}{}\n", value.replace(char::is_control, "?"))
    };
    Ok(rows.iter().map(line).collect())
}

fn rom_rows(kind: &str, rom: &Rom) -> Rows {
    use Opcode::{FopSet1, FopSet2, FopSet3, IoRead1, IoRead2, IoWrite1, IoWrite2};
    let io = rom.cells().iter().filter(|cell| {
        matches!(
            Opcode::decode(cell.inst),
            IoRead1 | IoRead2 | IoWrite1 | IoWrite2 | FopSet1 | FopSet2 | FopSet3
        )
    });
    let devices: BTreeSet<&str> = io.filter_map(|cell| device_at(cell.data.get())).collect();
    let cells = rom.cells().len();
    vec![
        ("Kind", kind.to_owned()),
        (
            "Cells",
            format!("{cells} of {} ({} free)", Word::COUNT, Word::COUNT - cells),
        ),
        (
            "Devices",
            if devices.is_empty() {
                "none".to_owned()
            } else {
                Vec::from_iter(devices).join(", ")
            },
        ),
    ]
}

fn device_at(port: i32) -> Option<&'static str> {
    Some(match port {
        4 => "keyboard",
        1..=9 => "TTY",
        50..=61 => "random numbers",
        100..=102 => "disks",
        200..=236 => "sound",
        300..=304 => "mouse",
        500..=527 => "plotter",
        700..=734 => "buffers",
        1000..=1103 => "coprocessor",
        _ => return None,
    })
}

fn disk_rows(disk: &Disk) -> Rows {
    let boots = if disk.file("boot.txe").is_some() {
        "yes"
    } else {
        "no: it has no boot.txe"
    };
    let mut rows = vec![
        ("Kind", "SBTCVM disk".to_owned()),
        ("Label", disk.label().to_owned()),
        ("Boots", boots.to_owned()),
        ("Files", disk.files().len().to_string()),
    ];
    rows.extend(disk.files().iter().map(|file| {
        (
            "",
            format!("{:<24}{:>6} cells", file.name, file.rom.cells().len()),
        )
    }));
    rows
}

fn vmconf_rows(program: &Program) -> Result<Rows> {
    let conf = parse_vmconf(&program.path, &program.bytes)?;
    let [first, second] = conf.disks;
    let start = if conf.coprocessor_runs {
        "running"
    } else {
        "halted"
    };
    let rows = [
        ("Kind", Some("SBTCVM configuration".to_owned())),
        ("Name", conf.name),
        (
            "Main CPU",
            conf.rom.or_else(|| Some("the firmware".to_owned())),
        ),
        (
            "Coprocessor",
            conf.coprocessor_rom.map(|rom| format!("{rom}, {start}")),
        ),
        ("Drive 0", first),
        ("Drive 1", second),
    ];
    Ok(rows
        .into_iter()
        .filter_map(|(key, value)| Some((key, value?)))
        .collect())
}

fn source_rows(source: &Program, args: &CompileArgs) -> Result<Rows> {
    let program = compile(source, args)?.program;
    let kind = if source.kind == Kind::Tasm {
        "SBTCVM assembly"
    } else {
        "SSTNPL source"
    };
    let mut rows = rom_rows(kind, program.rom());
    for (key, kind) in [
        ("Variables", SymbolKind::Variable),
        ("Labels", SymbolKind::Label),
        ("Tables", SymbolKind::Table),
    ] {
        rows.push((
            key,
            program
                .symbols()
                .iter()
                .filter(|symbol| symbol.kind == kind)
                .count()
                .to_string(),
        ));
    }
    rows.extend(
        program
            .markers()
            .iter()
            .map(|(text, address)| ("Marker", format!("{text}: address {address}"))),
    );
    Ok(rows)
}
