//! Runs any machine under the options that all machines share.

use std::path::Path;

use serde_json::{Map, Value, json};
use tritboy_player::{
    ButtonScript, Flush, Limits, Machine, Outputs, Plan, STATE_LIMIT, Session, Settings, Stop,
};

use crate::cli::RunArgs;
use crate::error::{Error, Result};
use crate::{files, output};

const SETTINGS_LIMIT: u64 = 1 << 20;
/// Enough for a press on every frame for four hours.
const SCRIPT_LIMIT: u64 = 16 << 20;

/// Plays `machine` in a window, in the terminal or headless, and writes what `args` ask for.
///
/// State slots and screenshots are named after `path`. A `Stop::Error` ends with status 1.
pub(crate) fn run(machine: &mut dyn Machine, path: &Path, args: &RunArgs) -> Result {
    let settings = settings(args)?;
    let plan = plan(args, &settings)?;
    check_outputs(machine, path, args)?;
    if let Some(state) = &args.load_state {
        let bytes = files::read(state, STATE_LIMIT)?;
        machine
            .flush(Flush::BeforeState)
            .iter()
            .for_each(output::warn);
        (machine.load_state(&bytes)).map_err(|cause| Error::file(state, cause))?;
    }

    let mut session = Session::new(machine, plan)?;
    let stop = match args.headless {
        true => session.run_headless(Outputs {
            // A state holds the last picture too.
            video: args.screenshot.is_some() || args.save_state.is_some(),
            sound: false,
            console: true,
        }),
        false => session.play(&settings, path),
    }?;
    let cycles = session.elapsed();

    // One file that cannot be written is no reason to lose the others.
    let written = [
        write_if(&args.save_state, || {
            machine.save_state().unwrap_or_default()
        }),
        write_if(&args.screenshot, || machine.picture().to_png()),
        write_if(&args.report, || report(machine, &stop, cycles, &args.peek)),
    ];
    let written = written.into_iter().collect::<Result>();
    match stop {
        Stop::Error(message) => {
            if let Err(also) = written {
                also.report();
            }
            Err(Error::failed(message))
        }
        _ => written,
    }
}

/// The settings file, if there is one, with the command line's choices on top.
pub(crate) fn settings(args: &RunArgs) -> Result<Settings> {
    let usual = || Settings::path().filter(|path| path.exists());
    let mut settings = match args.settings.clone().or_else(usual) {
        Some(path) => files::parse(&path, SETTINGS_LIMIT)?,
        None => Settings::default(),
    };
    settings.scale = args.scale.map_or(settings.scale, usize::from);
    settings.allow_opposites |= args.allow_opposites;
    Ok(settings)
}

pub(crate) fn script(path: Option<&Path>) -> Result<ButtonScript> {
    let script = path.map(|path| files::parse(path, SCRIPT_LIMIT));
    Ok(script.transpose()?.unwrap_or_default())
}

fn plan(args: &RunArgs, settings: &Settings) -> Result<Plan> {
    Ok(Plan {
        limits: Limits {
            frames: args.frames,
            seconds: args.seconds,
            cycles: args.cycles,
        },
        script: script(args.input.as_deref())?,
        allow_opposites: settings.allow_opposites,
        record: args.record.clone(),
        wav: args.wav.clone(),
        movie: args.movie.clone(),
    })
}

/// Refuses options that would write over `input`.
pub(crate) fn protect(input: &Path, args: &RunArgs) -> Result {
    let outputs = [
        &args.screenshot,
        &args.wav,
        &args.movie,
        &args.report,
        &args.record,
        &args.save,
        &args.save_state,
    ];
    let mut outputs = outputs.into_iter().flatten();
    outputs.try_for_each(|output| files::protect(input, output))
}

/// Finds before the run what would otherwise fail, or do harm, after it.
fn check_outputs(machine: &dyn Machine, program: &Path, args: &RunArgs) -> Result {
    protect(program, args)?;
    let mut streams = [&args.wav, &args.movie, &args.record].into_iter().flatten();
    if streams.any(|path| files::is_stdout(path)) {
        return Err(Error::usage(
            "--wav, --movie and --record need a file, not `-`",
        ));
    }
    for output in [&args.screenshot, &args.report, &args.save_state] {
        if let Some(output) = output
            && let Some(folder) = output.parent().filter(|p| !p.as_os_str().is_empty())
            && !folder.is_dir()
        {
            return Err(Error::file(output, "cannot write: there is no such folder"));
        }
    }
    if args.save_state.is_some() && machine.save_state().is_none() {
        return Err(Error::usage("this kind of program has no save states"));
    }
    match args.peek.iter().find(|&&at| machine.peek(at).is_none()) {
        Some(&address) => Err(Error::usage(format_args!(
            "--peek {}: this machine has no such address",
            address_name(address)
        ))),
        None => Ok(()),
    }
}

fn write_if(path: &Option<impl AsRef<Path>>, contents: impl FnOnce() -> Vec<u8>) -> Result {
    match path {
        Some(path) => files::write(path.as_ref(), &contents()),
        None => Ok(()),
    }
}

fn report(machine: &dyn Machine, stop: &Stop, cycles: u64, peeks: &[i32]) -> Vec<u8> {
    let register = |(name, value): (&str, i64)| (name.to_owned(), value.into());
    let registers: Map<String, Value> = machine.registers().into_iter().map(register).collect();
    let cell = |&address: &i32| (address_name(address), machine.peek(address).into());
    let memory: Map<String, Value> = peeks.iter().map(cell).collect();
    let mut report = json!({"cycles": cycles, "registers": registers, "memory": memory});
    report["stop"] = match stop {
        Stop::Limit => "limit",
        Stop::Breakpoint => "breakpoint",
        Stop::Halted => "halted",
        Stop::Error(message) => {
            report["error"] = message.as_str().into();
            "error"
        }
    }
    .into();
    format!("{report:#}\n").into_bytes()
}

fn address_name(address: i32) -> String {
    let sign = if address < 0 { "-" } else { "" };
    format!("{sign}{:04X}", address.unsigned_abs())
}
