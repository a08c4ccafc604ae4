//! The settings file. `settings.toml`, beside this file, is both its defaults and its template.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::str::FromStr;

use etcetera::BaseStrategy;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::input::{Action, Bindings, Control, Device, Hotkey};
use crate::script::parse_button;
use crate::{Buttons, ColorMode, LineError, Palette};

/// The user's choices, parsed from the text of a settings file.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The window's first size, as a multiple of the Game Boy's.
    pub scale: usize,
    /// The shades of a Game Boy without colour.
    pub palette: Palette,
    /// How a Game Boy Color's colours are shown.
    pub color: ColorMode,
    /// Lets a game see left with right, and up with down.
    pub allow_opposites: bool,
    /// From 0 to 100.
    pub(crate) volume: usize,
    /// 0 for no limit.
    pub(crate) fast_forward_speed: usize,
    pub(crate) bindings: Bindings,
}

impl Default for Settings {
    fn default() -> Self {
        let mut settings = Self {
            scale: 0,
            palette: Palette([0; 4]),
            color: ColorMode::Raw,
            allow_opposites: false,
            volume: 0,
            fast_forward_speed: 0,
            bindings: Bindings::default(),
        };
        (settings.apply(Self::TEMPLATE)).expect("the default settings are valid");
        settings.bindings.become_defaults();
        settings
    }
}

impl FromStr for Settings {
    type Err = LineError;

    fn from_str(text: &str) -> Result<Self, LineError> {
        let mut settings = Self::default();
        settings.apply(text).map_err(|(span, cause)| {
            let before = text.bytes().take(span.start);
            let line = before.filter(|&byte| byte == b'\n').count() + 1;
            LineError { line, cause }
        })?;
        Ok(settings)
    }
}

/// Where in the text a mistake is, and what it is.
type Mistake = (Range<usize>, String);
type Value<'a> = Spanned<DeValue<'a>>;

const NAMES: [&str; 9] = [
    "scale",
    "volume",
    "fast_forward_speed",
    "palette",
    "color",
    "allow_opposites",
    "keys",
    "keys2",
    "pad",
];

impl Settings {
    /// A settings file that spells out every default.
    pub const TEMPLATE: &str = include_str!("settings.toml");

    /// Where the user's settings file is, whether or not it exists.
    pub fn path() -> Option<PathBuf> {
        let folders = etcetera::choose_base_strategy().ok()?;
        Some(folders.config_dir().join("tritboy").join("settings.toml"))
    }

    fn apply(&mut self, text: &str) -> Result<(), Mistake> {
        let table = DeTable::parse(text).map_err(|error| syntax_error(text, &error))?;
        for (name, value) in table.get_ref() {
            match name.get_ref().as_ref() {
                "scale" => self.scale = number(value, 1..=16)?,
                "volume" => self.volume = number(value, 0..=100)?,
                "fast_forward_speed" => self.fast_forward_speed = number(value, 0..=1000)?,
                "palette" => self.palette = word(value, str::parse)?,
                "color" => self.color = word(value, str::parse)?,
                "allow_opposites" => {
                    self.allow_opposites = (value.get_ref().as_bool())
                        .ok_or_else(|| (value.span(), "expected true or false".into()))?;
                }
                "keys" => self.bind(Device::Keys { player: 0 }, value)?,
                "keys2" => self.bind(Device::Keys { player: 1 }, value)?,
                "pad" => self.bind(Device::Pad, value)?,
                other => return Err((name.span(), unknown("setting", other, NAMES))),
            }
        }
        Ok(())
    }

    fn bind(&mut self, device: Device, table: &Value<'_>) -> Result<(), Mistake> {
        let entries = (table.get_ref().as_table())
            .ok_or_else(|| (table.span(), "expected a table, such as [keys]".into()))?;
        for (name, value) in entries {
            let action = parse_action(name.get_ref()).map_err(|cause| (name.span(), cause))?;
            let names = match value.get_ref().as_array() {
                Some(list) => list.iter().collect(),
                None => vec![value],
            };
            let control = |name| word(name, |name| parse_control(device, name));
            let controls: Vec<_> = names.into_iter().map(control).collect::<Result<_, _>>()?;
            self.bindings.rebind(device, action, &controls);
        }
        Ok(())
    }
}

