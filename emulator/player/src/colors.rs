//! The choices of how a Game Boy's picture is coloured, and their names.

use std::str::FromStr;

/// Four `0RGB` shades, from light to dark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Palette(pub [u32; 4]);

/// How a Game Boy Color's colours are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorMode {
    /// Each five-bit channel, spread over eight bits.
    Raw,
    /// As the console's screen mixes and dims them.
    Corrected,
}

impl FromStr for Palette {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let colour = |text: &str| {
            let digits = text.trim().trim_start_matches('#');
            let valid = digits.len() == 6 && digits.bytes().all(|c| c.is_ascii_hexdigit());
            u32::from_str_radix(digits, 16).ok().filter(|_| valid)
        };
        let shades = match text.to_ascii_lowercase().as_str() {
            "gray" | "grey" => Some([0xFFFFFF, 0xAAAAAA, 0x555555, 0x000000]),
            "green" => Some([0xDCF0C4, 0x8CB868, 0x3C6848, 0x0C1C18]),
            "pocket" => Some([0xC8CCB0, 0x90987C, 0x545C48, 0x1C2018]),
            "light" => Some([0x7CE8CC, 0x48B8A0, 0x207868, 0x043028]),
            _ => (text.split(',').map(colour).collect::<Option<Vec<_>>>())
                .and_then(|shades| shades.try_into().ok()),
        };
        shades.map(Self).ok_or_else(|| {
            format!(
                "unknown palette `{text}`; use green, gray, pocket, light, or four colours such as \
                 e0f8d0,88c070,346856,081820"
            )
        })
    }
}

impl FromStr for ColorMode {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "raw" => Ok(Self::Raw),
            "corrected" => Ok(Self::Corrected),
            _ => Err(format!(
                "unknown colour mode `{text}`; use corrected or raw"
            )),
        }
    }
}
