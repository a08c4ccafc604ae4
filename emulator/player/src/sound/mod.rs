//! Sound: the queue to the device, the device itself, and WAV files.

#[cfg(feature = "sound")]
mod device;
#[cfg(any(feature = "sound", test))]
mod queue;
mod wav;

#[cfg(feature = "sound")]
pub(crate) use device::Speaker;
pub(crate) use wav::Wav;

/// Samples a second where no device has a say.
pub(crate) const DEFAULT_RATE: u32 = 48_000;

/// Without the `sound` feature there is never a speaker.
#[cfg(not(feature = "sound"))]
pub(crate) enum Speaker {}

#[cfg(not(feature = "sound"))]
impl Speaker {
    pub(crate) fn open() -> Result<Self, String> {
        Err("this build has no `sound` feature".into())
    }

    pub(crate) fn rate(&self) -> u32 {
        match *self {}
    }

    pub(crate) fn play(&mut self, _: &[crate::Sample], _: f32) -> Result<f64, String> {
        match *self {}
    }
}
