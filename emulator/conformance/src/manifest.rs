//! Manifests: tab-separated tables with a header row and a test per line.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::check::{Check, ResultByte};
use crate::screen::Likeness;
use crate::{Test, hex};

/// No test needs an hour of emulated time, so more is a mistake.
const LONGEST_SECONDS: f64 = 3600.0;
const REQUIRED: [&str; 5] = ["name", "rom", "model", "seconds", "check"];

/// Reads the rows of a manifest whose paths are relative to `folder`. An error has its line.
pub(crate) fn parse(text: &str, folder: &Path, suite: &str) -> Result<Vec<Test>, (usize, String)> {
    let mut lines = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
    let (number, header) = lines.next().ok_or((1, "the manifest is empty".into()))?;
    let columns = columns(header);
    if let Some(missing) = REQUIRED.iter().find(|name| !columns.contains_key(**name)) {
        let cause = format!(
            "the header has no `{missing}` column; a manifest is tab separated, with the columns {} and expect",
            REQUIRED.join(", ")
        );
        return Err((number, cause));
    }
    lines
        .map(|(number, line)| {
            let row = cells(line);
            let cell = |name: &str| {
                let text = row.get(*columns.get(name)?)?;
                (!text.is_empty()).then_some(text.as_str())
            };
            parse_row(cell, folder, suite).map_err(|cause| (number, cause))
        })
        .collect()
}

/// The place of each column. `Passed by` is `passed_by`, and of two with one name the first counts.
fn columns(header: &str) -> HashMap<String, usize> {
    let plain =
        |(place, name): (usize, String)| (name.to_lowercase().replace([' ', '-'], "_"), place);
    cells(header)
        .into_iter()
        .enumerate()
        .rev()
        .map(plain)
        .collect()
}

/// Spreadsheets put quotes round some cells, and double the quotes inside.
fn cells(line: &str) -> Vec<String> {
    let unquote = |cell: &str| match cell.strip_prefix('"').and_then(|c| c.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\""),
        None => cell.to_owned(),
    };
    line.split('\t').map(str::trim).map(unquote).collect()
}

fn parse_row<'a>(
    cell: impl Fn(&str) -> Option<&'a str>,
    folder: &Path,
    suite: &str,
) -> Result<Test, String> {
    let required = |name| cell(name).ok_or_else(|| format!("the `{name}` column is empty"));
    let seconds = required("seconds")?;
    let seconds = (seconds.replace(',', ".").parse().ok())
        .filter(|seconds| (0.0..=LONGEST_SECONDS).contains(seconds))
        .ok_or_else(|| format!("`{seconds}` is not a time from 0 to {LONGEST_SECONDS} seconds"))?;
    let model = required("model")?.parse();
    Ok(Test {
        suite: suite.to_owned(),
        name: required("name")?.to_owned(),
        rom: resolve(folder, required("rom")?),
        model: Some(model.map_err(|error| format!("{error}"))?),
        seconds,
        check: parse_check(required("check")?, required("expect"), folder)?,
        passed_by: cell("passed_by").map(str::to_owned),
    })
}

fn resolve(folder: &Path, path: &str) -> PathBuf {
    folder.join(path.trim().replace('\\', "/"))
}

fn parse_check(name: &str, expect: Result<&str, String>, folder: &Path) -> Result<Check, String> {
    let screen = |pictures: &str, likeness, last_frame_only| Check::Screen {
        pictures: pictures.split('|').map(|p| resolve(folder, p)).collect(),
        likeness,
        last_frame_only,
    };
    Ok(match name.to_ascii_lowercase().as_str() {
        "fibonacci" => Check::Fibonacci,
        "fibonacci-ed" => Check::FibonacciEd,
        "microtest" => Check::Memory(ResultByte::MICROTEST),
        "memory" => Check::Memory(parse_result_byte(expect?)?),
        "screen" => screen(expect?, Likeness::Exact, false),
        "screen-loose" => screen(expect?, Likeness::Loose, false),
        "screen-final" => screen(expect?, Likeness::Exact, true),
        "hex" => {
            let digits = expect?;
            hex_check(digits)
                .ok_or_else(|| format!("`{digits}` is not 1 to {} hex digits", hex::MOST_DIGITS))?
        }
        "silent" => Check::Sound { audible: false },
        "audible" => Check::Sound { audible: true },
        _ => {
            return Err(format!(
                "unknown check `{name}`; the checks are fibonacci, fibonacci-ed, microtest, memory, \
                 screen, screen-loose, screen-final, hex, silent and audible"
            ));
        }
    })
}

pub(crate) fn hex_check(digits: &str) -> Option<Check> {
    let valid = (1..=hex::MOST_DIGITS).contains(&digits.len())
        && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    valid.then(|| Check::Hex(digits.to_ascii_uppercase()))
}

fn parse_result_byte(expect: &str) -> Result<ResultByte, String> {
    let parse = || {
        let (address, byte) = expect.split_once('=')?;
        let address = u16::from_str_radix(address.trim(), 16).ok()?;
        Some((address, u8::from_str_radix(byte.trim(), 16).ok()?))
    };
    let (address, pass) =
        parse().ok_or_else(|| format!("`{expect}` is not ADDRESS=BYTE in hex, as in FFF0=01"))?;
    Ok(ResultByte {
        address,
        pass,
        // Where 1 is a pass, 2 is a failure.
        fail: (pass == 1).then_some(2),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Vec<Test>, (usize, String)> {
        super::parse(text, Path::new("suite"), "suite")
    }

    #[test]
    fn columns_come_in_any_order_and_unknown_ones_are_ignored() {
        let text = "Check\tnote\texpect\tseconds\tmodel\trom\tname\tPassed By\n\n\
                    hex\t\t0a\t1,5\tCGB\tx\\a.gb\t\"a,b\"\tares";
        let tests = parse(text).unwrap();
        assert_eq!(tests[0].id(), "suite/a,b");
        assert_eq!(tests[0].rom, Path::new("suite/x/a.gb"));
        assert_eq!(tests[0].passed_by.as_deref(), Some("ares"));
        assert_eq!(tests[0].seconds, 1.5);
        assert_eq!(tests[0].check, Check::Hex("0A".into()));
    }

    #[test]
    fn a_bad_row_is_named_by_its_line() {
        for (row, cause) in [
            ("a\ta.gb\tnes\t1\tsilent", "unknown model `nes`"),
            ("a\ta.gb\tdmg\tNaN\tsilent", "not a time"),
            ("a\ta.gb\tdmg\t1\tloud", "unknown check `loud`"),
            ("a\ta.gb\tdmg\t1\tscreen", "`expect` column is empty"),
            ("a\ta.gb\tdmg\t1\tmemory\tFFF0", "ADDRESS=BYTE"),
            ("a\ta.gb\tdmg\t1\thex\t0G", "hex digits"),
        ] {
            let text = format!("name\trom\tmodel\tseconds\tcheck\texpect\n\n{row}\n");
            let (line, message) = parse(&text).unwrap_err();
            assert!(line == 3 && message.contains(cause), "{line}: {message}");
        }
    }
}
