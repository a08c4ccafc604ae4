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

impl Args {
    /// The reports that were asked for, and how each is laid out.
    fn reports(&self) -> impl Iterator<Item = (&PathBuf, Layout)> {
        let reports: [(_, Layout); 4] = [
            (&self.json, report::json),
            (&self.junit, report::junit),
            (&self.html, report::html),
            (&self.write_failures, failure_list),
        ];
        (reports.into_iter()).filter_map(|(path, layout)| Some((path.as_ref()?, layout)))
    }
}

type Layout = fn(&[Outcome]) -> String;

fn parse_shard(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    text.split_once('/')
        .and_then(|(part, parts)| Some((part.parse().ok()?, parts.parse().ok()?)))
        .filter(|&(part, parts)| (1..=parts).contains(&part))
        .ok_or("expected K/N with K from 1 to N, such as 2/4")
}

/// Reads the tests' files as every other command would, and refuses a manifest that a report would replace.
struct Reader<'a>(&'a Args);

impl conformance::Files for Reader<'_> {
    fn read(&self, path: &Path) -> std::result::Result<Vec<u8>, String> {
        (self.0.reports())
            .try_for_each(|(report, _)| files::protect(path, report))
            .and_then(|()| files::read(path, files::TEXT_LIMIT))
            .map_err(Error::into_message)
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
    for (report, _) in args.reports() {
        files::check_writable(report)?;
        (args.paths.iter()).try_for_each(|input| files::protect(input, report))?;
    }
    let known = args.known_failures.as_deref().map(read_list).transpose()?;
    let known = known.unwrap_or_default();
    let outcomes = run_with_progress(&select(args)?, args);
    let written = write_reports(&outcomes, args);

    let news = News::of(&outcomes, &known);
    let list = if args.quiet { "" } else { &news.lines };
    let text = list.to_owned() + &report::table(&outcomes);
    let printed = if args.reports().any(|(path, _)| files::is_stdout(path)) {
        output::note(text.trim_end());
        Ok(())
    } else {
        output::print(text)
    };
    let News { failed, mended, .. } = news;
    if mended > 0 {
        output::warn(format_args!(
            "{mended} of the known failures now pass: take them off the list"
        ));
    }
    written?;
    match (failed, &args.known_failures) {
        (0, _) => printed,
        (_, None) => Err(Error::failed(format_args!(
            "{failed} of {} tests failed",
            outcomes.len()
        ))),
        (_, Some(list)) => Err(Error::failed(format_args!(
            "{failed} of the failures are not in {}",
            list.display()
        ))),
    }
}

/// The outcomes that the list of known failures did not foretell.
#[derive(Default)]
struct News {
    lines: String,
    failed: usize,
    mended: usize,
}

impl News {
    fn of(outcomes: &[Outcome], known: &HashSet<String>) -> Self {
        let mut news = Self::default();
        for outcome in outcomes {
            let id = outcome.test.id();
            match (report::failure_line(outcome), known.contains(&id)) {
                (Some(line), false) => {
                    news.failed += 1;
                    news.lines += &format!("FAIL {line}\n");
                }
                (None, true) => {
                    news.mended += 1;
                    news.lines += &format!("NOW PASSES {id}\n");
                }
                _ => {}
            }
        }
        news
    }
}

fn select(args: &Args) -> Result<Vec<Test>> {
    let mut tests = Vec::new();
    for path in &args.paths {
        let found = conformance::discover(path, args.model, &Reader(args)).map_err(Error::usage)?;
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
    let outcomes = conformance::run_all(tests, &options, &Reader(args), |outcome| {
        if outcome.failure.is_some() {
            let count = failed.fetch_add(1, Ordering::Relaxed) + 1;
            bar.set_message(format!("{count} failed"));
        }
        bar.inc(1);
    });
    bar.finish_and_clear();
    outcomes
}

/// One report that cannot be written is no reason to lose the others.
fn write_reports(outcomes: &[Outcome], args: &Args) -> Result {
    let write =
        |(path, layout): (&PathBuf, Layout)| files::write(path, layout(outcomes).as_bytes());
    let mut written: Vec<_> = args.reports().map(write).collect();
    written.extend(args.pictures.iter().map(|it| write_pictures(outcomes, it)));
    written.into_iter().collect()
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
