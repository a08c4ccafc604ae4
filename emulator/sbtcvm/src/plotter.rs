//! SBTGA's plotter: programs queue shapes, and 30 times a second some of them are drawn.

use std::collections::VecDeque;

use tritboy_ternary::{Word, port};

use crate::archive::{Reader, StateError, Writer};
use crate::queue::QUEUE_LIMIT;
use crate::surface::{Point, Surface};

/// How often the plotter draws.
pub const FRAMES_PER_SECOND: u64 = 30;
const ITEMS_PER_FRAME: usize = 30;
const SURFACES: usize = 27;
/// Surface 0, among -13 to 13.
const DISPLAY: usize = 13;

/// A plotter mode's coordinates and window.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Mode {
    number: i32,
    /// Coordinates run from minus this to this.
    reach: i32,
    window: Point,
}

impl Mode {
    const ALL: [Self; 2] = [
        Self {
            number: 30,
            reach: 121,
            window: [800, 600],
        },
        Self {
            number: 31,
            reach: 287,
            window: [575, 575],
        },
    ];

    pub(crate) fn from_number(number: i32) -> Option<Self> {
        Self::ALL.into_iter().find(|mode| mode.number == number)
    }

    pub(crate) fn window(self) -> (usize, usize) {
        (self.window[0] as usize, self.window[1] as usize)
    }

    /// A place measured from the top left corner, or a size, in window pixels.
    fn scale(self, point: [i16; 2]) -> Point {
        [0, 1].map(|axis| i32::from(point[axis]) * self.window[axis] / (2 * self.reach + 1))
    }

    /// The coordinates under a window pixel.
    pub(crate) fn coordinates(self, pixel: Point) -> Point {
        [0, 1].map(|axis| pixel[axis] * (2 * self.reach + 1) / self.window[axis] - self.reach)
    }
}

/// The drawing registers.
#[derive(Clone, Copy)]
struct Pen {
    /// From the top left corner: the mode's reach is added when a coordinate is written.
    points: [[i16; 2]; 3],
    size: [i16; 2],
    color: Word,
}

impl Pen {
    fn save(&self, out: &mut Writer) {
        self.points
            .as_flattened()
            .iter()
            .chain(&self.size)
            .for_each(|&n| out.u16(n as u16));
        out.word(self.color);
    }

    fn load(input: &mut Reader) -> Result<Self, StateError> {
        let (mut points, mut size) = ([[0; 2]; 3], [0; 2]);
        for number in points.as_flattened_mut().iter_mut().chain(&mut size) {
            *number = input.u16()? as i16;
        }
        Ok(Self {
            points,
            size,
            color: input.word()?,
        })
    }
}

/// A queued write to a command port, with the registers as they were then.
#[derive(Clone, Copy)]
struct Item {
    port: Word,
    value: Word,
    pen: Pen,
}

#[derive(Clone)]
pub(crate) struct Plotter {
    /// The mode that was last selected.
    mode: Mode,
    /// Whether the plotter has the display.
    on: bool,
    pen: Pen,
    queue: VecDeque<Item>,
    /// While the plotter is on, the display and the active surface exist.
    surfaces: [Option<Surface>; SURFACES],
    active: usize,
    /// How many frames since power-on have had their turn.
    frames_done: u64,
}

impl Plotter {
    pub(crate) fn new() -> Self {
        Self {
            mode: Mode::ALL[0],
            on: false,
            pen: Pen {
                points: [[0; 2]; 3],
                size: [1; 2],
                color: Word::ZERO,
            },
            queue: VecDeque::new(),
            surfaces: Default::default(),
            active: DISPLAY,
            frames_done: 0,
        }
    }

    pub(crate) fn mode(&self) -> Option<Mode> {
        self.on.then_some(self.mode)
    }

    /// Enters a mode with a grey display and no other surface, or gives the display to the TTY.
    pub(crate) fn select_mode(&mut self, mode: Option<Mode>) {
        self.on = mode.is_some();
        self.mode = mode.unwrap_or(self.mode);
        self.surfaces = Default::default();
        self.surfaces[DISPLAY] = mode.map(|mode| Surface::new(mode.window));
        self.active = DISPLAY;
    }

    pub(crate) fn display(&self) -> Option<&Surface> {
        self.surfaces[DISPLAY].as_ref()
    }

    pub(crate) fn queued(&self) -> usize {
        self.queue.len()
    }

