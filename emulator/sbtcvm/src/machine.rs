//! The whole machine: its clock, and what its host can do with it.

mod ports;
mod saved_state;

use std::num::NonZeroU32;

use tritboy_ternary::{Word, text};

use crate::bus::Bus;
use crate::cpu::Exit;
use crate::drives::Drives;
use crate::idle::IdleWatch;
use crate::mouse::Mouse;
use crate::plotter::{FRAMES_PER_SECOND, Mode, Plotter};
use crate::queue::Queue;
use crate::random::Random;
use crate::shell::Shell;
use crate::sound::{self, Sound};
use crate::tty::{self, Tty};
use crate::{Config, Cpu, Devices, Halt, Keyboard, MouseButton, Printed, Processor};

/// After a halt the plotter draws what is still queued, for up to this many frames.
const FRAMES_AFTER_HALT: u64 = 10 * FRAMES_PER_SECOND;

/// Why [`Machine::run`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// The cycles are used up.
    Limit,
    /// The machine has halted, and stays so.
    Halted(Halt),
    /// The next instruction looks for input and there is none. Type a key, or end the input, and run again.
    NeedsKey,
    /// The program will do nothing but wait for input that cannot come. This is said once for each wait;
    /// running again goes on with the wait.
    Idle,
}

/// What the display shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    /// 810 for the TTY, 800 in mode 30 and 575 in mode 31.
    pub width: usize,
    /// 475, 600 or 575.
    pub height: usize,
    /// `0x00RRGGBB`, row by row.
    pub pixels: Vec<u32>,
}

/// An SBTCVM.
#[derive(Clone)]
pub struct Machine {
    /// By [`Processor`].
    buses: [Bus; 2],
    random: [Random; 2],
    coprocessor_runs: bool,
    cycles: u64,
    halt: Option<Halt>,

    tty: Tty,
    keys: Queue,
    mouse: Mouse,
    plotter: Plotter,
    sound: Sound,
    shell: Shell,
    drives: Drives,

    devices: Devices,
    clock_hz: NonZeroU32,
    fingerprint: u32,
    keyboard: Keyboard,
    input_ended: bool,
    /// `None` when the watch has given its one report.
    idle: Option<IdleWatch>,
}

impl Machine {
    /// Powers a machine on.
    pub fn new(config: Config) -> Self {
        let mut seeds = Random(config.seed);
        Self {
            fingerprint: config.fingerprint(),
            buses: [Bus::new(&config.rom), Bus::new(&config.coprocessor_rom)],
            random: [Random(seeds.next()), Random(seeds.next())],
            coprocessor_runs: config.coprocessor_runs,
            cycles: 0,
            halt: None,
            tty: Tty::new(),
            keys: Queue::default(),
            mouse: Mouse::default(),
            plotter: Plotter::new(),
            sound: Sound::new(),
            shell: Shell::default(),
            drives: Drives::new(config.disks, config.library),
            devices: config.devices,
            clock_hz: config.clock_hz,
            keyboard: config.keyboard,
            input_ended: false,
            idle: Some(IdleWatch::default()),
        }
    }

    /// Runs the main CPU for up to so many cycles, and the coprocessor for one after every second
    /// of them. `run(1)` is a single step. How a run is divided up makes no difference to it.
    pub fn run(&mut self, cycles: u64) -> Pause {
        let end = self.cycles.saturating_add(cycles);
        let mut pause = None;
        while pause.is_none() && self.halt.is_none() && self.cycles < end {
            let until_coprocessor = if self.coprocessor_runs {
                2 - self.cycles % 2
            } else {
                u64::MAX
            };
            let before = self.cycles;
            pause = self.run_main((end - self.cycles).min(until_coprocessor));
            let its_turn = self.cycles > before && self.cycles.is_multiple_of(2);
            if self.coprocessor_runs && its_turn && self.halt.is_none() {
                self.step_coprocessor();
            }
        }
        self.catch_up_plotter();
        self.catch_up_sound();
        self.halt
            .map(Pause::Halted)
            .or(pause)
            .unwrap_or(Pause::Limit)
    }

    /// Runs the main CPU until it needs the bus, or for `budget` cycles.
    #[inline]
    fn run_main(&mut self, budget: u64) -> Option<Pause> {
        let (used, exit) = self.buses[0].cpu.run(budget);
        self.cycles += used;
        let Exit::Read { port, into } = exit else {
            self.serve(Processor::Main, exit);
            return None;
        };
        let finds_nothing = self.polls_in_vain(port);
        if finds_nothing
            && !self.input_ended
            && self.keyboard == Keyboard::OnDemand
            && self.keys.is_empty()
        {
            return Some(Pause::NeedsKey);
        }
        self.cycles += 1;
        self.serve(Processor::Main, Exit::Read { port, into });
        (finds_nothing && self.keyboard == Keyboard::OnDemand && self.waits_for_ever())
            .then_some(Pause::Idle)
    }

    fn step_coprocessor(&mut self) {
        let (_, exit) = self.buses[1].cpu.run(1);
        self.serve(Processor::Coprocessor, exit);
    }

