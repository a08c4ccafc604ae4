//! `tritboy test`: running test-ROM suites.

use std::collections::HashSet;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use tritboy_conformance::{self as conformance, Outcome, Test, report};
use tritboy_gameboy::Model;

use crate::error::{Error, Result};
use crate::files::{self, Kind};
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Manifests (.tsv), folders or ROMs
    #[arg(required = true, value_name = "MANIFEST|FOLDER|ROM")]
    paths: Vec<PathBuf>,
    /// Only tests whose SUITE/NAME contains TEXT; give it again to add more
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Threads, by default one per core
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Only the Kth of N equal parts, from 1/N to N/N
    #[arg(long, value_name = "K/N", value_parser = parse_shard)]
    shard: Option<(usize, usize)>,
    /// The model for ROMs that have no manifest
    #[arg(long, value_name = "M")]
    model: Option<Model>,
    /// Write every result as JSON
    #[arg(long, value_name = "F")]
    json: Option<PathBuf>,
    /// Write every result as JUnit XML
    #[arg(long, value_name = "F")]
    junit: Option<PathBuf>,
    /// Write one self-contained page, with pictures of each failure
    #[arg(long, value_name = "F")]
    html: Option<PathBuf>,
    /// Write each failure's expected, actual and difference pictures into a folder
    #[arg(long, value_name = "DIR")]
    pictures: Option<PathBuf>,
    /// Fail only for tests that are not in this list, a SUITE/NAME per line
    #[arg(long, value_name = "F")]
    known_failures: Option<PathBuf>,
    /// Write the list of failures that --known-failures reads
    #[arg(long, value_name = "F")]
    write_failures: Option<PathBuf>,
    /// Print the table without the list of failures
    #[arg(short, long)]
    quiet: bool,
    /// Run the core's plain dot-by-dot model, which gives the same results more slowly
    #[arg(long)]
    no_shortcuts: bool,
}

fn parse_shard(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    text.split_once('/')
        .and_then(|(part, parts)| Some((part.parse().ok()?, parts.parse().ok()?)))
        .filter(|&(part, parts)| (1..=parts).contains(&part))
        .ok_or("expected K/N with K from 1 to N, such as 2/4")
}

struct Disk;

impl conformance::Files for Disk {
    fn read(&self, path: &Path) -> std::result::Result<Vec<u8>, String> {
        files::read(path, files::TEXT_LIMIT).map_err(Error::into_message)
    }

    fn read_rom(&self, path: &Path) -> std::result::Result<Vec<u8>, String> {
        let program = files::load(path, None).map_err(Error::into_message)?;
        match program.kind {
            Kind::GameBoyRom => Ok(program.bytes),
            _ => Err(format!("{}: this is not a Game Boy ROM", path.display())),
        }
    }
}

pub(crate) fn run(args: &Args) -> Result {
    let known = match &args.known_failures {
        Some(path) => read_list(path)?,
        None => HashSet::new(),
    };
    let outcomes = run_with_progress(&select(args)?, args);
    write_reports(&outcomes, args)?;

    let mut text = String::new();
    let (mut unexpected, mut mended) = (0, 0);
    for outcome in &outcomes {
        let id = outcome.test.id();
        let line = match (report::failure_line(outcome), known.contains(&id)) {
            (Some(line), false) => {
                unexpected += 1;
                format!("FAIL {line}\n")
            }
            (None, true) => {
                mended += 1;
                format!("NOW PASSES {id}\n")
            }
            _ => continue,
        };
        if !args.quiet {
            text += &line;
        }
    }
    text += &report::table(&outcomes);
    let reports = [&args.json, &args.junit, &args.html, &args.write_failures];
    if reports.into_iter().flatten().any(|f| files::is_stdout(f)) {
        output::note(text.trim_end());
    } else if let Err(error) = output::print(text)
        && unexpected == 0
    {
        return Err(error);
    }
    if mended > 0 {
        output::warn(format_args!(
            "{mended} of the known failures now pass: take them off the list"
        ));
    }
    match (unexpected, &args.known_failures) {
        (0, _) => Ok(()),
        (_, None) => Err(Error::failed(format_args!(
            "{unexpected} of {} tests failed",
            outcomes.len()
        ))),
        (_, Some(list)) => Err(Error::failed(format_args!(
            "{unexpected} of the failures are not in {}",
            list.display()
        ))),
    }
}

