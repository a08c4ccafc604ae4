//! Telling what a file is.

use std::path::Path;

/// What a file holds. `--lang` takes these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Kind {
    /// A Game Boy ROM
    #[value(name = "gameboy", aliases = ["gb", "gbc", "sgb"])]
    GameBoyRom,
    /// An SBTCVM ROM
    Trom,
    /// An SBTCVM disk
    #[value(name = "tdsk1")]
    Disk,
    /// An SBTCVM configuration
    Vmconf,
    /// Yagbas source
    #[value(alias = "yag")]
    Yagbas,
    /// SSTNPL source
    #[value(alias = "stnp")]
    Sstnpl,
    /// SBTCVM assembly
    Tasm,
    /// NASBT source
    #[value(alias = "nsbt")]
    Nasbt,
    /// shift source
    Shift,
    /// @yBASIC source
    #[value(name = "snailbasic", aliases = ["snail", "@ybasic", "ybasic"])]
    Snail,
    /// @yBASIC in its punctuation-only form
    #[value(name = "sb", alias = "smilebasic")]
    SmileBasic,
}

const EXTENSIONS: [(&str, Kind); 14] = [
    ("gb", Kind::GameBoyRom),
    ("gbc", Kind::GameBoyRom),
    ("sgb", Kind::GameBoyRom),
    ("trom", Kind::Trom),
    ("tdsk1", Kind::Disk),
    ("vmconf", Kind::Vmconf),
    ("yag", Kind::Yagbas),
    ("stnp", Kind::Sstnpl),
    ("tasm", Kind::Tasm),
    ("nasbt", Kind::Nasbt),
    ("nsbt", Kind::Nasbt),
    ("shift", Kind::Shift),
    ("snail", Kind::Snail),
    ("sb", Kind::SmileBasic),
];

impl Kind {
    /// The kind that a name's extension stands for, in any letter case.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        EXTENSIONS
            .iter()
            .find(|(extension, _)| has_extension(path, extension))
            .map(|&(_, kind)| kind)
    }

    /// Every known extension, for messages.
    pub(super) fn extensions() -> String {
        EXTENSIONS
            .map(|(extension, _)| format!(".{extension}"))
            .join(" ")
    }
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Names the files that lie beside a program and are given in its place.
pub(super) fn companion(path: &Path) -> Option<&'static str> {
    const COMPANIONS: [(&str, &str); 4] = [
        ("sav", "a battery save; give its ROM, which finds it"),
        (
            "state",
            "a save state; give its ROM, and this with --load-state",
        ),
        ("sym", "a symbol file; give its ROM to `tritboy debug`"),
        ("tsv", "a manifest; give it to `tritboy test`"),
    ];
    let found = COMPANIONS.iter().find(|(it, _)| has_extension(path, it));
    found.map(|&(_, what)| what)
}

/// Names the files that people most often mistake for something that we run.
pub(super) fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    const ADVANCE_LOGO: &[u8] = &[0x24, 0xFF, 0xAE, 0x51, 0x69, 0x9A, 0xA2, 0x21];
    const SIGNATURES: [(usize, &[u8], &str); 15] = [
        (4, ADVANCE_LOGO, "a Game Boy Advance ROM"),
        (0xC0, ADVANCE_LOGO, "a Nintendo DS ROM"),
        (0, b"NES\x1A", "an NES ROM"),
        (0, b"GBS\x01", "a GBS music file"),
        (0, b"7z\xBC\xAF\x27\x1C", "a 7z archive (unpack it first)"),
        (0, b"Rar!\x1A\x07", "a RAR archive (unpack it first)"),
        (0, b"\xFD7zXZ\0", "an xz archive (unpack it first)"),
        (257, b"ustar", "a tar archive (unpack it first)"),
        (0, b"\x89PNG\r\n", "a PNG picture"),
        (0, b"\x7FELF", "a program for this computer"),
        (0, b"PATCH", "an IPS patch (give it with --patch)"),
        (0, b"BPS1", "a BPS patch (give it with --patch)"),
        (0, b"<!DOCTYPE html", "a web page"),
        (0, b"<!doctype html", "a web page"),
        (0, b"version https://git-lfs", "a Git LFS pointer"),
    ];
    SIGNATURES
        .iter()
        .find(|(offset, signature, _)| {
            bytes
                .get(*offset..)
                .is_some_and(|rest| rest.starts_with(signature))
        })
        .map(|&(_, _, name)| name)
}
