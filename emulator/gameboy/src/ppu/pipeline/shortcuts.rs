//! Runs of dots in which the pipeline does only one thing, taken without its other checks.

use super::{LINE_END, Pipeline, Window};
use crate::ppu::Dot;
use crate::ppu::fetcher::READY;
use crate::ppu::objects::Object;
use crate::ppu::row::Row;
use crate::ppu::scene::Scene;

impl Pipeline {
    /// Whether nothing but an object or a match of WX can interrupt the shifting.
    #[inline(always)]
    pub(super) fn is_steady(&self) -> bool {
        self.fine_count.is_none()
            && matches!(self.window, Window::Off | Window::On)
            && !self.window_just_enabled
            && self.reload.is_none()
            && self.fifo_length > 0
            && self.fifo_length + self.fetcher.step >= READY
    }

    /// A dot up to which [`Self::reads_vram_next`] is sure to hold in at least every other dot.
    pub(in crate::ppu) fn last_dot_of_fetch(&self) -> Option<Dot> {
        let dot = self.dot + Dot::from(4u8.checked_sub(self.fetcher.step)?);
        (self.object_step == 0 && dot + 1 < self.earliest_end()).then_some(dot)
    }

    /// Runs a steady pipeline towards `dot`. Returns whether it got anywhere.
    #[inline(always)]
    pub(super) fn hurry(
        &mut self,
        dot: Dot,
        scene: &Scene,
        object: Option<Object>,
        row: &mut Row,
    ) -> bool {
        match object {
            Some(object) if self.is_due(object, scene) => {
                self.wait_for_object(dot, scene, object, row);
                true
            }
            _ => self.glide(dot, scene, object, row),
        }
    }

    #[inline(always)]
    fn wait_for_object(&mut self, dot: Dot, scene: &Scene, object: Object, row: &mut Row) {
        while self.object_step == 0 && self.dot < dot {
            self.dot += 1;
            self.fetch(scene, self.x);
            self.object_step = u8::from(self.fetcher.step == READY);
        }
        while self.object_step != 0 && self.dot < dot {
            self.dot += 1;
            self.fetch_object(object, scene, row);
        }
    }

    /// Shifts up to a tile at a time, as far as the next object or match of WX.
    #[inline(always)]
    fn glide(&mut self, dot: Dot, scene: &Scene, object: Option<Object>, row: &mut Row) -> bool {
        let mut stop = object.map_or(LINE_END, |object| object.x).min(LINE_END - 1);
        if scene.window_armed && scene.wx >= self.x {
            stop = stop.min(scene.wx);
        }
        let mut left = (Dot::from(stop) - Dot::from(self.x)).min(dot - self.dot);
        if left <= 0 {
            return false;
        }
        self.dot += left;
        while left > 0 {
            let count = self.fifo_length.min(left as u8);
            let (from, to) = (self.fetcher.step, READY.min(self.fetcher.step + count));
            if from == 0 {
                self.read_map(scene, self.x, self.x + 1);
            }
            if from <= 2 && to > 2 {
                self.fetcher.read_plane(scene, 0);
            }
            if from <= 4 && to > 4 {
                self.fetcher.read_plane(scene, 1);
            }
            row.put_background(self.x, self.fifo);
            self.x += count;
            left -= Dot::from(count);
            if count == self.fifo_length {
                self.take_tile();
            } else {
                self.fifo >>= 8 * count;
                self.fifo_length -= count;
                self.fetcher.step = to;
            }
        }
        true
    }
}
