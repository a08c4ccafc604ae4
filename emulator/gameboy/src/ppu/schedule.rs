//! The timing of a plain line, by formula: where the pipeline is held up, and for how long.

use super::Dot;
use super::objects::{OFF_RIGHT, Object};
use super::pipeline::LINE_END;

/// The dots that the first tile of the window takes to fetch, and an object too.
pub(super) const FETCH_DOTS: Dot = 6;

/// A wait for objects before the pixel `x` is shifted out.
#[derive(Clone, Copy, Debug, Default)]
struct Stall {
    x: u8,
    dots: u8,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Schedule {
    pub(super) first_dot: Dot,
    /// How many pixels fine scrolling drops.
    pub(super) fine: u8,
    /// The pixel count at which the window starts.
    pub(super) window: Option<u8>,
    stalls: [Stall; 10],
    stall_count: usize,
}

impl Schedule {
    /// Returns the dot of the line's last pixel.
    #[inline]
    pub(super) fn work_out(
        &mut self,
        first_dot: Dot,
        fine: u8,
        window: Option<u8>,
        objects: &[Object],
    ) -> Dot {
        (self.first_dot, self.fine, self.window, self.stall_count) = (first_dot, fine, window, 0);
        let mut last_dot = first_dot
            + Dot::from(fine)
            + Dot::from(LINE_END - 1)
            + window.map_or(0, |_| FETCH_DOTS);
        // An object waits for the fetch that began with the tile that it lies on.
        // Offsets in the window count from 256, so that its tiles are never the background's.
        let mut waited_for = u16::MAX;
        for (object, stall) in objects
            .iter()
            .take_while(|object| object.x < OFF_RIGHT)
            .zip(&mut self.stalls)
        {
            let offset = match window {
                Some(start) if object.x >= start => 256 + u16::from(object.x - start),
                _ if object.x == 0 => 0,
                _ => u16::from(object.x + fine),
            };
            let waits = std::mem::replace(&mut waited_for, offset / 8) != offset / 8;
            let dots = FETCH_DOTS as u8
                + if waits {
                    5u8.saturating_sub(offset as u8 % 8)
                } else {
                    0
                };
            *stall = Stall { x: object.x, dots };
            self.stall_count += 1;
            last_dot += Dot::from(dots);
        }
        last_dot
    }

    /// The dot in which pixel 0 is shifted out, and fine scrolling is over.
    pub(super) fn first_pixel_dot(&self) -> Dot {
        self.walk().shift_dot(0)
    }

    #[inline]
    pub(super) fn walk(&self) -> Walk<'_> {
        Walk {
            stalls: &self.stalls[..self.stall_count],
            window: self.window,
            offset: self.first_dot + Dot::from(self.fine),
        }
    }
}

/// Goes through a [`Schedule`] from left to right.
pub(super) struct Walk<'a> {
    stalls: &'a [Stall],
    window: Option<u8>,
    /// A pixel's dot less its count, given the waits that have been passed.
    offset: Dot,
}

impl Walk<'_> {
    /// The first dot in which `x` is next to be shifted, and the window, if it starts there, is in.
    #[inline]
    pub(super) fn arrival_dot(&mut self, x: u8) -> Dot {
        if self.window.take_if(|start| *start <= x).is_some() {
            self.offset += FETCH_DOTS;
        }
        while let Some((stall, rest)) = self.stalls.split_first().filter(|(stall, _)| stall.x < x) {
            (self.offset, self.stalls) = (self.offset + Dot::from(stall.dots), rest);
        }
        self.offset + Dot::from(x)
    }

    /// Whether an object holds up the pixel that was last arrived at.
    #[inline]
    pub(super) fn stalls_at(&self, x: u8) -> bool {
        self.stalls.first().is_some_and(|stall| stall.x == x)
    }

    fn shift_dot(&mut self, x: u8) -> Dot {
        let waits = self
            .stalls
            .iter()
            .filter(|stall| stall.x == x)
            .map(|stall| Dot::from(stall.dots))
            .sum::<Dot>();
        self.arrival_dot(x) + waits
    }

    /// The pixel count after `dot`, and whether the next dot shifts a pixel.
    #[inline]
    pub(super) fn count_after(&mut self, dot: Dot) -> (u8, bool) {
        loop {
            let unhindered = dot + 1 - self.offset;
            let object = self
                .stalls
                .first()
                .map(|stall| (stall.x, Dot::from(stall.dots)));
            let window = self
                .window
                .filter(|&start| object.is_none_or(|(x, _)| start <= x));
            match window.map(|start| (start, FETCH_DOTS)).or(object) {
                Some((x, dots)) if unhindered >= Dot::from(x) + dots => {
                    self.offset += dots;
                    match window {
                        Some(_) => self.window = None,
                        None => self.stalls = &self.stalls[1..],
                    }
                }
                Some((x, _)) if unhindered >= Dot::from(x) => return (x, false),
                _ => return (unhindered.max(0) as u8, unhindered >= 0),
            }
        }
    }
}
