//! Keeping a cartridge's battery file up to date.

use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use tritboy_gameboy::{CYCLES_PER_SECOND, Cartridge, GameBoy};
use tritboy_player::{Flush, SaveFile};

use crate::output;

pub(super) struct Battery {
    file: SaveFile,
    /// Contents that there is no need to write: those last written, or those of a loaded state.
    settled: Vec<u8>,
    /// With `--clock`, the time at the start; it then runs with the emulated machine.
    start_time: Option<u64>,
}

impl Battery {
    pub(super) fn load(path: &Path, cartridge: &mut Cartridge, start_time: Option<u64>) -> Self {
        let (mut file, contents) = SaveFile::open(path);
        file.take_warnings().iter().for_each(output::warn);
        let now = start_time.unwrap_or_else(host_time);
        if let Some(warning) = contents.and_then(|bytes| cartridge.load_battery(&bytes, now)) {
            let path = path.display();
            output::warn(format_args!(
                "{path}: {warning}; it will be backed up before the game saves"
            ));
            file.keep_backup();
        }
        Self {
            file,
            settled: cartridge.battery(now),
            start_time,
        }
    }

    pub(super) fn flush(&mut self, core: &mut GameBoy, reason: Flush) -> Vec<String> {
        let periodic = reason == Flush::Periodic;
        if periodic && self.file.is_busy() {
            return Vec::new();
        }
        let retry = self.file.has_failed();
        let mut warnings = self.file.take_warnings();
        // A clock's ticking is no reason to write during play: the timestamp accounts for it.
        if core.cartridge_mut().take_battery_changed() || retry || reason == Flush::Final {
            let contents = self.contents(core);
            if retry || contents != self.settled {
                self.settled.clone_from(&contents);
                self.file.write(contents);
            }
        }
        if !periodic {
            warnings.extend(self.file.take_warnings());
        }
        warnings
    }

    /// A state brings its own cartridge RAM. The file is left until the game next saves, and is
    /// backed up then.
    pub(super) fn note_state_loaded(&mut self, core: &GameBoy) {
        let contents = self.contents(core);
        if contents != self.settled {
            self.file.keep_backup();
            self.settled = contents;
        }
    }

    fn contents(&self, core: &GameBoy) -> Vec<u8> {
        let emulated = |start: u64| start.saturating_add(core.cycles() / CYCLES_PER_SECOND);
        let now = self.start_time.map_or_else(host_time, emulated);
        core.cartridge().battery(now)
    }
}

fn host_time() -> u64 {
    let since = SystemTime::now().duration_since(UNIX_EPOCH);
    since.map_or(0, |time| time.as_secs())
}
