//! `tritboy snailbasic`: the original translator's command line, whose flags are PowerShell's.

use std::ffi::OsString;
use std::path::PathBuf;

use tritboy_guest::Header;

use super::Source;
use crate::error::{Error, Result};
use crate::files::{self, Kind};
use crate::output;

const USAGE: &str = "tritboy snailbasic FILE [-out NAME] [-stdout] [-noheader]";

const FLAGS: &str = "\
Flags, in any letter case:
  -out NAME    The file to write, by default `out`; also -o, -outfile, or a second plain argument
  -stdout      Write to standard output and create no file; also -p, -nofile
  -noheader    Leave out the opening _$=\"\"; also -notape";

#[derive(clap::Args, Clone)]
#[group(id = "snailbasic")]
#[command(override_usage = USAGE, after_help = FLAGS)]
pub(crate) struct SnailbasicArgs {
    /// The source file, and any flags
    #[arg(
        value_name = "FILE",
        required = true,
        allow_hyphen_values = true,
        trailing_var_arg = true
    )]
    words: Vec<OsString>,
}

pub(crate) fn snailbasic(args: &SnailbasicArgs) -> Result {
    let wrong = |cause: &str| Error::usage(format_args!("{cause}\nusage: {USAGE}"));
    let (mut plain, mut named_output) = (Vec::new(), None);
    let (mut to_stdout, mut header) = (false, Header::Included);
    let mut words = args.words.iter();
    while let Some(word) = words.next() {
        let text = word.to_string_lossy().to_lowercase();
        match text
            .strip_prefix('-')
            .map(|flag| flag.trim_start_matches('-'))
        {
            None => plain.push(PathBuf::from(word)),
            Some("out" | "o" | "outfile") => {
                named_output = Some(
                    words
                        .next()
                        .ok_or_else(|| wrong(&format!("{text} needs a file's name")))?
                        .into(),
                );
            }
            Some("stdout" | "p" | "nofile") => to_stdout = true,
            Some("noheader" | "notape") => header = Header::Omitted,
            Some(_) => return Err(wrong(&format!("unknown flag {}", word.display()))),
        }
    }
    plain.extend(named_output.filter(|_| !plain.is_empty()));
    let (input, output) = match &plain[..] {
        [] => return Err(wrong("name a source file")),
        [input] => (input, PathBuf::from("out")),
        [input, output] => (input, output.clone()),
        _ => return Err(wrong("too many files are named")),
    };

    let text = Source::new(files::load(input, Some(Kind::Snail))?)?.translate(header)?;
    if to_stdout {
        return output::print(text);
    }
    files::protect(input, &output)?;
    files::write(&output, text.as_bytes())
}
