//! The SBTCVM Gen2-9: two balanced-ternary CPUs with a colour TTY, a plotter, a mouse, sound and
//! disks.
//!
//! A [`Machine`] is deterministic and does no I/O. Its host gives it keys and mouse events, runs
//! it for some cycles, and takes its text, picture and sound.
//!
//! ```
//! use tritboy_sbtcvm::{Config, Exception, Machine, Pause};
//! use tritboy_ternary::Rom;
//!
//! // ioread1;>io.ttyrd / iowrite1;>io.ttywr / stop
//! let echo = Rom::parse("-9490,4\n-9492,1\n-9000,0\n")?;
//! let mut machine = Machine::new(Config::new(echo));
//! machine.type_text("x");
//! machine.end_input();
//!
//! let Pause::Halted(halt) = machine.run(100) else { panic!("still running") };
//! assert_eq!(halt.exception, Exception::Stop);
//! assert_eq!((machine.take_text().as_str(), machine.cycles()), ("x", 3));
//! # Ok::<(), tritboy_ternary::FormatError>(())
//! ```
//!
//! | For | See |
//! |---|---|
//! | The display | [`Machine::draw`]; for a terminal, [`Machine::take_printed`] |
//! | Sound | [`Machine::set_sample_rate`], [`Machine::take_samples`] |
//! | Disks | [`Config::disks`], [`DiskLibrary`], [`Machine::save_disks`] |
//! | States | [`Machine::save_state`], [`Machine::load_state`] |
//! | Debugging | [`Machine::cpu`], [`Machine::cpu_mut`] |

mod archive;
mod bus;
mod config;
mod cpu;
mod drives;
mod exception;
mod font;
mod idle;
mod machine;
mod mouse;
mod plotter;
mod queue;
mod random;
mod shell;
mod sound;
mod surface;
mod tty;

pub use archive::StateError;
pub use config::{Config, DEFAULT_CLOCK_HZ, Devices, Keyboard};
pub use cpu::{Cpu, Processor};
pub use drives::{DiskLibrary, MountError, Volume};
pub use exception::{Exception, Halt};
pub use machine::{Machine, Pause, Picture};
pub use mouse::MouseButton;
pub use plotter::FRAMES_PER_SECOND;
pub use tty::{Color, Printed};
