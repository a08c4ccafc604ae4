//! What each CPU has of its own: memory, port latches, random ranges, buffers and pipe ends.

use tritboy_ternary::port::{BUFFERS, PIPES, RANDOM};
use tritboy_ternary::{Rom, Word};

use crate::Cpu;
use crate::archive::{Reader, StateError, Writer};
use crate::queue::Queue;
use crate::random::Random;

// A random number generator's registers.
const START: usize = 0;
const END: usize = 1;
const GET: usize = 2;

// A buffer's.
const WRITE_HEAD: usize = 0;
const WRITE_TAIL: usize = 1;
const READ_HEAD: usize = 2;
const READ_TAIL: usize = 3;
const RESET: usize = 4;

/// A CPU with the devices that no other sees.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Bus {
    pub(crate) cpu: Cpu,
    /// The bounds of each random number generator.
    ranges: [[Word; 2]; 4],
    buffers: [Queue; 4],
    /// What the other CPU has sent.
    pub(crate) inboxes: [Queue; 4],
    /// Every port holds the word last written to it.
    latches: Vec<Word>,
}

impl Bus {
    pub(crate) fn new(rom: &Rom) -> Self {
        Self::around(Cpu::new(rom))
    }

    fn around(cpu: Cpu) -> Self {
        Self {
            cpu,
            ranges: [[Word::MIN, Word::MAX]; 4],
            buffers: Default::default(),
            inboxes: Default::default(),
            latches: vec![Word::ZERO; Word::COUNT],
        }
    }

    pub(crate) fn write(&mut self, port: Word, value: Word) {
        self.latches[port.index()] = value;
        if let Some((unit, bound @ (START | END))) = RANDOM.locate(port.get()) {
            self.ranges[unit][bound] = value;
        } else if let Some((unit, register)) = BUFFERS.locate(port.get()) {
            match register {
                WRITE_HEAD => self.buffers[unit].push_head(value),
                WRITE_TAIL => self.buffers[unit].push_tail(value),
                RESET => self.buffers[unit].clear(),
                _ => {}
            }
        }
    }

    pub(crate) fn read(&mut self, port: Word, random: &mut Random) -> Word {
        let number = port.get();
        match (
            RANDOM.locate(number),
            BUFFERS.locate(number),
            PIPES.locate(number),
        ) {
            (Some((unit, GET)), ..) => random.between(self.ranges[unit]),
            (_, Some((unit, READ_HEAD)), _) => self.buffers[unit].pop_head(),
            (_, Some((unit, READ_TAIL)), _) => self.buffers[unit].pop_tail(),
            (.., Some((unit, _))) => self.inboxes[unit].pop_head(),
            _ => self.latches[port.index()],
        }
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        self.cpu.save(out);
        out.each_word(self.ranges.into_iter().flatten());
        self.buffers
            .iter()
            .chain(&self.inboxes)
            .for_each(|queue| queue.save(out));
        let written = self
            .latches
            .iter()
            .zip(0..)
            .filter(|(value, _)| **value != Word::ZERO);
        out.list(written, |out, (&value, index)| {
            out.u16(index);
            out.word(value);
        });
    }

    pub(crate) fn load(input: &mut Reader) -> Result<Self, StateError> {
        let mut bus = Self::around(Cpu::load(input)?);
        for range in &mut bus.ranges {
            *range = input.word_array()?;
        }
        for queue in bus.buffers.iter_mut().chain(&mut bus.inboxes) {
            *queue = Queue::load(input)?;
        }
        for _ in 0..input.count(Word::COUNT)? {
            let index = input.index(Word::COUNT)?;
            bus.latches[index] = input.word()?;
        }
        Ok(bus)
    }
}