/// Text from a web page or a word processor has characters that only look like TOML's.
fn syntax_error(text: &str, error: &toml::de::Error) -> Mistake {
    let span = error.span().unwrap_or_default();
    let (before, after) = text.split_at_checked(span.start).unwrap_or_default();
    let line_start = before.rsplit('\n').next().unwrap_or_default();
    let line_end = after.split(['\n', '#']).next().unwrap_or_default();
    let has = |wanted: &[char]| line_start.contains(wanted) || line_end.contains(wanted);
    let cause = if has(&['\u{A0}']) {
        "this line has a no-break space; type an ordinary one"
    } else if has(&['“', '”', '„', '‘', '’']) {
        "this line has curly quotes; type straight ones"
    } else {
        error.message()
    };
    (span, cause.to_owned())
}

fn number(value: &Value<'_>, range: RangeInclusive<usize>) -> Result<usize, Mistake> {
    let integer = value.get_ref().as_integer();
    let number = integer.and_then(|n| usize::from_str_radix(n.as_str(), n.radix()).ok());
    number.filter(|n| range.contains(n)).ok_or_else(|| {
        let (least, most) = range.into_inner();
        let cause = format!("expected a whole number from {least} to {most}");
        (value.span(), cause)
    })
}

fn word<T>(value: &Value<'_>, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, Mistake> {
    let text = value.get_ref().as_str();
    let parsed = text.map_or_else(|| Err("expected a name in quotes".into()), parse);
    parsed.map_err(|cause| (value.span(), cause))
}

fn parse_action(name: &str) -> Result<Action, String> {
    if let Some(&(hotkey, ..)) = Hotkey::ALL.iter().find(|(_, own, _)| *own == name) {
        return Ok(Action::Hotkey(hotkey));
    }
    let buttons = name.split('+').map(|name| parse_button(name.trim()));
    let buttons: Result<Buttons, _> = buttons.collect();
    buttons.map(Action::Press).map_err(|_| {
        let buttons = ["a", "b", "start", "select", "up", "down", "left", "right"];
        let hotkeys = Hotkey::ALL.map(|(_, name, _)| name);
        unknown("action", name, buttons.into_iter().chain(hotkeys))
    })
}

fn parse_control(device: Device, name: &str) -> Result<Control, String> {
    Control::named(device, name).ok_or_else(|| {
        let names: Vec<_> = (Control::all(device).into_iter().map(Control::name)).collect();
        let what = match device {
            Device::Pad => "pad control",
            Device::Keys { .. } => "key",
        };
        unknown(what, name, names.iter().map(String::as_str))
    })
}

fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    match tritboy_source::closest(name, known.iter().copied()) {
        Some(meant) => format!("unknown {what} `{name}`; did you mean `{meant}`?"),
        None => format!("unknown {what} `{name}`; use one of {}", known.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typo_names_its_line() {
        for (text, start) in [
            (
                "scale = 2\nvolme = 3",
                "2: unknown setting `volme`; did you mean `volume`?",
            ),
            ("\n\nscale = 0", "3: expected a whole number from 1 to 16"),
            (
                "[keys]\na = \"X\"\nb = [\n\"Entr\"]",
                "4: unknown key `Entr`",
            ),
            ("[pad]\npuase = \"Start\"", "2: unknown action `puase`"),
            ("palette = \"fff,aaa\"", "1: unknown palette"),
            ("# fine\ncolor = raw", "2: string values must be quoted"),
            ("\nscale =\u{A0}2", "2: this line has a no-break space"),
            ("\ncolor = “raw”", "2: this line has curly quotes"),
        ] {
            let error = text.parse::<Settings>().unwrap_err().to_string();
            assert!(error.starts_with(start), "{error}");
        }
    }

    #[test]
    fn what_is_left_out_keeps_its_default() {
        let settings: Settings = "palette = \"#ffffff, 00ff00,0000ff,000000\""
            .parse()
            .unwrap();
        let palette = Palette([0xFFFFFF, 0x00FF00, 0x0000FF, 0]);
        assert_eq!(
            settings,
            Settings {
                palette,
                ..Settings::default()
            }
        );
        assert_eq!((settings.scale, settings.volume), (4, 100));
    }
}
