//! Sound: the queue to the device, the device itself, and WAV files.

#[cfg(feature = "sound")]
mod card;
#[cfg(any(feature = "sound", test))]
pub(crate) mod queue;
mod wav;

use crate::Sample;
pub(crate) use wav::Wav;

/// Samples a second where no device has a say.
pub(crate) const DEFAULT_RATE: u32 = 48_000;

pub(crate) trait Speaker {
    /// Samples a second, by the device's own clock.
    fn rate(&self) -> u32;

    /// Plays a frame's sound, without ever waiting. Returns the sample rate for the next frame,
    /// or why the device is gone for good.
    fn play(&mut self, samples: &[Sample], volume: f32) -> Result<f64, String>;
}

#[cfg(feature = "sound")]
pub(crate) fn open_speaker() -> Result<Box<dyn Speaker>, String> {
    Ok(Box::new(card::Card::open()?))
}

#[cfg(not(feature = "sound"))]
pub(crate) fn open_speaker() -> Result<Box<dyn Speaker>, String> {
    Err("this build has no `sound` feature".into())
}