    pub(crate) fn write(&mut self, port: Word, value: Word) {
        let pen = &mut self.pen;
        let coordinate = (value.get() + self.mode.reach) as i16;
        match port.get() {
            port::PLOT_X1 => pen.points[0][0] = coordinate,
            port::PLOT_Y1 => pen.points[0][1] = coordinate,
            port::PLOT_X2 => pen.points[1][0] = coordinate,
            port::PLOT_Y2 => pen.points[1][1] = coordinate,
            port::PLOT_X3 => pen.points[2][0] = coordinate,
            port::PLOT_Y3 => pen.points[2][1] = coordinate,
            port::PLOT_WIDTH => pen.size[0] = value.get().max(1) as i16,
            port::PLOT_HEIGHT => pen.size[1] = value.get().max(1) as i16,
            port::PLOT_COLOR => pen.color = value,
            port::PLOT_QUEUE => self.queue.clear(),
            port::PLOT_COPY | port::PLOT_BLIT | port::PLOT_SELECT
                if surface_index(value).is_none() => {}
            port::PLOT_LINE
            | port::PLOT_FILL
            | port::PLOT_RECT
            | port::PLOT_END_FRAME
            | port::PLOT_TRIANGLE..=port::PLOT_SELECT
                if self.queue.len() < QUEUE_LIMIT =>
            {
                self.queue.push_back(Item {
                    port,
                    value,
                    pen: *pen,
                });
            }
            _ => {}
        }
    }

    /// Gives every frame up to number `frame` its turn.
    pub(crate) fn catch_up(&mut self, frame: u64) {
        self.draw_frames(frame.saturating_sub(self.frames_done));
        self.frames_done = frame;
    }

    /// Draws from the queue, as if so many frames had come.
    pub(crate) fn draw_frames(&mut self, frames: u64) {
        for _ in 0..frames {
            if !self.on || self.queue.is_empty() {
                break;
            }
            for _ in 0..ITEMS_PER_FRAME {
                match self.queue.pop_front() {
                    Some(item) if item.port.get() != port::PLOT_END_FRAME => self.perform(item),
                    _ => break,
                }
            }
        }
    }

    fn perform(&mut self, Item { port, value, pen }: Item) {
        let mode = self.mode;
        match (port.get(), surface_index(value)) {
            (port::PLOT_COPY, Some(other)) => {
                self.surfaces[other] = self.surfaces[self.active].clone()
            }
            (port::PLOT_BLIT, Some(other)) if self.surfaces[other].is_some() => {
                self.surfaces[self.active] = self.surfaces[other].clone();
            }
            (port::PLOT_SELECT, Some(other)) => self.active = other,
            _ => {}
        }
        let surface = self.surfaces[self.active].get_or_insert_with(|| Surface::new(mode.window));
        let points = pen.points.map(|point| mode.scale(point));
        match port.get() {
            port::PLOT_LINE => surface.line(points[0], points[1], pen.color),
            port::PLOT_RECT => surface.rect(points[0], mode.scale(pen.size), pen.color),
            port::PLOT_TRIANGLE => surface.triangle(points, pen.color),
            port::PLOT_FILL => surface.fill(value),
            _ => {}
        }
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        out.u8(self.mode.number as u8);
        out.flag(self.on);
        out.u8(self.active as u8);
        self.pen.save(out);
        out.list(&self.queue, |out, item| {
            out.each_word([item.port, item.value]);
            item.pen.save(out);
        });
        for surface in &self.surfaces {
            out.option(surface.as_ref(), |out, surface| surface.save(out));
        }
    }

    pub(crate) fn load(input: &mut Reader, frames_done: u64) -> Result<Self, StateError> {
        let mode = Mode::from_number(input.u8()?.into()).ok_or(StateError::Damaged)?;
        let mut plotter = Self {
            mode,
            on: input.flag()?,
            active: input.choice(SURFACES)?,
            pen: Pen::load(input)?,
            frames_done,
            ..Self::new()
        };
        for _ in 0..input.count(QUEUE_LIMIT)? {
            let [port, value] = input.word_array()?;
            plotter.queue.push_back(Item {
                port,
                value,
                pen: Pen::load(input)?,
            });
        }
        for surface in &mut plotter.surfaces {
            *surface = input.option(|input| Surface::load(input, mode.window))?;
        }
        let exists = |index: usize| plotter.surfaces[index].is_some();
        if [DISPLAY, plotter.active].map(exists) == [plotter.on; 2] {
            Ok(plotter)
        } else {
            Err(StateError::Damaged)
        }
    }
}

fn surface_index(number: Word) -> Option<usize> {
    usize::try_from(number.get() + DISPLAY as i32)
        .ok()
        .filter(|&index| index < SURFACES)
}
