//! Random numbers, the same for a seed on every host and in every release.

use tritboy_ternary::Word;

/// A SplitMix64 generator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Random(pub(crate) u64);

impl Random {
    /// A uniform value between two bounds, inclusive, given in either order.
    pub(crate) fn between(&mut self, [a, b]: [Word; 2]) -> Word {
        let choices = u64::from(a.get().abs_diff(b.get())) + 1;
        Word::wrapping(a.min(b).get() + (self.next() % choices) as i32)
    }

    pub(crate) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }
}
