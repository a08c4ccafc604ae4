//! Runs any machine under the options that all machines share.

mod checks;
mod report;

use std::io::ErrorKind;
use std::path::Path;

use tritboy_player::{
    ButtonScript, Flush, Limits, Machine, Outputs, Plan, STATE_LIMIT, Session, Settings, Stop,
};

use crate::cli::RunArgs;
use crate::error::{Error, Result};
use crate::{files, output};
pub(crate) use checks::{protect, protect_battery};

const SETTINGS_LIMIT: u64 = 1 << 20;
/// Enough for a press on every frame for four hours.
const SCRIPT_LIMIT: u64 = 16 << 20;

/// Plays `machine` in a window, in the terminal or headless, and writes what `args` ask for.
///
/// State slots and screenshots are named after `path`. A `Stop::Error` ends with status 1.
pub(crate) fn run(machine: &mut dyn Machine, path: &Path, args: &RunArgs) -> Result {
    let settings = settings(args)?;
    let plan = plan(args, &settings)?;
    checks::before_run(machine, path, args)?;
    if let Some(state) = &args.load_state {
        let bytes = files::read(state, STATE_LIMIT)?;
        for warning in machine.flush(Flush::BeforeState) {
            output::warn(warning);
        }
        (machine.load_state(&bytes)).map_err(|cause| Error::file(state, cause))?;
    }

    let mut session = Session::new(machine, plan)?;
    let ending = match args.headless {
        true => session.run_headless(Outputs {
            // A state holds the last picture too.
            video: args.screenshot.is_some() || args.save_state.is_some(),
            sound: false,
            console: true,
        }),
        false => session.play(&settings, path),
    };
    let cycles = session.elapsed();
    let (stop, outcome) = conclude(ending)?;

    // One file that cannot be written is no reason to lose the others.
    let written = [
        write_if(&args.save_state, || {
            machine.save_state().unwrap_or_default()
        }),
        write_if(&args.screenshot, || machine.picture().to_png()),
        write_if(&args.report, || {
            report::json(machine, &stop, cycles, &args.peek)
        }),
    ];
    let written = written.into_iter().collect::<Result>();
    if let (Err(_), Err(also)) = (&outcome, &written) {
        also.report();
    }
    outcome.and(written)
}

/// The stop for the report, and the command's outcome. Fails only if the run never began.
fn conclude(ending: std::result::Result<Stop, tritboy_player::Error>) -> Result<(Stop, Result)> {
    use tritboy_player::Error::{NoScreen, Output};
    Ok(match ending {
        Ok(Stop::Error(message)) => (Stop::Error(message.clone()), Err(Error::failed(message))),
        Ok(stop) => (stop, Ok(())),
        Err(Output(cause)) if cause.kind() == ErrorKind::BrokenPipe => (Stop::Limit, Ok(())),
        Err(error @ NoScreen(_)) => return Err(error.into()),
        Err(error) => (Stop::Error(error.to_string()), Err(error.into())),
    })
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

fn write_if(path: &Option<impl AsRef<Path>>, contents: impl FnOnce() -> Vec<u8>) -> Result {
    match path {
        Some(path) => files::write(path.as_ref(), &contents()),
        None => Ok(()),
    }
}