fn select(args: &Args) -> Result<Vec<Test>> {
    let mut tests = Vec::new();
    for path in &args.paths {
        let found = conformance::discover(path, args.model, &Disk).map_err(Error::usage)?;
        for rom in &found.skipped {
            output::note(format_args!(
                "skipped {}: its name gives no result for a model that is emulated",
                rom.display()
            ));
        }
        if found.tests.is_empty() {
            return Err(Error::file(path, "there are no tests here"));
        }
        tests.extend(found.tests);
    }
    if !args.filter.is_empty() {
        tests.retain(|test| args.filter.iter().any(|text| test.id().contains(text)));
        if tests.is_empty() {
            return Err(Error::usage("no test matches --filter"));
        }
    }
    let (part, parts) = args.shard.unwrap_or((1, 1));
    Ok(tests.into_iter().skip(part - 1).step_by(parts).collect())
}

fn run_with_progress(tests: &[Test], args: &Args) -> Vec<Outcome> {
    let jobs = args.jobs.or(std::thread::available_parallelism().ok());
    let options = conformance::Options {
        jobs: jobs.map_or(1, NonZeroUsize::get),
        shortcuts: !args.no_shortcuts,
        pictures: args.html.is_some() || args.pictures.is_some(),
    };
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg} {eta:>4}")
        .expect("the template is valid");
    let bar = ProgressBar::new(tests.len() as u64).with_style(style);
    let failed = AtomicUsize::new(0);
    let outcomes = conformance::run_all(tests, &options, &Disk, |outcome| {
        if outcome.failure.is_some() {
            let count = failed.fetch_add(1, Ordering::Relaxed) + 1;
            bar.set_message(format!("{count} failed"));
        }
        bar.inc(1);
    });
    bar.finish_and_clear();
    outcomes
}

fn write_reports(outcomes: &[Outcome], args: &Args) -> Result {
    let write = |path: &Option<PathBuf>, render: fn(&[Outcome]) -> String| match path {
        Some(path) => {
            (args.paths.iter()).try_for_each(|input| files::protect(input, path))?;
            files::write(path, render(outcomes).as_bytes())
        }
        None => Ok(()),
    };
    write(&args.json, report::json)?;
    write(&args.junit, report::junit)?;
    write(&args.html, report::html)?;
    write(&args.write_failures, failure_list)?;
    match &args.pictures {
        Some(folder) => write_pictures(outcomes, folder),
        None => Ok(()),
    }
}

fn write_pictures(outcomes: &[Outcome], folder: &Path) -> Result {
    fs::create_dir_all(folder).map_err(|cause| Error::file(folder, cause))?;
    for outcome in outcomes {
        let plain = |c: char| c.is_alphanumeric() || "-_@.".contains(c);
        let name = outcome.test.id().replace(|c| !plain(c), "_");
        for (role, png) in outcome.failure.iter().flat_map(|f| f.pictures()) {
            let path = folder.join(format!("{name}.{role}.png"));
            fs::write(&path, png).map_err(|cause| Error::file(&path, cause))?;
        }
    }
    Ok(())
}

fn failure_list(outcomes: &[Outcome]) -> String {
    let failed = outcomes.iter().filter(|outcome| outcome.failure.is_some());
    let mut lines: Vec<_> = failed.map(|outcome| outcome.test.id() + "\n").collect();
    lines.sort();
    lines.concat()
}

fn read_list(path: &Path) -> Result<HashSet<String>> {
    let text = files::read_text(path)?;
    Ok(text.lines().map(|line| line.trim().to_owned()).collect())
}
