//! Two Game Boys on one link cable, side by side.

use tritboy_gameboy::GameBoy;
use tritboy_player::{Flush, Input, Machine, Picture, Profile, Sample, Stop};

use super::Handheld;

/// A state is this, the format's version and the first state's length as little-endian 32-bit
/// numbers, and then the two consoles' states.
const MAGIC: &[u8] = b"Tritboy 2P\r\n";
const VERSION: u32 = 1;

pub(super) struct Linked {
    consoles: [Handheld; 2],
    /// The time that both have been asked to run, without either's overshoot.
    cycles: u64,
    pixels: Vec<u32>,
    /// One console may be a sample ahead of the other.
    unmixed: [Vec<Sample>; 2],
}

impl Linked {
    pub(super) fn new(first: Handheld, second: Handheld) -> Self {
        Self {
            consoles: [first, second],
            cycles: 0,
            pixels: Vec::new(),
            unmixed: Default::default(),
        }
    }

    fn each(&mut self, action: impl FnMut(&mut Handheld)) {
        self.consoles.iter_mut().for_each(action);
    }
}

impl Machine for Linked {
    fn profile(&self) -> Profile {
        Profile {
            players: 2,
            ..self.consoles[0].profile()
        }
    }

    fn cycles(&self) -> u64 {
        self.cycles
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        self.each(Handheld::apply_pokes);
        let [first, second] = &mut self.consoles;
        let cycles = until.saturating_sub(self.cycles);
        GameBoy::run_linked(&mut first.core, &mut second.core, cycles);
        self.cycles += cycles;
        // What they send goes down the cable, not to standard output.
        self.each(|console| drop(console.core.take_serial_output()));
        None
    }

    fn picture(&mut self) -> Picture<'_> {
        let [left, right] = self.consoles.each_mut().map(Handheld::picture);
        self.pixels.clear();
        for rows in (left.pixels.chunks(left.width)).zip(right.pixels.chunks(right.width)) {
            self.pixels.extend_from_slice(rows.0);
            self.pixels.extend_from_slice(rows.1);
        }
        Picture {
            width: left.width + right.width,
            height: left.height,
            pixels: &self.pixels,
        }
    }

    fn input(&mut self, input: Input<'_>) {
        match input {
            Input::Buttons { player, held } => {
                self.consoles[player].input(Input::Buttons { player: 0, held });
            }
            other => self.consoles[0].input(other),
        }
    }

    fn reset(&mut self) {
        self.each(Handheld::reset);
    }

    fn set_video(&mut self, wanted: bool) {
        self.each(|console| console.set_video(wanted));
    }

    fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.each(|console| console.set_sample_rate(rate));
    }

    fn drain_samples(&mut self, samples: &mut Vec<Sample>) {
        for (console, unmixed) in self.consoles.iter_mut().zip(&mut self.unmixed) {
            console.drain_samples(unmixed);
        }
        let [first, second] = &mut self.unmixed;
        let count = first.len().min(second.len());
        let pairs = first.drain(..count).zip(second.drain(..count));
        samples.extend(pairs.map(|(a, b)| [a[0].midpoint(b[0]), a[1].midpoint(b[1])]));
    }

    fn take_rumble(&mut self, player: usize) -> f32 {
        self.consoles[player].take_rumble(0)
    }

    fn flush(&mut self, reason: Flush) -> Vec<String> {
        let consoles = self.consoles.iter_mut();
        consoles.flat_map(|console| console.flush(reason)).collect()
    }

    fn save_state(&self) -> Option<Vec<u8>> {
        let (first, second) = (
            self.consoles[0].save_state()?,
            self.consoles[1].save_state()?,
        );
        let length = (first.len() as u32).to_le_bytes();
        Some([MAGIC, &VERSION.to_le_bytes(), &length, &first, &second].concat())
    }

    fn load_state(&mut self, state: &[u8]) -> Result<(), String> {
        let rest = state.strip_prefix(MAGIC);
        let rest = rest.ok_or("this is not a state of two linked Game Boys")?;
        let split = || {
            let (version, rest) = rest.split_first_chunk()?;
            let (length, rest) = rest.split_first_chunk()?;
            let states = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            Some((u32::from_le_bytes(*version), states))
        };
        let (version, (first, second)) = split().ok_or("this state is cut short")?;
        if version > VERSION {
            return Err(format!(
                "this state is in format {version}, which needs a newer Tritboy"
            ));
        }
        // Neither console changes unless both can.
        let trial = self.consoles[1].core.clone().load_state(second);
        trial.map_err(|cause| format!("for the second Game Boy, {cause}"))?;
        self.consoles[0].load_state(first)?;
        self.consoles[1].load_state(second)
    }

    fn registers(&self) -> Vec<(&'static str, i64)> {
        self.consoles[0].registers()
    }

    /// The second console's memory is at $10000 and up.
    fn peek(&self, address: i32) -> Option<i64> {
        let console = self.consoles.get(usize::try_from(address >> 16).ok()?)?;
        console.peek(address & 0xFFFF)
    }
}
