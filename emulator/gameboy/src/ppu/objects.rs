//! Mode 2: the search of OAM for the line's objects.

use super::Dot;
use super::scene::{Scene, attribute};
use crate::archive::Archive;

const OAM_ENTRIES: u8 = 40;
const MOST_PER_LINE: usize = 10;
/// An object at this X or beyond is never reached.
pub(super) const OFF_RIGHT: u8 = 168;

/// What the search keeps of an object. Its tile and attributes are read only when it is drawn.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Object {
    pub(super) x: u8,
    y: u8,
    pub(super) index: u8,
}

impl Object {
    /// The tile number and attributes. DMA, if it runs, has the address lines (`strikethrough`).
    #[inline]
    pub(super) fn read_tile(self, scene: &Scene) -> [u8; 2] {
        let at = scene.dma_address.unwrap_or(self.index.wrapping_mul(4) | 2) & !1;
        [scene.oam[usize::from(at)], scene.oam[usize::from(at | 1)]]
    }

    /// Where the low plane of this line's row of the object is.
    #[inline]
    pub(super) fn row_address(self, scene: &Scene, [tile, attributes]: [u8; 2]) -> usize {
        let last_row = scene.object_height() - 1;
        let flip = if attributes & attribute::FLIP_Y != 0 {
            last_row
        } else {
            0
        };
        let row = (scene.line.wrapping_sub(self.y) ^ flip) & last_row;
        let bank = if scene.cgb_mode {
            attributes & attribute::BANK
        } else {
            0
        };
        (usize::from(bank) << 10) + usize::from(tile & !(last_row >> 3)) * 16 + usize::from(row) * 2
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct LineObjects {
    /// In the order in which they are drawn: by X, then by their place in OAM.
    found: [Object; MOST_PER_LINE],
    count: u8,
    /// How many entries have been searched.
    searched: u8,
    /// The last word that the PPU read from OAM. While DMA has OAM, the search sees only this.
    held: [u8; 2],
}

impl LineObjects {
    pub(super) fn clear(&mut self) {
        (self.count, self.searched) = (0, 0);
    }

    pub(super) fn skip_scan(&mut self) {
        self.searched = OAM_ENTRIES;
    }

    #[inline]
    pub(super) fn found(&self) -> &[Object] {
        &self.found[..usize::from(self.count).min(MOST_PER_LINE)]
    }

    /// Searches one entry every two dots, up to and including `dot`.
    #[inline]
    pub(super) fn scan_through(&mut self, dot: Dot, scene: &Scene) {
        let end = ((dot + 1) / 2).clamp(0, OAM_ENTRIES.into()) as u8;
        if end <= self.searched {
            return;
        }
        let range = (1 << end) - (1u64 << self.searched);
        self.searched = end;
        let (top, height) = (scene.line.wrapping_add(16), scene.object_height());
        let mut hits = range
            & match scene.dma_address {
                None => scene.kernels.objects_on_line(&scene.oam, top, height),
                Some(_) if self.holds_one_on(scene.line, scene) => u64::MAX,
                Some(_) => 0,
            };
        while hits != 0 && usize::from(self.count) < MOST_PER_LINE {
            let index = hits.trailing_zeros() as u8;
            hits &= hits - 1;
            let [y, x] = if scene.dma_address.is_some() {
                self.held
            } else {
                position(scene, index)
            };
            self.insert(Object { x, y, index });
        }
    }

    /// Whether the held word is the position of an object that covers a line.
    pub(super) fn holds_one_on(&self, line: u8, scene: &Scene) -> bool {
        line.wrapping_add(16).wrapping_sub(self.held[0]) < scene.object_height()
    }

    #[inline]
    fn insert(&mut self, object: Object) {
        let mut place = usize::from(self.count);
        while place > 0 && self.found[place - 1].x > object.x {
            self.found[place] = self.found[place - 1];
            place -= 1;
        }
        self.found[place] = object;
        self.count += 1;
    }

    /// Works out the last word read from OAM, given that the first `passed` objects are drawn.
    pub(super) fn hold_last_read(&mut self, passed: usize, scene: &Scene) {
        let fetched = self
            .found()
            .iter()
            .take(passed)
            .rfind(|object| object.x < OFF_RIGHT);
        self.held = match fetched {
            Some(object) if scene.fetches_objects() => object.read_tile(scene),
            _ => position(
                scene,
                self.searched.checked_sub(1).unwrap_or(OAM_ENTRIES - 1),
            ),
        };
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        let mut found = [[0; 3]; MOST_PER_LINE];
        for (bytes, object) in found.iter_mut().zip(self.found()) {
            *bytes = [object.y, object.x, object.index];
        }
        archive.field("found", &mut found);
        archive.field("count", &mut self.count);
        archive.field("searched", &mut self.searched);
        archive.field("held", &mut self.held);
        self.found = found.map(|[y, x, index]| Object {
            x,
            y,
            index: index % OAM_ENTRIES,
        });
        self.searched = self.searched.min(OAM_ENTRIES);
    }
}

/// An entry's Y and X.
#[inline]
fn position(scene: &Scene, index: u8) -> [u8; 2] {
    let at = usize::from(index.wrapping_mul(4));
    [scene.oam[at], scene.oam[at | 1]]
}
