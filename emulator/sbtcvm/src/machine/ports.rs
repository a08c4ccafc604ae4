//! Which device answers at which port.

use tritboy_ternary::Word;
use tritboy_ternary::port::{self, PIPES, SOUND};

use super::Machine;
use crate::idle::Timing;
use crate::plotter::{FRAMES_PER_SECOND, Mode};
use crate::{Devices, Keyboard, Processor};

impl Machine {
    /// Whether a port has a device on this machine. The rest are only latches.
    fn is_fitted(&self, port: i32) -> bool {
        const FIRST_SOUND: i32 = SOUND.port(0, 0);
        // Colour; then sound, the mouse and the plotter.
        self.devices == Devices::All
            || !matches!(port, port::TEXT_COLOR..=port::TTY_HAS_COLOR | FIRST_SOUND..=port::PLOT_SELECT)
    }

    pub(super) fn write(&mut self, from: Processor, port: Word, value: Word) {
        self.buses[from as usize].write(port, value);
        let number = port.get();
        if !self.is_fitted(number) {
            return;
        }
        if let Some((unit, register)) = SOUND.locate(number) {
            self.catch_up_sound();
            self.sound.write(from, unit, register, value);
        } else if let Some((unit, _)) = PIPES.locate(number) {
            self.buses[1 - from as usize].inboxes[unit].push_tail(value);
        } else if number == port::COPROCESSOR_STATUS && matches!(value.get(), 0 | 1) {
            self.coprocessor_runs = value == Word::ZERO;
        } else if from == Processor::Main {
            self.write_main(port, value);
        }
    }

    /// A write to the devices that only the main CPU has.
    fn write_main(&mut self, port: Word, value: Word) {
        match port.get() {
            port::TTY_READ if self.keyboard == Keyboard::Live => self.keys.clear(),
            port::TTY_WRITE..=port::COLOR_PACKED_ART => {
                let printed = self.tty.printed.len();
                self.tty.write(port.get(), value);
                if self.tty.printed.len() > printed {
                    self.note_activity();
                }
            }
            port::SHELL_IN | port::SHELL_STATUS => {
                let cpus = self.buses.each_mut().map(|bus| &mut bus.cpu);
                self.shell.write(port.get(), value, &mut self.drives, cpus);
            }
            port::MOUSE_BUTTON => self.mouse.clear_events(),
            port::DISPLAY_MODE => self.select_display(value.get()),
            port::PLOT_X1..=port::PLOT_SELECT => {
                self.catch_up_plotter();
                self.plotter.write(port, value);
            }
            _ => {}
        }
    }

    fn select_display(&mut self, number: i32) {
        let mode = Mode::from_number(number);
        match mode {
            Some(_) => self.tty.hide(),
            None if number == 0 => self.tty.show(),
            None => return,
        }
        self.catch_up_plotter();
        self.plotter.select_mode(mode);
        self.mouse.clear_events();
    }

    pub(super) fn read(&mut self, from: Processor, port: Word) -> Word {
        match port.get() {
            port::COPROCESSOR_STATUS => return Word::from(i8::from(!self.coprocessor_runs)),
            // Upstream resets on a read, not on a write as its documents say.
            port::COPROCESSOR_RESET => {
                self.cpu_mut(Processor::Coprocessor).reset();
                self.coprocessor_runs = true;
                return Word::ZERO;
            }
            number if from == Processor::Main && self.is_fitted(number) => {
                if let Some(value) = self.read_main(number) {
                    return value;
                }
            }
            _ => {}
        }
        self.buses[from as usize].read(port, &mut self.random[from as usize])
    }

    /// A read of the devices that only the main CPU has; `None` if none of them answers.
    fn read_main(&mut self, port: i32) -> Option<Word> {
        Some(match port {
            port::TTY_READ if self.keys.is_empty() => Word::ZERO,
            port::TTY_READ => {
                self.note_activity();
                self.keys.pop_head()
            }
            port::TTY_HAS_COLOR => Word::from(1),
            port::SHELL_OUT => self.shell.read_output(),
            port::SHELL_STATUS => self.shell.status(),
            port::MOUSE_BUTTON..=port::MOUSE_Y => self.mouse.read(port, self.plotter.mode()),
            port::PLOT_QUEUE => {
                self.catch_up_plotter();
                Word::new(self.plotter.queued() as i32).unwrap_or(Word::MAX)
            }
            _ => return None,
        })
    }

    /// Whether the main CPU's read of this port would ask for input and find none.
    pub(super) fn polls_in_vain(&self, port: Word) -> bool {
        match port.get() {
            port::TTY_READ => self.keys.is_empty(),
            port::MOUSE_BUTTON => self.is_fitted(port::MOUSE_BUTTON) && !self.mouse.has_events(),
            _ => false,
        }
    }

    fn note_activity(&mut self) {
        if let Some(watch) = &mut self.idle {
            watch.reset();
        }
    }

    /// Notes a poll that found no input. True, once, when the program is sure never to do more.
    pub(super) fn waits_for_ever(&mut self) -> bool {
        if self.idle.is_none() {
            return false;
        }
        self.catch_up_plotter();
        let hz = u64::from(self.clock_hz.get());
        let timing = Timing {
            coprocessor_turn: self
                .coprocessor_runs
                .then_some(self.cycles.is_multiple_of(2)),
            plotter_queue: self.plotter.queued(),
            frame_phase: self
                .plotter
                .mode()
                .map(|_| self.cycles % hz * FRAMES_PER_SECOND % hz),
        };
        let Self {
            cycles,
            buses,
            shell,
            random,
            ..
        } = self;
        self.idle
            .take_if(|watch| watch.poll(*cycles, timing, buses, shell, *random))
            .is_some()
    }
}
