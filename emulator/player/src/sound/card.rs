//! The sound card, through cpal.

use std::sync::mpsc;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig};

use super::Speaker;
use super::queue::{self, Receiver, Sender};
use crate::Sample;

/// The period to ask for, in samples; a device's default can be very long.
const PERIOD: u32 = 512;

pub(super) struct Card {
    _stream: cpal::Stream,
    sender: Sender,
    errors: mpsc::Receiver<cpal::Error>,
    rate: u32,
}

impl Card {
    pub(super) fn open() -> Result<Self, String> {
        let _quiet = SilencedStderr::new();
        let device = cpal::default_host().default_output_device();
        let device = device.ok_or("there is no sound device")?;
        let open = || {
            let supported = device.default_output_config()?;
            let start = |buffer_size| {
                let mut config = supported.config();
                config.buffer_size = buffer_size;
                Self::start(&device, config, supported.sample_format())
            };
            start(BufferSize::Fixed(PERIOD)).or_else(|_| start(BufferSize::Default))
        };
        open().map_err(|error| match error.kind() {
            ErrorKind::DeviceNotAvailable => "there is no sound device".into(),
            _ => error.to_string(),
        })
    }

    fn start(
        device: &Device,
        config: StreamConfig,
        format: SampleFormat,
    ) -> Result<Self, cpal::Error> {
        let build = match format {
            SampleFormat::F64 => build_stream::<f64>,
            SampleFormat::I32 => build_stream::<i32>,
            SampleFormat::I24 => build_stream::<cpal::I24>,
            SampleFormat::I16 => build_stream::<i16>,
            SampleFormat::U16 => build_stream::<u16>,
            SampleFormat::U8 => build_stream::<u8>,
            _ => build_stream::<f32>,
        };
        let rate = config.sample_rate;
        let (mut sender, receiver) = queue::new(rate);
        let (report, errors) = mpsc::sync_channel(1);
        let stream = build(device, config, receiver, report)?;
        sender.period = stream.buffer_size().unwrap_or(PERIOD);
        stream.play()?;
        Ok(Self {
            _stream: stream,
            sender,
            errors,
            rate,
        })
    }
}

impl Speaker for Card {
    fn rate(&self) -> u32 {
        self.rate
    }

    fn play(&mut self, samples: &[Sample], volume: f32) -> Result<f64, String> {
        match self.errors.try_recv() {
            Ok(error) if error.kind() == ErrorKind::StreamInvalidated => *self = Self::open()?,
            Ok(error) => return Err(error.to_string()),
            Err(_) => {}
        }
        Ok(self.sender.send(samples, volume))
    }
}

fn build_stream<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut receiver: Receiver,
    report: mpsc::SyncSender<cpal::Error>,
) -> Result<cpal::Stream, cpal::Error> {
    let channels = usize::from(config.channels).max(1);
    let fill = move |buffer: &mut [T], _: &cpal::OutputCallbackInfo| {
        for frame in buffer.chunks_mut(channels) {
            let [left, right] = receiver.next_sample();
            for (channel, value) in frame.iter_mut().enumerate() {
                *value = T::from_sample(match channel {
                    0 if channels == 1 => (left + right) / 2.0,
                    0 => left,
                    1 => right,
                    _ => 0.0,
                });
            }
        }
    };
    let on_error = move |error: cpal::Error| {
        use ErrorKind::{DeviceChanged, RealtimeDenied, Xrun};
        if !matches!(error.kind(), DeviceChanged | RealtimeDenied | Xrun) {
            let _ = report.try_send(error);
        }
    };
    device.build_output_stream(config, fill, on_error, None)
}

/// ALSA prints a page of its own about a missing card; one line of ours says it better.
struct SilencedStderr {
    #[cfg(unix)]
    original: Option<std::os::fd::OwnedFd>,
}

impl SilencedStderr {
    fn new() -> Self {
        Self {
            #[cfg(unix)]
            original: rustix::io::dup(std::io::stderr()).ok().inspect(|_| {
                if let Ok(null) = std::fs::File::options().write(true).open("/dev/null") {
                    let _ = rustix::stdio::dup2_stderr(null);
                }
            }),
        }
    }
}

#[cfg(unix)]
impl Drop for SilencedStderr {
    fn drop(&mut self) {
        if let Some(original) = &self.original {
            let _ = rustix::stdio::dup2_stderr(original);
        }
    }
}
