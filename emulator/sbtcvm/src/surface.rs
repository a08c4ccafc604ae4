//! A plotter surface, in window pixels, and the shapes that are drawn on it.

use tritboy_ternary::Word;

use crate::archive::{Reader, StateError, Writer};

/// The level of a colour component, for triads -13 to 13.
const LEVELS: [u32; 27] = [
    0, 10, 20, 31, 43, 54, 64, 74, 82, 92, 99, 110, 117, 127, 138, 145, 156, 163, 173, 181, 191,
    201, 212, 222, 235, 245, 255,
];

/// A pixel's place, which may be far off the surface.
pub(crate) type Point = [i32; 2];

/// Pixels as plotter colours: a red, a green and a blue triad.
#[derive(Clone)]
pub(crate) struct Surface {
    width: i32,
    height: i32,
    pixels: Vec<Word>,
}

impl Surface {
    /// A grey surface.
    pub(crate) fn new([width, height]: Point) -> Self {
        Self {
            width,
            height,
            pixels: vec![Word::ZERO; (width * height) as usize],
        }
    }

    pub(crate) fn fill(&mut self, color: Word) {
        self.pixels.fill(color);
    }

    /// Paints row `y` from `left` to `right`, inclusive.
    fn span(&mut self, y: i32, left: i32, right: i32, color: Word) {
        let (left, right) = (left.max(0), right.min(self.width - 1));
        if (0..self.height).contains(&y) && left <= right {
            let row = y * self.width;
            self.pixels[(row + left) as usize..=(row + right) as usize].fill(color);
        }
    }

    pub(crate) fn rect(&mut self, [x, y]: Point, [width, height]: Point, color: Word) {
        for y in y.max(0)..(y + height).min(self.height) {
            self.span(y, x, x + width - 1, color);
        }
    }

    /// One pixel for each step along the longer axis. Only the steps on the surface are taken.
    pub(crate) fn line(&mut self, from: Point, to: Point, color: Word) {
        let delta = [to[0] - from[0], to[1] - from[1]];
        let (long, short) = if delta[0].abs() > delta[1].abs() {
            (0, 1)
        } else {
            (1, 0)
        };
        let steps = i64::from(delta[long].abs()).max(1);
        let extent = [self.width, self.height][long];
        for along in from[long].min(to[long]).max(0)..=from[long].max(to[long]).min(extent - 1) {
            let travelled = i64::from((along - from[long]).abs()) * i64::from(delta[short].abs());
            let across = ((travelled + (steps - 1) / 2) / steps) as i32;
            let mut point = [along; 2];
            point[short] = from[short] + across * delta[short].signum();
            self.span(point[1], point[0], point[0], color);
        }
    }

    /// Each row runs between the two edges that cross it, rounded down.
    pub(crate) fn triangle(&mut self, [a, b, c]: [Point; 3], color: Word) {
        let edges =
            [[c, a], [a, b], [b, c]].map(|[p, q]| if p[1] <= q[1] { [p, q] } else { [q, p] });
        let (top, bottom) = (a[1].min(b[1]).min(c[1]), a[1].max(b[1]).max(c[1]));
        for y in top.max(0)..=bottom.min(self.height - 1) {
            let crosses =
                |&&[[_, y0], [_, y1]]: &&[Point; 2]| y0 < y1 && y0 <= y && (y < y1 || y1 == bottom);
            let mut ends = edges.iter().filter(crosses).map(|&[[x0, y0], [x1, y1]]| {
                let (run, rise) = (i64::from(y - y0) * i64::from(x1 - x0), i64::from(y1 - y0));
                x0 + run.div_euclid(rise) as i32
            });
            if let (Some(first), Some(second)) = (ends.next(), ends.next()) {
                self.span(y, first.min(second), first.max(second), color);
            }
        }
        for [from, to] in edges.into_iter().filter(|[from, to]| from[1] == to[1]) {
            self.line(from, to, color);
        }
    }

    /// Stretches of one colour, in reading order.
    fn runs(&self) -> impl Iterator<Item = (Word, usize)> {
        self.pixels
            .chunk_by(|a, b| a == b)
            .map(|run| (run[0], run.len()))
    }

    pub(crate) fn draw(&self, pixels: &mut Vec<u32>) {
        pixels.clear();
        for (color, length) in self.runs() {
            let [red, green, blue] = color.triads().map(|triad| LEVELS[(triad + 13) as usize]);
            pixels.resize(pixels.len() + length, red << 16 | green << 8 | blue);
        }
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        out.list(self.runs(), |out, (color, length)| {
            out.word(color);
            out.u32(length as u32);
        });
    }

    pub(crate) fn load(input: &mut Reader, size: Point) -> Result<Self, StateError> {
        let mut surface = Self::new(size);
        let mut rest = surface.pixels.as_mut_slice();
        for _ in 0..input.count(rest.len())? {
            let color = input.word()?;
            let (run, after) = rest.split_at_mut(input.count(rest.len())?);
            run.fill(color);
            rest = after;
        }
        if rest.is_empty() {
            Ok(surface)
        } else {
            Err(StateError::Damaged)
        }
    }
}
