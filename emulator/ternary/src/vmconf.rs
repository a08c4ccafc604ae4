//! VMCONF: which ROMs and disks a machine starts with.

use crate::FormatError;
use crate::error::excerpt;

/// A machine configuration. Files are given by name, to be looked up.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct VmConf {
    /// `rom0`: the main CPU's ROM. Without one, the firmware boots a disk.
    pub rom: Option<String>,
    /// `rom1`: the coprocessor's ROM.
    pub coprocessor_rom: Option<String>,
    /// `vdi0` and `vdi1`: the disks in drives 0 and 1.
    pub disks: [Option<String>; 2],
    /// `name`: the window's title.
    pub name: Option<String>,
    /// Whether `cocpu_halt` is false, so that the coprocessor runs from power-on.
    pub coprocessor_runs: bool,
    /// The first 20 lines that mean nothing, which upstream passes over in silence.
    pub ignored: Vec<FormatError>,
}

impl VmConf {
    /// Reads `key=value` lines.
    pub fn parse(text: &str) -> Self {
        const MAX_IGNORED: usize = 20;
        let mut conf = Self::default();
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            let (key, value) = line.split_once('=').unwrap_or_default();
            let value = value.trim();
            let named = (!value.is_empty()).then(|| value.to_owned());
            match key.trim() {
                "rom0" => conf.rom = named,
                "rom1" => conf.coprocessor_rom = named,
                "vdi0" => conf.disks[0] = named,
                "vdi1" => conf.disks[1] = named,
                "name" => conf.name = named,
                "cocpu_halt" => {
                    let is = |yes: &&str| value.eq_ignore_ascii_case(yes);
                    conf.coprocessor_runs = !["1", "true", "on", "yes"].iter().any(is);
                }
                _ if line.is_empty() || line.starts_with('#') => {}
                _ if conf.ignored.len() == MAX_IGNORED => {}
                _ => {
                    let keys = "rom0, rom1, vdi0, vdi1, name and cocpu_halt";
                    let message = format!("{} is ignored: the keys are {keys}", excerpt(line));
                    conf.ignored.push(FormatError::new(number, message));
                }
            }
        }
        conf
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_read_and_typos_are_listed() {
        let conf = VmConf::parse("# rom1=no\nrom0 = a=b \nvdi1=dos\ncocpu_halt=False\nvdio=x\n");
        assert_eq!(conf.rom.as_deref(), Some("a=b"));
        assert_eq!(conf.coprocessor_rom, None);
        assert_eq!(conf.disks, [None, Some("dos".into())]);
        assert!(conf.coprocessor_runs);
        assert_eq!(conf.ignored.iter().map(|e| e.line).collect::<Vec<_>>(), [5]);
        assert!(!VmConf::parse("cocpu_halt=YES").coprocessor_runs);
    }
}
