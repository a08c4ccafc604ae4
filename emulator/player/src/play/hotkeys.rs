//! What each hotkey does.

use std::path::Path;

use super::Player;
use crate::Flush;
use crate::input::Hotkey;
use crate::movie::Movie;

impl Player<'_, '_> {
    pub(super) fn press(&mut self, hotkey: Hotkey) {
        let outcome = match hotkey {
            Hotkey::Help => return self.showing_help ^= true,
            Hotkey::Quit if self.showing_help => return self.showing_help = false,
            Hotkey::Quit => return self.quitting = true,
            Hotkey::Pause => return self.paused ^= true,
            Hotkey::Reset | Hotkey::LoadState | Hotkey::Rewind if !self.may_jump() => {
                Ok("Not while --record is on".into())
            }
            Hotkey::Rewind | Hotkey::FastForward => return,
            Hotkey::Mute => {
                self.muted ^= true;
                Ok(if self.muted { "Sound off" } else { "Sound on" }.into())
            }
            Hotkey::PreviousSlot => Ok(self.slots.step(false)),
            Hotkey::NextSlot => Ok(self.slots.step(true)),
            Hotkey::SaveState => self.save_state(),
            Hotkey::LoadState => self.load_state(),
            Hotkey::Reset => Ok(self.reset()),
            Hotkey::Screenshot => self.screenshot(),
            Hotkey::Movie => self.toggle_movie(),
        };
        match outcome {
            Ok(message) => self.notify(message),
            Err(warning) => self.warn([warning]),
        }
    }

    /// A button script has no way to replay a jump in time.
    pub(super) fn may_jump(&self) -> bool {
        !self.session.is_recording_buttons()
    }

    fn reset(&mut self) -> String {
        self.flush(Flush::Final);
        self.session.jump(|machine| machine.reset());
        (self.ended, self.paused) = (None, false);
        "Reset".into()
    }

    fn save_state(&mut self) -> Result<String, String> {
        let slot = self.slots.current();
        let state = self.session.machine.save_state();
        let state = state.ok_or("this kind of program has no save states")?;
        match self.slots.save(&state) {
            Ok(_) => Ok(format!("Saved slot {slot}")),
            Err(cause) => Err(format!("cannot save slot {slot} {cause}")),
        }
    }

    fn load_state(&mut self) -> Result<String, String> {
        let slot = self.slots.current();
        let refused = |cause| format!("cannot load slot {slot}: {cause}");
        let state = self.slots.load().map_err(refused)?;
        self.flush(Flush::BeforeState);
        let loaded = self.session.jump(|machine| machine.load_state(&state));
        loaded.map_err(refused)?;
        self.ended = None;
        Ok(format!("Loaded slot {slot}"))
    }

    fn screenshot(&mut self) -> Result<String, String> {
        let png = self.session.machine.picture().to_png();
        match self.slots.create("png", &png) {
            Ok(path) => Ok(format!("Saved {}", self.short_name(&path))),
            Err(cause) => Err(format!("cannot save a screenshot {cause}")),
        }
    }

    fn toggle_movie(&mut self) -> Result<String, String> {
        if let Some(movie) = self.session.movie.take() {
            movie.finish().map_err(|error| error.to_string())?;
            return Ok("Recording saved".into());
        }
        let path = self.slots.create("gif", &[]);
        let path = path.map_err(|cause| format!("cannot record {cause}"))?;
        let message = format!("Recording {}", self.short_name(&path));
        let movie = Movie::create(path, self.session.frame_rate());
        self.session.movie = Some(movie.map_err(|error| error.to_string())?);
        Ok(message)
    }

    fn short_name(&self, path: &Path) -> String {
        let beside_program = path.strip_prefix(self.slots.folder());
        beside_program.unwrap_or(path).display().to_string()
    }
}
