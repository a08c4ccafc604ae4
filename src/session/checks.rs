//! Finding before a run what would otherwise fail, or do harm, after it.

use std::path::{Path, PathBuf};

use tritboy_player::Machine;

use super::SCRIPT_LIMIT;
use super::report::address_name;
use crate::cli::RunArgs;
use crate::error::{Error, Result};
use crate::{files, output};

pub(super) fn before_run(machine: &dyn Machine, program: &Path, args: &RunArgs) -> Result {
    protect(program, args)?;
    let mut streams = [&args.wav, &args.movie, &args.record].into_iter().flatten();
    if streams.any(|path| files::is_stdout(path)) {
        return Err(Error::usage(
            "--wav, --movie and --record need a file, not `-`",
        ));
    }
    results(args).try_for_each(|path| files::check_writable(path))?;
    keep_results_apart(args)?;
    if args.save_state.is_some() && machine.save_state().is_none() {
        return Err(Error::usage("this kind of program has no save states"));
    }
    if let Some(&address) = args.peek.iter().find(|&&at| machine.peek(at).is_none()) {
        let address = address_name(address);
        return Err(Error::usage(format_args!(
            "--peek {address}: this machine has no such address"
        )));
    }
    protect_other_inputs(args)
}

/// The files that a run writes whole, whatever they held.
fn results(args: &RunArgs) -> impl Iterator<Item = &PathBuf> {
    let options = [
        &args.screenshot,
        &args.wav,
        &args.movie,
        &args.report,
        &args.record,
        &args.save_state,
    ];
    options.into_iter().flatten()
}

/// Refuses options that would write over `input`.
pub(crate) fn protect(input: &Path, args: &RunArgs) -> Result {
    let mut outputs = results(args).chain(&args.save);
    outputs.try_for_each(|output| files::protect(input, output))
}

/// Refuses options that would write over a battery file, which need not exist yet.
pub(crate) fn protect_battery(save: &Path, args: &RunArgs) -> Result {
    match results(args).find(|result| collide(save, result)) {
        Some(result) => Err(Error::file(
            result,
            "this is the game's battery save; choose another name",
        )),
        None => Ok(()),
    }
}

/// A state may be saved in its own place, and a script recorded in its own, to carry a game on.
fn protect_other_inputs(args: &RunArgs) -> Result {
    for input in args.gameboy.inputs().chain(&args.settings) {
        protect(input, args)?;
    }
    for (input, successor) in [
        (&args.load_state, &args.save_state),
        (&args.input, &args.record),
    ] {
        if let Some(input) = input {
            let others = results(args).filter(|&result| Some(result) != successor.as_ref());
            (others.chain(&args.save)).try_for_each(|output| files::protect(input, output))?;
        }
    }
    match (&args.input, &args.record) {
        (Some(script), Some(record)) if collide(script, record) => back_up(script),
        _ => Ok(()),
    }
}

/// The new recording is shorter than the script if the run ends early.
fn back_up(script: &Path) -> Result {
    let mut backup = script.to_owned();
    backup.as_mut_os_string().push(".bak");
    files::write(&backup, &files::read(script, SCRIPT_LIMIT)?)?;
    output::note(format_args!(
        "The earlier script is in {}",
        backup.display()
    ));
    Ok(())
}

fn keep_results_apart(args: &RunArgs) -> Result {
    for (index, result) in results(args).enumerate() {
        if results(args)
            .take(index)
            .any(|other| collide(other, result))
        {
            return Err(Error::file(
                result,
                "two options name this file, and one would replace the other",
            ));
        }
    }
    Ok(())
}

/// Standard output and devices take any number of writes.
fn collide(a: &Path, b: &Path) -> bool {
    !files::is_stdout(a) && (a.is_file() || !a.exists()) && files::same_place(a, b)
}
