//! The consoles that can be emulated.

use crate::cartridge::Header;
use std::{fmt, str::FromStr};

/// A console, down to the revision of its CPU where programs can tell the difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// The first Game Boys sold in Japan.
    Dmg0,
    /// The Game Boy (CPU DMG A, B or C).
    Dmg,
    /// The Game Boy Pocket.
    Mgb,
    /// The Super Game Boy.
    Sgb,
    /// The Super Game Boy 2.
    Sgb2,
    /// The Game Boy Color with CPU CGB C.
    CgbC,
    /// The Game Boy Color with CPU CGB E.
    Cgb,
    /// The Game Boy Advance.
    Agb,
}

impl Model {
    /// Every model, oldest first within each family.
    pub const ALL: &'static [Model] = &[
        Self::Dmg0,
        Self::Dmg,
        Self::Mgb,
        Self::Sgb,
        Self::Sgb2,
        Self::CgbC,
        Self::Cgb,
        Self::Agb,
    ];

    /// The console that a game was made for: a CGB if it has colour, else a DMG.
    pub fn for_header(header: &Header) -> Self {
        if header.supports_color() {
            Self::Cgb
        } else {
            Self::Dmg
        }
    }

    /// The name used on the command line and in manifests.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dmg0 => "dmg0",
            Self::Dmg => "dmg",
            Self::Mgb => "mgb",
            Self::Sgb => "sgb",
            Self::Sgb2 => "sgb2",
            Self::CgbC => "cgb-c",
            Self::Cgb => "cgb",
            Self::Agb => "agb",
        }
    }

    /// Whether this is Game Boy Color hardware, whatever the cartridge makes of it.
    pub fn is_color(self) -> bool {
        matches!(self, Self::CgbC | Self::Cgb | Self::Agb)
    }

    /// Whether this is a Super Game Boy.
    pub fn is_super(self) -> bool {
        matches!(self, Self::Sgb | Self::Sgb2)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is no [`Model`]'s.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown model `{0}`; the models are dmg0, dmg, mgb, sgb, sgb2, cgb-c, cgb and agb")]
pub struct UnknownModel(String);

impl FromStr for Model {
    type Err = UnknownModel;

    fn from_str(name: &str) -> Result<Self, UnknownModel> {
        let named = |model: &Self| model.name().eq_ignore_ascii_case(name);
        let found = Self::ALL.iter().copied().find(named);
        found.ok_or_else(|| UnknownModel(name.to_owned()))
    }
}
