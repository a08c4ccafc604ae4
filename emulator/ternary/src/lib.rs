//! Balanced-ternary words, and the encodings and file formats of the SBTCVM Gen2-9.
//!
//! The emulator and the assembler share this crate. The parsers take decoded text, so that the
//! caller deals with byte-order marks and encodings.
//!
//! [`Word`] is the machine's only data type. [`Rom`], [`Disk`] and [`VmConf`] are its files, and
//! [`Opcode`], [`port`] and [`text`] say what the words in them mean.
//!
//! ```
//! use tritboy_ternary::{Opcode, Rom, Word, text};
//!
//! let rom = Rom::parse("-9459,1\n-9460,-87\n-9000,0\n")?;
//! let print = rom.cells()[1];
//! assert_eq!(Opcode::decode(print.inst), Opcode::FopWri1);
//! assert_eq!(text::decode(print.data), Some('H'));
//! assert_eq!(Word::wrapping(5).to_trit_string(), "000000+--");
//! # Ok::<(), tritboy_ternary::FormatError>(())
//! ```

mod disk;
mod error;
mod opcode;
pub mod port;
mod rom;
pub mod text;
mod vmconf;
mod word;

pub use disk::{Disk, DiskFile, DiskFull};
pub use error::FormatError;
pub use opcode::{Opcode, StackAction, disassemble, mnemonics};
pub use rom::{Cell, Rom};
pub use vmconf::VmConf;
pub use word::Word;