    /// Does what a CPU's last instruction asked of the rest of the machine.
    #[inline]
    fn serve(&mut self, processor: Processor, exit: Exit) {
        match exit {
            Exit::Quiet => {}
            Exit::Write { port, value } => self.write(processor, port, value),
            Exit::Read { port, into } => {
                let value = self.read(processor, port);
                self.cpu_mut(processor).finish_read(into, value);
            }
            Exit::Halt { exception, address } => {
                self.halt = Some(Halt {
                    exception,
                    processor,
                    address,
                });
                self.catch_up_plotter();
                self.plotter.draw_frames(FRAMES_AFTER_HALT);
            }
        }
    }

    /// How many ticks of a clock with this rate have passed since power-on.
    fn ticks(&self, rate: u64) -> u128 {
        u128::from(self.cycles) * u128::from(rate) / u128::from(self.clock_hz.get())
    }

    fn catch_up_plotter(&mut self) {
        self.plotter.catch_up(self.ticks(FRAMES_PER_SECOND) as u64);
    }

    fn catch_up_sound(&mut self) {
        self.sound.catch_up(self.ticks(sound::TICKS_PER_SECOND));
    }

    /// Main-CPU cycles since power-on, the one that halts included.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Main-CPU cycles in a second.
    pub fn clock_hz(&self) -> NonZeroU32 {
        self.clock_hz
    }

    /// How the machine halted, if it has.
    pub fn halt(&self) -> Option<Halt> {
        self.halt
    }

    /// Whether the coprocessor has been started and is not paused.
    pub fn coprocessor_runs(&self) -> bool {
        self.coprocessor_runs
    }

    /// A CPU's registers, stacks and memory.
    pub fn cpu(&self, processor: Processor) -> &Cpu {
        &self.buses[processor as usize].cpu
    }

    /// A CPU, to change it.
    pub fn cpu_mut(&mut self, processor: Processor) -> &mut Cpu {
        &mut self.buses[processor as usize].cpu
    }

    /// Types characters. `'\n'` is Enter and `'\u{8}'` Backspace; those with no code are left
    /// out, and so are any past 1,048,576 that are waiting.
    pub fn type_text(&mut self, typed: &str) {
        self.idle = Some(IdleWatch::default());
        let codes = typed.chars().filter_map(text::encode);
        codes
            .filter(|&code| code != Word::ZERO)
            .for_each(|code| self.keys.push_tail(code));
    }

    /// Shows characters on the TTY's screen without adding them to what the program printed.
    pub fn echo(&mut self, shown: &str) {
        shown
            .chars()
            .filter_map(text::encode)
            .for_each(|code| self.tty.echo(code));
    }

    /// Says that no key will follow those already typed.
    pub fn end_input(&mut self) {
        self.input_ended = true;
    }

    /// Changes how keys arrive.
    pub fn set_keyboard(&mut self, keyboard: Keyboard) {
        self.keyboard = keyboard;
    }

    /// Moves the pointer to a pixel of the picture.
    pub fn move_mouse(&mut self, x: u16, y: u16) {
        self.mouse.pointer = [x, y];
    }

    /// Presses or releases a mouse button, where the pointer is.
    pub fn mouse_button(&mut self, button: MouseButton, pressed: bool) {
        self.mouse.button(button, pressed, self.plotter.mode());
    }

    /// Takes what was printed since the last take, with its colours. It piles up until it is taken.
    pub fn take_printed(&mut self) -> Vec<Printed> {
        std::mem::take(&mut self.tty.printed)
    }

    /// Takes what was printed since the last take, as plain text with no wrapping.
    pub fn take_text(&mut self) -> String {
        self.tty
            .printed
            .drain(..)
            .filter_map(Printed::as_text)
            .collect()
    }

    /// Whether the plotter, not the TTY, has the display.
    pub fn shows_plotter(&self) -> bool {
        self.plotter.mode().is_some()
    }

    /// Draws the display, reusing the picture's memory.
    pub fn draw(&self, picture: &mut Picture) {
        (picture.width, picture.height) = self.plotter.mode().map_or(tty::SIZE, Mode::window);
        match self.plotter.display() {
            Some(surface) => surface.draw(&mut picture.pixels),
            None => {
                picture.pixels.resize(picture.width * picture.height, 0);
                self.tty.draw(&mut picture.pixels);
            }
        }
    }

    /// Samples to make per emulated second, from 1 to a million, or `None` (as at first) to make no
    /// sound. They pile up until they are taken.
    pub fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.sound.set_sample_rate(rate);
    }

    /// Takes the left and right samples that were made since the last take.
    pub fn take_samples(&mut self) -> Vec<[i16; 2]> {
        self.sound.take_samples()
    }

    /// Gives changed files to the [`DiskLibrary`](crate::DiskLibrary), and says whether it kept
    /// them all. Call this now and then, and before dropping the machine.
    pub fn save_disks(&mut self) -> bool {
        self.drives
            .write_back(self.buses.each_ref().map(|bus| &bus.cpu))
    }
}
