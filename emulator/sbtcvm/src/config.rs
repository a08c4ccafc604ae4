//! What a machine is built from.

use std::num::NonZeroU32;
use std::sync::Arc;

use tritboy_ternary::Rom;

use crate::{DiskLibrary, Volume};

/// The main CPU's usual rate. Programs time music and animation by counting its cycles.
pub const DEFAULT_CLOCK_HZ: NonZeroU32 = NonZeroU32::new(6500).unwrap();

/// Which devices answer on the bus. The ports of the others are plain latches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Devices {
    /// Everything.
    #[default]
    All,
    /// No colour, plotter, mouse or sound, like upstream's text front end.
    Bare,
}

/// How keys reach the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keyboard {
    /// Each key is typed just when the program asks for one, so none is ever discarded. Until
    /// input ends, asking with none in hand gives [`Pause::NeedsKey`](crate::Pause::NeedsKey).
    #[default]
    OnDemand,
    /// Keys come when a person types them, and the program may discard those that are waiting.
    Live,
}

/// The parts of a machine and its state at power-on.
#[derive(Clone)]
#[non_exhaustive]
pub struct Config {
    /// The main CPU's program.
    pub rom: Rom,
    /// The coprocessor's program.
    pub coprocessor_rom: Rom,
    /// Whether the coprocessor runs from power-on.
    pub coprocessor_runs: bool,
    /// The disks in drives 0 and 1.
    pub disks: [Option<Volume>; 2],
    /// Where programs mount other disks from, and where changes are saved.
    pub library: Option<Arc<dyn DiskLibrary>>,
    /// Which devices there are.
    pub devices: Devices,
    /// How keys arrive.
    pub keyboard: Keyboard,
    /// The seed of the random numbers.
    pub seed: u64,
    /// Main-CPU cycles in a second of the plotter's and the sound's time.
    pub clock_hz: NonZeroU32,
}

impl Config {
    /// A machine with every device and no disks, whose main CPU runs `rom`.
    pub fn new(rom: Rom) -> Self {
        Self {
            rom,
            coprocessor_rom: Rom::default(),
            coprocessor_runs: false,
            disks: [None, None],
            library: None,
            devices: Devices::default(),
            keyboard: Keyboard::default(),
            seed: 0,
            clock_hz: DEFAULT_CLOCK_HZ,
        }
    }

    /// Tells the states of different programs apart. A disk counts by its label alone, since
    /// programs change its files. Saved states hold this number, so its recipe is fixed.
    pub(crate) fn fingerprint(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        let label = self.disks[0].as_ref().map(|volume| volume.disk.label());
        // The firmware that boots a disk may differ between releases.
        let rom = if label.is_some() {
            &Rom::default()
        } else {
            &self.rom
        };
        for cell in rom.cells().iter().chain(self.coprocessor_rom.cells()) {
            hasher.update(&(cell.inst.get() as i16).to_le_bytes());
            hasher.update(&(cell.data.get() as i16).to_le_bytes());
        }
        hasher.update(label.unwrap_or_default().as_bytes());
        hasher.finalize()
    }
}
