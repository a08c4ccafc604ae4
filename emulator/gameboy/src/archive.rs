//! Saved states as named fields, so that the format does not follow any struct's layout.
//!
//! A record is a name (a length byte, then ASCII), a 32-bit length and a value. A value is
//! little-endian numbers or, for a group, more records. Each chip lists its fields once, in a
//! `transfer` method that serves for both saving and loading.

/// No stored time may lie past this tick (about four thousand years), other than "never".
const LATEST_TIME: u64 = 1 << 60;

/// A state being written or read.
pub(crate) enum Archive<'a> {
    Saving(&'a mut Vec<u8>),
    Loading {
        records: &'a [u8],
        /// The first field that was missing or malformed.
        fault: &'a mut Option<&'static str>,
    },
}

impl Archive<'_> {
    pub(crate) fn is_loading(&self) -> bool {
        matches!(self, Self::Loading { .. })
    }

    /// Saves `value`, or loads it. A damaged state may hold any value of the type.
    pub(crate) fn field<T: Field + ?Sized>(&mut self, name: &'static str, value: &mut T) {
        match self {
            Self::Saving(out) => write_record(out, name, |out| value.save(out)),
            Self::Loading { records, .. } => match find_record(records, name) {
                Some(bytes) if bytes.len() == value.size() => value.load(bytes),
                _ => self.reject(name),
            },
        }
    }

    /// A field that holds a tick, which is checked so that sums of times cannot overflow.
    pub(crate) fn time(&mut self, name: &'static str, value: &mut u64) {
        self.field(name, value);
        if *value > LATEST_TIME && *value != crate::clock::NEVER {
            self.reject(name);
        }
    }

    /// A field that holds one of `options`, stored as its position there.
    pub(crate) fn choice<T: Copy + PartialEq>(
        &mut self,
        name: &'static str,
        value: &mut T,
        options: &[T],
    ) {
        let position = options.iter().position(|option| option == value);
        let mut index = position.map_or(u8::MAX, |position| position as u8);
        self.field(name, &mut index);
        match options.get(usize::from(index)) {
            Some(&option) => *value = option,
            None => self.reject(name),
        }
    }

    /// A field that holds a `bitflags` register.
    pub(crate) fn flags<T: bitflags::Flags<Bits = u8>>(
        &mut self,
        name: &'static str,
        value: &mut T,
    ) {
        let mut bits = value.bits();
        self.field(name, &mut bits);
        *value = T::from_bits_retain(bits);
    }

    /// Nests the fields that `transfer` lists under `name`.
    pub(crate) fn group(&mut self, name: &'static str, transfer: impl FnOnce(&mut Archive)) {
        match self {
            Self::Saving(out) => write_record(out, name, |out| transfer(&mut Archive::Saving(out))),
            Self::Loading { records, fault } => match find_record(records, name) {
                Some(records) => transfer(&mut Archive::Loading { records, fault }),
                None => self.reject(name),
            },
        }
    }

    /// Fails the load, blaming the field `name`.
    pub(crate) fn reject(&mut self, name: &'static str) {
        if let Self::Loading { fault, .. } = self {
            fault.get_or_insert(name);
        }
    }
}

fn write_record(out: &mut Vec<u8>, name: &str, write_value: impl FnOnce(&mut Vec<u8>)) {
    out.push(name.len() as u8);
    out.extend_from_slice(name.as_bytes());
    out.extend_from_slice(&[0; 4]);
    let start = out.len();
    write_value(out);
    let length = (out.len() - start) as u32;
    out[start - 4..start].copy_from_slice(&length.to_le_bytes());
}

pub(crate) fn find_record<'a>(mut records: &'a [u8], wanted: &str) -> Option<&'a [u8]> {
    loop {
        let (&name_length, rest) = records.split_first()?;
        let (name, rest) = rest.split_at_checked(usize::from(name_length))?;
        let (length, rest) = rest.split_first_chunk()?;
        let (value, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        if name == wanted.as_bytes() {
            return Some(value);
        }
        records = rest;
    }
}

/// A value with a fixed number of bytes in a state.
pub(crate) trait Field {
    fn size(&self) -> usize;
    fn save(&self, out: &mut Vec<u8>);
    /// `bytes` has exactly [`Self::size`] bytes.
    fn load(&mut self, bytes: &[u8]);
}

macro_rules! number_fields {
    ($($number:ty),*) => {$(
        impl Field for $number {
            fn size(&self) -> usize {
                size_of::<Self>()
            }
            fn save(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(&self.to_le_bytes());
            }
            fn load(&mut self, bytes: &[u8]) {
                *self = Self::from_le_bytes(bytes.try_into().unwrap_or_default());
            }
        }
    )*};
}
number_fields!(u8, i8, u16, i16, u32, i32, u64, i64);

impl Field for bool {
    fn size(&self) -> usize {
        1
    }
    fn save(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }
    fn load(&mut self, bytes: &[u8]) {
        *self = bytes != [0];
    }
}

impl<T: Field> Field for [T] {
    fn size(&self) -> usize {
        self.first().map_or(0, |item| item.size() * self.len())
    }
    fn save(&self, out: &mut Vec<u8>) {
        out.reserve(self.size());
        self.iter().for_each(|item| item.save(out));
    }
    fn load(&mut self, bytes: &[u8]) {
        let item_size = self.first().map_or(1, Field::size);
        for (item, bytes) in self.iter_mut().zip(bytes.chunks_exact(item_size)) {
            item.load(bytes);
        }
    }
}

impl<T: Field, const N: usize> Field for [T; N] {
    fn size(&self) -> usize {
        self.as_slice().size()
    }
    fn save(&self, out: &mut Vec<u8>) {
        self.as_slice().save(out);
    }
    fn load(&mut self, bytes: &[u8]) {
        self.as_mut_slice().load(bytes);
    }
}
