//! Recording frames as a GIF or an APNG, straight to the file.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use crate::picture::rgb_bytes;
use crate::{Error, Picture};

pub(crate) struct Movie {
    path: PathBuf,
    file: File,
    format: Format,
    frame_rate: f64,
    /// Made at the first frame, whose size all later frames are fitted to.
    encoder: Option<Encoder>,
    size: (usize, usize),
    /// The picture on show, which is written once its length is known.
    shown: Vec<u32>,
    frames: u64,
    ticks_written: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Gif,
    Apng,
}

impl Format {
    /// The unit of a picture's length.
    fn ticks_per_second(self) -> u16 {
        match self {
            Self::Gif => 100,
            Self::Apng => 1000,
        }
    }

    /// Browsers stretch a GIF's shorter pictures to a tenth of a second.
    fn shortest_picture(self) -> u64 {
        match self {
            Self::Gif => 2,
            Self::Apng => 1,
        }
    }
}

impl Movie {
    pub(crate) fn create(path: PathBuf, frame_rate: f64) -> Result<Self, Error> {
        let is_gif = (path.extension()).is_some_and(|own| own.eq_ignore_ascii_case("gif"));
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(true);
        Ok(Self {
            file: options.open(&path).map_err(Error::file(&path))?,
            path,
            format: if is_gif { Format::Gif } else { Format::Apng },
            frame_rate,
            encoder: None,
            size: (0, 0),
            shown: Vec::new(),
            frames: 0,
            ticks_written: 0,
        })
    }

    pub(crate) fn add(&mut self, picture: Picture<'_>) -> Result<(), Error> {
        if self.frames == 0 {
            self.size = (picture.width, picture.height);
        }
        let pixels = picture.resample(self.size.0, self.size.1);
        if self.frames == 0 {
            self.shown = pixels;
        } else if pixels != self.shown && self.ticks_shown() >= self.format.shortest_picture() {
            self.write_shown().map_err(Error::file(&self.path))?;
            self.shown = pixels;
        }
        self.frames += 1;
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<(), Error> {
        if self.frames == 0 {
            (self.size, self.shown) = ((1, 1), vec![0]);
        }
        let finished = self.write_shown().and_then(|()| match self.encoder.take() {
            Some(Encoder::Gif(encoder)) => encoder.into_inner().map_err(io::Error::other)?.flush(),
            Some(Encoder::Apng(writer, count)) => {
                writer.finish()?;
                set_apng_length(&mut self.file, count)
            }
            None => Ok(()),
        });
        finished.map_err(Error::file(&self.path))
    }

    fn ticks_shown(&self) -> u64 {
        let seconds = self.frames as f64 / self.frame_rate;
        let ticks = (seconds * f64::from(self.format.ticks_per_second())).round() as u64;
        ticks.saturating_sub(self.ticks_written)
    }

    fn write_shown(&mut self) -> io::Result<()> {
        let mut ticks = self.ticks_shown().max(self.format.shortest_picture());
        self.ticks_written += ticks;
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            empty => empty.insert(Encoder::new(
                self.format,
                self.file.try_clone()?,
                self.size,
            )?),
        };
        while ticks > 0 {
            let length = u16::try_from(ticks).unwrap_or(u16::MAX);
            encoder.write(&self.shown, self.size, length)?;
            ticks -= u64::from(length);
        }
        Ok(())
    }
}

enum Encoder {
    Gif(gif::Encoder<BufWriter<File>>),
    /// With the number of pictures so far.
    Apng(png::Writer<BufWriter<File>>, u32),
}

impl Encoder {
    fn new(format: Format, file: File, (width, height): (usize, usize)) -> io::Result<Self> {
        let file = BufWriter::new(file);
        if format == Format::Gif {
            let start = || {
                let mut encoder = gif::Encoder::new(file, width as u16, height as u16, &[])?;
                encoder.set_repeat(gif::Repeat::Infinite)?;
                Ok::<_, gif::EncodingError>(Self::Gif(encoder))
            };
            return start().map_err(io::Error::other);
        }
        let mut encoder = png::Encoder::new(file, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_filter(png::Filter::NoFilter);
        // The true number of pictures is put in at the end.
        encoder.set_animated(i32::MAX as u32, 0)?;
        Ok(Self::Apng(encoder.write_header()?, 0))
    }

    fn write(&mut self, pixels: &[u32], size: (usize, usize), ticks: u16) -> io::Result<()> {
        match self {
            Self::Gif(encoder) => {
                let mut frame = gif_frame(pixels, size.0 as u16, size.1 as u16);
                frame.delay = ticks;
                encoder.write_frame(&frame).map_err(io::Error::other)
            }
            Self::Apng(writer, count) => {
                *count += 1;
                writer.set_frame_delay(ticks, Format::Apng.ticks_per_second())?;
                Ok(writer.write_image_data(&rgb_bytes(pixels))?)
            }
        }
    }
}

/// Exact where the picture has 256 colours or fewer, as nearly all do.
fn gif_frame(pixels: &[u32], width: u16, height: u16) -> gif::Frame<'static> {
    const QUANTISER_SPEED: i32 = 20;
    let (mut palette, mut known) = (Vec::new(), HashMap::new());
    let index_of = |&pixel: &u32| {
        let index = *known.entry(pixel).or_insert_with(|| {
            palette.push(pixel);
            palette.len() - 1
        });
        u8::try_from(index).ok()
    };
    match pixels.iter().map(index_of).collect::<Option<Vec<u8>>>() {
        Some(indices) => {
            gif::Frame::from_palette_pixels(width, height, indices, rgb_bytes(&palette), None)
        }
        None => gif::Frame::from_rgb_speed(width, height, &rgb_bytes(pixels), QUANTISER_SPEED),
    }
}

/// Rewrites the `acTL` chunk: its name, the number of pictures, the number of plays, a checksum.
fn set_apng_length(file: &mut File, pictures: u32) -> io::Result<()> {
    let mut head = Vec::new();
    file.rewind()?;
    Read::take(&mut *file, 256).read_to_end(&mut head)?;
    let at = head.windows(4).position(|name| name == b"acTL");
    let at = at.ok_or_else(|| io::Error::other("this is not an ordinary file"))?;
    let mut chunk = [*b"acTL", pictures.to_be_bytes(), [0; 4]].concat();
    chunk.extend(crc32fast::hash(&chunk).to_be_bytes());
    file.seek(SeekFrom::Start(at as u64))?;
    file.write_all(&chunk)
}
