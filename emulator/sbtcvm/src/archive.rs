//! The envelope of a saved state, and the encodings of its fields. Numbers are little-endian.

use tritboy_ternary::{Cell, Rom, Word};

const MAGIC: &[u8; 16] = b"Tritboy SBTCVM\n\0";
const VERSION: u16 = 1;
const TEXT_LIMIT: usize = 1 << 26;

/// Why a saved state was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    /// It is some other kind of file.
    #[error("this is not an SBTCVM state")]
    NotAState,
    /// It has a format of this version, which this release does not know.
    #[error("the state has format version {0}, and this release reads up to {VERSION}")]
    Version(u16),
    /// It is incomplete or has been altered.
    #[error("the state is truncated or damaged")]
    Damaged,
    /// It was saved from another ROM or disk.
    #[error("the state was saved from another program")]
    OtherProgram,
    /// It was saved from a machine with another set of devices.
    #[error("the state was saved with another set of devices")]
    OtherDevices,
}

pub(crate) struct Writer(Vec<u8>);

impl Writer {
    pub(crate) fn new() -> Self {
        let mut writer = Self(MAGIC.to_vec());
        writer.u16(VERSION);
        writer
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.u32(crc32fast::hash(&self.0));
        self.0
    }

    pub(crate) fn u8(&mut self, value: u8) {
        self.0.push(value);
    }

    pub(crate) fn u16(&mut self, value: u16) {
        self.0.extend(value.to_le_bytes());
    }

    pub(crate) fn u32(&mut self, value: u32) {
        self.0.extend(value.to_le_bytes());
    }

    pub(crate) fn u64(&mut self, value: u64) {
        self.0.extend(value.to_le_bytes());
    }

    pub(crate) fn flag(&mut self, value: bool) {
        self.u8(value.into());
    }

    pub(crate) fn word(&mut self, word: Word) {
        self.u16(word.get() as u16);
    }

    /// Words with no count before them.
    pub(crate) fn each_word(&mut self, words: impl IntoIterator<Item = Word>) {
        words.into_iter().for_each(|word| self.word(word));
    }

    /// A 32-bit count, then the items.
    pub(crate) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        let count_at = self.0.len();
        self.u32(0);
        let count = items.into_iter().map(|item| write(self, item)).count() as u32;
        self.0[count_at..][..4].copy_from_slice(&count.to_le_bytes());
    }

    /// A flag, then the item if there is one.
    pub(crate) fn option<T>(&mut self, item: Option<T>, write: impl FnOnce(&mut Self, T)) {
        self.flag(item.is_some());
        if let Some(item) = item {
            write(self, item);
        }
    }

    pub(crate) fn words(&mut self, words: impl IntoIterator<Item = Word>) {
        self.list(words, Self::word);
    }

    pub(crate) fn text(&mut self, text: &str) {
        self.list(text.bytes(), Self::u8);
    }

    pub(crate) fn rom(&mut self, rom: &Rom) {
        self.list(rom.cells(), |out, cell| {
            out.each_word([cell.inst, cell.data])
        });
    }
}

/// Reads what [`Writer`] wrote, checking every value against the range that the caller gives.
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn new(state: &'a [u8]) -> Result<Self, StateError> {
        let mut reader = Self(state.strip_prefix(MAGIC).ok_or(StateError::NotAState)?);
        let version = reader.u16()?;
        if version != VERSION {
            return Err(StateError::Version(version));
        }
        let (body, checksum) = reader.0.split_last_chunk().ok_or(StateError::Damaged)?;
        let intact = crc32fast::hash(&state[..state.len() - 4]) == u32::from_le_bytes(*checksum);
        intact.then_some(Self(body)).ok_or(StateError::Damaged)
    }

    pub(crate) fn finish(&self) -> Result<(), StateError> {
        self.0.is_empty().then_some(()).ok_or(StateError::Damaged)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], StateError> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(StateError::Damaged)?;
        self.0 = rest;
        Ok(*bytes)
    }

    pub(crate) fn u8(&mut self) -> Result<u8, StateError> {
        self.bytes().map(u8::from_le_bytes)
    }

    pub(crate) fn u16(&mut self) -> Result<u16, StateError> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub(crate) fn u32(&mut self) -> Result<u32, StateError> {
        self.bytes().map(u32::from_le_bytes)
    }

    pub(crate) fn u64(&mut self) -> Result<u64, StateError> {
        self.bytes().map(u64::from_le_bytes)
    }

    /// An 8-bit number below `choices`.
    pub(crate) fn choice(&mut self, choices: usize) -> Result<usize, StateError> {
        below(self.u8()?.into(), choices)
    }

    /// A 16-bit number below `length`.
    pub(crate) fn index(&mut self, length: usize) -> Result<usize, StateError> {
        below(self.u16()?.into(), length)
    }

    /// A 32-bit number up to `most`.
    pub(crate) fn count(&mut self, most: usize) -> Result<usize, StateError> {
        below(self.u32()? as usize, most + 1)
    }

    pub(crate) fn flag(&mut self) -> Result<bool, StateError> {
        Ok(self.choice(2)? == 1)
    }

    pub(crate) fn word(&mut self) -> Result<Word, StateError> {
        Word::new((self.u16()? as i16).into()).ok_or(StateError::Damaged)
    }

    pub(crate) fn word_array<const N: usize>(&mut self) -> Result<[Word; N], StateError> {
        let mut words = [Word::ZERO; N];
        for word in &mut words {
            *word = self.word()?;
        }
        Ok(words)
    }

    pub(crate) fn words(&mut self, most: usize) -> Result<Vec<Word>, StateError> {
        (0..self.count(most)?).map(|_| self.word()).collect()
    }

    pub(crate) fn option<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, StateError>,
    ) -> Result<Option<T>, StateError> {
        self.flag()?.then(|| read(self)).transpose()
    }

    pub(crate) fn text(&mut self) -> Result<String, StateError> {
        let bytes: Result<_, _> = (0..self.count(TEXT_LIMIT)?).map(|_| self.u8()).collect();
        String::from_utf8(bytes?).map_err(|_| StateError::Damaged)
    }

    pub(crate) fn rom(&mut self) -> Result<Rom, StateError> {
        let count = self.count(Word::COUNT)?;
        let cells: Result<_, _> = (0..count)
            .map(|_| self.word_array().map(|[inst, data]| Cell { inst, data }))
            .collect();
        Rom::new(cells?).ok_or(StateError::Damaged)
    }
}

fn below(value: usize, end: usize) -> Result<usize, StateError> {
    (value < end).then_some(value).ok_or(StateError::Damaged)
}
