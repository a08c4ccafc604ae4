//! Recording sound as 16-bit stereo.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::PathBuf;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::DEFAULT_RATE;
use crate::{Error, Sample};

/// A WAV file counts its bytes in 32 bits.
const MOST_SAMPLES: usize = (u32::MAX / 4 - 64) as usize;

pub(crate) struct Wav {
    path: PathBuf,
    writer: WavWriter<BufWriter<File>>,
}

impl Wav {
    pub(crate) fn create(path: PathBuf) -> Result<Self, Error> {
        Self::at_rate(path, DEFAULT_RATE)
    }

    fn at_rate(path: PathBuf, sample_rate: u32) -> Result<Self, Error> {
        let format = WavSpec {
            channels: 2,
            sample_rate,
            bits_per_sample: 16,
            sample_format: SampleFormat::Int,
        };
        match WavWriter::create(&path, format) {
            Ok(writer) => Ok(Self { path, writer }),
            Err(cause) => Err(Error::file(&path)(io::Error::other(cause))),
        }
    }

    /// Starts the file again, for a device's rate.
    pub(crate) fn restart(self, sample_rate: u32) -> Result<Self, Error> {
        drop(self.writer);
        Self::at_rate(self.path, sample_rate)
    }

    pub(crate) fn write(&mut self, samples: &[Sample]) -> Result<(), Error> {
        let failed = Error::file(&self.path);
        if self.writer.duration() as usize + samples.len() > MOST_SAMPLES {
            return Err(failed(io::Error::other("a WAV file ends at 4 GiB")));
        }
        let mut values = samples.as_flattened().iter();
        values
            .try_for_each(|&value| self.writer.write_sample(value))
            .map_err(|cause| failed(io::Error::other(cause)))
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        let finished = self.writer.finalize().map_err(io::Error::other);
        finished.map_err(Error::file(&self.path))
    }
}
