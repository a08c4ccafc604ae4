//! `run --strict`.

use std::path::PathBuf;

use tritboy_debugger::Checker;
use tritboy_gameboy::{Events, GameBoy};

use crate::error::{Error, Result};
use crate::gameboy::Rom;
use crate::output;

/// The checks on one run, which are reported on standard error as they fail.
pub(crate) struct Strict {
    pub(crate) checker: Checker,
    path: PathBuf,
}

impl Strict {
    pub(crate) fn new(rom: &Rom) -> Result<Self> {
        Ok(Self {
            checker: Checker::new(super::symbols::of_rom(rom, None)?),
            path: rom.path.clone(),
        })
    }

    pub(crate) fn run(&mut self, core: &mut GameBoy, until: u64, stop_on: Events) -> Events {
        let events = self.checker.run(core, until, stop_on);
        for report in self.checker.take_reports() {
            output::note(format_args!("strict: {report}"));
        }
        events
    }

    pub(crate) fn verdict(&self) -> Result {
        let problems = match self.checker.count() {
            0 => return Ok(()),
            1 => "1 problem".into(),
            count => format!("{count} problems"),
        };
        Err(Error::failed(format_args!(
            "{}: --strict found {problems}",
            self.path.display()
        )))
    }
}
